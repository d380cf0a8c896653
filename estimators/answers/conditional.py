"""The law of one column, given that the other is extreme."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tailproof.core.types import Floats
from tailproof.estimators.joint.corner import Corner
from tailproof.estimators.joint.fitted import Fitted

_STEP = 0.6  # in depth
_DEEPEST_CHANCE = 1e-3  # that the grid reaches under any dependence, unless a smaller one is wanted


def depths_where(depths: Floats, logs: Floats, wanted: Floats | float) -> Floats:
    """Where each column of `logs`, which fall along `depths`, passes its wanted value; else the nearer end."""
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
        depths = np.r_[0, np.log(4 / 3), np.arange(np.log(2), deepest + _STEP, _STEP)]
        rows = []
        for depth in depths[1:]:
            tails = np.full(2, given_tail)
            tails[column] = np.exp(-depth)
            both = np.append(*Corner(fitted, tails).logs(tails))
            rows.append(np.minimum(both, np.log(tails.min())) - np.log(given_tail))
        logs = np.array([np.zeros_like(rows[0]), *rows])
        # Each depth has its own path through the counts, so neighbours can come out in the wrong order.
        falling = np.minimum.accumulate(logs) + np.maximum.accumulate(logs[::-1])[::-1]
        return cls(depths, falling / 2)

    def tails_at(self, chance: float) -> Floats:
        """The column's own tail probabilities that are exceeded with this chance."""
        return np.exp(-depths_where(self.depths, self.logs, np.log(chance)))

    def chances_at(self, depths: Floats) -> Floats:
        place = np.interp(depths, self.depths, np.arange(len(self.depths)))
        lower = np.minimum(place.astype(np.intp), len(self.depths) - 2)
        return np.exp(self.logs[lower] + (place - lower)[:, None] * (self.logs[lower + 1] - self.logs[lower]))
