"""Checking a printed variance and bias against a limit law, whichever way that was derived."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import sympy as sp

from tailproof.derivations.algebra.deadline import SECONDS
from tailproof.derivations.audit.quantities.quantity import Quantity
from tailproof.derivations.audit.verdicts import Verdict, judge, require_known
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.export import Language, functions_text
from tailproof.derivations.text.reading import Formula, Reading, Renaming, in_terms_of, read

Part: TypeAlias = Literal["variance", "bias"]

LAMBDA = sp.Symbol("lambda", real=True)
LAMBDA_VALUES = {LAMBDA: (sp.Rational(7, 5), sp.Rational(-3, 11), sp.Rational(13, 6))}
_FROM_BEST = ("holds", "undecided", "differs")


@dataclass(frozen=True)
class Target:
    """A variance or a bias, where its `conditions` hold. `aliases` are what a paper's other names stand for."""

    quantity: Quantity
    conditions: tuple[str, ...]
    aliases: Mapping[sp.Symbol, sp.Expr]


def _per_lambda(reading: Reading) -> Reading:
    if not reading.expression.has(LAMBDA):
        return reading
    remarks = (*reading.remarks, "the bias is divided by lambda")
    return replace(
        reading, expression=reading.expression / LAMBDA, unrounded=reading.unrounded / LAMBDA, remarks=remarks
    )


def _verdict(formula: Formula, part: Part, target: Target, rename: Renaming | None, seconds: float) -> Verdict:
    symbols = target.quantity.symbols
    aliases = {name: value for name, value in target.aliases.items() if name.name not in map(str, symbols)}
    reading = read(formula, (LAMBDA, *aliases, *symbols), rename, others_allowed=False)
    reading = in_terms_of(reading.with_values(aliases), symbols)
    reading = _per_lambda(reading) if part == "bias" else reading
    require_known(reading.expression, (*symbols, *[LAMBDA] * (part == "bias")), target.quantity)
    verdict = judge(reading, target.quantity, part, seconds)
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


def _best(by_range: Sequence[Sequence[Verdict]]) -> Verdict:
    """Return the verdict for the range of gamma that suits the formulas best, and say so if another does not."""
    grades = [sorted(map(_badness, verdicts), reverse=True) for verdicts in by_range]
    best = by_range[grades.index(min(grades))]
    if min(grades) != max(grades):
        best = [replace(verdict, reason=f"for {verdict.conditions[0]} only, {verdict.reason}") for verdict in best]
    return _together(best)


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
        by_part = [
            [_verdict(formula, part, target, rename, seconds) for target in self._targets(part)]
            for part, formula in formulas.items()
            if formula is not None
        ]
        if not by_part:
            raise DerivationError("there is nothing to check; give a variance, a bias or both")
        return _best(list(zip(*by_part, strict=True)))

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
