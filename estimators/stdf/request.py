"""The stdf at points and thresholds, from any set of ranks: the sample's own, or a resample's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tailproof.asymptotics.stdf_settings import StdfSettings, off_axes
from tailproof.core import checks
from tailproof.core.errors import FallbackWarning, InputError
from tailproof.core.options import LEVEL
from tailproof.core.types import Floats, Integers, Values
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.bootstrap import Resampling, spread
from tailproof.estimators.inference.intervals import ConfidenceInterval, wald
from tailproof.estimators.stdf.methods import METHODS, resolved
from tailproof.estimators.stdf.ray import Ray, within_rows

_MOST_BOOTSTRAP_VALUES = 100_000_000


@dataclass(frozen=True, eq=False)
class StdfRequest:
    """What to estimate from a set of ranks. With `aggregate`, one value from all `m`, on the unit simplex."""

    settings: StdfSettings
    points: Floats
    m: Integers
    aggregate: bool

    @classmethod
    def checked(cls, settings: StdfSettings, n: int, points: Floats, m: object, max_m: int | None = None) -> Self:
        method = METHODS[settings.method]
        counts = checks.Range(1, n - 1, "[]")
        points = np.atleast_2d(points)
        if settings.is_bivariate and points.shape[-1] != 2:
            raise InputError(f"method {settings.method} is bivariate; choose two columns or another method")
        if m is None or checks.is_word(m, "auto"):
            grid = method.aggregated(n)
            top = n if max_m is None else checks.Range(grid[0], n - 1, "[]").integer("max_m", max_m)
            return cls(settings, points, grid[grid <= top], aggregate=True)
        if max_m is not None:
            raise InputError("max_m limits the median over m; leave out either m or max_m")
        grid = (counts if settings.is_bivariate else checks.COUNT).integers(f"m (for {n} rows)", m).ravel()
        inner = points[off_axes(points)]
        if not settings.is_bivariate and inner.size and not within_rows(grid.max(), inner, n):
            raise InputError(
                f"m times a coordinate is {grid.max() * inner.max():g}, beyond the {n} rows; lower m or the point"
            )
        if grid.max() > checks.LARGEST_GRID + n or len(grid) * len(points) > checks.LARGEST_GRID:
            raise InputError(f"the grid of points and m is too large; keep it and m under {checks.LARGEST_GRID:,}")
        return cls(settings, points, grid, aggregate=False)

    def _at(self, ranks: Sequence[Floats], point: Floats, notes: Notes) -> Floats:
        if not off_axes(point):
            return np.full(1 if self.aggregate else len(self.m), point.sum())
        scale = point.sum() if self.aggregate else 1.0
        ray = Ray(ranks, point / scale)
        method = METHODS[self.settings.method]
        path = method.path(ray, self.m, resolved(self.settings, ray, notes), notes)
        return np.array([scale * method.combine(ray, self.m, path)]) if self.aggregate else path

    def values(self, ranks: Sequence[Floats], notes: Notes) -> Floats:
        """Unclipped, with a row for each point and a column for each m."""
        with np.errstate(over="ignore"):  # a coordinate next to 0 is never reached
            return np.array([self._at(ranks, point, notes) for point in self.points])

    def parameter(self, name: str, ranks: Sequence[Floats], shape: tuple[int, ...]) -> Values:
        """Its fixed value, or its estimate at each point; NaN on an axis, where none is needed."""
        if getattr(self.settings, name) != "estimate":
            return getattr(self.settings, name)
        inner = off_axes(self.points)
        rays = (Ray(ranks, point / point.sum()) for point in self.points[inner])
        found = np.full(len(self.points), np.nan)
        found[inner] = [getattr(resolved(self.settings, ray, Notes(quiet=True)), name) for ray in rays]
        return found.reshape(shape)[()]

    def clipped(self, values: Floats) -> Floats:
        return np.clip(values, self.points.max(axis=1)[:, None], self.points.sum(axis=1)[:, None])

    def interval(
        self, sample: RankedSample, values: Floats, level: float, resampling: Resampling, clip: bool
    ) -> ConfidenceInterval[Floats]:
        LEVEL.checked(level)
        if values.size * checks.COUNT.integer("resamples", resampling.resamples) > _MOST_BOOTSTRAP_VALUES:
            raise InputError("a band over so many points and m would not fit in memory; use fewer of them")
        draws = resampling.replicates(sample, lambda drawn, _: self.values(drawn, Notes(quiet=True)))
        errors = spread(draws, np.isfinite(values), METHODS[self.settings.method].heavy_tailed)
        on_axis = ~off_axes(self.points)[:, None]
        interval = wald(self.clipped(values) if clip else values, np.where(on_axis, 0.0, errors), level, "bootstrap")
        return replace(interval, low=self.clipped(interval.low), high=self.clipped(interval.high)) if clip else interval

    def require_values(self, values: Floats, notes: Notes) -> None:
        cause = {
            "corrected": "m times b times a coordinate is beyond the rows; lower m, or use a rho further from 0"
        }.get(self.settings.method, "no value is strictly above the threshold, or the fit failed; raise m")
        if np.isnan(values).all(axis=1).any():
            raise InputError(f"{self.settings.method} has no estimate: {cause}")
        if missing := np.isnan(values).any(axis=0).sum():
            notes.warn(f"{missing:,} values of m have no estimate (NaN): {cause}", FallbackWarning)
