"""The variance of a tail statistic with known margins, and with ranked ones."""

from collections.abc import Callable

import numpy as np

from tailproof.core.types import Floats, Integers
from tailproof.estimators.data.parallel import map_threads, thread_count
from tailproof.estimators.eta.tail import RankedPair

_UNIT_GRID = np.linspace(0, 1, 129) ** 2  # influence functions bend most near the threshold
_WORK_PER_THREAD = 200_000


def sum_variances(
    pair: RankedPair, thresholds: Floats, etas: Floats, influence: Callable[[Floats], Floats]
) -> tuple[Floats, Floats]:
    """`influence` maps a table of log excesses, one row a threshold, to each one's share of the statistic."""
    from tailproof.estimators.compiled.rank_effect import sum_variances as kernel

    first, second = pair.log_margins(thresholds.min())
    grids = (max(first.max(), second.max()) - thresholds)[:, None] * _UNIT_GRID
    phis = np.ascontiguousarray(influence(grids))
    pieces = max(1, min(thread_count(), len(thresholds), len(thresholds) * len(first) // _WORK_PER_THREAD))

    def run(rows: Integers) -> Floats:
        frechet = pair.margins == "frechet"
        return kernel(
            first, second, pair.n, pair.scales[1], frechet, thresholds[rows], etas[rows], grids[rows], phis[rows]
        )

    known, ranked = np.concatenate(map_threads(run, np.array_split(np.arange(len(thresholds)), pieces))).T
    return known, ranked
