"""The limit law of the exponential regression estimator, by quadrature of its derived integrands."""

from functools import lru_cache
from typing import Any

import numpy as np

from tailproof.asymptotics.generated import regression as derived
from tailproof.core.quadrature import on_half_line
from tailproof.core.types import Floats

# A double exponential rule for the mean of a function of a standard exponential variable.
_STEP = 0.2
_NODES, _WEIGHTS = np.transpose(on_half_line(np.arange(-3.0, 3.9, _STEP), _STEP))
_WEIGHTS *= np.exp(-_NODES)


def _net_weight(log_z: Floats, eta: float, alpha: float) -> Floats:
    """The effect of the spacing at log_z: on its own response, less that on every response above it."""
    feedback = derived.feedback(log_z[:, None] + eta * _NODES, eta, alpha) @ _WEIGHTS
    return derived.weights(log_z, eta, alpha)[0] - feedback


@lru_cache(maxsize=256)
def _integrals(eta: float, alpha: float) -> tuple[float, float, Floats]:
    """The equation's slope in eta, the variance, and the net weights at the rule's nodes."""
    weight, log_slope = derived.weights(eta * _NODES, eta, alpha)
    net = _net_weight(eta * _NODES, eta, alpha)
    scale = (weight * log_slope) @ _WEIGHTS
    return scale, derived.variance_integrand(weight, net, alpha) @ _WEIGHTS / scale**2, net


def variance(eta: Any, alpha: Any, rho: Any) -> Any:
    return np.vectorize(lambda *point: _integrals(*point)[1], otypes=[float])(eta, alpha)


def bias(eta: Any, alpha: Any, rho: Any, true_rho: Any) -> tuple[Any, ...]:
    def at(eta: float, alpha: float, true_rho: float) -> float:
        scale, _, net = _integrals(eta, alpha)
        return (net * derived.spacing_drift(eta * _NODES, eta, true_rho)) @ _WEIGHTS / scale

    return (np.vectorize(at, otypes=[float])(eta, alpha, true_rho),)


def influence(log_z: Any, eta: Any, alpha: Any, rho: Any) -> tuple[Any, ...]:
    """Of the first response: a largest value that is z times the next."""
    scale = np.vectorize(lambda *point: _integrals(*point)[0], otypes=[float])(eta, alpha)
    top_weight = derived.weights(700.0, eta, alpha)[0]
    return (top_weight * derived.standard_psi(log_z / eta, alpha) / (derived.psi_moments(alpha)[1] * scale),)


def smooth_influence(log_z: Floats, eta: float, alpha: float) -> Floats:
    """The response to a smooth change of the distribution, on an increasing grid that starts at 0."""
    scale, _, net = _integrals(eta, alpha)
    slopes = np.interp((log_z[1:] + log_z[:-1]) / 2, eta * _NODES, net)
    return (np.r_[0, np.cumsum(slopes * np.diff(log_z))] - eta * net @ _WEIGHTS) / scale
