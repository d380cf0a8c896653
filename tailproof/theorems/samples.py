"""What an estimator's code runs on: a user's column or pairs, or a smooth ideal sample that can be disturbed."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from tailproof.core.types import Floats
from tailproof.theorems.solving import root_between

Gap = Callable[[Floats], Floats]  # of an index, whose values run along the first axis

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_SLACK = 1e-9  # so that 0.1 * 30 counts as 3


class OutsideSample(Exception):
    """A rank lies beyond the largest or the smallest value."""


class Sample(ABC):
    """Every array has one axis for the cases that are computed at once, last, and before it one for each open sum."""

    k: float
    n: float

    @abstractmethod
    def order(self, rank: Floats) -> Floats:
        """Return the order statistics of these ranks from the top."""

    @abstractmethod
    def terms(self, low: Floats, high: Floats, gaps: Sequence[Gap]) -> tuple[Floats, Floats]:
        """Return a sum's indices and their weights, along a new first axis. Its summand jumps where a gap passes 0."""

    def rounded(self, rounding: Callable[[Floats], Floats], value: Floats) -> Floats:
        return value


@dataclass(frozen=True, eq=False)
class Observed(Sample):
    """Values in falling order, with a column for each sample. Of n values it may hold only the largest."""

    values: Floats
    k: float
    n: float

    def order(self, rank: Floats) -> Floats:
        """A rank such as k/4 is rounded down, as papers do with [k/4]."""
        rows = np.floor(rank + _SLACK).astype(int) - 1
        if rows.min() < 0 or rows.max() >= len(self.values):
            raise OutsideSample
        return self.values[rows, np.arange(self.values.shape[1])]

    def terms(self, low: Floats, high: Floats, gaps: Sequence[Gap]) -> tuple[Floats, Floats]:
        """Where an end is not whole, the last term counts in part, so that 1/(k/2) stays the factor of a mean."""
        is_whole = np.all(high == self.n)
        high = np.minimum(high, len(self.values)) if is_whole else high
        first = np.floor(low.min() + _SLACK)
        last = max(first, np.ceil(high.max() - _SLACK))
        indices = np.arange(first, last + 1).reshape(-1, *[1] * low.ndim)
        weights = np.clip(np.minimum(indices, high) + 1 - np.maximum(indices, low), 0, 1)
        weights = np.where(indices > high, np.clip(high + 1 - indices, 0, 1), weights)
        weights[-1] += is_whole * (self.n - len(self.values))  # the last that is held stands for the rest
        return np.clip(indices, np.floor(low + _SLACK), np.maximum(np.ceil(high - _SLACK), first)), weights

    def rounded(self, rounding: Callable[[Floats], Floats], value: Floats) -> Floats:
        return rounding(np.round(value, 9))


@dataclass(frozen=True, eq=False)
class ObservedPairs(Observed):
    """`values` are those of the first column. For each column, `rows` has each row's value and `ranks` its rank.

    Where fewer than n rows are held, the last stands for the rest, which are far from the tail in both columns.
    """

    rows: tuple[Floats, ...]
    ranks: tuple[Floats, ...]  # from the top

    @classmethod
    def of(cls, rows: Sequence[Floats], ranks: Sequence[Floats], k: float, n: float) -> Self:
        return cls(np.sort(rows[0], axis=0)[::-1], k, n, tuple(rows), tuple(ranks))

    def column_of(self, values: Floats) -> Observed:
        """Return the order statistics of a value for each row."""
        return Observed(np.sort(values, axis=0)[::-1], self.k, self.n)

    @cached_property
    def second(self) -> Observed:
        return self.column_of(self.rows[1])


@dataclass(frozen=True, eq=False)
class Ideal(Sample):
    """A sample so large and so smooth that a sum is an integral. `edges` are ranks at which it may have kinks."""

    quantile: Callable[[Floats], Floats]  # of a rank over k
    k: float
    n: float
    edges: Floats
    seen: set[float] = field(default_factory=set)  # the single ranks and the ends of sums that the code has used

    def _note(self, ranks: Floats) -> None:
        if ranks.size == 1:
            self.seen.add(float(ranks.item()))

    def order(self, rank: Floats) -> Floats:
        self._note(rank)
        return self.quantile(np.maximum(rank, 1) / self.k)

    def _nodes(self, edges: Floats) -> tuple[Floats, Floats]:
        """Return Gauss's rule in log(index + 1) between each two edges, drawn towards them for the sake of roots."""
        share = ((_NODES + 1) / 2).reshape(-1, *[1] * edges.ndim)
        logs = np.log1p(edges)
        widths = np.diff(logs, axis=0)
        indices = np.expm1(logs[:-1] + widths * share**2 * (3 - 2 * share))
        weights = _WEIGHTS.reshape(share.shape) * 3 * share * (1 - share) * widths * (indices + 1)
        shape = (-1, *edges.shape[1:])
        return np.swapaxes(indices, 0, 1).reshape(shape), np.swapaxes(weights, 0, 1).reshape(shape)

    def _crossings(self, gap: Gap, indices: Floats) -> list[Floats]:
        """Return the first and the last index at which a gap passes 0, or an index of no account if it never does."""
        is_above = gap(indices) > 0
        indices = np.broadcast_to(indices, np.broadcast_shapes(indices.shape, is_above.shape))
        is_above = np.broadcast_to(is_above, indices.shape)
        changes = is_above[1:] != is_above[:-1]
        if not changes.any():
            return []
        rows = [changes.argmax(axis=0), len(changes) - 1 - changes[::-1].argmax(axis=0)]
        change = np.stack(rows if changes.sum(axis=0).max() > 1 else rows[:1])
        left, right = (np.take_along_axis(indices, change + side, axis=0) for side in (0, 1))
        roots = root_between(gap, left, right)
        crossings = list(np.where(np.isnan(roots), left, roots))
        for crossing in crossings:
            self._note(crossing)
        return crossings

    def terms(self, low: Floats, high: Floats, gaps: Sequence[Gap]) -> tuple[Floats, Floats]:
        self._note(low)
        self._note(high)
        inside = self.edges[(self.edges > low.min()) & (self.edges < high.max())]
        cuts = [low, high + 1, *(np.clip(edge, low, high + 1) for edge in inside)]
        for gap in gaps:
            indices, _ = self._nodes(np.sort(np.broadcast_arrays(*cuts), axis=0))
            cuts += self._crossings(gap, indices)
        return self._nodes(np.sort(np.broadcast_arrays(*cuts), axis=0))
