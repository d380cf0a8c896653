"""Taking in a user's expression: its floats, its symbols and its size."""

import cmath
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache

import sympy as sp

from tailproof.derivations.errors import DerivationError

LARGEST_EXPONENT = 100
_LARGEST_EXPONENT_AT_A_POINT = 1e5
_MOST_BITS = 300_000  # of an exact fraction
_SIMPLE_DENOMINATOR = 10_000
_ALIASES = {
    "true_rho": "rho_0",
    "true_tau": "tau_0",
    "rho0": "rho_0",
    "tau0": "tau_0",
    "s1": "s_1",
    "s2": "s_2",
    "s3": "s_3",
}


def exact_number(number: sp.Float) -> sp.Expr:
    """The simple fraction that a float is a rounding of, such as 1/3; or else its decimal digits."""
    value = float(number)
    if not cmath.isfinite(value):
        raise DerivationError(f"the number {number} is beyond floating point; write it exactly")
    simple = Fraction(value).limit_denominator(_SIMPLE_DENOMINATOR)
    return sp.Rational(simple if abs(simple - Fraction(value)) <= 2e-15 * abs(value) else repr(value))


def rounding_of(number: sp.Float) -> float:
    """Half a unit in the last digit written. A short or binary decimal, such as 0.5 or 0.125, is exact."""
    written = Decimal(repr(float(number))).normalize()
    if len(written.as_tuple().digits) < 3 or Fraction(written).denominator in (1, 2, 4, 8, 16, 32, 64):
        return 0.0
    return max(5 * 10.0 ** (int(written.as_tuple().exponent) - 1), 1e-14 * abs(float(number)))


def as_expression(value: object, name: str) -> sp.Expr:
    """Text is refused, because SymPy would parse it with eval."""
    if isinstance(value, int | Fraction):
        return sp.Rational(value)
    if isinstance(value, float):
        return sp.Float(value)
    if not isinstance(value, sp.Expr) or value.is_Matrix:
        raise DerivationError(
            f"{name} must be a SymPy expression, not {type(value).__name__}; text is never parsed here, "
            "but tailproof.symbolic.parse reads it"
        )
    return value


def require_expression(value: object, name: str) -> sp.Expr:
    """The value as an exact expression."""
    expression = as_expression(value, name)
    return expression.xreplace({number: exact_number(number) for number in expression.atoms(sp.Float)})


def standard_name(name: str) -> str:
    return _ALIASES.get(name, name)


def namesakes(theirs: Iterable[sp.Symbol], ours: Iterable[sp.Symbol]) -> dict[sp.Symbol, sp.Symbol]:
    """A symbol made elsewhere stands for ours of the same name."""
    by_name = {symbol.name: symbol for symbol in ours}
    found = {symbol: by_name.get(standard_name(symbol.name), symbol) for symbol in theirs}
    return {symbol: match for symbol, match in found.items() if match != symbol}


class _Measure:
    """Rough sizes of an expression's parts at a point. Each distinct part is measured once."""

    def __init__(self, point: Mapping[sp.Symbol, sp.Expr]) -> None:
        self._point = point
        self.size = cache(self._size)
        self.bits = cache(self._bits)

    def _size(self, expression: sp.Basic) -> complex:
        if expression.is_Atom:
            value = self._point.get(expression, expression)
            return complex(value) if value.is_number and value.is_finite else cmath.nan
        parts = [self.size(part) for part in expression.args]
        if expression.is_Add:
            return sum(parts)
        if expression.is_Mul:
            return cmath.exp(sum(map(cmath.log, parts))) if all(parts) else 0
        if expression.is_Pow or isinstance(expression, sp.exp | sp.gamma):
            if abs(parts[-1]) > _LARGEST_EXPONENT_AT_A_POINT:
                raise OverflowError
            base = parts[0] if expression.is_Pow else cmath.e if isinstance(expression, sp.exp) else parts[0]
            return base ** parts[-1] if base else cmath.nan
        if isinstance(expression, sp.sinh | sp.cosh):
            return cmath.cosh(parts[0])
        if isinstance(expression, sp.log) and parts[0]:
            return cmath.log(parts[0])
        if not expression.is_Function:  # a statistic of the data, which has no size yet
            return cmath.nan
        return max(parts, key=abs, default=0)  # a bound, for a function that grows no faster than its arguments

    def _bits(self, expression: sp.Basic) -> float:
        """Return a bound on the length of the exact value. A power of 1.0001 is small in size, and yet very long."""
        value = self._point.get(expression, expression)
        if value.is_Rational:
            return abs(value.p).bit_length() + value.q.bit_length()
        if value.is_Pow:
            times = abs(self.size(value.exp))
            return self.bits(value.base) * max(1, times) + self.bits(value.exp)
        return sum(self.bits(part) for part in value.args)


def require_moderate(expression: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> None:
    """Exact arithmetic on a huge number cannot be interrupted, so its size is first found in floating point."""
    measure = _Measure(point)
    try:
        is_moderate = not cmath.isinf(measure.size(expression)) and measure.bits(expression) <= _MOST_BITS
    except (OverflowError, ZeroDivisionError):
        is_moderate = False
    if not is_moderate:
        raise DerivationError("part of the formula is beyond floating point in size; check its exponents")
