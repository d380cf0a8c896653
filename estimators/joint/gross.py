"""Rows that are grossly extreme in every column.

The chance that one column is extreme, given that the other is, does not grow with rarity under any usual copula.
So a top corner that is far fuller than the ring around it holds something else.
"""

from functools import reduce

import numpy as np

from tailproof.core.types import Flags, Floats, Integers
from tailproof.estimators.data.ranks import RankedColumn
from tailproof.estimators.data.sample import RankedSample

_LARGEST_CORNER = 0.06  # its side, as a share of the rows
_RING_TIMES = 4
_RING_RANKS = 40
_LEAST_ODDS_RATIO = 4.0
_LEAST_EVIDENCE = 3.55  # standard errors, from the likelihood ratio


def _last_ranks(column: RankedColumn, rows: Integers) -> Integers:
    """A tied row counts only once its whole group does."""
    ranks = column.ranks[rows].astype(np.int64)
    groups = column.groups
    if not len(groups.size):
        return ranks
    group = np.maximum(np.searchsorted(groups.before, ranks) - 1, 0)
    return np.where(groups.before[group] < ranks, np.maximum(ranks, (groups.before + groups.size)[group]), ranks)


def _whole_groups(column: RankedColumn, sides: Integers) -> Integers:
    """How many rows the last ranks up to each side hold."""
    groups = column.groups
    if not len(groups.size):
        return sides
    group = np.maximum(np.searchsorted(groups.before, sides) - 1, 0)
    is_inside = (groups.before[group] < sides) & (sides < (groups.before + groups.size)[group])
    return np.where(is_inside, groups.before[group], sides)


def _log_likelihood(hits: Floats, trials: Floats) -> Floats:
    share = np.clip(hits / trials, 1e-12, 1 - 1e-12)
    return hits * np.log(share) + (trials - hits) * np.log1p(-share)


def _corners(n: int) -> tuple[Integers, Integers]:
    """The side of each corner that is tested, and that of the ring around it."""
    sides = np.arange(1, max(int(_LARGEST_CORNER * n), 3) + 1)
    return sides, np.minimum(np.maximum(_RING_TIMES * sides, sides + _RING_RANKS), n // 2)


def _evidence(within: Floats, sides: Integers, rings: Integers, ring_rows: Integers) -> Floats:
    """For each corner, in squared standard errors. `within` holds the rows up to each rank, along its last axis."""
    inner = within[..., sides]
    outer = within[..., rings] - inner
    outer_trials = np.maximum(ring_rows - inner, 1)
    is_gross = inner * (outer_trials - outer) > _LEAST_ODDS_RATIO * (sides - inner) * (outer + 0.5)
    is_gross &= inner > within[..., sides - 1]
    evidence = np.zeros(inner.shape)
    if not is_gross.any():
        return evidence
    trials = np.broadcast_to(sides, inner.shape)[is_gross].astype(float)
    inner, outer, outer_trials = (counts[is_gross] for counts in (inner, outer, outer_trials))
    apart = _log_likelihood(inner, trials) + _log_likelihood(outer, outer_trials)
    together = _log_likelihood(inner + outer, trials + outer_trials)
    # Ranking takes variance from a count in proportion to how full the ring is.
    evidence[is_gross] = 2 * (apart - together) / (1 - outer / outer_trials / 2)
    return evidence


def have_gross_rows(within: Floats, n: int) -> Flags:
    """For samples without ties, from the rows up to each rank."""
    sides, rings = _corners(n)
    return _evidence(within, sides, rings, rings).max(axis=-1) >= _LEAST_EVIDENCE**2


def gross_rows(sample: RankedSample, inflation: float = 1.0) -> Integers:
    """The rows of the corner that stands out most, the most extreme first; none if no corner does.

    In a series one storm fills a corner, so the evidence is divided by the `inflation` of a count's variance.
    """
    sides, rings = _corners(sample.n)
    rows = np.flatnonzero(reduce(np.logical_and, (ranks <= rings[-1] for ranks in sample.ranks)))
    depths = reduce(np.maximum, (_last_ranks(column, rows) for column in sample.ranked))
    within = np.bincount(depths, minlength=rings[-1] + 1).cumsum().astype(float)
    ring_rows = reduce(np.minimum, (_whole_groups(column, rings) for column in sample.ranked))
    evidence = _evidence(within, sides, rings, ring_rows)
    if evidence.max() < inflation * _LEAST_EVIDENCE**2:
        return rows[:0]
    chosen = np.flatnonzero(depths <= sides[evidence.argmax()])
    return rows[chosen[np.argsort(depths[chosen], kind="stable")]]
