"""Counting the rows in each corner of the grid. A corner holds the rows that are beyond a side in every column."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce
from typing import Self, TypeVar

import numpy as np

from tailproof.core.types import Floats, Integers, Values
from tailproof.estimators.data.ranks import RankedColumn
from tailproof.estimators.joint.bands import BandNumbers, Bands

_MOST_LOPSIDED = 2  # the ratio of a corner's sides beyond which it no longer counts as on the diagonal

_Table = TypeVar("_Table", Floats, Integers)


def from_the_deepest(cells: _Table, axis: int = -1) -> _Table:
    """Turn the counts in each band into the counts in that band and all deeper ones."""
    return np.flip(np.flip(cells, axis).cumsum(axis), axis)


@dataclass(frozen=True, eq=False)
class Diagonal:
    """Nested corners with equal sides, or as equal as ties allow, from the medians down.

    `places` are their places on the grid, and `sides` has a row for each column.
    """

    n: int
    places: Integers
    sides: Integers
    counts: Integers

    @property
    def columns(self) -> int:
        return len(self.sides)

    @property
    def tails(self) -> Floats:
        """The tail probability of each side."""
        return self.sides / self.n


@dataclass(frozen=True, eq=False)
class Counts:
    """The band of every row in every column, which is all that the model knows of a sample.

    In a series, `inflation` is the variance of each diagonal corner's count over that for independent rows.
    """

    bands: tuple[Bands, ...]
    numbers: tuple[BandNumbers, ...]
    inflation: Values = 1.0
    shares_volatility: bool = False

    @classmethod
    def of(cls, ranked: Sequence[RankedColumn], inflation: float = 1.0) -> Self:
        bands = tuple(column.measured(Bands.of) for column in ranked)
        return cls(bands, tuple(column.measured(_band_numbers) for column in ranked), inflation)

    @property
    def n(self) -> int:
        return len(self.numbers[0])

    @property
    def size(self) -> int:
        """The number of bands in each column."""
        return len(self.bands[0].sides)

    def swapped(self) -> Self:
        """Return the same counts with the columns in reverse order."""
        return replace(self, bands=self.bands[::-1], numbers=self.numbers[::-1])

    def inflation_at(self, rows: Values | Integers) -> Floats:
        """Return the inflation of a corner of any shape that holds so many rows."""
        if isinstance(self.inflation, float):
            return np.full(np.shape(rows), self.inflation)
        return np.interp(np.asarray(rows), self.diagonal.counts[::-1], self.inflation[::-1])

    @property
    def tail_inflation(self) -> float:
        """The inflation in the deepest corners where it can be measured."""
        return float(np.ravel(self.inflation)[-1])

    @property
    def shows_trend(self) -> bool:
        """Whether ties leave every column two sides from its median on, and the diagonal two corners."""
        median = self.bands[0].halvings[1]
        return all(bands.sides[median] > bands.sides[-1] for bands in self.bands) and len(self.diagonal.counts) > 1

    @cached_property
    def cells(self) -> Integers:
        """The rows in each cell of a pair, with the first column's bands along the first axis."""
        first, second = self.numbers
        return np.bincount(first.astype(np.intp) * self.size + second, minlength=self.size**2).reshape(self.size, -1)

    @cached_property
    def corners(self) -> Integers:
        """The rows in each corner of a pair."""
        return from_the_deepest(from_the_deepest(self.cells), axis=0)

    @cached_property
    def in_all(self) -> Integers:
        """The rows that are beyond each tail probability of the grid in every column."""
        if len(self.bands) == 2:
            return self.corners.diagonal()
        return from_the_deepest(np.bincount(reduce(np.minimum, self.numbers), minlength=self.size))

    @cached_property
    def diagonal(self) -> Diagonal:
        places, sides = _diagonal_sides(self.bands)
        return Diagonal(self.n, places, sides, self.in_all[places])


@lru_cache(maxsize=256)
def _diagonal_sides(columns: tuple[Bands, ...]) -> tuple[Integers, Integers]:
    """Return the places and the sides of the corners that are nearly square, and each deeper than the last."""
    sides = np.array([bands.sides for bands in columns])
    places = np.arange(columns[0].halvings[1], sides.shape[1])
    ratios = sides.max(axis=0)[places] / sides.min(axis=0)[places]
    places = places[ratios <= max(_MOST_LOPSIDED, ratios.min())]
    is_deeper = (sides[:, places[1:]] < sides[:, places[:-1]]).any(axis=0)
    places = places[np.append(True, is_deeper)]
    return places, sides[:, places]


def _band_numbers(column: RankedColumn) -> BandNumbers:
    return column.measured(Bands.of).numbers(column.ranks)
