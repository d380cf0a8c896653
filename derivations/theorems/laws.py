"""The limit law of a definition under one tail: its limit, rate, variance, bias and conditions. None is confirmed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import sympy as sp

from tailproof.derivations.algebra.conditions import Condition
from tailproof.derivations.algebra.floats import is_numerical
from tailproof.derivations.algebra.orders import Cancelled, Series, first_term, leading, log_of
from tailproof.derivations.algebra.powers import in_powers, integral, neat
from tailproof.derivations.algebra.reference import BadPoint, Reference
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import n, rho
from tailproof.derivations.theorems.linear import At, Linear, Over, Slope, Source, Weights, gathered, moved, within
from tailproof.derivations.theorems.linearising import Lineariser, step
from tailproof.derivations.theorems.nodes import (
    INDICES,
    STATISTICS,
    Order,
    Root,
    Total,
    beta,
    in_steps,
    k,
    outermost,
    parameters_of,
)
from tailproof.derivations.theorems.tails import Tail, level, relative_rank, second_order, spread

distance = sp.Symbol("log_d", real=True)  # the log of the ratio by which an estimator extrapolates, such as k / (n p)
_TRIAL_PARAMETERS = (0.6137, 1.7319, 0.2371, 2.6173)
_ROWS_PER_K = sp.Dummy("rows_per_k", positive=True)
_TRIAL_SIZES = {
    **{rho: -0.7131, second_order: 0.0137, distance: 1.371},
    **{level: 1.913, spread: 0.0731, step: 0.00317, _ROWS_PER_K: 7.31},
}
# What a law must not depend on, and the plainest value of each.
_SIZES = {**dict.fromkeys((level, spread, _ROWS_PER_K), sp.S.One), log_of(step): sp.S.Zero, log_of(spread): sp.S.Zero}
_NO_NOISE = "the estimator has no noise of the order 1/sqrt(k), so its limit is not normal; check the definition"


@dataclass(frozen=True)
class InfluenceSegment:
    """The influence of one observation, as a function of its place between two ends."""

    low: sp.Expr
    high: sp.Expr
    influence: sp.Expr


@dataclass(frozen=True)
class Law:
    """sqrt(k) `rate_factor` (estimate - limit) / `unit` tends to a normal law with the mean lambda `bias`.

    `finite` holds the variance and bias before the `distance` grows, and `shift` is the bias per unit of
    a(n/k) / U(n/k). The bias is None where the rate is sqrt(k) A(n/k), as it then needs a third order.
    """

    limit: sp.Expr
    unit: sp.Expr
    rate_factor: sp.Expr
    variance: sp.Expr
    bias: sp.Expr | None
    finite: tuple[sp.Expr, sp.Expr | None]
    shift: sp.Expr | None
    is_shift_free: bool
    ratio: sp.Expr  # in k and n or in the level, whose log is the distance
    segments: tuple[InfluenceSegment, ...]
    weights: Weights
    statistics: dict[sp.Expr, sp.Expr]
    roots: dict[Root, tuple[sp.Expr, ...]]
    conditions: tuple[Condition, ...]
    point: dict[sp.Symbol, float]  # one at which the law holds

    @property
    def is_relative(self) -> bool:
        return self.unit == self.limit != 1


def knows_second_order(definition: sp.Expr) -> bool:
    """Whether beta is that of A(t) = gamma beta t^rho, and not a free parameter."""
    return {beta, rho, n} <= definition.free_symbols


def _smooth(definition: sp.Expr) -> sp.Expr:
    """Rounding a multiple of k has no effect in the limit."""
    return in_steps(definition).replace(
        lambda part: isinstance(part, sp.floor | sp.ceiling) and part.has(k, *INDICES), lambda part: part.args[0]
    )


def _extrapolation(definition: sp.Expr) -> sp.Expr:
    """Return the ratio that the definition raises to a power or takes the log of, such as k / (n p), or else 1.

    It may also be that of a fixed value to the threshold, in the estimate of a small probability.
    """
    large = sp.Dummy(positive=True)
    for part in sp.ordered(definition.atoms(sp.Pow, sp.log)):
        ratio = part.args[0]
        if ratio.has(*INDICES, Total, Root) or (part.is_Pow and part.exp.is_Integer):
            continue
        if ratio.has(k) and ratio.has(n) and ratio.is_rational_function(k, n) and not ratio.has(Order):
            limit = sp.limit(ratio.xreplace({k: k * large, n: n * large}), large, sp.oo)
            if not (limit * n / k).has(k, n):
                return limit
        of_level = ratio.xreplace(dict.fromkeys(ratio.atoms(Order), level))
        if part.is_Pow and part.exp.has(Order) and of_level.as_independent(level, k, n)[1] in (level, 1 / level):
            return of_level
    return sp.S.One


class _Derivation:
    def __init__(self, definition: sp.Expr, tail: Tail, reference: Reference) -> None:
        self._definition = _smooth(definition)
        self._reference = reference
        self._ratio = _extrapolation(definition)
        # Whichever size the ratio holds is written by the distance.
        rows = self._ratio * n / k * sp.exp(-distance) if self._ratio.has(n) else _ROWS_PER_K
        factor, power = self._ratio.as_coeff_exponent(level)
        self._tail = tail.at_level((sp.exp(distance) / factor) ** power) if power else tail
        sizes = {n: rows / step}
        if knows_second_order(definition):
            sizes[beta] = second_order / (tail.index * rows**rho)
        self._lineariser = Lineariser(self._tail, reference, sizes)

    def _leading(self, linear: Linear, small: sp.Symbol) -> tuple[Series, Weights, sp.Expr]:
        """Return the limit's series, and the leading weights with their order."""
        found = {}
        for source, weight in linear.weights.items():
            with within(source, self._reference):
                found[source] = leading(weight, small, self._reference)
        noisy = [part.order for source, part in found.items() if part.terms and isinstance(source, At | Over)]
        if not noisy:
            raise Cancelled(_NO_NOISE)
        order = min(noisy, key=self._reference.value)
        weights = gathered((source, part.coefficient(order)) for source, part in found.items())
        return leading(linear.limit, small, self._reference), weights, order

    def _as_k_grows(self, linear: Linear) -> Linear:
        value = leading(linear.limit, step, self._reference).coefficient(0)
        if value.has(*self._lineariser.jitters):
            raise Cancelled("the estimator rests on single spacings, which stay random as k grows; average them")
        limit, weights, order = self._leading(linear, step)
        if order != 0 or self._reference.value(limit.order) < 0:
            lowest = min(order, limit.order, key=self._reference.value)
            raise Cancelled(
                f"the estimator or its error is of the order {k**-lowest}; check that each sum is divided by k"
            )
        return Linear(value, weights)

    def _with_biases(self) -> Linear:
        """Return the first order of a ratio whose limit is 0 / 0, in which the biases are all that is left."""
        given = {}
        for statistic in outermost(self._definition, STATISTICS):
            part = self._lineariser.statistic(statistic)
            weights = {source: weight for source, weight in part.weights.items() if not isinstance(source, Slope)}
            given[statistic] = Linear(part.limit + second_order * self._bias(weights), part.weights)
        limit, weights, order = self._leading(
            self._as_k_grows(self._lineariser.of(self._definition, given)), second_order
        )
        if order != -1 or self._reference.value(limit.order) < 0:
            raise Cancelled("the biases cancel too")
        return Linear(limit.coefficient(0), weights)

    def _depends(self, weights: Weights, symbol: sp.Symbol) -> bool:
        for source, weight in weights.items():
            with within(source, self._reference):
                if self._reference.depends(weight, symbol):
                    return True
        return False

    def _bias(self, weights: Weights) -> sp.Expr:
        bias = weights.get(second_order, sp.S.Zero)
        for source, weight in weights.items():
            if isinstance(source, At):
                bias += weight * self._tail.drift.xreplace({relative_rank: source.where})
            elif isinstance(source, Over):
                bias += integral(weight * self._tail.drift, relative_rank, source.low, source.high, self._reference)
        return bias

    def _segments(self, weights: Weights) -> Iterator[InfluenceSegment]:
        """An observation at some place raises every order statistic below it: W(t) counts those above t."""
        reference = self._reference
        atoms = {source.where: weight for source, weight in weights.items() if isinstance(source, At)}
        densities = {source: weight for source, weight in weights.items() if isinstance(source, Over)}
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
                        parts.append(integral(density, deeper, start, source.high, reference))
                yield InfluenceSegment(low, high, in_powers(sp.Add(*parts), relative_rank, reference))

    def _without(self, expression: sp.Expr, *symbols: sp.Symbol) -> sp.Expr:
        """Return the expression without those symbols that it only seems to depend on."""
        idle = [symbol for symbol in symbols if not self._reference.depends(expression, symbol)]
        return expression.xreplace({symbol: _SIZES.get(symbol, sp.S.Zero) for symbol in idle})

    def _tidied(self, source: Source, weight: sp.Expr) -> tuple[Source, sp.Expr]:
        with within(source, self._reference):
            weight = self._without(weight.xreplace(_SIZES), distance)
            return moved(source, _SIZES), in_powers(weight, relative_rank, self._reference)

    def _in_unit(self, linear: Linear) -> tuple[sp.Expr, Weights]:
        """Return what the error is divided by, so that its law is free of the threshold, and its weights then."""
        for unit in (sp.S.One, linear.limit, spread):
            weights = {source: weight / unit for source, weight in linear.weights.items()}
            if unit != 0 and not any(self._depends(weights, size) for size in _SIZES):
                return unit, gathered(self._tidied(*term) for term in weights.items())
        raise DerivationError(
            "the estimator's error depends on k or on the level of the threshold in a way that no rate removes; "
            "check that a change in the data's unit only rescales it"
        )

    def _far_below_the_level(self, linear: Linear) -> tuple[Linear, sp.Expr | None]:
        """Return the leading terms as a(n/k) / U(n/k) tends to 0, as it does for gamma <= 0, and the next one."""
        _, weights, order = self._leading(linear, spread)
        limit = leading(linear.limit, spread, self._reference, count=2)
        value = sp.Add(
            *(term * spread**power for i, term in enumerate(limit.terms) if (power := limit.order + i) <= order)
        )
        is_known = self._lineariser.is_smooth and order == 0
        shift = limit.coefficient(1).xreplace({level: 1}) if is_known else None
        return Linear(value, {source: weight * spread**order for source, weight in weights.items()}), shift

    def _as_distance_grows(self, variance: sp.Expr, bias: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
        """Return the factor that slows the rate, and the leading variance and bias."""
        if self._tail.has_own_scale or not variance.is_polynomial(distance):
            raise DerivationError('an estimator that extrapolates is derived only as a power law; use domain="heavy"')
        small = sp.Dummy(positive=True)
        self._reference.values[small] = 0.1
        variances, biases = (
            leading(part.xreplace({distance: 1 / small}), small, self._reference) for part in (variance, bias)
        )
        order = variances.order / 2
        return distance**order, neat(variances.terms[0]), neat(biases.coefficient(order))

    def _first_order(self) -> tuple[Linear, sp.Expr]:
        try:
            return self._as_k_grows(self._lineariser.of(self._definition)), sp.S.One
        except Cancelled as error:
            try:
                return self._with_biases(), second_order
            except Cancelled:
                raise DerivationError(str(error)) from None

    def _statistics(self) -> dict[sp.Expr, sp.Expr]:
        """Return the leading term of each statistic that the estimator is a function of."""
        found = {}
        for statistic in outermost(self._definition, STATISTICS):
            limit = first_term(self._lineariser.statistic(statistic).limit, step, self._reference)
            found[statistic] = neat(limit).xreplace({step: 1 / k, _ROWS_PER_K: n / k, log_of(step): -sp.log(k)})
        return found

    def law(self) -> Law:
        reference = self._reference
        linear, rate_factor = self._first_order()
        is_shift_free = self._tail.has_own_scale and not self._depends(linear.weights, level)
        shift = None
        if self._tail.has_own_scale and not is_shift_free:
            linear, shift = self._far_below_the_level(linear)
        limit = neat(self._without(linear.limit, distance, *_SIZES))
        if is_numerical(limit) and reference.is_zero(limit - self._tail.index):
            limit = self._tail.index
        if limit.has(log_of(step)):
            raise DerivationError("the estimator grows like log k; write its weights in i/k")
        if math.isnan(reference.value(limit)):
            raise BadPoint("the estimator's limit is not a finite real number; check its signs and its sums")
        unit, weights = self._in_unit(replace(linear, limit=limit))
        segments = tuple(self._segments(weights))
        squares = (integral(part.influence**2, relative_rank, part.low, part.high, reference) for part in segments)
        variance = neat(self._without(sp.Add(*squares), distance))
        if math.isnan(reference.value(variance)):
            raise BadPoint(
                "the variance diverges, so the estimator has no normal limit; let its terms grow more slowly"
            )
        if reference.is_zero(variance):
            raise DerivationError(_NO_NOISE)
        bias = neat(self._without(self._bias(weights), distance)) if rate_factor == 1 else None
        finite = (variance, bias)
        if variance.has(distance):
            rate_factor, variance, bias = self._as_distance_grows(variance, sp.S(bias or 0))
        known = {self._tail.index, *parameters_of(self._definition), rho}
        return Law(
            limit=limit.xreplace({_ROWS_PER_K: n / k}),
            unit=unit.xreplace({_ROWS_PER_K: n / k}),
            rate_factor=rate_factor,
            variance=variance,
            bias=bias,
            finite=finite,
            shift=shift and neat(shift),
            is_shift_free=is_shift_free,
            ratio=self._ratio,
            segments=segments,
            weights=weights,
            statistics=self._statistics(),
            roots=self._lineariser.roots,
            conditions=tuple(
                condition
                for condition in sp.ordered(reference.conditions)
                if condition.free_symbols <= known and not is_numerical(condition)
            ),
            point={symbol: reference.values[symbol] for symbol in known},
        )


def derive(definition: sp.Expr, tail: Tail, wants_closed_forms: bool = True) -> Law:
    """Return the law, in the tail's own symbol for gamma. A point at which it does not exist is passed over."""
    parameters = [symbol for symbol in parameters_of(definition) if symbol != rho]
    failures = []
    for turn in range(len(_TRIAL_PARAMETERS) if parameters else 1):
        for index in tail.trial_indices:
            sizes = _TRIAL_PARAMETERS[turn:] + _TRIAL_PARAMETERS[:turn]
            values = {symbol: sizes[i % len(sizes)] * (1 + i / 97) for i, symbol in enumerate(parameters)}
            reference = Reference({**values, **_TRIAL_SIZES, tail.index: index}, wants_closed_forms)
            try:
                return _Derivation(definition, tail, reference).law()
            except BadPoint as error:
                failures.append(error)
    raise DerivationError(str(failures[0]))
