"""The extremal index: one over the mean number of extreme rows in a cluster."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from tailproof.asymptotics.generated.clusters import log_variance
from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View, one_row, plotter
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.options import LEVEL
from tailproof.core.text import listing, percent
from tailproof.core.types import Floats, Integers
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.clusters import extremal_index_of
from tailproof.estimators.inference.intervals import ConfidenceInterval, wald

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_ROWS = 10
_FEWEST_CLUSTERS = 10
_PATH_SIZE = 25


@dataclass(frozen=True, eq=False, repr=False)
class ExtremalIndex(Result):
    """How much extremes cluster, from `JointTail.extremal_index`.

    Attributes
    ----------
    value : float
        1 if extremes come singly, and 1/k if they come k at a time.
    quantile : float
        The level beyond which a row counts as extreme.
    observed : int
        The number of such rows.
    notes : tuple of str
        Warnings and remarks.
    """

    value: float
    quantile: float
    observed: int
    notes: tuple[str, ...]
    _subject: str = field(repr=False)
    _path: Floats = field(repr=False)  # rows of levels, values and numbers of rows

    @documented
    def confidence_interval(self, level: float = LEVEL.default) -> ConfidenceInterval[float]:
        """An interval from the limit law, in which the pauses between extremes are independent.

        Parameters
        ----------
        {LEVEL}

        Returns
        -------
        ConfidenceInterval
        """
        return _band(np.array(self.value), np.array(self.observed), LEVEL.checked(level))._reshaped(())

    @documented
    def plot(self, ax: Axes | None = None, *, level: float = LEVEL.default) -> Axes:
        """The index against the level. Trust a flat stretch.

        Parameters
        ----------
        {AX}
        {LEVEL}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("series.extremal_index")(self, ax, LEVEL.checked(level))

    def _path_band(self, level: float) -> ConfidenceInterval[Floats]:
        return _band(self._path[1], self._path[2], level)

    def _headline(self) -> dict[str, object]:
        return {"value": self.value, "interval": tuple(self.confidence_interval()), "quantile": self.quantile}

    def _view(self, level: float = LEVEL.default) -> View:
        facts = [
            ("index", self.value),
            ("interval", self.confidence_interval(level)._text()),
            ("one cluster", f"{1 / self.value:.3g} extreme rows on average, of {self.observed:,} in all"),
        ]
        return View(
            f"Extremal index of {self._subject} beyond the {percent(self.quantile)} level", facts, notes=self.notes
        )

    def _table(self) -> TableColumns:
        low, high = self.confidence_interval()
        return one_row(quantile=self.quantile, value=self.value, low=low, high=high, observed=self.observed)


def _band(values: Floats, rows: Floats, level: float) -> ConfidenceInterval[Floats]:
    band = wald(values, values * np.sqrt(log_variance(values) / (rows - 1)), level, "asymptotic", log_scale=True)
    return replace(band, high=np.minimum(band.high, 1))


def extremal_index_at(sample: RankedSample, quantile: float, of: object, notes: Notes) -> ExtremalIndex:
    sample.record_for("the extremal index")
    quantile = checks.Range(0.5, 1, "[)").number("quantile", quantile)
    chosen = range(len(sample.names)) if of is None else [sample.position("of", of)]
    ranks = reduce(np.maximum, (sample.ranks[j] for j in chosen))

    def rows_beyond(level: float) -> Integers:
        return np.flatnonzero(ranks <= (1 - level) * (sample.n + 1))

    rows = rows_beyond(quantile)
    if len(rows) < _FEWEST_ROWS:
        raise InputError(
            f"only {len(rows)} rows are beyond the {percent(quantile)} level, and the extremal index needs "
            f"{_FEWEST_ROWS}; give a lower quantile"
        )
    value = extremal_index_of(rows)
    if value * len(rows) < _FEWEST_CLUSTERS:
        notes.warn(f"the extremal index rests on about {value * len(rows):.0f} clusters; a lower quantile gives more")
    deepest = np.partition(ranks, _FEWEST_ROWS - 1)[_FEWEST_ROWS - 1] + 0.5
    levels = 1 - np.geomspace(max(1 - quantile, 0.25), deepest / (sample.n + 1), _PATH_SIZE)
    along = ((level, rows_beyond(level)) for level in levels)
    path = np.array([(level, extremal_index_of(found), len(found)) for level, found in along if len(found) > 2]).T
    subject = listing([sample.names[j] for j in chosen]) + " together" * (of is None)
    return ExtremalIndex(value, quantile, len(rows), tuple(notes), subject, path)
