"""Taking each recorded value as the interval of the values that round to it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from tailproof.core.types import Floats, Integers

_LARGEST_WHOLE = 2.0**52  # every greater float is a whole number
_OFF_THE_LATTICE = 0.05  # in steps; values that were stored in single precision miss it by a little
_STEP_DIGITS = 9  # that a rounded value keeps beyond its step, so that it equals the same value as it is typed
_EXACT_DECIMALS = 22  # a greater power of ten is no float


def _step_of(values: Floats, has_ties: bool) -> float:
    """Return the step of the lattice on which these falling, distinct values lie, or 0 if there is none."""
    gaps = -np.diff(values)
    if not len(gaps):
        return 0.0
    if np.abs(values).max() < _LARGEST_WHOLE and (values == values.round()).all():
        return float(np.gcd.reduce(gaps.astype(np.int64)))
    if not has_ties:
        return 0.0
    step = gaps[gaps < 1.5 * gaps.min()].mean()
    steps = np.rint(gaps / step)
    return float(gaps.sum() / steps.sum()) if np.abs(gaps / step - steps).max() < _OFF_THE_LATTICE else 0.0


@dataclass(frozen=True, eq=False)
class Rounded:
    """The distinct top `values` of a column in falling order, and how many rows `reach` each or a greater one.

    `step` is that of their lattice, such as 1 for whole numbers, or 0 if they lie on none.
    """

    values: Floats
    reach: Integers
    step: float

    @classmethod
    def of(cls, falling: Floats, rows: int) -> Self:
        """Take at least so many of a sorted column's top rows, in whole groups of ties, and the next group."""
        for _ in range(2):
            last = falling[min(rows, len(falling) - 1)]
            rows = len(falling) - int(falling[::-1].searchsorted(last))
        top = falling[:rows]
        reach = np.append(np.flatnonzero(np.diff(top)) + 1, rows)
        values = top[reach - 1]
        return cls(values, reach, _step_of(values, has_ties=len(values) < rows))

    @cached_property
    def sizes(self) -> Integers:
        """The number of rows at each value."""
        return np.diff(self.reach, prepend=0)

    @cached_property
    def half_widths(self) -> Floats:
        """How far each value's interval reaches: half a step, and for a tied one halfway to its nearest neighbour."""
        gaps = -np.diff(self.values)
        nearest = np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps))
        return np.where(self.sizes > 1, nearest, self.step) / 2

    def groups_for(self, rows: int) -> int:
        """Return the fewest groups that hold so many rows, but never the last, since a cut needs a value below it."""
        return min(int(self.reach.searchsorted(rows)) + 1, len(self.values) - 1)

    def groups_near(self, rows: int) -> int:
        """Return the number of groups whose rows are nearest to so many, by their ratio."""
        groups = self.groups_for(rows)
        return groups - int(groups > 1 and self.reach[groups - 2] * self.reach[groups - 1] > rows**2)

    def cut_below(self, groups: int) -> float:
        """Return the least unrounded value that only rows of the top so many groups can exceed."""
        return float(self.values[groups] + self.half_widths[groups])

    def outside_intervals(self, points: Floats) -> Floats:
        """Move each point that lies inside a value's interval to that interval's edge on its side."""
        below = np.searchsorted(-self.values, -points)
        lowest = np.append(self.values + self.half_widths, -np.inf)[below]
        highest = np.append(np.inf, self.values - self.half_widths)[below]
        return np.maximum(np.minimum(points, highest), lowest)

    def rows_above(self, points: Floats) -> Integers:
        return np.append(0, self.reach)[np.searchsorted(-self.values, -points)]

    def unrounded_threshold(self, value: float) -> float:
        """Return the unrounded value beyond which the recorded one exceeds this one."""
        if abs(value - self.values[0]) >= _LARGEST_WHOLE * self.step:  # so always, if there is no lattice
            return value
        steps = np.floor((value - self.values[0]) / self.step + _OFF_THE_LATTICE**2)
        return float(self.values[0] + (steps + 0.5) * self.step)

    def nearest(self, points: Floats) -> Floats:
        """Round these points to the lattice, if there is one."""
        if not self.step:
            return points
        on_lattice = self.values[0] + self.step * np.rint((points - self.values[0]) / self.step)
        decimals = _STEP_DIGITS - int(np.log10(self.step))
        return on_lattice.round(decimals) if abs(decimals) < _EXACT_DECIMALS else on_lattice

    def spread(self, groups: int) -> Floats:
        """Return the rows of the top so many groups in falling order, with tied ones spread over their interval."""
        sizes = self.sizes[:groups]
        group = np.arange(groups).repeat(sizes)
        from_the_bottom = (self.reach[group] - np.arange(len(group)) - 0.5) / sizes[group]
        return self.values[group] + self.half_widths[group] * (2 * from_the_bottom - 1)
