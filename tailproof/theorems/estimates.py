"""A theorem's estimates on samples of data, with the standard errors that its law gives."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
import sympy as sp

from tailproof.core.types import Floats, Values
from tailproof.derivations.symbols import n, rho
from tailproof.derivations.text.definitions import parse_definition
from tailproof.derivations.theorems.catalogue import CATALOGUE
from tailproof.derivations.theorems.laws import distance
from tailproof.derivations.theorems.nodes import Root, gamma, k
from tailproof.derivations.theorems.tails import ANY, level, second_order, spread
from tailproof.estimators.inference.intervals import ConfidenceInterval, wald
from tailproof.theorems.derivation import Derivation, on_arrays
from tailproof.theorems.evaluating import evaluate
from tailproof.theorems.samples import Observed

_PILOTS = {"heavy": "hill", "all": "pwm"}
_ANY_RHO = -1.0  # where a formula holds rho only through its conditions


@cache
def _pilot(domain: str) -> sp.Expr:
    return parse_definition(CATALOGUE[_PILOTS[domain]].definition, {}).expression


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


def values_on(derivation: Derivation, sample: Observed, parameters: Mapping[sp.Symbol, float]) -> Floats:
    """Return the estimates, or NaN. A root is looked for from a pilot estimate of gamma, and then from others."""

    def starts(root: Root) -> list[list[Floats]]:
        pilot = evaluate(_pilot(derivation.domain), sample, {}, starts)
        tails = (_tail_at(index, sample, derivation.domain) for index in (pilot, pilot / 2, np.abs(pilot) + 0.2))
        limits = derivation.cases[0].law.roots[root]
        return [[on_arrays(limit, {**parameters, **tail}) for limit in limits] for tail in tails]

    found = evaluate(derivation.definition.expression, sample, parameters, starts)
    return np.where(np.isfinite(found), found, np.nan) + np.zeros(sample.values.shape[1])


def estimates_on(derivation: Derivation, sample: Observed, parameters: Mapping[sp.Symbol, float]) -> Estimates:
    """The standard error is infinite where the law does not hold at the estimated gamma, or has the rate of A(n/k)."""
    value = values_on(derivation, sample, parameters)
    law = derivation.cases[0].law
    index = evaluate(_pilot(derivation.domain), sample, {}, lambda root: [])
    if law.limit == gamma:
        index = np.where((value > 0) | (derivation.domain == "all"), value, index)
    with np.errstate(all="ignore"):
        point = {rho: _ANY_RHO, **parameters, k: sample.k, n: sample.n, **_tail_at(index, sample, derivation.domain)}
        point[distance] = np.log(on_arrays(law.ratio, point))
        variance = derivation.at(lambda case: case.law.finite[0], point)
        unit = np.abs(value if law.is_relative else on_arrays(law.unit, point))
        error = unit * np.sqrt(variance / sample.k)
    is_known = np.isfinite(error) & (law.rate_factor != second_order)
    return Estimates(value, np.where(np.isnan(value), np.nan, np.where(is_known, error, np.inf)), index)


def interval_of(is_relative: bool, value: Values, error: Values, level: float) -> ConfidenceInterval[Floats]:
    """Return the normal interval, which for a relative error is taken on the log scale."""
    with np.errstate(invalid="ignore"):
        return wald(value, error, level, "theorem", is_relative & (np.asarray(value) > 0))
