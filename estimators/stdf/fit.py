"""Estimates of the stdf at points and thresholds, with bootstrap intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from tailproof.core import checks
from tailproof.core.errors import FallbackWarning, InputError
from tailproof.core.types import Floats, Integers
from tailproof.estimators.diagnostics.ties import check_blur
from tailproof.estimators.eta.intervals import ConfidenceInterval, wald
from tailproof.estimators.inference.bootstrap import Resampling, spread
from tailproof.estimators.inputs import Columns
from tailproof.estimators.notes import Notes
from tailproof.estimators.ranks import descending_ranks, has_ties, oriented
from tailproof.estimators.stdf import second_order
from tailproof.estimators.stdf.methods import METHODS, StdfSettings
from tailproof.estimators.stdf.ray import Ray, off_axes, within_rows

_MOST_POINTS = 100_000
_MOST_BOOTSTRAP_VALUES = 100_000_000


def checked_points(points: Any, dimension: int) -> Floats:
    array = checks.Range(0, 1e100, "[]").array("each coordinate of a point", points)
    if array.ndim not in (1, 2) or array.shape[-1] != dimension:
        raise InputError(f"a point needs {dimension} coordinates, one for each column; got shape {array.shape}")
    if array.size > _MOST_POINTS * dimension:
        raise InputError(f"there are {len(array):,} points; give at most {_MOST_POINTS:,}")
    return array


@dataclass(frozen=True, eq=False)
class StdfRequest:
    """What to estimate from a set of ranks. With `aggregate`, the median over `m` on the unit simplex."""

    settings: StdfSettings
    points: Floats
    m: Integers
    aggregate: bool

    @classmethod
    def checked(cls, settings: StdfSettings, n: int, points: Floats, m: Any, max_m: Any = None) -> Self:
        method, counts = METHODS[settings.method], checks.Range(1, n - 1, "[]")
        points = np.atleast_2d(points)
        if method.bivariate and points.shape[-1] != 2:
            raise InputError(f"method {settings.method} is bivariate; choose two columns or another method")
        if m is None or (isinstance(m, str) and m == "auto"):
            grid = method.aggregated(n)
            top = n if max_m is None else checks.Range(grid[0], n - 1, "[]").integer("max_m", max_m)
            return cls(settings, points, grid[grid <= top], aggregate=True)
        if max_m is not None:
            raise InputError("max_m limits the median over m; leave out either m or max_m")
        grid = (counts if method.bivariate else checks.COUNT).integers(f"m (for {n} rows)", m).ravel()
        inner = points[off_axes(points)]
        if not method.bivariate and inner.size and not within_rows(grid.max(), inner, n):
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
        path = METHODS[self.settings.method].path(ray, self.m, self.settings.resolved(ray, notes), notes)
        if not self.aggregate:
            return path
        usable = path[np.isfinite(path)]
        return np.array([scale * np.median(usable) if len(usable) else np.nan])

    def values(self, ranks: Sequence[Floats], notes: Notes) -> Floats:
        """Unclipped, with a row for each point and a column for each m."""
        with np.errstate(over="ignore"):  # a coordinate next to 0 is never reached
            return np.array([self._at(ranks, point, notes) for point in self.points])

    def parameter(self, name: str, ranks: Sequence[Floats], shape: tuple[int, ...]) -> Any:
        """Its fixed value, or its estimate at each point; NaN on an axis, where none is needed."""
        if getattr(self.settings, name) != "estimate":
            return getattr(self.settings, name)
        inner = off_axes(self.points)
        rays = (Ray(ranks, point / point.sum()) for point in self.points[inner])
        found = np.full(len(self.points), np.nan)
        found[inner] = [getattr(self.settings.resolved(ray, Notes(quiet=True)), name) for ray in rays]
        return found.reshape(shape)[()]

    def clipped(self, values: Floats) -> Floats:
        return np.clip(values, self.points.max(axis=1)[:, None], self.points.sum(axis=1)[:, None])

    def interval(
        self, ranks: Sequence[Floats], ties: str, values: Floats, level: float, resampling: Resampling, clip: bool
    ) -> ConfidenceInterval:
        checks.normal_quantile(level)
        if values.size * checks.COUNT.integer("resamples", resampling.resamples) > _MOST_BOOTSTRAP_VALUES:
            raise InputError("a band over so many points and m would not fit in memory; use fewer of them")
        draws = resampling.replicates(ranks, ties, lambda drawn, _: self.values(drawn, Notes(quiet=True)))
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


def rank_columns(columns: Columns, tail: str, ties: str, rng: Any) -> tuple[list[Floats], Notes]:
    notes = Notes()
    notes.extend(columns.notes)
    ranks = descending_ranks(oriented(columns.values, tail), ties, rng)
    for column, name in zip(ranks, columns.names, strict=True):
        if has_ties(column):
            check_blur([column], np.flatnonzero(column <= max(columns.n ** (2 / 3), column.min())), (name,), notes)
    return ranks, notes


@dataclass(frozen=True, eq=False)
class StdfFit:
    value: Any
    points: Floats
    m: Any
    method: str
    a: float | None
    rho: Any
    tau: Any
    alpha: float | None
    clip: bool
    n: int
    dropped: int
    notes: tuple[str, ...]
    _request: StdfRequest = field(repr=False)
    _ranks: list[Floats] = field(repr=False)
    _ties: str = field(repr=False)
    _unclipped: Floats = field(repr=False)

    @classmethod
    def _solve(
        cls,
        columns: Columns,
        points: Any,
        m: Any,
        max_m: Any,
        clip: bool,
        tail: str,
        ties: Any,
        rng: Any,
        **tuning: Any,
    ) -> Self:
        if tuning["m_rho"] is not None:
            tuning["m_rho"] = checks.Range(2, columns.n, "[]").integer("m_rho", tuning["m_rho"])
        settings, points = StdfSettings.checked(**tuning), checked_points(points, len(columns.values))
        request, method = StdfRequest.checked(settings, columns.n, points, m, max_m), METHODS[settings.method]
        ties = ties or method.ties
        ranks, notes = rank_columns(columns, tail, ties, rng)
        values = request.values(ranks, notes)
        request.require_values(values, notes)
        is_path = not request.aggregate and checks.is_sequence(m)
        shaped = (request.clipped(values) if clip else values.copy()).reshape(points.shape[:-1] + (-1,) * is_path)
        used = {name: request.parameter(name, ranks, points.shape[:-1]) for name in method.parameters}
        return cls(
            value=shaped if shaped.ndim else float(shaped),
            points=points,
            m=None if request.aggregate else request.m if is_path else int(request.m[0]),
            method=settings.method,
            **dict.fromkeys(("a", "rho", "tau", "alpha")) | used,
            clip=bool(clip),
            n=columns.n,
            dropped=columns.dropped,
            notes=tuple(notes),
            _request=request,
            _ranks=ranks,
            _ties=ties,
            _unclipped=values,
        )

    def confidence_interval(
        self,
        level: float = 0.95,
        *,
        method: str = "bootstrap",
        resamples: int = 400,
        block_length: int | str | None = None,
        rng: Any = 0,
    ) -> ConfidenceInterval:
        """Pointwise, from the bootstrap's standard error. Give `block_length`, or "auto", for a time series."""
        checks.choice("the interval's method", method, ("bootstrap",))
        resampling = Resampling(resamples, block_length, rng)
        interval = self._request.interval(self._ranks, self._ties, self._unclipped, level, resampling, self.clip)
        return interval._reshaped(np.shape(self.value))


