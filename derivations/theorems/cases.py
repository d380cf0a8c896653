"""A definition's laws over a whole domain, each for the range of gamma and of the parameters in which it holds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import partial
from typing import Any, Literal, TypeAlias

import sympy as sp

from tailproof.derivations.algebra.conditions import Condition
from tailproof.derivations.algebra.floats import Values, is_numerical, value_at
from tailproof.derivations.algebra.points import numerical
from tailproof.derivations.algebra.powers import neat
from tailproof.derivations.algebra.removable import continuous
from tailproof.derivations.errors import DerivationError, NoLaw
from tailproof.derivations.symbols import rho
from tailproof.derivations.theorems.laws import Law, derive
from tailproof.derivations.theorems.linear import Corner, Corners
from tailproof.derivations.theorems.nodes import gamma, parameters_of
from tailproof.derivations.theorems.processes import tail_copula
from tailproof.derivations.theorems.processes.independent import Independent
from tailproof.derivations.theorems.processes.pairs import Pairs
from tailproof.derivations.theorems.processes.tail_copula import SHOWN, UNREMARKABLE, dependence, joint_rho
from tailproof.derivations.theorems.ranges import Explorer, Range, holds, needed
from tailproof.derivations.theorems.tails import ANY, ANY_POSITIVE, HEAVY, WEIBULL, Tail, relative_rank

Domain: TypeAlias = Literal["heavy", "all", "weibull"]

_GAMMAS = {1: (0.21, 0.09, 0.57, 0.023, 1.7, 3.1), -1: (-0.17, -0.06, -0.37, -0.013, -0.8)}
_RHOS = (-0.7, -1.3, -0.4)
_STRETCHES = (1.0, 0.9, 1.1)  # of the parameters


@dataclass(frozen=True)
class Problem:
    """What a theorem is asked for. The `process` has the heavy tail, which stands for those of the domain."""

    definition: sp.Expr
    domain: Domain = "heavy"
    process: Independent = Independent(HEAVY)
    target: sp.Expr | None = None
    assumptions: tuple[Condition, ...] = ()


@dataclass(frozen=True)
class Gap:
    """A part of the domain without a theorem. Unless that `is_certain`, there may be one that was not derived."""

    words: str
    is_certain: bool

    @classmethod
    def of(cls, where: str, error: DerivationError) -> "Gap":
        is_certain = isinstance(error, NoLaw)
        return cls(f"{'this is no theorem' if is_certain else 'nothing was derived'} for {where}: {error}", is_certain)


@dataclass(frozen=True, eq=False)
class Case:
    """A law in `gamma`, for the `signs` that gamma may have, where its `conditions` hold, as they do at `point`.

    Those among them that part it from another law, or that were assumed, are its `branches`.
    """

    process: Independent
    law: Law
    signs: tuple[int, ...]
    point: Values
    conditions: tuple[Condition, ...] = ()
    branches: tuple[Condition, ...] = ()

    @property
    def tail(self) -> Tail:
        return self.process.tail

    @property
    def sign_condition(self) -> Condition:
        return sp.true if len(self.signs) > 1 else gamma > 0 if self.signs == (1,) else gamma <= 0

    @property
    def all_conditions(self) -> tuple[Condition, ...]:
        conditions = (self.sign_condition, *map(self.stated, self.conditions))
        return tuple(condition for condition in conditions if condition != sp.true)

    def holds_at(self, point: Values) -> bool:
        is_signed = (1 if point[gamma] > 0 else -1) in self.signs
        return is_signed and all(holds(each, {**self.point, **point}) for each in self.conditions)

    def points(self, sign: int) -> Iterator[dict[sp.Symbol, Any]]:
        """Yield unremarkable values, of two digits or three, at which the law holds and gamma has this sign."""
        own = [round(self.point[gamma], 4)] * (sign * self.point[gamma] > 0)
        for turn, index in enumerate((*_GAMMAS[sign], *own)):
            for stretch, digits in dict.fromkeys(((_STRETCHES[turn % len(_STRETCHES)], 2), (1.0, 2), (1.0, 4))):
                point = {
                    symbol: round(value * stretch, digits) if isinstance(value, float) else value
                    for symbol, value in self.point.items()
                }
                decay = _RHOS[turn % len(_RHOS)] if digits == 2 else round(self.point[rho], digits)
                point |= {gamma: index} | dict.fromkeys({rho, joint_rho} & point.keys(), decay)
                if self.holds_at(point):
                    yield point
                    break

    def reach(self, point: Values) -> float:
        """Return the rank, over k, down to which the estimator uses a column. Of a pair, one rank may lie beyond it."""
        ends = [segment.high for segment in self.law.segments]
        for source in self.law.weights:
            if isinstance(source, Corner | Corners):
                end = {relative_rank: source.high} if isinstance(source, Corners) else {}
                ends += [side.xreplace(end) for side in (source.x, source.y)]
        return max(value_at(end, {**self.point, **point}) for end in ends if not end.has(sp.oo))

    def stated(self, formula: sp.Basic) -> Any:
        """Return one of the law's formulas in the tail copula that was stated, or else in R, R_1, R_2 and M."""
        if not isinstance(self.process, Pairs) or not formula.has(dependence, joint_rho):
            return formula
        formula = tail_copula.shown(formula, self.process.copula)
        return neat(formula) if isinstance(formula, sp.Expr) else formula

    def value(self, formula: sp.Expr, values: Values) -> float:
        """Return one of the law's formulas in floating point, for the tail copula that was stated."""
        point = {**self.point, **values}
        if isinstance(self.process, Pairs) and self.process.copula is not None:
            point[joint_rho] = value_at(self.process.copula.rho, point)
        return value_at(formula, point)

    def shown(self, name: str, formula: sp.Expr) -> sp.Expr:
        """Return one of the law's formulas as users get it: right at its removable singularities, or numerical."""
        stated = self.stated(formula)
        if stated.has(*SHOWN.values()):
            return stated
        if not is_numerical(stated):
            return continuous(stated)
        symbols = tuple(sp.ordered(stated.free_symbols))

        def compute(*values: Any) -> float:
            return self.value(formula, dict(zip(symbols, map(float, values), strict=True)))

        return numerical(name, symbols, compute)


