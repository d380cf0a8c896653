"""Ranks counted from the extreme end of each column. Plain NumPy, so that ranking never waits for a compiler."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar, TypeVarTuple, cast

import numpy as np

from tailproof.core import checks
from tailproof.core.options import RNG, TIES, Ties
from tailproof.core.types import Flags, Floats, Integers, Seed
from tailproof.estimators.data.parallel import ROWS_WORTH_THREADS, map_threads

TIE_TOLERANCE = 1e-12  # in log z: equal values reached through different margins differ by rounding
# Where in its group a tied value is placed, from the extreme end. "max" is the largest ordinary rank.
_TIE_PLACES = {"average": 0.5, "min": 1.0, "max": 0.0, "random": 0.5}
_ALL_BUT_SIGN = np.iinfo(np.int64).max

_Found = TypeVar("_Found")
_Settings = TypeVarTuple("_Settings")


@dataclass(frozen=True, eq=False)
class TieGroups:
    """The groups of equal values, from the extreme end. Each takes the ranks from `before` + 1 to `before` + `size`."""

    before: Integers
    size: Integers


NO_TIES = TieGroups(np.empty(0, np.int64), np.empty(0, np.int64))


@dataclass(frozen=True, eq=False)
class RankedColumn:
    """Rank 1 is the largest value."""

    ranks: Floats
    groups: TieGroups
    _kept: dict[Hashable, object] = field(default_factory=dict, init=False, repr=False)

    def measured(self, measure: Callable[["RankedColumn", *_Settings], _Found], *settings: *_Settings) -> _Found:
        """Kept, since all the pairs of a table ask the same of each column."""
        key = (measure, *settings)
        if key not in self._kept:
            self._kept[key] = measure(self, *settings)
        return cast(_Found, self._kept[key])

    def rank_ranges(self) -> tuple[Floats, Floats]:
        """Return for each row how many rows are more extreme, and how many are at least as extreme."""
        if not len(self.groups.size):
            return self.ranks - 1, self.ranks
        group = np.maximum(self.groups.before.searchsorted(self.ranks) - 1, 0)
        before = self.groups.before[group]
        through = before + self.groups.size[group]
        is_tied = (before < self.ranks) & (self.ranks <= through)
        return np.where(is_tied, before, self.ranks - 1), np.where(is_tied, through, self.ranks)

    def turned(self) -> "RankedColumn":
        """Return the column ranked from its other end."""
        n = len(self.ranks)
        before = n - self.groups.before - self.groups.size
        return RankedColumn(n + 1 - self.ranks, TieGroups(before[::-1], self.groups.size[::-1]))


def _nearly_descending(column: Floats) -> tuple[Integers, Flags]:
    """The rows in order of their leading bits, and whether each shares those bits with the next.

    Sorting integers that carry their row in the lowest bits is several times quicker than an argsort.
    """
    row_bits = len(column).bit_length()
    row_mask = (1 << row_bits) - 1
    keys = (0.0 - column).view(np.int64)  # the subtraction also turns -0.0 into 0.0
    scratch = keys >> 63
    scratch &= _ALL_BUT_SIGN
    keys ^= scratch  # now they rise as the floats do
    keys &= ~row_mask
    keys |= np.arange(len(column))
    keys.sort()
    rows = np.bitwise_and(keys, row_mask, out=scratch)
    keys >>= row_bits
    return rows, keys[1:] == keys[:-1]


def _settle(column: Floats, rows: Integers, close: Flags) -> Flags:
    """Orders the rows at the close places by their whole values. Returns where the next value is equal."""
    involved = np.zeros(len(rows), bool)
    involved[:-1] = close
    involved[1:] |= close
    (places,) = involved.nonzero()
    values = column[rows[places]]
    if (values[1:] > values[:-1]).any():
        order = np.argsort(-values)
        rows[places] = rows[places[order]]
        values = values[order]
    close[places[:-1]] = values[1:] == values[:-1]
    return close


def _ranked(column: Floats, place: float) -> RankedColumn:
    rows, close = _nearly_descending(column)
    in_order = np.arange(1.0, len(column) + 1)
    groups = NO_TIES
    if close.any():
        repeats = np.zeros(len(column) + 1, bool)  # whether each place equals the one before
        repeats[1:-1] = _settle(column, rows, close)
        (edges,) = (repeats[1:] != repeats[:-1]).nonzero()
        groups = TieGroups(edges[::2], edges[1::2] - edges[::2] + 1)
        in_order[repeats[1:] | repeats[:-1]] = (groups.before + 1 + place * (groups.size - 1)).repeat(groups.size)
    ranks = np.empty(len(column))
    ranks[rows] = in_order
    return RankedColumn(ranks, groups)


def _broken_at_random(columns: Sequence[Floats], ranked: list[RankedColumn], rng: Seed) -> list[RankedColumn]:
    # Draws are dealt to the rows in sorted order, so that the order given does not matter.
    random = checks.generator(rng)
    rows = np.lexsort(tuple(columns))
    for column in ranked:
        shuffled = random.permutation(rows)
        column.ranks[shuffled[np.argsort(column.ranks[shuffled], kind="stable")]] = np.arange(1.0, len(rows) + 1)
    return ranked


def rank_columns(columns: Sequence[Floats], ties: Ties = TIES.default, rng: Seed = RNG.default) -> list[RankedColumn]:
    place = _TIE_PLACES[TIES.checked(ties)]
    ranked = map_threads(lambda column: _ranked(column, place), columns, len(columns[0]) >= ROWS_WORTH_THREADS)
    return _broken_at_random(columns, ranked, rng) if ties == "random" else ranked


def descending_ranks(columns: Sequence[Floats], ties: Ties = TIES.default) -> list[Floats]:
    return [column.ranks for column in rank_columns(columns, ties)]
