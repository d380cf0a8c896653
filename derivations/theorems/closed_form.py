"""Estimating equations and expectations, put to the engine as definitions in order statistics. None is confirmed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import sympy as sp
from sympy.core.relational import Relational

from tailproof.derivations.algebra.conditions import Condition
from tailproof.derivations.algebra.exact import tidy
from tailproof.derivations.algebra.floats import is_numerical
from tailproof.derivations.algebra.orders import leading
from tailproof.derivations.algebra.powers import in_powers, neat
from tailproof.derivations.algebra.reference import Reference
from tailproof.derivations.algebra.removable import plain
from tailproof.derivations.errors import NoClosedForm
from tailproof.derivations.symbols import alpha, eta, log_z, n, position, rho, true_rho
from tailproof.derivations.theorems.equation import Equation, Limits, Psi
from tailproof.derivations.theorems.linear import Weights, gathered, step, within
from tailproof.derivations.theorems.linearising import Lineariser
from tailproof.derivations.theorems.nodes import Above, AtLeast, Order, Root, gamma, in_steps, k, total
from tailproof.derivations.theorems.processes.independent import Independent, InfluenceSegment
from tailproof.derivations.theorems.ranges import Explorer, needed
from tailproof.derivations.theorems.sizes import rows_per_k
from tailproof.derivations.theorems.tails import HEAVY, dutang_unit, level, relative_rank

_PROCESS = Independent(HEAVY.with_values({rho: true_rho, level: sp.S.One}))


@dataclass(frozen=True)
class ClosedForm:
    """sqrt(m) (estimate - limit) is normal with this covariance, and mean bias * lambda xi c^rho_0."""

    influence: sp.Matrix
    covariance: sp.Matrix
    bias: sp.Matrix
    conditions: tuple[Condition, ...] = ()

    @property
    def variance(self) -> sp.Expr:
        return self.covariance[0, 0]

    @classmethod
    def of_entries(cls, entries: Sequence[sp.Expr], size: int, conditions: tuple[Condition, ...]) -> Self:
        """The entries are those of the influence, of the bias, and then of the covariance by rows."""
        influence, bias = (sp.ImmutableMatrix(entries[start : start + size]) for start in (0, size))
        return cls(influence, sp.ImmutableMatrix(size, size, entries[2 * size :]), bias, conditions)


def _indicator(condition: sp.Basic) -> sp.Expr:
    if isinstance(condition, sp.Eq | sp.Ne):  # two things are equal with the chance 0
        return sp.S(int(isinstance(condition, sp.Ne)))
    if isinstance(condition, Relational):
        return (AtLeast if "=" in condition.rel_op else Above)(condition.gts - condition.lts)
    if isinstance(condition, sp.And):
        return sp.Mul(*map(_indicator, condition.args))
    if isinstance(condition, sp.Or):
        return 1 - sp.Mul(*(1 - _indicator(part) for part in condition.args))
    return sp.S(int(bool(condition))) if condition.is_Atom else _indicator(condition.to_nnf())


def _by_indicators(function: sp.Expr) -> sp.Expr:
    """A branch without a finite value is left out, since the engine finds its own conditions."""
    if not function.args:
        return function
    if not function.is_Piecewise:
        parts = map(_by_indicators, function.args)
        return Above(next(parts)) if isinstance(function, sp.Heaviside) else function.func(*parts)
    branches = [branch for branch in function.args if branch.expr not in (sp.nan, sp.oo, -sp.oo)]
    value = _by_indicators(branches[-1].expr)
    for branch in reversed(branches[:-1]):
        holds = _indicator(branch.cond).replace(Above, lambda gap: Above(_by_indicators(gap)))
        value = holds * _by_indicators(branch.expr) + (1 - holds) * value
    return value


def _average(function: sp.Expr) -> sp.Expr:
    """Return the average of a function of log z and the position, over the k relative excesses."""
    index = sp.Dummy(positive=True)
    data = {log_z: sp.log(Order(index) / Order(k + 1)), position: index / (k + 1)}
    return in_steps(total(_by_indicators(plain(function)).xreplace(data), index, sp.S.One, k) / k)


def _lineariser(reference: Reference, roots: dict[Root, tuple[sp.Expr, ...]]) -> Lineariser:
    return Lineariser(_PROCESS.tails, reference, {n: rows_per_k / step}, roots)


def _closed(formula: sp.Expr) -> sp.Expr:
    if is_numerical(formula):
        raise NoClosedForm("an integral or a cut in it is no sum of powers of z and of log z")
    return formula


def _weights(lineariser: Lineariser, estimator: sp.Expr) -> Weights:
    reference = lineariser.reference
    found = []
    for source, weight in lineariser.whole(estimator).weights.items():
        with within(source, reference):
            first = _closed(leading(weight, step, reference).coefficient(0))
            found.append((source, in_powers(first, relative_rank, reference)))
    return gathered(found)


def by_log_excess(segments: Sequence[InfluenceSegment]) -> sp.Expr:
    """Return an influence as a function of log z, for eta as the index."""
    branches = []
    for segment in reversed(segments):
        value = sp.powsimp(_closed(segment.influence).xreplace({gamma: eta, relative_rank: sp.exp(-log_z / eta)}))
        branches.append((value, log_z < neat(_closed(-eta * sp.log(segment.low))) if segment.low else True))
    return sp.Piecewise(*branches) if branches else sp.S.Zero


def _over_ranges(
    derive: Callable[[Reference], list[sp.Expr]], constants: Sequence[sp.Symbol]
) -> tuple[list[sp.Expr], tuple[Condition, ...]]:
    """Return each formula for every order in which the constants can put the cuts, and the conditions."""
    explorer = Explorer(derive, _PROCESS, [symbol for symbol in dict.fromkeys((*constants, true_rho)) if symbol != eta])
    first = explorer.first()
    ranges = [first, *explorer.others(first)]
    if explorer.gaps:
        raise NoClosedForm("its cuts can lie in too many orders")
    if len(ranges) == 1:
        return first.outcome, needed((*first.branches, *first.convergence), {})
    shared = set.intersection(*({*each.convergence} for each in ranges))
    # Where two cuts meet, the formulas on both sides are right.
    wheres = [
        sp.And(
            *(each.gts >= each.lts for each in needed(found.branches, {})), *needed({*found.convergence} - shared, {})
        )
        for found in ranges
    ]
    if explorer.is_whole and all({*found.convergence} == shared for found in ranges):
        wheres[-1] = sp.true
    by_entry = zip(*(found.outcome for found in ranges), strict=True)
    formulas = [sp.Piecewise(*zip(entries, wheres, strict=True), (sp.nan, True)) for entries in by_entry]
    return formulas, needed(shared, {})


def _apart_from_ours(constants: Sequence[sp.Symbol]) -> dict[sp.Symbol, sp.Symbol]:
    """Return new names for a user's symbols, which may be k or n."""
    others = (symbol for symbol in constants if symbol not in (eta, alpha, rho, true_rho))
    return {
        symbol: sp.Symbol(f"_constant_{j}", **{"real": True, **symbol.assumptions0}) for j, symbol in enumerate(others)
    }


