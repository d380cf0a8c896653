"""Whether ties are moving an estimate."""

from collections.abc import Sequence
from dataclasses import replace
from math import sqrt

import numpy as np

from tailproof.core.errors import TiesWarning
from tailproof.core.types import Floats, Integers
from tailproof.estimators.eta.intervals import asymptotic_errors
from tailproof.estimators.eta.methods import Estimates
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.eta.tail import RankedPair
from tailproof.estimators.notes import Notes

_REMEDY = "compare the ties options min, max and random"
_FEWEST_THAT_MATTER = 4  # equal values


def check_blur(ranks: Sequence[Floats], rows: Integers, names: Sequence[str], notes: Notes) -> bool:
    """Warns when ties blur these rows' log ranks by more than sampling error, 1 / sqrt(rows) of them.

    Returns whether there are lighter ties, which can still matter where they meet a threshold.
    """
    from tailproof.estimators.compiled.ranking import tie_blur

    found = [tie_blur(column, rows) for column in ranks] if len(rows) else []
    heavy = [(name, largest) for name, (blur, largest) in zip(names, found, strict=False) if blur * sqrt(len(rows)) > 1]
    for name, largest in heavy:
        text = f"{name} has heavy ties in the tail (up to {largest:,} equal values), enough to move the estimate"
        notes.warn(f"{text}; {_REMEDY}", TiesWarning)
    return not heavy and any(largest >= _FEWEST_THAT_MATTER for _, largest in found)


def _spread(ranks: Floats, other: Floats, rows: Integers, stride: float) -> Floats:
    """These rows' ranks, each moved to a place inside its group of ties by an even, fixed sequence."""
    sizes, spread = np.bincount(ranks.astype(np.int64)), ranks.copy()
    rows = rows[np.lexsort((other[rows], ranks[rows]))]
    groups = ranks[rows].astype(np.int64)
    spread[rows] = np.cumsum(sizes)[groups] - (sizes[groups] - 1) * (np.arange(len(rows)) * stride % 1)
    return spread


def check_sensitivity(pair: RankedPair, fitted: Estimates, settings: Settings, notes: Notes) -> None:
    """Warns when spreading out the ties moves the estimate by more than its standard error."""
    first, second = pair.ranks
    rows = pair.tail_rows(fitted.threshold[0] - 0.5)
    spread = replace(pair, ranks=(_spread(first, second, rows, sqrt(2)), _spread(second, first, rows, sqrt(3))))
    moved = settings.estimate(spread, fitted.m)
    if abs(moved.eta - fitted.eta)[0] > min(asymptotic_errors(each, settings)[0] for each in (fitted, moved)):
        text = (
            f"ties in the tail matter at this m: spreading them out moves eta from {fitted.eta[0]:.3f} to "
            f"{moved.eta[0]:.3f}"
        )
        notes.warn(f"{text}; {_REMEDY}", TiesWarning)
