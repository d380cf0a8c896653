"""Rational functions, kept as products of polynomials.

A limit law is a sum of many fractions whose denominators are products of a few short factors. Kept apart, those need
no greatest common divisor, which is what makes SymPy's own arithmetic slow in three variables or more.
"""

from collections import Counter
from functools import cache, lru_cache
from typing import Any, TypeAlias

import sympy as sp

Polynomial: TypeAlias = Any  # of SymPy's sparse rings
Factors: TypeAlias = dict[Polynomial, int]
Product: TypeAlias = tuple[sp.Rational, Factors]

_LONGEST_FACTORISED = 120  # terms of a numerator


@lru_cache(maxsize=4096)
def _irreducible(polynomial: Polynomial) -> tuple[int, tuple[tuple[Polynomial, int], ...]]:
    if polynomial.is_linear:
        return 1, ((polynomial, 1),)
    ring = polynomial.ring
    used = [symbol for symbol, degree in zip(ring.symbols, polynomial.degrees(), strict=True) if degree]
    sign, factors = polynomial.set_ring(ring.clone(symbols=tuple(used))).factor_list()
    return int(sign), tuple((factor.set_ring(ring), power) for factor, power in factors)


class _Arithmetic:
    def __init__(self, unknowns: list[sp.Symbol]) -> None:
        self._ring, *generators = sp.ring(unknowns, sp.ZZ)
        self._generators = dict(zip(unknowns, generators, strict=True))
        self._point = [1009 + 374 * number**2 for number in range(len(unknowns))]
        self._at_point = cache(self._value)
        self.of = cache(self._of)

    def _value(self, polynomial: Polynomial) -> int:
        total = 0
        for powers, coefficient in polynomial.items():
            for value, power in zip(self._point, powers, strict=True):
                coefficient *= value**power
            total += coefficient
        return total

    def _of(self, expression: sp.Expr) -> Product:
        if expression.is_Rational:
            return expression, {}
        if expression.is_Symbol:
            return sp.S.One, {self._generators[expression]: 1}
        if expression.is_Add:
            return self._sum([term for term in map(self.of, expression.args) if term[0] != 0])
        if expression.is_Pow:
            number, factors = self.of(expression.base)
            if number == 0 and expression.exp < 0:
                raise ZeroDivisionError
            number, factors = split((number, factors)) if expression.exp < 0 else (number, factors)
            return number**expression.exp, {factor: power * int(expression.exp) for factor, power in factors.items()}
        number, powers = sp.S.One, Counter[Polynomial]()
        for part, factors in map(self.of, expression.args):
            number *= part
            powers.update(factors)
        return self._cancelled(number, powers) if number != 0 else (number, {})

    def _cancelled(self, number: sp.Rational, powers: Counter[Polynomial]) -> Product:
        """Divide each factor above the line by those below it. A value at one point shows where that cannot work."""
        for above in [factor for factor, power in powers.items() if power > 0 and not factor.is_linear]:
            rest, times = above, powers.pop(above)
            for below in [factor for factor, power in powers.items() if power < 0]:
                while powers[below] < 0 and not self._at_point(rest) % (self._at_point(below) or 1):
                    quotient, remainder = rest.div(below)
                    if remainder:
                        break
                    rest = quotient
                    powers[below] += times
            powers[rest] += times
        return number, {factor: power for factor, power in powers.items() if power and factor != 1}

    def _sum(self, terms: list[Product]) -> Product:
        every = dict.fromkeys(factor for _, factors in terms for factor in factors)
        common = Counter({factor: min(factors.get(factor, 0) for _, factors in terms) for factor in every})
        denominator = sp.ilcm(1, 1, *(number.q for number, _ in terms))
        total = self._ring.zero
        for number, factors in terms:
            term = self._ring(int(number * denominator))
            for factor in sorted(common, key=len):
                term *= factor ** (factors.get(factor, 0) - common[factor])
            total += term
        if not total:
            return sp.S.Zero, {}
        content, total = total.primitive()
        sign = 1 if total.LC > 0 else -1
        lowest = total.tail_degrees()
        common.update(dict(zip(self._ring.gens, lowest, strict=True)))
        common[total.quo_term((lowest, sign))] += 1
        return self._cancelled(sp.Rational(sign * content, denominator), common)


def split(product: Product, longest: float = float("inf")) -> Product:
    """Return the product with each factor of at most so many terms split into irreducible ones."""
    number, powers = product[0], Counter[Polynomial]()
    for factor, power in product[1].items():
        sign, parts = _irreducible(factor) if len(factor) <= longest else (1, ((factor, 1),))
        number *= sp.Integer(sign) ** power
        powers.update({part: times * power for part, times in parts})
    return number, {factor: power for factor, power in powers.items() if power}


def factored(expression: sp.Expr) -> sp.Expr:
    """Return a rational function of symbols in lowest terms and in factors. A very long numerator stays whole."""
    unknowns = sorted(expression.free_symbols, key=lambda symbol: (symbol.is_Dummy, sp.default_sort_key(symbol)))
    try:
        number, factors = split(_Arithmetic(unknowns).of(expression), _LONGEST_FACTORISED)
    except ZeroDivisionError:
        return sp.zoo
    product = sp.Mul(*(factor.as_expr() ** power for factor, power in factors.items()))
    return sp.Mul(number, product, evaluate=False) if product.is_Add and abs(number) != 1 else number * product
