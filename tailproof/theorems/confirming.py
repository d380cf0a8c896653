"""Holding each derived law against the estimator's own code, before anyone sees it."""

import math
from collections.abc import Mapping
from dataclasses import astuple, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from tailproof.derivations.algebra.floats import is_numerical, value_at
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import n, rho
from tailproof.derivations.theorems.cases import Case, Problem
from tailproof.derivations.theorems.laws import knows_second_order
from tailproof.derivations.theorems.linear import Residual
from tailproof.derivations.theorems.nodes import Total, gamma
from tailproof.derivations.theorems.processes.independent import InfluenceSegment
from tailproof.derivations.theorems.processes.pairs import Pairs
from tailproof.derivations.theorems.processes.tail_copula import UNREMARKABLE, dependence, joint_rho
from tailproof.derivations.theorems.tails import ANY, WEIBULL, level, relative_rank, second_order, spread
from tailproof.theorems.differences import Measured, measure
from tailproof.theorems.populations import Population
from tailproof.theorems.simulating import has_nested_sums, simulated

ACCURACY = 0.01
_POINTS = 2  # for each sign of gamma
_ROWS_PER_K = 50.0
_MANY_ROWS_PER_K = 2000
_ROWS_PER_K_OF_WEIBULL = 1e280  # its laws are neared only as 1 / log(n/k)
# k, and a(n/k) / U(n/k) where that must be near 0. The first setting leaves out next to nothing of a slowly converging
# integral, the second keeps the digits of a spacing, and the third is nearest to the limit for gamma <= 0.
_SETTINGS = ((1e12, 5e-4), (1e7, 5e-4), (1e9, 1e-5))
_SMALL_SECOND_ORDER = 1e-4  # for a law whose rate is sqrt(k) A(n/k)
_SIMULATED_KS = (300, 1500)  # the second is for a law that the first is too small for
_SIMULATED_RHO = -0.25  # so that the second order stays small far from the corner
_NEGATIVE_INDEX = -0.17
_STANDARD_ERRORS = 4
_FINITE_K = 0.04  # what is allowed beside them, since a simulated k is not infinite


class Finding(NamedTuple):
    """A law as the estimator's code has it, and as it was derived for the same sample.

    `error` is their largest relative gap, or NaN where the numerical route does not settle. It may be `allowed`.
    """

    found: Measured
    derived: Measured
    error: float
    allowed: float = ACCURACY


def _has_pole(segment: InfluenceSegment, point: Mapping[sp.Symbol, Any]) -> bool:
    """Whether the influence grows without bound towards the threshold, as for a negative power of the excess."""
    if is_numerical(segment.influence) or not segment.influence.free_symbols <= {relative_rank, *point}:
        return False
    end = value_at(segment.high, point)
    near, nearer = (value_at(segment.influence, {**point, relative_rank: end * (1 - gap)}) for gap in (1e-6, 1e-12))
    return abs(nearer) > 1.5 * abs(near) + 1e-3


def is_simulated(case: Case) -> bool:
    """Whether differences do not serve, since the estimator is not smooth enough in the order statistics."""
    if isinstance(case.process, Pairs) or any(isinstance(source, Residual) for source in case.law.weights):
        return True
    return _has_pole(case.law.segments[-1], case.point)


def _population(problem: Problem, case: Case, point: Mapping[sp.Symbol, Any], k: float, nearness: float) -> Population:
    # Where k / n is in the definition, and the law is its limit as that tends to 0, it must be near 0.
    has_share = problem.definition.xreplace({total: total.body for total in problem.definition.atoms(Total)}).has(n)
    needs_many = isinstance(case.process, Pairs) or has_share and not knows_second_order(problem.definition)
    rows = _MANY_ROWS_PER_K if needs_many and case.law.ratio == 1 else _ROWS_PER_K
    rows = _ROWS_PER_K_OF_WEIBULL if case.tail == WEIBULL else rows
    return Population(problem, case, point, k, rows * k, nearness)


def _derived(population: Population) -> Measured:
    law = population.case.law
    variance, bias = law.finite
    return Measured(*map(population.value, (law.limit / law.unit, variance, sp.S(bias or 0))))


def _in_unit(found: Measured, population: Population) -> Measured:
    unit = population.value(population.case.law.unit)
    return Measured(found.limit / unit, found.variance / unit**2, found.bias / unit)


def _measured(population: Population) -> Measured:
    """Return the law by differences, in the unit and at the rate of the derived one."""
    base = _SMALL_SECOND_ORDER if population.case.law.rate_factor == second_order else 0.0
    found = measure(population.estimates, population.quantile, population.k, population.n, base)
    bias = 0.0 if base else found.bias - population.target_slope()
    return _in_unit(Measured(found.limit, found.variance * (base or 1) ** 2, bias), population)


def _relative(gaps: Measured, derived: Measured) -> list[float]:
    """A limit or a bias of 0 is measured against the standard deviation."""
    floor = 0.2 * math.sqrt(abs(derived.variance))
    parts = zip(astuple(gaps), astuple(derived), (floor, 0, floor), strict=True)
    return [abs(gap) / (abs(value) + slack or 1) for gap, value, slack in parts]


