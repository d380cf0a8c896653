"""Cutting a function of log z at its kinks and jumps."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import sympy as sp
from sympy.core.relational import Relational

from tailproof.derivations.errors import NoClosedForm
from tailproof.derivations.symbols import log_z

_SWITCHES = (sp.Abs, sp.sign, sp.Heaviside, sp.Min, sp.Max, sp.Piecewise)
_MOST_PIECES = 64


@dataclass(frozen=True)
class Piece:
    """A smooth function, for log z from `low` to `high`. Where they are equal the piece is empty."""

    low: sp.Expr
    high: sp.Expr
    function: sp.Expr


def _is_switch(expression: sp.Basic) -> bool:
    return isinstance(expression, _SWITCHES) and expression.has(log_z)


def has_switches(expression: sp.Basic) -> bool:
    return any(map(_is_switch, expression.atoms(*_SWITCHES)))


def gaps_of(switch: sp.Expr) -> list[sp.Expr]:
    """The functions at whose changes of sign the switch acts."""
    if isinstance(switch, sp.Piecewise):
        relations = (relation for _, condition in switch.args for relation in condition.atoms(Relational))
        return [relation.lhs - relation.rhs for relation in relations]
    if isinstance(switch, sp.Min | sp.Max):
        return [first - second for i, first in enumerate(switch.args) for second in switch.args[:i]]
    return [switch.args[0]]


def all_gaps(expression: sp.Basic) -> list[sp.Expr]:
    gaps = {gap for switch in expression.atoms(*_SWITCHES) for gap in gaps_of(switch)}
    return list(sp.ordered(gaps))


def _settled(expression: sp.Expr, gap: sp.Expr, sign: int) -> sp.Expr:
    """Where the gap has this sign."""

    def settle(part: sp.Basic) -> sp.Basic:
        if isinstance(part, Relational):
            return part.func(sign, 0) if part.lhs - part.rhs == gap else part
        if isinstance(part, sp.Min | sp.Max):
            for first in part.args:
                for second in part.args:
                    if first - second == gap:
                        beaten = second if (sign > 0) == isinstance(part, sp.Max) else first
                        return part.func(*(argument for argument in part.args if argument != beaten))
            return part
        if part.args[0] != gap:
            return part
        return sign * gap if isinstance(part, sp.Abs) else part.func(sp.Integer(sign))

    kinds = (Relational, sp.Abs, sp.sign, sp.Heaviside, sp.Min, sp.Max)
    return expression.xreplace({part: settle(part) for part in expression.atoms(*kinds) if settle(part) != part})


def _crossing(gap: sp.Expr, truth: Mapping[sp.Symbol, sp.Expr]) -> tuple[sp.Expr, int]:
    """For a gap that is monotone in log z: where it passes 0, and its sign from there on."""
    constant, varying = sp.expand(gap).as_independent(log_z, as_Add=True)
    weight, shape = sp.factor(varying).as_independent(log_z, as_Add=False)
    base, power = sp.powsimp(shape).as_base_exp()
    level = -constant / weight

    def sign_of(expression: sp.Expr) -> int:
        sign = sp.sign(sp.factor(expression.subs(truth, simultaneous=True)))
        if sign not in (-1, 0, 1):
            raise NoClosedForm(f"the sign of {expression} is not known")
        return int(sign)

    if shape == log_z:
        return level, sign_of(weight)
    if base == log_z and not power.has(log_z):
        rate = power
        root = level ** (1 / power)
    elif base == sp.E and not (rate := sp.cancel(power / log_z)).has(log_z):
        root = sp.expand_log(sp.log(level)) / rate
    else:
        raise NoClosedForm(f"the sign of {gap} changes at no simple point")
    return (root, sign_of(weight * rate)) if sign_of(level) > 0 else (sp.S.Zero, sign_of(weight))


def _cut(piece: Piece, truth: Mapping[sp.Symbol, sp.Expr]) -> Iterator[Piece]:
    if piece.low == piece.high:
        return
    gap = next((gap for gap in all_gaps(piece.function) if gap.has(log_z) and not has_switches(gap)), None)
    if gap is None:
        if has_switches(piece.function):
            raise NoClosedForm("a switch depends on another in a way that cannot be undone")
        yield piece
        return
    root, sign = _crossing(gap, truth)
    cut = sp.Min(sp.Max(root, piece.low), piece.high)
    for low, high, side in ((piece.low, cut, -sign), (cut, piece.high, sign)):
        settled = _settled(piece.function, gap, side)
        if settled == piece.function:
            raise NoClosedForm(f"the switch at {gap} cannot be undone")
        yield from _cut(Piece(low, high, settled), truth)


def pieces_of(function: sp.Expr, truth: Mapping[sp.Symbol, sp.Expr] | None = None) -> list[Piece]:
    """Signs are judged with the parameters at their `truth`. The ends hold for any order of the cuts."""
    pieces = []
    for piece in _cut(Piece(sp.S.Zero, sp.oo, function), truth or {}):
        pieces.append(piece)
        if len(pieces) > _MOST_PIECES:
            raise NoClosedForm("it has too many pieces")
    return pieces
