"""The limit law of an estimator of eta, with its table and plot."""

from typing import Any

import numpy as np

from tailproof.asymptotics.law import Law
from tailproof.asymptotics.methods import LIMITS


class AsymptoticLaw(Law):
    __doc__ = Law.__doc__

    def _columns(self) -> dict[str, Any]:
        limits = LIMITS[self.method]
        columns = {"eta": self.eta, "alpha": self.alpha, "rho": self.rho, "true_rho": self.true_rho}
        columns |= {"var_eta": self.variance, "bias_eta": self.bias[..., 0]}
        if limits.uses_rho:
            covariances = {"cov": self.covariance[..., 0, 1], "var_delta": self.covariance[..., 1, 1]}
            columns |= {**covariances, "bias_delta": self.bias[..., 1]}
        else:
            del columns["rho"]
        return {name: np.ravel(values) for name, values in {**columns, "efficiency": self.efficiency}.items()}

    def to_frame(self) -> Any:
        """One row for each point of the grid."""
        import pandas as pd

        return pd.DataFrame(self._columns())

    def plot_influence(self, ax: Any = None) -> Any:
        """The influence on eta against the relative excess, one curve for each point of the grid."""
        from tailproof.plots.estimates import influence_curves

        return influence_curves(self, ax)


def asymptotic_law(
    eta: Any, alpha: Any = 0.5, rho: Any = -1.0, true_rho: Any = None, *, method: str = "epd"
) -> AsymptoticLaw:
    """Covariance, bias and efficiency of an estimator of eta. The arguments broadcast.

    `rho` is the value the fit assumes and `true_rho` that of the data, by default the same.

    >>> law = asymptotic_law(eta=0.5, alpha=0.5, rho=-1, true_rho=-0.5)
    >>> law.covariance.round(3).tolist(), law.bias.round(3).tolist()
    ([[2.539, 3.617], [3.617, 5.914]], [-0.093, 0.164])
    >>> int(law.required_m(standard_error=0.1))
    254
    """
    return AsymptoticLaw._at(eta, alpha, rho, true_rho, method)
