"""The error that the limit law predicts for a model and a sample size."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tailproof.asymptotics.generated.thresholds import optimal_m
from tailproof.asymptotics.models.contamination import require_sampler
from tailproof.core import checks
from tailproof.law import AsymptoticLaw, asymptotic_law


@dataclass(frozen=True, eq=False)
class PredictedError:
    """Bias, variance and MSE of the estimate of eta at `m`, on Pareto margins.

    Where the model has no power expansion, `bias`, `mse` and `optimal_m` are None; `notes` says so.
    """

    model: str
    n: int
    m: Any
    omega: float
    bias: Any
    variance: Any
    mse: Any
    optimal_m: Any
    law: AsymptoticLaw
    notes: tuple[str, ...]

    def _columns(self) -> dict[str, Any]:
        columns = {"eta": self.law.eta, "alpha": self.law.alpha, "rho": self.law.rho}
        columns |= {name: getattr(self, name) for name in ("m", "bias", "variance", "mse", "optimal_m")}
        return {name: np.broadcast_to(values, np.shape(self.variance)).ravel() for name, values in columns.items()}

    def to_frame(self) -> Any:
        """One row for each point of the grid."""
        import pandas as pd

        return pd.DataFrame(self._columns())


def predicted_error(
    model: Any, n: int, m: Any = None, *, method: str = "epd", alpha: Any = 0.5, rho: Any = -1.0, omega: float = 0.5
) -> PredictedError:
    """What bias and variance will this model and sample size give? m, alpha and rho broadcast.

    Without `m`, the answer is for the m that minimises the MSE.

    >>> import tailproof as tp
    >>> predicted = predicted_error(tp.models.Frank(2), n=1000, m=100, method="hill")
    >>> round(float(predicted.bias), 4), round(float(predicted.variance), 4), int(predicted.optimal_m)
    (0.0693, 0.0025, 72)
    """
    truth, n = require_sampler(model).clean, checks.Range(2, ends="[)").integer("n", n)
    omega, notes = checks.FRACTION.number("omega", omega), []
    has_term = -np.inf < truth.rho < 0
    law = asymptotic_law(truth.eta, alpha, rho, truth.rho if has_term else None, method=method)
    if truth is not model:
        notes.append("the theory is that of the model without its outliers")
    if truth.eta == 1:
        notes.append("at eta = 1 ranking the margins lowers the variance for good, which this theory leaves out")
    if truth.rho == 0:
        notes.append("this tail has no power expansion, so the bias falls like 1 / log n and is not predicted")
        counts = checks.Range(1, n - 1, "[]").integers("m (needed for this model)", m)[()]
        variance = law.standard_error(counts) ** 2
        return PredictedError(repr(model), n, counts, omega, None, variance, None, None, law, tuple(notes))
    size = law.bias[..., 0] * (truth._term("drift", 1, omega / (1 - omega)) if has_term else 0)  # of (m/n)^-rho
    with np.errstate(divide="ignore", over="ignore"):
        ideal = np.clip(optimal_m(law.variance, size, law.true_rho, float(n)), 1, n - 1)
    if (size == 0).any():
        notes.append("where the first-order bias is 0 the MSE falls for ever; only a simulation shows where to stop")

    def errors(counts: Any) -> tuple[Any, Any, Any]:
        variance, bias = law.standard_error(counts) ** 2, size * (counts / n) ** -law.true_rho + 0.0
        return bias, variance, variance + bias**2

    below, above = np.floor(ideal).astype(np.int64), np.ceil(ideal).astype(np.int64)
    best = np.where(errors(below)[2] <= errors(above)[2], below, above)[()]
    counts = best if m is None else checks.Range(1, n - 1, "[]").integers("m", m)[()]
    return PredictedError(repr(model), n, counts, omega, *errors(counts), best, law, tuple(notes))
