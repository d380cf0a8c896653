"""Where a closed form is held against quadrature, and what stands in for one that cannot be had."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import sympy as sp
from sympy import Rational as R

from tailproof.core.precision import digits, mp
from tailproof.derivations.symbols import eta

Point = dict[sp.Symbol, sp.Expr]
Number = Any  # of mpmath

DIGITS = 30
ROUNDING = 1e-18  # what is left, at most, of a function that is 0 everywhere
ENOUGH_POINTS = 3
AGREEMENT = 1e-6
# Unremarkable values on both sides of the usual ones, then ever smaller ones for laws that hold only there.
_ETAS = (R(3, 7), R(10, 11), R(2, 13), R(19, 29), R(1, 17), R(1, 53), R(1, 211))
_SIZES = (R(5, 13), R(17, 11), R(7, 9), R(1, 7), R(23, 7), R(1, 19), R(4, 11))


def trial_points(symbols: Sequence[sp.Symbol]) -> Iterator[Point]:
    """Each symbol keeps to its assumptions. One that has none is given both signs."""
    for k, eta_value in enumerate(_ETAS):
        point = {}
        for j, symbol in enumerate(symbols):
            size = _SIZES[(k + 2 * j) % len(_SIZES)]
            size = sp.ceiling(size) + j if symbol.is_integer else size
            is_negative = symbol.is_nonpositive or (k % 3 == 2 and not symbol.is_nonnegative)
            point[symbol] = eta_value if symbol == eta else -size if is_negative else size
        yield point


def as_numbers(values: Sequence[sp.Expr]) -> tuple[Number, ...]:
    return tuple(mp.mpf(sp.N(value, DIGITS)._to_mpmath(mp.prec)) for value in values)


def agrees(formula: sp.Expr, point: Point, value: Number, size: Number) -> bool:
    """`size` is that of the terms whose sum the value is."""
    number = sp.N(formula.xreplace(point), DIGITS, chop=True)
    if not (number.is_Number and number.is_finite):
        return False
    return bool(abs(as_numbers([number])[0] - value) <= AGREEMENT * max(abs(value), size) + ROUNDING)


def numerical(name: str, symbols: Sequence[sp.Symbol], compute: Callable[..., Number]) -> sp.Expr:
    """A function of the symbols that computes its value as soon as they are all numbers."""

    def evaluate(cls: Any, *values: sp.Expr) -> sp.Expr | None:
        if not all(value.is_number for value in values):
            return None
        with digits(DIGITS):
            return sp.Float(float(compute(*as_numbers(values))))

    def as_floats(*values: float) -> float:
        return float(evaluate(None, *map(sp.Float, values)) or 0)

    members = {"eval": classmethod(evaluate), "_imp_": staticmethod(as_floats)}  # the second is for lambdify
    return type(f"numerical_{name}", (sp.Function,), members)(*symbols)
