"""One of the papers' estimators of eta, for every pair of a table's columns."""

from collections.abc import Callable

from tailproof.core.errors import InputError
from tailproof.core.options import Threshold
from tailproof.estimators.answers.matrix import Cell, TailDependenceMatrix, assembled
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.pairs import RankedPairs
from tailproof.estimators.data.parallel import ROWS_WORTH_THREADS, map_threads
from tailproof.estimators.eta.fit import fit_eta
from tailproof.estimators.eta.problem import Problem
from tailproof.estimators.eta.results import TailDependence
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.inference.intervals import ConfidenceInterval


def fit_matrix(
    pairs: RankedPairs,
    settings: Settings,
    m: Threshold,
    level: float,
    interval_of: Callable[[TailDependence], ConfidenceInterval[float]],
    advance: Callable[[int], None],
) -> TailDependenceMatrix:
    def fit(place: tuple[int, int]) -> Cell:
        try:
            problem = Problem.prepare(pairs.sample(*place), settings, quiet=True)
            result = fit_eta(problem, m, lambda _: None)
            low, high = interval_of(result)
        except InputError as error:
            return Cell(warned=(str(error),))
        finally:
            advance(1)
        return Cell(result.eta, low, high, result.m, result.n, result.status, warned=tuple(problem.notes.warned))

    cells = map_threads(fit, pairs.places, worthwhile=pairs.rows >= ROWS_WORTH_THREADS)
    method = getattr(settings.method, "name", str(settings.method))
    return assembled(pairs.names, dict(zip(pairs.places, cells, strict=True)), method, level, Notes())
