"""From a column's normal scores to its values, over its whole range and beyond the record at both ends."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailproof.core.types import Floats
from tailproof.estimators.inference.scores import tails_of
from tailproof.estimators.margins.margin import Margin

REACH = 9.0  # the greatest score, whose tail probability is 1e-19
_KNOT_STEP = 0.1
_KNOTS = np.arange(-REACH, REACH + _KNOT_STEP / 2, _KNOT_STEP)  # the scores at which the draws are tabulated
_LARGEST = 1e150


@dataclass(frozen=True, eq=False)
class ValueScale:
    """Scores and values have the chosen tail at the top. The other end has its own law, if it has a tail at all."""

    margin: Margin

    @cached_property
    def _opposite(self) -> Margin | None:
        opposite = self.margin.opposite()
        return opposite if opposite.has_law else None

    @cached_property
    def _recorded(self) -> Floats:
        return np.unique(self.margin.column)

    def estimate(self, scores: Floats, is_smooth: bool = False) -> Floats:
        """Return values that pass each threshold with the margin's chance.

        Where that is counted they are the recorded ones, or with `is_smooth` lie between those unless they are rounded.
        """
        scores = scores.clip(-REACH, REACH)
        tails = tails_of(scores)
        values = self.margin.as_recorded(tails, is_smooth)
        if (opposite := self._opposite) is not None:
            is_low = (tails > max(1 - opposite.tail.count / opposite.n, 0.5)).nonzero()
            if len(is_low[0]):
                values[is_low] = -opposite.as_recorded(tails_of(-scores[is_low]), is_smooth)
        return values

    @cached_property
    def _drawn(self) -> Floats:
        """Each draw's value (columns) at `_KNOTS`."""
        table = self.margin.quantile_draws(tails_of(_KNOTS)[:, None])
        if (opposite := self._opposite) is not None:
            low_tails = tails_of(-_KNOTS)
            is_low = low_tails < min(2 * opposite.tail.count / opposite.n, 0.5)
            table[is_low] = -opposite.quantile_draws(low_tails[is_low, None])
        return table.clip(-_LARGEST, _LARGEST)

    def _rounded(self, values: Floats) -> Floats:
        """Take the nearest value that a rounded column has, or at its top the nearest on its lattice."""
        lattice = self.margin.lattice
        if not lattice.step:
            return values
        nearest = self._recorded[((self._recorded[1:] + self._recorded[:-1]) / 2).searchsorted(values)]
        is_inside = (self._recorded[0] <= values) & (values < lattice.values[-1])
        return np.where(is_inside, nearest, lattice.nearest(values))

    def draws(self, scores: Floats) -> Floats:
        """Return the values of these scores under each draw (last axis)."""
        table = self._drawn
        places = (scores.clip(-REACH, REACH) + REACH) / _KNOT_STEP
        lower = np.minimum(places.astype(np.intp), len(table) - 2)
        flat = lower * table.shape[1] + np.arange(table.shape[1])
        below = table.take(flat)
        return self._rounded(below + (places - lower) * (table.take(flat + table.shape[1]) - below))
