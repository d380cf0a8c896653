"""The limit law of an estimator of eta, and the planning questions it answers."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from tailproof.asymptotics.methods import LIMITS, Formula
from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.types import Floats

_LARGEST_ALPHA_SEARCHED = 100.0


def _evaluate(formula: Formula, *arguments: Floats) -> Floats:
    """The formula's outputs along a last axis."""
    with np.errstate(all="ignore"):
        values = np.stack(np.broadcast_arrays(*formula(*arguments), *arguments)[: -len(arguments)], axis=-1)
    if not np.isfinite(values).all():
        raise InputError("the result overflows floating point; bring eta, alpha and rho closer to 1 in size")
    return values


@dataclass(frozen=True, eq=False)
class Law:
    """sqrt(m) (estimate - truth) is asymptotically normal with this covariance.

    Its mean is `bias` times lambda * xi * c**true_rho. The last axes run over (eta, delta) for the EPD
    methods, and over eta alone for the others.
    """

    method: str
    eta: Any
    alpha: Any
    rho: Any
    true_rho: Any
    covariance: Floats
    bias: Floats
    efficiency: Any

    @classmethod
    def _at(cls, eta: Any, alpha: Any, rho: Any, true_rho: Any, method: str) -> Self:
        limits = LIMITS[checks.choice("method", method, LIMITS)]
        eta, alpha, rho, true_rho = checks.broadcast(
            eta=checks.POSITIVE.array("eta", eta),
            alpha=checks.NON_NEGATIVE.array("alpha", alpha) * limits.uses_alpha,
            rho=checks.NEGATIVE.array("rho", rho),
            true_rho=checks.NEGATIVE.array("true_rho", rho if true_rho is None else true_rho),
        )
        bias = _evaluate(limits.bias, eta, alpha, rho, true_rho) + 0.0  # no negative zero
        covariance = _evaluate(limits.covariance, eta, alpha, rho).reshape(*bias.shape, -1)
        if (covariance[..., 0, 0] == 0).any():
            raise InputError("the variance underflows floating point; give a larger eta")
        efficiency = _evaluate(limits.covariance, eta, 0 * alpha, rho)[..., 0] / covariance[..., 0, 0]
        return cls(method, eta[()], alpha[()], rho[()], true_rho[()], covariance, bias, efficiency[()])

    @property
    def variance(self) -> Any:
        """Of sqrt(m) times the estimate of eta."""
        return self.covariance[..., 0, 0][()]

    def standard_error(self, m: Any) -> Any:
        """Of the estimate of eta from m upper order statistics."""
        variance, count = checks.broadcast(law=self.variance, m=checks.COUNT.integers("m", m))
        return np.sqrt(variance / count)

    def required_m(self, standard_error: Any = None, *, half_width: Any = None, level: float = 0.95) -> Any:
        """The smallest m that gives this standard error, or an interval of this half-width."""
        if (standard_error is None) == (half_width is None):
            raise InputError("give the wanted precision as either standard_error or half_width")
        if half_width is None:
            wanted = checks.POSITIVE.array("standard_error", standard_error)
        else:
            wanted = checks.POSITIVE.array("half_width", half_width) / checks.normal_quantile(level)
        deviation, wanted = checks.broadcast(law=np.sqrt(self.variance), precision=wanted)
        if (deviation * 1e-9 > wanted).any():
            raise InputError("that precision needs m above 1e18; ask for less")
        return np.maximum(np.ceil((deviation / wanted) ** 2 * (1 - 1e-14)), 1).astype(np.int64)[()]

    def influence(self, z: Any) -> Any:
        """m times the change in the estimate of eta that one relative excess z >= 1 makes."""
        log_z, *parameters = checks.broadcast(
            z=np.log(checks.COUNT.array("z", z)), eta=self.eta, alpha=self.alpha, rho=self.rho
        )
        return _evaluate(LIMITS[self.method].influence, log_z, *parameters)[..., 0][()]

    @property
    def gross_error_sensitivity(self) -> Any:
        """The largest absolute influence; infinite where alpha is 0."""

        def largest(eta: float, alpha: float, rho: float) -> float:
            if alpha == 0:
                return np.inf
            grid = eta * np.r_[0, np.geomspace(1e-4 / (1 + alpha - rho), 100 / min(alpha, 1), 2000)]
            for _ in range(3):
                size = np.abs(LIMITS[self.method].influence(grid, eta, alpha, rho)[0])
                peak = size.argmax()
                grid = np.linspace(grid[max(peak - 1, 0)], grid[min(peak + 1, len(grid) - 1)], 201)
            return size[peak]

        return np.vectorize(largest, otypes=[float])(self.eta, self.alpha, self.rho)[()]

    def formulas(self, style: str = "text") -> dict[str, str]:
        """The derived formulas by name, as "text" or "latex". rho_0 is the true rho."""
        from tailproof.asymptotics.generated.formulas import FORMULAS

        return dict(FORMULAS[checks.choice("style", style, FORMULAS)][self.method])


def alpha_for_efficiency(efficiency: Any, *, eta: Any, rho: Any = -1.0, method: str = "epd") -> Any:
    """The largest alpha up to which the estimator keeps this efficiency against alpha = 0.

    >>> round(float(alpha_for_efficiency(0.9, eta=0.5)), 3)
    0.11
    """
    if not LIMITS[checks.choice("method", method, LIMITS)].uses_alpha:
        robust = ", ".join(name for name, limits in LIMITS.items() if limits.uses_alpha)
        raise InputError(f"method {method} has no alpha; choose one of {robust}")
    wanted, eta, rho = checks.broadcast(
        efficiency=checks.Range(0, 1, "(]").array("efficiency", efficiency),
        eta=checks.POSITIVE.array("eta", eta),
        rho=checks.NEGATIVE.array("rho", rho),
    )

    def kept(alpha: Floats) -> Any:
        return Law._at(eta, alpha, rho, None, method).efficiency >= wanted

    low, high = np.zeros(wanted.shape), np.full(wanted.shape, 0.01)
    while (grow := kept(high)).any():
        if high.max() > _LARGEST_ALPHA_SEARCHED:
            raise InputError(f"every alpha up to {_LARGEST_ALPHA_SEARCHED:g} keeps that efficiency; ask for more")
        low, high = np.where(grow, high, low), np.where(grow, 1.5 * high, high)
    for _ in range(50):
        middle = (low + high) / 2
        inside = kept(middle)
        low, high = np.where(inside, middle, low), np.where(inside, high, middle)
    return np.where(wanted == 1, 0.0, low)[()]
