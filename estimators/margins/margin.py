"""From one column's values to their chances and back, with draws that carry the uncertainty.

A chance is counted while enough rows are above. From there on it falls as the average over spliced laws does, which
are weighed by the top m values. docs/one-column.md gives the equations.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tailproof.asymptotics.generated.counts import binomial_angle, share_at_angle
from tailproof.asymptotics.joint_settings import SETTINGS, JointSettings
from tailproof.asymptotics.sequences import DRAWS, even_normals
from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.types import Flags, Floats, Values
from tailproof.estimators.margins.averaging import Average
from tailproof.estimators.margins.clustering import Clustering
from tailproof.estimators.margins.interface import Estimate
from tailproof.estimators.margins.intervals import Intervals
from tailproof.estimators.margins.profile import ProfileFit
from tailproof.estimators.margins.rounding import Rounded
from tailproof.estimators.margins.tail import FittedTail

_FEWEST_DISTINCT = 3
_CLEAR_PILE = 3  # Poisson standard errors
_USABLE_SIZES = (1e-120, 1e120)
_EFFECTS_DIMENSION = 10_000  # of the sequence of draws, beyond those of any column's tail


def _counted(count: Values, n: int, normals: Floats, inflation: float) -> Floats:
    """Draw the share of rows behind a count, on the angular scale, where it is nearly normal with the variance 1/n."""
    angle = binomial_angle((count + 0.25) / (n + 0.5))
    return share_at_angle(np.clip(angle + normals * np.sqrt(inflation / n), 0, binomial_angle(1.0)))


def margin_normals(correlation: Values = 0.0, place: int = 0) -> Floats:
    """Return standard normals for each draw. Those of each later column correlate with the first's.

    The rows are for the count, the law, its error, and the effects of any covariates.
    """
    dimensions = ((2 + 3 * j, 3 + 3 * j, 4 + 3 * j, _EFFECTS_DIMENSION + j) for j in (0, place))
    first, own = (np.array([even_normals(DRAWS, dimension) for dimension in each]) for each in dimensions)
    return correlation * first + np.sqrt(1 - correlation**2) * own if place else first


def require_usable(reach: float, name: str) -> None:
    """Refuse a tail whose values span so little, or so much, that their powers would leave the range of floats."""
    if not _USABLE_SIZES[0] < reach < _USABLE_SIZES[1]:
        raise InputError(f"{name} varies by {reach:.1g} in its tail, too far from 1 to fit; change its units")


def checked_m(m: object, n: int) -> int:
    return checks.Range(5, n - 1, "[]").integer("margin_m", m)


def usual_m(n: int, settings: JointSettings, cluster_size: float = 1.0) -> int:
    return min(max(int(settings.margin_share * n), 5), round(settings.margin_rows * np.sqrt(n * cluster_size)))


@dataclass(frozen=True, eq=False)
class Margin:
    """One column's tail. `column` has that tail at the top, and `normals` are as `margin_normals` gives them."""

    column: Floats
    name: str
    m: int
    normals: Floats = field(default_factory=margin_normals)
    clustering: Clustering = field(default_factory=Clustering)
    settings: JointSettings = SETTINGS

    @property
    def n(self) -> int:
        return len(self.column)

    @property
    def _fewest_counted(self) -> int:
        return min(round(self.settings.counted_rows * self.clustering.size), self.m)

    @cached_property
    def falling(self) -> Floats:
        return np.sort(self.column)[::-1]

    @cached_property
    def rounded(self) -> Rounded:
        """The top values as intervals. It reaches further down if the top m have too few distinct values."""
        rounded = Rounded.of(self.falling, self.m)
        while len(rounded.values) <= _FEWEST_DISTINCT and rounded.reach[-1] < self.n:
            rounded = Rounded.of(self.falling, int(rounded.reach[-1]))
        return rounded

    @cached_property
    def capped_rows(self) -> int:
        """The rows at the top value, if they pile up there: rounding alone leaves about as many at the next, or more.

        In a series one value may just last, so its separate visits are counted.
        """
        at_top, at_next = self.rounded.sizes[:2].tolist()
        if at_top <= at_next + _CLEAR_PILE * np.sqrt(at_next) or at_top < self.settings.cap_rows:
            return 0
        rows = np.flatnonzero(self.column == self.falling[0])
        visits = at_top if self.clustering.size == 1 else 1 + np.count_nonzero(np.diff(rows) > 1)
        return at_top if visits >= self.settings.cap_rows else 0

    @property
    def ceiling(self) -> float:
        """The value that no level passes: 0 if the column never does, as in the lower tail of flows or prices."""
        return 0.0 if self.falling[0] <= 0 else np.inf

    @cached_property
    def groups(self) -> int:
        """The number of distinct values that the laws are fitted to."""
        rounded = self.rounded
        if len(rounded.values) <= _FEWEST_DISTINCT:
            raise InputError(
                f"{self.name} has too few distinct large values to fit its tail; "
                "give unrounded values, or ask for a probability at levels"
            )
        groups = max(rounded.groups_near(self.m), _FEWEST_DISTINCT)
        require_usable(rounded.values[0] - rounded.values[groups], self.name)
        return groups

    @cached_property
    def shape_inflation(self) -> float:
        """The inflation of the highest values, which set the shape, and come in smaller clusters than the rest."""
        return self.clustering.inflation(self._fewest_counted)

    @cached_property
    def average(self) -> Average:
        intervals = Intervals.of(self.rounded, self.groups)
        knee = max(float(np.log(self.n / intervals.above[0])), 1.0)
        values = self.rounded.cut_below(self.groups) + intervals.unit * intervals.edges[:-1]
        lowest = self.falling[self._fewest_counted]
        inflations = self.clustering.inflations_above(self.column, values, lowest, self.shape_inflation)
        return Average(intervals, knee, inflations, self.settings)

    @cached_property
    def pareto(self) -> ProfileFit:
        """The one generalised Pareto law that fits the same values best, whose shape sums up the tail."""
        excesses = self.rounded.spread(self.groups) - self.rounded.cut_below(self.groups)
        return ProfileFit(excesses, inflation=self.shape_inflation)

    @property
    def shape(self) -> Estimate:
        return self.pareto.shape

    @property
    def scale(self) -> float:
        return self.pareto.scale

    @property
    def threshold(self) -> float:
        return self.tail.threshold

    @property
    def fitted_rows(self) -> int:
        return self.tail.m

    @property
    def separate_extremes(self) -> float:
        """How many independent values the fitted rows are worth."""
        return self.fitted_rows / self.clustering.size

    def opposite(self) -> "Margin":
        """Return the tail at the column's other end."""
        return Margin(-self.column, self.name, self.m, self.normals, self.clustering, self.settings)

    @cached_property
    def tail(self) -> FittedTail:
        """The drawn laws, dealt out so that a heavier one goes with a greater normal, and so with a greater count."""
        threshold = self.rounded.cut_below(self.groups)
        counted = min(self.rounded.groups_for(self._fewest_counted), self.groups)
        start = self.rounded.cut_below(counted)
        count = int(self.rounded.reach[counted - 1])
        by_count, own = self.normals[:2]
        laws = self.average.draw(len(own))
        heaviness = laws.excess_at(laws.depth_of(start - threshold) + np.log(count + 1))
        shared = self.settings.slope_correlation
        places = np.argsort(np.argsort(shared * by_count + np.sqrt(1 - shared**2) * own))
        dealt = laws.take(np.argsort(heaviness)[places])
        m = int(self.rounded.reach[self.groups - 1])
        return FittedTail(threshold, m, start, count, dealt, self.settings.handover_depth)

    @cached_property
    def _errors(self) -> Floats:
        """The factor by which each law's onward depths are off. A record that lacks the wild spells is off by more."""
        of_spells = self.clustering.count_inflation(self._fewest_counted) / self.shape_inflation
        return np.exp(-self.settings.law_error * of_spells * self.normals[2])

    @property
    def has_law(self) -> bool:
        """Whether there is a tail to fit."""
        try:
            return not self.capped_rows and self.groups > 0
        except InputError:
            return False

    def _share_draws(self, count: int) -> Floats:
        return _counted(count, self.n, self.normals[0], self.clustering.count_inflation(count))

    def beyond_cap(self) -> str:
        return f"{self.name} stops at {self.capped_rows:,} equal values, so the data say nothing beyond them"

    def require_short_of_cap(self, tail: float) -> None:
        """Refuse a tail probability that lies among the rows at a cap."""
        if self.capped_rows > tail * self.n:
            raise InputError(f"{self.beyond_cap()}; give a level below {1 - self.capped_rows / self.n:.6g}")

    def _rows_above(self, values: Values) -> Floats:
        return self.n - self.falling[::-1].searchsorted(values, side="right").astype(float)

    def _counted_rows(self, value: float) -> int | None:
        """Return the rows above this value, or None if they are so few that its chance comes from the laws."""
        above = int(self._rows_above(value))
        if self.capped_rows and not above:
            raise InputError(f"{self.beyond_cap()}; give a threshold short of that, or levels")
        if self.capped_rows or above > self.m or (above >= self._fewest_counted and not self.has_law):
            return above
        return above if self.rounded.unrounded_threshold(value) <= self.tail.start else None

    def chance(self, value: float) -> float:
        """Return the chance that a recorded value exceeds this one."""
        if (above := self._counted_rows(value)) is not None:
            return above / self.n
        onwards = self.tail.onward_depth(self.rounded.unrounded_threshold(value))
        return self.tail.count / self.n * float(np.exp(-onwards))

    def chance_draws(self, value: float) -> Floats:
        if (above := self._counted_rows(value)) is not None:
            return self._share_draws(above)
        onwards = self._errors * self.tail.onward_depth_draws(self.rounded.unrounded_threshold(value))
        return self._share_draws(self.tail.count) * np.exp(-onwards)

    def _is_counted(self, tails: Floats) -> bool:
        """Say whether the quantiles at these tail probabilities need no law, or can do without one."""
        rows = tails.min() * self.n
        return bool(self.capped_rows or rows > 2 * self.m or (rows >= self._fewest_counted and not self.has_law))

    def observed(self, tails: Floats) -> Floats:
        """Return the sample's own quantiles, with the ties of a rounded column spread over their step."""
        rows = np.minimum(tails * self.n, self.n - 1)
        whole = rows.astype(np.intp)
        values = self.falling[whole]
        if self.capped_rows or not self.rounded.step:
            return values + (rows - whole) * (self.falling[np.minimum(whole + 1, self.n - 1)] - values)
        above = self._rows_above(values)
        tied = self.n - self.falling[::-1].searchsorted(values) - above
        spread = values + self.rounded.step * (0.5 - (rows - above) / tied)
        return np.clip(spread, self.falling[-1], self.ceiling)

    def quantile(self, tails: Floats) -> Floats:
        """Return the values that are exceeded with these chances."""
        if self._is_counted(tails):
            return self.observed(tails)
        onwards = np.log(self.tail.count / self.n / tails)
        return np.where(onwards > 0, np.minimum(self.tail.value_at(onwards), self.ceiling), self.observed(tails))

    def _are_counted(self, tails: Floats) -> Flags:
        """Mark the tail probabilities whose quantiles are observed values."""
        return tails * self.n >= (0 if self._is_counted(tails) else self.tail.count)

    def nearest_quantiles(self, tails: Floats) -> Floats:
        """Return the values whose chances are as near to these as whole rows allow."""
        nearest = self.falling[np.minimum(np.rint(tails * self.n).astype(np.intp), self.n - 1)]
        return np.where(self._are_counted(tails), nearest, self.quantile(tails))

    @property
    def lattice(self) -> Rounded:
        """The top values as they were recorded, which show how they are rounded."""
        return self.rounded

    def as_recorded(self, tails: Floats, is_smooth: bool = False) -> Floats:
        """Turn uniform tail probabilities into values that pass each threshold with its `chance`.

        With `is_smooth`, the counted values of a column that is not rounded are interpolated, so that none repeats.
        """
        if is_smooth and not self.lattice.step:
            values = self.observed(tails)
        else:
            values = self.falling[np.minimum((tails * self.n).astype(np.intp), self.n - 1)]
        if (from_law := ~self._are_counted(tails)).any():
            values[from_law] = self.lattice.nearest(self.quantile(tails[from_law]))
        return values

    def recorded_quantile(self, tail: float) -> float:
        """Return the nearest of those values, or the sample's own if there is no law to go beyond it."""
        if self.has_law:
            return float(self.nearest_quantiles(np.array([tail]))[0])
        return float(self.falling[round(tail * self.n)])

    def nearest_chances(self, tails: Floats) -> Floats:
        """Return the chances of exceeding `nearest_quantiles`. At a cap they stay as they are."""
        above = self._rows_above(self.nearest_quantiles(tails))
        return np.where(self._are_counted(tails) & (above > 0), above / self.n, tails)

    def _onward_draws(self, tails: Floats) -> Floats:
        """Draw how much deeper than the start these tail probabilities are under each law, or 0."""
        return np.log(np.maximum(self._share_draws(self.tail.count) / tails, 1)) / self._errors

    def quantile_draws(self, tails: Floats) -> Floats:
        """Draw the values with these chances. The last axis of `tails` is that of the draws, or has one entry."""
        count = max(float(np.median(tails)) * self.n, self._fewest_counted)
        shares = _counted(tails * self.n, self.n, -self.normals[0], self.clustering.count_inflation(count))
        observed = self.observed(np.where(tails < 1, shares, 1))
        if self._is_counted(tails):
            return observed
        onwards = self._onward_draws(tails)
        return np.where(onwards > 0, np.minimum(self.tail.value_draws(onwards), self.ceiling), observed)

    def quantiles(self, tails: Floats) -> Floats:
        """Return the estimated quantile and then its draws along the last axis, where `tails` has as many, or one."""
        drawn = tails if tails.shape[-1] == 1 else tails[..., 1:]
        return np.concatenate([self.quantile(tails[..., :1]), self.quantile_draws(drawn)], axis=-1)

    def means_beyond(self, tail: float) -> Floats:
        """Return the estimated mean of the values beyond this far quantile, and then its draws."""
        tails = np.array([tail])
        onwards = self._onward_draws(tails)
        draws = self.tail.mean_draws(onwards)
        further = np.median(draws - self.tail.value_draws(onwards))
        return np.minimum(np.append(self.quantile(tails) + further, draws), self.ceiling)
