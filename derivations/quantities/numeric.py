"""Definitions in mpmath that several quantities share. None uses a derived formula."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from tailproof.core.precision import mp

Number = Any
OfExcess = Callable[[Number], Number]


def pareto_mean(function: OfExcess, eta: Number) -> Number:
    """E function(Z), over the quantiles Z = t^-eta."""
    return mp.quad(lambda t: function(t**-eta), [0, 1])


def pareto_covariance(functions: Sequence[OfExcess], eta: Number) -> Any:
    functions = [cache(function) for function in functions]
    means = [pareto_mean(function, eta) for function in functions]
    covariance = mp.matrix(len(functions))
    for i, f in enumerate(functions):
        for j, g in enumerate(functions[: i + 1]):
            product = pareto_mean(lambda z, f=f, g=g: f(z) * g(z), eta)  # type: ignore[misc]
            covariance[i, j] = covariance[j, i] = product - means[i] * means[j]
    return covariance


def pareto_drift(function: OfExcess, eta: Number, true_rho: Number) -> Number:
    """The change in E function(Z) when the survival function gains the factor 1 + epsilon (z^-tau - 1) / tau."""
    tau = -true_rho / eta

    def change_in_density(z: Number) -> Number:
        return -mp.diff(lambda w: (z * mp.exp(w)) ** (-1 / eta) * ((z * mp.exp(w)) ** -tau - 1) / tau, 0)

    return pareto_mean(lambda z: function(z) * change_in_density(z) * eta * z ** (1 / eta), eta)


def epd_survival(z: Number, eta: Number, delta: Number, rho: Number) -> Number:
    return (z * (1 + delta - delta * z ** (rho / eta))) ** (-1 / eta)


@cache
def _epd_slope(order: tuple[int, int], z: Number, eta: Number, delta: Number, rho: Number, digits: int) -> Number:
    # Differences are taken in log z, as a fixed step would vanish beside a huge z.
    return -mp.diff(lambda w, e, d: epd_survival(z * mp.exp(w), e, d, rho), (0, eta, delta), (1, *order)) / z


def epd_density(z: Number, eta: Number, delta: Number, rho: Number, order: tuple[int, int] = (0, 0)) -> Number:
    """The density, or its derivative of this order in (eta, delta)."""
    return _epd_slope(order, z, eta, delta, rho, mp.dps)


def epd_score(index: int, z: Number, eta: Number, delta: Number, rho: Number) -> Number:
    return epd_density(z, eta, delta, rho, (1 - index, index)) / epd_density(z, eta, delta, rho)
