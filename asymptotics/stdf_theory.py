"""The asymptotic variance and bias of the stdf estimators under a model."""

from typing import Any

import numpy as np

from tailproof.asymptotics import stdf as theory
from tailproof.asymptotics.models.base import Model
from tailproof.asymptotics.models.contamination import require_sampler
from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.estimators.stdf.fit import checked_points
from tailproof.estimators.stdf.methods import METHODS, StdfSettings
from tailproof.estimators.stdf.ray import off_axes
from tailproof.estimators.stdf.second_order import LARGE_SHARE

_MOST_DIMENSIONS = 100


def _each_point(model: Model, points: Any, method: str, value: Any, **choices: Any) -> Any:
    settings, points = StdfSettings.checked(method, **choices), checked_points(points, model.dimension)
    if "estimate" in (settings.rho, settings.tau):
        raise InputError("the theory needs numbers for rho and tau; a consistent estimate acts like the true value")
    if model.dimension > (2 if METHODS[method].bivariate else _MOST_DIMENSIONS):
        raise InputError(f"the theory of {method} does not cover {model.dimension} dimensions; use fewer")
    tuning = theory.Tuning(settings.a, settings.rho, settings.tau, settings.alpha)

    def at(point: Any) -> float:
        if not off_axes(point):
            return 0.0
        slopes = np.array(model._stdf_with_slopes(list(point))[1])
        return value(theory.LimitProcess(model.stdf, point, slopes), tuning)

    return np.array([at(point) for point in np.atleast_2d(points)]).reshape(points.shape[:-1])[()]


def stdf_variance(
    model: Any,
    points: Any,
    *,
    method: str = "corrected",
    a: float = 0.4,
    rho: float = -1.0,
    tau: float = 1.0,
    alpha: float = 0.25,
) -> Any:
    """The limiting variance of sqrt(m) (estimate - L). For "ratio", `rho` is the true one.

    >>> import tailproof as tp
    >>> round(float(stdf_variance(tp.models.Logistic(0.5), (0.5, 0.5), method="corrected", a=0.4, rho=-1)), 4)
    0.305
    """

    def variance(process: theory.LimitProcess, tuning: theory.Tuning) -> float:
        return theory.variance(process, method, tuning)

    return _each_point(require_sampler(model).clean, points, method, variance, a=a, rho=rho, tau=tau, alpha=alpha)


def stdf_bias(
    model: Any,
    points: Any,
    *,
    n: int,
    m: int,
    method: str = "corrected",
    a: float = 0.4,
    rho: float = -1.0,
    tau: float = 1.0,
    alpha: float = 0.25,
) -> Any:
    """The leading bias at n and m, for a bivariate model. It is 0 where `rho` or `tau` is the model's own.

    >>> import tailproof as tp
    >>> round(float(stdf_bias(tp.models.BPII(3), (0.5, 0.5), n=1000, m=100, method="empirical")), 5)
    -0.00625
    """
    truth, n, m = require_sampler(model).clean, checks.COUNT.integer("n", n), checks.COUNT.integer("m", m)
    if truth.dimension > 2 or (method == "robust" and truth.eta < 1):
        raise InputError("the bias is derived for two dimensions, and for robust needs eta = 1; choose such a model")

    def bias(process: theory.LimitProcess, tuning: theory.Tuning) -> float:
        size = truth.M(process.point) * (m / n) ** -truth.stdf_rho
        return size and size * theory.bias(
            process, method, tuning, truth.stdf_rho, m, LARGE_SHARE * n / process.point.sum()
        )

    return _each_point(truth, points, method, bias, a=a, rho=rho, tau=tau, alpha=alpha)
