"""The leading terms of an expression as one symbol tends to 0, by arithmetic on short series."""

import math
from dataclasses import dataclass
from functools import cache, reduce

import sympy as sp

from tailproof.derivations.algebra.floats import NumericIntegral
from tailproof.derivations.algebra.powers import integral
from tailproof.derivations.algebra.reference import Reference
from tailproof.derivations.algebra.shared_parts import symbols_of
from tailproof.derivations.errors import DerivationError, NoLaw

_LENGTHS = (1, 2, 3, 5)
_LOG_OF_SMALL = -2.317


class Cancelled(NoLaw):
    """A divisor is 0 as far as the series go."""


@dataclass(frozen=True)
class Series:
    """small^order times a polynomial whose first term is not 0. Without terms it is only a bound."""

    order: sp.Expr
    terms: tuple[sp.Expr, ...]

    def coefficient(self, order: sp.Expr | int) -> sp.Expr:
        index = sp.S(order - self.order) if self.terms else sp.S.NegativeOne
        return self.terms[index] if index.is_Integer and 0 <= index < len(self.terms) else sp.S.Zero


_NOTHING = Series(sp.oo, ())


@cache
def log_of(small: sp.Symbol) -> sp.Symbol:
    """Return the symbol that stands for log(small), which the series treat as a constant."""
    return sp.Dummy(f"log_{small.name}", real=True)


def _product(first: Series, second: Series) -> Series:
    length = min(len(first.terms), len(second.terms))
    terms = (sp.Add(*(first.terms[i] * second.terms[j - i] for i in range(j + 1))) for j in range(length))
    return Series(first.order + second.order, tuple(terms))


class _Expansion:
    def __init__(self, small: sp.Symbol, length: int, reference: Reference) -> None:
        self._small = small
        self._length = length
        self._reference = reference
        self.of = cache(self._of)
        reference.values.setdefault(log_of(small), _LOG_OF_SMALL)

    def _exact(self, value: sp.Expr, order: int = 0) -> Series:
        padding = (sp.S.Zero,) * (self._length - 1)
        return _NOTHING if self._reference.is_zero(value) else Series(sp.S(order), (value, *padding))

    def _stripped(self, order: sp.Expr, terms: list[sp.Expr]) -> Series:
        zeros = next((i for i, term in enumerate(terms) if not self._reference.is_zero(term)), len(terms))
        return Series(order + zeros, tuple(terms[zeros:]))

    def _of(self, expression: sp.Expr) -> Series:
        if expression == self._small:
            return self._exact(sp.S.One, 1)
        if expression.is_Mul:
            return reduce(_product, map(self.of, expression.args))
        if expression.is_Pow and self._small not in symbols_of(expression.exp):
            return self._power(self.of(expression.base), expression.exp)
        if expression.is_Add:  # even without the small symbol, since a term may divide by 0
            return self._sum([self.of(term) for term in expression.args])
        if isinstance(expression, sp.log):
            return self._logarithm(self.of(expression.args[0]))
        if self._small not in symbols_of(expression):
            return self._exact(expression)
        if expression.is_Pow:
            return self._composed(sp.exp, self.of(expression.exp * sp.log(expression.base)))
        if isinstance(expression, NumericIntegral):
            return self._integral(expression)
        if isinstance(expression, sp.Function) and len(expression.args) == 1:
            return self._composed(expression.func, self.of(expression.args[0]))
        raise DerivationError("part of the definition has no expansion in the limit; simplify it")

    def _sum(self, parts: list[Series]) -> Series:
        parts = [part for part in parts if part.order != sp.oo]
        if not parts:
            return _NOTHING
        lowest = min((part.order for part in parts), key=self._reference.value)
        steps = [sp.expand(part.order - lowest) for part in parts]
        length = min(
            int(step) + len(part.terms) if step.is_Integer else math.ceil(self._reference.value(step))
            for step, part in zip(steps, parts, strict=True)
        )
        whole = [Series(step, part.terms) for step, part in zip(steps, parts, strict=True)]
        return self._stripped(lowest, [sp.Add(*(part.coefficient(j) for part in whole)) for j in range(length)])

    def _about_first(self, function: sp.Expr, variable: sp.Symbol, terms: tuple[sp.Expr, ...]) -> list[sp.Expr]:
        """Return Taylor's series of a function of a polynomial, about the polynomial's first term."""
        change = Series(sp.S.Zero, (sp.S.Zero, *terms[1:]))
        power = Series(sp.S.Zero, (sp.S.One, *(sp.S.Zero for _ in terms[1:])))
        found = [sp.S.Zero] * len(terms)
        for degree in range(len(terms)):
            weight = function.xreplace({variable: terms[0]})
            found = [sum_ + weight * term for sum_, term in zip(found, power.terms, strict=True)]
            power = _product(power, change)
            function = function.diff(variable) / (degree + 1) if any(power.terms) else sp.S.Zero
        return found

    def _power(self, base: Series, exponent: sp.Expr) -> Series:
        if not base.terms:
            if self._reference.value(exponent) <= 0:
                raise Cancelled("the definition divides by something whose limit is 0; check it")
            return _NOTHING if base.order == sp.oo else Series(base.order * exponent, ())
        variable = sp.Dummy()
        return Series(
            sp.expand(base.order * exponent), tuple(self._about_first(variable**exponent, variable, base.terms))
        )

    def _logarithm(self, argument: Series) -> Series:
        if not argument.terms:
            raise Cancelled("the definition takes the log of something whose limit is 0; check it")
        variable = sp.Dummy()
        function = sp.log(variable) + argument.order * log_of(self._small)
        return self._stripped(sp.S.Zero, self._about_first(function, variable, argument.terms))

    def _composed(self, function: type, argument: Series) -> Series:
        order = min(self._reference.value(argument.order), self._length)
        if order <= 0 and not argument.terms:
            raise Cancelled("part of the definition has no limit; check it")
        if order < 0:
            raise NoLaw(f"the argument of {function} grows with k; write the weights in i/k")
        length = min(self._length, math.ceil(order) + len(argument.terms) * (order == int(order)))
        variable = sp.Dummy()
        terms = tuple(argument.coefficient(j) for j in range(length))
        power = sp.expand(terms[0].diff(log_of(self._small))) if function is sp.exp else sp.S.Zero
        if power.has(log_of(self._small)):
            raise NoLaw("part of the definition grows faster than any power; check its exponents")
        terms = (terms[0].xreplace({log_of(self._small): sp.S.Zero}) if power else terms[0], *terms[1:])
        return self._stripped(power, self._about_first(function(variable), variable, terms))

    def _integral(self, node: NumericIntegral) -> Series:
        low, high = (self.of(end).coefficient(0) for end in node.ends)
        with self._reference.between(node.index, low, high):
            body = self.of(node.body)
            terms = [integral(term, node.index, low, high, self._reference) for term in body.terms]
        return self._stripped(body.order, terms)


