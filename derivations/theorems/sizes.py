"""The sizes that a law must not depend on, and what it means where an estimator's error does."""

import math
from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from tailproof.derivations.algebra.floats import value_at
from tailproof.derivations.algebra.orders import Cancelled, Series, leading, log_of
from tailproof.derivations.algebra.powers import neat
from tailproof.derivations.algebra.reference import Reference
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.theorems.linear import Density, Linear, Slope, Source, Weights, gathered, step, within
from tailproof.derivations.theorems.tails import level, second_level, slowness, spread

distance = sp.Symbol("log_d", real=True)  # the log of the ratio by which an estimator extrapolates, such as k / (n p)
rows_per_k = sp.Dummy("rows_per_k", positive=True)
share_of_rows = sp.Dummy("share_of_rows", positive=True)  # k / n
TRIAL_SIZES = {
    **{level: 1.913, spread: 0.0731, slowness: 0.0731, distance: 1.371},
    **{step: 0.00317, rows_per_k: 7.31, share_of_rows: 1 / 7.31},
}
_SMALL = (spread, slowness, share_of_rows)
# The plainest value of each.
SIZES = {
    **dict.fromkeys((level, second_level, rows_per_k, *_SMALL), sp.S.One),
    **dict.fromkeys(map(log_of, (step, *_SMALL)), sp.S.Zero),
}
NO_NOISE = "the estimator has no noise of the order 1/sqrt(k), so its limit is not normal; check the definition"
_FAR = 1e-3  # of a size, where an estimator extrapolates
_HIGHEST_POWER_OF_LOG = 3


class Extrapolation(NamedTuple):
    """The error grows with the log of `factor` times `size` to the `power`, which is 1 or -1."""

    size: sp.Symbol
    factor: sp.Expr
    power: int
    is_relative: bool

    @property
    def ratio(self) -> sp.Expr:
        return self.factor * self.size**self.power

    @property
    def by_distance(self) -> dict[sp.Symbol, sp.Expr]:
        return {self.size: (sp.exp(distance) / self.factor) ** self.power}


def _is_noise(source: Source) -> bool:
    return not isinstance(source, sp.Symbol | Slope)


def depends(weights: Weights, symbol: sp.Symbol, reference: Reference) -> bool:
    for source, weight in weights.items():
        with within(source, reference):
            if reference.depends(weight, symbol):
                return True
    return False


def per_unit(weights: Weights, unit: sp.Expr) -> Weights:
    return {source: weight / unit for source, weight in weights.items()}


def leading_weights(weights: Weights, small: sp.Symbol, reference: Reference) -> tuple[Weights, sp.Expr]:
    """Return the weights of the order of the largest noise, and that order."""
    found: dict[Source, Series] = {}
    for source, weight in weights.items():
        with within(source, reference):
            found[source] = leading(weight, small, reference)
    noisy = [part.order for source, part in found.items() if part.terms and _is_noise(source)]
    if not noisy:
        raise Cancelled(NO_NOISE)
    order = min(noisy, key=reference.value)
    return gathered((source, part.coefficient(order)) for source, part in found.items()), order


def to_leading_order(linear: Linear, small: sp.Symbol, reference: Reference) -> tuple[Linear, Series, sp.Expr]:
    """Return what is left as a size tends to 0, with the series of the limit and the order of the noise."""
    weights, order = leading_weights(linear.weights, small, reference)
    limit = leading(linear.limit, small, reference, count=2)
    powers = ((limit.order + number, term) for number, term in enumerate(limit.terms))
    value = sp.Add(*(term * small**power for power, term in powers if reference.value(power - order) <= 0))
    return Linear(value, per_unit(weights, small**-order)), limit, order


def _constant_of_log(weights: Weights, logarithm: sp.Symbol, reference: Reference) -> sp.Expr | None:
    """Return c, if the weights are polynomials in the logarithm plus c."""
    for source in sorted(filter(_is_noise, weights), key=lambda each: not isinstance(each, Density)):
        derivatives = [weights[source]]
        with within(source, reference):
            while len(derivatives) <= _HIGHEST_POWER_OF_LOG + 1 and reference.depends(derivatives[-1], logarithm):
                derivatives.append(derivatives[-1].diff(logarithm))
        if len(derivatives) > _HIGHEST_POWER_OF_LOG + 1:
            return None
        if len(derivatives) > 1:
            return neat((derivatives[-2] / derivatives[-1]).xreplace({logarithm: sp.S.Zero}))
    return None


def _factor_of(constant: sp.Expr, partners: set[sp.Symbol]) -> sp.Expr:
    """Return the numbers and parameters whose logs stand in the constant as the log of the size stands beside it."""
    logarithm = sp.Dummy()
    own = (part for part in constant.atoms(sp.log) if part.free_symbols <= partners)
    powers = {part.args[0]: neat(constant.xreplace({part: logarithm}).diff(logarithm)) for part in own}
    return sp.Mul(*(base**-power for base, power in powers.items() if power.is_Rational))


def _extrapolation_in(
    size: sp.Symbol, linear: Linear, partners: set[sp.Symbol], reference: Reference
) -> Extrapolation | None:
    units = [unit for unit in (sp.S.One, linear.limit) if unit != 0]
    if not all(depends(per_unit(linear.weights, unit), size, reference) for unit in units):
        return None
    if math.isnan(value_at(linear.limit, reference.values | {size: _FAR})):
        return None
    for unit in units:
        with suppress(DerivationError), reference.trying():
            weights, order = leading_weights(per_unit(linear.weights, unit), size, reference)
            if order == 0 and (constant := _constant_of_log(weights, log_of(size), reference)) is not None:
                factor = _factor_of(constant, partners)
                # A chance or a level lies beyond the threshold. Without one, it is the size itself that grows.
                return Extrapolation(size, factor, 1 if factor == 1 else -1, unit != 1)
    return None


def extrapolation_of(linear: Linear, parameters: set[sp.Symbol], reference: Reference) -> Extrapolation | None:
    """Return how the estimator extrapolates, if it does. That is read from its noise, not from its text."""
    for size in (rows_per_k, level, spread, second_level):
        if size in linear.limit.free_symbols and (found := _extrapolation_in(size, linear, parameters, reference)):
            return found
    return None


def as_distance_grows(variance: sp.Expr, bias: sp.Expr, reference: Reference) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """Return the factor that slows the rate, and the leading variance and bias."""
    near, small = sp.Dummy(positive=True), sp.Dummy(positive=True)
    reference.values |= {near: 0.1, small: 0.1}

    def in_small(formula: sp.Expr) -> Series:
        if not formula.is_polynomial(distance):
            without_powers = leading(formula.xreplace({distance: -sp.log(near)}), near, reference)
            if reference.value(without_powers.order) < 0:
                raise DerivationError("the estimator's error grows with a power of its extrapolation; check it")
            formula = without_powers.coefficient(0).xreplace({log_of(near): -distance})
        return leading(formula.xreplace({distance: 1 / small}), small, reference)

    variances = in_small(variance)
    order = variances.order / 2
    return distance**order, neat(variances.terms[0]), neat(in_small(bias).coefficient(order))
