"""The limit law of an estimating equation, in closed form. Nothing here is confirmed yet."""

from dataclasses import dataclass, replace

import sympy as sp

from tailproof.derivations.algebra.conditions import Condition, simplified, unguarded
from tailproof.derivations.algebra.exact import tidy
from tailproof.derivations.algebra.removable import plain
from tailproof.derivations.errors import NoClosedForm
from tailproof.derivations.papers.pareto import (
    DENSITY,
    Conditions,
    covariance_matrix,
    drift,
    expectation,
    indefinite_integral,
    on_log_scale,
    piece_expectation,
    terms_in_log_z,
)
from tailproof.derivations.symbols import eta, log_z, position
from tailproof.derivations.theorems.equation import Equation, Limits, Psi
from tailproof.derivations.theorems.pieces import Piece, has_switches, pieces_of

_TRUE_POSITION = {position: sp.exp(-log_z / eta)}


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


def _collected(expression: sp.Expr) -> sp.Expr:
    return sp.Add(*(tidy(weight) * sp.powsimp(term) for term, weight in terms_in_log_z(expression).items()))


def sandwich(statistics: sp.Matrix, loadings: sp.Matrix, conditions: Conditions | None = None) -> ClosedForm:
    """The law of an estimator whose error is, to first order, loadings * (average of statistics - limit)."""
    found = set(conditions or ())
    spread = covariance_matrix(statistics, found).applyfunc(tidy)
    centred = statistics - statistics.applyfunc(lambda entry: tidy(expectation(entry)))
    drifts = statistics.applyfunc(drift)  # they exist wherever the means do
    return ClosedForm(
        influence=sp.ImmutableMatrix(loadings * on_log_scale(centred)).applyfunc(_collected),
        covariance=sp.ImmutableMatrix(loadings * spread * loadings.T).applyfunc(tidy),
        bias=sp.ImmutableMatrix(loadings * drifts).applyfunc(tidy),
        conditions=simplified(found),
    )


def plain_powers(expression: sp.Expr) -> sp.Expr:
    """With each base and logarithm factored. At the truth, 1 + shape (z - 1) / scale is just z."""

    def is_opaque(part: sp.Basic) -> bool:
        is_power = part.is_Pow and not (part.exp.is_Integer and part.exp > 0)
        return (is_power or isinstance(part, sp.log)) and part.args[0].has(log_z) and not part.args[0].is_Atom

    def opened(part: sp.Expr) -> sp.Expr:
        whole = part.func(sp.factor(sp.expand(part.args[0])), *part.args[1:])
        return sp.expand_log(whole) if isinstance(part, sp.log) else sp.powdenest(sp.expand_power_base(whole))

    return expression.replace(is_opaque, opened)


def _slope(entry: sp.Expr, parameter: sp.Symbol, equation: Equation, conditions: Conditions) -> sp.Expr:
    """Of the entry's mean. Where it jumps, the parameter also moves the jump."""
    truth = equation.truth
    total = sp.S.Zero
    for piece in pieces_of(entry.subs(_TRUE_POSITION), truth):
        low, high, inside = (part.xreplace(truth) for part in (piece.low, piece.high, piece.function.diff(parameter)))
        total += piece_expectation(Piece(low, high, plain_powers(inside)), conditions)
        for end, sign in ((piece.high, 1), (piece.low, -1)):
            if end.has(parameter):
                total += sign * ((piece.function * DENSITY).subs(log_z, end) * end.diff(parameter)).xreplace(truth)
    return total


def _rank_statistic(entry: sp.Expr) -> sp.Expr:
    """With weights by rank, one more excess moves the whole quantile function below it.

    Its influence is the integral, up to it, of psi's slope in log z at each true position.
    """
    slope = entry.diff(log_z).subs(_TRUE_POSITION)
    if slope.has(sp.DiracDelta, sp.Derivative):
        raise NoClosedForm("psi jumps in z, and has weights by rank")
    branches = []
    before = sp.S.Zero
    for piece in pieces_of(slope):
        primitive = indefinite_integral(plain_powers(piece.function))
        branch = before + primitive - primitive.subs(log_z, piece.low)
        branches.append((branch, log_z < piece.high if piece.high != sp.oo else True))
        before = branch.subs(log_z, piece.high) if piece.high != sp.oo else before
    return sp.Piecewise(*branches)


def closed_form(equation: Equation) -> ClosedForm:
    conditions: Conditions = set()
    equation = replace(
        equation, psi=tuple(unguarded(plain(entry)) for entry in equation.psi)
    )  # it finds its own conditions
    slopes = [[-_slope(entry, name, equation, conditions) for name in equation.parameters] for entry in equation.psi]
    at_truth = [entry.xreplace(equation.truth) for entry in equation.psi]
    statistics = [_rank_statistic(entry) if entry.has(position) else entry for entry in at_truth]
    smooth = [entry if has_switches(entry) else plain_powers(entry) for entry in statistics]
    loadings = sp.ImmutableMatrix(slopes).applyfunc(tidy).inv().applyfunc(tidy)
    return sandwich(sp.ImmutableMatrix(smooth), loadings, conditions)


def law_of(psi: Psi, limits: Limits | None = None) -> ClosedForm:
    """For our own estimators, whose laws the audit and the tests confirm."""
    return closed_form(Equation.checked(psi, limits)[0])
