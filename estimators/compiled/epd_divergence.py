"""The EPD divergence with its gradient and Hessian, summed from the generated terms."""

import math
from typing import Any

import numpy as np

from tailproof.asymptotics.generated import epd
from tailproof.core.quadrature import on_half_line
from tailproof.estimators.compiled.jit import helper, summing
from tailproof.estimators.compiled.simd import generated

_data_terms = generated(epd.data_terms)
_model_terms = generated(epd.model_terms)
_integrand_decay = generated(epd.integrand_decay)


def _rule(size: int) -> Any:
    """Nodes and weights of a double exponential rule on (0, 1].

    The nodes are evenly spaced in log t at the top, which resolves every scale the density has, and crowd
    towards 0, where the integrand is not smooth when delta is at its bound.
    """
    grid, step = np.linspace(-3.0, 9.6, size, retstep=True)
    return np.ascontiguousarray(np.transpose(on_half_line(grid, step))) * np.exp(-grid[-1])


# Towards delta = -1 the density gains a sharp bend far out, which needs closer nodes.
_RULE, _FINE_RULE, _FINE_BELOW = _rule(64), _rule(320), -0.95
_ROUGH_RULE = _rule(24)
_E_FOLDS = 32.0

Jet = tuple[float, float, float, float, float, float]
Summary = tuple[Any, Any, int, bool]  # nodes, masses, how many are used, and whether it is only a sketch


@summing
def _data_share(nodes: Any, masses: Any, used: int, eta: float, delta: float, rho: float, alpha: float) -> Jet:
    f = f1 = f2 = f11 = f12 = f22 = 0.0
    for i in range(used):
        t = _data_terms(nodes[i], eta, delta, rho, alpha)
        w = masses[i]
        f = f + w * t[0]
        f1 = f1 + w * t[1]
        f2 = f2 + w * t[2]
        f11 = f11 + w * t[3]
        f12 = f12 + w * t[4]
        f22 = f22 + w * t[5]
    return f, f1, f2, f11, f12, f22


@summing
def model_share(eta: float, delta: float, rho: float, alpha: float, rough: bool) -> Jet:
    """The integral of h^(1 + alpha)."""
    if alpha == 0:
        return 1.0, 0.0, 0.0, 0.0, 0.0, 0.0
    # A negative delta lifts the far tail by up to (1 + delta)^(-1/eta), so the rule must reach further.
    lift = -(1 + alpha) * math.log1p(min(delta, 0.0)) / eta
    reach = (_E_FOLDS + lift) / _integrand_decay(eta, alpha)
    f = f1 = f2 = f11 = f12 = f22 = 0.0
    rule = _FINE_RULE if delta < _FINE_BELOW else _ROUGH_RULE if rough else _RULE
    for i in range(rule.shape[1]):
        t = _model_terms(reach * rule[0, i], eta, delta, rho, alpha)
        w = reach * rule[1, i]
        f = f + w * t[0]
        f1 = f1 + w * t[1]
        f2 = f2 + w * t[2]
        f11 = f11 + w * t[3]
        f12 = f12 + w * t[4]
        f22 = f22 + w * t[5]
    return f, f1, f2, f11, f12, f22


@helper
def divergence(summary: Summary, eta: float, delta: float, rho: float, alpha: float) -> Jet:
    """The paper's divergence plus 1 + 1/alpha."""
    nodes, masses, used, rough = summary
    d = _data_share(nodes, masses, used, eta, delta, rho, alpha)
    m = model_share(eta, delta, rho, alpha, rough)
    return d[0] + m[0], d[1] + m[1], d[2] + m[2], d[3] + m[3], d[4] + m[4], d[5] + m[5]
