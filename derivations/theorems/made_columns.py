"""The order statistics of a column that is made from pairs, such as the smaller of each.

Its quantile is the level that so many rows pass, and the noise in that is the noise in their count.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp

from tailproof.derivations.algebra.orders import leading
from tailproof.derivations.algebra.powers import crossings, neat
from tailproof.derivations.algebra.reference import Reference
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.theorems.linear import (
    At,
    Over,
    Source,
    Summing,
    Weights,
    gathered,
    moved,
    scaled,
    step,
    tidied,
)
from tailproof.derivations.theorems.nodes import ROW_RANKS, Above, in_steps, k
from tailproof.derivations.theorems.rows import Sums, summed_over_rows
from tailproof.derivations.theorems.tails import relative_rank


@dataclass(frozen=True)
class MadeColumn:
    """The order statistic at `relative_rank`, and the noise in its depth as weights on the sample's own."""

    quantile: sp.Expr
    noise: Weights

    def traced(self, source: At | Over, weight: sp.Expr, reference: Reference) -> Iterable[tuple[Source, sp.Expr]]:
        index = sp.Dummy(positive=True)
        there = {relative_rank: source.where if isinstance(source, At) else index}
        own = gathered((moved(inner, there), each.xreplace(there)) for inner, each in scaled(self.noise, weight))
        if isinstance(source, At):
            return own.items()
        with reference.between(index, source.low, source.high):
            return Summing(index, source.low, source.high, reference).all_of(own)


def made_column(sums: Sums, function: sp.Expr) -> MadeColumn:
    reference = sums.reference
    passed = sp.Dummy("z", positive=True)
    with (
        reference.trying(),
        reference.between(ROW_RANKS[0], sp.S.Zero, sp.S(2)),
        reference.between(ROW_RANKS[1], sp.S.Zero, sp.S(3)),
    ):
        typical = leading(sums.limit_of(in_steps(function)), step, reference)
        reference.values[passed] = reference.value(typical.terms[0])
    count = summed_over_rows(sums, in_steps(Above(function - passed / k**typical.order)))
    with reference.between(relative_rank, sp.S.Zero, sp.S.One):
        levels = crossings(count.limit - relative_rank, passed, sp.S.Zero, sp.oo, reference)
    if len(levels) != 1:
        raise DerivationError("the order statistics of a made column have no limit; check its definition")
    there = {passed: levels[0]}
    noise = (
        (tidied(moved(source, there)), neat(weight.xreplace(there) / relative_rank))
        for source, weight in count.weights.items()
    )
    return MadeColumn(levels[0] * step**typical.order, gathered(noise))
