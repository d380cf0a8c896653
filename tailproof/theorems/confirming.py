"""Holding each derived law against differences of the estimator's own code, before anyone sees it."""

import math
from collections.abc import Mapping
from dataclasses import astuple, replace

import sympy as sp

from tailproof.derivations.errors import DerivationError
from tailproof.derivations.theorems.cases import Case
from tailproof.derivations.theorems.tails import second_order
from tailproof.theorems.differences import Measured, measure
from tailproof.theorems.populations import Population

ACCURACY = 0.01
_POINTS = 2  # for each sign of gamma
_ROWS_PER_K = 50
# k, and a(n/k) / U(n/k) where that must be near 0. The first setting leaves out next to nothing of a slowly converging
# integral, the second keeps the digits of a spacing, and the third is nearest to the limit for gamma <= 0.
_SETTINGS = ((1e12, 5e-4), (1e7, 5e-4), (1e9, 1e-5))
_SMALL_SECOND_ORDER = 1e-4  # for a law whose rate is sqrt(k) A(n/k)


def _measured(population: Population) -> Measured:
    """Return the law by differences, in the unit and at the rate of the derived one."""
    law = population.case.law
    base = _SMALL_SECOND_ORDER if law.rate_factor == second_order else 0.0
    found = measure(population.estimates, population.quantile, population.k, population.n, base)
    unit = population.value(law.unit)
    return Measured(found.limit / unit, found.variance * ((base or 1) / unit) ** 2, 0.0 if base else found.bias / unit)


def _error(found: Measured, derived: Measured) -> float:
    """Return the largest relative error. A limit or a bias of 0 is measured against the standard deviation."""
    floor = 0.2 * math.sqrt(abs(derived.variance))
    errors = [
        abs(first - second) / (abs(second) + slack or 1)
        for first, second, slack in zip(astuple(found), astuple(derived), (floor, 0, floor), strict=True)
    ]
    return math.inf if any(map(math.isnan, errors)) else max(errors)


def _population(
    definition: sp.Expr, case: Case, point: Mapping[sp.Symbol, float], k: float, nearness: float
) -> Population:
    return Population(definition, case, point, k, _ROWS_PER_K * k, nearness)


def derived(definition: sp.Expr, case: Case, point: Mapping[sp.Symbol, float], setting: int = 0) -> Measured:
    """Return the derived law's values, for the sample that the differences are taken on."""
    variance, bias = case.law.finite
    formulas = (case.law.limit / case.law.unit, variance, sp.S(bias or 0))
    return Measured(*map(_population(definition, case, point, *_SETTINGS[setting]).value, formulas))


def by_differences(definition: sp.Expr, case: Case, point: Mapping[sp.Symbol, float]) -> tuple[Measured, float]:
    """Return the law by differences, and its relative error. The error is NaN where the differences do not settle."""
    tried = []
    for number, setting in enumerate(_SETTINGS):
        found = _measured(_population(definition, case, point, *setting))
        tried.append((found, _error(found, derived(definition, case, point, number))))
        if tried[-1][1] < ACCURACY / 5:
            break
    best, error = min(tried, key=lambda pair: pair[1])
    is_settled = error < ACCURACY or all(_error(found, best) < ACCURACY for found, _ in tried)
    return best, error if is_settled else math.nan


def _confirms_shift(definition: sp.Expr, case: Case, point: Mapping[sp.Symbol, float]) -> bool:
    population = _population(definition, case, point, *_SETTINGS[1])
    rise = _measured(replace(population, nearness=2 * population.nearness)).limit - _measured(population).limit
    return math.isclose(
        rise / population.nearness, population.value(case.law.shift), rel_tol=5 * ACCURACY, abs_tol=1e-3
    )


def confirmed(definition: sp.Expr, case: Case) -> tuple[Case, float]:
    """Return the case, and the largest error that was seen. A law that the differences do not bear out is refused."""
    errors: list[float] = []
    for sign in case.signs:
        enough = len(errors) + _POINTS
        for point in case.points(sign):
            found, error = by_differences(definition, case, point)
            if error >= ACCURACY:
                at = ", ".join(f"{symbol} = {point[symbol]:g}" for symbol in sp.ordered(point))
                raise DerivationError(
                    f"differences of the estimator's own code do not confirm the derived law: at {at} they give the "
                    f"limit {found.limit:.4g} and the variance {found.variance:.4g}; its parts may cancel to first "
                    "order, or it may have a kink at its own limit"
                )
            if math.isnan(error):
                continue
            if case.law.shift is not None and not errors and not _confirms_shift(definition, case, point):
                case = replace(case, law=replace(case.law, shift=None))
            errors.append(error)
            if len(errors) == enough:
                break
    if not errors:
        raise DerivationError(
            "the derived law could not be confirmed, as differences of the estimator's own code do not settle at "
            "any point tried; give its parameters values, or simplify it"
        )
    return case, max(errors)
