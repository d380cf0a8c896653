"""Weighing each curve by how well it explains the counts.

Of the rows in one rung, a binomial share stays in the next, and a curve gives that share. Each step counts for
less than a binomial one by two factors: ranking changes its variance, and no curve is exact in the body.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import erfc
from typing import Self

import numpy as np

from tailproof.asymptotics.generated.joint_tail import rank_factor, step_factor
from tailproof.asymptotics.tail_curves import Curves, Prior
from tailproof.core.types import Floats, Values
from tailproof.estimators.joint.ladder import Ladder, skew_between

DRAWS = 2000
DISAGREEMENT = 0.01  # the p-value below which counts and curves disagree
_PARAMETERS = 1.5  # about how many the fit takes from the steps
MOST_ROUGHNESS = 16
_CAUTION = 1.33  # times the variance of a step
_LEAST_RANK_FACTOR = 0.17
# A curve's error in one step's log share, for a step of _USUAL_STEP: this at t = 1/2, falling as sqrt(t).
_CURVE_ERROR = 0.03
_USUAL_STEP = np.log(2) / 2
_SKEW_ERROR = 0.3  # more error, for each unit by which the log ratio of the sides changes
_USUAL_ODDS = 1.5  # of staying for one step
# A curve's first log exponent should be near log(log q(1/2) / log(1/2)). The gap is Cauchy with the first scale,
# since real copulas can be lopsided, inside a normal envelope with the second.
_LINK_ERROR = 0.12
_LINK_LIMIT = 0.35
_erfc = np.vectorize(erfc, otypes=[float])


def count_dispersion(counts: Values, sides: Values) -> Floats:
    """The variance of counts in corners with this shorter side, over their mean."""
    return np.maximum(rank_factor(np.minimum(counts / (sides + 1.5), 1)), _LEAST_RANK_FACTOR)


@dataclass(frozen=True, eq=False)
class Steps:
    """From each rung to the next.

    `inflation` allows for dependent rows, at each rung, and `roughness` multiplies the error of the curves.
    `shares_volatility` chooses the prior. The ladder and the inflation may have a row for each of several samples.
    """

    ladder: Ladder
    inflation: Values = 1.0
    roughness: float = 1.0
    shares_volatility: bool = False

    @property
    def prior(self) -> Prior:
        return Prior(self.ladder.columns, self.shares_volatility)

    @property
    def before(self) -> Floats:
        return self.ladder.counts[..., :-1].astype(float)

    @property
    def after(self) -> Floats:
        return self.ladder.counts[..., 1:].astype(float)

    @cached_property
    def _middles(self) -> tuple[Floats, Floats]:
        """The count and the shorter side, halfway through each step."""
        sides = self.ladder.ranks.min(axis=0)
        return (self.before + self.after) / 2, (sides[..., :-1] + sides[..., 1:]) / 2

    @property
    def _step_inflation(self) -> Values:
        return self.inflation if isinstance(self.inflation, float) else self.inflation[..., 1:]

    @cached_property
    def dispersion(self) -> Floats:
        """As it adds up over many steps."""
        return self._step_inflation * count_dispersion(*self._middles)

    @cached_property
    def curve_variance(self) -> Floats:
        log_t = self.ladder.log_t
        offsets = self.ladder.offsets
        along = (self.roughness * _CURVE_ERROR) ** 2 * 2 * np.exp(log_t[..., :-1]) * -np.diff(log_t) / _USUAL_STEP
        return along + (_SKEW_ERROR * skew_between(offsets[..., 1:], offsets[..., :-1])) ** 2

    @cached_property
    def powers(self) -> Floats:
        """Of each step's binomial likelihood."""
        return 1 / (_CAUTION * self.dispersion + _USUAL_ODDS * self.before * self.curve_variance)

    @property
    def weighted_rows(self) -> Floats:
        """Those that stay at each step, then those that leave."""
        return np.concatenate([self.powers * self.after, self.powers * (self.before - self.after)], axis=-1)

    def _deviance(self, shares: Floats) -> Floats:
        """Each step is judged alone. It then varies more than its part in a sum does, as the next step undoes some."""
        observed = np.array([self.after, self.before - self.after])
        expected = np.maximum(self.before * np.array([shares, 1 - shares]), 1e-300)
        binomial = 2 * (observed * np.log(np.maximum(observed, 1e-300) / expected)).sum(axis=0)
        counts, sides = self._middles
        alone = self._step_inflation * step_factor(counts / sides)
        return np.sum(binomial / (alone + _USUAL_ODDS * self.before * self.curve_variance), axis=-1)

    def p_value(self, mean_counts: Floats) -> Floats:
        """Of the deviance. The chi-square law is taken in its cube root form, which is nearly normal."""
        deviance = np.maximum(self._deviance(mean_counts[..., 1:] / mean_counts[..., :-1]), 0)
        freedom = np.maximum(np.count_nonzero(self.before, axis=-1) - _PARAMETERS, 1)
        spread = 2 / (9 * freedom)
        return _erfc((np.cbrt(deviance / freedom) - 1 + spread) / np.sqrt(2 * spread)) / 2


