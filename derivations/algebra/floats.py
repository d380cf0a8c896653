"""The value of a formula in floating point, with the integrals and roots that have no closed form."""

import math
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any, TypeAlias

import sympy as sp

from tailproof.core.quadrature import Rule, on_half_line, on_unit_interval
from tailproof.derivations.algebra.nodes import Ranging
from tailproof.derivations.errors import DerivationError

Values: TypeAlias = Mapping[sp.Symbol, float]
Compiled: TypeAlias = Callable[[Values], float]

_STEPS_PER_UNIT = 8
_DEEPEST = 700.0  # in -log t, beyond which t underflows
_UNFINISHED = 1e-6  # a last term of this relative size, or one that rises, shows that an integral diverges
_SCAN = 160
_SCANNED_DEPTH = 30.0
_FUNCTIONS: dict[type, Callable[..., float]] = {
    **{getattr(sp, name): getattr(math, name) for name in ("exp", "log", "gamma", "floor")},
    **{getattr(sp, a + name): getattr(math, a + name) for name in ("sin", "cos", "tan") for a in ("", "a")},
    **{getattr(sp, a + name): getattr(math, a + name) for name in ("sinh", "cosh", "tanh") for a in ("", "a")},
    **{sp.Abs: abs, sp.ceiling: math.ceil, sp.Pow: math.pow},
}


class NumericIntegral(Ranging):
    """An integral that has no closed form, over a positive variable."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        low, high = (
            self.body.xreplace({self.index: end}) * end.diff(symbol) if end.has(symbol) else 0 for end in self.ends
        )
        return NumericIntegral(self.body.diff(symbol), self.index, *self.ends) + high - low

    def _shown(self) -> sp.Integral:
        name = sp.Symbol("t" + "'" * len(self.body.atoms(NumericIntegral)))
        return sp.Integral(self.body.xreplace({self.index: name}), (name, *self.ends))

    def _sympystr(self, printer: Any) -> str:
        return printer._print(self._shown())

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\left[{printer._print(self._shown())}\right]" + (f"^{{{exp}}}" if exp else "")


class NumericRoot(Ranging):
    """The point between two positive ends where the body changes sign, if that has no closed form."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return (-self.body.diff(symbol) / self.body.diff(self.index)).xreplace({self.index: self})

    def _sympystr(self, printer: Any) -> str:
        return f"root({printer._print(self.body.xreplace({self.index: sp.Symbol('r')}))}, r)"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        body = printer._print(self.body.xreplace({self.index: sp.Symbol("r")}))
        return rf"\left\{{r : {body} = 0\right\}}" + (f"^{{{exp}}}" if exp else "")


def is_numerical(expression: sp.Basic) -> bool:
    return expression.has(NumericIntegral, NumericRoot)


@cache
def _rule(is_endless: bool) -> Rule:
    """Return double exponential nodes and weights, for (0, infinity) or for (0, 1)."""
    steps = [
        count / _STEPS_PER_UNIT for count in range(-4 * _STEPS_PER_UNIT, (7 if is_endless else 4) * _STEPS_PER_UNIT)
    ]
    rule = (on_half_line if is_endless else on_unit_interval)(steps, 1 / _STEPS_PER_UNIT)
    return [(node, weight) for node, weight in rule if 1e-13 < node < (_DEEPEST if is_endless else 1 - 1e-13)]


def _integral(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """Return the integral, taken in -log t, and that of the absolute value."""
    width = math.log(high / low) if low else 1.0
    terms = [0.0]
    for node, weight in _rule(is_endless=not low):
        point = high * math.exp(-node * width)
        try:
            terms.append(function(point) * point * weight * width)
        except (ArithmeticError, ValueError):
            if min(node, abs(1 - node)) < 1e-6:  # rounding at an end
                continue
            if low or node < 1:
                raise
            break
    size = sum(map(abs, terms))
    if not low and abs(terms[-1]) > min(_UNFINISHED * size, 2 * abs(terms[-2]) or math.inf):
        raise OverflowError("the integral diverges")
    return sum(terms), size


def sign_changes(gap: sp.Expr, variable: sp.Symbol, low: float, high: float, values: Values) -> list[float]:
    """Return the points between two positive ends where a gap changes sign."""

    def function(point: float) -> float:
        return value_at(gap, {**values, variable: point})

    low = low or high * math.exp(-_SCANNED_DEPTH)
    points = [high * (low / high) ** (((step + 0.01) / (_SCAN + 0.02)) ** 2) for step in range(_SCAN, -1, -1)]
    found = []
    for (left, before), (right, after) in pairwise((point, function(point)) for point in points):
        if before * after < 0:
            for _ in range(60):
                middle = (left + right) / 2
                left, right = (middle, right) if function(middle) * before > 0 else (left, middle)
            found.append(left)
    return found


def _ranging(node: Ranging) -> Compiled:
    symbols = tuple(node.free_symbols)
    body, low, high = map(_compiled, (node.body, *node.ends))

    @lru_cache(maxsize=8)
    def at(*numbers: float) -> float:
        values = dict(zip(symbols, numbers, strict=True))
        if isinstance(node, NumericIntegral):
            total, size = _integral(lambda point: body(values | {node.index: point}), low(values), high(values))
            return total if abs(total) > 1e-11 * size else 0.0
        (point,) = sign_changes(node.body, node.index, low(values), high(values), values)
        return point

    return lambda values: at(*(values[symbol] for symbol in symbols))


@lru_cache(maxsize=20_000)
def _compiled(expression: sp.Expr) -> Compiled:
    if expression.is_Symbol:
        return lambda values: values[expression]
    if isinstance(expression, Ranging):
        return _ranging(expression)
    if expression.is_number and not is_numerical(expression):
        number = complex(expression) if expression.is_finite is not False or expression.is_extended_real else math.nan
        constant = number.real if number.imag == 0 else math.nan
        return lambda values: constant
    parts = [_compiled(part) for part in expression.args]
    if expression.is_Add:
        return lambda values: sum([part(values) for part in parts])
    if expression.is_Mul:
        return lambda values: math.prod([part(values) for part in parts])
    if expression.func is sp.polygamma:
        return lambda values: float(sp.polygamma(expression.args[0], parts[1](values)))
    if (function := _FUNCTIONS.get(expression.func)) is None:
        raise DerivationError(f"{expression.func} cannot be used here; write the definition without it")
    return lambda values: function(*[part(values) for part in parts])


def value_at(expression: sp.Expr, values: Values) -> float:
    """Return the value, or NaN where it is not a real number."""
    function = _compiled(expression)
    try:
        return function(values)
    except (ArithmeticError, ValueError):
        return math.nan