def _renamed(value: Any, names: Mapping[sp.Symbol, sp.Symbol]) -> Any:
    """Return a law, or any part of one, with other symbols."""
    if isinstance(value, sp.Basic):
        return value.xreplace(names)
    if isinstance(value, dict):
        return {_renamed(key, names): _renamed(item, names) for key, item in value.items()}
    if is_dataclass(value) and not isinstance(value, type | tail_copula.TailCopula):
        return type(value)(*(_renamed(getattr(value, part.name), names) for part in fields(value)))
    return tuple(_renamed(item, names) for item in value) if isinstance(value, tuple) else value


def _case(found: Range[Law], process: Independent, assumptions: tuple[Condition, ...]) -> Case:
    found = _renamed(found, {process.tail.index: gamma})
    law = found.outcome
    sign = 1 if found.point[gamma] > 0 else -1
    signs = (1, -1) if law.is_shift_free else (sign,)
    branches = (*found.branches, *assumptions)
    finite_variance = (condition for condition in law.finite_variance if condition in found.convergence)
    point = dict(found.point)
    if isinstance(process, Pairs):
        point[dependence] = process.copula or UNREMARKABLE
    return Case(
        process,
        replace(law, finite_variance=needed(finite_variance, {gamma: signs})),
        signs,
        point,
        needed((*branches, *found.convergence), {gamma: signs}),
        needed(branches, {gamma: signs}),
    )


def _allows(problem: Problem, tail: Tail) -> bool:
    """Whether the assumptions leave some gamma of this tail's sign."""
    signed = sp.Dummy(positive=True) * (1 if tail.trial_indices[0] > 0 else -1)
    return all(assumption.xreplace({gamma: signed}) != sp.false for assumption in problem.assumptions)