def series(expression: sp.Expr, small: sp.Symbol, length: int, reference: Reference) -> Series:
    """Return the series that is left when every part is taken to this many terms."""
    if expression.has(sp.nan, sp.zoo):
        raise Cancelled("the definition divides by something whose limit is 0; check it")
    return _Expansion(small, length, reference).of(expression)


def leading(expression: sp.Expr, small: sp.Symbol, reference: Reference, count: int = 1) -> Series:
    """Return at least `count` leading terms, or none if everything cancels."""
    for length in _LENGTHS:
        try:
            found = series(expression, small, length, reference)
        except Cancelled:
            if length == _LENGTHS[-1]:
                raise
            continue
        if len(found.terms) >= count or found.order == sp.oo:
            return found
    return found if found.terms else _NOTHING


def first_term(expression: sp.Expr, small: sp.Symbol, reference: Reference) -> sp.Expr:
    found = leading(expression, small, reference)
    return found.terms[0] * small**found.order if found.terms else sp.S.Zero


def value_beside(function: sp.Expr, variable: sp.Symbol, end: sp.Expr, side: int, reference: Reference) -> sp.Expr:
    """Return a function's value at a point, or where it has none its limit from above (1) or below (-1)."""
    value = function.xreplace({variable: end})
    if end.is_finite is not False and not value.has(sp.nan, sp.zoo) and not math.isnan(reference.value(value)):
        return value
    small = sp.Dummy(positive=True)
    reference.values[small] = 0.1
    found = leading(function.xreplace({variable: 1 / small if end == sp.oo else end + side * small}), small, reference)
    if reference.value(found.order) < 0 or found.coefficient(0).has(log_of(small)):
        raise Cancelled("a summand grows without bound at an end of its sum; let its terms grow more slowly")
    return found.coefficient(0)
