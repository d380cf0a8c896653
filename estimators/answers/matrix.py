"""eta for every pair of a table's columns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tailproof.core.display import Result, TableColumns, View, plotter
from tailproof.core.docstrings import documented
from tailproof.core.errors import FitWarning, InputError
from tailproof.core.text import percent
from tailproof.core.types import Floats, Integers, Words
from tailproof.estimators.data.notes import Notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NOTES_WARNED = 3
_CELLS = ("eta", "low", "high", "m", "n", "status", "verdict")


@dataclass(frozen=True, eq=False, repr=False)
class TailDependenceMatrix(Result):
    """eta for every pair, from `tail_dependence_matrix`.

    Attributes
    ----------
    columns : tuple of str
        The names, in the order of both axes.
    eta, low, high, m, n, status : ndarray
        Square arrays. A pair that cannot be fitted has the status "failed", NaN, and a note.
        For the joint tail, m is the number of rows in its widest corner.
    verdict : ndarray
        The joint tail's, for each pair. It is empty for the papers' estimators.
    method : str
        The estimator.
    order : ndarray
        The columns' places, with those that blow up together side by side, as the heat map has them.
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
    verdict: Words
    method: str
    order: Integers
    level: float
    notes: tuple[str, ...]

    def _headline(self) -> dict[str, object]:
        return {"columns": len(self.columns), "eta": self._table()["eta"]}

    def _view(self) -> View:
        title = f"Tail dependence of every pair, by {self.method}, with {percent(self.level)} intervals"
        return View(title, table=self._table(), notes=_first_notes(self.notes))

    def _table(self) -> TableColumns:
        first, second = np.triu_indices(len(self.columns), 1)
        values = {name: getattr(self, name)[first, second] for name in _CELLS}
        if not any(values["verdict"]):
            del values["verdict"]
        return {"x": np.take(self.columns, first), "y": np.take(self.columns, second), **values}

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """A heat map in clustered order, with each estimate and its interval written in where they fit.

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
class Cell:
    eta: float = np.nan
    low: float = np.nan
    high: float = np.nan
    m: int = 0
    n: int = 0
    status: str = "failed"
    verdict: str = ""
    warned: tuple[str, ...] = ()


def _clustered_order(eta: Floats) -> Integers:
    """Order the columns by average linkage on 1 - eta, with like ones side by side. A failed pair counts as far."""
    from scipy.cluster import hierarchy

    distances = np.nan_to_num(1 - np.minimum(eta, 1), nan=1.0)[np.triu_indices(len(eta), 1)]
    return hierarchy.leaves_list(hierarchy.linkage(distances, "average", optimal_ordering=True)).astype(np.int64)


def assembled(
    names: tuple[str, ...], cells: Mapping[tuple[int, int], Cell], method: str, level: float, notes: Notes
) -> TailDependenceMatrix:
    if not any(cell.n for cell in cells.values()):
        raise InputError(cells[0, 1].warned[0])
    diagonal = Cell(1.0, 1.0, 1.0, status="diagonal")
    grid = [[diagonal] * len(names) for _ in names]
    remarks = []
    for (i, j), cell in cells.items():
        grid[i][j] = grid[j][i] = cell
        remarks += [f"{names[i]} and {names[j]}: {note}" for note in cell.warned]
    if remarks:
        Notes().warn("; ".join(_first_notes(tuple(remarks))), FitWarning)
    arrays = {name: np.array([[getattr(cell, name) for cell in row] for row in grid]) for name in _CELLS}
    order = _clustered_order(arrays["eta"])
    return TailDependenceMatrix(names, method=method, order=order, level=level, notes=(*notes, *remarks), **arrays)
