"""The expectation of a user's expression, confirmed."""

from functools import partial

import sympy as sp

from tailproof.core.docstrings import documented
from tailproof.core.precision import digits
from tailproof.derivations.algebra.conditions import guarded, hold_at
from tailproof.derivations.algebra.deadline import SECONDS, attempt, checked_seconds, finish_within
from tailproof.derivations.algebra.exact import tidy
from tailproof.derivations.algebra.expressions import require_expression
from tailproof.derivations.algebra.points import DIGITS, ENOUGH_POINTS, agrees, as_numbers, numerical, trial_points
from tailproof.derivations.algebra.removable import continuous
from tailproof.derivations.audit.quadrature import Diverges, Unreliable, mean_at
from tailproof.derivations.errors import DerivationError, NoLaw
from tailproof.derivations.symbols import eta, log_z, position
from tailproof.derivations.theorems.closed_form import closed_mean
from tailproof.derivations.theorems.equation import in_our_symbols

_FAR = 1000  # in log z


def _closed_form(function: sp.Expr, symbols: list[sp.Symbol]) -> sp.Expr | None:
    """None unless quadrature confirms it."""
    try:
        value, conditions = closed_mean(function, symbols)
    except NoLaw:
        value, conditions = _far_out(function, symbols), ()
    confirmed = 0
    for point in trial_points(symbols):
        if not hold_at(conditions, point):
            continue
        values = as_numbers(list(point.values()))
        try:
            exact, size = mean_at(function, symbols, values)
        except Diverges:
            confirmed += value.is_infinite is True
            continue
        except Unreliable:
            continue
        if not agrees(value, point, exact, size):
            return None
        if (confirmed := confirmed + 1) >= ENOUGH_POINTS:
            break
    return guarded(continuous(_neat(value)), conditions, _beyond(function)) if confirmed else None


def _neat(value: sp.Expr) -> sp.Expr:
    return value if value.is_Piecewise else min(value, tidy(value), key=sp.count_ops)


def _far_out(function: sp.Expr, symbols: list[sp.Symbol]) -> sp.Expr:
    """Return the infinity of the function's sign for a large z, which is its mean if that diverges everywhere."""
    return sp.oo * sp.sign(function.xreplace(next(trial_points(symbols))).subs(log_z, _FAR).evalf())


def _beyond(function: sp.Expr) -> sp.Expr:
    """The value where the integral diverges."""
    return sp.oo if function.is_nonnegative else -sp.oo if function.is_nonpositive else sp.nan


def _require_a_value(function: sp.Expr, symbols: list[sp.Symbol]) -> None:
    for point in trial_points(symbols):
        try:
            mean_at(function, symbols, as_numbers(list(point.values())))
            return
        except (Diverges, Unreliable) as error:
            cause = error
    raise DerivationError(f"the expectation cannot be found: {cause}")


@documented
def expectation(expression: sp.Expr | float, *, seconds: float = SECONDS) -> sp.Expr:
    """E[expression(Z)], where P(Z > z) = z^(-1/eta). It is confirmed by quadrature before it is returned.

    Parameters
    ----------
    expression : sympy.Expr
        A function of `z` or `log_z`. It may have kinks and jumps.
    {SECONDS}

    Returns
    -------
    sympy.Expr
        A Piecewise if it holds only under conditions. Without a closed form it is `numerical_expectation(eta, ...)`,
        which turns into a number once its symbols do.

    Examples
    --------
    >>> from tailproof.symbolic import z
    >>> expectation(z)
    Piecewise((-1/(eta - 1), eta < 1), (oo, True))
    """
    (function,), back = in_our_symbols([require_expression(expression, "the expression")])
    function = function.subs(position, sp.exp(-log_z / eta))
    symbols = [eta, *sp.ordered(function.free_symbols - {eta, log_z})]
    seconds = checked_seconds(seconds)
    with digits(DIGITS):
        value, _ = attempt(seconds, partial(_closed_form, function, symbols))
        if value is None:
            finish_within(max(seconds, SECONDS), partial(_require_a_value, function, symbols), "quadrature")
            value = numerical("expectation", symbols, lambda *values: mean_at(function, symbols, values)[0])
    return value.xreplace(back)
