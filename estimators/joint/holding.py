"""Holding a model's chance of a region to the record's own count there.

Both rules rise with the chance and with the count, so a region within another is never the likelier one.
"""

from dataclasses import dataclass, replace

import numpy as np

from tailproof.asymptotics.generated.counts import cube_root_moments, factor_posterior
from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.asymptotics.sequences import DRAWS, even_normals, even_sequence
from tailproof.core.types import Floats, Values

_FAR_COUNT = 6  # standard errors


def carried_misfit(observed: float, expected: float, settings: JointSettings) -> Floats:
    """Draw the factor by which a model is off in a region, from its independent counts in the ring around it.

    A misfit there may have faded within the region, or grown to its square.
    """
    factor = factor_posterior(observed, expected, settings.region_error**-2)[0]
    return np.asarray(factor ** (2 * np.random.default_rng(104).permutation(even_sequence(DRAWS, 0))))


@dataclass(frozen=True, eq=False)
class RegionCount:
    """From `fewest` to `most` of `n` rows lie in a region, as far as ties tell. `inflation` of them count as one."""

    fewest: Values
    most: Values
    n: int
    inflation: float
    settings: JointSettings

    def estimate(self, chances: Values) -> Floats:
        """Leave the model's chance as it is unless the count rules it out, and else take the nearest that it allows."""
        from scipy import special

        surprise = self.settings.held_surprise
        fewest = np.divide(self.fewest, self.inflation)
        low = np.where(fewest > 0, special.gammaincinv(np.maximum(fewest, 1e-3), surprise), 0)
        high = special.gammainccinv(self.most / self.inflation + 1, surprise)
        return np.clip(chances, low * self.inflation / self.n, high * self.inflation / self.n)

    def allowed_counts(self, chance: float) -> tuple[int, int]:
        """Return the fewest and the most rows with which `estimate` would leave this chance as it is."""
        expected = chance * self.n
        reach = _FAR_COUNT * np.sqrt(self.inflation * (expected + self.inflation))
        counts = np.arange(max(np.floor(expected - reach), 0), expected + reach)
        allowed = counts[replace(self, fewest=counts, most=counts).estimate(chance) == chance]
        return int(allowed[0]), int(allowed[-1])

    def draws(self, chances: Floats) -> Floats:
        """Give each draw (last axis) a gamma factor for the model's error, from its posterior given the count."""
        clusters = self.n / self.inflation
        expected = clusters * chances
        fewest = self.fewest / self.inflation
        strength = self.settings.region_error**-2
        mean = factor_posterior(np.clip(expected, fewest, self.most / self.inflation), expected, strength)[0]
        centre, variance = cube_root_moments(factor_posterior(fewest, expected, strength)[1])
        root = np.maximum(centre + np.sqrt(variance) * even_normals(DRAWS, 102), np.finfo(np.float32).eps)
        return np.minimum(chances * mean * root**3, 1)
