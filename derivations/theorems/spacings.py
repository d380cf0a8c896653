"""Summands that are not linear in a spacing.

A scaled spacing stays a standard exponential variable E as k grows, and neighbours are independent (Renyi 1953). So
such a summand has its mean for a limit. Its noise is that of its regression on E, which the order statistics share,
and that of a residual of its own.
"""

from collections.abc import Mapping

import sympy as sp

from tailproof.derivations.algebra.powers import in_powers, integral
from tailproof.derivations.algebra.reference import Reference
from tailproof.derivations.algebra.shared_parts import derivative, substituted
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.theorems.linear import At, Linear, spacing_chance, within

# For each jitter, the order statistic that it belongs to and the steps from there to its rank.
Jitters = Mapping[sp.Symbol, tuple[At, sp.Expr]]
_TRIAL_CHANCE = 0.3719


def is_linear(summand: sp.Expr, jitters: Jitters, reference: Reference) -> bool:
    return all(
        reference.is_zero(derivative(derivative(summand, first), second)) for first in jitters for second in jitters
    )


def averaged(summand: Linear, jitters: Jitters, index: sp.Symbol, reference: Reference) -> tuple[Linear, sp.Expr]:
    """Return the summand's mean over its one spacing, and its residual."""
    ordered = sorted(jitters, key=lambda jitter: reference.value(jitters[jitter][1]))
    (upper, upper_steps), (lower, lower_steps) = jitters[ordered[0]], jitters[ordered[-1]]
    if len(ordered) != 2 or upper != lower or lower_steps - upper_steps != 1 or upper != At(index):
        raise DerivationError(
            "a summand is not linear in the spacings, and that is covered only for the one spacing that follows the "
            "index; write it in X[n-i+1] and X[n-i]"
        )
    spacing = -sp.log(spacing_chance)
    reference.values[spacing_chance] = _TRIAL_CHANCE

    def of_chance(function: sp.Expr) -> sp.Expr:
        return in_powers(substituted(function, {ordered[0]: sp.S.Zero, ordered[1]: spacing}), spacing_chance, reference)

    def mean(function: sp.Expr) -> sp.Expr:
        return in_powers(integral(function, spacing_chance, sp.S.Zero, sp.S.One, reference), index, reference)

    value = of_chance(summand.limit)
    limit = mean(value)
    weights = {}
    for source, weight in summand.weights.items():
        with within(source, reference):
            weights[source] = mean(of_chance(weight))
    residual = value - limit - mean(value * (spacing - 1)) * (spacing - 1) if weights else sp.S.Zero
    return Linear(limit, weights), residual
