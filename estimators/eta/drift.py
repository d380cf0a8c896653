"""Whether an estimate is still drifting with m."""

from dataclasses import replace

import numpy as np

from tailproof.estimators.compiled import status
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.eta.intervals import rank_errors
from tailproof.estimators.eta.methods import Estimates, spec_of
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.eta.tail import RankedPair

_DEEPER = 3
_FEWEST_COMPARED = 30
_DRIFT_ERRORS = 3.0


def check_drift(pair: RankedPair, fitted: Estimates, settings: Settings, notes: Notes) -> None:
    """A rule can miss a path that is still drifting. Fits on nested thresholds differ by a known variance."""
    if fitted.status[0] != status.CONVERGED or fitted.m[0] // _DEEPER < _FEWEST_COMPARED:
        return
    deeper = settings.estimate(pair, fitted.m // _DEEPER)
    if deeper.status[0] != status.CONVERGED:
        return
    larger = replace(deeper, eta=np.maximum(deeper.eta, fitted.eta))
    error = rank_errors(pair, larger, settings) * np.sqrt(1 - 1 / _DEEPER)
    on_log_scale = spec_of(settings.method).scale_family
    gap = larger.eta * np.log(fitted.eta / deeper.eta) if on_log_scale else fitted.eta - deeper.eta
    if abs(gap[0]) > _DRIFT_ERRORS * error[0]:
        notes.warn(
            f"the estimate drifts with m, from {deeper.eta[0]:.3f} at m = {deeper.m[0]} to {fitted.eta[0]:.3f} at the "
            f"chosen m = {fitted.m[0]}; look at the path and choose m yourself"
        )
