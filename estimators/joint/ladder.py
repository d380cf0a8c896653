"""Nested corners of the ranks, and the number of rows in each."""

from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from operator import le
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tailproof.core.types import Floats, Integers
from tailproof.estimators.data.ranks import NO_TIES, TieGroups
from tailproof.estimators.data.sample import RankedSample

Rungs: TypeAlias = NDArray[np.int8]  # a number of rungs for each row

_STEP = np.sqrt(2)
_DEEPEST_RANK = 2
_FURTHEST_OFF_PATH = np.log(2)  # in the log ratio of a corner's sides


@dataclass(frozen=True, eq=False)
class Ladder:
    """Rung k holds the rows whose ranks are at most `ranks[:, k]`. The first rung is the widest."""

    n: int
    ranks: Integers
    counts: Integers

    @property
    def columns(self) -> int:
        return len(self.ranks)

    @property
    def widest(self) -> float:
        """The first count, or half a row if it is 0."""
        return max(float(self.counts[0]), 0.5)

    @cached_property
    def log_tails(self) -> Floats:
        return np.log(self.ranks / self.n)

    @cached_property
    def log_t(self) -> Floats:
        """The place on the diagonal that is as deep."""
        return self.log_tails.mean(axis=0)

    @cached_property
    def offsets(self) -> Floats:
        """How far each side is from the diagonal."""
        return self.log_tails - self.log_t


def skew_between(offsets: Floats, others: Floats) -> Floats:
    """How unlike two corners are in shape. For two columns it is the change in the log ratio of the sides."""
    return 2 * np.sqrt(np.mean((offsets - others) ** 2, axis=0))


def _between_groups(ranks: Floats, groups: TieGroups, n: int) -> Integers:
    """The nearest ranks that split no group of ties: inside one, the data say nothing about order."""
    wholes = np.rint(ranks).clip(1, n - 1).astype(np.int64)
    if not len(groups.size):
        return wholes
    group = np.maximum(groups.before.searchsorted(wholes) - 1, 0)
    above = groups.before[group]
    below = above + groups.size[group]
    nearest = np.where((ranks**2 < above * below.astype(float)) | (below == n), above, below)
    return np.where((above < wholes) & (wholes < below), nearest, wholes)


def _deepening(ranks: Integers) -> Integers:
    """The rungs that lie strictly inside the one before."""
    if (ranks[:, 1:] < ranks[:, :-1]).all():
        return ranks
    kept = [ranks[:, 0].tolist()]
    for rung in ranks.T.tolist():
        if rung != kept[-1] and all(map(le, rung, kept[-1])):
            kept.append(rung)
    return np.array(kept).T


def rungs_holding(ranks: Floats, sides: Integers) -> Rungs:
    """For each row, the number of rungs whose side in this column reaches it."""
    edges = np.concatenate([[-1], sides[::-1], [len(ranks)]])
    widths = edges[1:] - edges[:-1]
    by_rank = np.arange(len(sides), -1, -1, dtype=np.int8).repeat(widths)
    return by_rank[ranks.astype(np.intp)]


def deepest_rungs(ranks: tuple[Floats, ...], rungs: Integers) -> Rungs:
    """For each row, the number of rungs that hold it."""
    return reduce(np.minimum, map(rungs_holding, ranks, rungs))


def counts_from(tally: Integers) -> Integers:
    """The rows in each rung, from how many are held by no rung, by one, and so on along the last axis."""
    return tally[..., :0:-1].cumsum(axis=-1)[..., ::-1]


def count_rows(ranks: tuple[Floats, ...], rungs: Integers) -> Integers:
    return counts_from(np.bincount(deepest_rungs(ranks, rungs), minlength=rungs.shape[1] + 1))


def _ladder(sample: RankedSample, wanted: Floats, found: Integers) -> Ladder:
    stray = np.ptp(np.log(found / wanted), axis=0)
    rungs = _deepening(found[:, stray <= max(_FURTHEST_OFF_PATH, stray.min())])
    return Ladder(sample.n, rungs, count_rows(sample.ranks, rungs))


def _depths(n: int) -> Floats:
    """Ranks from the median down to the deepest."""
    steps = np.ceil(np.log(n / 2 / _DEEPEST_RANK) / np.log(_STEP))
    return np.maximum(n // 2 / _STEP ** np.arange(steps + 1), _DEEPEST_RANK)


def _snapped(sample: RankedSample, wanted: Floats) -> Integers:
    pairs = zip(wanted, sample.ranked, strict=True)
    return np.array([_between_groups(ranks, column.groups, sample.n) for ranks, column in pairs])


@lru_cache(maxsize=256)
def _untied_rungs(n: int, columns: int) -> Integers:
    rungs = _deepening(np.tile(_between_groups(_depths(n), NO_TIES, n), (columns, 1)))
    rungs.flags.writeable = False
    return rungs


def diagonal_ladder(sample: RankedSample) -> Ladder:
    """Where ties move a rung in one column, the others follow it."""
    columns = len(sample.ranked)
    if not any(len(column.groups.size) for column in sample.ranked):
        rungs = _untied_rungs(sample.n, columns)
        return Ladder(sample.n, rungs, count_rows(sample.ranks, rungs))
    wanted = _depths(sample.n)[None].repeat(columns, axis=0)
    found = _snapped(sample, wanted)
    moved_most = np.abs(np.log(found / wanted)).argmax(axis=0)
    followed = found[None, moved_most, np.arange(found.shape[1])].repeat(columns, axis=0)
    return _ladder(sample, wanted, _snapped(sample, followed.astype(float)))


def ladder_towards(sample: RankedSample, tails: Floats) -> Ladder:
    """Along the straight line, in log tail probabilities, from the medians through `tails`."""
    beyond_median = np.maximum(-np.log(2 * tails), 0)[:, None]
    if np.ptp(beyond_median) == 0 and tails.max() <= 0.5:
        return diagonal_ladder(sample)
    slopes = beyond_median / (beyond_median.max() or 1)
    widest = np.maximum(tails, 0.5)[:, None] * sample.n
    wanted = widest * (2 * _depths(sample.n) / sample.n) ** slopes
    return _ladder(sample, wanted, _snapped(sample, wanted))
