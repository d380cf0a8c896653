"""Judging a formula against a derived quantity."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache, partial, reduce
from itertools import product
from typing import Any, Literal, TypeAlias

import sympy as sp

from tailproof.core.display import TableColumns, one_row
from tailproof.core.precision import digits, mp
from tailproof.derivations.algebra.deadline import SECONDS, attempt, checked_seconds, finish_within
from tailproof.derivations.algebra.exact import reduces_to_zero
from tailproof.derivations.algebra.expressions import exact_number, require_expression, require_moderate, rounding_of
from tailproof.derivations.algebra.floats import is_numerical, value_at
from tailproof.derivations.algebra.removable import plain
from tailproof.derivations.audit.quantities import find_quantity
from tailproof.derivations.audit.quantities.quantity import Convention, Point, Quantity
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.display import FormulaResult
from tailproof.derivations.text.reading import Formula, Reading, Renaming, in_terms_of, read

Judgement: TypeAlias = Literal["holds", "differs", "undecided"]

DIGITS = 50
_AGREEMENT = mp.mpf(10) ** -30  # leaves room for digits lost in quadrature and limits
_SHOWN_DIGITS = 15
_CLEARLY = 5  # how many times further from the definition a formula must be than the derived value is
_SIGNS = {"positive": ">", "nonnegative": ">=", "negative": "<", "nonpositive": "<="}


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
        The formula as it was understood, and ours.
    reduces_to_zero : bool
        Whether their difference was shown to be exactly 0.
    point, claimed_value, derived_value, definition_value
        Three values at one point. The last comes from the quantity's definition, by quadrature or
        differentiation that uses no derived formula. For a named quantity it has 50 digits.
    conditions : tuple of str
        The ranges of the symbols, within which the verdict is meant.
    readings : tuple of str
        What was put for any of your symbols.
    convention : str
        The convention under which a formula agrees, if it does not agree as it stands.
    parts : tuple of Verdict
        Where a variance and a bias were checked together, the verdict on each. The rest is that of the worse.
    """

    verdict: Judgement
    reason: str
    quantity: str
    claimed: sp.Expr
    derived: sp.Expr
    reduces_to_zero: bool
    point: dict[str, str]
    claimed_value: str
    derived_value: str
    definition_value: str
    conditions: tuple[str, ...] = ()
    readings: tuple[str, ...] = ()
    convention: str = ""
    parts: tuple["Verdict", ...] = ()

    def _title(self) -> str:
        return f"{self.verdict}: {self.reason}"

    def _formulas(self) -> dict[str, sp.Basic]:
        return {"claimed": self.claimed, "derived": self.derived}

    def _remarks(self) -> tuple[str, ...]:
        at = ", ".join(f"{name} = {value}" for name, value in self.point.items()) or "every point"
        values = f"claimed {self.claimed_value}, derived {self.derived_value}, by definition {self.definition_value}"
        valid = [f"for {', '.join(self.conditions)}"] if self.conditions else []
        return (f"at {at}: {values}", *self.readings, *valid)

    def _headline(self) -> dict[str, object]:
        return {"verdict": self.verdict, "quantity": self.quantity}

    def _table(self) -> TableColumns:
        return one_row(**{name: value for name, value in vars(self).items() if name != "parts"})

    def _repr_markdown_(self) -> str:
        return f"**{self._title()}**\n\n`{self._remarks()[0]}`\n\n$$\\text{{derived: }} {sp.latex(self.derived)}$$"

    def __str__(self) -> str:
        if self.parts:
            return "\n\n".join(f"The {part.quantity} {part}" for part in self.parts)
        form = [f"derived form: {self.derived}"] if self.verdict != "holds" else []
        return "\n".join([self._title(), f"understood as: {self.claimed}", *self._remarks(), *form])


def _value(expression: sp.Expr, point: Point) -> Any:
    """NaN where it has none."""
    if is_numerical(expression):
        return mp.mpf(value_at(expression, {symbol: float(value) for symbol, value in point.items()}))
    require_moderate(expression, point)
    number = sp.N(expression.xreplace(point), DIGITS + 10, chop=False)
    if number in (sp.oo, -sp.oo):
        return mp.inf * int(sp.sign(number))
    if not all(part.is_Number and part.is_finite for part in number.as_real_imag()):
        return mp.nan
    real, imaginary = (mp.mpf(part._to_mpmath(mp.prec)) for part in number.as_real_imag())
    return mp.mpc(real, imaginary) if abs(imaginary) > _AGREEMENT else real


