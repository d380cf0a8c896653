"""Weighing spliced laws by a column's top values, and drawing from them.

A break may lie at any edge of the intervals, or beyond the record. Given that edge, the laws below and above it are
weighed apart, so this averages over thresholds too, as Northrop, Attalides and Jonathan (2017) do. A law's scale has a
flat prior on its log. It is drawn where the data put it, and weighted back, as in importance sampling.
"""

from dataclasses import dataclass
from functools import cached_property
from math import lgamma

import numpy as np

from tailproof.asymptotics.generated import margins as derived
from tailproof.asymptotics.generated.counts import count_information, cube_root_moments
from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.asymptotics.sequences import even_normals, even_sequence
from tailproof.core.types import Floats, Integers, Singles, Values
from tailproof.estimators.margins.intervals import Intervals
from tailproof.estimators.margins.prior import HORIZON, FirstLaws, first_prior, jump_densities, off_zero, unseen_break
from tailproof.estimators.margins.spliced import SplicedLaws

_SECOND_LAWS = 128  # for each break
_DEEPEST = 60.0  # stands for the infinite depth beyond an upper end
_SHARP_END = -0.35  # below this shape the greatest value tells more of the scale than the counts do
_ANCHOR_DEPTH = 1.3  # near the middle of what the intervals say of the scale
_JEFFREYS = 0.5  # the shape of the prior of a Poisson mean
_PROPOSAL_WIDTH = 1.8  # in standard errors


def _anchored(
    excess: Values, depth: Values, spread: Values, scores: Floats, law: tuple[Floats, Values, Values]
) -> tuple[Floats, Floats]:
    """Draw scales that put an excess at a lognormal depth. Return them, and minus the log density of their logs."""
    depths = depth * np.exp(spread * scores)
    at_unit_scale = derived.box_cox_excess(depths, *law)
    elasticity = depths * derived.box_cox_slope(depths, *law)[0] / at_unit_scale
    log_weights = np.log(np.sqrt(2 * np.pi) * spread * elasticity + np.finfo(float).tiny) + scores**2 / 2
    return excess / at_unit_scale, log_weights


def _greatest_likelihood(within: Floats, beyond: Floats) -> Floats:
    """Return the log likelihood of each interval's counts at the depth that fits them exactly."""
    within, beyond = (np.maximum(rows, 1e-9) for rows in (within, beyond))
    return derived.interval_likelihood(np.log1p(within / beyond), within, beyond)


def _relative(logs: Floats | Singles) -> tuple[Floats, Floats]:
    """Return weights that add up to 1 in each row, and the log of each row's mean weight before that."""
    greatest = logs.max(axis=1, keepdims=True)
    weights = np.exp(np.maximum(logs - greatest, -_DEEPEST), dtype=np.float32).astype(float)
    totals = weights.sum(axis=1, keepdims=True)
    return weights / totals, (greatest + np.log(totals / logs.shape[1]))[:, 0]


def _drawn(weights: Floats, rows: Integers, shares: Floats) -> Integers:
    """Return for each draw the column at which the weights of its row add up to its share."""
    found = weights.ravel().cumsum().searchsorted(rows + shares) - rows * weights.shape[1]
    return found.clip(0, weights.shape[1] - 1)


@dataclass(frozen=True, eq=False)
class _Candidates:
    """Laws of one part, with a row of `weights` for each place of the break, and the log likelihood of each place."""

    scales: Floats
    shapes: Floats
    weights: Floats
    evidence: Floats


