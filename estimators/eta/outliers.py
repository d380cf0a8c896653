"""Whether outliers are moving an estimate."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from math import erfc, sqrt

import numpy as np

from tailproof.asymptotics.generated.epd import log_density
from tailproof.asymptotics.generated.laws import epd_gap_variance
from tailproof.asymptotics.methods import LIMITS
from tailproof.core.display import Result, TableColumns, View
from tailproof.core.errors import OutlierWarning
from tailproof.estimators.compiled import status
from tailproof.estimators.data.inputs import Columns
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.eta.methods import Estimates
from tailproof.estimators.eta.rank_effect import sum_variances
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.eta.tail import RankedPair

_OUTLIER_LEVEL = 0.01
_LEAST_ROBUST_ALPHA = 0.25
_ROBUST_ALPHA = 0.5
_ROWS_KEPT = 10
_ROWS_NAMED = 5


@dataclass(frozen=True, repr=False)
class OutlierCheck(Result):
    """The EPD fit at alpha = 0 against a robust one.

    Attributes
    ----------
    classical_eta, robust_eta, alpha : float
        The two estimates, and the robust one's alpha.
    p_value : float
        Of their difference.
    disagree : bool
        Whether that is under 1%.
    rows, weights : list
        The rows that the robust fit trusts least, and each one's h^alpha over the largest in the tail.
    """

    classical_eta: float
    robust_eta: float
    alpha: float
    p_value: float
    disagree: bool
    rows: list[Hashable]
    weights: list[float]
    _positions: list[int] = field(repr=False)  # among the complete rows

    def _headline(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("classical_eta", "robust_eta", "p_value", "disagree")}

    def _view(self) -> View:
        return View("The classical fit against a robust one", list(self._headline().items()), self._table())

    def _table(self) -> TableColumns:
        return {"row": self.rows, "weight": self.weights}

    def describe(self) -> str:
        return (
            f"the classical fit (eta = {self.classical_eta:.3f}) and the robust one (eta = {self.robust_eta:.3f}) "
            f"disagree by more than chance (p = {self.p_value:.2g}); the rows with the least weight are "
            + ", ".join(map(str, self.rows[:_ROWS_NAMED]))
        )


def _disagreement(pair: RankedPair, classical: Estimates, robust: Estimates, settings: Settings) -> float:
    """A Hausman test on log eta."""
    limits = LIMITS["epd"]
    eta = robust.eta
    alphas = (settings.alpha, 0.0)
    known, ranked = sum_variances(
        pair,
        robust.threshold,
        eta,
        lambda grids: np.subtract(*(limits.functional_influence(grids, eta, alpha, settings.rho) for alpha in alphas)),
    )
    variance = float((epd_gap_variance(eta, settings.alpha, settings.rho) / robust.terms * ranked / known)[0])
    return erfc(abs(np.log(robust.eta[0] / classical.eta[0])) / sqrt(2 * variance)) if variance > 0 else 1.0


def check_outliers(
    pair: RankedPair, fitted: Estimates, settings: Settings, columns: Columns, notes: Notes
) -> OutlierCheck | None:
    """None when either fit fails."""
    alpha = settings.alpha if settings.alpha >= _LEAST_ROBUST_ALPHA else _ROBUST_ALPHA
    robust_settings = replace(settings, method="epd", alpha=alpha)
    classical, robust = (
        fitted if wanted == settings else wanted.estimate(pair, fitted.m)
        for wanted in (replace(robust_settings, alpha=0.0), robust_settings)
    )
    if status.FAILED in (classical.status[0], robust.status[0]):
        return None
    rows = pair.tail_rows(robust.threshold[0])
    log_h = log_density(-np.log(pair.depth[rows]) - robust.threshold[0], robust.eta[0], robust.delta[0], settings.rho)
    least = np.argsort(log_h, kind="stable")[:_ROWS_KEPT]
    p_value = _disagreement(pair, classical, robust, robust_settings)
    weights = np.exp(alpha * (log_h[least] - log_h.max())).tolist()
    etas = float(classical.eta[0]), float(robust.eta[0])
    check = OutlierCheck(
        *etas, alpha, p_value, p_value < _OUTLIER_LEVEL, columns.row_labels(rows[least]), weights, rows[least].tolist()
    )
    if check.disagree:
        notes.warn(check.describe(), OutlierWarning)
    return check
