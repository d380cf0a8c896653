"""The tail behaviour of a copula, by series expansion."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from tailproof.core.precision import exclusive
from tailproof.derivations.algebra.conditions import Condition, as_text
from tailproof.derivations.algebra.expressions import require_expression
from tailproof.derivations.algebra.series import NoPowerExpansion, leading_terms
from tailproof.derivations.symbols import t, u, v, x, y
from tailproof.derivations.text.display import FormulaResult

GENERIC_POINT = {x: sp.Rational(577, 1009), y: sp.Rational(1613, 1999)}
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
    conditions : tuple
        What the parameters must satisfy, besides giving a copula.
    slowly_varying : bool
        Whether the corrections to the first term are powers of 1 / log t. tau and rho are then 0, and the
        second-order terms are refused.
    """

    powers: tuple[sp.Expr, ...]
    terms: tuple[sp.Expr, ...]
    conditions: tuple[Condition, ...] = ()
    slowly_varying: bool = False

    def _term(self, k: int) -> sp.Expr:
        if self.slowly_varying and k > 0:
            raise NoPowerExpansion(
                "the next terms of this tail are powers of 1 / log t, and not of t; simulate instead"
            )
        return self.terms[k] if k < len(self.terms) else sp.S.Zero

    @property
    def _has_second_term(self) -> bool:
        return self._term(1) != 0

    def _power(self, k: int) -> sp.Expr:
        return self.powers[k] if k < len(self.powers) else sp.oo

    @property
    def eta(self) -> sp.Expr:
        return 1 / self.powers[0]

    @property
    def tau(self) -> sp.Expr:
        return sp.S.Zero if self.slowly_varying else sp.cancel(self._power(1) - self.powers[0])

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
        return _neat(self.tau * _on_diagonal(self._relative)) * t**self.tau if self._has_second_term else sp.S.Zero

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
        return self.tau * self._relative * self.terms[0] ** self.rho if self._has_second_term else sp.S.Zero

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
        second_order = () if self.slowly_varying else ("c1", "q1", "xi", "M")
        return {name: getattr(self, name) for name in ("eta", "tau", "c", "L", *second_order)}

    def _remarks(self) -> tuple[str, ...]:
        valid = (f"valid only for {as_text(self.conditions)}",) if self.conditions else ()
        return valid + ("the tail nears its first term only as fast as 1 / log t",) * self.slowly_varying

    def _headline(self) -> dict[str, object]:
        return {"eta": self.eta, "tau": self.tau, "rho": self.rho, "valid": as_text(self.conditions) or None}


@exclusive
def _neat(expression: sp.Expr) -> sp.Expr:
    return sp.factor(expression) if sp.count_ops(expression) < _LARGEST_FACTORED else expression


def _on_diagonal(expression: sp.Expr) -> sp.Expr:
    return expression.subs({x: 1, y: 1})


def expand_tail(tail: sp.Expr, typical: Mapping[sp.Symbol, sp.Expr], differentiated: bool = False) -> TailExpansion:
    """From the joint tail at (t x, t y), or with `differentiated` from t times its derivative in t."""
    terms = leading_terms(tail, {**GENERIC_POINT, **typical}, 3)[:3]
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
