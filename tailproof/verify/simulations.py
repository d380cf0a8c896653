"""Monte Carlo estimates of the quantities in the limit laws of eta, made without any derived formula."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from tailproof.core.types import Floats
from tailproof.estimators.eta.methods import estimate
from tailproof.estimators.eta.tail import Excesses
from tailproof.estimators.stdf.methods import fit_delta

M = 5000
SAMPLES = 2000
_RANKED_ROWS = 10**8


@dataclass(frozen=True)
class Simulated:
    value: float
    standard_error: float

    def z_score(self, claimed: float) -> float:
        return (self.value - claimed) / self.standard_error


def mean_of(terms: Floats) -> Simulated:
    return Simulated(float(terms.mean()), float(terms.std(ddof=1) / np.sqrt(len(terms))))


def covariance_of(first: Floats, second: Floats) -> Simulated:
    return mean_of((first - first.mean()) * (second - second.mean()) * len(first) / (len(first) - 1))


def _log_excesses(eta: float, true_rho: float, signs: Floats, rng: int) -> Iterator[Floats]:
    """Descending log excesses from the quantiles in Theorem 1 of Dutang et al., with lambda xi c^rho_0 = sign."""
    random = np.random.default_rng(rng)
    tau = -true_rho / eta
    for sign in signs:
        arrivals = np.cumsum(random.standard_exponential(M + 1))
        t = arrivals / arrivals[-1]
        yield -eta * np.log(t) + np.log1p(sign / np.sqrt(M) * eta * (t ** (eta * tau) - 1) / tau)


@dataclass(frozen=True, eq=False)
class Draws:
    """A statistic of each sample. The drift changes sign from one sample to the next, and so stands out
    from the finite-sample bias, which does not."""

    values: Floats
    signs: Floats

    @classmethod
    def of(cls, statistic: Callable[[Floats], list[Any]], eta: float, true_rho: float, rng: int) -> "Draws":
        signs = np.resize([1.0, -1.0], SAMPLES)
        return cls(np.array([statistic(sample) for sample in _log_excesses(eta, true_rho, signs, rng)]), signs)

    def limit(self, i: int) -> Simulated:
        return mean_of(self._without_drift(i))

    def drift(self, i: int) -> Simulated:
        values = self.values[:, i]
        return mean_of(np.sqrt(M) * self.signs * (values - values.mean()))

    def covariance(self, i: int, j: int) -> Simulated:
        return covariance_of(np.sqrt(M) * self._without_drift(i), np.sqrt(M) * self._without_drift(j))

    def _without_drift(self, i: int) -> Floats:
        return self.values[:, i] - self.signs * self.drift(i).value / np.sqrt(M)


@cache
def power_statistics(eta: float, terms: tuple[tuple[float, int], ...], true_rho: float, rng: int = 0) -> Draws:
    """The averages of z^s log(z)^k, for each (s, k) in `terms`."""
    return Draws.of(
        lambda log_z: [np.mean(np.exp(s * log_z[:M]) * log_z[:M] ** k) for s, k in terms], eta, true_rho, rng
    )


@cache
def fits(method: str, eta: float, alpha: float, rho: float, true_rho: float, rng: int = 0) -> Draws:
    """The estimates of eta and delta."""

    def fit(log_z: Floats) -> list[float]:
        fitted = estimate(Excesses(log_z, np.array([M])), method, alpha, rho)
        return [fitted.eta[0], fitted.delta[0]]

    return Draws.of(fit, eta, true_rho, rng)


def ranked_quantiles(levels: Floats, side: float, rng: int = 0) -> Floats:
    """k/n times the tail quantiles along (1, side), from the ranks of 10^8 independent pairs: a row for each sample.

    Only the corner is drawn. Its count is hypergeometric, and its ranks in each margin are a random subset.
    """
    random = np.random.default_rng(rng)
    k = np.sqrt(M * _RANKED_ROWS)
    widths = (1.1 * k / np.sqrt(side) * np.array([1, side])).astype(np.int64)
    rows = []
    for count in random.hypergeometric(widths[0], _RANKED_ROWS - widths[0], widths[1], SAMPLES):
        first, second = (random.choice(width, count, replace=False) + 1 for width in widths)
        rows.append(k / np.sort(np.maximum(first, second / side))[(M * levels).astype(np.int64)])
    return np.array(rows)


@cache
def delta_fits_with_estimated_tau(alpha: float, true_tau: float, rng: int = 0) -> Draws:
    """tau has an error of the order m^(-1/4), as it may in Theorem 3 of Escobar-Bach et al."""
    random = np.random.default_rng(rng + 1)

    def fit(log_z: Floats) -> list[float]:
        tau = true_tau * np.exp(random.normal(scale=M**-0.25))
        return [fit_delta(Excesses(log_z, np.array([M])), tau, alpha)[0][0]]

    return Draws.of(fit, 1.0, -true_tau, rng)


@cache
def delta_fits(tau: float, alpha: float, true_tau: float, rng: int = 0) -> Draws:
    """The estimates of delta with eta fixed at 1."""
    return Draws.of(lambda log_z: [fit_delta(Excesses(log_z, np.array([M])), tau, alpha)[0][0]], 1.0, -true_tau, rng)
