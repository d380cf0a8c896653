"""The laws that a column's tail is averaged over: a slowly converging law, until a second population takes over.

The depth of an excess over the threshold is minus the log of the chance of passing it, given the threshold.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np

from tailproof.asymptotics.generated import margins as derived
from tailproof.core.types import Floats, Integers, Values

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


@dataclass(frozen=True, eq=False)
class SplicedLaws:
    """Each array has an entry for each law. The first part is `derived.box_cox_excess` times `scale`, to `first_depth`.

    Beyond `break_excess` comes a generalised Pareto law with `second_scale` and `second_shape`. That takes over what
    is left of the first, and the rows of a population that lies wholly beyond, which has the odds `extra`.
    """

    scale: Floats
    shape: Floats
    power: Floats
    knee: Floats
    first_depth: Floats
    break_excess: Floats
    extra: Floats
    second_scale: Floats
    second_shape: Floats

    def take(self, laws: Integers) -> Self:
        return type(self)(*(getattr(self, each.name)[laws] for each in fields(self)))

    def _first_excess(self, own_depths: Floats) -> Floats:
        return self.scale * derived.box_cox_excess(own_depths, self.shape, self.power, self.knee)

    @cached_property
    def _break_depth(self) -> Floats:
        return derived.depth_with_extra(self.first_depth, self.extra)

    @property
    def _second(self) -> tuple[Floats, Floats]:
        """The slope and the shape of the generalised Pareto part."""
        return self.second_shape / self.second_scale, self.second_shape

    def excess_at(self, depths: Floats) -> Floats:
        """Return the excess at these depths, which have the laws along their last axis."""
        with np.errstate(all="ignore"):
            first = self._first_excess(np.fmin(derived.depth_without_extra(depths, self.extra), self.first_depth))
            second = self.break_excess + derived.excess_at(self._break_depth - depths, *self._second)
        return np.where(depths < self._break_depth, first, second)

    def depth_of(self, excess: Values) -> Floats:
        """Return the depth of this excess under each law, which is infinite beyond an upper end."""
        with np.errstate(all="ignore"):
            own = np.fmin(
                derived.box_cox_depth(excess / self.scale, self.shape, self.power, self.knee), self.first_depth
            )
            second = self._break_depth - derived.log_survival(excess - self.break_excess, *self._second)
            depths = np.where(excess < self.break_excess, derived.depth_with_extra(own, self.extra), second)
        return np.where(np.isnan(depths), np.inf, depths)

    def mean_beyond(self, depths: Floats) -> Floats:
        """Return each law's mean excess over the threshold, among the values beyond its own of these depths."""
        length = np.maximum(self._break_depth - depths, 0)
        onwards = length * (_NODES[:, None] + 1) / 2
        first = length / 2 * (_WEIGHTS @ (self.excess_at(depths + onwards) * np.exp(-onwards)))
        entry = self.excess_at(np.maximum(depths, self._break_depth))
        with np.errstate(all="ignore"):
            further = derived.mean_excess(entry - self.break_excess, *self._second)
        return np.where(self.second_shape < 1, first + np.exp(-length) * (entry + further), np.inf)
