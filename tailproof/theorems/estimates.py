"""A theorem's estimates on samples of data, with the standard errors that its law gives."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from tailproof.core.types import Floats, Values
from tailproof.derivations.symbols import n, rho
from tailproof.derivations.text.readings import parse_definition
from tailproof.derivations.theorems.catalogue import CATALOGUE, WEIBULL_COEFFICIENT
from tailproof.derivations.theorems.laws import Law
from tailproof.derivations.theorems.nodes import Root, gamma, k
from tailproof.derivations.theorems.processes.tail_copula import dependence
from tailproof.derivations.theorems.sizes import distance
from tailproof.derivations.theorems.tails import ANY, level, second_index, second_level, second_order, spread
from tailproof.estimators.inference.intervals import ConfidenceInterval, wald
from tailproof.theorems.derivation import Derivation, on_arrays
from tailproof.theorems.evaluating import evaluate
from tailproof.theorems.samples import Observed, ObservedPairs
from tailproof.theorems.spectral import Spectral

_PILOTS = {"heavy": CATALOGUE["hill"].definition, "all": CATALOGUE["pwm"].definition, "weibull": WEIBULL_COEFFICIENT}
_ANY_RHO = -1.0  # where a formula holds rho only through its conditions
_ANY_INDEX = 1.0  # for a margin that the law does not depend on


@cache
def _pilot(domain: str) -> sp.Expr:
    return parse_definition(_PILOTS[domain], {}).expression


@dataclass(frozen=True)
class Estimates:
    """For each sample: the estimate, its standard error, and the gamma at which the law gave that."""

    value: Floats
    standard_error: Floats
    gamma: Floats

    @classmethod
    def joined(cls, parts: Iterable["Estimates"]) -> "Estimates":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def _tail_at(index: Floats, sample: Observed, domain: str) -> dict[sp.Symbol, Floats]:
    """Return a rough tail with this gamma, through the threshold and the median excess."""
    threshold, median = (sample.order(np.array([share * sample.k + 1])) for share in (1, 0.5))
    rise = on_arrays(ANY.at(sp.S.Half), {gamma: index, level: 0.0, spread: 1.0})
    return {
        gamma: index,
        level: threshold,
        spread: index * threshold if domain == "heavy" else (median - threshold) / rise,
    }


def _pilot_on(sample: Observed, domain: str) -> Floats:
    return evaluate(_pilot(domain), sample, {}, lambda root: [])


def _point(sample: Observed, parameters: Mapping[sp.Symbol, float]) -> dict[sp.Symbol, Any]:
    """Return what a law may depend on, besides the first column's tail. Pairs give their own tail copula."""
    point: dict[sp.Symbol, Any] = {rho: _ANY_RHO, **parameters, k: sample.k, n: sample.n}
    if isinstance(sample, ObservedPairs):
        by_sample = zip(*(np.where(ranks < sample.n, ranks, np.inf).T for ranks in sample.ranks), strict=True)
        point[dependence] = np.array(
            [Spectral.of_ranks(first, second, sample.k) for first, second in by_sample], dtype=object
        )
        point[second_index] = _pilot_on(sample.second, "heavy")
        point[second_level] = sample.second.order(np.array([sample.k + 1]))
    return point


def law_for(derivation: Derivation, parameters: Mapping[sp.Symbol, float]) -> Law:
    return (derivation.case_for(parameters) or derivation.cases[0]).law


def values_on(derivation: Derivation, sample: Observed, parameters: Mapping[sp.Symbol, float]) -> Floats:
    """Return the estimates, or NaN. A root is looked for from a pilot estimate of gamma, and then from others."""

    def starts(root: Root) -> list[list[Floats]]:
        pilot = _pilot_on(sample, derivation.domain)
        point = _point(sample, parameters)
        tails = (_tail_at(index, sample, derivation.domain) for index in (pilot, pilot / 2, np.abs(pilot) + 0.2))
        limits = law_for(derivation, parameters).roots[root]
        return [[on_arrays(limit, point | tail) for limit in limits] for tail in tails]

    found = evaluate(derivation.definition.expression, sample, parameters, starts)
    return np.where(np.isfinite(found), found, np.nan) + np.zeros(sample.values.shape[1])


def estimates_on(derivation: Derivation, sample: Observed, parameters: Mapping[sp.Symbol, float]) -> Estimates:
    """The standard error is infinite where the law does not hold at the estimated gamma, or has the rate of A(n/k)."""
    value = values_on(derivation, sample, parameters)
    law = law_for(derivation, parameters)
    index = _pilot_on(sample, derivation.domain)
    if law.limit == gamma:
        index = np.where((value > 0) | (derivation.domain == "all"), value, index)
    is_free_of_gamma = isinstance(sample, ObservedPairs) and not law.finite[0].has(gamma)
    with np.errstate(all="ignore"):
        tail = _tail_at(np.full(index.shape, _ANY_INDEX) if is_free_of_gamma else index, sample, derivation.domain)
        point = _point(sample, parameters) | tail
        point[distance] = np.log(on_arrays(law.ratio, point))
        variance = derivation.at(lambda case: case.law.finite[0], point)
        unit = np.abs(value if law.is_relative else derivation.at(lambda case: case.law.unit, point))
        error = unit * np.sqrt(variance / sample.k)
    is_known = np.isfinite(error) & (law.rate_factor != second_order)
    return Estimates(value, np.where(np.isnan(value), np.nan, np.where(is_known, error, np.inf)), index)


def interval_of(is_relative: bool, value: Values, error: Values, level: float) -> ConfidenceInterval[Floats]:
    """Return the normal interval, which for a relative error is taken on the log scale."""
    with np.errstate(invalid="ignore"):
        interval = wald(
            np.abs(value) if is_relative else value, error, level, "theorem", is_relative & (np.asarray(value) != 0)
        )
        is_turned = is_relative & (np.asarray(value) < 0)
    return replace(
        interval,
        low=np.where(is_turned, -interval.high, interval.low),
        high=np.where(is_turned, -interval.low, interval.high),
    )
