"""The estimators of eta, each fitted at many thresholds at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from math import comb
from typing import Any

import numpy as np

from tailproof.asymptotics.generated import estimates
from tailproof.asymptotics.methods import OwnMethod
from tailproof.core.options import ALPHA, FIXED_RHO
from tailproof.core.types import Floats, Integers
from tailproof.estimators.compiled import status
from tailproof.estimators.data.parallel import map_threads, thread_count
from tailproof.estimators.eta.tail import Excesses

# The divergence can have several local minima: at a Pareto fit, towards the lower bound of delta, and far
# up the ridge. For rho near 0 there are more, close to the corner eta = -rho, delta = -1.
_STARTS = np.array([[1, 1, 0], [0.3, 0.1, 0], [8, 1.5, 0]])
_MORE_STARTS = np.r_[_STARTS, [[0.2, 2.5, 0], [3, 0.4, 0], [10, 8, 0], [0, 0.05, 0.9], [0, 0.5, 1], [0, 1, 1.2]]]
_RHO_WITH_MORE_STARTS = -0.75
_RIDGE_ETA = 5.0  # eta is at most 1, so a minimum this far out is set by the ridge and not by the tail
_THRESHOLDS_PER_THREAD = 30
_THRESHOLDS_PER_CALL = 5000  # compiled code cannot be interrupted

Fitted = tuple[Any, Any, Any]  # eta, delta, status


@dataclass(frozen=True)
class Method:
    fit: Callable[[Excesses, float, float], Fitted]
    fewest: int  # values strictly above the threshold
    usual_m: int  # what the power rule takes from 1,000 rows
    strict: bool = False  # whether values tied with the threshold are left out
    scale_family: bool = False  # whether the standard error is about proportional to eta


@dataclass(frozen=True, eq=False)
class Estimates:
    """One entry per threshold. NaN appears only with the status FAILED, and for a method without delta."""

    m: Integers
    exceedances: Integers
    terms: Integers  # how many values the method used
    threshold: Floats  # of log Z
    eta: Floats
    delta: Floats
    status: Integers

    def where(self, chosen: Any) -> "Estimates":
        return Estimates(*(column[chosen] for column in vars(self).values()))


def over_thresholds(kernel: Any, excesses: Excesses, counts: Integers, *options: Any) -> Floats:
    """The rows that a compiled kernel returns, one per threshold."""
    from tailproof.estimators.compiled.blocks import block_weights

    weights = block_weights(excesses.log_z)
    size = len(counts)
    pieces = max(1, min(thread_count(), size // _THRESHOLDS_PER_THREAD), size // _THRESHOLDS_PER_CALL)

    def run(first: int) -> Floats:
        share = slice(first, None, pieces)
        return kernel(excesses.log_z, weights, counts[share].copy(), excesses.threshold[share].copy(), *options)

    parts = map_threads(run, range(pieces))
    rows = np.empty((size, parts[0].shape[1]))
    for first, part in enumerate(parts):
        rows[first::pieces] = part
    return rows


def _epd(excesses: Excesses, alpha: float, rho: float) -> Fitted:
    from tailproof.estimators.compiled.epd_newton import fit_thresholds

    starts = _MORE_STARTS if rho > _RHO_WITH_MORE_STARTS else _STARTS
    eta, delta, _, ended = over_thresholds(fit_thresholds, excesses, excesses.exceedances, rho, alpha, starts, False).T
    return eta, delta, np.where((eta > _RIDGE_ETA) & (ended == status.CONVERGED), status.RIDGE, ended)


def log_moments(excesses: Excesses, highest: int) -> list[Floats]:
    """The averages of (log excess)^k for k = 1 to highest, built from the spacings so that nothing cancels."""
    spacings = -np.diff(excesses.log_z)
    earlier = [np.arange(1.0, len(spacings) + 1)]  # the sums of each power, before the threshold steps down
    moments = []
    for order in range(1, highest + 1):
        sums = np.cumsum(sum(comb(order, k) * earlier[k] * spacings ** (order - k) for k in range(order)))
        earlier.append(np.r_[0, sums[:-1]])
        moments.append(sums[excesses.m - 1] / excesses.m)
    return moments


def _closed_form(eta: Floats, delta: Any = np.nan) -> Fitted:
    return eta, delta, np.where(eta > 0, status.CONVERGED, status.BOUNDARY)


def _hill(excesses: Excesses, alpha: float, rho: float) -> Fitted:
    return _closed_form(*log_moments(excesses, 1))


def _moment(excesses: Excesses, alpha: float, rho: float) -> Fitted:
    hill, second = log_moments(excesses, 2)
    all_equal = second - hill**2 <= 1e-12 * second
    return _closed_form(estimates.moment_estimate(hill, np.where(all_equal, np.nan, second)))


def _epd_linear(excesses: Excesses, alpha: float, rho: float) -> Fitted:
    from tailproof.estimators.compiled.blocks import block_weights, power_means

    (hill,) = log_moments(excesses, 1)
    means = power_means(excesses.log_z, block_weights(excesses.log_z), excesses.m, excesses.threshold, rho / hill)
    return _closed_form(*estimates.linear_estimates(hill, means, rho))


def _exponential_responses(excesses: Excesses, counts: Integers, alpha: float, is_regression: bool) -> Fitted:
    from tailproof.estimators.compiled.exponential_newton import fit_thresholds

    eta, ended = over_thresholds(fit_thresholds, excesses, counts, alpha, is_regression).T
    return eta, np.nan, ended


def _exponential(excesses: Excesses, alpha: float, rho: float) -> Fitted:
    return _exponential_responses(excesses, excesses.m, alpha, is_regression=False)


def _regression(excesses: Excesses, alpha: float, rho: float) -> Fitted:
    return _exponential_responses(excesses, excesses.exceedances, alpha, is_regression=True)


METHODS = {
    "epd": Method(_epd, fewest=3, usual_m=325, strict=True, scale_family=True),
    "epd-linear": Method(_epd_linear, fewest=2, usual_m=300, scale_family=True),
    "hill": Method(_hill, fewest=1, usual_m=50, scale_family=True),
    "moment": Method(_moment, fewest=2, usual_m=325),
    "exponential": Method(_exponential, fewest=1, usual_m=50, scale_family=True),
    "regression": Method(_regression, fewest=3, usual_m=250, strict=True),
}


def _own(method: OwnMethod, excesses: Excesses, alpha: float, rho: float) -> Fitted:
    tails = (excesses.log_z[:m] - threshold for m, threshold in zip(excesses.m, excesses.threshold, strict=True))
    return _closed_form(np.array([method._solve(tail, alpha, rho) for tail in tails]))


@lru_cache(maxsize=32)
def _own_spec(method: OwnMethod) -> Method:
    """It uses exactly m terms, as Hill does. The power rule gives it Hill's precision, as far as the EPD's m."""
    etas = np.array([0.2, 0.4])
    relative = method._limits.variance(etas, ALPHA.default, FIXED_RHO.default) / etas**2
    usual_m = min(METHODS["hill"].usual_m * np.nan_to_num(relative[0], nan=np.inf, posinf=1e9), METHODS["epd"].usual_m)
    return Method(
        partial(_own, method), 1, round(usual_m), scale_family=bool(np.isclose(relative[0], relative[1], rtol=1e-3))
    )


def spec_of(method: str | OwnMethod) -> Method:
    return _own_spec(method) if isinstance(method, OwnMethod) else METHODS[method]


def estimate(excesses: Excesses, method: str | OwnMethod, alpha: float, rho: float) -> Estimates:
    """One bad threshold gets the status FAILED and leaves the others alone."""
    spec = spec_of(method)
    size = len(excesses.m)
    eta = np.full(size, np.nan)
    delta = np.full(size, np.nan)
    ended = np.full(size, status.FAILED)
    usable = np.flatnonzero(excesses.exceedances >= spec.fewest)
    if len(usable):
        subset = excesses if len(usable) == size else excesses.at(usable)
        with np.errstate(all="ignore"):
            eta[usable], delta[usable], ended[usable] = spec.fit(subset, alpha, rho)
    failed = ~np.isfinite(eta) | (ended == status.FAILED)
    eta[failed] = np.nan
    delta[failed] = np.nan
    ended[failed] = status.FAILED
    terms = excesses.exceedances if spec.strict else excesses.m
    return Estimates(excesses.m, excesses.exceedances, terms, excesses.threshold, eta, delta, ended)