def _in_their_symbols(
    derive: Callable[[dict[sp.Symbol, sp.Symbol], Reference], list[sp.Expr]], constants: Sequence[sp.Symbol]
) -> tuple[list[sp.Expr], tuple[Condition, ...]]:
    names = _apart_from_ours(constants)
    found = _over_ranges(lambda reference: derive(names, reference), [names.get(each, each) for each in constants])
    back = {ours: theirs for theirs, ours in names.items()}
    formulas, conditions = ([part.xreplace(back) for part in parts] for parts in found)
    return formulas, tuple(conditions)


def closed_form(equation: Equation) -> ClosedForm:
    """Return the joint law of the parameters, whose limits are stated."""

    def derive(names: dict[sp.Symbol, sp.Symbol], reference: Reference) -> list[sp.Expr]:
        system = sp.Tuple(*equation.parameters), sp.Tuple(*(_average(entry.xreplace(names)) for entry in equation.psi))
        roots = [Root(parameter, *system) for parameter in equation.parameters]
        lineariser = _lineariser(reference, {roots[0]: tuple(limit.xreplace(names) for limit in equation.limits)})
        weights = [_weights(lineariser, root) for root in roots]
        influences = [_PROCESS.influence(each, reference) for each in weights]
        biases = (_PROCESS.bias(each, reference) * dutang_unit(eta).xreplace({rho: true_rho}) for each in weights)
        rows = range(len(roots))
        upper = {(i, j): _PROCESS.covariance(influences[i], influences[j], reference) for i in rows for j in rows[i:]}
        covariances = (upper[min(i, j), max(i, j)] for i in rows for j in rows)
        by_excess = (by_log_excess(influence.segments) for influence in influences)
        return [*by_excess, *(tidy(neat(_closed(each))) for each in (*biases, *covariances))]

    formulas, conditions = _in_their_symbols(derive, equation.constants)
    return ClosedForm.of_entries(formulas, len(equation.psi), conditions)


def closed_mean(function: sp.Expr, constants: Sequence[sp.Symbol]) -> tuple[sp.Expr, tuple[Condition, ...]]:
    """Return the mean of a function of log z, which is the limit of its average, and the conditions for that."""

    def derive(names: dict[sp.Symbol, sp.Symbol], reference: Reference) -> list[sp.Expr]:
        limit = _lineariser(reference, {}).limit_of(_average(function.xreplace(names)))
        return [neat(_closed(leading(limit, step, reference).coefficient(0)))]

    (mean,), conditions = _in_their_symbols(derive, constants)
    return mean, conditions


def law_of(psi: Psi, limits: Limits | None = None) -> ClosedForm:
    """For our own estimators, whose laws the audit and the tests confirm."""
    return closed_form(Equation.checked(psi, limits)[0])
