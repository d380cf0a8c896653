"""chi and chi-bar, counted at each level."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View, plotter
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.text import percent
from tailproof.core.types import Floats, Integers, Numbers
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.intervals import ConfidenceInterval, wilson

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEVELS_IN_GRID = 60
_FEWEST_IN_TAIL = 15


@dataclass(frozen=True, eq=False, repr=False)
class Chi(Result):
    """chi and chi-bar at each quantile level, from `chi`.

    Attributes
    ----------
    levels, chi, chi_bar : ndarray
        The levels, and both measures at each.
    chi_interval, chi_bar_interval : ConfidenceInterval
        Their pointwise bands.
    joint_exceedances : ndarray
        How many rows are beyond each level in both columns.
    """

    levels: Floats
    chi: Floats
    chi_bar: Floats
    chi_interval: ConfidenceInterval[Floats]
    chi_bar_interval: ConfidenceInterval[Floats]
    joint_exceedances: Integers

    def _headline(self) -> dict[str, object]:
        return {"levels": self.levels, "chi": self.chi, "chi_bar": self.chi_bar}

    def _view(self) -> View:
        return View(f"chi and chi-bar, with {percent(self.chi_interval.level)} intervals", table=self._table())

    def _table(self) -> TableColumns:
        columns = {"level": self.levels, "joint_exceedances": self.joint_exceedances}
        for name, interval in (("chi", self.chi_interval), ("chi_bar", self.chi_bar_interval)):
            columns |= {name: getattr(self, name), f"{name}_low": interval.low, f"{name}_high": interval.high}
        return columns

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Both curves against the level.

        Parameters
        ----------
        {AX}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("estimates.chi_curves")(self, ax)


def count_chi(
    sample: RankedSample, levels: Numbers | None, level: float, inflation: Callable[[Floats], Floats] = np.ones_like
) -> Chi:
    """`inflation` gives that of the variance of each count, for dependent rows."""
    n = sample.n
    if levels is None:
        grid = np.linspace(0.5, 1 - np.clip(_FEWEST_IN_TAIL / n, 1e-3, 0.1), _LEVELS_IN_GRID)
    else:
        grid = checks.FRACTION.array("levels", levels).ravel()
    depths = (1 - grid) * (n + 1) * (1 - 1e-12)
    first, second, joint = (np.searchsorted(np.sort(r), depths) for r in (*sample.ranks, np.maximum(*sample.ranks)))
    usable = (np.minimum(first, second) > 0) & (first + second < 2 * n)
    if not (usable.any() if levels is None else usable.all()):
        raise InputError(f"no value is above the level {grid[~usable][0]:g}, or all are; choose other levels")
    # With ties the two margins can have different counts above the same level.
    trials = np.sqrt(first * second.astype(float))[usable]
    joint = joint[usable]
    rows_as_one = inflation(joint.astype(float))
    interval = wilson(joint / rows_as_one, trials / rows_as_one, level)

    def chi_bar(chi: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return 2 * np.log(trials / n) / np.log(chi * trials / n) - 1

    low = chi_bar(interval.low)
    high = chi_bar(interval.high)
    band = replace(interval, low=low, high=high, standard_error=(high - low) / (2 * checks.normal_quantile(level)))
    return Chi(grid[usable], joint / trials, chi_bar(joint / trials), interval, band, joint)
