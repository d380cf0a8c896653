"""The limit, rate, variance and bias of a definition on one process, near one point. None is confirmed."""

import math
from dataclasses import dataclass, replace

import sympy as sp

from tailproof.derivations.algebra.conditions import Condition
from tailproof.derivations.algebra.orders import Cancelled, first_term, leading, log_of
from tailproof.derivations.algebra.powers import in_powers, neat
from tailproof.derivations.algebra.reference import BadPoint, Reference
from tailproof.derivations.errors import DerivationError, NoLaw
from tailproof.derivations.symbols import n, rho
from tailproof.derivations.theorems.linear import Linear, Source, Weights, gathered, moved, step, within
from tailproof.derivations.theorems.linearising import Lineariser
from tailproof.derivations.theorems.nodes import (
    INDICES,
    STATISTICS,
    Root,
    beta,
    gamma,
    in_steps,
    k,
    outermost,
    parameters_of,
)
from tailproof.derivations.theorems.processes.independent import Independent, InfluenceSegment
from tailproof.derivations.theorems.sizes import (
    NO_NOISE,
    SIZES,
    Extrapolation,
    as_distance_grows,
    depends,
    distance,
    extrapolation_of,
    leading_weights,
    per_unit,
    rows_per_k,
    share_of_rows,
    to_leading_order,
)
from tailproof.derivations.theorems.tails import level, relative_rank, second_order, slowness, spread

_IN_K_AND_N = {rows_per_k: n / k, share_of_rows: k / n, slowness: 1 / sp.log(n / k)}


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
    finite_variance: tuple[Condition, ...]  # where these fail, the variance is infinite

    @property
    def is_relative(self) -> bool:
        return self.unit == self.limit != 1


def knows_second_order(definition: sp.Expr) -> bool:
    """Whether beta is that of A(t) = gamma beta t^rho, and not a free parameter."""
    return {beta, rho, n} <= definition.free_symbols


def without_rounding(definition: sp.Expr) -> sp.Expr:
    """Rounding a multiple of k has no effect in the limit."""
    return in_steps(definition).replace(
        lambda part: isinstance(part, sp.floor | sp.ceiling) and part.has(k, n, *INDICES), lambda part: part.args[0]
    )