def _errors(found: Measured, derived: Measured) -> list[float]:
    gaps = Measured(*(first - second for first, second in zip(astuple(found), astuple(derived), strict=True)))
    return [math.inf if math.isnan(error) else error for error in _relative(gaps, derived)]


def _by_differences(problem: Problem, case: Case, point: Mapping[sp.Symbol, Any]) -> Finding:
    tried = []
    for setting in _SETTINGS:
        population = _population(problem, case, point, *setting)
        found, derived = _measured(population), _derived(population)
        tried.append(Finding(found, derived, max(_errors(found, derived))))
        if tried[-1].error < ACCURACY / 2:
            break
    best = min(tried, key=lambda finding: finding.error)
    is_settled = best.error < ACCURACY or all(max(_errors(each.found, best.found)) < ACCURACY for each in tried)
    return best if is_settled else best._replace(error=math.nan)


def _by_simulation(problem: Problem, case: Case, point: Mapping[sp.Symbol, Any]) -> Finding:
    nothing = Measured(math.nan, math.nan, math.nan)
    finding = Finding(nothing, nothing, math.nan)
    if case.law.rate_factor == second_order:
        return finding
    for seed, k in enumerate(_SIMULATED_KS):
        population = _population(
            problem, case, point, k // (4 if has_nested_sums(problem.definition) else 1), _SETTINGS[0][1]
        )
        if (both := simulated(population, seed)) is None:
            continue
        found, noise = (_in_unit(each, population) for each in both)
        found = replace(found, bias=found.bias - population.target_slope() / population.value(case.law.unit))
        derived = _derived(population)
        allowed = [_STANDARD_ERRORS * each + _FINITE_K for each in _relative(noise, derived)]
        errors = _errors(found, derived)
        is_within = all(error < most for error, most in zip(errors, allowed, strict=True))
        finding = Finding(found, derived, errors[1] if is_within else math.inf, allowed[1])
        if is_within:
            break
    return finding


@lru_cache(maxsize=512)
def _finding(problem: Problem, case: Case, *point: tuple[sp.Symbol, Any]) -> Finding:
    return (_by_simulation if is_simulated(case) else _by_differences)(problem, case, dict(point))


def finding_at(problem: Problem, case: Case, point: Mapping[sp.Symbol, Any]) -> Finding:
    """Return what the estimator's code gives. A simulation is run once, at a point of its own and for a general R."""
    if is_simulated(case):
        sign = case.signs[0]
        mildest = min(list(case.points(sign))[:2], key=lambda each: abs(each[gamma]), default=dict(point))
        own = {rho: _SIMULATED_RHO, joint_rho: _SIMULATED_RHO, dependence: UNREMARKABLE}
        general = mildest | {symbol: value for symbol, value in own.items() if symbol in mildest}
        point = general if case.holds_at(general) else mildest
    return _finding(problem, case, *sorted(point.items(), key=lambda item: item[0].name))


def is_consistent_below_zero(problem: Problem, case: Case) -> bool:
    """Whether the estimator's code keeps the limit that it has for a heavy tail, where gamma is negative."""
    roots = {root: sp.Tuple(*limits).xreplace({level: spread / gamma}).args for root, limits in case.law.roots.items()}
    light = replace(case, process=replace(case.process, tail=ANY), law=replace(case.law, roots=roots))
    population = _population(problem, light, {**case.point, gamma: _NEGATIVE_INDEX}, *_SETTINGS[1])
    value = population.estimates(population.ideal(np.zeros(1)), np.zeros(1)).item()
    return math.isclose(value, population.value(case.law.limit), rel_tol=5 * ACCURACY)


def _confirms_shift(problem: Problem, case: Case, point: Mapping[sp.Symbol, float]) -> bool:
    population = _population(problem, case, point, *_SETTINGS[1])
    rise = _measured(replace(population, nearness=2 * population.nearness)).limit - _measured(population).limit
    return math.isclose(
        rise / population.nearness, population.value(case.law.shift), rel_tol=5 * ACCURACY, abs_tol=1e-3
    )


def confirmed(problem: Problem, case: Case) -> tuple[Case, Finding]:
    """Return the case, and the finding with the largest error. A law that the code does not bear out is refused."""
    route = "simulations" if is_simulated(case) else "differences"
    findings: list[Finding] = []
    for sign in case.signs:
        enough = len(findings) + _POINTS
        for point in case.points(sign):
            finding = finding_at(problem, case, point)
            if finding.error >= finding.allowed:
                found, derived = (", ".join(f"{value:.4g}" for value in astuple(each)) for each in finding[:2])
                raise DerivationError(
                    f"{route} of the estimator's own code do not confirm the derived law: for the limit, variance and "
                    f"bias {derived} they give {found}; its parts may cancel to first order, or it may have a kink at "
                    "its own limit"
                )
            if math.isnan(finding.error):
                continue
            findings.append(finding)
            if len(findings) == enough:
                break
    if not findings:
        raise DerivationError(
            f"the derived law could not be confirmed, as {route} of the estimator's own code do not settle at "
            "any point tried; give its parameters values, or simplify it"
        )
    if case.law.shift is not None and (is_simulated(case) or not _confirms_shift(problem, case, next(case.points(-1)))):
        case = replace(case, law=replace(case.law, shift=None))
    return case, max(findings, key=lambda finding: finding.error)
