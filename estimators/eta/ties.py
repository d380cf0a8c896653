"""Whether ties are moving an estimate."""

from dataclasses import replace
from math import sqrt

import numpy as np

from tailproof.core.errors import TiesWarning
from tailproof.core.types import Floats, Integers
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.ranks import RankedColumn
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.eta.intervals import asymptotic_errors
from tailproof.estimators.eta.methods import Estimates
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.eta.tail import RankedPair, position

REMEDY = "compare the ties options min, max and random"
_BLOCK_TIMES = 5
_FEWEST_ABOVE_A_BLOCK = 4
FEWEST_THAT_MATTER = 4  # equal values


def _blur(column: RankedColumn, rows: Integers) -> tuple[float, int]:
    """Half the log-width of each row's group of ties, averaged over these rows; and the largest such group."""
    groups = column.groups
    if not len(groups.size) or not len(rows):
        return 0.0, 0
    ends = groups.before + groups.size
    ranks = column.ranks[rows]
    ranks.sort()
    members = ranks.searchsorted(ends, "right") - ranks.searchsorted(groups.before, "right")
    blur = members @ np.log(ends / (groups.before + 1)) / 2 / len(rows)
    return float(blur), int(groups.size[members > 0].max(initial=0))


def check_blur(sample: RankedSample, rows: Integers, notes: Notes) -> bool:
    """Warns when ties blur these rows' log ranks by more than sampling error, 1 / sqrt(rows) of them.

    Returns whether there are lighter ties, which can still matter where they meet a threshold.
    """
    if sample.ties == "random":
        return False
    found = [_blur(column, rows) for column in sample.ranked]
    named = zip(sample.names, found, strict=True)
    heavy = [(name, largest) for name, (blur, largest) in named if blur * sqrt(len(rows)) > 1]
    for name, largest in heavy:
        text = f"{name} has heavy ties in the tail (up to {largest:,} equal values), enough to move the estimate"
        notes.warn(f"{text}; {REMEDY}", TiesWarning)
    return not heavy and any(largest >= FEWEST_THAT_MATTER for _, largest in found)


def check_margins(sample: RankedSample, notes: Notes) -> None:
    """The same for each column's own tail."""
    for j, column in enumerate(sample.ranked):
        if len(column.groups.size):
            rows = np.flatnonzero(column.ranks <= max(sample.n ** (2 / 3), column.ranks.min()))
            check_blur(sample.select([j]), rows, notes)


def last_above_block(sample: RankedSample, pair: RankedPair) -> tuple[int, str] | None:
    """The largest m whose threshold is above every block of ties, such as the zeros of a column; and that column.

    A block is a group that is wide beside its depth, and far larger than any group above it.
    """
    found = []
    for name, column, scale in zip(sample.names, sample.ranked, pair.scales, strict=True):
        before = column.groups.before
        size = column.groups.size
        if sample.ties == "random" or not len(size):
            continue
        largest_above = np.maximum.accumulate(np.r_[1, np.where(before > 0, size, 1)[:-1]])  # a cap does not count
        for top in before[(before > 0) & (2 * size >= before) & (size >= _BLOCK_TIMES * largest_above)]:
            edge = position((top + 0.5) / (sample.n + 1), pair.margins) / scale
            found.append((int(np.count_nonzero(pair.depth < edge)) - 1, name))
    return min((block for block in found if block[0] >= _FEWEST_ABOVE_A_BLOCK), default=None)


def _spread(ranks: Floats, other: Floats, rows: Integers, stride: float) -> Floats:
    """These rows' ranks, each moved to a place inside its group of ties by an even, fixed sequence."""
    sizes = np.bincount(ranks.astype(np.int64))
    spread = ranks.copy()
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
        notes.warn(f"{text}; {REMEDY}", TiesWarning)