@dataclass(frozen=True, eq=False)
class _Design:
    """What each curve says about one ladder. Samples of one size without ties share it."""

    log_widest: Floats
    remaining: Floats  # the share of the widest rung that each rung holds
    log_shares: Floats  # of staying at each step, then of leaving


def log_q_at(curves: Curves, log_t: Floats) -> Floats:
    """Ties can put a rung beyond the median; a curve goes on there as a pure power."""
    inside = np.minimum(log_t, -np.log(2))
    return curves.log_q(inside[:, None]) + (log_t - inside)[:, None] * curves.first_exponent


def log_leaving(log_staying: Floats) -> Floats:
    return np.log(-np.expm1(log_staying))


@lru_cache(maxsize=6)
def _design(log_t: tuple[float, ...], prior: Prior) -> _Design:
    log_q = log_q_at(prior.curves, np.array(log_t))
    staying = np.diff(log_q, axis=0)
    return _Design(log_q[0], np.exp(log_q - log_q[0]), np.concatenate([staying, log_leaving(staying)]))


def _design_of(steps: Steps) -> _Design:
    return _design(tuple(steps.ladder.log_t.tolist()), steps.prior)


def link(log_q_half: Floats, prior: Prior) -> Floats:
    """Minus the log of the factor that ties each curve's start to the count at the medians."""
    exponent = np.maximum(-log_q_half / np.log(2), 1)
    gap = np.log(exponent / prior.curves.first_exponent) / np.log2(prior.columns)
    return np.log1p((gap / _LINK_ERROR) ** 2) + (gap / _LINK_LIMIT) ** 2 / 2


@dataclass(frozen=True, eq=False)
class Posterior:
    """The weight of each curve of the prior, and the value of log q(1/2) that the widest rung gives it."""

    steps: Steps
    weights: Floats
    log_q_half: Floats

    @classmethod
    def of(cls, steps: Steps) -> Self:
        ladder = steps.ladder
        design = _design_of(steps)
        log_q_half = np.log(ladder.widest / ladder.n) - design.log_widest
        log_weights = np.einsum("s,sc->c", steps.weighted_rows, design.log_shares) - link(log_q_half, steps.prior)
        weights = np.exp(np.maximum(log_weights - log_weights.max(), -100))
        return cls(steps, weights / weights.sum(), log_q_half)

    @classmethod
    def tolerant(cls, steps: Steps) -> Self:
        """Where no curve explains the counts, trusts the curves less in the body, until one does."""
        posterior = cls.of(steps)
        while posterior.p_value < DISAGREEMENT and posterior.steps.roughness < MOST_ROUGHNESS:
            posterior = cls.of(replace(steps, roughness=2 * posterior.steps.roughness))
        return posterior

    @property
    def _prior(self) -> Curves:
        return self.steps.prior.curves

    @cached_property
    def p_value(self) -> float:
        return float(self.steps.p_value(self.mean_q))

    @cached_property
    def _cumulative(self) -> Floats:
        return self.weights.cumsum()

    @cached_property
    def eta(self) -> float:
        return min(float(np.einsum("c,c", self.weights, self._prior.limit)), 1.0)

    @property
    def eta_deviation(self) -> float:
        return float(np.sqrt(self.weights @ (self._prior.limit - self.eta) ** 2))

    @cached_property
    def persistence(self) -> float:
        """The weight of eta = 1."""
        return min(float(self.weights[np.searchsorted(self._prior.limit, 1) :].sum()), 1.0)

    def eta_bounds(self, level: float) -> tuple[float, float]:
        """With equal tails, but never so narrow as to leave out the mean."""
        places = np.searchsorted(self._cumulative[:-1], [(1 - level) / 2, (1 + level) / 2])
        low, high = self._prior.limit[places].tolist()
        return min(low, self.eta), max(high, self.eta)

    @cached_property
    def mean_q(self) -> Floats:
        """At each rung, given the count in the widest."""
        ladder = self.steps.ladder
        remaining = np.einsum("rc,c->r", _design_of(self.steps).remaining, self.weights)
        return ladder.widest / ladder.n * remaining

    @cached_property
    def draws(self) -> tuple[Curves, Floats]:
        """Equally likely curves, with their log q(1/2)."""
        chosen = np.searchsorted(self._cumulative[:-1], (np.arange(DRAWS) + 0.5) / DRAWS)
        return self._prior[chosen], self.log_q_half[chosen]

    def log_q(self, log_t: Floats) -> Floats:
        """At each drawn curve, along the last axis. Wider than the median it runs as a power to q(1) = 1."""
        curves, log_q_half = self.draws
        inside = np.minimum(log_t, -np.log(2))
        return np.minimum((log_q_half + curves.log_q(inside)) * log_t / inside, log_t)