class Search:
    """The `cases` of a problem, and the `gaps` that they leave. It starts with one case for each sign of gamma.

    An estimator that a shift of the data changes, as one in logs, has one law for gamma > 0 and another for the rest.
    """

    def __init__(self, problem: Problem, wants_closed_forms: bool = True) -> None:
        self._problem = problem
        self._wants_closed_forms = wants_closed_forms
        self._starts: dict[Tail, tuple[Explorer[Law], Range[Law]]] = {}
        tails = {"heavy": [HEAVY], "weibull": [WEIBULL], "all": [ANY, ANY_POSITIVE]}[problem.domain]
        if not any(_allows(problem, tail) for tail in tails):
            raise NoLaw(f'gamma is above 0 in the domain {problem.domain}; check assume, or use domain="all"')
        failures: dict[Tail, DerivationError] = {}
        for tail in tails:
            try:
                if self._start(tail):
                    break
            except DerivationError as error:
                failures |= {tail: error} if _allows(problem, tail) else {}
        if len(self._starts) == 2 and self._differs_in_kind():
            failures[ANY] = NoLaw("there it has another limit, and another rate")
            del self._starts[ANY]
        if not self._starts:
            raise next(iter(failures.values()))
        self.cases = [self._case(tail, first) for tail, (_, first) in reversed(self._starts.items())]
        self.gaps = [Gap.of("gamma <= 0" if tail == ANY else "gamma > 0", error) for tail, error in failures.items()]

    def _start(self, tail: Tail) -> bool:
        """Derive a first law for this tail, and return whether it serves for both signs of gamma."""
        problem = self._problem
        is_allowed = _allows(problem, tail)
        if not is_allowed and tail != ANY:
            return False
        process = replace(
            problem.process, tail=tail if is_allowed else replace(tail, trial_indices=HEAVY.trial_indices)
        )
        assumptions = (assumption.xreplace({gamma: tail.index}) for assumption in problem.assumptions)
        explorer = Explorer(
            partial(derive, problem.definition, problem.target, process),
            process,
            parameters_of(problem.definition),
            [assumption for assumption in assumptions if assumption != sp.true],
            self._wants_closed_forms,
        )
        first = explorer.first()
        if is_allowed or first.outcome.is_shift_free:
            self._starts[tail] = explorer, first
        return first.outcome.is_shift_free

    def _differs_in_kind(self) -> bool:
        """Whether an estimator that has no unit for gamma > 0, as Hill's, estimates something else for the rest."""
        rest, positive = (first.outcome for _, first in self._starts.values())
        return positive.unit == 1 and (rest.unit != 1 or rest.rate_factor != positive.rate_factor)

    def _case(self, tail: Tail, found: Range[Law]) -> Case:
        return _case(found, replace(self._problem.process, tail=tail), self._problem.assumptions)

    def widen(self) -> None:
        """Add the cases of every other range of the parameters. What is found stays, if this is interrupted."""
        for tail, (explorer, first) in self._starts.items():
            for found in explorer.others(first):
                self.cases.append(self._case(tail, found))
            self.gaps += [Gap(words, is_certain=False) for words in explorer.gaps[:1]]


def over_cases(cases: tuple[Case, ...], formulas: list[sp.Expr], domain: Domain, is_variance: bool = False) -> sp.Expr:
    """Return one formula for all the cases. Elsewhere it is NaN, or infinite where a variance is known to diverge."""

    def where(case: Case, conditions: tuple[Condition, ...]) -> Condition:
        return sp.And(case.sign_condition if domain == "all" else sp.true, *map(case.stated, conditions))

    pieces = [(formula, where(case, case.conditions)) for case, formula in zip(cases, formulas, strict=True)]
    for case in cases if is_variance else ():
        is_only_cause = set(case.conditions) <= {*case.branches, *case.law.finite_variance}
        diverges = () if is_only_cause else (~sp.And(*case.law.finite_variance),)
        if case.law.finite_variance:
            pieces.append((sp.oo, where(case, (*case.branches, *diverges))))
    return sp.Piecewise(*pieces, (sp.nan, True))
