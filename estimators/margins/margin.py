"""From one column's values to their chances and back, with draws that carry the uncertainty.

A chance is counted while enough rows are above. From there on it falls as a generalised Pareto law does, fitted
to the top m values.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailproof.asymptotics.generated import margins as derived
from tailproof.asymptotics.generated.counts import binomial_angle, share_at_angle
from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.types import Flags, Floats, Values
from tailproof.estimators.margins.pareto import SEARCH, largest_excesses, profile

_LIKELY = 12.0  # how far below its maximum the log likelihood is followed
_GRID_SIZE = 60
_NEAR_THE_END = -2.0  # on the grid


def _counted(count: Values, n: int, normals: Floats, inflation: float) -> Floats:
    """Draw the share of rows behind a count, on the angular scale, where it is nearly normal with the variance 1/n."""
    angle = binomial_angle((count + 0.25) / (n + 0.5))
    return share_at_angle(np.clip(angle + normals * np.sqrt(inflation / n), 0, binomial_angle(1.0)))


def _pareto_draws(
    excesses: Floats, normals: Floats, inflation: float, law_error: float
) -> tuple[Floats, Floats, Floats]:
    """Slopes, weighted by the profile likelihood; shapes, whose log is normal given the slope; and those shapes with
    doubt about the law itself.

    The first entry of each is at the medians.
    """
    size = len(excesses) / inflation
    grid = SEARCH
    for _ in range(3):
        likelihood = size * profile(excesses, grid)[2]
        (likely,) = np.nonzero(likelihood > likelihood.max() - _LIKELY)
        grid = np.linspace(grid[max(likely[0] - 1, 0)], grid[min(likely[-1] + 1, len(grid) - 1)], _GRID_SIZE)
    _, shapes, likelihood = profile(excesses, grid)
    # The grid crowds towards an upper end at the largest value. There the prior is made even in the end itself.
    weights = np.exp(size * (likelihood - likelihood.max())) / (1 + np.exp(_NEAR_THE_END - grid))
    cumulative = (weights.cumsum() - weights / 2) / weights.sum()
    by_slope, by_shape = np.pad(normals, ((0, 0), (1, 0)))
    shares = np.interp(by_slope, np.sort(by_slope), (np.arange(len(by_slope)) + 0.5) / len(by_slope))
    slopes = np.expm1(grid) / excesses.max()
    drawn = np.expm1(np.interp(shares, cumulative, grid)) / excesses.max()
    scales = np.exp(np.interp(drawn, slopes, np.log(shapes / slopes)))  # smooth where slope and shape pass 0
    shapes = drawn * scales
    return (
        drawn,
        shapes * np.exp(by_shape / np.sqrt(size)),
        shapes * np.exp(by_shape * np.hypot(size**-0.5, law_error)),
    )


def _survival(excess: float, slopes: Floats, shapes: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.where(slopes * excess > -1, np.exp(derived.log_survival(excess, slopes, shapes)), 0.0)


def checked_m(m: object, n: int) -> int:
    return checks.Range(5, n - 1, "[]").integer("margin_m", m)


def usual_m(n: int, settings: JointSettings, cluster_size: float = 1.0) -> int:
    return min(max(n // 5, 5), round(settings.margin_rows * np.sqrt(n * cluster_size)))


@dataclass(frozen=True, eq=False)
class ParetoTail:
    """The law beyond `start`, which `count` rows exceed. The first slope and shape are the estimate, then draws."""

    threshold: float
    start: float
    count: int
    slopes: Floats
    shapes: Floats
    shapes_of_exact_law: Floats  # drawn without doubt about the law

    def onwards(self, value: float) -> Floats:
        """Return the chance of exceeding this value, given that `start` is exceeded."""
        further = _survival(max(value, self.start) - self.threshold, self.slopes, self.shapes)
        return further / _survival(self.start - self.threshold, self.slopes, self.shapes)

    def value_at(self, onwards: Floats, which: slice) -> Floats:
        slopes = self.slopes[which]
        shapes = self.shapes[which]
        log_survival = np.log(onwards) + derived.log_survival(self.start - self.threshold, slopes, shapes)
        with np.errstate(over="ignore"):
            return self.threshold + derived.excess_at(log_survival, slopes, shapes)

    def means_beyond(self, values: Floats) -> Floats:
        """Return the mean beyond its own value for the estimate and each draw. A shape from 1 on makes it infinite."""
        with np.errstate(all="ignore"):
            means = values + derived.mean_excess(values - self.threshold, self.slopes, self.shapes)
        return np.where(self.shapes < 1, means, np.inf)


_ESTIMATE = slice(0, 1)
_DRAWN = slice(1, None)


@dataclass(frozen=True, eq=False)
class Margin:
    """One column's tail. `column` has that tail at the top, and `normals` three rows with an entry for each draw.

    `inflation` gives the variance of a count of so many top rows, over that for independent ones.
    `volatility_inflation` multiplies that in how often a value is reached, but not in the shape of the tail.
    """

    column: Floats
    name: str
    m: int
    normals: Floats
    inflation: Callable[[float], float]
    settings: JointSettings
    cluster_size: float = 1.0
    volatility_inflation: float = 1.0

    @property
    def n(self) -> int:
        return len(self.column)

    @property
    def _fewest_counted(self) -> int:
        return round(self.settings.counted_rows * self.cluster_size)

    @cached_property
    def capped_rows(self) -> int:
        """The rows at the top value, if so many that the column stops there. In a series one value may just last."""
        (at_top,) = np.nonzero(self.column == self.column.max())
        visits = len(at_top) if self.cluster_size == 1 else 1 + np.count_nonzero(np.diff(at_top) > 1)
        return len(at_top) if visits >= self.settings.cap_rows else 0

    @cached_property
    def falling(self) -> Floats:
        return np.sort(self.column)[::-1]

    @cached_property
    def _ranks(self) -> Floats:
        return np.arange(self.n, dtype=float)

    @cached_property
    def pareto(self) -> ParetoTail:
        threshold, excesses = largest_excesses(self.column, self.m, self.name)
        last_counted = excesses[-self._fewest_counted - 1] if len(excesses) > self._fewest_counted else 0.0
        count = int(np.count_nonzero(excesses > last_counted))
        shared = self.settings.slope_correlation
        by_slope = shared * self.normals[0] + np.sqrt(1 - shared**2) * self.normals[1]
        # The highest values set the shape, and they come in smaller clusters than the rest.
        normals = np.array([by_slope, self.normals[2]])
        slopes, exact, shapes = _pareto_draws(excesses, normals, self.inflation(count), self.settings.law_error)
        return ParetoTail(threshold, threshold + last_counted, count, slopes, shapes, exact)

    @property
    def has_law(self) -> bool:
        """Whether there is a tail to fit."""
        try:
            return not self.capped_rows and self.pareto.count > 0
        except InputError:
            return False

    def _count_inflation(self, count: float) -> float:
        return self.inflation(count) * self.volatility_inflation

    def _share_draws(self, count: int) -> Floats:
        return _counted(count, self.n, self.normals[0], self._count_inflation(count))

    def beyond_cap(self) -> str:
        return f"{self.name} stops at {self.capped_rows:,} equal values, so the data say nothing beyond them"

    def exceedance(self, value: float) -> tuple[float, Floats]:
        """Return the chance of exceeding this value, and draws of that chance."""
        above = int(np.count_nonzero(self.column > value))
        if self.capped_rows and not above:
            raise InputError(f"{self.beyond_cap()}; give a threshold short of that, or levels")
        if self.capped_rows or above >= min(self._fewest_counted, self.m):
            return above / self.n, self._share_draws(above)
        count = max(self.pareto.count, above)
        onwards = self.pareto.onwards(value)
        return count / self.n * float(onwards[0]), self._share_draws(count) * onwards[1:]

    def _is_counted(self, tails: Floats) -> bool:
        """Say whether the quantiles at these tail probabilities need no law, or can do without one."""
        rows = tails.min() * self.n
        return bool(self.capped_rows or rows > 2 * self.m or (rows >= self._fewest_counted and not self.has_law))

    def observed(self, tails: Floats) -> Floats:
        return np.interp(tails * self.n, self._ranks, self.falling)

    def quantile(self, tails: Floats) -> Floats:
        """Return the values that are exceeded with these chances."""
        if self._is_counted(tails):
            return self.observed(tails)
        onwards = np.minimum(tails * self.n / self.pareto.count, 1)
        return np.where(onwards < 1, self.pareto.value_at(onwards, _ESTIMATE), self.observed(tails))

    def _are_counted(self, tails: Floats) -> Flags:
        """Mark the tail probabilities whose quantiles are observed values."""
        return tails * self.n >= (0 if self._is_counted(tails) else self.pareto.count)

    def nearest_quantiles(self, tails: Floats) -> Floats:
        """Return the values whose chances, as `exceedance` gives them, are as near to these as whole rows allow."""
        nearest = self.falling[np.minimum(np.rint(tails * self.n).astype(np.intp), self.n - 1)]
        return np.where(self._are_counted(tails), nearest, self.quantile(tails))

    def nearest_chances(self, tails: Floats) -> Floats:
        """Return the chances of exceeding `nearest_quantiles`. At a cap they stay as they are."""
        above = self.n - self.falling[::-1].searchsorted(self.nearest_quantiles(tails), side="right")
        return np.where(self._are_counted(tails) & (above > 0), above / self.n, tails)

    def quantile_draws(self, tails: Floats) -> Floats:
        """Draw the values with these chances. The last axis of `tails` is that of the draws, or has one entry."""
        count = max(float(np.median(tails)) * self.n, min(self._fewest_counted, self.m))
        shares = _counted(tails * self.n, self.n, -self.normals[0], self._count_inflation(count))
        observed = self.observed(np.where(tails < 1, shares, 1))
        if self._is_counted(tails):
            return observed
        onwards = tails / np.maximum(self._share_draws(self.pareto.count), tails)
        return np.where(onwards < 1, self.pareto.value_at(onwards, _DRAWN), observed)

    def quantiles(self, tails: Floats) -> Floats:
        """Return the estimated quantile and then its draws along the last axis, where `tails` has as many, or one."""
        drawn = tails if tails.shape[-1] == 1 else tails[..., _DRAWN]
        return np.concatenate([self.quantile(tails[..., _ESTIMATE]), self.quantile_draws(drawn)], axis=-1)
