"""Independent pairs. The count of those within the relative ranks x and y has the mean R(x, y) and the noise W(x, y).

The covariance of two counts is the measure of what their sets share. R is homogeneous, so that measure is a mixture
of rays, and each covariance is a sum or an integral of R(v, 1) over the ratio v of the two ranks.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement, pairwise, product
from typing import Self, TypeAlias

import sympy as sp

from tailproof.derivations.algebra.floats import Values
from tailproof.derivations.algebra.powers import in_powers, integral, neat
from tailproof.derivations.algebra.reference import Reference
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.theorems.linear import (
    At,
    Corner,
    Corners,
    Residual,
    Source,
    Summing,
    Weights,
    gathered,
    without_zeros,
)
from tailproof.derivations.theorems.processes.independent import Independent, Influence, overlap, segments_of
from tailproof.derivations.theorems.processes.tail_copula import (
    SLOPES,
    UNREMARKABLE,
    Joint,
    SecondOrder,
    TailCopula,
    dependence,
    joint_rho,
)
from tailproof.derivations.theorems.tails import HEAVY, Tail, level, relative_rank, second_index, second_level

Range: TypeAlias = tuple[sp.Expr, sp.Expr]

# The limit of each margin's own A(n/k), over the A(n/k) of the dependence.
margin_shares = sp.symbols("kappa_1 kappa_2", real=True)
row = sp.symbols("s u", positive=True)  # the two relative ranks of a pair
_ratio = sp.Dummy("v", positive=True)  # of the first to the second
_ALL = (sp.S.Zero, sp.oo)


def on_ranks(point: Sequence[sp.Expr], slopes: Sequence[sp.Expr]) -> Iterator[tuple[int, sp.Expr]]:
    """Yield each column, with the weight that a count between ranks puts on the depth of its threshold there.

    A threshold is an order statistic. Where its depth is e, it stands at x e^-e and not at x, and the count follows.
    """
    for column, (where, slope) in enumerate(zip(point, slopes, strict=True)):
        yield column, -where * slope


@dataclass(frozen=True)
class Box:
    """Part of the influence of a pair: a function of `row`, where each rank and their ratio lie in a range."""

    influence: sp.Expr
    first: Range = _ALL
    second: Range = _ALL
    ratios: Range = _ALL


@dataclass(frozen=True)
class JointInfluence(Influence):
    """Beside each margin's segments, the boxes in which a pair has an influence by both of its ranks."""

    boxes: tuple[Box, ...]


def _thresholds(source: Corner | Corners, weight: sp.Expr, reference: Reference) -> Iterator[tuple[Source, sp.Expr]]:
    index = sp.Dummy(positive=True)
    *point, weight = (part.xreplace({relative_rank: index}) for part in (source.x, source.y, weight))
    for column, effect in on_ranks(point, [slope.at(*point) for slope in SLOPES]):
        if isinstance(source, Corner):
            yield At(point[column], column), weight * effect
        else:
            with reference.between(index, source.low, source.high):
                yield from Summing(index, source.low, source.high, reference).of(
                    At(point[column], column), weight * effect
                )


def _boxes_of_line(line: Corners, weight: sp.Expr, reference: Reference) -> Iterator[Box]:
    """A pair counts in every corner of the line, from the first that holds it."""
    sides = (line.x, line.y)
    rates = {column: side / relative_rank for column, side in enumerate(sides) if side.has(relative_rank)}
    if any(neat(rate).has(relative_rank) for rate in rates.values()):
        raise DerivationError(
            "joint counts are averaged along a line that is neither a ray nor parallel to an axis; simplify it"
        )
    start = sp.Dummy(positive=True)
    with reference.between(start, line.low, line.high):
        beyond = integral(weight, relative_rank, start, line.high, reference, finite_part=True)
    lows, highs = ([sp.S(side.xreplace({relative_rank: end})) for side in sides] for end in (line.low, line.high))
    if line.low != 0:
        yield Box(beyond.xreplace({start: line.low}), *((sp.S.Zero, low) for low in lows))
    ray = neat(line.x / line.y)
    for column, rate in rates.items():
        ranges = [(lows[side] if side == column else sp.S.Zero, highs[side]) for side in (0, 1)]
        ratios = _ALL if len(rates) == 1 else ((ray, sp.oo), (sp.S.Zero, ray))[column]
        yield Box(beyond.xreplace({start: row[column] / neat(rate)}), ranges[0], ranges[1], ratios)


def _along_rays(box: Box, reference: Reference) -> Iterator[tuple[Range, sp.Expr]]:
    """Yield the ranges of the ratio v, each with v times the box's integral along the ray of that ratio."""
    corners = (
        neat(first / second) for first, second in product(box.first, box.second) if {first, second}.isdisjoint(_ALL)
    )
    inside = [
        corner
        for corner in corners
        if reference.is_below(box.ratios[0], corner) and reference.is_below(corner, box.ratios[1])
    ]
    function = box.influence.xreplace({row[0]: _ratio * row[1]})
    for ends in pairwise(reference.in_order([*box.ratios, *inside])):
        with reference.between(_ratio, *ends):
            low = max(box.second[0], box.first[0] / _ratio, key=reference.value)
            high = min(box.second[1], box.first[1] / _ratio, key=reference.value)
            if reference.value(low) < reference.value(high):
                yield ends, _ratio * integral(function, row[1], low, high, reference)


