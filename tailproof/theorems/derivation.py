"""From one reading of a definition to its confirmed laws, within the time allowed."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp

from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.precision import exclusive
from tailproof.core.types import Floats
from tailproof.derivations.algebra.conditions import as_text
from tailproof.derivations.algebra.deadline import SECONDS, OutOfTime, finish_within, within
from tailproof.derivations.algebra.expressions import exact_number
from tailproof.derivations.algebra.floats import is_numerical, value_at
from tailproof.derivations.algebra.removable import continuous
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.models.copulas import student_cdf
from tailproof.derivations.symbols import n, rho
from tailproof.derivations.text.readings import Definition
from tailproof.derivations.theorems.cases import Case, Domain, Gap, Problem, Search
from tailproof.derivations.theorems.laws import knows_second_order
from tailproof.derivations.theorems.nodes import beta, gamma, k
from tailproof.derivations.theorems.processes.tail_copula import dependence
from tailproof.derivations.theorems.ranges import holds
from tailproof.lambdifying import lambdified
from tailproof.theorems.confirming import Finding, confirmed

Point = Mapping[sp.Symbol, Any]  # numbers, or arrays that broadcast


@dataclass(frozen=True, eq=False)
class Derivation:
    """A definition with its laws, and the `gaps` between them. `finding` is the numerical route's worst.

    `others` are the other readings of the same text.
    """

    definition: Definition
    problem: Problem
    cases: tuple[Case, ...]
    gaps: tuple[Gap, ...]
    finding: Finding
    notes: tuple[str, ...]
    seconds: float
    others: tuple[tuple[Definition, Problem], ...] = ()

    @property
    def domain(self) -> Domain:
        return self.problem.domain

    @property
    def is_numerical(self) -> bool:
        return any(is_numerical(sp.Tuple(case.law.limit, case.law.variance, case.law.bias or 0)) for case in self.cases)

    @property
    def known(self) -> tuple[sp.Symbol, ...]:
        """The parameters that are the tail's own, and count as known."""
        if knows_second_order(self.definition.expression):
            return beta, rho
        return (rho,) if rho in self.definition.parameters else ()

    def values_of(self, given: Mapping[str, object]) -> dict[sp.Symbol, float]:
        """Return a number for each free parameter."""
        symbols = {symbol.name: symbol for symbol in self.definition.parameters}
        if unknown := sorted(given.keys() - symbols.keys()):
            listed = f"its parameters are {', '.join(symbols)}" if symbols else "it has none"
            fixed = ", or set it in `theorem`" * (unknown[0] in self.definition.constants)
            raise InputError(f"the estimator has no free parameter {unknown[0][:30]}, as {listed}; leave it out{fixed}")
        if missing := [name for name in symbols if name not in given]:
            raise InputError(
                f"the estimator needs a value for {' and '.join(missing)}; give one, as in {missing[0]}=..."
            )
        values = {symbol: _range_of(symbol).number(name, given[name]) for name, symbol in symbols.items()}
        self._require_a_chance(values)
        return values

    def _require_a_chance(self, values: Mapping[sp.Symbol, float]) -> None:
        """An estimator that extrapolates by k / (n p) reaches for the quantile of the chance p."""
        chance = k / (n * self.cases[0].law.ratio)
        if chance.free_symbols and chance.free_symbols <= values.keys() and not 0 < value_at(chance, values) < 1:
            raise InputError(f"{chance} is a chance, and must lie between 0 and 1; got {value_at(chance, values):g}")

    @property
    def needs(self) -> str:
        """The conditions, in words."""
        ranges = (as_text(case.all_conditions) or "a finite variance" for case in self.cases)
        return f"the theorem needs {', or '.join(ranges)}"

    def apart(self, case: Case) -> str:
        """Return those of a case's conditions that not every case has, in words."""
        shared = set.intersection(*({other.sign_condition, *other.branches} for other in self.cases))
        return as_text(case.stated(each) for each in (case.sign_condition, *case.branches) if each not in shared)

    def case_for(self, parameters: Point) -> Case | None:
        """Return the first case that these values of the parameters leave possible."""

        def is_possible(case: Case) -> bool:
            return all(holds(each, parameters) for each in case.conditions if each.free_symbols <= parameters.keys())

        return next(filter(is_possible, self.cases), None)

    def with_values(self, parameters: Mapping[sp.Symbol, float]) -> "Derivation":
        """Return the derivation of the estimator with these numbers, which may have a law that no range has."""
        exact = {
            symbol: exact_number(sp.Float(value)) for symbol, value in parameters.items() if symbol not in self.known
        }
        return _with_values(self, *exact.items())

    def at(self, formula_of: Callable[[Case], sp.Expr], point: Point) -> Floats:
        """Return a formula of whichever case holds at each point, and NaN where none does."""
        found = np.array(np.nan)
        for case in self.cases:
            is_held = np.isin(np.where(np.asarray(point[gamma]) > 0, 1, -1), case.signs)
            for condition in case.conditions:
                margin = on_arrays(condition.gts - condition.lts, point)
                is_held = is_held & ((margin > 0) | (margin == 0) & ("=" in condition.rel_op))
            found = np.where(is_held, on_arrays(formula_of(case), point) if is_held.any() else np.nan, found)
        return found


