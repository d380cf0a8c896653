"""Closed environmental contours, by direct sampling (Huseby, Vanem and Natvig 2013)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View, evenly_spread, plotter
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.options import LEVEL
from tailproof.core.text import listing, rarity_text, show
from tailproof.core.types import Column, Flags, Floats, Seed
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.probability import warn_if_far
from tailproof.estimators.answers.record_check import RecordCheck
from tailproof.estimators.answers.simulated import polygon
from tailproof.estimators.answers.simulated.levels import Rarity, WeightedRows
from tailproof.estimators.answers.simulated.measure import Measure
from tailproof.estimators.answers.simulated.rows import FittedRows
from tailproof.estimators.answers.watch import LEAST_CHANCE, Watch, require_one_rarity
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.importance import Proposal, Scaled
from tailproof.estimators.inference.intervals import ConfidenceInterval, draw_bounds
from tailproof.estimators.inference.scores import scores_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CHANCES = checks.Range(LEAST_CHANCE, 0.1, "[]")
_MOST_SHOWN = 12
# These settle the sampling error alone.
_ROWS = 400_000
_ROWS_FOR_A_DRAW = 2048
_BAND_STEP = 3  # sides between those whose draws are simulated


@dataclass(frozen=True, eq=False)
class _Frame:
    """Units in which the contour is about as wide as high, so that its sides are spread evenly around it."""

    centre: Floats
    size: Floats
    limits: tuple[Floats, Floats]  # 0 at an end that the record never passes, as for heights and losses

    def scaled(self, values: Floats) -> Floats:
        return (values - self.centre[:, None]) / self.size[:, None]

    def outline(self, offsets: Floats) -> Floats:
        """Return a polygon's corners (rows) in the data's units, with the first again at the end."""
        points = np.clip(self.centre + self.size * polygon.corners(offsets).round(12), *self.limits)
        return np.vstack([points, points[0]])


@dataclass(frozen=True, eq=False, repr=False)
class Contour(Result):
    """A closed curve: beyond any line that touches it, a row is at most so likely. From `JointTail.contour`.

    A design whose failure region is convex, and lies outside, fails no more often than that. The whole outside has a
    greater chance, which `expected` counts.

    Attributes
    ----------
    x, y : ndarray
        The points, anticlockwise in the data's units. The last is the first again.
    probability : float or None
        That one row is beyond such a line.
    years : float or None
        Or the mean time between events that are.
    gap : str or None
        With `years`, a longer pause ends an event. None if every row is its own.
    observed, expected
        How many rows, or with `years` events, the record has outside the contour, and how many it should.
    rows_outside : int
        How many of its rows are outside.
    agrees : bool
        Whether chance explains the difference.
    notes : tuple of str
        Warnings and remarks. A contradiction by the record comes first.
    """

    x: Floats
    y: Floats
    probability: float | None
    years: float | None
    gap: str | None
    observed: int
    expected: float
    rows_outside: int
    agrees: bool
    notes: tuple[str, ...]
    _sample: RankedSample = field(repr=False)
    _check: RecordCheck = field(repr=False)
    _frame: _Frame = field(repr=False)
    _offsets: Floats = field(repr=False)
    _draw: Callable[[], Floats] = field(repr=False)

    @cached_property
    def _draws(self) -> Floats:
        """How far each draw (columns) reaches in each direction. It is found only when a band is asked for."""
        return self._draw()

    def contains(self, x: Column, y: Column) -> Flags:
        """Whether each point lies on or inside the contour, as for holding it against a later record.

        Parameters
        ----------
        x, y : array_like
            The points, in the data's units.

        Returns
        -------
        ndarray of bool
        """
        points = np.array(checks.broadcast(x=checks.Range().array("x", x), y=checks.Range().array("y", y)))
        beyond = polygon.overshoot(self._frame.scaled(points.reshape(2, -1)), self._offsets)
        return (beyond < polygon.TOLERANCE).reshape(points.shape[1:])

    @documented
    def confidence_interval(self, level: float = LEVEL.default) -> ConfidenceInterval[Floats]:
        """A band that holds direction by direction, and carries the uncertainty of the dependence and the margins.

        Parameters
        ----------
        {LEVEL}

        Returns
        -------
        ConfidenceInterval
            `low` is the inner contour and `high` the outer one, each with a row (x, y) for each point.
        """
        level = LEVEL.checked(level)
        low, high = draw_bounds(self._draws, level)
        inner = polygon.shared(np.minimum(low, self._offsets))
        outer = polygon.reaching(np.maximum(high, self._offsets))
        ends = [self._frame.outline(self._offsets if each is None else each) for each in (inner, outer)]
        error = np.abs(ends[1] - ends[0]) / (2 * checks.normal_quantile(level))
        return ConfidenceInterval(ends[0], ends[1], level, "posterior", error)

    @documented
    def plot(self, ax: Axes | None = None, *, level: float = LEVEL.default) -> Axes:
        """The contour and its band over the data, with the rows outside it marked.

        Parameters
        ----------
        {AX}
        {LEVEL}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("regions.contour")(self, ax, LEVEL.checked(level))

    @property
    def _rarity(self) -> str:
        return rarity_text(self.probability, self.years)

    def _headline(self) -> dict[str, object]:
        return {"probability": self.probability, "years": self.years, "x": self.x, "y": self.y, "agrees": self.agrees}

    def _view(self, level: float = LEVEL.default) -> View:
        first, second = self._sample.names
        facts = [
            (first, f"{show(self.x.min())} to {show(self.x.max())}"),
            (second, f"{show(self.y.min())} to {show(self.y.max())}"),
            ("outside", self._check.finding()),
            ("their rows", self.rows_outside if self.gap and self.rows_outside else None),
            ("one event", self.gap and f"ends after a pause of more than {self.gap}"),
        ]
        shown = evenly_spread(len(self.x), _MOST_SHOWN + 1)[:-1]
        table = {name: values[shown] for name, values in self._table(level).items()}
        title = f"Contour of {listing(self._sample.names)}: a line that touches it is passed {self._rarity}"
        return View(title, facts, table, self.notes)

    def _table(self, level: float = LEVEL.default) -> TableColumns:
        low, high = self.confidence_interval(level)
        ends = {"x_low": low[:, 0], "y_low": low[:, 1], "x_high": high[:, 0], "y_high": high[:, 1]}
        return {"x": self.x, "y": self.y, **ends}


