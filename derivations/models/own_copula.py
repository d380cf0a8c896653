"""The tail of a user's copula: checked, expanded, given its conditions, and confirmed far out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import sympy as sp

from tailproof.core.docstrings import documented
from tailproof.core.precision import digits, mp, precise
from tailproof.derivations.algebra.conditions import Condition, simplified
from tailproof.derivations.algebra.deadline import checked_seconds, finish_within
from tailproof.derivations.algebra.exact import exp_as_power, lowest_terms
from tailproof.derivations.algebra.expressions import require_expression
from tailproof.derivations.algebra.series import NoPowerExpansion, leading_terms
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.models.expansion import GENERIC_POINT, TailExpansion, expand_tail, joint_tail
from tailproof.derivations.symbols import t, u, v, x, y

Values = Mapping[sp.Symbol, sp.Expr]

SECONDS = 60.0
_GRID = [sp.Rational(k, 1000) for k in (1, 10, 50, *range(100, 1000, 100), 950, 990, 999)]
_NUDGE = sp.Rational(1, 10_007)
_TRIAL_POINTS = (
    {x: sp.Rational(7, 5), y: sp.Rational(3, 8)},
    {x: sp.Rational(2, 9), y: sp.Rational(11, 6)},
    {x: 1, y: 1},
)
_DECADES = (12, 60, 300, 1500)  # how far out to look, until a term stands clear of the next
_AGREEMENT = 1e-3


def standard_copula(copula: Any, variables: Sequence[sp.Symbol] | None, parameters: Mapping[Any, Any]) -> sp.Expr:
    """The expression in our own u and v, once it is shown to be a copula at the parameters' values."""
    expression = require_expression(copula, "the copula")
    free = sorted(expression.free_symbols - set(parameters), key=str)
    variables = free if variables is None else list(variables)
    if len(variables) != 2 or set(free) != set(variables):
        raise DerivationError(
            f"a copula has two variables, and this one has {', '.join(map(str, free)) or 'none'}; "
            "give every other symbol a value in `parameters`"
        )
    if {symbol.name for symbol in parameters} & set("tuvxy"):
        raise DerivationError("t, u, v, x and y name the expansion's own variables; rename the parameter")
    expression = expression.xreplace(dict(zip(variables, (u, v), strict=True)))
    _require_copula(expression.xreplace(parameters))
    return expression


def _require_copula(copula: sp.Expr) -> None:
    if copula.has(sp.Integral, sp.Sum, sp.core.function.AppliedUndef):
        raise DerivationError("the copula holds an integral, a sum or an undefined function; write it in closed form")
    function = precise(sp.lambdify((u, v), copula, "mpmath", dummify=True))
    with digits(80):
        edge = mp.mpf(10) ** -30
        slack = mp.mpf(10) ** -20
        grid = [edge, *(mp.mpf(point.p) / point.q for point in _GRID), 1 - edge]
        try:
            values = [[mp.mpf(function(p, q)) for q in grid] for p in grid]
        except (ArithmeticError, TypeError, ValueError, NameError):
            raise DerivationError(
                "the expression is no copula: it is not a real number all over the unit square"
            ) from None
        for i, p in enumerate(grid):
            for found, wanted in ((values[i][-1], p), (values[-1][i], p), (values[i][0], 0), (values[0][i], 0)):
                if not abs(found - wanted) < slack:
                    raise DerivationError(
                        f"the expression is no copula: its margins are not uniform ({mp.nstr(found, 4)} on the edge of "
                        f"the square, where {mp.nstr(mp.chop(wanted, slack), 4)} is needed)"
                    )
            for j, q in enumerate(grid):
                if i and j and not values[i][j] - values[i - 1][j] - values[i][j - 1] + values[i - 1][j - 1] > -slack:
                    raise DerivationError(
                        f"the expression is no copula: it gives negative probability near ({mp.nstr(p, 3)}, "
                        f"{mp.nstr(q, 3)}); check its parameters' range"
                    )


def exact_parameters(parameters: Mapping[sp.Symbol, Any] | None) -> dict[sp.Symbol, sp.Expr]:
    if not all(isinstance(symbol, sp.Symbol) for symbol in parameters or {}):
        raise DerivationError("the keys of `parameters` must be SymPy symbols")
    return {symbol: require_expression(value, f"the value of {symbol}") for symbol, value in (parameters or {}).items()}


def _slowly_varying(tail: sp.Expr, typical: Values) -> TailExpansion:
    """Expands the log of the tail in w = -1 / log t. It must open with -power / w + log of the first term."""
    w = sp.Dummy(positive=True)
    deep = sp.expand_log(sp.log(sp.expand_mul(tail).subs(t, sp.exp(-1 / w))), force=True).subs(w, t)
    terms = leading_terms(deep, {**GENERIC_POINT, **typical}, 3)
    power = sp.simplify(-terms[0].coefficient)
    if terms[0].order != -1 or power.has(x, y) or any(-1 < term.order < 0 for term in terms):
        raise NoPowerExpansion("the tail is no power of t times a function that settles; simulate instead")
    constant = sp.Add(*(term.coefficient for term in terms if term.order == 0))
    first = sp.exp(sp.expand(sp.simplify(constant))).replace(sp.exp, exp_as_power)
    return TailExpansion((power,), (first,), slowly_varying=True)