def _range_of(symbol: sp.Symbol) -> checks.Range:
    return checks.NEGATIVE if symbol == rho else checks.Range(low=0) if symbol.is_positive else checks.Range()


@lru_cache(maxsize=512)
def _function(formula: sp.Expr) -> tuple[tuple[sp.Symbol, ...], Callable[..., Any]]:
    symbols = tuple(sp.ordered(formula.free_symbols | {gamma}))
    if is_numerical(formula) or dependence in symbols or formula.has(student_cdf):
        return symbols, np.vectorize(lambda *at: value_at(formula, dict(zip(symbols, at, strict=True))), otypes=[float])
    function = lambdified(symbols, [continuous(formula)])
    return symbols, lambda *at: function(*at)[0]


def on_arrays(formula: sp.Expr, point: Point) -> Floats:
    symbols, function = _function(sp.S(formula))
    with np.errstate(all="ignore"):
        return function(*(point[symbol] for symbol in symbols))


def _started(problem: Problem, seconds: float) -> tuple[Search, tuple[str, ...]]:
    """Return the first laws in closed form or, if that takes too long or fails, by quadrature."""
    try:
        return within(seconds, partial(Search, problem)), ()
    except DerivationError:
        raise
    except OutOfTime:
        note = f"no closed form was found in {seconds:g} seconds"
    except Exception:  # SymPy raises many kinds on an expression that it cannot handle
        note = "the search for a closed form failed"
    work = partial(Search, problem, wants_closed_forms=False)
    return finish_within(max(seconds, SECONDS), work, "the derivation"), (note,)


def _widened(search: Search, seconds: float) -> None:
    try:
        within(seconds, search.widen)
    except Exception:  # the time, or as above
        search.gaps.append(Gap("nothing was derived for some ranges of the parameters; state one with assume", False))


def _confirmed(problem: Problem, search: Search, seconds: float) -> list[tuple[Case, Finding]]:
    """Return the cases that the numerical route bears out. Each of the others leaves a gap, unless none is left."""
    found = []
    failures = []
    end = time.monotonic() + seconds
    for case in search.cases:
        try:
            left = max(round(end - time.monotonic()), 1)
            found.append(finish_within(left, partial(confirmed, problem, case), "the numerical route"))
        except DerivationError as error:
            failures.append(error)
            search.gaps.append(Gap.of(as_text(case.all_conditions), error))
    if not found:
        raise failures[0]
    return found


def _derivation(definition: Definition, problem: Problem, seconds: float) -> Derivation:
    try:
        search, notes = _started(problem, seconds)
        _widened(search, max(seconds, SECONDS))
        cases, findings = zip(*_confirmed(problem, search, 2 * max(seconds, SECONDS)), strict=True)
    except DerivationError:
        raise
    except Exception as error:  # as in _started, but nothing is left to try
        cause = f"{type(error).__name__} in the algebra or in its own code"
        raise DerivationError(
            f"the definition is beyond what can be derived ({cause}); write it more simply"
        ) from error
    worst = max(findings, key=lambda finding: finding.error)
    return Derivation(definition, problem, cases, tuple(search.gaps), worst, notes, seconds)


@lru_cache(maxsize=128)
@exclusive
def _outcome(definition: Definition, problem: Problem, seconds: float) -> Derivation | DerivationError:
    """A refusal is remembered too, since each verdict asks for the other readings again."""
    try:
        return _derivation(definition, problem, seconds)
    except DerivationError as error:
        return error


def derivation_of(definition: Definition, problem: Problem, seconds: float) -> Derivation:
    outcome = _outcome(definition, problem, seconds)
    if isinstance(outcome, DerivationError):
        raise outcome
    return outcome


@lru_cache(maxsize=64)
def _with_values(derivation: Derivation, *items: tuple[sp.Symbol, sp.Expr]) -> Derivation:
    values, problem = dict(items), derivation.problem
    assumptions = tuple(assumption.xreplace(values) for assumption in problem.assumptions)
    if sp.false in assumptions:
        raise DerivationError(f"it was assumed that {as_text(problem.assumptions)}; keep to that")
    expression = problem.definition.xreplace(values)
    fixed = replace(
        problem,
        definition=expression,
        target=problem.target and problem.target.xreplace(values),
        assumptions=tuple(assumption for assumption in assumptions if assumption != sp.true),
    )
    return derivation_of(replace(derivation.definition, expression=expression), fixed, derivation.seconds)
