"""A closed environmental contour, with its band and its counts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View, evenly_spread, plotter
from tailproof.core.docstrings import documented
from tailproof.core.options import LEVEL
from tailproof.core.text import gap_text, listing, rarity_text, show
from tailproof.core.types import Column, Flags, Floats
from tailproof.estimators.answers.record_check import RecordCheck
from tailproof.estimators.answers.simulated import polygon
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.intervals import ConfidenceInterval, curve_table, draw_bounds

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SHOWN = 12


@dataclass(frozen=True, eq=False)
class Frame:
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
    _frame: Frame = field(repr=False)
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
            ("one event", gap_text(self.gap)),
        ]
        shown = evenly_spread(len(self.x), _MOST_SHOWN + 1)[:-1]
        table = {name: values[shown] for name, values in self._table(level).items()}
        title = f"Contour of {listing(self._sample.names)}: a line that touches it is passed {self._rarity}"
        return View(title, facts, table, self.notes)

    def _table(self, level: float = LEVEL.default) -> TableColumns:
        return curve_table(self.x, self.y, self.confidence_interval(level))
