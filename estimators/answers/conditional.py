"""The law of one column, given that the other is extreme."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tailproof.core.types import Floats
from tailproof.estimators.answers.fitted import Fitted

_STEP = 0.1  # in depth
_DEEPEST_CHANCE = 1e-3  # that the grid reaches under any dependence, unless a smaller one is wanted


def _depths_where(depths: Floats, logs: Floats, wanted: Floats | float) -> Floats:
    """Find where each column of `logs`, which fall along `depths`, passes the wanted value; else the nearer end."""
    after = np.clip(np.count_nonzero(logs > wanted, axis=0), 1, len(depths) - 1)
    columns = np.arange(logs.shape[1])
    above = logs[after - 1, columns]
    share = np.clip((above - wanted) / np.maximum(above - logs[after, columns], 1e-300), 0, 1)
    return depths[after - 1] + share * (depths[after] - depths[after - 1])


@dataclass(frozen=True, eq=False)
class ConditionalLaw:
    """The log chance that the column's own tail probability is below exp(-depth), with a row for each depth.

    The first column of `logs` is the estimate, and the others are draws. The first depth is 0.
    """

    depths: Floats
    logs: Floats

    @classmethod
    def of(cls, fitted: Fitted, column: int, given_tail: float, least_chance: float = 1.0) -> Self:
        deepest = -np.log(given_tail * min(least_chance, _DEEPEST_CHANCE))
        depths = np.arange(0, deepest + _STEP, _STEP)
        tails = np.full((2, len(depths)), given_tail)
        tails[column] = np.exp(-depths)
        surface = fitted.dependence.chances()
        chances = np.column_stack([surface.estimate(tails), surface.draws(tails[..., None])])
        return cls(depths, np.log(np.maximum(chances / given_tail, np.finfo(float).tiny)))

    def tails_at(self, chance: float) -> Floats:
        """Return the column's own tail probabilities that are exceeded with this chance."""
        return np.exp(-_depths_where(self.depths, self.logs, np.log(chance)))

    def chances_at(self, depths: Floats) -> Floats:
        place = np.interp(depths, self.depths, np.arange(len(self.depths)))
        lower = np.minimum(place.astype(np.intp), len(self.depths) - 2)
        return np.exp(self.logs[lower] + (place - lower)[:, None] * (self.logs[lower + 1] - self.logs[lower]))
