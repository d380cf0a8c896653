"""Series in real powers of t, such as t + t^(1 + p) + ..., with p a symbol.

SymPy's own `series` cannot order symbolic exponents. Here the exponents are ordered, and coefficients
recognised as zero, by their 60-digit values at one generic point.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import inf
from typing import Any

import sympy as sp

from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import t

_DIGITS = 60
_NEGLIGIBLE = sp.Float("1e-40")
_MOST_TAYLOR_TERMS = 40


class NoPowerExpansion(DerivationError):
    """The tail is not a sum of powers of t, as for the normal copula, whose tail holds log t."""


class NeedsMoreTerms(Exception):
    """Everything computed so far has cancelled."""


@dataclass(frozen=True)
class Term:
    power: sp.Expr
    coefficient: sp.Expr
    order: float  # the power's value
    value: sp.Expr  # the coefficient's value

    def __mul__(self, other: "Term") -> "Term":
        return Term(
            self.power + other.power,
            self.coefficient * other.coefficient,
            self.order + other.order,
            self.value * other.value,
        )


@dataclass(frozen=True)
class Series:
    """Terms by rising power, with an error of order t^error."""

    terms: tuple[Term, ...]
    error: float = inf

    @classmethod
    def collect(cls, terms: list[Term], error: float) -> "Series":
        groups: dict[float, list[Term]] = {}
        for term in terms:
            if term.order < error - 1e-9:
                groups.setdefault(round(term.order, 9), []).append(term)
        merged = []
        for _, group in sorted(groups.items()):
            value = sp.Add(*(term.value for term in group))
            if abs(value) > _NEGLIGIBLE * max(abs(term.value) for term in group):
                merged.append(
                    Term(group[0].power, sp.Add(*(term.coefficient for term in group)), group[0].order, value)
                )
        return cls(tuple(merged), error)

    @property
    def order(self) -> float:
        return self.terms[0].order if self.terms else self.error

    @property
    def lead(self) -> Term:
        if not self.terms:
            raise NeedsMoreTerms
        return self.terms[0]

    def __add__(self, other: "Series") -> "Series":
        return Series.collect([*self.terms, *other.terms], min(self.error, other.error))

    def __mul__(self, other: "Series") -> "Series":
        error = min(self.order + other.error, other.order + self.error)
        return Series.collect([p * q for p in self.terms for q in other.terms if p.order + q.order < error], error)


class Expander:
    """Expands an expression as t falls to 0, keeping `depth` Taylor terms of every function."""

    def __init__(self, point: Mapping[sp.Symbol, sp.Expr], depth: int) -> None:
        self._point = point
        self._depth = min(depth, _MOST_TAYLOR_TERMS)
        self._known: dict[sp.Expr, Series] = {}

    def _number(self, expression: sp.Expr) -> sp.Expr:
        return sp.N(expression.xreplace(self._point), _DIGITS)

    def _monomial(self, coefficient: sp.Expr, power: sp.Expr = sp.S.Zero) -> Series:
        value = self._number(coefficient)
        if not (value.is_Number and value.is_finite):
            raise NoPowerExpansion(f"the tail has no expansion in powers of t: {coefficient} is not a real number")
        return Series.collect([Term(sp.expand(power), coefficient, float(self._number(power)), value)], inf)

    def __call__(self, expression: sp.Expr) -> Series:
        if expression not in self._known:
            self._known[expression] = self._expand(expression)
        return self._known[expression]

    def _expand(self, e: sp.Expr) -> Series:
        if not e.has(t):
            return self._monomial(e)
        if e == t:
            return self._monomial(sp.S.One, sp.S.One)
        if e.is_Add or e.is_Mul:
            first, rest = map(self, e.as_two_terms())
            return first + rest if e.is_Add else first * rest
        if e.is_Pow:
            return self(sp.exp(e.exp * sp.log(e.base), evaluate=False)) if e.exp.has(t) else self._power(e.base, e.exp)
        if isinstance(e, sp.Min | sp.Max):
            first = e.args[0]
            rest = e.func(*e.args[1:])
            gap = self(first - rest)
            sign = sp.sign(gap.lead.coefficient) * (1 if isinstance(e, sp.Max) else -1)
            return self((first + rest) / 2) + self._monomial(sign / 2) * gap
        if isinstance(e, sp.Abs):
            return self._monomial(sp.sign(self(e.args[0]).lead.coefficient)) * self(e.args[0])
        if e.is_Function and not isinstance(e, sp.Piecewise) and not any(arg.has(t) for arg in e.args[1:]):
            return self._function(lambda w: e.func(w, *e.args[1:]), self(e.args[0]))
        raise NoPowerExpansion(f"cannot expand {type(e).__name__} in powers of t; write the copula in closed form")

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Series:
        if exponent.is_Integer and 0 < exponent < 5:
            return self(base) * self(base ** (exponent - 1))
        return self._raised(self(base), exponent)

    def _raised(self, series: Series, exponent: sp.Expr) -> Series:
        lead = series.lead
        coefficient = sp.factor(lead.coefficient)
        relative = Series(series.terms[1:], series.error) * self._monomial(1 / coefficient, -lead.power)
        binomial = self._taylor(relative, lambda k: sp.expand_func(sp.ff(exponent, k)) / sp.factorial(k))
        return self._monomial(coefficient**exponent, lead.power * exponent) * binomial

    def _taylor(self, small: Series, coefficient: Callable[[int], sp.Expr]) -> Series:
        error = small.order * self._depth
        total = Series((), error)
        power = Series.collect(list(self._monomial(sp.S.One).terms), error)
        for k in range(self._depth if small.terms or small.error < inf else 1):
            total = total + self._monomial(coefficient(k)) * power
            power = power * small
        return total

    def _function(self, function: Callable[[Any], sp.Expr], argument: Series) -> Series:
        w = sp.Dummy(positive=True)
        if argument.order < -1e-9:
            sign = sp.sign(argument.lead.value)
            return self._singular(
                function(sign / w), w, self._raised(self._monomial(sign) * argument, sp.S.NegativeOne)
            )
        at_zero = argument.order < 1e-9
        centre = sp.factor(argument.lead.coefficient) if at_zero else sp.S.Zero
        small = Series(argument.terms[at_zero:], argument.error)
        step = sp.Dummy()
        if self._number(sp.diff(function(step), step).subs(step, centre)).is_finite:
            return self._taylor(small, lambda k: sp.diff(function(step), step, k).subs(step, centre) / sp.factorial(k))
        sign = sp.sign(small.lead.value)
        return self._singular(function(centre + sign * w), w, self._monomial(sign) * small)

    def _singular(self, local: sp.Expr, w: sp.Symbol, small: Series) -> Series:
        """At a branch point or at infinity, through SymPy's series in the one variable w."""
        total = Series((), small.order * self._depth)
        try:
            terms = sp.Add.make_args(sp.series(local, w, 0, self._depth).removeO())
        except (sp.PoleError, NotImplementedError):
            terms = (local,)
        for term in terms:
            coefficient, power = term.as_coeff_exponent(w)
            if coefficient.has(w):
                raise NoPowerExpansion("the tail has no expansion in powers of t: it holds a logarithm or the like")
            total += self._monomial(coefficient) * self._raised(small, power)
        return total


def leading_terms(expression: sp.Expr, point: Mapping[sp.Symbol, sp.Expr], count: int) -> list[Term]:
    """At least `count` terms, or fewer if the series ends or the rest is too small to find."""
    terms: tuple[Term, ...] = ()
    for depth in range(count, count + 5):
        try:
            series = Expander(point, depth)(expression)
        except NeedsMoreTerms:
            continue
        terms = series.terms
        if len(terms) >= count or series.error == inf:
            break
    if not terms:
        raise NoPowerExpansion("the joint tail is zero, or falls faster than every power tried, so eta is undefined")
    return list(terms)
