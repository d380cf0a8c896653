"""The tail behaviour of a copula, by series expansion."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from tailproof.core.docstrings import documented
from tailproof.core.precision import digits, exclusive, mp, precise
from tailproof.derivations.display import FormulaResult
from tailproof.derivations.errors import DerivationError, require_expression
from tailproof.derivations.series import leading_terms
from tailproof.derivations.symbols import t, u, v, x, y

GENERIC_POINT = {x: sp.Rational(577, 1009), y: sp.Rational(1613, 1999)}
_GRID = [sp.Rational(k, 1000) for k in (1, 10, 50, *range(100, 1000, 100), 950, 990, 999)]
_LARGEST_FACTORED = 400  # operations


@dataclass(frozen=True, repr=False)
class TailExpansion(FormulaResult):
    """P(1 - U < t x, 1 - V < t y) is the sum of terms[k] t^powers[k], to three terms.

    Attributes
    ----------
    eta, tau, rho, c, c1, q1, xi : sympy.Expr
        Those of Dutang et al. (2014). Without a second term tau is infinite and q1 is 0.
    L, M, N, stdf_rho : sympy.Expr
        Those of Fougeres et al. (2015), with alpha(t) = t^stdf_rho.
    """

    powers: tuple[sp.Expr, ...]
    terms: tuple[sp.Expr, ...]

    def _term(self, k: int) -> sp.Expr:
        return self.terms[k] if k < len(self.terms) else sp.S.Zero

    def _power(self, k: int) -> sp.Expr:
        return self.powers[k] if k < len(self.powers) else sp.oo

    @property
    def eta(self) -> sp.Expr:
        return 1 / self.powers[0]

    @property
    def tau(self) -> sp.Expr:
        return sp.cancel(self._power(1) - self.powers[0])

    @property
    def rho(self) -> sp.Expr:
        return -self.tau * self.eta

    @property
    def c(self) -> sp.Expr:
        return _neat(self.terms[0] / _on_diagonal(self.terms[0]))

    @property
    def _relative(self) -> sp.Expr:
        return _neat(self._term(1) / self.terms[0])

    @property
    def q1(self) -> sp.Expr:
        return _neat(self.tau * _on_diagonal(self._relative)) * t**self.tau if len(self.terms) > 1 else sp.S.Zero

    @property
    def xi(self) -> sp.Expr:
        """0 where the second term vanishes on the diagonal."""
        return _neat(self._relative / _on_diagonal(self._relative)) if self.q1 != 0 else sp.S.Zero

    @property
    def c1(self) -> sp.Expr:
        return _neat(self.c * (self.xi - 1) / self.tau) if self.q1 != 0 else sp.S.Zero

    @property
    def drift(self) -> sp.Expr:
        """q1(k/n) xi c^rho over (m/n)^-rho, where k/n is the t at which the diagonal's tail is m/n."""
        return self.tau * self._relative * self.terms[0] ** self.rho if len(self.terms) > 1 else sp.S.Zero

    @property
    def _dependent(self) -> int:
        return int(self.powers[0] == 1)

    @property
    def L(self) -> sp.Expr:
        return _neat(x + y - self._dependent * self.terms[0])

    @property
    def M(self) -> sp.Expr:
        return -self._term(self._dependent)

    @property
    def N(self) -> sp.Expr:
        return -self._term(self._dependent + 1)

    @property
    def stdf_rho(self) -> sp.Expr:
        return sp.cancel(1 - self._power(self._dependent))

    def _title(self) -> str:
        return "The copula's upper tail"

    def _formulas(self) -> dict[str, sp.Basic]:
        return {name: getattr(self, name) for name in ("eta", "tau", "c", "c1", "q1", "xi", "L", "M")}

    def _headline(self) -> dict[str, object]:
        return {"eta": self.eta, "tau": self.tau, "rho": self.rho}


@exclusive
def _neat(expression: sp.Expr) -> sp.Expr:
    return sp.factor(expression) if sp.count_ops(expression) < _LARGEST_FACTORED else expression


def _on_diagonal(expression: sp.Expr) -> sp.Expr:
    return expression.subs({x: 1, y: 1})


def expand_tail(tail: sp.Expr, typical: Mapping[sp.Symbol, sp.Expr], differentiated: bool = False) -> TailExpansion:
    """From the joint tail at (t x, t y), or with `differentiated` from t times its derivative in t."""
    terms = leading_terms(tail, {**GENERIC_POINT, **typical}, 3)
    powers = tuple(sp.cancel(term.power) for term in terms)
    divisors = powers if differentiated else [1] * len(terms)
    return TailExpansion(powers, tuple(_neat(term.coefficient / k) for term, k in zip(terms, divisors, strict=True)))


@exclusive
def mixed_expansion(first: TailExpansion, second: TailExpansion, weight: float) -> TailExpansion:
    """Of a mixture with this weight on the first part. The parameters must be numbers."""
    share = require_expression(weight, "the weight")
    known = min(first._power(2), second._power(2))  # beyond a third term nothing is known
    merged: dict[sp.Expr, sp.Expr] = {}
    for factor, part in ((share, first), (1 - share, second)):
        for power, term in zip(part.powers, part.terms, strict=True):
            merged[power] = merged.get(power, 0) + factor * term
    terms = {power: _neat(merged[power]) for power in sorted(merged) if power <= known}
    powers = [power for power, term in terms.items() if term != 0][:3]
    return TailExpansion(tuple(powers), tuple(terms[power] for power in powers))


def joint_tail(copula: sp.Expr) -> sp.Expr:
    return t * x + t * y - 1 + copula.xreplace({u: 1 - t * x, v: 1 - t * y})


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


@documented
@exclusive
def expand_copula(
    copula: sp.Expr,
    variables: Sequence[sp.Symbol] | None = None,
    parameters: Mapping[sp.Symbol, sp.Expr | float] | None = None,
) -> TailExpansion:
    """The tail behaviour of a copula C(u, v), given as a SymPy expression.

    Parameters
    ----------
    copula : sympy.Expr
        C(u, v), in closed form.
    variables : pair of sympy.Symbol, optional
        Its two arguments; by default in alphabetical order.
    parameters : dict, optional
        A typical value for each other symbol. The result keeps the symbol, and holds wherever the powers keep
        the order that they have there.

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
    return expand_tail(joint_tail(standard_copula(copula, variables, typical)), typical)
