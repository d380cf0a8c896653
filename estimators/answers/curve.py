"""The pairs of values that are exceeded, together or singly, with one chance, or once in so many years."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from tailproof.asymptotics.sequences import DRAWS
from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View, evenly_spread, plotter
from tailproof.core.docstrings import documented
from tailproof.core.options import LEVEL, Event
from tailproof.core.text import gap_text, listing, rarity_text, show
from tailproof.core.types import Floats, Integers
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.most_likely import most_likely_place
from tailproof.estimators.answers.probability import warn_if_far
from tailproof.estimators.answers.rays import (
    DIAGONAL_RAY,
    RAYS,
    completed_depths,
    drawn_depths,
    either_depths,
    monotone,
    rough_depths,
)
from tailproof.estimators.answers.record_check import SURPRISE, count_range, judgement, poisson_tail
from tailproof.estimators.answers.watch import LEAST_CHANCE, require_one_rarity
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.record import Span
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.clusters import event_edges
from tailproof.estimators.inference.intervals import ConfidenceInterval, band_from_draws, curve_table
from tailproof.estimators.joint.interface import Surface
from tailproof.estimators.margins.margin import Margin

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CHANCES = checks.Range(LEAST_CHANCE, 0.25, "[]")
_MOST_SHOWN = 9


@dataclass(frozen=True, eq=False, repr=False)
class ReturnCurve(Result):
    """Beyond any one of its points, both columns, or either one, are equally rarely extreme.

    It comes from `JointTail.return_curve`.

    Attributes
    ----------
    x, y : ndarray
        The points, in the data's units: from y alone being extreme to x alone, so that x only grows more extreme
        and y only less.
    probability : float or None
        That one row is beyond a point.
    years : float or None
        Or the mean time between events that are.
    gap : str or None
        With `years`, a longer pause ends an event. None if every row is its own.
    event : {'both', 'either'}
        Whether a row must pass a point in both columns to be beyond it, or in one.
    most_likely : tuple of float
        The point at which the fitted density is greatest, as a design event (Salvadori et al. 2011).
    observed, expected : ndarray
        How many rows, or with `years` events, the data have beyond each point, and how many they should.
    agrees : bool
        Whether chance explains every difference between those.
    notes : tuple of str
        Warnings and remarks. A contradiction by the record comes first.
    """

    x: Floats
    y: Floats
    probability: float | None
    years: float | None
    gap: str | None
    event: Event
    observed: Integers
    expected: Floats
    agrees: bool
    notes: tuple[str, ...]
    _sample: RankedSample = field(repr=False)
    _draw: Callable[[], Floats] = field(repr=False)
    _likeliest: Callable[[], int] = field(repr=False)
    _inflation: Floats = field(repr=False)  # of each observed count's variance
    _p_value: float = field(repr=False)  # the least tail probability of those counts

    @cached_property
    def _draws(self) -> Floats:
        """Each draw's curve, with the chosen tails at the top. It is found only when a band is asked for."""
        return self._draw()

    @cached_property
    def _likeliest_place(self) -> int:
        return self._likeliest()

    @property
    def most_likely(self) -> tuple[float, float]:
        return float(self.x[self._likeliest_place]), float(self.y[self._likeliest_place])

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
        return rarity_text(self.probability, self.years)

    def _count_range(self, level: float) -> Floats:
        """Return where this share of counts would lie, at each point on its own."""
        return count_range(self.expected, self._inflation, level)

    def _finding(self) -> str:
        fewest = self.observed.min()
        most = self.observed.max()
        observed = f"{fewest:,} to {most:,}" if most > fewest else f"{most:,}"
        text = f"{observed} {self._unit} lie beyond its points, where {self.expected.mean():,.3g} are expected"
        return f"{text}; {judgement(self._p_value, float(self.expected.mean()))}"

    def _headline(self) -> dict[str, object]:
        return {"probability": self.probability, "years": self.years, "x": self.x, "y": self.y, "agrees": self.agrees}

    def _view(self, level: float = LEVEL.default) -> View:
        likeliest = listing([show(value) for value in self.most_likely])
        facts = [("most likely", likeliest), ("check", self._finding()), ("one event", gap_text(self.gap))]
        shown = evenly_spread(len(self.x), _MOST_SHOWN)
        table = {name: values[shown] for name, values in self._table(level).items() if name != "expected"}
        subject = "both are" if self.event == "both" else "either is"
        title = f"Return curve of {listing(self._sample.names)}: {subject} beyond a point {self._rarity}"
        return View(title, facts, table, self.notes)

    def _table(self, level: float = LEVEL.default) -> TableColumns:
        points = curve_table(self.x, self.y, self.confidence_interval(level))
        return {**points, "observed": self.observed, "expected": self.expected}


def _counts(margins: list[Margin], points: Floats, gap: Span | None, event: Event, beyond: np.ufunc) -> Integers:
    """Count the rows, or with a gap the events, that are beyond each point."""
    first, second = (margin.column for margin in margins)
    mildest = points[DIAGONAL_RAY] if event == "both" else points.min(axis=0)  # the curve is monotone
    (near,) = np.nonzero((first >= mildest[0]) | (second >= mildest[1]))
    combined = np.logical_and if event == "both" else np.logical_or
    first, second = first[near], second[near]
    found = (near[combined(beyond(first, x), beyond(second, y))] for x, y in points)
    return np.array([len(rows) if gap is None else len(event_edges(rows, gap)) - 1 for rows in found])


