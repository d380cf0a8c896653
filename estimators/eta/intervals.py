"""Standard errors and confidence intervals for eta."""

import numpy as np

from tailproof.asymptotics.methods import limits_of
from tailproof.core import checks
from tailproof.core.options import INTERVAL, LEVEL, Interval
from tailproof.core.types import Flags, Floats, Integers
from tailproof.estimators.compiled import status
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.eta.methods import Estimates, spec_of
from tailproof.estimators.eta.rank_effect import sum_variances
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.eta.tail import RankedPair
from tailproof.estimators.inference.bootstrap import Resampling, spread
from tailproof.estimators.inference.intervals import ConfidenceInterval, wald

_SMALLEST_ETA = 0.01  # where a law is evaluated for an estimate at or below 0
# The bias left at a finite threshold is taken as this times eta m / n. See docs/accuracy.md.
_BIAS_ALLOWANCE = 0.25
_MOST_RANK_THRESHOLDS = 1000  # each costs a pass over the rows; longer paths interpolate between them


def _law_eta(eta: Floats) -> Floats:
    return np.maximum(eta, _SMALLEST_ETA)


def asymptotic_errors(estimates: Estimates, settings: Settings) -> Floats:
    """The limit law's standard error at the estimate, as if the margins were known."""
    errors = np.full(len(estimates.m), np.nan)
    fitted = estimates.status != status.FAILED
    variance = limits_of(settings.method).variance(_law_eta(estimates.eta[fitted]), settings.alpha, settings.rho)
    errors[fitted] = np.sqrt(variance / estimates.terms[fitted])
    return errors


def rank_ratios(pair: RankedPair, thresholds: Floats, etas: Floats, settings: Settings) -> Floats:
    """The variance with ranked margins over that with known margins."""
    influence = limits_of(settings.method).functional_influence
    known, ranked = sum_variances(
        pair, thresholds, etas, lambda grids: influence(grids, etas, settings.alpha, settings.rho)
    )
    return np.divide(ranked, known, out=np.ones(len(known)), where=known > 0)


def _anchors(m: Integers) -> Integers:
    """Positions of the thresholds, in increasing order, at which to compute the effect of ranking."""
    distinct, first = np.unique(m, return_index=True)
    if len(distinct) <= _MOST_RANK_THRESHOLDS:
        return first
    return first[
        np.unique(np.searchsorted(distinct, np.geomspace(distinct[0], distinct[-1], _MOST_RANK_THRESHOLDS).round()))
    ]


def rank_errors(pair: RankedPair, estimates: Estimates, settings: Settings) -> Floats:
    errors = asymptotic_errors(estimates, settings)
    fitted = np.flatnonzero(np.isfinite(errors))
    if len(fitted) == 0:
        return errors
    etas = _law_eta(estimates.eta)
    anchors = fitted[_anchors(estimates.m[fitted])]
    ratios = rank_ratios(pair, estimates.threshold[anchors], etas[anchors], settings)
    ranked = errors**2 * np.interp(estimates.m, estimates.m[anchors], ratios)
    allowance = (_BIAS_ALLOWANCE * etas * estimates.m / pair.n) ** 2
    return np.sqrt(np.maximum(ranked, np.minimum(ranked + allowance, errors**2)))


def _bootstrap_errors(
    sample: RankedSample, estimates: Estimates, settings: Settings, log_scale: Flags, resampling: Resampling
) -> Floats:
    def refit(ranks: list[Floats], rows: Integers) -> Floats:
        return settings.estimate(RankedPair(tuple(ranks), settings.omega, settings.margins), estimates.m).eta

    etas = resampling.replicates(sample, refit)
    scaled = np.where(log_scale, estimates.eta * np.log(_law_eta(etas)), etas)
    return spread(scaled, needed=estimates.status != status.FAILED)


def eta_interval(
    sample: RankedSample,
    pair: RankedPair,
    estimates: Estimates,
    settings: Settings,
    level: float,
    method: Interval,
    resampling: Resampling,
) -> ConfidenceInterval[Floats]:
    LEVEL.checked(level)  # refused before any resampling
    if checks.choice("the interval's method", method, INTERVAL.choices) == "asymptotic":
        return wald(estimates.eta, asymptotic_errors(estimates, settings), level, method)
    log_scale = spec_of(settings.method).scale_family & (estimates.eta > _SMALLEST_ETA)
    if method == "rank":
        errors = rank_errors(pair, estimates, settings)
    else:
        errors = _bootstrap_errors(sample, estimates, settings, log_scale, resampling)
    return wald(estimates.eta, errors, level, method, log_scale)
