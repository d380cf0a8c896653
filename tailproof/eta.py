"""The coefficient of tail dependence from data: the public functions and their results."""

from typing import Any

import numpy as np

from tailproof.core.text import interval_text, labelled_lines, show
from tailproof.estimators import inputs
from tailproof.estimators.eta.fit import EtaFit, EtaPath, EtaResult, Problem
from tailproof.estimators.eta.intervals import ConfidenceInterval


def settings_text(result: Any) -> str:
    names = ("alpha", "rho", "omega", "margins", "tail", "ties")
    values = ((name, getattr(result, name)) for name in names)
    return ", ".join(f"{name} {show(value)}" for name, value in values if value is not None)


def table_columns(result: EtaResult, interval: ConfidenceInterval) -> dict[str, Any]:
    columns = {"m": result.m, "eta": result.eta, "low": interval.low, "high": interval.high}
    columns |= {name: getattr(result, name) for name in ("standard_error", "delta", "exceedances", "status")}
    return {name: np.atleast_1d(values) for name, values in columns.items() if values is not None}


class TailDependence(EtaFit):
    """One estimate of eta.

    `standard_error` is the limit law's. `status` is "converged", "boundary", "ridge" or "failed".
    `threshold_rule` names the rule that chose `m`, and is None if you did.
    """

    def _rows(self, interval: ConfidenceInterval) -> list[tuple[str, Any]]:
        chosen = f", chosen by the {self.threshold_rule} rule" if self.threshold_rule else ""
        return [
            ("eta", self.eta),
            ("interval", interval_text(interval)),
            ("standard error", f"{show(interval.standard_error)} (limit law: {show(self.standard_error)})"),
            ("delta", self.delta),
            ("m", f"{self.m} of {self.n} rows{chosen}"),
            ("exceedances", self.exceedances),
            ("status", self.status),
            ("method", f"{self.method}: {settings_text(self)}"),
        ]

    def summary(self) -> str:
        """The estimate, its default interval and any notes, as text."""
        return labelled_lines("Coefficient of tail dependence", self._rows(self.confidence_interval()), self.notes)


class TailDependencePath(EtaPath):
    """Estimates of eta at several m: arrays where `TailDependence` has numbers."""

    def to_frame(self, interval: ConfidenceInterval | None = None) -> Any:
        """One row for each m, with the default band or the one given."""
        import pandas as pd

        return pd.DataFrame(table_columns(self, interval or self.confidence_interval()))

    def plot(self, ax: Any = None, *, interval: ConfidenceInterval | None = None, chosen_m: int | None = None) -> Any:
        """The stability plot: eta against m with its band. Crosses mark fits that did not converge."""
        from tailproof.plots.estimates import eta_path

        return eta_path(self, ax, interval or self.confidence_interval(), chosen_m)


def tail_dependence(
    x: Any,
    y: Any,
    *,
    method: str = "epd",
    m: int | str = "auto",
    alpha: float = 0.5,
    rho: float | str = -1.0,
    omega: float = 0.5,
    margins: str = "pareto",
    tail: str = "upper",
    ties: str = "average",
    nan_policy: str = "raise",
    rng: Any = 0,
) -> TailDependence:
    """Estimate eta: 1 if x and y stay dependent in the limit, 1/2 if their extremes are independent.

    method: "epd", "epd-linear", "hill", "moment", "exponential" or "regression".
    m: the number of upper order statistics, "auto", or the name of a rule.
    alpha: robustness; 0 is maximum likelihood. Ignored by "epd-linear", "hill" and "moment".
    rho: the second-order parameter of the EPD methods, or "estimate".
    omega: the ray along which the joint tail is read.
    margins: "pareto" or "frechet".
    tail: "upper", "lower", "upper-lower" (of x, then y) or "lower-upper".
    ties: "average", "min", "max", or "random", which draws from `rng`.
    nan_policy: "raise", or "omit" to drop incomplete rows.

    >>> import tailproof as tp
    >>> x, y = tp.models.FGM(0.5).sample(5000, rng=1).T
    >>> interval = tp.tail_dependence(x, y, m=500).confidence_interval()
    >>> interval.low < 0.5 < interval.high < 1
    True
    """
    columns = inputs.pair(x, y, nan_policy)
    problem = Problem.prepare(
        columns, method=method, alpha=alpha, rho=rho, omega=omega, margins=margins, tail=tail, ties=ties, rng=rng
    )
    return TailDependence._solve(problem, m)


def tail_dependence_path(
    x: Any,
    y: Any,
    *,
    method: str = "epd",
    m: Any = None,
    alpha: float = 0.5,
    rho: float | str = -1.0,
    omega: float = 0.5,
    margins: str = "pareto",
    tail: str = "upper",
    ties: str = "average",
    nan_policy: str = "raise",
    rng: Any = 0,
) -> TailDependencePath:
    """`tail_dependence` at each m of a sequence; by default at 100 values up to half the rows.

    Each entry equals the separate fit. A threshold that cannot be fitted has the status "failed" and NaN.

    >>> import tailproof as tp
    >>> x, y = tp.models.Frank(2).sample(1000, rng=1).T
    >>> tp.tail_dependence_path(x, y, m=range(100, 401, 100)).to_frame().shape
    (4, 8)
    """
    columns = inputs.pair(x, y, nan_policy)
    problem = Problem.prepare(
        columns, method=method, alpha=alpha, rho=rho, omega=omega, margins=margins, tail=tail, ties=ties, rng=rng
    )
    return TailDependencePath._solve(problem, m)
