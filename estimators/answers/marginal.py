"""One column's own tail, for holding against its largest values."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from tailproof.asymptotics.generated.margins import excess_at
from tailproof.core.display import Result, TableColumns, View, plotter
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.options import LEVEL
from tailproof.core.text import show
from tailproof.core.types import Floats
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.inference.intervals import ConfidenceInterval, band_from_draws, from_draws
from tailproof.estimators.margins.margin import Margin

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PATH_SIZE = 60
_BEYOND_THE_DATA = 10  # times


@dataclass(frozen=True, eq=False, repr=False)
class MarginalTail(Result):
    """The generalised Pareto tail behind every answer in a column's own units, from `JointTail.margin`.

    Attributes
    ----------
    column : str
        Its name.
    threshold : float
        The value beyond which the law is fitted.
    m : int
        The number of rows beyond it.
    shape, scale : float
        As SciPy's genpareto has them. Above 0 the tail is heavy, and from 1 on its mean is infinite.
    notes : tuple of str
        Warnings and remarks.
    """

    column: str
    threshold: float
    m: int
    shape: float
    scale: float
    notes: tuple[str, ...]
    _margin: Margin = field(repr=False)
    _sign: int = field(repr=False)

    @documented
    def confidence_interval(self, level: float = LEVEL.default) -> ConfidenceInterval[float]:
        """An interval for the shape.

        Parameters
        ----------
        {LEVEL}

        Returns
        -------
        ConfidenceInterval
        """
        return from_draws(self.shape, self._margin.pareto.shapes_of_exact_law, LEVEL.checked(level))

    @documented
    def plot(self, ax: Axes | None = None, *, level: float = LEVEL.default) -> Axes:
        """The largest values against their rarity, with the fitted law, and the band that answers carry.

        Parameters
        ----------
        {AX}
        {LEVEL}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("answers.margin")(self, ax, LEVEL.checked(level))

    @property
    def _once_in(self) -> Floats:
        n = self._margin.n
        return np.geomspace(n / self.m, _BEYOND_THE_DATA * n, _PATH_SIZE)

    @property
    def _law(self) -> Floats:
        """The fitted law's values from the threshold on. Answers count the rows instead, while there are enough."""
        log_survival = np.log(self._once_in[0] / self._once_in)
        return self.threshold + self._sign * excess_at(log_survival, self.shape / self.scale, self.shape)

    def _headline(self) -> dict[str, object]:
        return {"column": self.column, "shape": self.shape, "interval": tuple(self.confidence_interval())}

    def _view(self, level: float = LEVEL.default) -> View:
        facts = [
            ("shape", self.shape),
            ("interval", self.confidence_interval(level)._text()),
            ("scale", self.scale),
            ("threshold", f"{show(self.threshold)}, with {self.m:,} rows beyond it"),
        ]
        return View(f"Generalised Pareto tail of {self.column}", facts, notes=self.notes)

    def _table(self, level: float = LEVEL.default) -> TableColumns:
        tails = 1 / self._once_in
        values = self._sign * self._margin.quantile(tails)
        low, high = band_from_draws(values, self._sign * self._margin.quantile_draws(tails[:, None]), level)
        return {"once_in": self._once_in, "value": values, "low": low, "high": high}


def marginal_tail(fitted: Fitted, column: int, m: int | None, notes: Notes) -> MarginalTail:
    margin = fitted.margin(column, m)
    if margin.capped_rows:
        raise InputError(f"{margin.beyond_cap()}, and no law is fitted to it; its chances are counted")
    law = margin.pareto
    sign = fitted.sample.signs[column]
    beyond = int(np.count_nonzero(margin.column > law.threshold))
    shape = float(law.shapes[0])
    scale = float(shape / law.slopes[0])
    return MarginalTail(margin.name, sign * law.threshold, beyond, shape, scale, tuple(notes), margin, sign)
