"""What the weights of the library's members say of eta."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailproof.core.types import Floats, Integers


@dataclass(frozen=True, eq=False)
class EtaValues:
    """The eta of each candidate, and the order in which they rise."""

    values: Floats

    @cached_property
    def order(self) -> Integers:
        return np.argsort(self.values, kind="stable")

    @cached_property
    def rising(self) -> Floats:
        return self.values[self.order]


@dataclass(frozen=True, eq=False)
class Posterior:
    """The law of eta once the counts are seen. `weights` has an entry for each candidate, and they add up to 1."""

    weights: Floats
    etas: EtaValues
    spacing: float  # somewhat over half of the widest step in eta between neighbours in a family of the library

    @cached_property
    def _cumulative(self) -> Floats:
        return self.weights[self.etas.order].cumsum()

    @cached_property
    def eta(self) -> float:
        """The posterior mean of eta."""
        return min(float(self.weights @ self.etas.values), 1.0)

    @property
    def eta_deviation(self) -> float:
        return float(np.sqrt(self.weights @ (self.etas.values - self.eta) ** 2))

    @cached_property
    def persistence(self) -> float:
        """The weight of eta = 1."""
        return max(1 - float(self._cumulative[self.etas.rising.searchsorted(1) - 1]), 0.0)

    def drawn_etas(self, count: int) -> Floats:
        """Return so many equally likely values of eta, in rising order."""
        return self.etas.rising[self._cumulative[:-1].searchsorted((np.arange(count) + 0.5) / count)]

    def eta_bounds(self, level: float) -> tuple[float, float]:
        """Return an interval with equal tails, widened by the members' spacing, that never leaves out the mean."""
        places = self._cumulative[:-1].searchsorted([(1 - level) / 2, (1 + level) / 2])
        low, high = self.etas.rising[places].tolist()
        return min(max(low - self.spacing, low / 2), self.eta), max(min(high + self.spacing, 1.0), self.eta)
