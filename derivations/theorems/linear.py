"""A statistic to first order: its limit, and the weights with which it takes the noise of each order statistic."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TypeAlias

import sympy as sp

from tailproof.derivations.algebra.powers import integral
from tailproof.derivations.algebra.reference import Reference
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.theorems.tails import relative_rank


@dataclass(frozen=True)
class At:
    """The noise in the depth at one place."""

    where: sp.Expr


@dataclass(frozen=True)
class Slope:
    """The slope of that noise, which is what a spacing takes."""

    where: sp.Expr


@dataclass(frozen=True)
class Over:
    """The noise between two places. Its weight is a density in `relative_rank`."""

    low: sp.Expr
    high: sp.Expr


Source: TypeAlias = At | Slope | Over | sp.Symbol  # a symbol is an unknown of an equation, or A(n/k)
Weights: TypeAlias = dict[Source, sp.Expr]


@dataclass(frozen=True)
class Linear:
    limit: sp.Expr
    weights: Weights = field(default_factory=dict)


def gathered(parts: Iterable[tuple[Source, sp.Expr]]) -> Weights:
    weights: Weights = {}
    for source, weight in parts:
        weights[source] = weights.get(source, 0) + weight
    return {source: weight for source, weight in weights.items() if weight != 0}


def scaled(weights: Weights, factor: sp.Expr) -> Iterator[tuple[Source, sp.Expr]]:
    return ((source, factor * weight) for source, weight in weights.items())


def moved(source: Source, values: dict[sp.Symbol, sp.Expr]) -> Source:
    """Return the source with these values in its places."""
    if isinstance(source, sp.Symbol):
        return source
    return type(source)(*(where.xreplace(values) for where in vars(source).values()))


def within(source: Source, reference: Reference) -> AbstractContextManager[None]:
    """Give `relative_rank` a value at which a density is meant."""
    return reference.between(relative_rank, source.low, source.high) if isinstance(source, Over) else nullcontext()


def _line(where: sp.Expr, index: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """Return the slope of a place in the index, and the index at which it is `relative_rank`."""
    slope = sp.expand(where.diff(index))
    if index in slope.free_symbols:
        raise DerivationError("a rank or a sum's end is not linear in an index; write it as in 2i or k - i")
    return slope, (relative_rank - where.xreplace({index: 0})) / slope


class Summing:
    """Adds up a summand's weights as its index runs between two places."""

    def __init__(self, index: sp.Symbol, low: sp.Expr, high: sp.Expr, reference: Reference) -> None:
        self._index = index
        self._ends = (low, high)
        self._reference = reference

    def _at_ends(self, expression: sp.Expr) -> list[sp.Expr]:
        return [expression.xreplace({self._index: end}) for end in self._ends]

    def of(self, source: Source, weight: sp.Expr) -> Iterator[tuple[Source, sp.Expr]]:
        if isinstance(source, Over):
            yield from self._density(source, weight)
        elif isinstance(source, sp.Symbol) or self._index not in source.where.free_symbols:
            yield source, integral(weight, self._index, *self._ends, self._reference)
        elif isinstance(source, At):
            yield self._swept(source.where, weight)
        else:
            yield from self._by_parts(source.where, weight)

    def _swept(self, where: sp.Expr, weight: sp.Expr) -> tuple[Source, sp.Expr]:
        slope, index = _line(where, self._index)
        sign = self._reference.sign(slope)
        return Over(*self._at_ends(where)[::sign]), weight.xreplace({self._index: index}) / (sign * slope)

    def _by_parts(self, where: sp.Expr, weight: sp.Expr) -> Iterator[tuple[Source, sp.Expr]]:
        slope, _ = _line(where, self._index)
        for sign, end, weight_there in zip((-1, 1), self._at_ends(where), self._at_ends(weight), strict=True):
            if end != 0:
                yield At(end), sign * weight_there / slope
        yield self._swept(where, -weight.diff(self._index) / slope)

    def _density(self, source: Over, weight: sp.Expr) -> Iterator[tuple[Source, sp.Expr]]:
        """Swap the order of two sums, between each two corners of the region that they cover."""
        reference = self._reference
        for start, end in pairwise(reference.in_order([*self._at_ends(source.low), *self._at_ends(source.high)])):
            with reference.between(relative_rank, start, end):
                lows, highs = [self._ends[0]], [self._ends[1]]
                for side, edge in ((1, source.low), (-1, source.high)):
                    if self._index in edge.free_symbols:
                        slope, index = _line(edge, self._index)
                        (highs if side * reference.sign(slope) > 0 else lows).append(index)
                low = max(lows, key=reference.value)
                high = min(highs, key=reference.value)
                yield Over(start, end), integral(weight, self._index, low, high, reference)
