"""Observed against fitted counts of joint exceedances."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View, plotter
from tailproof.core.docstrings import documented
from tailproof.core.options import LEVEL
from tailproof.core.text import all_of, p_text
from tailproof.core.types import Floats, Integers
from tailproof.estimators.joint.posterior import DISAGREEMENT, Posterior, count_dispersion

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SHOWN = 8


@dataclass(frozen=True, eq=False, repr=False)
class CountCheck(Result):
    """The joint tail's check of itself.

    Attributes
    ----------
    levels : ndarray
        The quantile levels, the same for all columns unless ties part them.
    observed, fitted : ndarray
        How many rows are beyond each level in every column, and how many the curves expect, given the first count.
    low, high : ndarray
        Where 95% of observed counts would lie, at each level on its own.
    independent : ndarray
        How many rows independent columns would put there.
    p_value : float
        Of the deviance of all the steps from one level to the next.
    agrees : bool
        Whether that is at least 1%.
    """

    levels: Floats
    observed: Integers
    fitted: Floats
    low: Floats
    high: Floats
    independent: Floats
    p_value: float
    agrees: bool
    _rows: int = field(repr=False)
    _columns: int = field(repr=False)
    _level: float = field(repr=False)  # of low and high

    def _headline(self) -> dict[str, object]:
        return {"agrees": self.agrees, "p_value": self.p_value, "levels": self.levels}

    def _table(self) -> TableColumns:
        counts = {name: getattr(self, name) for name in ("observed", "fitted", "low", "high", "independent")}
        return {"level": self.levels, **counts}

    def _short_table(self) -> TableColumns:
        shown = np.unique(np.linspace(0, len(self.levels) - 1, _MOST_SHOWN).round().astype(int))
        table = {name: values[shown] for name, values in self._table().items()}
        table["level"] = [f"{level:.{max(2, 1 - int(np.floor(np.log10(1 - level))))}f}" for level in table["level"]]
        table |= {name: table[name].round(2) for name in ("fitted", "independent")}
        return table | {name: table[name].round().astype(int) for name in ("low", "high")}

    def _finding(self) -> str:
        return f"observed and fitted counts {'agree' if self.agrees else 'disagree'} ({p_text(self.p_value)})"

    def _view(self) -> View:
        return View(
            f"Rows beyond each level in {all_of(self._columns)} columns: {self._finding()}", table=self._table()
        )

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Observed and fitted counts against rarity, with what independence and perfect dependence would give.

        Parameters
        ----------
        {AX}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("joint.observed_against_fitted")(self, ax)


def check_counts(posterior: Posterior, level: float = LEVEL.default) -> CountCheck:
    """Of the best smooth curves, also where the fit has had to trust them less."""
    if posterior.steps.roughness > 1:
        posterior = Posterior.of(replace(posterior.steps, roughness=1.0))
    steps = posterior.steps
    ladder = steps.ladder
    fitted = ladder.n * posterior.mean_q
    p_value = posterior.p_value
    # A count's square root is nearly normal.
    dispersion = steps.inflation * count_dispersion(fitted, ladder.ranks.min(axis=0))
    variance = (dispersion + fitted * np.r_[0, steps.curve_variance.cumsum()]) / 4
    reach = checks.normal_quantile(level) * np.sqrt(variance)
    low = np.maximum(np.sqrt(fitted) - reach, 0) ** 2
    high = np.minimum((np.sqrt(fitted) + reach) ** 2, ladder.ranks.min(axis=0))
    tails = np.exp(ladder.log_t)
    independent = ladder.n * tails**ladder.columns
    agrees = p_value >= DISAGREEMENT
    return CountCheck(
        1 - tails, ladder.counts, fitted, low, high, independent, p_value, agrees, ladder.n, ladder.columns, level
    )
