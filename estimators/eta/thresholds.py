"""Rules that choose m."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tailproof.asymptotics.generated import thresholds as derived
from tailproof.asymptotics.methods import LIMITS, limits_of
from tailproof.core import checks
from tailproof.core.errors import FallbackWarning
from tailproof.core.types import Floats, Integers
from tailproof.estimators.compiled import status
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.eta.intervals import asymptotic_errors
from tailproof.estimators.eta.methods import Estimates, log_moments, spec_of
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.eta.tail import RankedPair

_GRID_SIZE = 60
_FIRST_CANDIDATE = 5  # among the first few points of a path any dispersion is small by chance
_CHENG_PENG_LEVEL = 0.9  # two-sided; the rule is for the one-sided 95% interval
_ASSUMED_RHO = -0.5  # of every example in Dutang et al. with eta = 1/2


def candidate_range(n: int) -> tuple[int, int]:
    """No rule looks past the median, nor past the rate n^(2/3) that is best for rho = -1."""
    highest = max(min(n // 2, round(5 * n ** (2 / 3))), 4)
    return min(10, highest), highest


def scaled_m(at_1000_rows: int, n: int) -> float:
    """n^0.4 keeps the bias in step with the standard error even for rho = -1/3, the slowest in Dutang et al."""
    return at_1000_rows * (n / 1000) ** 0.4


def even_grid(lowest: int, highest: int, size: int) -> Integers:
    return np.unique(np.linspace(lowest, highest, size).round().astype(np.int64))


def _path(pair: RankedPair, settings: Settings) -> Estimates:
    path = settings.estimate(pair, even_grid(*candidate_range(pair.n), _GRID_SIZE))
    return path.where(path.status == status.CONVERGED)


def _least_dispersion(pair: RankedPair, settings: Settings, dispersion: Callable[[Integers, Floats], float]) -> float:
    path = _path(pair, settings)
    ends = range(_FIRST_CANDIDATE, len(path.m))
    scores = [dispersion(path.m[: end + 1], path.eta[: end + 1]) for end in ends]
    return path.m[ends[int(np.argmin(scores))]] if scores else np.nan


def _reiss_thomas(pair: RankedPair, settings: Settings) -> float:
    return _least_dispersion(pair, settings, lambda m, eta: np.mean(m**0.4 * np.abs(eta - np.median(eta))))


def _reiss_thomas_squared(pair: RankedPair, settings: Settings) -> float:
    return _least_dispersion(pair, settings, lambda m, eta: np.mean(m[:-1] ** 0.35 * (eta[:-1] - eta[-1]) ** 2))


def _cheng_peng(pair: RankedPair, settings: Settings) -> float:
    m = (pair.n / np.sqrt(np.log(pair.n)) / np.array([2, 1])).astype(np.int64)
    moments = log_moments(pair.excesses(m), 2)
    gaps = derived.moment_gap(*moments)
    rho = -np.abs(np.log(np.abs(gaps[0] / gaps[1])) / np.log(m[0] / m[1]))
    bias = derived.relative_hill_bias(moments[0], moments[1], rho)[1] * (m[1] / pair.n) ** rho
    return derived.cheng_peng_m(bias, rho, checks.normal_quantile(_CHENG_PENG_LEVEL), pair.n)[int(bias < 0)]


def _amse(pair: RankedPair, settings: Settings) -> float:
    """A pilot EPD fit at the largest candidate gives the size of the second-order term."""
    pilot_settings = replace(settings, method="epd", alpha=min(settings.alpha, 0.25), rho=-1.0)
    pilot = pilot_settings.estimate(pair, np.array(candidate_range(pair.n)[1:]))
    if pilot.status[0] != status.CONVERGED:
        return np.nan
    eta = pilot.eta[0]
    limits = limits_of(settings.method)
    size = pilot.delta[0] / LIMITS["epd"].bias(eta, pilot_settings.alpha, pilot_settings.rho, _ASSUMED_RHO)[1]
    bias = (
        limits.bias(eta, settings.alpha, settings.rho, _ASSUMED_RHO)[0] * size * (pilot.m[0] / pair.n) ** _ASSUMED_RHO
    )
    return derived.optimal_m(limits.variance(eta, settings.alpha, settings.rho), bias, _ASSUMED_RHO, pair.n)


def _stability(pair: RankedPair, settings: Settings) -> float:
    """The largest m at which the path from m / 2 on stays within one standard error of its last value."""
    path = _path(pair, settings)
    errors = asymptotic_errors(path, settings)
    for end in range(len(path.m) - 1, 0, -1):
        window = slice(np.searchsorted(path.m, path.m[end] / 2), end)
        if (np.abs(path.eta[window] - path.eta[end]) <= errors[window]).all():
            return path.m[end]
    return np.nan


def _power(pair: RankedPair, settings: Settings) -> float:
    return scaled_m(spec_of(settings.method).usual_m, pair.n)


RULES: dict[str, Callable[[RankedPair, Settings], float]] = {
    "power": _power,
    "amse": _amse,
    "stability": _stability,
    "reiss-thomas": _reiss_thomas,
    "reiss-thomas-squared": _reiss_thomas_squared,
    "cheng-peng": _cheng_peng,
}


def choose_m(pair: RankedPair, settings: Settings, rule: str, notes: Notes) -> tuple[int, str]:
    """The chosen m, and the rule that chose it."""
    if checks.choice("m, if not a number,", rule, ("auto", *RULES)) == "auto":
        rule = "power"  # the best for every method in benchmarks/thresholds.py
    with np.errstate(all="ignore"):
        m = RULES[rule](pair, settings)
    if np.isnan(m):
        notes.warn(f"the {rule} rule finds no m for these data, so the power rule is used", FallbackWarning)
        rule = "power"
        m = _power(pair, settings)
    return round(float(np.clip(m, *candidate_range(pair.n)))), rule
