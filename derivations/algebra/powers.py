"""Integrals and roots of sums of powers of t and of log t, which is what tail statistics reduce to."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

import sympy as sp

from tailproof.derivations.algebra.exact import tidy_powers
from tailproof.derivations.algebra.floats import NumericIntegral, NumericRoot, is_numerical, sign_changes
from tailproof.derivations.algebra.reference import BadPoint, Reference
from tailproof.derivations.algebra.shared_parts import substituted, symbols_of

_HIGHEST_EXPANDED_POWER = 12


class _Shape(NamedTuple):
    """t^power (-log t)^order."""

    power: sp.Expr
    order: sp.Expr


class _NoPowers(Exception):
    """The function is no sum of such shapes."""


_Terms: TypeAlias = dict[_Shape, sp.Expr]
_CONSTANT = _Shape(sp.S.Zero, sp.S.Zero)
_LOGARITHM = _Shape(sp.S.Zero, sp.S.One)


@lru_cache(maxsize=4096)
def _shape(power: sp.Expr, order: sp.Expr) -> _Shape:
    return _Shape(sp.expand(power if power.is_polynomial() else tidy_powers(power)), sp.expand(order))


def _times(first: _Terms, second: _Terms) -> _Terms:
    product: _Terms = {}
    for left, left_weight in first.items():
        for right, right_weight in second.items():
            shape = _shape(left.power + right.power, left.order + right.order)
            product[shape] = product.get(shape, 0) + left_weight * right_weight
    return product


def _only(terms: _Terms) -> tuple[_Shape, sp.Expr]:
    if len(terms) != 1:
        raise _NoPowers
    ((shape, weight),) = terms.items()
    return shape, neat(weight)


def _terms(function: sp.Expr, t: sp.Symbol, reference: Reference) -> _Terms:
    """Return the weight of each shape, without those that cancel."""

    @cache
    def of(part: sp.Expr) -> _Terms:
        return _terms_from(part, t, reference, of)

    return of(function)


def _terms_from(function: sp.Expr, t: sp.Symbol, reference: Reference, of: Callable[[sp.Expr], _Terms]) -> _Terms:
    if t not in symbols_of(function):
        return {_CONSTANT: function}
    if function == t:
        return {_Shape(sp.S.One, sp.S.Zero): sp.S.One}
    if function.is_Pow and t in symbols_of(function.exp):
        return _exponential(_times(of(function.exp), _logarithm(of(function.base))))
    if not (function.is_Add or function.is_Mul or function.is_Pow or isinstance(function, sp.log | sp.exp)):
        raise _NoPowers
    first, *others = map(of, function.args)
    terms = dict(first)
    if function.is_Add:
        for shape, weight in (term for other in others for term in other.items()):
            terms[shape] = terms.get(shape, 0) + weight
    elif function.is_Mul:
        for other in others:
            terms = _times(terms, other)
    elif function.is_Pow:
        terms = _power(first, function.exp)
    else:
        terms = _logarithm(first) if isinstance(function, sp.log) else _exponential(first)
    return {shape: weight for shape, weight in terms.items() if not reference.is_zero(weight)}


def _power(base: _Terms, exponent: sp.Expr) -> _Terms:
    if len(base) != 1 and exponent.is_Integer and 0 < exponent <= _HIGHEST_EXPANDED_POWER:
        return _times(base, _power(base, exponent - 1)) if exponent > 1 else base
    shape, weight = _only(base)
    return {_shape(shape.power * exponent, shape.order * exponent): weight**exponent}


def _logarithm(argument: _Terms) -> _Terms:
    shape, weight = _only(argument)
    if shape.order != 0:
        raise _NoPowers
    terms = {_CONSTANT: sp.log(weight), _LOGARITHM: -shape.power}
    return {shape: part for shape, part in terms.items() if part != 0}


def _exponential(exponent: _Terms) -> _Terms:
    if exponent.keys() - {_CONSTANT, _LOGARITHM}:
        raise _NoPowers
    power = -exponent.get(_LOGARITHM, sp.S.Zero)
    return {_shape(power, sp.S.Zero): sp.exp(neat(exponent.get(_CONSTANT, sp.S.Zero)))}


def _integral_up_to_one(shape: _Shape, low: sp.Expr, reference: Reference, finite_part: bool) -> sp.Expr:
    rate = sp.expand(shape.power + 1)
    if not finite_part or shape.order.is_Integer:
        reference.require_convergence(shape.order + 1)
    elif not shape.order.is_number and reference.value(shape.order) < -1:
        raise BadPoint("a weight is singular at the threshold, which is derived only for a number; give the power one")
    if low == 0:
        reference.require_convergence(rate)
        return sp.gamma(shape.order + 1) / rate ** (shape.order + 1)
    depth = sp.expand_log(-sp.log(low))
    order = shape.order
    if rate == 0:
        return depth ** (order + 1) / (order + 1)
    if order.is_Integer:  # the incomplete gamma function, written out
        beyond = low**rate * sp.Add(*(sp.ff(order, j) * (rate * depth) ** (order - j) for j in range(order + 1)))
    elif rate.is_positive:
        beyond = sp.uppergamma(order + 1, rate * depth)
    else:
        raise _NoPowers
    return (sp.gamma(order + 1) - beyond) / rate ** (order + 1)


def _closed_integral(
    function: sp.Expr, t: sp.Symbol, low: sp.Expr, high: sp.Expr, reference: Reference, finite_part: bool
) -> sp.Expr:
    try:
        terms = _terms(function if high == 1 else substituted(function, {t: high * t}), t, reference)
    except _NoPowers:
        if high == 1 or not (1 - high).is_nonnegative:
            raise
        # A root of -log t is a shape only when it is measured from 1.
        whole, above = (_closed_integral(function, t, end, sp.S.One, reference, finite_part) for end in (low, high))
        return whole - above
    parts = (weight * _integral_up_to_one(shape, low / high, reference, finite_part) for shape, weight in terms.items())
    return high * sp.Add(*parts)


def integral(
    function: sp.Expr, t: sp.Symbol, low: sp.Expr, high: sp.Expr, reference: Reference, finite_part: bool = False
) -> sp.Expr:
    """Return the integral over t, in closed form if it has one. Its convergence is kept as a condition.

    With `finite_part`, a power of -log t may be singular at 1, and counts by its continuation (Hadamard 1923).
    """
    if function == 0:
        return sp.S.Zero
    share = sp.Dummy("t", positive=True)
    if high == sp.oo:
        start = sp.S.One if low == 0 else low
        turned = function.xreplace({t: start / share}) * start / share**2
        beyond = integral(turned, share, sp.S.Zero, sp.S.One, reference)
        return beyond + (integral(function, t, low, start, reference) if low == 0 else 0)
    if t not in symbols_of(function):
        return function * (high - low)
    if reference.wants_closed_forms:
        with suppress(_NoPowers):
            return _closed_integral(function, t, low, high, reference, finite_part)
    constant, varying = function.as_independent(t, as_Add=False)
    return constant * NumericIntegral(substituted(varying, {t: share}), share, low, high)


def in_powers(function: sp.Expr, t: sp.Symbol, reference: Reference) -> sp.Expr:
    """Return the function as a sum of shapes with tidy weights, if it is one."""
    if is_numerical(function):
        return function
    try:
        terms = _terms(function, t, reference)
    except _NoPowers:
        return function
    return sp.Add(
        *(tidy_powers(weight) * t**shape.power * (-sp.log(t)) ** shape.order for shape, weight in terms.items())
    )


def _closed_root(gap: sp.Expr, t: sp.Symbol, reference: Reference) -> list[sp.Expr]:
    terms = _terms(gap, t, reference)
    if len(terms) == 1:
        return [sp.S.One] if next(iter(terms)).order != 0 else []
    if len(terms) != 2:
        raise _NoPowers
    (first, first_weight), (second, second_weight) = sorted(terms.items(), key=lambda term: term[0].order != 0)
    ratio = neat(-first_weight / second_weight)
    if first.order == second.order == 0:
        return [neat(ratio ** (1 / (second.power - first.power)))] if reference.sign(ratio) > 0 else []
    if first.order == 0 and first.power == second.power and (second.order == 1 or reference.sign(ratio) > 0):
        return [neat(sp.exp(-(ratio ** (1 / second.order))))]
    raise _NoPowers


def crossings(gap: sp.Expr, t: sp.Symbol, low: sp.Expr, high: sp.Expr, reference: Reference) -> list[sp.Expr]:
    """Return the points strictly between two ends where a gap passes 0, in rising order."""
    try:
        roots = _closed_root(gap, t, reference)
        return [root for root in roots if reference.is_below(low, root) and reference.is_below(root, high)]
    except _NoPowers:
        high = sp.Max(low, 1) * 1000 if high == sp.oo else high
    points = sign_changes(gap, t, reference.value(low), reference.value(high), reference.values)
    middles = [sp.Rational(math.sqrt(left * right)) for left, right in zip(points, points[1:], strict=False)]
    ends = [low, *middles, high]
    unknown = sp.Dummy("r", positive=True)
    return [NumericRoot(gap.xreplace({t: unknown}), unknown, *ends[i : i + 2]) for i in range(len(points))]


def neat(expression: sp.Expr) -> sp.Expr:
    """Return a formula in its simplest form. One that is numerical is never shown, so it stays as it is."""
    return expression if is_numerical(expression) else tidy_powers(expression)
