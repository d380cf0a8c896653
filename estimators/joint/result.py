"""A fitted joint tail, and the questions that it answers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from tailproof.core.display import Facts, Result, TableColumns, View
from tailproof.core.docstrings import documented
from tailproof.core.options import EVENT, LEVEL, Event, Tail
from tailproof.core.text import chance_text, listing, show
from tailproof.core.types import Numbers
from tailproof.estimators.diagnostics.counts import CountCheck
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.estimators.joint.fitted import Fitted
from tailproof.estimators.joint.probability import probability_of
from tailproof.estimators.joint.robustness import GrossOutliers
from tailproof.estimators.joint.verdict import Verdict, verdict_text
from tailproof.estimators.notes import Notes
from tailproof.estimators.probability.result import JointProbability
from tailproof.estimators.probability.target import Target
from tailproof.estimators.sample import RankedSample

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HEADLINE_RARITY = 100


@dataclass(frozen=True, eq=False, repr=False)
class JointTail(Result):
    """How two columns behave when both are extreme, from `joint_tail`.

    Attributes
    ----------
    eta : float
        The coefficient of tail dependence, in (0, 1]: 1/2 for independent extremes, 1 if dependence persists.
    verdict : {'persists', 'fades', 'undecided'}
        Whether the chance of one extreme, given the other, stays above 0 however rare they are.
    persistence : float
        The weight of the curves with eta = 1.
    check : CountCheck
        Observed against fitted counts. `to_frame()` and `plot()` show it.
    outliers : GrossOutliers or None
        Rows that are grossly extreme in both columns, with the fits that keep them and set them aside.
    columns, tail, robust
        The names of the columns, and the settings.
    n, dropped : int
        The numbers of rows used, and of incomplete rows left out.
    years : float or None
        How long the record is without its gaps, if the times are dates.
    inflation : float
        How many times more the counts of joint extremes vary than over independent rows. It is 1 without times.
    notes : tuple of str
        Warnings and remarks.
    """

    eta: float
    verdict: Verdict
    persistence: float
    check: CountCheck
    outliers: GrossOutliers | None
    columns: tuple[str, ...]
    tail: Tail
    robust: bool
    n: int
    dropped: int
    years: float | None
    inflation: float
    notes: tuple[str, ...]
    _remarks: tuple[str, ...] = field(repr=False)  # the notes that were not raised as warnings
    _is_clustered: bool = field(repr=False)  # with no allowance for it
    _fitted: Fitted = field(repr=False)
    _whole: RankedSample = field(repr=False)  # with any rows that a robust fit sets aside
    _refit: Callable[..., JointTail] = field(repr=False)  # another sample, with the same settings

    @documented
    def confidence_interval(self, level: float = LEVEL.default) -> ConfidenceInterval[float]:
        """An interval for eta, which allows for not knowing how fast the tail nears its limit.

        Parameters
        ----------
        {LEVEL}

        Returns
        -------
        ConfidenceInterval
            Its ends belong to it: the upper one is exactly 1 unless that is ruled out. Where gross outliers
            change the answer and are kept, it spans the intervals with and without them.
        """
        level = LEVEL.checked(level)
        low, high = self._fitted.posterior.eta_bounds(level)
        if self.outliers is not None and self.outliers.disagree and not self.robust:
            other_low, other_high = self.outliers._robust.eta_bounds(level)
            low = min(low, other_low)
            high = max(high, other_high)
        return ConfidenceInterval(low, high, level, "posterior", self._fitted.posterior.eta_deviation)

    @documented
    def probability(
        self,
        *,
        levels: Numbers | None = None,
        thresholds: Numbers | None = None,
        event: Event = EVENT.default,
        margin_m: int | None = None,
    ) -> JointProbability:
        """The chance that both columns, or either, are extreme in one row; also far beyond the data.

        Parameters
        ----------
        {LEVELS}
        {THRESHOLDS}
        {EVENT}
        {MARGIN_M}

        Returns
        -------
        JointProbability
        """
        return self._probability(Target.checked(self._fitted.sample, event, levels, thresholds, margin_m))

    @documented
    def conditional_probability(
        self,
        *,
        levels: Numbers | None = None,
        thresholds: Numbers | None = None,
        given: int | str = 0,
        margin_m: int | None = None,
    ) -> JointProbability:
        """The chance that one column is extreme, given that the other is.

        Parameters
        ----------
        {LEVELS}
        {THRESHOLDS}
        given : int or str, default 0
            The column that is known to be extreme: its name, or 0 for the first and 1 for the second.
        {MARGIN_M}

        Returns
        -------
        JointProbability
        """
        target = Target.checked(self._fitted.sample, "both", levels, thresholds, margin_m)
        return self._probability(replace(target, given=self._fitted.sample.position("given", given)))

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Observed against fitted counts of joint exceedances.

        Parameters
        ----------
        {AX}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return self.check.plot(ax)

    def _probability(self, target: Target, quiet: bool = False) -> JointProbability:
        return probability_of(self._fitted, target, Notes(quiet, self.notes))

    def _one_given_the_other(self) -> tuple[int, JointProbability]:
        """At a rarity that the data reach."""
        once_in = _HEADLINE_RARITY if self.n >= _HEADLINE_RARITY else 10
        return once_in, self.conditional_probability(levels=[1 - 1 / once_in] * len(self.columns))

    def _memory_text(self) -> str:
        if self._fitted.serial.part is None:
            return "extremes show no clusters, so rows count as independent"
        return f"extremes come in clusters, so the intervals count {self.inflation:.3g} joint extremes as one"

    def _brief_facts(self, level: float) -> Facts:
        """For another result to show beside its own."""
        estimate = f"eta {show(self.eta)}, from {self.confidence_interval(level)._text()}"
        return [("joint tail", estimate), ("verdict", verdict_text(self.verdict))]

    def _headline(self) -> dict[str, object]:
        return {"eta": self.eta, "interval": tuple(self.confidence_interval()), "verdict": self.verdict, "n": self.n}

    def _view(self, level: float = LEVEL.default) -> View:
        once_in, together = self._one_given_the_other()
        low, high = map(chance_text, together.confidence_interval(level))
        who = ("one", "the other does") if len(self.columns) == 2 else ("one", "all the others do")
        chance = f"when one has its 1-in-{once_in} value, {who[1]} too in {chance_text(together.value)} of cases"
        record = self._whole.columns.record
        facts = [
            ("verdict", verdict_text(self.verdict)),
            ("eta", self.eta),
            ("interval", self.confidence_interval(level)._text()),
            ("together", f"{chance} ({low} to {high})"),
            ("rows", f"{self.n:,}, {self.tail} tail" + ", robust" * self.robust),
            ("times", record and record.description()),
            ("memory", record and self._memory_text()),
            ("check", self.check._finding()),
        ]
        return View(f"Joint tail of {listing(self.columns)}", facts, self.check._short_table(), self.notes)

    def _table(self) -> TableColumns:
        return self.check._table()