@lru_cache(maxsize=4096)
def _definition(quantity: Quantity, values: tuple[sp.Expr, ...]) -> Any:
    return mp.mpf(quantity.define(*(mp.mpf(value.p) / value.q for value in values)))


def _agree(first: Any, second: Any, slack: Any = 0) -> bool:
    gap = abs(first - second)
    return first == second or (mp.isfinite(gap) and gap <= slack + _AGREEMENT * max(1, abs(second)))


def require_known(expression: sp.Expr, allowed: Iterable[sp.Symbol], quantity: Quantity) -> None:
    strangers = sorted(map(str, expression.free_symbols - {*allowed}))
    strangers += sorted(str(call.func) for call in quantity.explicit(expression).atoms(sp.core.function.AppliedUndef))
    if strangers:
        known = ", ".join(map(str, quantity.symbols)) or "no symbol"
        raise DerivationError(f"the expression uses {', '.join(strangers)}; this quantity depends on {known}")


def _rounding_slack(reading: Reading, point: Point) -> Any:
    """How far the value may be off because its decimals are rounded."""
    written = {**point, **{symbol: exact_number(number) for symbol, number in reading.decimals.items()}}
    exact = _value(reading.unrounded, written)
    slack = mp.zero
    for symbol, number in reading.decimals.items():
        moved = written[symbol] + sp.Rational(repr(rounding_of(number)))
        slack += 2 * abs(_value(reading.unrounded, written | {symbol: moved}) - exact)
    return slack


@dataclass(frozen=True)
class _Comparison:
    """Two values at a point. Where the formula has none, as at 0/0, that is evidence of nothing."""

    point: Point
    claimed: Any
    derived: Any
    rounding: Any
    precision: float

    @property
    def is_apart(self) -> bool:
        return not mp.isnan(self.claimed) and not _agree(self.claimed, self.derived, self._imprecision)

    @property
    def is_beyond_rounding(self) -> bool:
        return self.is_apart and not _agree(self.claimed, self.derived, self._imprecision + self.rounding)

    @property
    def _imprecision(self) -> Any:
        return self.precision * (1 + abs(self.derived)) if self.precision else 0

    def against(self, expression: sp.Expr) -> "_Comparison":
        return replace(self, derived=_value(expression, self.point))


def _compare(reading: Reading, target: Quantity) -> list[_Comparison]:
    reading = replace(reading, unrounded=target.explicit(reading.unrounded))
    claimed = target.explicit(require_expression(reading.expression, "the formula"))
    points = target.points(tuple(sp.ordered(claimed.free_symbols - set(target.symbols))))
    return [
        _Comparison(
            point,
            _value(claimed, point),
            _value(target.explicit(target.expression), point),
            _rounding_slack(reading, point),
            target.precision,
        )
        for point in points
    ]


def agrees_at(reading: Reading, target: Quantity, point: Point) -> bool:
    """Whether the formula has the derived value at this point."""
    with digits(DIGITS):
        both = (plain(require_expression(reading.expression, "the formula")), target.expression)
        claimed, derived = (_value(target.explicit(each), point) for each in both)
        return bool(mp.isfinite(claimed)) and not _Comparison(point, claimed, derived, 0, target.precision).is_apart


def _convention(compared: list[_Comparison], target: Quantity) -> tuple[Convention, ...]:
    """Return the fewest conventions under which the formula has the derived values, if there are any."""
    choices = (tuple(filter(None, choice)) for choice in product(*([None, *group] for group in target.conventions)))
    for conventions in sorted(filter(None, choices), key=len):
        restated = target.explicit(_restated(target, conventions))
        if not any(comparison.against(restated).is_beyond_rounding for comparison in compared):
            return conventions
    return ()


def _restated(target: Quantity, conventions: Iterable[Convention]) -> sp.Expr:
    return reduce(lambda expression, convention: convention.restate(expression), conventions, target.expression)


