"""Judging a formula against a derived quantity."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import sympy as sp

from tailproof.core.display import TableColumns, one_row
from tailproof.core.precision import digits, exclusive, mp
from tailproof.derivations.algebra import reduces_to_zero
from tailproof.derivations.display import FormulaResult
from tailproof.derivations.errors import DerivationError, require_expression
from tailproof.derivations.quantities import QUANTITIES
from tailproof.derivations.quantities.quantity import Point, Quantity

DIGITS = 50
_AGREEMENT = mp.mpf(10) ** -30  # leaves room for digits lost in quadrature and limits
_SHOWN_DIGITS = 15


@dataclass(frozen=True, repr=False)
class Verdict(FormulaResult):
    """The result of `check`.

    Attributes
    ----------
    verdict : {'holds', 'differs', 'undecided'}
        "holds" needs an exact reduction, and "differs" a point of disagreement.
    reason, quantity : str
        Why, and what the formula was compared with.
    claimed, derived : sympy.Expr
        The two formulas.
    reduces_to_zero : bool
        Whether their difference was shown to be exactly 0.
    point, claimed_value, derived_value, definition_value
        Three values at one point. The last comes from the quantity's definition, by 50-digit quadrature or
        differentiation that uses no derived formula.
    """

    verdict: Literal["holds", "differs", "undecided"]
    reason: str
    quantity: str
    claimed: sp.Expr
    derived: sp.Expr
    reduces_to_zero: bool
    point: dict[str, str]
    claimed_value: str
    derived_value: str
    definition_value: str

    def _title(self) -> str:
        return f"{self.verdict}: {self.reason}"

    def _formulas(self) -> dict[str, sp.Basic]:
        return {"claimed": self.claimed, "derived": self.derived}

    def _remarks(self) -> tuple[str, ...]:
        at = ", ".join(f"{name} = {value}" for name, value in self.point.items()) or "every point"
        values = f"claimed {self.claimed_value}, derived {self.derived_value}, by definition {self.definition_value}"
        return (f"at {at}: {values}",)

    def _headline(self) -> dict[str, object]:
        return {"verdict": self.verdict, "quantity": self.quantity}

    def _table(self) -> TableColumns:
        return one_row(**vars(self))

    def _repr_markdown_(self) -> str:
        return f"**{self._title()}**\n\n`{self._remarks()[0]}`\n\n$$\\text{{derived: }} {sp.latex(self.derived)}$$"

    def __str__(self) -> str:
        form = [f"derived form: {self.derived}"] if self.verdict != "holds" else []
        return "\n".join([self._title(), *self._remarks(), *form])


def find_quantity(name: str) -> Quantity:
    if not isinstance(name, str) or name not in QUANTITIES:
        raise DerivationError(f"there is no derived quantity {name!r:.40}; tailproof.symbolic.quantities() lists them")
    return QUANTITIES[name]


def _value(expression: sp.Expr, point: Point) -> Any:
    number = sp.N(expression.xreplace(point), DIGITS + 10, chop=False)
    if number.is_Number and (number.is_finite or number in (sp.oo, -sp.oo)):
        return mp.mpf(number._to_mpmath(mp.prec)) if number.is_finite else mp.inf * int(sp.sign(number))
    return mp.nan


@cache
def _definition(quantity: Quantity, values: tuple[sp.Expr, ...]) -> Any:
    return mp.mpf(quantity.define(*(mp.mpf(value.p) / value.q for value in values)))


def _agree(first: Any, second: Any) -> bool:
    return first == second or (mp.isfinite(first - second) and abs(first - second) <= _AGREEMENT * max(1, abs(second)))


def _in_our_symbols(expression: sp.Expr, quantity: Quantity) -> sp.Expr:
    """A symbol made elsewhere stands for ours of the same name."""
    ours = {symbol.name: symbol for symbol in (*quantity.all_symbols(), *quantity.symbols)}
    strangers = sorted(str(symbol) for symbol in expression.free_symbols if symbol.name not in ours)
    strangers += sorted(str(call.func) for call in expression.atoms(sp.core.function.AppliedUndef))
    if strangers:
        known = ", ".join(map(str, quantity.symbols)) or "no symbol"
        raise DerivationError(f"the expression uses {', '.join(strangers)}; this quantity depends on {known}")
    return expression.xreplace({symbol: ours[symbol.name] for symbol in expression.free_symbols})


@exclusive
def check(expression: sp.Expr | float, quantity: str) -> Verdict:
    """Whether a SymPy expression equals a derived quantity.

    Parameters
    ----------
    expression : sympy.Expr
        The formula.
    quantity : str
        A name from `quantities()`.

    Returns
    -------
    Verdict

    Examples
    --------
    >>> from tailproof.symbolic import eta, s1
    >>> check(1 / (1 - eta * s1), "limit_1").verdict, check(1 / (1 + eta * s1), "limit_1").verdict
    ('holds', 'differs')
    """
    target = find_quantity(quantity)
    claimed = _in_our_symbols(require_expression(expression, "the formula"), target)
    derived = target.expression
    with digits(DIGITS):
        points = target.points(tuple(sp.ordered(claimed.free_symbols - set(target.symbols))))
        apart = [point for point in points if not _agree(_value(claimed, point), _value(derived, point))]
        point = (apart or points)[0]
        values = _value(claimed, point), _value(derived, point)
        definition = _definition(target, tuple(point[symbol] for symbol in target.symbols))
        exact = not apart and (claimed == derived or reduces_to_zero((claimed - derived).xreplace(target.ranges)))
        verdict: Literal["holds", "differs", "undecided"]
        if not _agree(values[1], definition):
            verdict = "undecided"
            reason = "the derivation and the definition disagree, which is a fault of tailproof"
        elif apart:
            verdict = "differs"
            reason = "the values disagree, and the definition confirms the derived one"
        elif exact:
            verdict = "holds"
            reason = "the difference reduces to exactly zero, and the definition agrees"
        else:
            verdict = "undecided"
            reason = "the values agree at three points, but no exact reduction was found"
        shown = [mp.nstr(mp.chop(value, _AGREEMENT), _SHOWN_DIGITS) for value in (*values, definition)]
    where = {str(symbol): str(value) for symbol, value in point.items()}
    return Verdict(verdict, reason, quantity, claimed, derived, bool(exact), where, *shown)