def _points(fitted: Fitted, surface: Surface, chance: float, margins: list[Margin]) -> tuple[Floats, Floats]:
    """Return the curve's points in the data's units, and the tail probabilities of each column (rows) there.

    Inside the data a column has only some chances to offer. So the commoner column takes its nearest value first,
    and the rarer one is solved for the chance that this value really has.
    """
    depths = rough_depths(surface, chance)
    is_first_rarer = RAYS[:, 0] > RAYS[:, 1]
    is_first_rarer[DIAGONAL_RAY] = fitted.places[0] == 0
    is_rarer = np.array([is_first_rarer, ~is_first_rarer])
    offered = np.array([margin.nearest_chances(tails) for margin, tails in zip(margins, np.exp(-depths), strict=True)])
    rarer = completed_depths(surface, chance, depths, offered, is_rarer)
    tails = np.exp(-np.where(is_rarer, rarer, depths))
    values = [margin.nearest_quantiles(own) for margin, own in zip(margins, tails, strict=True)]
    return monotone(np.transpose(values)), tails


def _either_points(surface: Surface, chance: float, margins: list[Margin]) -> tuple[Floats, Floats]:
    """Return the points beyond which either column is extreme with this chance, and their tail probabilities."""
    tails = np.exp(-either_depths(surface.estimate, chance))
    values = [margin.nearest_quantiles(own) for margin, own in zip(margins, tails, strict=True)]
    return monotone(np.transpose(values)), tails


def _drawn_points(surface: Surface, chance: float, margins: list[Margin], event: Event) -> Floats:
    """Return each draw's curve in the data's units, by point, column and draw."""
    depths = drawn_depths(surface, chance) if event == "both" else either_depths(surface.draws, chance, (DRAWS,))
    tails = np.exp(-depths)
    return np.stack([margin.quantile_draws(own) for margin, own in zip(margins, tails, strict=True)], axis=1)


def _row_inflation(fitted: Fitted, expected: float, event: Event) -> Floats:
    """Return the inflation of the rows beyond each point, which runs from a column's own to that of both."""
    first, second = (
        fitted.serial.of_column(column, max(expected, fitted.sample.n / 100)) for column in fitted.sample.ranked
    )
    if event == "either":
        return np.linspace(first, second, len(RAYS))
    both = float(fitted.counts.inflation_at(expected))
    return np.interp(RAYS[:, 0] - RAYS[:, 1], [-1, 0, 1], [second, both, first])


def return_curve_of(
    fitted: Fitted,
    probability: float | None,
    years: float | None,
    gap: object,
    event: Event,
    m: int | None,
    notes: Notes,
) -> ReturnCurve:
    """Find the points at which the fitted surface has one chance: that of an extreme row, or of an event's start."""
    fitted.require_pair("a return curve")
    sample = fitted.sample
    require_one_rarity("a return curve", probability, years, gap)
    at_least = 1 if event == "either" else None
    span = None
    if years is None:
        chance = probability = _CHANCES.number("probability", probability)
        surface = fitted.dependence.chances(at_least)
        inflation = _row_inflation(fitted, chance * sample.n, event)
    else:
        years = checks.POSITIVE.number("years", years)
        watch = fitted.watch(gap, "a curve for years")
        span = watch.gap
        surface = fitted.dependence.event_starts(span, at_least)
        absent = 1 if event == "both" else 0  # the tail probability at which a column plays no part
        of_either_alone = surface.estimate(np.array([[_CHANCES.high, absent], [absent, _CHANCES.high]]))
        chance = watch.chance_for(years, float(of_either_alone.min()))
        inflation = np.ones(len(RAYS))
        watch.warn_of_coverage(notes)
    warn_if_far(chance, sample.n, notes)
    margins = [fitted.margin(column, m, fitted.shared_error()) for column in (0, 1)]
    points, tails = (
        _points(fitted, surface, chance, margins) if event == "both" else _either_points(surface, chance, margins)
    )
    for margin, own in zip(margins, tails, strict=True):
        if own.min() * sample.n < margin.capped_rows:
            notes.warn(f"{margin.beyond_cap()}; the curve runs along that cap, where rarer chances cannot be reached")
    expected = np.full(len(RAYS), chance * sample.n)
    observed = _counts(margins, points, span, event, np.greater)
    # Rows that equal a point, or may have before rounding, count either way.
    half_steps = np.array([margin.rounded.step for margin in margins]) / 2
    fewest = _counts(margins, points + half_steps, span, event, np.greater) if half_steps.any() else observed
    most = _counts(margins, points - half_steps, span, event, np.greater_equal)
    p_value = float(poisson_tail(fewest / inflation, most / inflation, expected / inflation).min())
    x, y = (points * sample.signs).T
    curve = ReturnCurve(
        x=x,
        y=y,
        probability=probability,
        years=years,
        gap=span.text if span and span.text else None,
        event=event,
        observed=observed,
        expected=expected,
        agrees=p_value >= SURPRISE,
        notes=(),
        _sample=sample,
        _draw=partial(_drawn_points, surface, chance, margins, event),
        _likeliest=partial(most_likely_place, fitted.dependence.chances(), margins, tails),
        _inflation=inflation,
        _p_value=p_value,
    )
    if not curve.agrees:
        notes.contradict(f"the return curve does not fit everywhere, as {curve._finding()}. See where in its counts")
    return replace(curve, notes=tuple(notes))
