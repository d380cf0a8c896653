"""eta for every pair of a table's columns."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tailproof.core.display import Result, TableColumns, View, plotter
from tailproof.core.docstrings import documented
from tailproof.core.errors import FitWarning, InputError
from tailproof.core.options import Threshold
from tailproof.core.text import percent
from tailproof.core.types import Floats, Integers, Words
from tailproof.estimators.eta.fit import fit_eta
from tailproof.estimators.eta.problem import Problem
from tailproof.estimators.eta.results import TailDependence
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.estimators.notes import Notes
from tailproof.estimators.pairs import RankedPairs
from tailproof.estimators.parallel import ROWS_WORTH_THREADS, map_threads

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NOTES_WARNED = 3
_CELLS = ("eta", "low", "high", "m", "n", "status")


@dataclass(frozen=True, eq=False, repr=False)
class TailDependenceMatrix(Result):
    """eta for every pair, from `tail_dependence_matrix`.

    Attributes
    ----------
    columns : tuple of str
        The names, in the order of both axes.
    eta, low, high, m, n, status : ndarray
        Square arrays. A pair that cannot be fitted has the status "failed", NaN, and a note.
    level : float
        Of the intervals from `low` to `high`.
    notes : tuple of str
        Each pair's warnings.
    """

    columns: tuple[str, ...]
    eta: Floats
    low: Floats
    high: Floats
    m: Integers
    n: Integers
    status: Words
    level: float
    notes: tuple[str, ...]

    def _headline(self) -> dict[str, object]:
        return {"columns": len(self.columns), "eta": self._table()["eta"]}

    def _view(self) -> View:
        title = f"Tail dependence of every pair, with {percent(self.level)} intervals"
        return View(title, table=self._table(), notes=_first_notes(self.notes))

    def _table(self) -> TableColumns:
        first, second = np.triu_indices(len(self.columns), 1)
        values = {name: getattr(self, name)[first, second] for name in _CELLS}
        return {"x": np.take(self.columns, first), "y": np.take(self.columns, second), **values}

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """A heat map, with each estimate and its interval written in where they fit.

        Parameters
        ----------
        {AX}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("estimates.eta_heat_map")(self, ax)


def _first_notes(notes: tuple[str, ...]) -> tuple[str, ...]:
    more = len(notes) - _NOTES_WARNED
    return (*notes[:_NOTES_WARNED], f"and {more} more in notes") if more > 0 else notes


@dataclass(frozen=True)
class _Cell:
    eta: float = np.nan
    low: float = np.nan
    high: float = np.nan
    m: int = 0
    n: int = 0
    status: str = "failed"
    warned: tuple[str, ...] = ()


def fit_matrix(
    pairs: RankedPairs,
    settings: Settings,
    m: Threshold,
    level: float,
    interval_of: Callable[[TailDependence], ConfidenceInterval[float]],
) -> TailDependenceMatrix:
    def fit(place: tuple[int, int]) -> _Cell:
        try:
            problem = Problem.prepare(pairs.sample(*place), settings, quiet=True)
            result = fit_eta(problem, m, lambda _: None)
            low, high = interval_of(result)
        except InputError as error:
            return _Cell(warned=(str(error),))
        return _Cell(result.eta, low, high, result.m, result.n, result.status, tuple(problem.notes.warned))

    names = pairs.names
    places = list(itertools.combinations(range(len(names)), 2))
    cells = map_threads(fit, places, worthwhile=pairs.rows >= ROWS_WORTH_THREADS)
    if not any(cell.n for cell in cells):
        raise InputError(cells[0].warned[0])
    diagonal = _Cell(1.0, 1.0, 1.0, status="diagonal")
    grid = [[diagonal] * len(names) for _ in names]
    remarks = []
    for (i, j), cell in zip(places, cells, strict=True):
        grid[i][j] = grid[j][i] = cell
        remarks += [f"{names[i]} and {names[j]}: {note}" for note in cell.warned]
    if remarks:
        Notes().warn("; ".join(_first_notes(tuple(remarks))), FitWarning)
    arrays = {name: np.array([[getattr(cell, name) for cell in row] for row in grid]) for name in _CELLS}
    return TailDependenceMatrix(columns=names, level=level, notes=tuple(remarks), **arrays)
