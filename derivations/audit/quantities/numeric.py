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


def dilation(a: Number, rho: Number) -> Number:
    return mp.findroot(lambda b: b**-rho - 1 - a**-rho, (1, 100), solver="anderson")


def ratio_weights(a: Number, rho: Number) -> list[tuple[Number, Number]]:
    solved = mp.lu_solve(mp.matrix([[1, 1], [1, a**-rho]]), mp.matrix([1, 0]))
    return [(mp.one, solved[0]), (a, solved[1])]


def _logistic(p: Number, q: Number, s: Number) -> Number:
    return (p ** (1 / s) + q ** (1 / s)) ** s


def _bpii(p: Number, q: Number, beta: Number) -> Number:
    first, second = ((1 - level) ** (1 / (2 - beta)) - 1 for level in (p, q))
    return p + q - 1 + (1 + first + second) ** (2 - beta)


def _cauchy_quadrant(p: Number, q: Number) -> Number:
    first = mp.tan(mp.pi * p / 2)
    second = mp.tan(mp.pi * q / 2)
    return 2 / mp.pi * mp.atan(first * second / mp.sqrt(1 + first**2 + second**2))


def _cauchy_plane(p: Number, q: Number) -> Number:
    return (p + q) / 2 - mp.mpf(1) / 4 + _cauchy_quadrant(2 * p - 1, 2 * q - 1) / 4


COPULAS: dict[str, Callable[..., Number]] = {
    "independence": lambda p, q: p * q,
    "fgm": lambda p, q, k: p * q * (1 + k * (1 - p) * (1 - q)),
    "fgm_lowest": lambda p, q: p * q * (p + q - p * q),
    "frank": lambda p, q, k: -mp.log1p(mp.expm1(-k * p) * mp.expm1(-k * q) / mp.expm1(-k)) / k,
    "clayton": lambda p, q, k: (p**-k + q**-k - 1) ** (-1 / k),
    "logistic": lambda p, q, s: mp.exp(-_logistic(-mp.log(p), -mp.log(q), s)),
    "bpii": _bpii,
    "cauchy_quadrant": _cauchy_quadrant,
    "cauchy_plane": _cauchy_plane,
    "archimax_logistic": lambda p, q, s: 1 / (1 + _logistic(1 / p - 1, 1 / q - 1, s)),
    "archimax_mixed": lambda p, q, k: 1 / (1 / p + 1 / q - 1 - k / (p / (1 - p) + q / (1 - q))),
}
