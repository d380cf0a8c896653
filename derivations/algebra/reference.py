"""An unremarkable point, at which a derivation settles which of two things is larger, and what is 0."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import sympy as sp

from tailproof.derivations.algebra.conditions import Condition
from tailproof.derivations.algebra.floats import NumericIntegral, Values, is_numerical, value_at
from tailproof.derivations.algebra.shared_parts import symbols_of
from tailproof.derivations.errors import NoLaw

_CANCELLED = 1e-9  # a sum of this size, beside its terms, is 0
_INSIDE = 0.4371
_APART = 0.0913  # so that two variables with one range differ


class BadPoint(NoLaw):
    """The derivation fails at this point, and may succeed at another."""


class Reference:
    """Values for the symbols. Whatever is settled here without being known in general is kept as a condition.

    On the other side of one of the `branches` there may be another law. Where `convergence` fails there is none.
    Unless it `wants_closed_forms`, the derivation leaves every integral to quadrature.
    """

    def __init__(self, values: Values, wants_closed_forms: bool = True) -> None:
        self.values = dict(values)
        self.wants_closed_forms = wants_closed_forms
        self._open = 0
        self.branches: list[Condition] = []
        self.convergence: list[Condition] = []

    @contextmanager
    def trying(self, wants_closed_forms: bool = True) -> Iterator[None]:
        """Keep no condition of what is done meanwhile."""
        outer = self.branches, self.convergence, self.wants_closed_forms
        self.branches, self.convergence = [], []
        self.wants_closed_forms &= wants_closed_forms
        try:
            yield
        finally:
            self.branches, self.convergence, self.wants_closed_forms = outer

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
        if isinstance(expression, sp.exp):  # however small, as the chance beyond a far cut is
            return False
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
        """Each factor gives a condition of its own, so that c^2 - c < 0 reads 0 < c < 1."""
        if expression.is_number or is_numerical(expression):
            return self._sign(expression, self.branches)
        if expression.is_Add and expression.is_polynomial():
            expression = sp.factor(expression)
        if expression.is_Mul:
            return math.prod(map(self.sign, expression.args))
        if expression.is_Pow and not expression.exp.is_even and not math.isnan(self.value(expression)):
            return self.sign(expression.base)
        return self._sign(expression, self.branches)

    def require_convergence(self, margin: sp.Expr) -> None:
        """An integral converges only where this margin is positive."""
        if self._sign(margin, self.convergence) <= 0:
            raise BadPoint("an integral diverges, so the estimator has no normal limit; let its terms grow more slowly")

    def _sign(self, expression: sp.Expr, conditions: list[Condition]) -> int:
        if self.is_zero(expression):
            return 0
        value = self.value(expression)
        if math.isnan(value):
            raise BadPoint("part of the definition is not a real number in the limit; check its signs and brackets")
        if expression.is_finite is not False and not expression.is_number:
            conditions.append(sp.Gt(expression, 0) if value > 0 else sp.Lt(expression, 0))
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
        if symbol not in symbols_of(expression) or self.is_zero(expression):
            return False
        moved = value_at(expression, self.values | {symbol: 1.7 * self.values[symbol]})
        return not math.isclose(self.value(expression), moved, rel_tol=1e-7)
