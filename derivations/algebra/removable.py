"""Closed forms that stay right at and near a point where they read 0 / 0.

A formula such as (2^x - 1) / x has no value at 0, and floating point loses its digits close by. `continuous` wraps
such a formula, so that it prints and simplifies as before, but takes its limit there and more digits nearby.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import count
from typing import Any

import sympy as sp
from sympy.printing.precedence import precedence

from tailproof.core.precision import digits, exclusive, mp, precise, with_lost_digits_restored
from tailproof.derivations.algebra.exact import tidy_powers
from tailproof.derivations.algebra.expressions import exact_number, require_moderate
from tailproof.derivations.algebra.orders import leading
from tailproof.derivations.algebra.points import Point, trial_points
from tailproof.derivations.algebra.reference import Reference
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.codegen import array_function, nameless

_NUDGED_DIGIT = 20
_HIGHEST_ORDER = 12  # of a divisor's zero, which the working precision allows for
_BESIDE = 1e-4
_SERIAL = count()


@lru_cache(maxsize=256)
def _in_mpmath(formula: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> Callable[..., Any]:
    return precise(sp.lambdify(*nameless(symbols, formula), "mpmath"))


def _value_beside(formula: sp.Expr, symbols: tuple[sp.Symbol, ...], values: Sequence[sp.Expr | float]) -> float:
    """Return the value that the formula has just beside a point, or NaN if it has none, as at a pole."""
    function = _in_mpmath(formula, symbols)
    smallest = min([1.0, *(abs(float(value)) or 1.0 for value in values)])
    size = _HIGHEST_ORDER * (_NUDGED_DIGIT + 2 - int(math.log10(smallest)))
    with digits(size):
        point = [mp.mpf(sp.N(value, size)._to_mpmath(mp.prec)) for value in values]
        # The steps differ, so that they cannot cancel in a divisor such as gamma + rho.
        steps = [
            (-1 if symbol.is_nonpositive else 1) * (abs(value) or 1) * mp.sqrt(2 + index) / 10**_NUDGED_DIGIT
            for index, (symbol, value) in enumerate(zip(symbols, point, strict=True))
        ]
        try:
            near, far = (
                function(*(x + times * step for x, step in zip(point, steps, strict=True))) for times in (1, 2)
            )
        except (ArithmeticError, NameError, TypeError, ValueError):
            return math.nan
        if mp.im(near) != 0 or not abs(near - far) <= 1e-12 * abs(near) + 1e-15:
            return math.nan
        return float(mp.re(near)) if abs(near) > 10 * abs(near - far) else 0.0


def _zeros_of_divisors(formula: sp.Expr) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    divisors = {power.base for power in formula.atoms(sp.Pow) if power.exp.is_negative}
    for divisor in sp.ordered(divisors):
        factors = sp.Mul.make_args(sp.factor(divisor)) if divisor.is_polynomial() else [divisor]
        for base in (factor.as_base_exp()[0] for factor in factors):
            for symbol in sp.ordered(base.free_symbols):
                slope = base.diff(symbol)
                if not slope.has(symbol) and slope != 0:
                    yield symbol, -base.xreplace({symbol: 0}) / slope
                elif base.xreplace({symbol: 0}) == 0:
                    yield symbol, sp.S.Zero


def _is_undefined_at(formula: sp.Expr, point: Point) -> bool:
    try:
        return formula.xreplace(point).has(sp.nan, sp.zoo)
    except (TypeError, ValueError):  # SymPy refuses to compare what has no value, in a Piecewise, a Min or a Max
        return True


def _is_removable_at(formula: sp.Expr, point: Point, symbol: sp.Symbol) -> bool:
    """Whether the formula has no value at the point, but much the same value on both sides of it."""
    sides = [
        {name: sp.N(value + side * (name == symbol)) for name, value in point.items()} for side in (-_BESIDE, _BESIDE)
    ]
    try:
        for side in sides:  # exp(-1 / x) explodes on one of them
            require_moderate(formula, side)
    except DerivationError:
        return False
    below, above = (_value_beside(formula, tuple(side), list(side.values())) for side in sides)
    return (
        abs(above - below) < 0.02 * (1 + abs(above))
        and _is_undefined_at(formula, point)
        and (not math.isnan(_value_beside(formula, tuple(point), list(point.values()))))
    )


def _has_removable_singularity(formula: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> bool:
    if formula.is_rational_function():  # ours are in lowest terms
        return False
    for symbol, zero in dict.fromkeys(_zeros_of_divisors(formula)):
        for point in list(trial_points(symbols))[:3]:
            value = zero.xreplace(point)
            is_allowed = not (
                symbol.is_nonnegative and value.is_negative or symbol.is_nonpositive and value.is_positive
            )
            if is_allowed and value.is_real and _is_removable_at(formula, point | {symbol: value}, symbol):
                return True
    return False


def _limit(formula: sp.Expr, symbol: sp.Symbol, value: sp.Expr) -> sp.Expr | None:
    """Return the limit from the formula's series, if the values beside it confirm that."""
    symbols = tuple(sp.ordered(formula.free_symbols))
    point = next(trial_points(symbols)) | {symbol: value}
    step = sp.Dummy(positive=True)
    reference = Reference({step: _BESIDE, **{name: float(number) for name, number in point.items()}})
    try:
        limit = tidy_powers(leading(formula.xreplace({symbol: value + step}), step, reference).coefficient(0))
    except DerivationError:
        return None
    beside = _value_beside(formula, symbols, list(point.values()))
    return limit if math.isclose(reference.value(limit), beside, rel_tol=1e-9, abs_tol=1e-12) else None


