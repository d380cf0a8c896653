"""A theorem as a method for eta, in the terms that the built-in methods have."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from tailproof.asymptotics.methods import Limits
from tailproof.asymptotics.models.base import Model
from tailproof.core.errors import InputError
from tailproof.core.types import Floats
from tailproof.derivations.algebra.conditions import as_text
from tailproof.derivations.symbols import alpha, rho
from tailproof.derivations.theorems import ranks
from tailproof.derivations.theorems.cases import Case, Problem
from tailproof.derivations.theorems.nodes import gamma
from tailproof.derivations.theorems.processes.tail_copula import dependence
from tailproof.derivations.theorems.restating import at_multiple, heavy_unit
from tailproof.derivations.theorems.tails import dutang_unit, relative_rank
from tailproof.theorems.derivation import Derivation, Point, derivation_of, on_arrays
from tailproof.theorems.estimates import values_on
from tailproof.theorems.samples import Observed, OutsideSample

_assumed_size = sp.Symbol("assumed", positive=True)  # -rho, as the estimator takes it and the data need not have it
_NEAR_AXIS = 1e-8


@lru_cache(maxsize=32)
def _for_eta(derivation: Derivation) -> Derivation:
    """Return the derivation that serves as a method, in which a known rho has become an assumed one."""
    definition = derivation.definition
    law = derivation.cases[0].law
    if derivation.definition.sample == "pairs" or derivation.domain == "weibull":
        raise InputError("a method for eta is a theorem for one column with a heavy tail, and this is not; use `fit`")
    if law.limit != gamma or law.rate_factor != 1 or 1 not in derivation.cases[0].signs:
        raise InputError(f"a method for eta must tend to gamma for gamma > 0, and this tends to {law.limit}; use `fit`")
    if others := [str(symbol) for symbol in definition.parameters if symbol not in (alpha, rho)]:
        raise InputError(f"the estimator holds {', '.join(others)}; give it a number, or call it alpha or rho")
    if not law.segments[-1].high.is_number:
        raise InputError("the estimator's lowest order statistic varies with its parameters; give them numbers")
    if rho not in definition.parameters:
        return derivation
    assuming = definition.expression.xreplace({rho: -_assumed_size})
    return derivation_of(replace(definition, expression=assuming), Problem(assuming), derivation.seconds)


def _influence(derivation: Derivation, point: Point) -> Floats:
    """Return the influence of one observation at `relative_rank`, which is 0 below the lowest order statistic."""
    found = np.zeros(np.broadcast_shapes(*map(np.shape, point.values())))
    for segment in reversed(derivation.cases[0].law.segments):
        is_within = point[relative_rank] <= on_arrays(segment.high, point)
        found = np.where(is_within, on_arrays(segment.influence, point), found)
    return found


@lru_cache(maxsize=32)
def limits_of(derivation: Derivation) -> Limits:
    """Return the law for m excesses, where m is the rank of the lowest order statistic that the estimator uses."""
    derivation = _for_eta(derivation)
    case = derivation.cases[0]
    reach = case.law.segments[-1].high

    def point(eta: Any, tuning: Any, assumed: Any, true: Any = -1.0) -> dict[sp.Symbol, Any]:
        values = np.broadcast_arrays(eta, tuning, np.negative(assumed), true)
        return dict(zip((gamma, alpha, _assumed_size, rho), values, strict=True))

    def variance(*at: Any) -> Floats:
        found = derivation.at(lambda case: case.law.variance * at_multiple("variance", reach), point(*at))
        return np.where(np.isnan(found), np.inf, found)

    def released_bias(case: Case) -> sp.Expr:
        return sp.S(case.law.bias) * heavy_unit(case) * at_multiple("bias", reach) * dutang_unit(gamma)

    def influence(log_excess: Any, eta: Any, *settings: Any) -> tuple[Floats]:
        where = float(reach) * np.exp(-np.clip(log_excess / eta, 1e-12, 700))
        return (float(reach) * _influence(derivation, {**point(eta, *settings), relative_rank: where}),)

    return Limits(
        variance=variance,
        covariance=lambda *at: (variance(*at),),
        bias=lambda *at: (derivation.at(released_bias, point(*at)),),
        influence=influence,
        uses_alpha=alpha in derivation.definition.parameters,
        uses_rho=_assumed_size in derivation.definition.parameters,
        validity=f"its law needs {as_text(case.conditions) or 'a finite variance'}, where gamma is eta",
    )


def estimate_eta(derivation: Derivation, log_excesses: Floats, tuning: float, assumed: float) -> float:
    """Return the estimate at the largest k for which the excesses and their threshold are enough, or NaN."""
    derivation = _for_eta(derivation)
    values = np.exp(np.r_[log_excesses, 0])[:, None]
    largest = int(len(log_excesses) / derivation.cases[0].reach({}))
    for k in range(largest, max(largest - 3, 0), -1):
        try:
            sample = Observed(values, k, len(values))
            return values_on(derivation, sample, {alpha: tuning, _assumed_size: -assumed}).item()
        except OutsideSample:
            continue
    return np.nan


def ranked_formula(derivation: Derivation) -> sp.Expr:
    """Return the variance on ranks at eta = 1, in the symbols of the joint tail."""
    _for_eta(derivation)
    case = derivation.cases[0]
    variance = case.shown("variance", case.law.variance)
    if not ranks.is_like_hill(case.law):
        whole = sp.Dummy()  # so that the variance is not multiplied out
        return ranks.in_draismas_symbols(whole).xreplace({whole: variance})
    first, second = ranks.shares
    share = ranks.in_draismas_symbols(sp.S.One).subs({**dict.fromkeys(ranks.overlaps, 1), second: 1 - first})
    product = sp.Dummy()
    return variance * sp.factor(sp.rem(share, first * (1 - first) - product, first)).xreplace({product: first * second})


@dataclass(frozen=True, eq=False)
class _OfModel:
    """A model's tail copula, by its numerical code."""

    model: Model

    def section(self, name: str, ratio: float) -> float:
        _, slopes = self.model._stdf_with_slopes([np.array(ratio), np.array(1.0)])
        if name == "R":  # rounding would leave nothing of a ratio near 0
            return float(ratio * (1 - slopes[0]) + (1 - slopes[1]) if ratio > _NEAR_AXIS else ratio * (1 - slopes[0]))
        return float(1 - slopes[name == "R_2"])


def ranked_variance(derivation: Derivation, model: Model, parameters: Point) -> float:
    """Return the variance on ranks under a model, or NaN where the law does not hold."""
    _for_eta(derivation)
    point = {rho: -1.0, **parameters, gamma: model.eta}
    variance = float(derivation.at(lambda case: case.law.variance, point))
    if model.eta < 1 or np.isnan(variance):
        return variance
    case = next(case for case in derivation.cases if case.holds_at(point))
    return ranks.variance_for_pairs(case.law, {**point, dependence: _OfModel(model)})
