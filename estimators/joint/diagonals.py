"""Eta for more than two columns, from the diagonals of the library's members.

A candidate is a member with a power: its chance that all columns are beyond t, over t, is the pair's to that power.
The power is 1 for copies of a pair, and one less than the number of columns if they are independent.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from tailproof.asymptotics.generated import joint_tail as derived
from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.asymptotics.library import grid, tables
from tailproof.asymptotics.sequences import even_sequence
from tailproof.core.types import Floats, Integers
from tailproof.estimators.inference.curves import values_at
from tailproof.estimators.joint.counting import Counts
from tailproof.estimators.joint.likelihood import count_powers, poisson_factors, ring_errors, with_logs
from tailproof.estimators.joint.posterior import EtaValues

POWERS_EACH = 4  # candidates for each member: the greatest power, and others spread evenly below it


@lru_cache(maxsize=4)
def _candidates(columns: int) -> tuple[Integers, Floats]:
    """Return the member and the power of each candidate."""
    count = len(tables.facts())
    others = 1 + (columns - 2) * even_sequence((POWERS_EACH - 1) * count, 0)
    return np.tile(np.arange(count), POWERS_EACH), np.r_[np.full(count, columns - 1), others]


@lru_cache(maxsize=4)
def candidate_etas(columns: int) -> EtaValues:
    members, powers = _candidates(columns)
    return EtaValues(1 / derived.powered_exponent(1 / tables.facts()["eta"][members], powers))


def _log_diagonals(depths: Floats, columns: int, candidates: Integers | slice) -> Floats:
    """Return the log chance that all columns are beyond each depth (rows), under these candidates (columns)."""
    all_members, all_powers = _candidates(columns)
    members = all_members[candidates]
    past = np.maximum(depths - grid.DEPTHS[-1], 0)[:, None]
    of_pair = values_at(grid.DEPTHS, tables.log_diagonals()[:, members], depths[:, None])
    of_pair = np.minimum(of_pair - past / tables.facts()["eta"][members], -depths[:, None])
    return derived.powered_curve(depths[:, None], of_pair, all_powers[candidates])


class DiagonalLikelihood:
    """How well each candidate explains the rings of one sample's diagonal."""

    def __init__(self, samples: Sequence[Counts]) -> None:
        (self._counts,) = samples
        bands = self._counts.bands
        self._depths = -np.log([each.halving_edges for each in bands]).mean(axis=0)
        self._corners = np.exp(_log_diagonals(self._depths, len(bands), slice(None)))

    def of_cells(self, settings: JointSettings) -> float:
        """Return 0, since with more than two columns only the rings are weighed."""
        return 0.0

    def of_rings(self, settings: JointSettings, error: float) -> Floats:
        """Return the log likelihood of each candidate, with first axes for the one sample and the one orientation."""
        counts = self._counts
        observed = counts.in_all[counts.bands[0].halvings]
        rings = -np.diff(observed, append=0)[1:].astype(float)
        chances = -np.diff(self._corners, axis=0, append=0)[1:]
        dispersion = settings.many_dispersion * counts.inflation_at(observed[1:])
        errors = ring_errors(error, np.exp(-self._depths[1:]), settings)
        powers = count_powers(rings, dispersion, errors)
        return (poisson_factors(rings, powers, counts.n) @ with_logs(chances))[None, None]

    def mean_corners(self, weights: Floats) -> Floats:
        """Return the weighted mean of the candidates' chances in the corners of the diagonal."""
        return weights[:, 0] @ self._corners.T
