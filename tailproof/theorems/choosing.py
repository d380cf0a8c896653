"""Which reading of a text is meant, and which others a paper might mean."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import sympy as sp

from tailproof.derivations.algebra.floats import value_at
from tailproof.derivations.errors import DerivationError, NoLaw
from tailproof.derivations.symbols import n
from tailproof.derivations.text.grammar import AMBIGUOUS_DIVISOR
from tailproof.derivations.text.readings import Definition
from tailproof.derivations.theorems.cases import Problem
from tailproof.derivations.theorems.nodes import Order, gamma
from tailproof.derivations.theorems.tails import level
from tailproof.theorems.confirming import is_consistent_below_zero
from tailproof.theorems.derivation import Derivation, derivation_of

Posed: TypeAlias = tuple[Definition, Problem]

SUITS_WEIBULL = 'the estimator suits the domain weibull, where it has a limit that is free of n; use domain="weibull"'


class Alternative(NamedTuple):
    """Another reading, and the `words` for it. A formula that is right for one that `is_equal` in rank holds."""

    words: str
    derivation: Derivation
    is_equal: bool


def _estimates_gamma(derivation: Derivation) -> bool:
    return derivation.cases[0].law.limit == gamma


def _is_negative(derivation: Derivation) -> bool:
    case = derivation.cases[0]
    return case.law.limit.free_symbols <= case.point.keys() and value_at(case.law.limit, case.point) < 0


def _derived(readings: Sequence[Posed], seconds: float) -> tuple[list[Derivation], list[DerivationError]]:
    found, failures = [], []
    for reading in readings:
        try:
            found.append(derivation_of(*reading, seconds))
        except DerivationError as error:
            failures.append(error)
    return found, failures


def in_weibull(definition: Definition, problem: Problem, seconds: float) -> Derivation | None:
    """Return the derivation in the domain weibull, if the estimator is made for it."""
    logs = (part.args[0] for part in problem.definition.atoms(sp.log))
    if (
        problem.domain != "weibull"
        and definition.sample == "independent"
        and any(part.has(n) and not part.has(Order) for part in logs)
    ):
        with suppress(DerivationError):
            found = derivation_of(definition, replace(problem, domain="weibull"), seconds)
            law = found.cases[0].law
            if law.unit == 1 and law.limit.has(gamma) and not law.limit.has(n, level):
                return found
    return None


def _among_equals(found: list[Derivation]) -> Derivation:
    of_gamma = list(filter(_estimates_gamma, found))
    if len(of_gamma or found) > 1:
        raise DerivationError(AMBIGUOUS_DIVISOR)
    (chosen,) = of_gamma or found
    why = "tends to gamma" if len(found) > 1 else "has a limit law"
    remark = f"a product after / or after a function is ambiguous, and it is read in the only way that {why}"
    return replace(chosen, definition=chosen.definition.remarking(remark))


def chosen(candidates: Sequence[Posed], resorts: Sequence[Posed], seconds: float) -> Derivation:
    """Return the derivation of the one candidate that has a law. A resort serves if none has, or its sign is off."""
    found, failures = _derived(candidates, seconds)
    best = _among_equals(found) if found and len(candidates) > 1 else next(iter(found), None)
    if best is None or _is_negative(best):
        later, _ = _derived([each for each in resorts if each[0].sample == candidates[0][0].sample], seconds)
        sensible = (each for each in later if best is None and not _is_negative(each))
        best = next(filter(_estimates_gamma, later), None) or next(sensible, best)
    if best is None:
        if in_weibull(*candidates[0], seconds):
            raise DerivationError(f"it has no theorem in the domain {candidates[0][1].domain}, as {SUITS_WEIBULL}")
        raise failures[0]
    others = tuple(each for each in resorts if each[1] != best.problem)
    notes = best.notes + (SUITS_WEIBULL,) * bool(in_weibull(best.definition, best.problem, seconds))
    return replace(best, others=others, notes=notes)


def in_other_domain(derivation: Derivation) -> Derivation:
    """Return the derivation in the domain all. To a heavy tail that adds only a unit, which is a convention."""
    problem = derivation.problem
    if derivation.definition.sample == "pairs":
        raise NoLaw("the margins of pairs are heavy; use one column")
    first = derivation.cases[0]
    if problem.domain == "heavy" and first.law.limit == gamma and not is_consistent_below_zero(problem, first):
        raise NoLaw("it does not tend to gamma there; use another estimator")
    rest = (gamma <= 0,) * (problem.domain == "heavy")
    wider = replace(problem, domain="all", assumptions=(*problem.assumptions, *rest))
    return derivation_of(derivation.definition, wider, derivation.seconds)


def alternatives(derivation: Derivation) -> Iterator[Alternative]:
    """Yield each other reading that has a law: the other tail or kind of sample, and the other domains."""
    definition, problem, seconds = derivation.definition, derivation.problem, derivation.seconds
    if suited := in_weibull(definition, problem, seconds):
        yield Alternative("in the domain weibull", suited, is_equal=True)
    for other in _derived(derivation.others, seconds)[0]:
        is_equal = (
            other.definition.sample != definition.sample or other.cases[0].law.limit == derivation.cases[0].law.limit
        )
        if not _is_negative(other):
            yield Alternative(other.definition.words, other, is_equal)
    if problem.domain != "all":
        with suppress(DerivationError):
            other = in_other_domain(derivation)
            if other.cases[0].law.unit == 1 or derivation.cases[0].law.unit != 1:
                yield Alternative("in the domain all" + ", for gamma <= 0" * (problem.domain == "heavy"), other, False)
