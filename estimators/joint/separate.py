"""Finding joint extremes that stand apart from the other rows: those that the robust fit sets aside.

Within one population, the chance that a column is extreme given that the other is seldom grows with rarity. So a top
corner that is far fuller than the ring around it holds a second population, which may be a crisis or errors.
"""

from functools import lru_cache, reduce

import numpy as np

from tailproof.asymptotics.generated.counts import binomial_deviance, step_factor
from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.core.types import Floats, Integers
from tailproof.estimators.data.ranks import RankedColumn
from tailproof.estimators.data.sample import RankedSample

_TINY = 1e-12  # gives a log to a count of 0


def _last_ranks(column: RankedColumn, rows: Integers) -> Integers:
    """Return the last rank of each row's group of ties, since a tied row counts only once its whole group does."""
    ranks = column.ranks[rows].astype(np.int64)
    groups = column.groups
    if not len(groups.size):
        return ranks
    group = np.maximum(np.searchsorted(groups.before, ranks) - 1, 0)
    return np.where(groups.before[group] < ranks, np.maximum(ranks, (groups.before + groups.size)[group]), ranks)


def _whole_groups(column: RankedColumn, sides: Integers) -> Integers:
    """Return how many rows the whole groups of ties up to each side hold."""
    groups = column.groups
    if not len(groups.size):
        return sides
    group = np.maximum(np.searchsorted(groups.before, sides) - 1, 0)
    is_inside = (groups.before[group] < sides) & (sides < (groups.before + groups.size)[group])
    return np.where(is_inside, groups.before[group], sides)


@lru_cache(maxsize=256)
def _corners(n: int, settings: JointSettings) -> tuple[Integers, Integers]:
    """Return the side of each corner that is tested, and that of the ring around it."""
    sides = np.arange(1, max(int(settings.separate_share * n), 3) + 1)
    rings = np.maximum(settings.separate_ring_times * sides, sides + settings.separate_ring_rows)
    return sides, np.minimum(rings.astype(np.int64), n // 2)


def _evidence(inner: Floats, sides: Floats, outer: Floats, outer_trials: Floats) -> Floats:
    """Return the likelihood ratio statistic for a corner being fuller than its ring, in squared standard errors."""
    share = np.clip((inner + outer) / (sides + outer_trials), _TINY, 1 - _TINY)
    parts = ((inner, sides), (outer, outer_trials))
    deviance = sum(binomial_deviance(hits + _TINY, trials - hits + _TINY, share) for hits, trials in parts)
    return deviance / step_factor(outer / outer_trials)


def separate_rows(sample: RankedSample, inflation: float, settings: JointSettings) -> Integers:
    """Return the rows of the corner that stands out most, the most extreme first; none if no corner does.

    In a series one storm fills a corner, so the evidence is divided by the `inflation` of a count's variance.
    """
    sides, rings = _corners(sample.n, settings)
    rows = np.flatnonzero(reduce(np.logical_and, (ranks <= rings[-1] for ranks in sample.ranks)))
    depths = reduce(np.maximum, (_last_ranks(column, rows) for column in sample.ranked))
    within = np.bincount(depths, minlength=rings[-1] + 1).cumsum().astype(float)
    inner = within[sides]
    outer = within[rings] - inner
    ring_rows = reduce(np.minimum, (_whole_groups(column, rings) for column in sample.ranked))
    outer_trials = np.maximum(ring_rows - inner, 1)
    is_fuller = inner * (outer_trials - outer) > settings.separate_odds * (sides - inner) * (outer + 0.5)
    (fuller,) = np.nonzero(is_fuller & (inner > within[sides - 1]))
    if not len(fuller):
        return rows[:0]
    evidence = _evidence(inner[fuller], sides[fuller].astype(float), outer[fuller], outer_trials[fuller])
    if evidence.max() < inflation * settings.separate_evidence**2:
        return rows[:0]
    chosen = np.flatnonzero(depths <= sides[fuller[evidence.argmax()]])
    return rows[chosen[np.argsort(depths[chosen], kind="stable")]]
