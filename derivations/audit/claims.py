"""Checking a printed variance and bias against a limit law, whichever way that was derived."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import sympy as sp

from tailproof.derivations.algebra.deadline import SECONDS
from tailproof.derivations.audit.quantities.quantity import Point, Quantity
from tailproof.derivations.audit.verdicts import Judgement, Verdict, agrees_at, judge, require_known
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.export import Language, functions_text
from tailproof.derivations.text.reading import Formula, Reading, Renaming, in_terms_of, read

Part: TypeAlias = Literal["variance", "bias"]

LAMBDA = sp.Symbol("lambda", real=True)
LAMBDA_VALUES = {LAMBDA: (sp.Rational(7, 5), sp.Rational(-3, 11), sp.Rational(13, 6))}
_FROM_BEST: tuple[Judgement, ...] = ("holds", "undecided", "differs")


@dataclass(frozen=True)
class Target:
    """A variance or a bias, where its `conditions` hold. `aliases` are what a paper's other names stand for.

    `apart` says what sets its range apart from the others of the same law, and `probes` are points all over that range.
    """

    quantity: Quantity
    conditions: tuple[str, ...]
    aliases: Mapping[sp.Symbol, sp.Expr]
    apart: str = ""
    probes: Sequence[Point] = ()
    functions: Mapping[str, Callable[..., sp.Expr]] = field(default_factory=dict)  # that a formula may use


def _per_lambda(reading: Reading) -> Reading:
    if not reading.expression.has(LAMBDA):
        return reading
    remarks = (*reading.remarks, "the bias is divided by lambda")
    return replace(
        reading, expression=reading.expression / LAMBDA, unrounded=reading.unrounded / LAMBDA, remarks=remarks
    )


def _agreeing(reading: Reading, target: Target) -> Point | None:
    """Return a point at which a formula is right, as one that is meant for part of the range is."""
    for probe in target.probes:
        with suppress(DerivationError):
            if agrees_at(reading, target.quantity, {LAMBDA: LAMBDA_VALUES[LAMBDA][0], **probe}):
                return probe
    return None


def _verdict(formula: Formula, part: Part, target: Target, rename: Renaming | None, seconds: float) -> Verdict:
    symbols = target.quantity.symbols
    aliases = {name: value for name, value in target.aliases.items() if name.name not in map(str, symbols)}
    reading = read(formula, (LAMBDA, *aliases, *symbols), rename, others_allowed=False, functions=target.functions)
    reading = in_terms_of(reading.with_values(aliases), symbols)
    reading = _per_lambda(reading) if part == "bias" else reading
    require_known(reading.expression, (*symbols, *[LAMBDA] * (part == "bias")), target.quantity)
    verdict = judge(reading, target.quantity, part, seconds)
    if verdict.verdict == "differs" and (point := _agreeing(reading, target)) is not None:
        at = ", ".join(f"{symbol} = {float(point[symbol]):g}" for symbol in symbols)
        reason = f"it agrees at {at}, and not everywhere; give the paper's range with assume"
        verdict = replace(verdict, verdict="undecided", reason=reason)
    return replace(verdict, conditions=tuple(dict.fromkeys((*target.conditions, *verdict.conditions))))


def _badness(verdict: Verdict) -> int:
    return _FROM_BEST.index(verdict.verdict)


def _together(verdicts: Sequence[Verdict]) -> Verdict:
    """Return the verdict on a variance, a bias or both, which is that on the worse."""
    if len(verdicts) == 1:
        return verdicts[0]
    reasons = (
        f"the {each.quantity} {'is ' * (each.verdict == 'undecided')}{each.verdict} ({each.reason})"
        for each in verdicts
    )
    return replace(max(verdicts, key=_badness), reason=", and ".join(reasons), parts=tuple(verdicts))


def qualified(verdict: Verdict, where: str, most: Judgement = "holds") -> Verdict:
    """Return a verdict that is meant for one reading only, and is no better than `most`."""
    judgement = max(verdict.verdict, most, key=_FROM_BEST.index)
    parts = tuple(qualified(part, where, most) for part in verdict.parts)
    reason = f"{where} only, {verdict.reason}" if judgement == verdict.verdict else f"it holds {where} only"
    return replace(verdict, verdict=judgement, reason=reason, parts=parts)


@dataclass(frozen=True)
class Claim:
    """The printed formulas, by what they are said to be."""

    formulas: Mapping[Part, Formula]
    rename: Renaming | None
    seconds: float

    def against(self, targets_of: Callable[[Part], Sequence[Target]]) -> Verdict:
        """Return the verdict for the range that suits the formulas best, and say so if another does not."""
        targets = {part: targets_of(part) for part in self.formulas}
        by_part = [
            [_verdict(formula, part, target, self.rename, self.seconds) for target in targets[part]]
            for part, formula in self.formulas.items()
        ]
        by_range = list(zip(*by_part, strict=True))
        grades = [sorted(map(_badness, verdicts), reverse=True) for verdicts in by_range]
        best = grades.index(min(grades))
        verdict = _together(by_range[best])
        apart = next(iter(targets.values()))[best].apart
        return verdict if min(grades) == max(grades) else qualified(verdict, f"for {apart}")


class Checkable(ABC):
    """A limit law that formulas can be checked against, and that can be written out."""

    @abstractmethod
    def _targets(self, part: Part) -> Sequence[Target]:
        """Return the variance or the bias, for each range in which it has a formula of its own."""

    @abstractmethod
    def _exported(self) -> tuple[tuple[sp.Symbol, ...], Mapping[str, sp.Expr]]:
        """Return the symbols, and the formulas by name."""

    def check(
        self,
        variance: Formula | None = None,
        bias: Formula | None = None,
        *,
        rename: Renaming | None = None,
        seconds: float = SECONDS,
    ) -> Verdict:
        """Whether a printed variance, a printed bias, or both are those of this law.

        A formula that agrees only under another convention is not said to differ. The verdict names the convention.

        Parameters
        ----------
        variance, bias : str or sympy.Expr, optional
            Plain text, LaTeX or SymPy. The bias may have its factor lambda, or not.
        rename : dict, optional
            What your names stand for, as in ``{"alpha": "1/gamma"}``.
        seconds : float, default 10
            How long to look for a proof.

        Returns
        -------
        Verdict
        """
        formulas: dict[Part, Formula | None] = {"variance": variance, "bias": bias}
        given = {part: formula for part, formula in formulas.items() if formula is not None}
        if not given:
            raise DerivationError("there is nothing to check; give a variance, a bias or both")
        return self._judged(Claim(given, rename, seconds))

    def _judged(self, claim: Claim) -> Verdict:
        return claim.against(self._targets)

    def export(self, language: Language = "latex") -> str:
        """The law, as text to paste elsewhere.

        Parameters
        ----------
        language : {'latex', 'python', 'r'}, default 'latex'
            Python and R give a function for each formula.

        Returns
        -------
        str
        """
        symbols, formulas = self._exported()
        return functions_text(symbols, formulas, language)
