"""How many events a year there are, where one event may last for many rows."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from tailproof.asymptotics.sequences import DRAWS, even_normals, even_sequence
from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View, one_row, plotter
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.options import LEVEL
from tailproof.core.text import chance_text, gap_text, show
from tailproof.core.types import Flags, Floats, Integers, Values
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.joint_probability import period_of
from tailproof.estimators.answers.probability import Question
from tailproof.estimators.answers.record_check import RecordCheck, extreme_marks, judgement
from tailproof.estimators.answers.target import Target
from tailproof.estimators.answers.trend_warnings import warn_of_event_trend
from tailproof.estimators.answers.watch import Watch
from tailproof.estimators.data.covariates import of_kind
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.inference.counts import negative_binomial_quantiles
from tailproof.estimators.inference.intervals import ConfidenceInterval, draw_bounds
from tailproof.estimators.margins.interface import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MANY_EVENTS = 15
_NEXT_YEARS = 5
_COMMON = 0.1  # a share of the rows
_MOST_YEARS = 1e6
_RUN_TOGETHER = (
    "Events this common run together and grow fewer, while the fit keeps the greatest rate of any rarer event; "
    "give higher thresholds, or a shorter gap"
)


@dataclass(frozen=True, eq=False, repr=False)
class Events(Result):
    """How often an event comes, from `JointTail.events` or `MarginalTail.events`.

    Attributes
    ----------
    per_year : float
        The mean number of events in a year.
    return_period : float
        Its reciprocal: the mean time between events, in years.
    observed, expected
        The number of events in the record, and the number that it should have.
    agrees : bool
        Whether chance explains the difference.
    years : float
        How long such an event could have been seen, which leaves out the record's gaps.
    rows_per_event : float
        How many extreme rows one event has on average.
    gap : str or None
        A longer pause ends an event. None if every row is its own.
    starts : tuple of str
        When each observed event began.
    notes : tuple of str
        Warnings and remarks. A contradiction by the record comes first.
    """

    per_year: float
    return_period: float
    observed: int
    expected: float
    agrees: bool
    years: float
    rows_per_event: float
    gap: str | None
    starts: tuple[str, ...]
    notes: tuple[str, ...]
    _subject: str = field(repr=False)
    _rate: Estimate = field(repr=False)
    _check: RecordCheck = field(repr=False)
    _dispersion: float = field(repr=False)  # the variance of a year's count, over its mean
    _start_rows: Integers = field(repr=False)
    _start_years: Floats = field(repr=False)  # how long the record had watched when each began
    _has_trend: bool = field(default=False, repr=False)  # so that the next years are not like these

    @documented
    def confidence_interval(self, level: float = LEVEL.default) -> ConfidenceInterval[float]:
        """An interval for `per_year`. Its reciprocals are the ends of one for the return period.

        Parameters
        ----------
        {LEVEL}

        Returns
        -------
        ConfidenceInterval
        """
        return self._rate.interval(LEVEL.checked(level))

    @documented
    def prediction_interval(self, years: float, level: float = LEVEL.default) -> ConfidenceInterval[float]:
        """How many events a further period will hold, if nothing changes.

        Parameters
        ----------
        years : float
            Its length.
        {LEVEL}

        Returns
        -------
        ConfidenceInterval
            It carries the doubt about the rate, chance, and any more that the record's years differ.
        """
        means = checks.Range(0, _MOST_YEARS, "(]").number("years", years) * self._rate.sample(even_normals(DRAWS, 0))
        counts = self._counts(means, even_sequence(len(means), 6))
        low, high = draw_bounds(counts, LEVEL.checked(level)).tolist()
        return ConfidenceInterval(low, high, level, "prediction", float(counts.std()))

    def _counts(self, means: Floats, shares: Values) -> Floats:
        """Return these quantiles of negative binomial counts that have these means."""
        return negative_binomial_quantiles(shares, np.maximum(means, 1e-12), max(self._dispersion, 1 + 1e-6))

    @documented
    def plot(self, ax: Axes | None = None, *, level: float = LEVEL.default) -> Axes:
        """The observed events as they add up, against the fitted rate.

        Parameters
        ----------
        {AX}
        {LEVEL}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("series.events")(self, ax, LEVEL.checked(level))

    def _headline(self) -> dict[str, object]:
        return {"per_year": self.per_year, "interval": tuple(self.confidence_interval()), "observed": self.observed}

    def _rate_text(self, level: float) -> str:
        low, high = map(show, self.confidence_interval(level))
        return f"{show(self.per_year)} events ({low} to {high}), or one in {show(self.return_period)} years"

    def _definition(self) -> str:
        if text := gap_text(self.gap):
            return text
        return "is a block that passes it" if self._check.unit == "blocks" else "is one row, as extremes do not cluster"

    def _view(self, level: float = LEVEL.default) -> View:
        rate = self.confidence_interval(level)
        fewest, most = self.prediction_interval(_NEXT_YEARS, level)
        periods = f"{show(period_of(rate.high))} to {show(period_of(rate.low))}"
        facts = [
            ("per year", self.per_year),
            ("interval", rate._text()),
            ("return period", f"{show(self.return_period)} years ({periods})"),
            ("observed", f"{self.observed:,} in {self.years:.3g} years"),
            ("expected", f"{self.expected:,.3g}; {judgement(self._check.p_value, self.expected)}"),
            (
                f"in {_NEXT_YEARS} such years" if self._has_trend else f"next {_NEXT_YEARS} years",
                f"{fewest:,.0f} to {most:,.0f}",
            ),
            ("one event", self._definition()),
            ("its rows", self.gap and f"{self.rows_per_event:.3g} on average"),
        ]
        return View(f"Events in which {self._subject}", facts, notes=self.notes)

    def _table(self) -> TableColumns:
        low, high = self.confidence_interval()
        names = ("return_period", "observed", "years")
        return one_row(per_year=self.per_year, low=low, high=high, **{name: getattr(self, name) for name in names})


