"""The second-order quantities of the stdf, from gaps between the empirical estimator at two scales."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tailproof.asymptotics.generated import stdf as derived
from tailproof.core.errors import FallbackWarning
from tailproof.estimators.eta.settings import DEFAULT_RHO
from tailproof.estimators.notes import Notes
from tailproof.estimators.stdf.ray import Ray

LARGE_SHARE = 0.99  # of n: the papers' 990 of 1,000
CONTRACTION = 0.4  # both papers' a and r
_HIGHEST_RHO = -0.2  # nearer 0, b is so large that hardly any m is left
_LOWEST_TAU, _HIGHEST_TAU = 0.3, 20.0


def _rho_from(gap: float, contracted_gap: float, r: float) -> float:
    return float(derived.rho_estimate(gap, contracted_gap, r)) if gap and contracted_gap else np.nan


def raw_rho(ray: Ray, multiple: float, a: float = CONTRACTION, r: float = CONTRACTION) -> float:
    """NaN where a gap is 0."""
    return float(np.minimum(_rho_from(ray.gap(multiple, a), r * ray.gap(r * multiple, a), r), 0))


def estimate_rho(ray: Ray, multiple: float, notes: Notes, a: float = CONTRACTION, r: float = CONTRACTION) -> float:
    if (rho := raw_rho(ray, multiple, a, r)) <= _HIGHEST_RHO:
        return rho
    notes.warn(
        f"the estimate of rho is undefined or above {_HIGHEST_RHO:g}, so {DEFAULT_RHO:g} is used", FallbackWarning
    )
    return DEFAULT_RHO


def estimate_tau(ray: Ray, multiple: float, notes: Notes, a: float = CONTRACTION, r: float = CONTRACTION) -> float:
    """The same ratio of gaps, on the smoothed estimator."""
    size = np.array([max(round(multiple * ray.point.sum()), 2)])
    unit = ray.point * multiple / size[0]
    one, by_a, by_r, by_both = (Ray(ray.ranks, c * unit).smoothed(size)[0] / c for c in (1, a, r, a * r))
    tau = -_rho_from(round(by_a - one, 12), r * round(by_both - by_r, 12), r)
    if _LOWEST_TAU <= tau <= _HIGHEST_TAU:
        return tau
    used = -DEFAULT_RHO if np.isnan(tau) else float(np.clip(tau, _LOWEST_TAU, _HIGHEST_TAU))
    notes.warn(
        f"the estimate of tau is undefined or outside {_LOWEST_TAU:g} to {_HIGHEST_TAU:g}, so {used:g} is used",
        FallbackWarning,
    )
    return used


@dataclass(frozen=True, eq=False)
class SecondOrder:
    """Estimates at each point. `M` is M(x) / M(1/2, ..., 1/2), or None where that gap is 0.

    `rho` and `tau` are the values that the estimators would use; `notes` tells of any fallback.
    `raw_rho` is the estimate before the fallback.
    """

    points: Any
    rho: Any
    raw_rho: Any
    tau: Any
    M: Any
    m: int
    notes: tuple[str, ...]
