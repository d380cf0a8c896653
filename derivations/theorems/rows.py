"""Sums over the rows of pairs, to first order.

One column may enter only through indicators. It is cut at each of them, which leaves sums of a function of the other
rank over the rows within a cut. Summed by parts, those are weights on the counts in corners.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Protocol

import sympy as sp

from tailproof.derivations.algebra.orders import Cancelled, value_beside
from tailproof.derivations.algebra.powers import integral, neat
from tailproof.derivations.algebra.reference import Reference
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.theorems.linear import (
    Corner,
    Linear,
    Piece,
    Slope,
    Source,
    Summing,
    Weights,
    gathered,
    scaled,
    varies_with,
    without_zeros,
)
from tailproof.derivations.theorems.nodes import ROW_RANKS, Above
from tailproof.derivations.theorems.processes.tail_copula import SLOPES, Joint

WHOLE_SAMPLE = "a sum runs over the whole sample, so it is no statistic of the tail; end it at a multiple of k"


class Sums(Protocol):
    """What is known of sums over one column."""

    reference: Reference

    def limit_of(self, expression: sp.Expr) -> sp.Expr: ...
    def pieces(self, body: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr) -> list[Piece]: ...
    def summand(self, piece: Piece, index: sp.Symbol) -> Linear: ...
    def cut(self, piece: Piece, index: sp.Symbol) -> Weights: ...
    def summed(self, body: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Linear: ...


def _is_stepped(body: sp.Expr, column: int) -> bool:
    """Whether this column enters only through indicators that do not hold the other."""
    own, other = ROW_RANKS[column], ROW_RANKS[1 - column]
    alone = {switch: sp.Dummy() for switch in body.atoms(Above) if other not in switch.free_symbols}
    return own not in body.xreplace(alone).free_symbols


class _WithinCut:
    """Sums over the rows whose rank in the `stepped` column is within a cut, as functions of the other rank."""

    def __init__(self, sums: Sums, stepped: int, cut: Linear) -> None:
        self._sums = sums
        self._reference = sums.reference
        self._stepped = stepped
        self._index = ROW_RANKS[1 - stepped]
        self._cut = cut

    def _corner(self, rank: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        return (rank, self._cut.limit) if self._stepped else (self._cut.limit, rank)

    def _count(self, rank: sp.Expr) -> Linear:
        if rank == sp.oo:
            return self._cut
        corner = self._corner(rank)
        moved = scaled(self._cut.weights, SLOPES[self._stepped].at(*corner))
        return Linear(Joint.at(*corner), gathered([(Corner(*corner), sp.S.One), *moved]))

    def _density(self, rank: sp.Expr) -> sp.Expr:
        return SLOPES[1 - self._stepped].at(*self._corner(rank))

    def _value(self, function: sp.Expr, rank: sp.Expr) -> sp.Expr:
        try:
            return value_beside(function, self._index, rank, -1, self._reference)
        except Cancelled:
            raise DerivationError(WHOLE_SAMPLE) from None

    def _by_parts(self, function: sp.Expr, piece: Piece) -> Linear:
        """Return the sum of a function that has no noise of its own."""
        slope = -function.diff(self._index)
        count = self._count(self._index)
        limit = integral(slope * count.limit, self._index, piece.low, piece.high, self._reference)
        summing = Summing(self._index, piece.low, piece.high, self._reference)
        weights = summing.all_of(gathered(scaled(count.weights, slope)))
        for sign, end in ((-1, piece.low), (1, piece.high)):
            if end != 0:
                value, count = sign * self._value(function, end), self._count(end)
                limit += value * count.limit
                weights += scaled(count.weights, value)
        return Linear(limit, gathered(weights))

    def _own_noise(self, summand: Linear, piece: Piece) -> Iterator[tuple[Source, sp.Expr]]:
        summing = Summing(self._index, piece.low, piece.high, self._reference)
        for source, weight in summand.weights.items():
            if isinstance(source, Slope):
                raise DerivationError("a sum over the pairs holds a spacing, which is not covered; use their values")
            if varies_with(source, self._index):
                yield from summing.of(source, weight * self._density(self._index))
            else:
                yield source, self._by_parts(weight, piece).limit

    def summed(self, body: sp.Expr) -> Linear:
        pieces = self._sums.pieces(body, self._index, sp.S.Zero, sp.oo)
        values = []
        limit = sp.S.Zero
        weights: list[tuple[Source, sp.Expr]] = []
        for piece in pieces:
            with self._reference.between(self._index, piece.low, piece.high):
                summand = self._sums.summand(piece, self._index)
                values.append(summand.limit)
                counted = self._by_parts(summand.limit, piece)
                limit += counted.limit
                weights += [*counted.weights.items(), *self._own_noise(summand, piece)]
        for piece, (before, after) in zip(pieces[1:], pairwise(values), strict=True):
            jump = self._value(before - after, piece.low) * self._density(piece.low)
            weights += scaled(self._sums.cut(piece, self._index), jump)
        return Linear(limit, gathered(weights))


def summed_over_rows(sums: Sums, body: sp.Expr) -> Linear:
    """Return the sum of a function of a row, over k."""
    stepped = next((column for column in (1, 0) if _is_stepped(body, column)), None)
    if stepped is None:
        raise DerivationError(
            "in a sum over the pairs one column must enter only by passing a threshold of its own, as in "
            "X_i 1{Y_i > Y[n-k]}; or make a column such as Z_i = min(...), and use its order statistics"
        )
    index = ROW_RANKS[stepped]
    pieces = sums.pieces(body, index, sp.S.Zero, sp.oo)
    parts = [sums.summed(pieces[-1].body, ROW_RANKS[1 - stepped], sp.S.Zero, sp.oo)]
    for before, after in pairwise(pieces):
        cut = Linear(after.low, without_zeros(sums.cut(after, index), sums.reference))
        parts.append(_WithinCut(sums, stepped, cut).summed(before.body - after.body))
    weights = gathered(term for part in parts for term in part.weights.items())
    return Linear(neat(sp.Add(*(part.limit for part in parts))), without_zeros(weights, sums.reference))
