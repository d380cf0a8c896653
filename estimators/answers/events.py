"""How many joint events a year there are, where one event may last for many rows."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from tailproof.asymptotics.tail_curves import even_normals, even_sequence
from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View, one_row, plotter
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.options import LEVEL
from tailproof.core.text import chance_text, show
from tailproof.core.types import Floats, Integers, Values
from tailproof.estimators.answers.joint_probability import period_of
from tailproof.estimators.answers.probability import TAILS, Question
from tailproof.estimators.answers.target import Target
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.record import Record
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.data.times import YEAR
from tailproof.estimators.inference.clusters import checked_gap, event_edges, mean_duration
from tailproof.estimators.inference.intervals import ConfidenceInterval, draw_bounds, from_draws
from tailproof.estimators.joint.fitted import Fitted
from tailproof.estimators.joint.posterior import DRAWS
from tailproof.estimators.joint.sizes import ENOUGH_EVENTS, EventSize

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_COUNTED = 3  # events; from here to ENOUGH_EVENTS their count takes over from the fit
_FEWEST_YEARS = 3  # over which counts are compared
_NEXT_YEARS = 5
_COMMON = 0.1  # a share of the rows
_MOST_YEARS = 1e6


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
        """The quantiles of counts with these means."""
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
    """Stormy and calm years make counts vary more than chance does.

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


def _count_draws(count: int, dispersion: float, size: int) -> Floats:
    """Of the mean behind a count, rising. Its square root is nearly normal."""
    roots = np.sqrt(count + dispersion / 4) + np.sort(even_normals(size, 0)) * np.sqrt(dispersion) / 2
    return np.maximum(roots, 0) ** 2


def events_of(fitted: Fitted, target: Target, gap: object, notes: Notes) -> Events:
    """Counted where there are enough; beyond that, the fit's extreme rows over the rows that one event has."""
    sample = fitted.sample
    record = sample.record_for("counting events a year", needs_dates=True)
    span = checked_gap(sample, record, gap, fitted.has_memory)
    question = Question(fitted, target)
    question.remark(notes)
    rows = extreme_rows(sample, target)
    edges = event_edges(rows, span)
    starts = rows[edges[:-1]]
    if len(rows) > _COMMON * sample.n and len(starts) < min(ENOUGH_EVENTS, len(rows) / ENOUGH_EVENTS):
        raise InputError(
            f"{chance_text(len(rows) / sample.n)} of the rows are extreme, and they run together into {len(starts)} "
            "events; give higher thresholds, or a shorter gap"
        )
    size = EventSize.towards(sample, record, span, np.clip(question.margins[0], *TAILS), len(starts), target.event)
    counted = float(np.clip((len(starts) - _FEWEST_COUNTED) / (ENOUGH_EVENTS - _FEWEST_COUNTED), 0, 1))
    watched = record.watched(mean_duration(rows, edges, record))
    years = float(watched.sum() / YEAR)
    dispersion = _yearly_dispersion(record, starts, watched, fitted.has_memory)
    by_fit = sample.n * question.value / size.at(question.value) / size.years
    fit_draws = np.sort(sample.n * question.draws / size.draws(question.draws) / size.years)
    count_draws = _count_draws(len(starts), dispersion, DRAWS) / years
    per_year = (len(starts) / years) ** counted * by_fit ** (1 - counted)
    warn_if_short(record, notes)
    return Events(
        per_year=per_year,
        return_period=period_of(per_year),
        observed=len(starts),
        years=years,
        rows_per_event=len(rows) / len(starts) if counted == 1 else size.at(question.value),
        gap=span.text or None,
        starts=tuple(map(record.time_text, record.times[starts].tolist())),
        notes=tuple(notes),
        _subject=target.subject(sample.names),
        _draws=count_draws**counted * fit_draws ** (1 - counted),
        _dispersion=dispersion,
        _start_years=watched.cumsum()[starts] / YEAR,
    )


def warn_if_short(record: Record, notes: Notes) -> None:
    if np.ptp(record.times) < 0.95 * YEAR:
        notes.warn(f"the record spans {record.length_text(np.ptp(record.times))}, so a rate a year ignores any seasons")
