"""Estimating rho from the tail of Z, after Fraga Alves et al. (2003)."""

import numpy as np

from tailproof.asymptotics.generated import thresholds as derived
from tailproof.core.errors import FallbackWarning
from tailproof.core.options import FIXED_RHO
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.eta.methods import log_moments
from tailproof.estimators.eta.tail import RankedPair

# Nearer 0 the variance of eta explodes; further out the correction no longer does anything.
_LOWEST, _HIGHEST = -10.0, -0.25


def estimate_rho(pair: RankedPair, notes: Notes) -> float:
    # The bias must dominate the noise, so nearly the whole sample is used.
    m = np.array([min(int(pair.n**0.995), pair.n - 1)])
    with np.errstate(all="ignore"):
        found = -abs(derived.rho_from_statistic(derived.rho_statistic(*log_moments(pair.excesses(m), 3)))[0])
    if not np.isfinite(found):
        notes.warn(f"rho could not be estimated, so it is set to {FIXED_RHO.default:g}", FallbackWarning)
        return FIXED_RHO.default
    rho = float(np.clip(found, _LOWEST, _HIGHEST))
    if rho != found:
        notes.warn(f"the estimate of rho, {found:.3g}, is too extreme to use, so it is set to {rho:g}", FallbackWarning)
    notes.warn(f"rho = {rho:.3g} was estimated, which is not robust: outliers can move it, and eta with it")
    return rho