def _measure(boxes: Sequence[Box], reference: Reference) -> sp.Expr:
    """Return the integral of the boxes against the measure of the pairs.

    Along the ray v, the set of R(x, 1) gives min(v, x). So minus the second derivative in v is the weight of R(v, 1).
    """
    kinks: dict[sp.Expr, sp.Expr] = {}
    bends: dict[Range, sp.Expr] = {}
    for ends, along in (piece for box in boxes for piece in _along_rays(box, reference)):
        slope = along.diff(_ratio)
        bends[ends] = bends.get(ends, 0) - slope.diff(_ratio)
        for sign, end in zip((-1, 1), ends, strict=True):
            if end not in _ALL:
                kinks[end] = kinks.get(end, 0) + sign * slope.xreplace({_ratio: end})
    total = sp.Add(*(neat(weight) * Joint.at(end, sp.S.One) for end, weight in kinks.items()))
    for ends, bend in bends.items():
        with reference.between(_ratio, *ends):
            density = sp.S.Zero if reference.is_zero(bend) else in_powers(bend, _ratio, reference)
            total += integral(density * Joint.at(_ratio, sp.S.One), _ratio, *ends, reference)
    return total


def _product(first: Box, second: Box, reference: Reference) -> Box | None:
    ranges = []
    for name in ("first", "second", "ratios"):
        if (shared := overlap(reference, getattr(first, name), getattr(second, name))) is None:
            return None
        ranges.append(shared)
    return Box(first.influence * second.influence, *ranges)


def _parts(influence: Influence) -> Iterator[tuple[int | None, Box]]:
    """Yield each part as a box, with its column if it is a margin's own."""
    for segment in influence.segments:
        own = segment.influence.xreplace({relative_rank: row[segment.column]})
        ranges = [(segment.low, segment.high) if side == segment.column else _ALL for side in (0, 1)]
        yield segment.column, Box(own, *ranges)
    yield from ((None, box) for box in getattr(influence, "boxes", ()))


@dataclass(frozen=True)
class Pairs(Independent):
    """Each margin has a heavy tail. The law is in a general R, and `copula` is the one that was stated, if any."""

    tail: Tail = HEAVY
    copula: TailCopula | None = None
    second_tail: Tail = HEAVY.with_values({HEAVY.index: second_index, level: second_level})

    @property
    def tails(self) -> tuple[Tail, ...]:
        margins = zip((self.tail, self.second_tail), margin_shares, strict=True)
        return tuple(replace(tail, drift=share * tail.drift) for tail, share in margins)

    def with_values(self, values: dict[sp.Symbol, sp.Expr]) -> Self:
        return replace(super().with_values(values), second_tail=self.second_tail.with_values(values))

    @property
    def trial_values(self) -> Values:
        shares = dict(zip(margin_shares, (0.83, 1.21), strict=True))
        return {dependence: UNREMARKABLE, joint_rho: -1.0, second_index: 0.1171, second_level: 2.371, **shares}

    def bias(self, weights: Weights, reference: Reference) -> sp.Expr:
        bias = super().bias(weights, reference)
        for source, weight in weights.items():
            if isinstance(source, Corner | Corners):
                drift = -weight * SecondOrder.at(source.x, source.y)
                if isinstance(source, Corners):
                    drift = integral(drift, relative_rank, source.low, source.high, reference)
                bias += drift
        return bias

    def influence(self, weights: Weights, reference: Reference) -> Influence:
        terms = list(weights.items())
        boxes: list[Box] = []
        for source, weight in weights.items():
            if isinstance(source, Residual):
                raise DerivationError(
                    "a summand that is not linear in the spacings is derived only for one column; use one"
                )
            if isinstance(source, Corner):
                boxes.append(Box(weight, (sp.S.Zero, source.x), (sp.S.Zero, source.y)))
            elif isinstance(source, Corners):
                boxes += _boxes_of_line(source, weight, reference)
            if isinstance(source, Corner | Corners):
                terms += _thresholds(source, weight, reference)
        margins = without_zeros(gathered(terms), reference)
        segments = tuple(segment for column in (0, 1) for segment in segments_of(margins, column, reference))
        return JointInfluence(segments, weights, tuple(boxes))

    def covariance(self, first: Influence, second: Influence, reference: Reference) -> sp.Expr:
        """Within a margin it is that of independent values."""
        pairs = (
            combinations_with_replacement(_parts(first), 2)
            if first is second
            else product(_parts(first), _parts(second))
        )
        boxes = []
        for (column, left), (other, right) in pairs:
            if (column is None or column != other) and (box := _product(left, right, reference)):
                times = 2 if first is second and left is not right else 1
                boxes.append(replace(box, influence=times * box.influence))
        return super().covariance(first, second, reference) + _measure(boxes, reference)
