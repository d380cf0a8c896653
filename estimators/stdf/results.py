"""Estimates of the stdf, and of the Pickands function."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np

from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View, as_frame, plotter
from tailproof.core.docstrings import documented
from tailproof.core.options import LEVEL, RESAMPLES, RNG, BlockLength, StdfMethod
from tailproof.core.text import percent
from tailproof.core.types import Counts, Floats, Seed, Values
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.bootstrap import NOT_RESAMPLED, Resampling, is_quick
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.estimators.stdf.convex import convex_minorant
from tailproof.estimators.stdf.methods import METHODS
from tailproof.estimators.stdf.request import StdfRequest
from tailproof.estimators.stdf.second_order import coordinates

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class StableTailDependence(Result):
    """Estimates of L, from `stable_tail_dependence` or `extremal_coefficient`.

    Attributes
    ----------
    value : float or ndarray
        It has an axis for the points if there are several, then one for m if that is a sequence.
    points : ndarray
        As given.
    m : int, ndarray or None
        None stands for the median over m, or for the choice that 'peng' makes at each point.
    method, a, rho, tau, alpha, clip
        The settings, or None for those that the method does not use. An estimated `rho` or `tau` holds the value
        used at each point.
    n, dropped : int
        The numbers of rows used, and of incomplete rows left out.
    notes : tuple of str
        Warnings and remarks.
    """

    value: Values
    points: Floats
    m: Counts | None
    method: StdfMethod
    a: float | None
    rho: Values | None
    tau: Values | None
    alpha: float | None
    clip: bool
    n: int
    dropped: int
    notes: tuple[str, ...]
    _request: StdfRequest = field(repr=False)
    _sample: RankedSample = field(repr=False)
    _unclipped: Floats = field(repr=False)

    @documented
    def confidence_interval(
        self,
        level: float = LEVEL.default,
        *,
        method: Literal["bootstrap"] = "bootstrap",
        resamples: int = RESAMPLES.default,
        block_length: BlockLength = None,
        rng: Seed = RNG.default,
    ) -> ConfidenceInterval[Values]:
        """A pointwise interval, from the bootstrap's standard error.

        Parameters
        ----------
        {LEVEL}
        method : {'bootstrap'}
            The only one.
        {RESAMPLES}
        {BLOCK_LENGTH}
        {RNG}

        Returns
        -------
        ConfidenceInterval
        """
        checks.choice("the interval's method", method, ("bootstrap",))
        resampling = Resampling(resamples, block_length, rng)
        interval = self._request.interval(self._sample, self._unclipped, level, resampling, self.clip)
        return interval._reshaped(np.shape(self.value))

    @documented
    def to_frame(self, interval: ConfidenceInterval[Values] | None = None) -> pd.DataFrame:
        """One row for each point and m.

        Parameters
        ----------
        {SHOWN_INTERVAL}

        Returns
        -------
        pandas.DataFrame
        """
        return as_frame(self._table(interval))

    @documented
    def plot(self, ax: Axes | None = None, *, interval: ConfidenceInterval[Values] | None = None) -> Axes:
        """A path against m with its band, or else each point's estimate with its interval.

        Parameters
        ----------
        {AX}
        {SHOWN_INTERVAL}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("stdf.stdf_estimates")(self, interval or self.confidence_interval(), ax)

    def _headline(self) -> dict[str, object]:
        m = METHODS[self.method].combination if self.m is None else self.m
        return {"value": self.value, "method": self.method, "m": m, "n": self.n}

    def _places(self) -> dict[str, Floats]:
        """The table's columns that say where each estimate is."""
        points = np.repeat(np.atleast_2d(self.points), 1 if self.m is None else np.size(self.m), axis=0)
        return coordinates(points) | ({} if self.m is None else {"m": np.resize(self.m, len(points))})

    def _table(self, interval: ConfidenceInterval[Values] | None = None) -> TableColumns:
        interval = interval or self.confidence_interval()
        return {**self._places(), "value": np.ravel(self.value), **interval._table()}

    def _how(self) -> str:
        return f"{self.method}, {METHODS[self.method].combination} over m" if self.m is None else self.method

    def _view(self, interval: ConfidenceInterval[Values] | None = None, subject: str = "function") -> View:
        interval = interval or self.confidence_interval()
        title = f"Stable tail dependence {subject} ({self._how()}, {percent(interval.level)} bootstrap intervals)"
        return View(title, table=self._table(interval), notes=self.notes)

    def _repr_html_(self) -> str:
        if is_quick(self._sample):
            return super()._repr_html_()
        table = {**self._places(), "value": np.ravel(self.value)}
        return View(f"Stable tail dependence function ({self._how()})", (), table, (*self.notes, NOT_RESAMPLED)).html()


class Pickands(StableTailDependence):
    """A(t) = L(1 - t, t), from `pickands`: 1 under independence, max(t, 1 - t) under perfect dependence.

    Attributes
    ----------
    t, value : ndarray
        The grid, and the estimate on it. The others are those of `StableTailDependence`.
    """

    value: Floats

    @property
    def t(self) -> Floats:
        """The grid."""
        return self.points[:, 1]

    @property
    def convex(self) -> Floats:
        """The greatest convex function below the clipped estimate."""
        return convex_minorant(self.t, np.clip(self.value, self.points.max(axis=1), 1))

    def q_curve(self) -> Floats:
        """The points at which L is 1, one row for each t."""
        return self.points / self.value[:, None]

    def _places(self) -> dict[str, Floats]:
        return {"t": self.t} | {name: values for name, values in super()._places().items() if name == "m"}

    def _table(self, interval: ConfidenceInterval[Values] | None = None) -> TableColumns:
        q_x, q_y = self.q_curve().T
        return {**super()._table(interval), "convex": self.convex, "q_x": q_x, "q_y": q_y}

    @documented
    def plot(self, ax: Axes | None = None, *, interval: ConfidenceInterval[Values] | None = None) -> Axes:
        """The estimate, its band and its convex version, inside the triangle of possible values.

        Parameters
        ----------
        {AX}
        {SHOWN_INTERVAL}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("stdf.pickands_curve")(self, interval or self.confidence_interval(), ax)

    @documented
    def plot_q_curve(self, ax: Axes | None = None, *, interval: ConfidenceInterval[Values] | None = None) -> Axes:
        """The level set L = 1 with its band.

        Parameters
        ----------
        {AX}
        {SHOWN_INTERVAL}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("stdf.q_curve")(self, interval or self.confidence_interval(), ax)
