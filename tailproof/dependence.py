"""Is eta or the stdf the right summary? The public test and diagnostics."""

from typing import Any

from tailproof.core.text import labelled_lines
from tailproof.estimators import inputs
from tailproof.estimators.eta.dependence import ChiCurves, EtaTest
from tailproof.estimators.eta.fit import Problem

SIGNIFICANCE = 0.05


class DependenceTest(EtaTest):
    """A small `p_value` rejects eta = 1. `standard_error` is the estimate's if eta is 1."""

    def summary(self) -> str:
        """The test and its reading at the 5% level, as text."""
        reading = (
            "independent in the limit, so eta is the summary to use"
            if self.p_value < SIGNIFICANCE
            else "dependence in the limit is not ruled out, so the stdf is the safer summary"
        )
        rows = [("eta", self.eta), ("m", self.m), ("statistic", self.statistic), ("p-value", self.p_value)]
        return labelled_lines("Test of eta = 1 against eta < 1", [*rows, ("reading", reading)])


class Chi(ChiCurves):
    """chi and chi-bar at each quantile level, with pointwise bands."""

    def to_frame(self) -> Any:
        """One row for each level."""
        import pandas as pd

        columns = {"level": self.levels, "joint_exceedances": self.joint_exceedances}
        for name, interval in (("chi", self.chi_interval), ("chi_bar", self.chi_bar_interval)):
            columns |= {name: getattr(self, name), f"{name}_low": interval.low, f"{name}_high": interval.high}
        return pd.DataFrame(columns)

    def plot(self, ax: Any = None) -> Any:
        """Both curves against the level."""
        from tailproof.plots.estimates import chi_curves

        return chi_curves(self, ax)


def dependence_test(
    x: Any,
    y: Any,
    *,
    m: int | str = "auto",
    alpha: float = 0.0,
    rho: float = -1.0,
    tail: str = "upper",
    ties: str = "average",
    nan_policy: str = "raise",
    rng: Any = 0,
) -> DependenceTest:
    """Test asymptotic dependence, eta = 1, against eta < 1, from the EPD fit and its rank variance.

    alpha = 0 has the most power; raise it if there may be outliers.

    >>> import tailproof as tp
    >>> dependence_test(*tp.models.FGM(1).sample(2000, rng=0).T).p_value < 0.05
    True
    """
    problem = Problem.prepare(inputs.pair(x, y, nan_policy), alpha=alpha, rho=rho, tail=tail, ties=ties, rng=rng)
    return DependenceTest._solve(problem, m)


def chi(
    x: Any,
    y: Any,
    *,
    levels: Any = None,
    level: float = 0.95,
    tail: str = "upper",
    ties: str = "average",
    nan_policy: str = "raise",
    rng: Any = 0,
) -> Chi:
    """chi(u) = P(V > u | U > u) and chi-bar(u) = 2 log P(U > u) / log P(U > u, V > u) - 1.

    Under dependence in the limit chi stays above 0 and chi-bar tends to 1; otherwise chi tends to 0 and
    chi-bar to 2 eta - 1. `levels` are the quantile levels u, and `level` is that of the bands.

    >>> chi(range(100), range(100), levels=[0.9]).chi.tolist()
    [1.0]
    """
    return Chi._solve(Problem.prepare(inputs.pair(x, y, nan_policy), tail=tail, ties=ties, rng=rng), levels, level)
