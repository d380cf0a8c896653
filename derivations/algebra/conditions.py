"""Conditions of validity, and formulas that carry them."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

import sympy as sp

Condition: TypeAlias = sp.Basic

_STRICT = (sp.StrictGreaterThan, sp.StrictLessThan)
_INEQUALITIES = (*_STRICT, sp.GreaterThan, sp.LessThan)


def bound_of(condition: Condition) -> tuple[sp.Symbol, sp.Interval] | None:
    """The range that a linear inequality in one symbol allows."""
    if len(condition.free_symbols) != 1 or not isinstance(condition, _INEQUALITIES):
        return None
    (symbol,) = condition.free_symbols
    excess = sp.expand(condition.gts - condition.lts)
    slope = sp.diff(excess, symbol)
    if not (slope.is_number and slope.is_real and slope != 0):
        return None
    root = -excess.subs(symbol, 0) / slope
    is_open = isinstance(condition, _STRICT)
    return symbol, sp.Interval(root, sp.oo, is_open) if slope > 0 else sp.Interval(-sp.oo, root, True, is_open)


def allowed_ranges(conditions: Iterable[Condition]) -> dict[sp.Symbol, sp.Set]:
    """The range that all the bounds on a single symbol leave it, for each symbol that has any."""
    ranges: dict[sp.Symbol, sp.Set] = {}
    for symbol, interval in filter(None, map(bound_of, conditions)):
        ranges[symbol] = ranges.get(symbol, sp.S.Reals) & interval
    return ranges


def simplified(conditions: Iterable[Condition]) -> tuple[Condition, ...]:
    """With the bounds on each single symbol merged, and without what is always true."""
    given = set(conditions)
    kept = {condition for condition in given if bound_of(condition) is None}
    ranges = allowed_ranges(given - kept)
    for symbol, allowed in ranges.items():
        if allowed.is_empty:
            return (sp.false,)
        if allowed.inf.is_finite:
            kept.add(symbol >= allowed.inf if allowed.inf in allowed else symbol > allowed.inf)
        if allowed.sup.is_finite:
            kept.add(symbol <= allowed.sup if allowed.sup in allowed else symbol < allowed.sup)
    return tuple(sp.ordered(kept - {sp.true}))


def guarded(formula: sp.Expr, conditions: Iterable[Condition], otherwise: sp.Expr = sp.nan) -> sp.Expr:
    """The formula where the conditions hold, so that substituting other values cannot give a wrong number."""
    valid = sp.And(*conditions)
    return formula if valid == sp.true else sp.Piecewise((formula, valid), (otherwise, True))


def hold_at(conditions: Iterable[Condition], point: Mapping[sp.Symbol, sp.Expr]) -> bool:
    return all(condition.xreplace(point) == sp.true for condition in conditions)


def as_text(conditions: Iterable[Condition]) -> str:
    def one(condition: Condition) -> str:
        if isinstance(condition, sp.Eq | sp.Ne):
            return f"{condition.lhs} {'=' if isinstance(condition, sp.Eq) else '!='} {condition.rhs}"
        return str(condition)

    return " and ".join(map(one, conditions))


def unguarded(expression: sp.Expr) -> sp.Expr:
    """Undoes `guarded` wherever it was used."""

    def is_guard(part: sp.Basic) -> bool:
        return part.is_Piecewise and len(part.args) == 2 and part.args[1].expr in (sp.oo, -sp.oo, sp.nan)

    return expression.replace(is_guard, lambda part: part.args[0].expr)