def events_from(
    watch: Watch, marks: tuple[Flags, Flags, Flags], of_starts: Estimate, of_rows: float, subject: str, notes: Notes
) -> Events:
    """Turn the chance that a row starts an event into a rate, and hold it against the marked rows of the record."""
    n = watch.sample.n
    rows = np.count_nonzero(marks[1])
    starts = watch.starts(marks[1])
    is_common = rows > _COMMON * n and watch.gap.length > 0
    if is_common and len(starts) < min(_MANY_EVENTS, rows / _MANY_EVENTS):
        raise InputError(
            f"{chance_text(rows / n)} of the rows are extreme, and they run together into {len(starts)} "
            "events; give higher thresholds, or a shorter gap"
        )
    check = watch.check(marks, of_starts.value)
    check.tell(notes, advice=_RUN_TOGETHER if is_common and check.observed < check.expected else "Trust the count")
    watch.warn_of_coverage(notes, starts)
    warn_of_event_trend(watch, starts, notes)
    rate = of_starts.times(n / watch.years)
    return Events(
        per_year=rate.value,
        return_period=period_of(rate.value),
        observed=check.observed,
        expected=check.expected,
        agrees=check.agrees,
        years=watch.years,
        rows_per_event=max(of_rows / of_starts.value, 1.0) if of_starts.value else 1.0,
        gap=watch.gap.text or None,
        starts=watch.start_texts(starts),
        notes=tuple(notes),
        _subject=subject,
        _rate=rate,
        _check=check,
        _dispersion=watch.dispersion(starts),
        _start_rows=starts,
        _start_years=watch.watched.cumsum()[starts],
        _has_trend=of_kind(watch.sample.columns.covariates, "trend") is not None,
    )


def _start_chance(question: Question, watch: Watch) -> Estimate:
    surface = question.fitted.dependence.event_starts(watch.gap, question.target.at_least)
    tails, drawn_tails = question.margins
    return Estimate.drawn(float(surface.estimate(tails)), surface.draws(drawn_tails))


def joint_rate(fitted: Fitted, target: Target, gap: object, notes: Notes) -> Estimate:
    """Return the events a year alone, without holding them against the record."""
    watch = fitted.watch(gap, "a design life")
    watch.warn_of_coverage(notes)
    return _start_chance(Question(fitted, target), watch).times(fitted.sample.n / watch.years)


def events_of(fitted: Fitted, target: Target, gap: object, notes: Notes) -> Events:
    """Read the rate of joint events from the fitted surface of their starts."""
    sample = fitted.sample
    watch = fitted.watch(gap, "counting events a year")
    question = Question(fitted, target)
    question.remark(notes)
    of_starts = _start_chance(question, watch)
    marks = extreme_marks(sample, target)
    return events_from(watch, marks, of_starts, question.value, target.subject(sample.names), notes)
