"""Asymptotic variance and bias of the stdf estimators, from their derived weights on contractions of a point."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailproof.asymptotics.generated import stdf as derived
from tailproof.asymptotics.stdf_settings import PENG_CONTRACTION
from tailproof.core.types import Floats

# Gauss-Legendre in the fourth root, which smooths the powers of t at 0.
_ROOTS, _ROOT_WEIGHTS = (part / 2 for part in np.polynomial.legendre.leggauss(64))
_NODES = (_ROOTS + 0.5) ** 4
_WEIGHTS = 4 * (_ROOTS + 0.5) ** 3 * _ROOT_WEIGHTS


@dataclass(frozen=True, eq=False)
class LimitProcess:
    """Z along the ray through `point`. `stdf` takes points on the last axis; `slopes` is its gradient here."""

    stdf: Callable[[Floats], Any]
    point: Floats
    slopes: Floats

    def covariance(self, contraction: float) -> float:
        """Cov(Z(x), Z(c x)), where Z(x) is W(x) less the slopes times W on each axis."""
        points = np.vstack([self.point, np.diag(self.point)])
        signs = np.r_[1, -self.slopes]
        values = self.stdf(points)
        larger = self.stdf(np.maximum(points[:, None], contraction * points))
        return float(signs @ derived.w_covariance(values[:, None], contraction * values, larger) @ signs)

    def variance(self, atoms: tuple[float, ...], density: Callable[[Floats], Floats] | None = None) -> float:
        """Of the sum of weight Z(c x) / c. `atoms` alternates c and weight; with a density, c must be 1."""
        pairs = list(zip(atoms[::2], atoms[1::2], strict=True))
        total = sum(w * v * self.covariance(min(c, d) / max(c, d)) / min(c, d) for c, w in pairs for d, v in pairs)
        if density is not None:
            scaled = np.array([self.covariance(c) / c for c in _NODES])
            overlap = (density(_NODES) * density(np.outer(_NODES, _NODES))) @ _WEIGHTS
            total += 2 * (overlap + sum(atoms[1::2]) * density(_NODES)) * scaled @ _WEIGHTS
        return max(float(total), 0.0)

    @property
    def joint_rate(self) -> float:
        return float(self.point.sum() - self.stdf(self.point))


@dataclass(frozen=True)
class Tuning:
    a: float
    rho: float
    tau: float
    alpha: float


def _atoms_bias(atoms: tuple[float, ...], true_rho: float) -> float:
    return float(np.dot(derived.contracted_bias(np.array(atoms[::2]), true_rho), atoms[1::2]))


def variance(process: LimitProcess, method: str, tuning: Tuning) -> float:
    """Of sqrt(m) (estimate - L)."""
    if method == "kernel":
        return process.variance((), derived.kernel_weight)
    if method == "robust":
        # Here m counts joint exceedances, of which each order statistic brings joint_rate.
        end = (1.0, derived.robust_end_weight(tuning.tau, tuning.alpha))
        return process.joint_rate * process.variance(end, lambda t: derived.robust_weight(t, tuning.tau, tuning.alpha))
    if method == "peng":
        return process.variance(derived.ratio_weights(PENG_CONTRACTION, tuning.rho))
    weights = {"corrected": derived.corrected_weights, "ratio": derived.ratio_weights}
    return process.variance(weights[method](tuning.a, tuning.rho) if method in weights else (1.0, 1.0))


def bias(process: LimitProcess, method: str, tuning: Tuning, true_rho: float, m: int, m_rho: float) -> float:
    """The leading bias, in units of (m/n)^-true_rho M(x). `m_rho` is where the kernel method fits its slope."""
    if method == "corrected":
        return _atoms_bias(derived.corrected_weights(tuning.a, tuning.rho), true_rho)
    if method == "ratio":
        return _atoms_bias(derived.ratio_weights(tuning.a, true_rho), true_rho)
    if method == "peng":
        return _atoms_bias(derived.ratio_weights(PENG_CONTRACTION, tuning.rho), true_rho)
    if method == "robust":
        return derived.robust_bias(tuning.tau, tuning.alpha, true_rho) * process.joint_rate**true_rho
    if method == "kernel":
        actual, assumed = (derived.contracted_bias(_NODES, index) for index in (true_rho, -tuning.tau))
        slope = derived.fitted_slope(*(terms @ _WEIGHTS for terms in (assumed, actual, assumed**2, assumed * actual)))
        # The slope is fitted at m_rho, where the bias is larger than at m.
        larger = derived.contracted_bias(m_rho / m, true_rho)
        smoothed, mean_shape = (derived.kernel_weight(_NODES) * shape @ _WEIGHTS for shape in (actual, assumed))
        return float(derived.kernel_estimate(smoothed, slope * larger, mean_shape, m / m_rho, tuning.tau))
    return 1.0