def _ranges(symbols: tuple[sp.Symbol, ...]) -> tuple[str, ...]:
    signs = ((symbol, [sign for kind, sign in _SIGNS.items() if getattr(symbol, f"is_{kind}")]) for symbol in symbols)
    return tuple(f"{symbol} {found[0]} 0" for symbol, found in signs if found)


def _judged(comparison: _Comparison, definition: Any, accuracy: float, is_exact: bool) -> tuple[Judgement, str]:
    error = abs(definition - comparison.derived)
    if not _agree(comparison.derived, definition, accuracy and accuracy * (1 + abs(definition))):
        return "undecided", "the derivation and the definition disagree, which is a fault of tailproof"
    if comparison.is_beyond_rounding and accuracy and abs(comparison.claimed - definition) <= _CLEARLY * error:
        return "undecided", "the values disagree, but by less than the numerical route can confirm"
    if comparison.is_beyond_rounding:
        return "differs", "the values disagree, and the definition confirms the derived one"
    if comparison.is_apart:
        return "undecided", "the values agree as far as its decimals go; write its numbers exactly, as in 1/3"
    if is_exact:
        return "holds", "the difference reduces to exactly zero, and the definition agrees"
    if mp.isnan(comparison.claimed):
        return "undecided", "the formula has no value at our test point, and no exact reduction was found"
    if comparison.precision:
        return "undecided", "the values agree at three points, and a numerical law allows no exact proof"
    return "undecided", "the values agree at three points, but no exact reduction was found"


def judge(reading: Reading, target: Quantity, name: str, seconds: float) -> Verdict:
    """Return the verdict on a formula that is in the quantity's own symbols."""
    seconds = checked_seconds(seconds)
    claimed = plain(require_expression(reading.expression, "the formula"))

    def compare() -> tuple[list[_Comparison], tuple[Convention, ...]]:
        found = _compare(reading, target)
        return found, _convention(found, target) if any(each.is_beyond_rounding for each in found) else ()

    def equals(ours: sp.Expr) -> bool:
        forms = dict.fromkeys(((claimed - ours).xreplace(target.ranges), target.canonical(claimed - ours)))
        proofs = (attempt(seconds, partial(reduces_to_zero, form))[0] for form in reversed(forms))
        return claimed == ours or any(proofs)

    with digits(DIGITS):
        derived = target.expression  # deriving it is no part of the time that the formula may take
        compared, conventions = finish_within(max(seconds, SECONDS), compare, "evaluating it")
        shown = max(compared, key=lambda at: (at.is_beyond_rounding, at.is_apart, not mp.isnan(at.claimed)))
        definition = _definition(target, tuple(shown.point[symbol] for symbol in target.symbols))
        is_exact = not (shown.is_apart or target.precision) and equals(derived)
        verdict, reason = _judged(shown, definition, target.accuracy, is_exact)
        convention = ", and ".join(each.name for each in conventions)
        if conventions and verdict == "differs":
            is_usual = all(each.is_usual for each in conventions) and equals(_restated(target, conventions))
            verdict = "holds" if is_usual else "undecided"
            reason = f"it holds {convention}" if is_usual else f"it agrees only {convention}; see which the paper means"
        values = [
            mp.nstr(mp.chop(value, _AGREEMENT), _SHOWN_DIGITS) for value in (shown.claimed, shown.derived, definition)
        ]
    return Verdict(
        verdict=verdict,
        reason=reason,
        quantity=name,
        claimed=claimed,
        derived=derived,
        reduces_to_zero=is_exact,
        point={str(symbol): str(value) for symbol, value in shown.point.items()},
        claimed_value=values[0],
        derived_value=values[1],
        definition_value=values[2],
        conditions=_ranges(target.symbols),
        readings=reading.remarks,
        convention=convention,
    )


def check_quantity(expression: Formula, name: str, rename: Renaming | None = None, seconds: float = SECONDS) -> Verdict:
    """Return the verdict on a formula for one of the named quantities."""
    target = find_quantity(name)
    known = (*target.all_symbols(), *target.symbols)
    reading = in_terms_of(read(expression, known, rename, others_allowed=False), target.symbols)
    require_known(reading.expression, known, target)
    return judge(reading, target, name, seconds)