@dataclass(frozen=True, eq=False)
class Average:
    """The posterior over spliced laws. `knee` is the depth of the threshold among all rows.

    `inflations` has the variance of the count above each edge but the last, over that for independent rows.
    """

    intervals: Intervals
    knee: float
    inflations: Floats
    settings: JointSettings

    def _power_of(self, rows: Floats, inflations: Floats, joined: Values = 1.0) -> Floats:
        """Return the power of a count's likelihood. No law is exact, so that caps what a large count can say."""
        return count_information(rows / inflations, joined / self.settings.interval_error**2) / rows

    @cached_property
    def _powers(self) -> Floats:
        return self._power_of(np.maximum(self.intervals.within, 1), self.inflations, self.intervals.joined)

    @cached_property
    def _spreads(self) -> Floats:
        """The standard deviation with which a log scale is drawn for the rows beyond each edge but the last."""
        worth = (self._powers * self.intervals.within)[::-1].cumsum()[::-1]
        return _PROPOSAL_WIDTH / np.sqrt(np.maximum(worth, 1))

    @cached_property
    def _breaks(self) -> Integers:
        """The edges at which a second population may take over, and then the last, for none within the record."""
        above = self.intervals.above
        return np.flatnonzero(above <= self.settings.break_share * above[0])

    @cached_property
    def _prior(self) -> FirstLaws:
        return first_prior(self.intervals.rough_shape, self.settings)

    def _log_likelihoods(self, steps: Singles, first: int = 0) -> Singles:
        """Return the log likelihood of each interval (rows) from the first on, given the depth that it spans."""
        within, beyond = (
            (self._powers * rows)[first:, None].astype(np.float32)
            for rows in (self.intervals.within, self.intervals.above[1:])
        )
        return derived.interval_likelihood(np.maximum(steps, np.float32(1e-6)), within, beyond)

    @cached_property
    def _first_scales(self) -> tuple[Floats, Floats]:
        """A scale for each first law and its log weight. Half of those with a sharp end go by the greatest value."""
        shapes, powers, scores, of_prior = self._prior
        by_greatest = (shapes < _SHARP_END) & (np.arange(len(shapes)) % 2 == 0)
        deepest = np.log1p(self.intervals.above[0] / self.inflations[-1])
        depths = self.intervals.depths
        anchor = 1 + np.abs(depths[1:] - _ANCHOR_DEPTH).argmin()
        excess = np.where(by_greatest, self.intervals.greatest, self.intervals.edges[anchor])
        depth = np.where(by_greatest, deepest, depths[anchor])
        spread = np.where(by_greatest, _PROPOSAL_WIDTH / deepest, self._spreads[0])
        scales, of_scales = _anchored(excess, depth, spread, scores, (shapes, powers, self.knee))
        return scales, of_prior + of_scales

    @cached_property
    def _first_depths(self) -> Singles:
        """The depth of each edge (rows) under each first law."""
        shapes, powers = (each.astype(np.float32) for each in self._prior[:2])
        with np.errstate(all="ignore"):
            excesses = (self.intervals.edges[:, None] / self._first_scales[0]).astype(np.float32)
            return np.fmin(derived.box_cox_depth(excesses, shapes, powers, self.knee), np.float32(_DEEPEST))

    @cached_property
    def _first_steps(self) -> Singles:
        return np.diff(self._first_depths, axis=0)

    @cached_property
    def _rows_beyond(self) -> tuple[Floats, Floats]:
        """The rows beyond each break within the record, and the power of that count's likelihood."""
        rows = self.intervals.above[self._breaks[:-1]]
        return rows, self._power_of(rows, self.inflations[self._breaks[:-1]])

    @cached_property
    def _first(self) -> _Candidates:
        """The first laws, weighed by the intervals below each break. The breaks within the record come twice.

        First the law hands its own rows over. Then the rows beyond are a population apart, and do not count for it.
        The powers differ, so both are measured from the greatest likelihood that their own counts allow.
        """
        scales, log_weights = self._first_scales
        is_below = np.arange(len(self._first_steps)) < self._breaks[:, None]
        logs = is_below.astype(np.float32) @ self._log_likelihoods(self._first_steps) + log_weights.astype(np.float32)
        within = self.intervals.within
        beyond = self.intervals.above[1:]
        rows = self._rows_beyond[0][:, None]
        powers = is_below[:-1] * self._powers
        offsets = powers * (_greatest_likelihood(within, beyond) - _greatest_likelihood(within, beyond - rows))
        apart = logs[:-1] + (powers * rows).astype(np.float32) @ self._first_steps
        apart += offsets.sum(axis=1, keepdims=True)
        return _Candidates(scales, self._prior.shapes, *_relative(np.concatenate([logs, apart])))

    @cached_property
    def _steps_below(self) -> Floats:
        """The mean depth that the interval below each break within the record spans."""
        steps = np.minimum(self._first_steps[self._breaks[:-1] - 1], HORIZON)
        return np.maximum(np.einsum("bl,bl->b", self._first.weights[: len(steps)], steps), np.finfo(np.float32).eps)

    @cached_property
    def _second(self) -> _Candidates:
        """Generalised Pareto laws for each break within the record, weighed twice by the intervals above it."""
        breaks = self._breaks[:-1]
        edges = self.intervals.edges
        first_shapes = self._first.weights[: len(breaks)] @ self._first.shapes
        inherited = self.settings.second_inherits * np.maximum(first_shapes, 0)
        shapes = off_zero(inherited[:, None] + self.settings.second_spread * even_normals(_SECOND_LAWS, 0))
        middles = (self.intervals.middles - edges)[breaks, None]
        scores = even_normals(_SECOND_LAWS, 1)
        scales, log_weights = _anchored(middles, np.log(2), self._spreads[breaks, None], scores, (shapes, 1.0, 1.0))
        slopes_below = np.diff(edges)[breaks - 1] / self._steps_below
        excesses = np.maximum(edges[self._breaks] - edges[breaks, None], 0) / middles
        law = (each.astype(np.float32)[:, None] for each in (shapes * middles / scales, shapes))
        with np.errstate(all="ignore"):
            handed_over, apart = jump_densities(np.log(scales / slopes_below[:, None]), self.settings)
            depths = np.fmin(-derived.log_survival(excesses.astype(np.float32)[..., None], *law), np.float32(_DEEPEST))
        by_interval = self._log_likelihoods(np.diff(depths, axis=1), self._breaks[0])
        logs = np.einsum("bi,bil->bl", np.less_equal.outer(breaks, breaks).astype(np.float32), by_interval)
        priors = np.log(np.vstack([handed_over, apart]) + np.finfo(float).tiny)
        return _Candidates(scales, shapes, *_relative(np.tile(logs + log_weights, (2, 1)) + priors))

    @cached_property
    def _place_weights(self) -> Floats:
        """The weight of each row of the first laws: a break at each place, none, and then a population apart at each.

        The mean count of such a population has Jeffreys's prior, and so a gamma posterior.
        """
        rows, powers = self._rows_beyond
        of_count = np.array([lgamma(worth + _JEFFREYS) + worth * (1 - np.log(worth)) for worth in rows * powers])
        handed_over, apart = self._second.evidence.reshape(2, -1).copy()
        handed_over += np.log(self.settings.break_rate * self._steps_below)
        apart += np.log(self.settings.apart_rate * -np.expm1(-self._steps_below)) + of_count
        return _relative((self._first.evidence + np.r_[handed_over, 0, apart])[None])[0][0]

    def _extra_odds(self, draws: int, breaks: Integers) -> Floats:
        """Draw the odds of a population apart, for the last draws, which have these breaks."""
        rows, powers = (each[breaks] for each in self._rows_beyond)
        shapes = rows * powers + _JEFFREYS
        centre, variance = cube_root_moments(shapes)
        roots = np.maximum(centre + np.sqrt(variance) * even_normals(draws, 2)[draws - len(breaks) :], 0)
        return np.append(np.zeros(draws - len(breaks)), shapes * roots**3 / powers / self.intervals.above[0])

    def draw(self, draws: int) -> SplicedLaws:
        """Draw equally likely laws, in the column's own units."""
        places = self._place_weights[:-1].cumsum().searchsorted((np.arange(draws) + 0.5) / draws)
        is_apart, breaks = np.divmod(places, len(self._breaks))
        first = _drawn(self._first.weights, places, even_sequence(draws, 0))
        scales = self._first.scales[first]
        law = self._first.shapes[first], self._prior.powers[first], np.full(draws, self.knee)
        reached = self._first_depths[self._breaks[breaks], first].astype(float)
        depths, second_scales, second_shapes = unseen_break(
            np.minimum(reached, np.log(self.intervals.above[0]) + HORIZON), law, self.settings
        )
        second_scales *= scales
        excesses = scales * derived.box_cox_excess(depths, *law)
        (seen,) = np.nonzero(breaks < len(self._breaks) - 1)
        if len(seen):
            rows = (places - is_apart)[seen]
            second = breaks[seen], _drawn(self._second.weights, rows, even_sequence(draws, 1)[seen])
            depths[seen] = reached[seen]
            excesses[seen] = self.intervals.edges[self._breaks[breaks[seen]]]
            second_scales[seen] = self._second.scales[second]
            second_shapes[seen] = self._second.shapes[second]
        extra = self._extra_odds(draws, breaks[is_apart == 1])
        unit = self.intervals.unit
        return SplicedLaws(unit * scales, *law, depths, unit * excesses, extra, unit * second_scales, second_shapes)
