"""An unremarkable point, at which a derivation settles which of two things is larger, and what is 0."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import sympy as sp

from tailproof.derivations.algebra.conditions import Condition
from tailproof.derivations.algebra.floats import NumericIntegral, value_at
from tailproof.derivations.errors import DerivationError

_CANCELLED = 1e-9  # a sum of this size, beside its terms, is 0
_INSIDE = 0.4371
_APART = 0.0913  # so that two variables with one range differ


class BadPoint(DerivationError):
    """The derivation fails at this point, and may succeed at another."""


class Reference:
    """Values for the symbols. Whatever is settled here without being known in general is kept as a condition.

    Unless it `wants_closed_forms`, the derivation leaves every integral to quadrature.
    """

    def __init__(self, values: dict[sp.Symbol, float], wants_closed_forms: bool = True) -> None:
        self.values = values
        self.wants_closed_forms = wants_closed_forms
        self._open = 0
        self.conditions: set[Condition] = set()

    def value(self, expression: sp.Expr) -> float:
        return value_at(expression, self.values)

    @contextmanager
    def between(self, symbol: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Iterator[None]:
        """Give a variable a value inside its range."""
        outer = self.values.get(symbol)
        start = self.value(low)
        end = 3 * start + 1 if high == sp.oo else self.value(high)
        self.values[symbol] = start + (_INSIDE + self._open * _APART) % 1 * (end - start)
        self._open += 1
        try:
            yield
        finally:
            self._open -= 1
            if outer is not None:
                self.values[symbol] = outer

    def is_zero(self, expression: sp.Expr) -> bool:
        if expression.is_Atom:
            return expression == 0
        if expression.is_Mul:
            return any(map(self.is_zero, expression.args))
        if expression.is_Pow:
            return self.value(expression.exp) > 0 and self.is_zero(expression.base)
        if expression.is_Add:
            terms = [self.value(term) for term in expression.args]
            return abs(sum(terms)) <= _CANCELLED * sum(map(abs, terms)) or all(map(self.is_zero, expression.args))
        if isinstance(expression, NumericIntegral):
            with self.between(expression.index, *expression.ends):
                return self.is_zero(expression.body) or self.value(expression) == 0
        return abs(self.value(expression)) <= _CANCELLED

    def sign(self, expression: sp.Expr) -> int:
        if self.is_zero(expression):
            return 0
        value = self.value(expression)
        if math.isnan(value):
            raise BadPoint("part of the definition is not a real number in the limit; check its signs and brackets")
        if expression.is_finite is not False and not expression.is_number:
            self.conditions.add(sp.Gt(expression, 0) if value > 0 else sp.Lt(expression, 0))
        return 1 if value > 0 else -1

    def is_below(self, first: sp.Expr, second: sp.Expr) -> bool:
        return first != sp.oo and (second == sp.oo or self.sign(second - first) > 0)

    def in_order(self, points: Iterable[sp.Expr]) -> list[sp.Expr]:
        """Return the points in rising order, each once."""
        ordered: list[sp.Expr] = []
        for point in sorted(sp.ordered(set(points)), key=self.value):
            if not ordered or self.is_below(ordered[-1], point):
                ordered.append(point)
        return ordered

    def depends(self, expression: sp.Expr, symbol: sp.Symbol) -> bool:
        if symbol not in expression.free_symbols or self.is_zero(expression):
            return False
        moved = value_at(expression, self.values | {symbol: 1.7 * self.values[symbol]})
        return not math.isclose(self.value(expression), moved, rel_tol=1e-7)