def _expanded(tail: sp.Expr, typical: Values) -> TailExpansion:
    try:
        return expand_tail(tail, typical)
    except NoPowerExpansion as refusal:
        try:
            return _slowly_varying(tail, typical)
        except DerivationError:
            raise refusal from None


def _is_special(tail: sp.Expr, typical: Values, name: sp.Symbol, found: TailExpansion) -> bool:
    """Whether a term is missing here that is there for a slightly different value of this parameter."""
    try:
        nearby = _expanded(tail, {**typical, name: typical[name] + _NUDGE})
    except DerivationError:
        return True
    ours = (*found.powers, *found.terms)
    theirs = (*nearby.powers, *nearby.terms)
    return len(ours) != len(theirs) or any(
        a != b and lowest_terms(a - b) != 0 for a, b in zip(ours, theirs, strict=True)
    )


def _conditions(tail: sp.Expr, typical: Values, found: TailExpansion) -> list[Condition]:
    """No term may vanish, and the powers must keep their order."""
    conditions = []
    for term in (*found.terms, *(term.subs({x: 1, y: 1}) for term in found.terms[:2])):
        for factor in sp.Mul.make_args(sp.numer(sp.factor(term))):
            base = factor.as_base_exp()[0]
            if base.free_symbols and base.free_symbols <= set(typical) and base.xreplace(typical) != 0:
                conditions.append(_nonzero(base))
    if found.slowly_varying:
        return conditions
    powers = [sp.cancel(term.power) for term in leading_terms(tail, {**GENERIC_POINT, **typical}, 3)]
    orders = [*pairwise(found.powers), *((found.powers[-1], later) for later in powers[len(found.powers) :])]
    return conditions + [sp.factor(later - earlier) > 0 for earlier, later in orders]


def _nonzero(factor: sp.Expr) -> Condition:
    if len(factor.free_symbols) == 1 and not sp.diff(factor, *factor.free_symbols).free_symbols:
        (name,) = factor.free_symbols
        return sp.Ne(name, sp.solve(factor, name)[0]) if sp.solve(factor, name) else sp.true
    return sp.Ne(factor, 0)


def _matches(tail: Any, expansion: TailExpansion, values: Values, decades: int) -> bool:
    """Each term must be what is left of the exact tail, far out, once the earlier ones are taken off."""
    highest = float(expansion.powers[-1].xreplace(values))
    precision = int(decades * (highest + 1)) + 40
    with digits(precision):

        def number(expression: sp.Expr) -> Any:
            return mp.mpf(sp.N(sp.S(expression).xreplace(values), precision)._to_mpmath(mp.prec))

        step = mp.mpf(10) ** -decades
        left = tail(step, number(x), number(y))
        for power, term in zip(map(number, expansion.powers), map(number, expansion.terms), strict=True):
            if abs(left / step**power - term) > _AGREEMENT * (abs(term) or 1):
                return False
            left -= term * step**power
    return True


def _require_confirmed(tail: sp.Expr, typical: Values, expansion: TailExpansion) -> None:
    exact = precise(sp.lambdify((t, x, y), tail.xreplace(typical), "mpmath", dummify=True))
    for point in _TRIAL_POINTS:
        if not any(_matches(exact, expansion, {**typical, **point}, decades) for decades in _DECADES):
            raise DerivationError(
                "the expansion is not confirmed by the copula's own values far out, so it is withheld; "
                "give each parameter a value inside its range"
            )


def _tail_of(copula: sp.Expr, typical: Values) -> TailExpansion:
    tail = joint_tail(copula)
    found = _expanded(tail, typical)
    special = {name: value for name, value in typical.items() if _is_special(tail, typical, name, found)}
    if special:
        rest = {name: value for name, value in typical.items() if name not in special}
        found = _tail_of(copula.xreplace(special), rest)
        return replace(found, conditions=(*(sp.Eq(name, value) for name, value in special.items()), *found.conditions))
    _require_confirmed(tail, typical, found)
    return replace(found, conditions=simplified(_conditions(tail, typical, found))) if typical else found


@documented
def expand_copula(
    copula: sp.Expr,
    variables: Sequence[sp.Symbol] | None = None,
    parameters: Mapping[sp.Symbol, sp.Expr | float] | None = None,
    *,
    seconds: float = SECONDS,
) -> TailExpansion:
    """The tail behaviour of a copula. It is confirmed against the copula's own values before it is returned.

    Parameters
    ----------
    copula : sympy.Expr
        C(u, v), in closed form.
    variables : pair of sympy.Symbol, optional
        Its two arguments; by default in alphabetical order.
    parameters : dict, optional
        A typical value for each other symbol. The result keeps the symbol, and its `conditions` say where it holds.
        At a value where the tail is of another kind than nearby, the result is for that value alone.
    seconds : float, default 60
        How long to try before giving up.

    Returns
    -------
    TailExpansion

    References
    ----------
    {DUTANG}
    {FOUGERES}

    Examples
    --------
    >>> from tailproof.symbolic import u, v
    >>> expansion = expand_copula(u * v * (1 - (1 - u) * (1 - v)))
    >>> expansion.eta, expansion.q1, expansion.xi
    (1/3, -t/2, 2*x*y/(x + y))
    """
    typical = exact_parameters(parameters)

    def expand() -> TailExpansion:
        return _tail_of(standard_copula(copula, variables, typical), typical)

    return finish_within(checked_seconds(seconds), expand, "expanding the copula")