class _Derivation:
    def __init__(
        self,
        definition: sp.Expr,
        target: sp.Expr | None,
        process: Independent,
        reference: Reference,
        extrapolation: Extrapolation | None = None,
    ) -> None:
        self._definition = without_rounding(definition)
        self._target = target
        self._reference = reference
        self._extrapolation = extrapolation
        # Whichever size the estimator extrapolates from is written by the distance.
        by_distance = extrapolation.by_distance if extrapolation else {}
        self._process = process.with_values(by_distance)
        self._tail = self._process.tail
        rows = sp.exp(1 / slowness) if self._tail.small == slowness else rows_per_k.xreplace(by_distance)
        sizes = {n: rows / step}
        if knows_second_order(definition):
            sizes[beta] = second_order / (self._tail.index * rows**rho)
        self._lineariser = Lineariser(self._process.tails, reference, sizes)

    def _as_k_grows(self, linear: Linear) -> Linear:
        limit = leading(linear.limit, step, self._reference)
        if limit.coefficient(0).has(*self._lineariser.jitters):
            raise Cancelled("the estimator rests on single spacings, which stay random as k grows; average them")
        weights, order = leading_weights(linear.weights, step, self._reference)
        if order != 0 or self._reference.value(limit.order) < 0:
            lowest = min(order, limit.order, key=self._reference.value)
            raise Cancelled(
                f"the estimator or its error is of the order {k**-lowest}; check that each sum is divided by k, and "
                "leave out a factor sqrt(k)"
            )
        return Linear(limit.coefficient(0), weights)

    def _bias(self, weights: Weights) -> sp.Expr:
        return self._process.bias(weights, self._reference)

    def _with_biases(self) -> Linear:
        """Return the first order of a ratio whose limit is 0 / 0, in which the biases are all that is left."""
        given = {}
        for statistic in outermost(self._definition, STATISTICS):
            part = self._lineariser.statistic(statistic)
            bias = self._bias(self._lineariser.traced(part.weights))
            given[statistic] = Linear(part.limit + second_order * bias, part.weights)
        linear = self._as_k_grows(self._lineariser.whole(self._definition, given))
        weights, order = leading_weights(linear.weights, second_order, self._reference)
        limit = leading(linear.limit, second_order, self._reference)
        if order != -1 or self._reference.value(limit.order) < 0:
            raise Cancelled("the biases cancel too")
        return Linear(limit.coefficient(0), weights)

    def first_order(self) -> tuple[Linear, sp.Expr]:
        """Return the limit and the weights as k grows, and the factor of the rate."""
        try:
            return self._as_k_grows(self._lineariser.whole(self._definition)), sp.S.One
        except Cancelled as error:
            try:
                return self._with_biases(), second_order
            except Cancelled:
                raise NoLaw(str(error)) from None

    def _centre(self) -> tuple[sp.Expr, sp.Expr] | None:
        """Return the target's limit, and how far the second order moves it."""
        if self._target is None:
            return None
        self._lineariser.takes_any_rank = True
        linear = self._lineariser.whole(without_rounding(self._target).xreplace({gamma: self._tail.index}))
        weights = {}
        for source, weight in linear.weights.items():
            with within(source, self._reference):
                weights[source] = leading(weight, step, self._reference).coefficient(0)
        return first_term(linear.limit, step, self._reference), self._bias(weights)

    def _require_target(self, target: sp.Expr, limit: sp.Expr, unit: sp.Expr) -> None:
        gap = (sp.expand_log(target) - limit) / unit
        small = self._tail.small or share_of_rows
        found = leading(gap.xreplace({rows_per_k: 1 / share_of_rows}), small, self._reference)
        if found.terms and self._reference.value(found.order) <= 0:
            ours, theirs = (neat(each).xreplace({self._tail.index: gamma, **_IN_K_AND_N}) for each in (limit, target))
            raise NoLaw(f"the estimator tends to {ours}, and the target to {theirs}; check both")

    def _without(self, expression: sp.Expr, *symbols: sp.Symbol) -> sp.Expr:
        """Return the expression without those symbols that it only seems to depend on."""
        idle = [symbol for symbol in symbols if not self._reference.depends(expression, symbol)]
        return sp.S(expression.xreplace({symbol: SIZES.get(symbol, sp.S.Zero) for symbol in idle}))

    def _tidied(self, source: Source, weight: sp.Expr) -> tuple[Source, sp.Expr]:
        with within(source, self._reference):
            weight = self._without(weight.xreplace(SIZES), distance)
            return moved(source, SIZES), in_powers(weight, relative_rank, self._reference)

    def _unit_of(self, linear: Linear) -> sp.Expr | None:
        """Return what the error is divided by, so that its law is free of the threshold."""
        is_relative = self._extrapolation is not None and self._extrapolation.is_relative
        for unit in (sp.S.One, linear.limit, spread)[is_relative:]:
            if unit != 0 and not any(depends(per_unit(linear.weights, unit), size, self._reference) for size in SIZES):
                return unit
        return None

    def _as_rows_grow(self, linear: Linear) -> Linear:
        """Return what is left as k / n tends to 0. A power of it would be an extrapolation, which is not that limit."""
        parts = sp.Tuple(linear.limit, *linear.weights.values())
        if any(power.has(rows_per_k) and not power.exp.is_Integer for power in parts.atoms(sp.Pow, sp.exp)):
            if self._tail.small == spread:
                raise DerivationError("an estimator that extrapolates is derived only for gamma > 0; assume that")
            raise DerivationError(
                "the estimator's error grows with a power of k/n, and not its log; check its exponents"
            )
        limit, *weights = parts.xreplace({rows_per_k: 1 / share_of_rows})
        in_share = Linear(limit, dict(zip(linear.weights, weights, strict=True)))
        return to_leading_order(in_share, share_of_rows, self._reference)[0]

    def _in_tail(self, linear: Linear) -> tuple[Linear, sp.Expr | None]:
        """Return the leading terms in the tail's small size. Where that is a(n/k) / U(n/k), return the next one too."""
        small = self._tail.small
        if small is None or (small == spread and not depends(linear.weights, level, self._reference)):
            return linear, None
        if small == slowness:
            weights = {source: sp.expand_log(weight) for source, weight in linear.weights.items()}
            linear = Linear(sp.expand_log(linear.limit), weights)
        linear, limit, order = to_leading_order(linear, small, self._reference)
        is_known = small == spread and self._lineariser.is_smooth and order == 0
        return linear, limit.coefficient(1).xreplace({level: 1}) if is_known else None

    def _limit(self, limit: sp.Expr) -> sp.Expr:
        limit = neat(self._without(limit, distance, *SIZES))
        if self._reference.is_zero(limit - self._tail.index):
            return self._tail.index
        if limit.has(log_of(step)):
            raise NoLaw("the estimator grows like log k; write its weights in i/k")
        if math.isnan(self._reference.value(limit)):
            raise BadPoint("the estimator's limit is not a finite real number; check its signs and its sums")
        return limit

    def _statistics(self) -> dict[sp.Expr, sp.Expr]:
        """Return the leading term of each statistic that the estimator is a function of."""
        found = {}
        for statistic in outermost(self._definition, STATISTICS):
            limit = first_term(self._lineariser.statistic(statistic).limit, step, self._reference)
            found[statistic] = neat(limit).xreplace({step: 1 / k, log_of(step): -sp.log(k), **_IN_K_AND_N})
        return found

    def law(self, linear: Linear, rate_factor: sp.Expr) -> Law:
        reference = self._reference
        is_shift_free = self._tail.small == spread and not depends(linear.weights, level, reference)
        if centre := self._centre():
            linear = Linear(linear.limit, gathered([*linear.weights.items(), (second_order, -centre[1])]))
        linear, shift = self._in_tail(linear)
        if self._tail.small == spread and extrapolation_of(linear, set(), reference):
            raise NoLaw(
                "it extrapolates by a power law, which such a tail does not follow; use it where gamma is above 0"
            )
        if self._unit_of(linear) is None and depends(linear.weights, rows_per_k, reference):
            linear = self._as_rows_grow(linear)
        linear = replace(linear, limit=self._limit(linear.limit))
        if (unit := self._unit_of(linear)) is None:
            raise DerivationError(
                "the estimator's error depends on k or on the level of the threshold in a way that no rate removes; "
                "check that a change in the data's unit only rescales it"
            )
        if centre:
            self._require_target(centre[0], linear.limit, unit)
        weights = gathered(self._tidied(*term) for term in per_unit(linear.weights, unit).items())
        influence = self._process.influence(weights, reference)
        earlier = len(reference.convergence)
        variance = neat(self._without(self._process.covariance(influence, influence, reference), distance))
        finite_variance = tuple(reference.convergence[earlier:])
        if math.isnan(reference.value(variance)):
            raise BadPoint(
                "the variance diverges, so the estimator has no normal limit; let its terms grow more slowly"
            )
        if reference.is_zero(variance):
            raise NoLaw(NO_NOISE)
        bias = neat(self._without(self._bias(weights), distance)) if rate_factor == 1 else None
        finite = (variance, bias)
        if variance.has(distance):
            rate_factor, variance, bias = as_distance_grows(variance, sp.S(bias or 0), reference)
        return Law(
            limit=linear.limit.xreplace(_IN_K_AND_N),
            unit=unit.xreplace(_IN_K_AND_N),
            rate_factor=rate_factor,
            variance=variance,
            bias=bias,
            finite=finite,
            shift=shift and neat(shift),
            is_shift_free=is_shift_free,
            ratio=self._extrapolation.ratio.xreplace(_IN_K_AND_N) if self._extrapolation else sp.S.One,
            segments=influence.segments,
            weights=weights,
            statistics=self._statistics(),
            roots={root: sp.Tuple(*each).xreplace(_IN_K_AND_N).args for root, each in self._lineariser.roots.items()},
            finite_variance=finite_variance,
        )


def derive(definition: sp.Expr, target: sp.Expr | None, process: Independent, reference: Reference) -> Law:
    """Return the law near the reference point, in the tail's own symbol for gamma. It is centred at any target."""
    derivation = _Derivation(definition, target, process, reference)
    linear, rate_factor = derivation.first_order()
    if process.tail.small is None and (found := extrapolation_of(linear, {*parameters_of(definition)}, reference)):
        derivation = _Derivation(definition, target, process, reference, found)
        linear, rate_factor = derivation.first_order()
    return derivation.law(linear, rate_factor)
