"""The pairs of values that are exceeded together with one chance, or once in so many years."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View, plotter
from tailproof.core.docstrings import documented
from tailproof.core.errors import FitWarning, InputError
from tailproof.core.options import LEVEL
from tailproof.core.text import listing, rough, show
from tailproof.core.types import Floats, Integers
from tailproof.estimators.answers.contour import RAYS, Contour, monotone, ray_tails, rough_reach
from tailproof.estimators.answers.events import warn_if_short
from tailproof.estimators.answers.probability import warn_if_far
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.record import Record, Span
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.data.times import YEAR
from tailproof.estimators.inference.clusters import checked_gap, event_edges
from tailproof.estimators.inference.intervals import ConfidenceInterval, band_from_draws
from tailproof.estimators.joint.fitted import Fitted
from tailproof.estimators.joint.posterior import DRAWS
from tailproof.estimators.joint.sizes import EventSize
from tailproof.estimators.margins.margin import Margin

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CHANCES = checks.Range(1e-15, 0.25, "[]")
_SURPRISE = 0.001  # at one point, on one side; a curve has about five independent points
_RAYS_AVERAGED = 5
_MOST_SHOWN = 9


@dataclass(frozen=True, eq=False, repr=False)
class ReturnCurve(Result):
    """Beyond any one of its points, both columns are equally rarely extreme. From `JointTail.return_curve`.

    Attributes
    ----------
    x, y : ndarray
        The points, in the data's units: from y alone being extreme to x alone, so that x only grows more extreme
        and y only less.
    probability : float or None
        That one row is beyond a point in both columns.
    years : float or None
        Or the mean time between events that are.
    gap : str or None
        With `years`, a longer pause ends an event. None if every row is its own.
    observed, expected : ndarray
        How many rows, or with `years` events, the data have beyond each point, and how many they should.
    agrees : bool
        Whether chance explains every difference between those.
    notes : tuple of str
        Warnings and remarks.
    """

    x: Floats
    y: Floats
    probability: float | None
    years: float | None
    gap: str | None
    observed: Integers
    expected: Floats
    agrees: bool
    notes: tuple[str, ...]
    _sample: RankedSample = field(repr=False)
    _draws: Floats = field(repr=False)  # by point, column and draw, with the chosen tails at the top
    _inflation: Floats = field(repr=False)  # of each observed count's variance

    @documented
    def confidence_interval(self, level: float = LEVEL.default) -> ConfidenceInterval[Floats]:
        """A pointwise band, which carries the uncertainty of the dependence and of both margins.

        Parameters
        ----------
        {LEVEL}

        Returns
        -------
        ConfidenceInterval
            `low` is the milder curve and `high` the more extreme one, each with a row (x, y) for each point.
        """
        signs = np.array(self._sample.signs)
        points = signs * np.c_[self.x, self.y]
        band = band_from_draws(points, self._draws, LEVEL.checked(level))
        low = np.minimum(monotone(band.low), points)
        high = np.maximum(monotone(band.high), points)
        return replace(band, low=signs * low, high=signs * high)

    @documented
    def plot(self, ax: Axes | None = None, *, level: float = LEVEL.default) -> Axes:
        """The curve and its band, over the data.

        Parameters
        ----------
        {AX}
        {LEVEL}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("answers.return_curve")(self, ax, LEVEL.checked(level))

    @documented
    def plot_counts(self, ax: Axes | None = None, *, level: float = LEVEL.default) -> Axes:
        """Observed against expected counts along the curve.

        Parameters
        ----------
        {AX}
        {LEVEL}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("answers.curve_counts")(self, ax, LEVEL.checked(level))

    @property
    def _unit(self) -> str:
        return "rows" if self.years is None else "events"

    @property
    def _rarity(self) -> str:
        if self.probability is not None:
            return f"once in {rough(1 / self.probability)} rows"
        return "once a year" if self.years == 1 else f"once in {show(self.years)} years"

    def _count_range(self, level: float) -> Floats:
        """Where this share of counts would lie, at each point on its own."""
        from scipy import stats

        shares = np.array([[(1 - level) / 2], [(1 + level) / 2]])
        return self._inflation * stats.poisson.ppf(shares, self.expected / self._inflation)

    def _finding(self) -> str:
        fewest = self.observed.min()
        most = self.observed.max()
        observed = f"{fewest:,} to {most:,}" if most > fewest else f"{most:,}"
        text = f"{observed} {self._unit} lie beyond its points, where {self.expected.mean():,.3g} are expected"
        if not self.agrees:
            return f"{text}; chance does not explain that"
        return (
            f"{text}; too few to check it well"
            if self.expected.mean() < 3
            else f"{text}; over the whole curve, chance explains that"
        )

    def _headline(self) -> dict[str, object]:
        return {"probability": self.probability, "years": self.years, "x": self.x, "y": self.y, "agrees": self.agrees}

    def _view(self, level: float = LEVEL.default) -> View:
        facts = [("check", self._finding()), ("one event", self.gap and f"ends after a pause of more than {self.gap}")]
        shown = np.linspace(0, len(self.x) - 1, _MOST_SHOWN).round().astype(int)
        table = {name: values[shown] for name, values in self._table(level).items() if name != "expected"}
        title = f"Return curve of {listing(self._sample.names)}: both are beyond a point {self._rarity}"
        return View(title, facts, table, self.notes)

    def _table(self, level: float = LEVEL.default) -> TableColumns:
        low, high = self.confidence_interval(level)
        ends = {"x_low": low[:, 0], "y_low": low[:, 1], "x_high": high[:, 0], "y_high": high[:, 1]}
        return {"x": self.x, "y": self.y, **ends, "observed": self.observed, "expected": self.expected}


def _smoothed(values: Floats) -> Floats:
    """Over neighbouring rays, on a log scale."""
    padded = np.pad(np.log(values), [(_RAYS_AVERAGED // 2,) * 2, (0, 0)], mode="reflect")
    return np.exp(np.lib.stride_tricks.sliding_window_view(padded, _RAYS_AVERAGED, axis=0).mean(axis=-1))


def _chances_for_years(fitted: Fitted, record: Record, gap: Span, years: float) -> tuple[Floats, Floats]:
    """For each ray, the chance of one row with its draws, and the events to expect in the record."""
    n = fitted.sample.n
    events = float(record.watched().sum() / YEAR / years)
    _require_reachable(events / n, years)
    chances = []
    expected = []
    for ray in RAYS:
        tails = ray_tails(ray, rough_reach(fitted, ray, events / n))
        size = EventSize.towards(fitted.sample, record, gap, tails, events)
        single = size.years / years / n
        chance = single * size.at(single * size.at(single))
        chances.append(single * np.r_[size.at(chance), size.draws(chance)])
        expected.append(size.years / years)
    smooth = _smoothed(np.array(chances))
    _require_reachable(float(smooth[:, 0].max()), years)
    return np.minimum(smooth, 0.5), np.array(expected)


def _require_reachable(chance: float, years: float) -> None:
    if not _CHANCES.low <= chance <= _CHANCES.high:
        remedy = "no extreme; give more years" if chance > _CHANCES.high else "beyond any fit; give fewer years"
        raise InputError(f"once in {years:g} years is a chance of {chance:.2g} for one row, which is {remedy}")


def _counts(margins: list[Margin], points: Floats, gap: Span | None, beyond: np.ufunc) -> Integers:
    found = (np.flatnonzero(beyond(margins[0].column, x) & beyond(margins[1].column, y)) for x, y in points)
    return np.array([len(rows) if gap is None else len(event_edges(rows, gap)) - 1 for rows in found])


def _agree(observed: Integers, with_ties: Integers, expected: Floats, inflation: Floats) -> bool:
    """Rows that equal a point may count either way."""
    from scipy import special

    means = expected / inflation
    too_many = special.gammainc(np.maximum(observed / inflation, 1e-9), means)
    too_few = special.gammaincc(with_ties / inflation + 1, means)
    return bool(min(too_many.min(), too_few.min()) >= _SURPRISE)


def return_curve_of(
    fitted: Fitted, probability: float | None, years: float | None, gap: object, m: int | None, notes: Notes
) -> ReturnCurve:
    fitted.require_pair("a return curve")
    sample = fitted.sample
    if (probability is None) == (years is None):
        raise InputError("give a return curve either a probability for one row, such as 1e-4, or years, such as 100")
    span = None
    if years is None:
        if gap is not None:
            raise InputError("a gap defines events, and a probability counts rows; give years, or leave out the gap")
        probability = _CHANCES.number("probability", probability)
        chances = np.full((len(RAYS), 1 + DRAWS), probability)
        expected = chances[:, 0] * sample.n
    else:
        years = checks.POSITIVE.number("years", years)
        record = sample.record_for("a curve for years", needs_dates=True)
        span = checked_gap(sample, record, gap, fitted.has_memory)
        chances, expected = _chances_for_years(fitted, record, span, years)
        warn_if_short(record, notes)
    warn_if_far(float(chances[:, 0].min()), sample.n, notes)
    contour = Contour.of(fitted, chances)
    margins = [fitted.margin(column, m, fitted.shared_error()) for column in (0, 1)]
    tails = np.exp(-contour.depths)
    for column, margin in enumerate(margins):
        if tails[:, column, 0].min() * sample.n < margin.capped_rows:
            notes.warn(f"{margin.beyond_cap()}; the curve runs along that cap, where rarer chances cannot be reached")
    values = np.stack([margin.quantiles(tails[:, column]) for column, margin in enumerate(margins)], axis=1)
    points = values[..., 0]
    observed = _counts(margins, points, span, np.greater)
    inflation = contour.inflation if span is None else np.ones(len(RAYS))
    agrees = _agree(observed, _counts(margins, points, span, np.greater_equal), expected, inflation)
    x, y = (points * sample.signs).T
    gap_text = span.text if span and span.text else None
    curve = ReturnCurve(
        x, y, probability, years, gap_text, observed, expected, agrees, (), sample, values[..., 1:], inflation
    )
    if not agrees:
        notes.warn(f"the return curve does not fit everywhere: {curve._finding()}; see where in its counts", FitWarning)
    return replace(curve, notes=tuple(notes))
