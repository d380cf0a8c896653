"""Cutting a ranked column at the tail probabilities of the library's grid, without splitting a group of ties."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tailproof.asymptotics.library import grid
from tailproof.core.types import Floats, Integers
from tailproof.estimators.data.ranks import NO_TIES, RankedColumn, TieGroups

BandNumbers: TypeAlias = NDArray[np.int8]  # for each row, the number of its band, from 0 for the least extreme
Edges: TypeAlias = tuple[float, ...]  # falling tail probabilities

_FEW_ROWS = 3


def _between_groups(wanted: Floats, groups: TieGroups, n: int) -> Integers:
    """Return the nearest ranks that split no group of ties, since the data say nothing about the order inside one."""
    wholes = np.floor(wanted + 0.5).clip(1, n - 1).astype(np.int64)
    if not len(groups.size):
        return wholes
    group = np.maximum(groups.before.searchsorted(wholes) - 1, 0)
    above = groups.before[group]
    below = above + groups.size[group]
    nearest = np.where((wanted**2 < above * below.astype(float)) | (below == n), above, below)
    return np.where((above < wholes) & (wholes < below), nearest, wholes)


@dataclass(frozen=True, eq=False)
class Bands:
    """`sides` holds the number of rows beyond each tail probability of the grid, as deep as one row reaches.

    The first is that of all rows. Ties move a side to the edge of their group, so several sides may be equal.
    """

    sides: Integers

    @classmethod
    def of(cls, column: RankedColumn) -> "Bands":
        n = len(column.ranks)
        return cls.between(column.groups, n) if len(column.groups.size) else _untied(n)

    @classmethod
    def between(cls, groups: TieGroups, n: int) -> Self:
        wanted = n * grid.TAILS[1:]
        return cls(np.append(n, _between_groups(wanted[wanted >= 1], groups, n)))

    def numbers(self, ranks: Floats) -> BandNumbers:
        """Return the band of each row."""
        by_rank = np.arange(len(self.sides), dtype=np.int8)[::-1].repeat(self._ranks_in_each)
        return by_rank[ranks.astype(np.intp)]

    @cached_property
    def _ranks_in_each(self) -> Integers:
        """How many of the ranks from 0 to n each band holds, from the deepest band on."""
        return np.diff(self.sides[::-1], prepend=-1)

    @cached_property
    def edges(self) -> Floats:
        """The tail probability at which each band starts: the grid's own, unless ties have moved its side."""
        n = self.sides[0]
        own = grid.TAILS[: len(self.sides)]
        return np.minimum.accumulate(np.where(np.abs(self.sides - n * own) <= 0.5, own, self.sides / n))

    @cached_property
    def halvings(self) -> Integers:
        """The places of the sides for 1, 1/2, 1/4 and so on, whose wider bands the library is weighed on."""
        return grid.WHOLE_HALVINGS[len(self.sides) > grid.WHOLE_HALVINGS]

    @cached_property
    def halving_edges(self) -> Edges:
        """The tail probabilities at which those wider bands start."""
        return tuple(self.edges[self.halvings].tolist())

    @cached_property
    def rounded_edges(self) -> Edges:
        """Those edges at their nearest halving, or at their own if ties moved them by a few rows at most.

        That is exact enough for the cells, which count for little, and it lets most pairs of a table share their work.
        """
        own = grid.TAILS[self.halvings]
        sides = self.sides[self.halvings]
        is_near = np.abs(sides - self.sides[0] * own) <= _FEW_ROWS
        nearest = own[np.abs(np.log(sides[:, None] / self.sides[0] / own)).argmin(axis=1)]
        return tuple(np.minimum.accumulate(np.where(is_near, own, nearest)).tolist())


@lru_cache(maxsize=256)
def _untied(n: int) -> Bands:
    return Bands.between(NO_TIES, n)