class Continuous(sp.Function):
    """A formula in `symbols`, at the arguments. `doit()` gives the plain formula."""

    formula: sp.Expr
    symbols: tuple[sp.Symbol, ...]

    @classmethod
    @exclusive
    def eval(cls, *values: sp.Expr) -> sp.Expr | None:
        point = dict(zip(cls.symbols, values, strict=True))
        numbers = {symbol: value for symbol, value in point.items() if value.is_number and value.is_finite}
        is_whole = len(numbers) == len(values)
        if is_whole and any(value.has(sp.Float) for value in values):
            return sp.Float(_value_beside(cls.formula, cls.symbols, values))
        formula = cls.formula
        has_limit = False
        for symbol, number in numbers.items():
            value = exact_number(number) if number.is_Float else number
            if not _is_undefined_at(formula, {symbol: value}):
                formula = formula.xreplace({symbol: value})
            elif (formula := _limit(formula, symbol, value)) is None:
                return sp.Float(_value_beside(cls.formula, cls.symbols, values)) if is_whole else None
            else:
                has_limit = True
        return continuous(formula).xreplace(point) if is_whole or has_limit else None

    def doit(self, **hints: Any) -> sp.Expr:
        return self.formula.xreplace(dict(zip(self.symbols, self.args, strict=True)))

    _eval_expand_basic = doit

    def _eval_simplify(self, **options: Any) -> sp.Expr:
        return sp.simplify(self.doit(), **options)

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return continuous(self.doit().diff(symbol))

    @property
    def precedence(self) -> int:
        return precedence(self.doit())

    def _sympystr(self, printer: Any) -> str:
        return printer._print(self.doit())

    _pretty = _sympystr

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = printer._print(self.doit())
        return rf"\left({text}\right)" + (f"^{{{exp}}}" if exp else "") if exp or self.formula.is_Add else text

    def __reduce_ex__(self, protocol: object) -> tuple[Callable[..., sp.Expr], tuple[object, ...]]:
        return _applied, (self.formula, self.symbols, self.args)


@cache
def _function_of(formula: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> type:
    """Return a class for one formula. `lambdify` knows it by its name, and calls its `_imp_`."""

    quick = cache(lambda: array_function(symbols, formula))

    def on_arrays(*values: Any) -> Any:
        return with_lost_digits_restored(quick(), lambda *point: _value_beside(formula, symbols, point), values)

    members = {"formula": formula, "symbols": symbols, "_imp_": staticmethod(on_arrays)}
    return type(f"continuous_{next(_SERIAL)}", (Continuous,), members)


def _applied(formula: sp.Expr, symbols: tuple[sp.Symbol, ...], values: tuple[sp.Expr, ...]) -> sp.Expr:
    return _function_of(formula, symbols)(*values)


@lru_cache(maxsize=1024)
def continuous(formula: sp.Expr) -> sp.Expr:
    """Return the formula, wrapped if it has a removable singularity."""
    symbols = tuple(sp.ordered(formula.free_symbols))
    return _applied(formula, symbols, symbols) if _has_removable_singularity(formula, symbols) else formula


def plain(expression: sp.Basic) -> sp.Basic:
    """Undo `continuous` wherever it was used."""
    return expression.replace(lambda part: isinstance(part, Continuous), lambda part: part.doit())
