"""eta for every pair of a table's columns."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailproof.core import checks
from tailproof.core.errors import FitWarning, InputError
from tailproof.core.types import Floats
from tailproof.estimators import inputs
from tailproof.estimators.eta.fit import EtaFit, Problem
from tailproof.estimators.eta.intervals import INTERVALS
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.notes import Notes
from tailproof.estimators.parallel import ROWS_WORTH_THREADS, map_threads

MOST_COLUMNS = 300
_NOTES_WARNED = 3


@dataclass(frozen=True, eq=False)
class TailDependenceMatrix:
    """Square arrays over `columns`. A pair that cannot be fitted has the status "failed", NaN, and a note."""

    columns: tuple[str, ...]
    eta: Floats
    low: Floats
    high: Floats
    m: Any
    n: Any
    status: Any
    level: float
    notes: tuple[str, ...]

    def to_frame(self) -> Any:
        """One row for each pair."""
        import pandas as pd

        first, second = pairs = np.triu_indices(len(self.columns), 1)
        values = {name: getattr(self, name)[pairs] for name in ("eta", "low", "high", "m", "n", "status")}
        return pd.DataFrame({"x": np.take(self.columns, first), "y": np.take(self.columns, second), **values})

    def plot(self, ax: Any = None) -> Any:
        """A heat map, with each estimate and its interval written in where they fit."""
        from tailproof.plots.estimates import eta_heat_map

        return eta_heat_map(self, ax)


def tail_dependence_matrix(
    data: Any,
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
    level: float = 0.95,
    interval: str = "rank",
    resamples: int = 400,
    block_length: int | str | None = None,
    rng: Any = 0,
) -> TailDependenceMatrix:
    """`tail_dependence` for all pairs of columns. With nan_policy="omit" each pair keeps its own complete rows.

    >>> import tailproof as tp
    >>> tail_dependence_matrix(tp.models.Logistic(0.5, 3).sample(1000, rng=0)).eta.shape
    (3, 3)
    """
    columns, names = inputs.split_table(data)
    if len(columns) > MOST_COLUMNS:
        raise InputError(f"{len(columns):,} columns make too many pairs; choose at most {MOST_COLUMNS}")
    choices = {"method": method, "alpha": alpha, "omega": omega, "margins": margins, "tail": tail, "ties": ties}
    if Settings.checked(**choices, rho=-1 if rho == "estimate" else rho).tail not in ("upper", "lower") or omega != 0.5:
        raise InputError("a matrix treats both columns of a pair alike; use tail upper or lower, and omega 0.5")
    checks.normal_quantile(level)
    checks.choice("interval", interval, INTERVALS)
    values, index = inputs.numeric_columns(columns, names, nan_policy), inputs.first_index(columns)
    seed = int(checks.generator(rng).integers(2**63)) if isinstance(rng, np.random.Generator) else rng

    def fit(pair: tuple[int, int]) -> Any:
        try:
            chosen = inputs.complete_rows([values[k] for k in pair], tuple(names[k] for k in pair), index)
            problem = Problem.prepare(chosen, **choices, rho=rho, rng=seed, quiet=True)
            result = EtaFit._solve(problem, m)
            band = result.confidence_interval(
                level, method=interval, resamples=resamples, block_length=block_length, rng=seed
            )
        except InputError as error:
            return (np.nan, np.nan, np.nan, 0, 0, "failed"), [str(error)], str(error)
        warned = problem.notes.warned
        return (result.eta, band.low, band.high, result.m, result.n, result.status), warned, None

    pairs = list(itertools.combinations(range(len(columns)), 2))
    fits = map_threads(fit, pairs, worthwhile=len(values[0]) >= ROWS_WORTH_THREADS)
    if all(refusal for *_, refusal in fits):
        raise InputError(fits[0][2])
    arrays = [np.full((len(columns),) * 2, own) for own in (1.0, 1.0, 1.0, 0, 0, np.array("diagonal", "U9"))]
    remarks = []
    for (i, j), (cells, warned, _) in zip(pairs, fits, strict=True):
        for array, cell in zip(arrays, cells, strict=True):
            array[i, j] = array[j, i] = cell
        remarks += [f"{names[i]} and {names[j]}: {note}" for note in warned]
    if remarks:
        more = f"; and {len(remarks) - _NOTES_WARNED} more in notes" if len(remarks) > _NOTES_WARNED else ""
        Notes().warn("; ".join(remarks[:_NOTES_WARNED]) + more, FitWarning)
    return TailDependenceMatrix(names, *arrays, float(level), tuple(remarks))  # type: ignore[call-arg, arg-type]
