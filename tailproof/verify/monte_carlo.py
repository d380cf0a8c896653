"""For each quantity that belongs to a limit law, a simulation of it at a given point."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

from tailproof.asymptotics.generated.stdf import ratio_estimate
from tailproof.asymptotics.stdf_settings import StdfSettings
from tailproof.core.options import StdfMethod
from tailproof.core.types import Floats
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.ranks import descending_ranks
from tailproof.estimators.stdf.methods import METHODS
from tailproof.estimators.stdf.ray import Ray
from tailproof.models import Logistic
from tailproof.verify import simulations
from tailproof.verify.simulations import Draws, Simulated, covariance_of

Point = Mapping[str, float]
STDF_N = 40_000
STDF_M = 400
STDF_SAMPLES = 4000
_KEPT = 5 * STDF_M  # ranks beyond this are never counted
_HALF = np.array([0.5, 0.5])


@cache
def logistic_rays() -> list[list[Any]]:
    """The top ranks of many logistic(1/2) samples."""
    random = np.random.default_rng(0)
    samples = []
    for _ in range(STDF_SAMPLES):
        sample = Logistic(0.5).sample(STDF_N, random)
        top = sample[np.maximum(*sample.T) > 1 - 1.2 * _KEPT / STDF_N]
        samples.append([ranks.astype(np.float32) for ranks in descending_ranks(list(top.T))])
    return samples


def stdf_covariance(first: Callable[[Ray], float], second: Callable[[Ray], float], point: Floats = _HALF) -> Simulated:
    rays = (Ray([ranks.astype(float) for ranks in sample], point) for sample in logistic_rays())
    values = np.sqrt(STDF_M) * np.array([(first(ray), second(ray)) for ray in rays])
    return covariance_of(*values.T)


def stdf_variance(method: StdfMethod, a: float = 0.4, alpha: float = 0.0) -> Simulated:
    """With rho = -1 known, as the theorems' conditions make it in the limit."""

    def estimate(ray: Ray) -> float:
        if method == "ratio":
            return ratio_estimate(ray.empirical(STDF_M), ray.empirical(a * STDF_M), 1.0, a**2, a)
        if method == "kernel":  # its slope comes from a far larger m, and adds no variance in the limit
            return ray.smoothed(np.array([STDF_M]))[0]
        return METHODS[method].path(
            ray, np.array([STDF_M]), StdfSettings(method, a, -1.0, 1.0, alpha), Notes(quiet=True)
        )[0]

    return stdf_covariance(estimate, estimate)


def _w_bar(point: Point) -> Simulated:
    t = point["t"]
    sides = np.array([1, point["r"]])
    rate = sides.sum() - Logistic(0.5).stdf(sides)
    return stdf_covariance(lambda ray: t * ray.empirical(t * STDF_M) / rate, lambda ray: ray.empirical(STDF_M), sides)


def _powers(point: Point) -> Draws:
    terms = tuple((point[f"s_{k + 1}"], k) for k in range(3))
    return simulations.power_statistics(point["eta"], terms, -point.get("tau", 1.0) * point["eta"])


def _fit_statistics(point: Point) -> Draws:
    eta = point["eta"]
    power = -point["alpha"] * (1 + 1 / point["eta"])
    terms = ((power, 0), (power + point["rho"] / eta, 0), (power, 1))
    return simulations.power_statistics(eta, terms, point.get("rho_0", point["rho"]))


def _fits(point: Point) -> Draws:
    return simulations.fits("epd", point["eta"], point["alpha"], point["rho"], point.get("rho_0", point["rho"]))


def _unit_powers(point: Point) -> Draws:
    return simulations.power_statistics(1.0, ((point["s"], 0),), -point.get("tau_0", 1.0))


def _delta_fits(point: Point) -> Draws:
    return simulations.delta_fits(point["tau"], point["alpha"], point.get("tau_0", point["tau"]))


def _delta_bias(point: Point) -> Simulated:
    drift = _delta_fits(point).drift(0)
    return Simulated(drift.value - 1 / point["tau_0"], drift.standard_error)


def _estimated_tau_bias(point: Point) -> Simulated:
    drift = simulations.delta_fits_with_estimated_tau(point["alpha"], point["tau_0"]).drift(0)
    return Simulated(drift.value - 1 / point["tau_0"], drift.standard_error)


def _quantile_covariance(point: Point) -> Simulated:
    quantiles = simulations.ranked_quantiles(np.array([point["t"], 1]), point["r"])
    return covariance_of(*np.sqrt(simulations.M) * quantiles.T)


_ENTRIES = {
    "limit": (_powers, Draws.limit),
    "mu": (_powers, Draws.drift),
    "Sigma": (_powers, Draws.covariance),
    "D": (_fit_statistics, Draws.covariance),
    "mu_tilde": (_fit_statistics, Draws.drift),
    "epd_covariance": (_fits, Draws.covariance),
    "epd_bias": (_fits, Draws.drift),
}
_SCALARS: dict[str, Callable[[Point], Simulated]] = {
    "empirical_variance": lambda point: stdf_variance("empirical"),
    "corrected_variance": lambda point: stdf_variance("corrected", point["a"]),
    "corrected_variance_at_1": lambda point: stdf_variance("corrected", 1.0),
    "ratio_variance": lambda point: stdf_variance("ratio", point["a"]),
    "w_bar_covariance": _w_bar,
    "unit_power_limit": lambda point: _unit_powers(point).limit(0),
    "unit_power_drift": lambda point: _unit_powers(point).drift(0),
    "delta_variance": lambda point: _delta_fits(point).covariance(0, 0),
    "delta_bias": _delta_bias,
    "robust_bias": _delta_bias,
    "estimated_tau_bias": _estimated_tau_bias,
    "independent_quantile_covariance": _quantile_covariance,
}


def simulate_quantity(quantity: str, point: Point) -> Simulated | None:
    """None for a quantity that is no moment of a limit law."""
    if quantity in _SCALARS:
        return _SCALARS[quantity](point)
    name, _, place = quantity.rpartition("_")
    if name not in _ENTRIES:
        return None
    draw, moment = _ENTRIES[name]
    return moment(draw(point), *(int(digit) - 1 for digit in place))  # type: ignore[operator]
