"""The estimators, each along one ray at many m. NaN marks an m that cannot be used."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tailproof.asymptotics.generated import stdf as derived
from tailproof.asymptotics.stdf_settings import LARGE_SHARE, StdfSettings
from tailproof.core.errors import FallbackWarning, FitWarning
from tailproof.core.options import COUNTING_TIES, FIXED_RHO, Ties
from tailproof.core.types import Floats, Integers
from tailproof.estimators.compiled import status
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.eta.methods import over_thresholds
from tailproof.estimators.eta.tail import Excesses, RankedPair, omega_through
from tailproof.estimators.eta.thresholds import candidate_range, even_grid
from tailproof.estimators.stdf import peng, second_order
from tailproof.estimators.stdf.ray import Ray

_ROBUST_START = np.array([[1.0, 1.0, 0.0]])  # delta = 0
_ROBUST_GRID = 40
_ROBUST_TAU_SHARE = 0.5  # Escobar-Bach et al. estimate tau at n / 2, below the reach of outliers


def _large_multiple(ray: Ray, settings: StdfSettings, share: float = LARGE_SHARE) -> float:
    """The multiple of the point at which second-order quantities are estimated."""
    return (settings.m_rho or int(share * ray.n)) / ray.point.sum()


def resolved(settings: StdfSettings, ray: Ray, notes: Notes) -> StdfSettings:
    """With the second-order parameter that the method uses estimated along this ray, if it is to be."""
    needs = METHODS[settings.method].parameters
    if "rho" in needs and settings.rho == "estimate":
        return replace(settings, rho=second_order.estimate_rho(ray, _large_multiple(ray, settings), notes))
    if "tau" in needs and settings.tau == "estimate":
        share = _ROBUST_TAU_SHARE if settings.method == "robust" else LARGE_SHARE
        return replace(settings, tau=second_order.estimate_tau(ray, _large_multiple(ray, settings, share), notes))
    return settings


def _empirical(ray: Ray, m: Integers, settings: StdfSettings, notes: Notes) -> Floats:
    return ray.along(m)


def _corrected(ray: Ray, m: Integers, settings: StdfSettings, notes: Notes) -> Floats:
    b = derived.dilation(settings.a, settings.rho)
    values = derived.corrected_estimate(ray.along(m), ray.along(m, settings.a), ray.along(m, b))
    return np.where(ray.reaches(b * m), values, np.nan)  # capping the count instead would bias the result


def _ratio(ray: Ray, m: Integers, settings: StdfSettings, notes: Notes) -> Floats:
    a = settings.a
    large = _large_multiple(ray, settings)
    gap = ray.gap(large, a)
    contracted_gap = a * ray.gap(a * large, a)
    if abs(a * gap - contracted_gap) < 1e-12 * ray.point.sum():
        notes.warn("the ratio estimator's denominator is 0, so its weights are those for rho = -1", FallbackWarning)
        gap = 1.0
        contracted_gap = a * derived.contracted_bias(a, FIXED_RHO.default)
    return derived.ratio_estimate(ray.along(m), ray.along(m, a), gap, contracted_gap, a)


def _kernel(ray: Ray, m: Integers, settings: StdfSettings, notes: Notes) -> Floats:
    large = _large_multiple(ray, settings)
    tau = float(settings.tau)
    size = max(round(large * ray.point.sum()), 2)
    contractions = np.arange(1, size + 1) / (size + 1)
    shape = derived.contracted_bias(contractions, -tau)
    values = ray.empirical(large * contractions)
    slope = derived.fitted_slope(*(terms.mean() for terms in (shape, values, shape**2, shape * values)))
    steps = np.arange(m.max() + 1.0) / (m.max() + 1)
    weights = derived.kernel_weight(steps)
    mean_shape = (
        np.cumsum(weights * derived.contracted_bias(np.maximum(steps, steps[1]), -tau))[m] / np.cumsum(weights)[m]
    )
    return derived.kernel_estimate(ray.smoothed(m), slope, mean_shape, (m.max() + 1) / (m + 1) * m / large, tau)


def fit_delta(excesses: Excesses, tau: float, alpha: float) -> tuple[Floats, Floats]:
    """delta and the status of the EPD fit with eta fixed at 1, on exactly m terms as in the paper."""
    from tailproof.estimators.compiled.epd_newton import fit_thresholds

    fits = over_thresholds(fit_thresholds, excesses, excesses.m, -tau, alpha, _ROBUST_START, True)
    return fits[:, 1], fits[:, 3]


def _robust(ray: Ray, m: Integers, settings: StdfSettings, notes: Notes) -> Floats:
    (x, y) = ray.point
    values = np.full(len(m), np.nan)
    excesses = RankedPair(tuple(ray.ranks), omega_through(x, y)).excesses(m)
    if not (usable := excesses.exceedances > 0).any():
        return values
    excesses = excesses.at(np.flatnonzero(usable))
    delta, ended = fit_delta(excesses, float(settings.tau), settings.alpha)
    if np.median(ended != status.CONVERGED):
        notes.warn("the robust fit did not converge inside its parameter space; try a larger m", FitWarning)
    values[usable] = x + y - derived.robust_joint_rate(x * excesses.m / ray.n * np.exp(excesses.threshold), delta)
    return values


def _every_m(n: int) -> Integers:
    return np.arange(1, n)


def _median(ray: Ray, m: Integers, values: Floats) -> float:
    usable = values[np.isfinite(values)]
    return float(np.median(usable)) if len(usable) else np.nan


@dataclass(frozen=True)
class StdfMethod:
    path: Callable[[Ray, Integers, StdfSettings, Notes], Floats]
    aggregated: Callable[[int], Integers]  # the m that are used when none is given, for n rows
    parameters: tuple[str, ...] = ()
    heavy_tailed: bool = False  # from a noisy denominator
    ties: Ties = COUNTING_TIES.default
    combine: Callable[[Ray, Integers, Floats], float] = _median  # the values at those m into one
    combination: str = "median"


METHODS = {
    "empirical": StdfMethod(_empirical, lambda n: np.arange(1, round(n ** (2 / 3)) + 1)),
    "corrected": StdfMethod(_corrected, _every_m, ("a", "rho")),
    "ratio": StdfMethod(_ratio, _every_m, ("a",), heavy_tailed=True),
    "kernel": StdfMethod(_kernel, _every_m, ("tau",)),
    "robust": StdfMethod(
        _robust, lambda n: even_grid(*candidate_range(n), _ROBUST_GRID), ("tau", "alpha"), ties="average"
    ),
    "peng": StdfMethod(peng.path, peng.candidates, ("rho",), combine=peng.at_chosen_m, combination="choice"),
}