def _all_around(dimension: int, chance: float) -> Proposal:
    """Return a proposal that reaches the rows with this chance in every direction."""
    scale = max(float(scores_of(chance)) / np.sqrt(dimension), 1.2)
    return Proposal(dimension, [(0.1, Scaled(1.0)), (0.3, Scaled((1 + scale) / 2)), (0.6, Scaled(scale))])


def _frame_of(values: Floats, weights: Floats, chance: float, sample: RankedSample) -> _Frame:
    low, high = (
        np.array([sign * WeightedRows.of(sign * own, weights).level(chance) for own in values]) for sign in (-1, 1)
    )
    if (high <= low).any():
        raise InputError(
            f"{sample.names[int(np.argmin(high - low))]} has one value at this rarity; ask for a rarer contour"
        )
    record = np.array(sample.columns.values)
    limits = np.where(record.min(axis=1) >= 0, 0, -np.inf), np.where(record.max(axis=1) <= 0, 0, np.inf)
    return _Frame((low + high) / 2, (high - low) / 2, limits)


def _drawn_offsets(
    rows: FittedRows, frame: _Frame, sides: list[tuple[Measure, Rarity]], offsets: Floats, proposal: Proposal, seed: int
) -> Floats:
    """Simulate how far each draw lies from the estimate on some sides, and interpolate that between them."""
    points, weights = rows.draws(frame.scaled, proposal, np.random.default_rng(seed), _ROWS_FOR_A_DRAW)
    places = np.arange(len(offsets))
    moves = []
    for side, (measure, rarity) in zip(places[::_BAND_STEP], sides, strict=True):
        drawn = WeightedRows.of(np.tensordot(polygon.DIRECTIONS[side], points, 1), weights).top(_ROWS_FOR_A_DRAW // 4)
        moves.append(drawn.drawn_levels(measure, rarity)[0] - offsets[side])
    spread = [np.interp(places, places[::_BAND_STEP], own, period=len(places)) for own in np.transpose(moves)]
    return offsets[:, None] + np.transpose(spread)


def _outside_check(measure: Measure, chance: float, watch: Watch | None) -> RecordCheck:
    """Hold the rows or the events outside against the fit. `measure` says how far outside each row is."""
    marks = (measure.values >= polygon.TOLERANCE,) * 3
    if watch is None:
        return measure.check(marks, chance)
    return watch.check(
        marks, float(measure.starts(watch.gap).estimate(np.array(chance))) if watch.gap.length else chance
    )


def contour_of(
    fitted: Fitted, probability: float | None, years: float | None, gap: object, m: int | None, rng: Seed, notes: Notes
) -> Contour:
    """Find the level with one rarity in each direction, and the polygon that has those sides."""
    fitted.require_pair("a contour")
    sample = fitted.sample
    require_one_rarity("a contour", probability, years, gap)
    watch = None
    if years is None:
        least_chance = probability = _CHANCES.number("probability", probability)
    else:
        years = checks.POSITIVE.number("years", years)
        watch = fitted.watch(gap, "a contour for years")
        watch.warn_of_coverage(notes)
        least_chance = watch.chance_for(years, _CHANCES.high)
    warn_if_far(least_chance, sample.n, notes)
    random = checks.generator(rng)
    rows = FittedRows.of(fitted, m, notes)
    proposal = _all_around(rows.dimension, least_chance)
    normals, weights = proposal.draw(_ROWS, random)
    weights /= _ROWS
    values = rows.values_of(rows.scores(normals), is_smooth=True)
    frame = _frame_of(values, weights, least_chance, sample)
    points = frame.scaled(values)
    record = frame.scaled(rows.record)
    sides = []
    levels = []
    for direction in polygon.DIRECTIONS:
        measure = Measure(fitted, direction @ record)
        rarity = (
            Rarity.of_rows(least_chance) if watch is None or years is None else Rarity.of_years(years, watch, measure)
        )
        sides.append((measure, rarity))
        levels.append(
            WeightedRows.beyond(direction @ points, weights, rarity.chance).held_chance(measure, rarity.chance)[0]
        )
    if (offsets := polygon.reaching(np.array(levels))) is None:
        raise InputError("no point lies within all the lines that are passed so often; ask for a rarer contour")
    overshoots = Measure(fitted, polygon.overshoot(record, offsets))
    outside = float(weights[polygon.overshoot(points, offsets) >= polygon.TOLERANCE].sum())
    check = _outside_check(overshoots, outside, watch).tell(notes, "outside the contour")
    x, y = frame.outline(offsets).T
    return Contour(
        x=x,
        y=y,
        probability=probability,
        years=years,
        gap=watch.gap.text or None if watch else None,
        observed=check.observed,
        expected=check.expected,
        rows_outside=int(np.count_nonzero(overshoots.values >= polygon.TOLERANCE)),
        agrees=check.agrees,
        notes=tuple(notes),
        _sample=sample,
        _check=check,
        _frame=frame,
        _offsets=offsets,
        _draw=partial(
            _drawn_offsets, rows, frame, sides[::_BAND_STEP], np.array(levels), proposal, int(random.integers(2**32))
        ),
    )
