"""The stable tail dependence function from data: the public functions and their results."""

from typing import Any

import numpy as np

from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.types import Floats
from tailproof.estimators import inputs
from tailproof.estimators.eta.intervals import ConfidenceInterval
from tailproof.estimators.stdf.convex import convex_minorant
from tailproof.estimators.stdf.fit import StdfFit, estimate_second_order
from tailproof.estimators.stdf.second_order import SecondOrder


class StableTailDependence(StdfFit):
    """`value` has an axis for the points if there are several, then one for m if it is a sequence.

    `m` is None for the median over m. An estimated `rho` or `tau` holds the value used at each point.
    """

    def _columns(self, interval: ConfidenceInterval) -> dict[str, Any]:
        points = np.repeat(np.atleast_2d(self.points), np.size(self.m), axis=0)
        columns: dict[str, Any] = {f"x{j + 1}": coordinate for j, coordinate in enumerate(points.T)}
        if self.m is not None:
            columns["m"] = np.resize(self.m, len(points))
        ends = {
            "value": self.value,
            "low": interval.low,
            "high": interval.high,
            "standard_error": interval.standard_error,
        }
        return columns | {name: np.ravel(values) for name, values in ends.items()}

    def to_frame(self, interval: ConfidenceInterval | None = None) -> Any:
        """One row for each point and m, with the default interval or the one given."""
        import pandas as pd

        return pd.DataFrame(self._columns(interval or self.confidence_interval()))

    def summary(self) -> str:
        """The table, and any notes, as text."""
        over = " (median over m)" if self.m is None else ""
        table = self.to_frame().to_string(index=False, float_format="{:.4g}".format)
        title = f"Stable tail dependence function, {self.method}{over}, with 95% bootstrap intervals"
        return "\n".join([title, table, *(f"Note: {note}" for note in self.notes)])

    def plot(self, ax: Any = None, *, interval: ConfidenceInterval | None = None) -> Any:
        """A path against m with its band, or else each point's estimate with its interval."""
        from tailproof.plots.stdf import stdf_estimates

        return stdf_estimates(self, interval or self.confidence_interval(), ax)


class Pickands(StableTailDependence):
    """A(t) = L(1 - t, t) on a grid: 1 under independence, max(t, 1 - t) under perfect dependence."""

    @property
    def t(self) -> Floats:
        return self.points[:, 1]

    @property
    def convex(self) -> Floats:
        """The greatest convex function below the clipped estimate."""
        return convex_minorant(self.t, np.clip(self.value, self.points.max(axis=1), 1))

    def q_curve(self) -> Floats:
        """The points at which L is 1, one row for each t."""
        return self.points / self.value[:, None]

    def _columns(self, interval: ConfidenceInterval) -> dict[str, Any]:
        columns = {name: values for name, values in super()._columns(interval).items() if name not in ("x1", "x2")}
        return {"t": self.t, **columns, "convex": self.convex, "q_x": self.q_curve()[:, 0], "q_y": self.q_curve()[:, 1]}

    def plot(self, ax: Any = None, *, interval: ConfidenceInterval | None = None) -> Any:
        """The estimate, its band and its convex version, inside the triangle of possible values."""
        from tailproof.plots.stdf import pickands_curve

        return pickands_curve(self, interval or self.confidence_interval(), ax)

    def plot_q_curve(self, ax: Any = None, *, interval: ConfidenceInterval | None = None) -> Any:
        """The level set L = 1 with its band."""
        from tailproof.plots.stdf import q_curve

        return q_curve(self, interval or self.confidence_interval(), ax)


def stable_tail_dependence(
    data: Any,
    points: Any,
    *,
    method: str = "corrected",
    m: Any = None,
    max_m: int | None = None,
    a: float = 0.4,
    rho: float | str = -1.0,
    tau: float | str = 1.0,
    alpha: float = 0.25,
    m_rho: int | None = None,
    clip: bool = True,
    tail: str = "upper",
    ties: str | None = None,
    nan_policy: str = "raise",
    rng: Any = 0,
) -> StableTailDependence:
    """Estimate L at one point or several, from a table with one column for each coordinate.

    method: "empirical", "corrected" (uses a, rho), "ratio" (a), "kernel" (tau) or the bivariate
        "robust" (tau, alpha). rho and tau may be "estimate".
    m: one number, a sequence for a path, or None for the median over m up to `max_m`.
    m_rho: the large m at which second-order quantities are estimated; by default 0.99 n.
    clip: keep the result between max(x) and sum(x).
    ties: by default every value that reaches an order statistic counts; "robust" uses average ranks.

    >>> import tailproof as tp
    >>> data = tp.models.Logistic(0.5).sample(2000, rng=0)
    >>> round(stable_tail_dependence(data, (0.5, 0.5)).value, 1)
    0.7
    """
    tuning = {"method": method, "a": a, "rho": rho, "tau": tau, "alpha": alpha, "m_rho": m_rho}
    return StableTailDependence._solve(
        inputs.table(data, nan_policy), points, m, max_m, clip, tail, ties, rng, **tuning
    )


def pickands(data: Any, t: Any = None, **options: Any) -> Pickands:
    """The Pickands function of two columns, by default at 41 values of t. Options as in `stable_tail_dependence`.

    >>> import tailproof as tp
    >>> pickands(tp.models.Logistic(0.5).sample(2000, rng=0), [0, 0.5, 1]).convex.round(1).tolist()
    [1.0, 0.7, 1.0]
    """
    grid = np.linspace(0, 1, 41) if t is None else checks.Range(0, 1, "[]").array("t", t).ravel()
    if checks.is_sequence(options.get("m")) or len(inputs.split_table(data)[0]) != 2:
        raise InputError("the Pickands function takes two columns and at most one m")
    return Pickands(**vars(stable_tail_dependence(data, np.column_stack([1 - grid, grid]), **options)))


def extremal_coefficient(data: Any, **options: Any) -> StableTailDependence:
    """L(1, ..., 1): the effective number of independent columns. Options as in `stable_tail_dependence`.

    >>> import tailproof as tp
    >>> round(extremal_coefficient(tp.models.Logistic(0.5, 4).sample(5000, rng=0)).value)
    2
    """
    return stable_tail_dependence(data, np.ones(len(inputs.split_table(data)[0])), **options)


def stdf_second_order(
    data: Any,
    points: Any,
    *,
    m: int | None = None,
    a: float = 0.4,
    r: float = 0.4,
    tail: str = "upper",
    ties: str = "max",
    nan_policy: str = "raise",
    rng: Any = 0,
) -> SecondOrder:
    """Estimate rho, tau and the normalised M at a large m, by default 0.99 n. None of them is robust.

    >>> import tailproof as tp
    >>> float(stdf_second_order(tp.models.BPII(3).sample(1000, rng=0), (0.5, 0.5)).M)
    1.0
    """
    return estimate_second_order(inputs.table(data, nan_policy), points, m, a, r, tail, ties, rng)
