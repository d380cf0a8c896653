"""Minimum divergence fits of exponential responses whose means depend on eta alone."""

import math
from typing import Any

import numpy as np

from tailproof.asymptotics.generated import estimates, regression
from tailproof.estimators.compiled.blocks import summarise, summary_buffer
from tailproof.estimators.compiled.jit import helper, kernel, summing
from tailproof.estimators.compiled.simd import generated, log
from tailproof.estimators.compiled.status import BOUNDARY, CONVERGED, FAILED

_exponential_terms = generated(estimates.exponential_terms)
_mean_response = generated(regression.mean_response)

_STARTS = (1.0, 0.25, 4.0)  # in units of the median log excess
_SMALLEST_ETA = 1e-4
_LARGEST_ETA = 1e3


@summing
def _divergence(responses: Any, extra: Any, used: int, eta: float, alpha: float, is_regression: bool) -> Any:
    """`extra` holds the log positions of a regression, and otherwise the masses of the responses."""
    f = f1 = f2 = 0.0
    if is_regression:
        for i in range(used):
            theta, slope, curvature = _mean_response(extra[i], eta)
            t = _exponential_terms(responses[i], theta, slope, curvature, alpha)
            f = f + t[0]
            f1 = f1 + t[1]
            f2 = f2 + t[2]
        return f / used, f1 / used, f2 / used
    for i in range(used):
        t = _exponential_terms(responses[i], eta, 1.0, 0.0, alpha)
        f = f + extra[i] * t[0]
        f1 = f1 + extra[i] * t[1]
        f2 = f2 + extra[i] * t[2]
    return f, f1, f2


@helper
def _descend(responses: Any, extra: Any, used: int, eta: float, alpha: float, is_regression: bool) -> Any:
    """Newton steps in log eta, kept inside the bracket that the signs of the slope have shown."""
    low = 0.0
    high = math.inf
    for _ in range(100):
        value, slope, curvature = _divergence(responses, extra, used, eta, alpha, is_regression)
        if not math.isfinite(slope + curvature) or eta > _LARGEST_ETA:
            break
        if eta < _SMALLEST_ETA:
            return eta, value, BOUNDARY
        low, high = (low, eta) if slope > 0 else (eta, high)
        bend = slope + eta * curvature
        step = -slope / bend if bend > 2 * abs(slope) else -math.copysign(0.5, slope)
        eta *= math.exp(step)
        if abs(step) < 1e-7:
            return eta, value, CONVERGED
        if not low < eta < high:
            eta = math.sqrt(low * high)
    return math.nan, math.inf, FAILED


@kernel
def fit_thresholds(values: Any, weights: Any, counts: Any, thresholds: Any, alpha: float, is_regression: bool) -> Any:
    """Rows of (eta, status). An interior minimum is preferred: zero responses can fake one at eta = 0."""
    fits = np.empty((len(counts), 2))
    responses = np.empty(len(values)) if is_regression else summary_buffer(len(values))
    extra = np.empty(len(responses))
    for row in range(len(counts)):
        count = counts[row]
        threshold = thresholds[row]
        if is_regression:
            used = count - 1
            for j in range(used):
                ratio = math.expm1(values[j] - threshold) / math.expm1(values[j + 1] - threshold)
                responses[j] = (j + 1) * log(ratio)
                extra[j] = log((j + 1) / (count + 1))
        else:
            used = summarise(values, weights, count, threshold, responses, extra)
        unit = max(values[count // 2] - threshold, (values[0] - threshold) / count) / math.log(2)
        best = (math.nan, math.inf, FAILED)
        for start in _STARTS:
            found = _descend(responses, extra, used, start * unit, alpha, is_regression)
            if (found[2], found[1]) < (best[2], best[1]):
                best = found
        fits[row, 0] = best[0]
        fits[row, 1] = best[2]
    return fits
