"""Work on large expressions in which the same parts recur. Each distinct part is visited once."""

from collections.abc import Mapping
from functools import cache, lru_cache

import sympy as sp


@lru_cache(maxsize=50_000)
def symbols_of(expression: sp.Basic) -> frozenset[sp.Symbol]:
    """Return the free symbols. SymPy's own walks through every part anew, each time that it occurs."""
    if expression.is_Add or expression.is_Mul or expression.is_Pow or isinstance(expression, sp.log | sp.exp):
        return frozenset().union(*map(symbols_of, expression.args))
    return frozenset(expression.free_symbols)


@lru_cache(maxsize=20_000)
def derivative(expression: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """Return the derivative, with each distinct part differentiated once and nothing asked about its sign."""
    if symbol not in symbols_of(expression):
        return sp.S.Zero
    parts = expression.args
    if expression.is_Add:
        return sp.Add(*(derivative(term, symbol) for term in parts))
    if expression.is_Mul:
        varying = (number for number, part in enumerate(parts) if symbol in symbols_of(part))
        return sp.Add(*(sp.Mul(*parts[:j], derivative(parts[j], symbol), *parts[j + 1 :]) for j in varying))
    if expression.is_Pow:
        base, power = (derivative(part, symbol) for part in parts)
        by_power = power * sp.log(parts[0]) if power else 0
        return expression * (by_power + (base * parts[1] / parts[0] if base else 0))
    if isinstance(expression, sp.log | sp.exp):
        return expression.fdiff() * derivative(parts[0], symbol)
    return expression.diff(symbol)


def substituted(expression: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Return the expression with values for some symbols."""

    @cache
    def of(part: sp.Expr) -> sp.Expr:
        if symbols_of(part).isdisjoint(values):
            return part
        is_plain = part.is_Add or part.is_Mul or part.is_Pow or isinstance(part, sp.log | sp.exp)
        return part.func(*map(of, part.args)) if is_plain else sp.S(part.xreplace(values))

    return of(expression)
