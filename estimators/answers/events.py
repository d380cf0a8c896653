"""How many joint events a year there are, where one event may last for many rows."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from tailproof.asymptotics.sequences import even_sequence
from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View, one_row, plotter
from tailproof.core.docstrings import documented
from tailproof.core.errors import FitWarning, InputError
from tailproof.core.options import LEVEL
from tailproof.core.text import chance_text, show
from tailproof.core.types import Floats, Integers, Values
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.joint_probability import period_of
from tailproof.estimators.answers.probability import Question
from tailproof.estimators.answers.target import Target
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.record import Record, Span
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.data.times import YEAR
from tailproof.estimators.inference.clusters import checked_gap, event_edges, mean_duration
from tailproof.estimators.inference.intervals import ConfidenceInterval, draw_bounds, from_draws

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_COUNTED = 3  # events whose spread over the years is measured
_MANY_EVENTS = 15
_SURPRISE = 0.001  # for one count, on one side; a curve has about five independent ones
_FEWEST_YEARS = 3  # over which counts are compared
_NEXT_YEARS = 5
_COMMON = 0.1  # a share of the rows
_MOST_YEARS = 1e6
_RUN_TOGETHER = (
    "Events this common run together and grow fewer, while the fit keeps the greatest rate of any rarer event; "
    "give higher thresholds, or a shorter gap"
)


@dataclass(frozen=True, eq=False, repr=False)
class Events(Result):
    """How often a joint event comes, from `JointTail.events`.

    Attributes
    ----------
    per_year : float
        The mean number of events in a year.
    return_period : float
        Its reciprocal: the mean time between events, in years.
    observed : int
        The number of events in the record.
    years : float
        How long such an event could have been seen, which leaves out the record's gaps.
    rows_per_event : float
        How many extreme rows one event has on average.
    gap : str or None
        A longer pause ends an event. None if every row is its own.
    starts : tuple of str
        When each observed event began.
    notes : tuple of str
        Warnings and remarks.
    """

    per_year: float
    return_period: float
    observed: int
    years: float
    rows_per_event: float
    gap: str | None
    starts: tuple[str, ...]
    notes: tuple[str, ...]
    _subject: str = field(repr=False)
    _draws: Floats = field(repr=False)
    _dispersion: float = field(repr=False)  # the variance of a year's count, over its mean
    _start_years: Floats = field(repr=False)  # how long the record had watched when each began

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
        return from_draws(self.per_year, self._draws, LEVEL.checked(level))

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
        means = checks.Range(0, _MOST_YEARS, "(]").number("years", years) * self._draws
        counts = self._counts(means, even_sequence(len(means), 6))
        low, high = draw_bounds(counts, LEVEL.checked(level)).tolist()
        return ConfidenceInterval(low, high, level, "prediction", float(counts.std()))

    def _counts(self, means: Floats, shares: Values) -> Floats:
        """Return these quantiles of negative binomial counts that have these means."""
        from scipy import stats

        excess = max(self._dispersion - 1, 1e-6)
        return stats.nbinom.ppf(shares, np.maximum(means, 1e-12) / excess, 1 / (1 + excess))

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

    def _definition(self) -> str:
        return f"ends after a pause of more than {self.gap}" if self.gap else "is one row, as extremes do not cluster"

    def _view(self, level: float = LEVEL.default) -> View:
        rate = self.confidence_interval(level)
        fewest, most = self.prediction_interval(_NEXT_YEARS, level)
        periods = f"{show(period_of(rate.high))} to {show(period_of(rate.low))}"
        facts = [
            ("per year", self.per_year),
            ("interval", rate._text()),
            ("return period", f"{show(self.return_period)} years ({periods})"),
            ("observed", f"{self.observed:,} in {self.years:.3g} years"),
            (f"next {_NEXT_YEARS} years", f"{fewest:,.0f} to {most:,.0f}"),
            ("one event", self._definition()),
            ("its rows", self.gap and f"{self.rows_per_event:.3g} on average"),
        ]
        return View(f"Events in which {self._subject}", facts, notes=self.notes)

    def _table(self) -> TableColumns:
        low, high = self.confidence_interval()
        names = ("return_period", "observed", "years")
        return one_row(per_year=self.per_year, low=low, high=high, **{name: getattr(self, name) for name in names})


def extreme_rows(sample: RankedSample, target: Target) -> Integers:
    if target.thresholds is None:
        ranks = np.array(target.known_tails) * (sample.n + 1)
        beyond = [column <= rank for column, rank in zip(sample.ranks, ranks, strict=True)]
    else:
        parts = zip(sample.signs, sample.columns.values, target.thresholds, strict=True)
        beyond = [sign * column > value for sign, column, value in parts]
    return np.flatnonzero(reduce(np.logical_and if target.event == "both" else np.logical_or, beyond))


def _yearly_dispersion(record: Record, starts: Integers, watched: Floats, has_memory: bool) -> float:
    """Return the variance of a year's count over its mean, which stormy and calm years raise above 1.

    A few years show little of that. So in a series with memory it is raised as the variance of Student's t is.
    """
    year = ((record.times - record.times[0]) // YEAR).astype(np.intp)
    shares = np.bincount(year, watched) / watched.sum()
    is_full = shares > shares.max() / 2
    freedom = int(is_full.sum()) - 1
    doubt = 1 + 2 / max(freedom - 2, 2) if has_memory else 1.0
    if freedom + 1 < _FEWEST_YEARS or len(starts) < _FEWEST_COUNTED:
        return doubt
    expected = len(starts) * shares[is_full]
    observed = np.bincount(year[starts], minlength=len(shares))[is_full]
    return doubt * max(float(((observed - expected) ** 2 / expected).sum() / freedom), 1.0)


def years_watched(fitted: Fitted, record: Record, gap: Span) -> Floats:
    """Return for each row the years, up to the next, in which an event would have been seen.

    An event outlasts short breaks in the record. Its duration is that of the rarest events that are still many.
    """
    numbers = reduce(np.minimum, fitted.counts.numbers)
    rows = np.flatnonzero(numbers >= fitted.counts.diagonal.places[0])
    found = []
    for place in fitted.counts.diagonal.places:
        rows = rows[numbers[rows] >= place]
        edges = event_edges(rows, gap)
        found.append((min(len(edges) - 1, fitted.settings.size_events), place, rows, edges))
    _, _, rows, edges = max(found, key=lambda each: each[:2])
    return record.watched(mean_duration(rows, edges, record)) / YEAR


def events_of(fitted: Fitted, target: Target, gap: object, notes: Notes) -> Events:
    """Read the rate of events from the fitted surface of their starts, and hold it against the record."""
    sample = fitted.sample
    record = sample.record_for("counting events a year", needs_dates=True)
    span = checked_gap(sample, record, gap, fitted.has_memory, fitted.settings)
    question = Question(fitted, target)
    question.remark(notes)
    rows = extreme_rows(sample, target)
    starts = rows[event_edges(rows, span)[:-1]]
    if len(rows) > _COMMON * sample.n and len(starts) < min(_MANY_EVENTS, len(rows) / _MANY_EVENTS):
        raise InputError(
            f"{chance_text(len(rows) / sample.n)} of the rows are extreme, and they run together into {len(starts)} "
            "events; give higher thresholds, or a shorter gap"
        )
    watched = years_watched(fitted, record, span)
    years = float(watched.sum())
    surface = fitted.dependence.event_starts(span, target.event)
    tails, drawn_tails = question.margins
    chance = float(surface.estimate(tails))
    per_year = sample.n * chance / years
    warn_if_short(record, notes)
    _warn_if_surprising(len(starts), sample.n * chance, len(rows) > _COMMON * sample.n, notes)
    return Events(
        per_year=per_year,
        return_period=period_of(per_year),
        observed=len(starts),
        years=years,
        rows_per_event=max(question.value / chance, 1.0) if chance else 1.0,
        gap=span.text or None,
        starts=tuple(map(record.time_text, record.times[starts].tolist())),
        notes=tuple(notes),
        _subject=target.subject(sample.names),
        _draws=sample.n * surface.draws(drawn_tails) / years,
        _dispersion=_yearly_dispersion(record, starts, watched, fitted.has_memory),
        _start_years=watched.cumsum()[starts],
    )


def is_surprising(fewest: Values | Integers, most: Values | Integers, means: Values) -> bool:
    """Say whether any Poisson count, known to lie from `fewest` to `most`, is too far from its mean for chance."""
    from scipy import special

    too_many = special.gammainc(np.maximum(fewest, 1e-9), means)
    too_few = special.gammaincc(most + 1, means)
    return bool(min(too_many.min(), too_few.min()) < _SURPRISE)


def _warn_if_surprising(observed: int, expected: float, is_common: bool, notes: Notes) -> None:
    if observed + expected and is_surprising(observed, observed, expected):
        cause = _RUN_TOGETHER if is_common and observed < expected else "Trust the count"
        notes.warn(
            f"the record has {observed:,} such events where the fit expects {expected:,.3g}, and chance does not "
            f"explain that. {cause}",
            FitWarning,
        )


def warn_if_short(record: Record, notes: Notes) -> None:
    if np.ptp(record.times) < 0.95 * YEAR:
        notes.warn(f"the record spans {record.length_text(np.ptp(record.times))}, so a rate a year ignores any seasons")
