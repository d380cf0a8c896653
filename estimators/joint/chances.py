"""From the draws of a model to an estimate and to the draws behind an interval, within the Frechet bounds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.asymptotics.sequences import DRAWS, even_normals
from tailproof.core.types import Floats
from tailproof.estimators.joint.interface import Surface

LEAST_TAIL = 1e-30  # a smaller tail probability is evaluated as this one, and then bounded by itself

Bounds: TypeAlias = Callable[[Floats], tuple[Floats | float, Floats]]


@dataclass(frozen=True, eq=False)
class Chances:
    """`log_draws` takes depths as `arrange` orders them, and returns each draw's log chance along the last axis.

    `clusters` is how many independent rows the sample is worth. `bounds` gives the least and the greatest chance
    that any dependence allows.
    """

    log_draws: Callable[[Floats], Floats]
    arrange: Callable[[Floats], Floats]
    bounds: Bounds
    clusters: float
    settings: JointSettings

    def _unbounded(self, tails: Floats) -> Floats:
        return np.exp(self.log_draws(self.arrange(-np.log(np.maximum(tails, LEAST_TAIL)))))

    def estimate(self, tails: Floats) -> Floats:
        """Return the median of the draws. It keeps their order, so it never rises as a tail probability falls."""
        median = np.partition(self._unbounded(tails[..., None]), DRAWS // 2)[..., DRAWS // 2]
        return np.clip(median, *self.bounds(tails))

    def draws(self, tails: Floats) -> Floats:
        """Add to each draw a share of a count's own error, and the error of interpolating on a grid.

        Without the first, a fit that leans on a wrong member is surer than the count in the corner allows. It also
        lets an interval reach the upper bound, as nearly perfect dependence does and no member quite does.
        """
        chances = self._unbounded(tails)
        of_count = self.settings.count_error / np.sqrt(self.settings.count_rows + self.clusters * chances)
        errors = np.hypot(of_count, self.settings.grid_error)
        return np.clip(chances * np.exp(errors * even_normals(DRAWS, 0)), *self.bounds(tails))


def frechet_bounds(tails: Floats, at_least: int | None = None) -> tuple[Floats, Floats]:
    """Return the least and the greatest chance that so many columns, or all, are beyond these tail probabilities.

    They are those of Rueger (1978): Markov's inequality for the number beyond, without the commonest or the rarest.
    """
    needed = at_least or len(tails)
    falling = np.sort(tails, axis=0)[::-1]
    counts = np.arange(1.0, len(tails) + 1).reshape(-1, *(1,) * (tails.ndim - 1))
    of_rarest = falling[::-1].cumsum(axis=0)[-needed:]
    upper = np.minimum((of_rarest / counts[:needed]).min(axis=0), 1)
    of_commonest = falling[needed - 1 :].cumsum(axis=0) - (1 - falling[: needed - 1]).sum(axis=0)
    return np.clip((of_commonest / counts[: len(of_commonest)]).max(axis=0), 0, upper), upper


@dataclass(frozen=True, eq=False)
class Either:
    """The chance that at least one of two columns is extreme, from the chance that both are."""

    both: Surface

    def estimate(self, tails: Floats) -> Floats:
        return np.clip(tails.sum(axis=0) - self.both.estimate(tails), tails.max(axis=0), 1)

    def draws(self, tails: Floats) -> Floats:
        return np.clip(tails.sum(axis=0) - self.both.draws(tails), tails.max(axis=0), 1)
