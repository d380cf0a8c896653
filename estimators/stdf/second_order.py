"""The second-order quantities of the stdf, from gaps between the empirical estimator at two scales."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tailproof.asymptotics.generated import stdf as derived
from tailproof.asymptotics.stdf_settings import LARGE_SHARE, checked_points, off_axes
from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View
from tailproof.core.errors import FallbackWarning, InputError
from tailproof.core.options import FIXED_RHO, FIXED_TAU, A
from tailproof.core.types import Floats, Points, Values
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.eta.ties import check_margins
from tailproof.estimators.stdf.ray import Ray

CONTRACTION = A.default  # both papers' a and r
_HIGHEST_RHO = -0.2  # nearer 0, b is so large that hardly any m is left
_LOWEST_TAU = 0.3
_HIGHEST_TAU = 20.0


def _rho_from(gap: float, contracted_gap: float, r: float) -> float:
    return float(derived.rho_estimate(gap, contracted_gap, r)) if gap and contracted_gap else np.nan


def raw_rho(ray: Ray, multiple: float, a: float = CONTRACTION, r: float = CONTRACTION) -> float:
    """NaN where a gap is 0."""
    return float(np.minimum(_rho_from(ray.gap(multiple, a), r * ray.gap(r * multiple, a), r), 0))


def estimate_rho(ray: Ray, multiple: float, notes: Notes, a: float = CONTRACTION, r: float = CONTRACTION) -> float:
    if (rho := raw_rho(ray, multiple, a, r)) <= _HIGHEST_RHO:
        return rho
    notes.warn(
        f"the estimate of rho is undefined or above {_HIGHEST_RHO:g}, so {FIXED_RHO.default:g} is used", FallbackWarning
    )
    return FIXED_RHO.default


def estimate_tau(ray: Ray, multiple: float, notes: Notes, a: float = CONTRACTION, r: float = CONTRACTION) -> float:
    """The same ratio of gaps, on the smoothed estimator."""
    size = np.array([max(round(multiple * ray.point.sum()), 2)])
    unit = ray.point * multiple / size[0]
    one, by_a, by_r, by_both = (Ray(ray.ranks, c * unit).smoothed(size)[0] / c for c in (1, a, r, a * r))
    tau = -_rho_from(round(by_a - one, 12), r * round(by_both - by_r, 12), r)
    if _LOWEST_TAU <= tau <= _HIGHEST_TAU:
        return tau
    used = FIXED_TAU.default if np.isnan(tau) else float(np.clip(tau, _LOWEST_TAU, _HIGHEST_TAU))
    notes.warn(
        f"the estimate of tau is undefined or outside {_LOWEST_TAU:g} to {_HIGHEST_TAU:g}, so {used:g} is used",
        FallbackWarning,
    )
    return used


@dataclass(frozen=True, eq=False, repr=False)
class SecondOrder(Result):
    """Estimates at each point, from `stdf_second_order`.

    Attributes
    ----------
    points : ndarray
        As given.
    rho, tau : float or ndarray
        The values that the estimators would use; `notes` tells of any fallback.
    raw_rho : float or ndarray
        The estimate before the fallback.
    M : float or ndarray
        M(x) / M(1/2, ..., 1/2), or None where that gap is 0.
    m : int
        The number of upper order statistics.
    notes : tuple of str
        Warnings and remarks.
    """

    points: Floats
    rho: Values
    raw_rho: Values
    tau: Values
    M: Values | None
    m: int
    notes: tuple[str, ...]

    def _headline(self) -> dict[str, object]:
        return {"rho": self.rho, "tau": self.tau, "M": self.M, "m": self.m}

    def _view(self) -> View:
        return View(f"Second-order quantities of the stdf, at m = {self.m}", table=self._table(), notes=self.notes)

    def _table(self) -> TableColumns:
        values = {"rho": self.rho, "raw_rho": self.raw_rho, "tau": self.tau, "M": self.M}
        return coordinates(self.points) | {name: np.ravel(value) for name, value in values.items() if value is not None}


def coordinates(points: Floats) -> dict[str, Floats]:
    """The columns x1, x2 and so on of a table."""
    return {f"x{j + 1}": coordinate for j, coordinate in enumerate(np.atleast_2d(points).T)}


def estimate_second_order(sample: RankedSample, points: Points, m: int | None, a: float, r: float) -> SecondOrder:
    grid = checked_points(points, len(sample.names))
    a = checks.FRACTION.number("a", a)
    r = checks.FRACTION.number("r", r)
    m = int(LARGE_SHARE * sample.n) if m is None else checks.COUNT.integer("m", m)
    notes = sample.new_notes()
    check_margins(sample, notes)
    centre = Ray(sample.ranks, np.full(grid.shape[-1], 0.5))
    rays = [Ray(sample.ranks, point) for point in np.atleast_2d(grid)]
    if not all(ray.reaches(m) and off_axes(ray.point) for ray in (centre, *rays)):
        raise InputError(f"each point must lie off the axes, with m times each coordinate at most {sample.n}")

    def each(estimate: Callable[[Ray], float]) -> Values:
        return np.array([estimate(ray) for ray in rays]).reshape(grid.shape[:-1])[()]

    if not (unit := centre.gap(m, a)):
        notes.warn("the gap at (1/2, ..., 1/2) is 0, so M cannot be normalised; try another m", FallbackWarning)
    rho = each(lambda ray: estimate_rho(ray, m, notes, a, r))
    tau = each(lambda ray: estimate_tau(ray, m, notes, a, r))
    shape = each(lambda ray: ray.gap(m, a) / unit) if unit else None
    return SecondOrder(grid, rho, each(lambda ray: raw_rho(ray, m, a, r)), tau, shape, m, tuple(notes))
