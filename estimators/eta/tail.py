"""The variable whose tail index is eta, and its excesses over thresholds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailproof.core.options import MARGINS, OMEGA, Margins
from tailproof.core.types import Floats, Integers
from tailproof.estimators.data.ranks import TIE_TOLERANCE


def position(probability: Floats, margins: Margins) -> Floats:
    """The reciprocal of the unit Pareto or Frechet quantile at this survival probability."""
    return probability if margins == "pareto" else -np.log1p(-probability)


def omega_through(first: float, second: float) -> float:
    """The ray through two tail probabilities, kept off the axes."""
    return float(np.clip(second / (first + second), 1e-12, 1 - 1e-12))


@dataclass(frozen=True, eq=False)
class Excesses:
    """log Z in descending order, and the thresholds m at which to fit it."""

    log_z: Floats
    m: Integers

    @cached_property
    def threshold(self) -> Floats:
        return self.log_z[self.m]

    @cached_property
    def exceedances(self) -> Integers:
        """How many values are strictly above each threshold."""
        return np.searchsorted(-self.log_z, -self.threshold - TIE_TOLERANCE)

    def at(self, chosen: Integers) -> "Excesses":
        return Excesses(self.log_z[: self.m[chosen].max() + 1], self.m[chosen])


@dataclass(frozen=True, eq=False)
class RankedPair:
    """Z = min(X, Y omega / (1 - omega)) on unit Pareto or Frechet margins, from descending ranks."""

    ranks: tuple[Floats, ...]
    omega: float = OMEGA.default
    margins: Margins = MARGINS.default

    @property
    def n(self) -> int:
        return len(self.ranks[0])

    @property
    def scales(self) -> tuple[float, float]:
        return 1.0, self.omega / (1 - self.omega)

    @cached_property
    def positions(self) -> list[Floats]:
        """1 / X and 1 / (scaled Y): small is extreme."""
        pairs = zip(self.ranks, self.scales, strict=True)
        return [position(ranks / (self.n + 1), self.margins) / scale for ranks, scale in pairs]

    @cached_property
    def depth(self) -> Floats:
        """1 / Z for every row."""
        return np.maximum(*self.positions)

    @cached_property
    def _sorted_depth(self) -> Floats:
        return np.sort(self.depth)

    def excesses(self, m: Integers) -> Excesses:
        return Excesses(-np.log(self._sorted_depth[: m.max() + 1]), m)

    def tail_rows(self, threshold: float) -> Integers:
        """The rows strictly above a threshold for log Z."""
        return np.flatnonzero(self.depth < np.exp(-threshold - TIE_TOLERANCE))

    def log_margins(self, threshold: float) -> list[Floats]:
        """log X and log scaled Y, of the rows where either is above a threshold for log Z."""
        near = np.flatnonzero(np.minimum(*self.positions) < np.exp(-threshold))
        return [-np.log(positions[near]) for positions in self.positions]