def estimate_second_order(
    columns: Columns, points: Any, m: Any, a: Any, r: Any, tail: str, ties: str, rng: Any
) -> second_order.SecondOrder:
    points, a, r = (
        checked_points(points, len(columns.values)),
        checks.FRACTION.number("a", a),
        checks.FRACTION.number("r", r),
    )
    m = int(second_order.LARGE_SHARE * columns.n) if m is None else checks.COUNT.integer("m", m)
    ranks, notes = rank_columns(columns, tail, ties, rng)
    rays = [Ray(ranks, point) for point in (np.full(points.shape[-1], 0.5), *np.atleast_2d(points))]
    if not all(ray.reaches(m) and off_axes(ray.point) for ray in rays):
        raise InputError(f"each point must lie off the axes, with m times each coordinate at most {columns.n}")

    def each(estimate: Any) -> Any:
        return np.array([estimate(ray) for ray in rays[1:]]).reshape(points.shape[:-1])[()]

    if not (unit := rays[0].gap(m, a)):
        notes.warn("the gap at (1/2, ..., 1/2) is 0, so M cannot be normalised; try another m", FallbackWarning)
    rho = each(lambda ray: second_order.estimate_rho(ray, m, notes, a, r))
    tau = each(lambda ray: second_order.estimate_tau(ray, m, notes, a, r))
    shape = each(lambda ray: ray.gap(m, a) / unit) if unit else None
    return second_order.SecondOrder(
        points, rho, each(lambda ray: second_order.raw_rho(ray, m, a, r)), tau, shape, m, tuple(notes)
    )
