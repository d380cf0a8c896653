"""A statistic to first order: its limit, and the weights with which it takes each source of noise."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TypeAlias

import sympy as sp

from tailproof.derivations.algebra.orders import value_beside
from tailproof.derivations.algebra.powers import integral, neat
from tailproof.derivations.algebra.reference import Reference
from tailproof.derivations.algebra.shared_parts import derivative, substituted, symbols_of
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.theorems.nodes import Column
from tailproof.derivations.theorems.tails import relative_rank

step = sp.Dummy("step", positive=True)  # 1 / k
spacing_chance = sp.Symbol("v", positive=True)  # e^-E for a scaled spacing E, and so uniform on (0, 1)


@dataclass(frozen=True)
class At:
    """The noise in the depth, -log t, of the order statistic at one relative rank."""

    where: sp.Expr
    column: Column = 0


@dataclass(frozen=True)
class Slope:
    """The slope of that noise, which is what a spacing takes."""

    where: sp.Expr
    column: Column = 0


@dataclass(frozen=True)
class Density:
    """Noise whose weight is a density in `relative_rank`, between two ends."""

    low: sp.Expr
    high: sp.Expr


@dataclass(frozen=True)
class Over(Density):
    """The noise in the depth, at each relative rank of a range."""

    column: Column = 0


@dataclass(frozen=True)
class Residual(Density):
    """What is left of a function of each spacing beyond its linear part. The weight is that, in `spacing_chance`."""


@dataclass(frozen=True)
class Corner:
    """The noise in the count of the pairs whose relative ranks are within x and y."""

    x: sp.Expr
    y: sp.Expr


@dataclass(frozen=True)
class Corners(Density):
    """That noise along a line, on which x and y are functions of `relative_rank`."""

    x: sp.Expr
    y: sp.Expr


Source: TypeAlias = At | Slope | Density | Corner | sp.Symbol  # a symbol is an unknown of an equation, or A(n/k)
Weights: TypeAlias = dict[Source, sp.Expr]


@dataclass(frozen=True)
class Linear:
    limit: sp.Expr
    weights: Weights = field(default_factory=dict)


@dataclass(frozen=True)
class Piece:
    """A range of a sum on which its summand is smooth. `gap` is what passes 0 at its start, if anything does."""

    body: sp.Expr
    low: sp.Expr
    high: sp.Expr
    gap: sp.Expr | None = None


def gathered(parts: Iterable[tuple[Source, sp.Expr]]) -> Weights:
    weights: Weights = {}
    for source, weight in parts:
        weights[source] = weights.get(source, 0) + weight
    return {source: weight for source, weight in weights.items() if weight != 0}


def scaled(weights: Weights, factor: sp.Expr) -> Iterator[tuple[Source, sp.Expr]]:
    return ((source, factor * weight) for source, weight in weights.items())


def _coordinates(source: Source) -> dict[str, sp.Expr]:
    return {} if isinstance(source, sp.Symbol) else {name: at for name, at in vars(source).items() if name != "column"}


def varies_with(source: Source, index: sp.Symbol) -> bool:
    return any(index in symbols_of(at) for at in _coordinates(source).values())


def moved(source: Source, values: dict[sp.Symbol, sp.Expr]) -> Source:
    """Return the source with these values in its coordinates."""
    if isinstance(source, sp.Symbol):
        return source
    return replace(source, **{name: sp.S(at.xreplace(values)) for name, at in _coordinates(source).items()})


def tidied(source: Source) -> Source:
    """Return the source with its coordinates in their simplest form, so that equal sources look equal."""
    if isinstance(source, sp.Symbol):
        return source
    return replace(source, **{name: neat(at) for name, at in _coordinates(source).items()})


def within(source: Source, reference: Reference) -> AbstractContextManager[None]:
    """Give `relative_rank` a value at which a density is meant."""
    return reference.between(relative_rank, source.low, source.high) if isinstance(source, Density) else nullcontext()


def without_zeros(weights: Weights, reference: Reference) -> Weights:
    kept = {}
    for source, weight in weights.items():
        with within(source, reference):
            if not reference.is_zero(weight):
                kept[source] = weight
    return kept


def _line(where: sp.Expr, index: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """Return the slope of a relative rank in the index, and the index at which it is `relative_rank`."""
    slope = sp.expand(where.diff(index))
    if index in symbols_of(slope):
        raise DerivationError("a rank or a sum's end is not linear in an index; write it as in 2i or k - i")
    return slope, (relative_rank - where.xreplace({index: 0})) / slope


class Summing:
    """Adds up a summand's weights as its index runs between two ends."""

    def __init__(self, index: sp.Symbol, low: sp.Expr, high: sp.Expr, reference: Reference) -> None:
        self._index = index
        self._ends = (low, high)
        self._reference = reference

    def _at_ends(self, expression: sp.Expr) -> list[sp.Expr]:
        return [sp.S(expression.xreplace({self._index: end})) for end in self._ends]

    def _integral(self, weight: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        # A power of the log excess has singular weights at the threshold, whose own noise cancels them.
        return integral(weight, self._index, low, high, self._reference, finite_part=True)

    def all_of(self, weights: Weights) -> list[tuple[Source, sp.Expr]]:
        return [part for term in weights.items() for part in self.of(*term)]

    def of(self, source: Source, weight: sp.Expr) -> Iterator[tuple[Source, sp.Expr]]:
        if not varies_with(source, self._index):
            with within(source, self._reference):
                total = self._integral(weight, *self._ends)
            yield source, total
        elif isinstance(source, Over | Residual):
            yield from self._density(source, weight)
        elif isinstance(source, At):
            yield self._swept(source, weight)
        elif isinstance(source, Slope):
            yield from self._by_parts(source, weight)
        elif isinstance(source, Corner):
            x, y, weight = (part.xreplace({self._index: relative_rank}) for part in (source.x, source.y, weight))
            yield Corners(*self._ends, x, y), weight
        else:
            raise DerivationError("joint counts are averaged over a region, and only a line is covered; simplify it")

    def _swept(self, source: At | Slope, weight: sp.Expr) -> tuple[Source, sp.Expr]:
        slope, index = _line(source.where, self._index)
        sign = self._reference.sign(slope)
        low, high = self._at_ends(source.where)[::sign]
        return Over(low, high, source.column), substituted(weight, {self._index: index}) / (sign * slope)

    def _by_parts(self, source: Slope, weight: sp.Expr) -> Iterator[tuple[Source, sp.Expr]]:
        slope, _ = _line(source.where, self._index)
        for sign, end, where in zip((-1, 1), self._ends, self._at_ends(source.where), strict=True):
            if where != 0:
                yield (
                    At(where, source.column),
                    sign * value_beside(weight, self._index, end, -sign, self._reference) / slope,
                )
        yield self._swept(source, -derivative(weight, self._index) / slope)

    def _density(self, source: Over | Residual, weight: sp.Expr) -> Iterator[tuple[Source, sp.Expr]]:
        """Swap the order of two sums, between each two corners of the region that they cover."""
        reference = self._reference
        for start, end in pairwise(reference.in_order([*self._at_ends(source.low), *self._at_ends(source.high)])):
            with reference.between(relative_rank, start, end):
                lows, highs = [self._ends[0]], [self._ends[1]]
                for side, edge in ((1, source.low), (-1, source.high)):
                    if self._index in symbols_of(edge):
                        slope, index = _line(edge, self._index)
                        (highs if side * reference.sign(slope) > 0 else lows).append(index)
                low = max(lows, key=reference.value)
                high = min(highs, key=reference.value)
                yield replace(source, low=start, high=end), self._integral(weight, low, high)
