"""Independent values. The count of those beyond the relative rank t has the noise W(t), a Brownian motion."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import Self

import sympy as sp

from tailproof.derivations.algebra.floats import Values
from tailproof.derivations.algebra.powers import in_powers, integral
from tailproof.derivations.algebra.reference import Reference
from tailproof.derivations.theorems.linear import At, Over, Residual, Weights, spacing_chance
from tailproof.derivations.theorems.tails import Tail, relative_rank, second_order


@dataclass(frozen=True)
class InfluenceSegment:
    """The influence of one observation, as a function of its relative rank in a column between two ends."""

    low: sp.Expr
    high: sp.Expr
    influence: sp.Expr
    column: int = 0


@dataclass(frozen=True)
class Influence:
    """An estimator's noise is the integral of its influence against the process. `weights` are those that give it."""

    segments: tuple[InfluenceSegment, ...]
    weights: Weights


def segments_of(weights: Weights, column: int, reference: Reference) -> Iterator[InfluenceSegment]:
    """An observation raises every order statistic below it: the depth at t has the noise W(t) / t."""
    own = {source: weight for source, weight in weights.items() if getattr(source, "column", None) == column}
    atoms = {source.where: weight for source, weight in own.items() if isinstance(source, At)}
    densities = {source: weight for source, weight in own.items() if isinstance(source, Over)}
    ends = [sp.S.Zero, *atoms, *(end for source in densities for end in (source.low, source.high))]
    deeper = sp.Dummy(positive=True)
    for low, high in pairwise(reference.in_order(ends)):
        with reference.between(relative_rank, low, high):
            here = reference.value(relative_rank)
            parts = [weight / where for where, weight in atoms.items() if reference.value(where) > here]
            for source, weight in densities.items():
                if reference.value(source.high) > here:
                    start = source.low if reference.value(source.low) > here else relative_rank
                    density = (weight / relative_rank).xreplace({relative_rank: deeper})
                    parts.append(integral(density, deeper, start, source.high, reference, finite_part=True))
            yield InfluenceSegment(low, high, in_powers(sp.Add(*parts), relative_rank, reference), column)


def overlap(reference: Reference, *ranges: tuple[sp.Expr, sp.Expr]) -> tuple[sp.Expr, sp.Expr] | None:
    """Return the ends of what the ranges share, if they share anything."""
    low, high = ranges[0]
    for start, end in ranges[1:]:
        low = start if start != 0 and reference.is_below(low, start) else low
        high = end if reference.is_below(end, high) else high
    return (low, high) if low == 0 or reference.is_below(low, high) else None


def _product_of_segments(first: InfluenceSegment, second: InfluenceSegment, reference: Reference) -> sp.Expr:
    ends = overlap(reference, (first.low, first.high), (second.low, second.high))
    return integral(first.influence * second.influence, relative_rank, *ends, reference) if ends else sp.S.Zero


def _residual_covariance(first: Weights, second: Weights, reference: Reference) -> sp.Expr:
    """The residuals of different spacings are independent, and none is correlated with W."""
    residuals = (
        [(source, weight) for source, weight in weights.items() if isinstance(source, Residual)]
        for weights in (first, second)
    )
    covariance = sp.S.Zero
    for (left, left_weight), (right, right_weight) in product(*residuals):
        if ends := overlap(reference, (left.low, left.high), (right.low, right.high)):
            with reference.between(relative_rank, *ends):
                mean = integral(left_weight * right_weight, spacing_chance, sp.S.Zero, sp.S.One, reference)
                covariance += integral(mean, relative_rank, *ends, reference)
    return covariance


@dataclass(frozen=True)
class Independent:
    """A limit process gives the tail of each column, and turns weights on its noise into a bias and a covariance."""

    tail: Tail

    @property
    def tails(self) -> tuple[Tail, ...]:
        return (self.tail,)

    @property
    def trial_values(self) -> Values:
        """Unremarkable values for the symbols that the process adds to those of its first tail."""
        return {}

    def with_values(self, values: dict[sp.Symbol, sp.Expr]) -> Self:
        return replace(self, tail=self.tail.with_values(values))

    def bias(self, weights: Weights, reference: Reference) -> sp.Expr:
        """Return the weights' sum against the drift."""
        bias = weights.get(second_order, sp.S.Zero)
        for source, weight in weights.items():
            if isinstance(source, At):
                bias += weight * self.tails[source.column].drift.xreplace({relative_rank: source.where})
            elif isinstance(source, Over):
                density = weight * self.tails[source.column].drift
                bias += integral(density, relative_rank, source.low, source.high, reference, finite_part=True)
        return bias

    def influence(self, weights: Weights, reference: Reference) -> Influence:
        return Influence(tuple(segments_of(weights, 0, reference)), weights)

    def covariance(self, first: Influence, second: Influence, reference: Reference) -> sp.Expr:
        """Return the covariance of two estimators. That of W is min(s, t), so it is the integral of their product."""
        if first is second:
            pairs = [(segment, segment) for segment in first.segments]
        else:
            pairs = [
                (left, right) for left in first.segments for right in second.segments if left.column == right.column
            ]
        products = (_product_of_segments(left, right, reference) for left, right in pairs)
        return sp.Add(*products) + _residual_covariance(first.weights, second.weights, reference)
