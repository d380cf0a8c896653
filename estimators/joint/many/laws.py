"""The laws that a group's columns may share: normal mixtures with a common factor, a common scale and a crisis.

A row is in one of some states. There each column is a shift plus a skewed normal score, of which a part is shared
and a part its own. That holds the normal copula, copulas like Student's (Demarta and McNeil 2005), and those with a
heavy or a bounded factor (Krupskii, Huser and Genton 2018). The ranges here say which laws exist.
"""

from dataclasses import dataclass, fields
from functools import cache
from types import EllipsisType
from typing import Self

import numpy as np

from tailproof.asymptotics.elementary import box_cox
from tailproof.asymptotics.generated.simulation import box_cox_size, inverse_box_cox_size
from tailproof.core.types import Floats, Integers, Values
from tailproof.estimators.inference.curves import on_columns
from tailproof.estimators.inference.scores import scores_of, tabulated_tails, tails_of

PARAMETERS = 11
STATE_SCORES = np.arange(-2.8, 7.8, 0.35)  # of the ordinary states; the crisis is one more state after them
_BLUR = 0.6  # of the step between two states' shifts, which their normal factor fills
_SCORE_RANGE = (-8.0, 12.0)
_SPARE_DEPTH = 4.0


@cache
def state_tails() -> Floats:
    """Return the chance of each ordinary state or a later one."""
    return np.append(1, tails_of((STATE_SCORES[1:] + STATE_SCORES[:-1]) / 2))


def _ramp(shares: Floats, start: float, end: float = 1.0) -> Floats:
    """Rise from 0 at the start to 1 at the end. So the prior gives both values a weight of their own."""
    return np.clip((shares - start) / (end - start), 0, 1)


def _standard_factor(lean: Floats, heaviness: Values, chances: Floats) -> Floats:
    """Return each state's value of a factor with variance 1, from the g-and-h laws of Tukey (1977).

    It is normal if both are 0. `lean` is their g, which skews it, and `heaviness` their h, which gives it power tails.
    """
    scores = STATE_SCORES[:, None]
    factor = box_cox(scores, lean) * np.exp(heaviness * scores**2 / 2)
    centred = factor - chances @ factor
    return centred / np.sqrt(chances @ centred**2)


@dataclass(frozen=True, eq=False)
class Mixtures:
    """By state and law: its chance, its shift, its scale, the correlation that its scores share, and their skew."""

    chances: Floats
    shifts: Floats
    scales: Floats
    correlations: Floats
    skews: Floats

    @classmethod
    def of(cls, points: Floats) -> Self:
        """Make a law of each point (last axis) of the unit cube, over which the prior is even."""
        strength, curvature, lean, heaviness, volatility, wildness, skew, *of_crisis = points
        chances = -np.diff(state_tails(), append=0)
        correlation = np.tanh(4 * strength**2)
        of_factor = correlation * _ramp(curvature, 0.1, 0.6)
        shifts = np.sqrt(of_factor) * _standard_factor(1.8 * lean - 0.8, 0.4 * _ramp(heaviness, 0.25), chances)
        scales = np.exp(0.55 * _ramp(volatility, 0.35) * _standard_factor(0.3 * wildness, 0.0, chances))
        scales /= np.sqrt(chances @ scales**2)
        variances = (1 - of_factor) * scales**2 + (_BLUR * np.gradient(shifts, axis=0)) ** 2
        share, *crisis = _crisis(*of_crisis)
        shared = np.maximum(1 - (1 - correlation) * scales**2 / variances, 0)
        ordinary = (np.outer(chances, 1 - share), shifts, np.sqrt(variances), shared)
        chances, shifts, scales, shared = map(np.vstack, zip(ordinary, (share, *crisis), strict=True))
        skews = 0.85 * (_ramp(skew, 0.5) - _ramp(1 - skew, 0.75))
        return cls(chances, shifts, scales, shared, np.broadcast_to(skews, chances.shape))

    def take(self, laws: Integers | slice) -> Self:
        return type(self)(*(getattr(self, each.name)[:, laws] for each in fields(self)))

    def in_single_precision(self) -> Self:
        return type(self)(*(getattr(self, each.name).astype(np.float32) for each in fields(self)))

    def __len__(self) -> int:
        return self.chances.shape[1]

    def values_of(self, scores: Floats, which: tuple[Integers, Integers] | EllipsisType = ...) -> Floats:
        """Return the values of normal scores within these states and laws; by default all, on the last two axes."""
        signs = np.sign(scores)
        transformed = signs * box_cox_size(np.abs(scores), 1 + signs * self.skews[which])
        return self.shifts[which] + self.scales[which] * transformed

    def scores_of(self, values: Floats) -> Floats:
        """Return the inverse of `values_of`, for all states and laws."""
        transformed = (values.astype(self.shifts.dtype) - self.shifts) / self.scales
        signs = np.sign(transformed)
        return signs * inverse_box_cox_size(np.abs(transformed), 1 + signs * self.skews)


def _crisis(frequency: Floats, shift: Floats, stretch: Floats, strength: Floats) -> list[Floats]:
    """Return the chance of a second population, which half of the laws lack, and its shift, scale and correlation."""
    share = np.where(frequency > 0.5, 0.5 * 0.005 ** (1 - _ramp(frequency, 0.5)), 0)
    return [share, 4 * shift**1.5, 0.8 * 6**stretch, np.tanh(2.5 * strength)]


def _margin_scores(laws: Mixtures, values: Floats) -> Floats:
    tails = [(laws.chances * tabulated_tails(laws.scores_of(each))).sum(axis=0) for each in values]
    return scores_of(np.minimum(tails, 1)).clip(*_SCORE_RANGE)


@dataclass(frozen=True, eq=False)
class MixtureMargins:
    """The law of one column under each of the `laws` (columns): the `scores` of some rising `values` (rows)."""

    laws: Mixtures
    values: Floats
    scores: Floats

    @classmethod
    def of(cls, laws: Mixtures, wanted: Floats, nodes: int) -> Self:
        """Tabulate each margin at so many values that span these rising scores, and then at those scores themselves."""
        logs = np.log(np.maximum(laws.chances, np.finfo(np.float32).tiny))
        ends = []
        for sign, score in ((-1, wanted[0]), (1, wanted[-1])):
            depths = score**2 / 2 + _SPARE_DEPTH + logs
            reach = sign * laws.values_of(sign * np.sqrt(2 * np.maximum(depths, 0)))
            ends.append(sign * np.where(depths > 0, reach, -np.inf).max(axis=0))
        unit = laws.scales[np.abs(STATE_SCORES).argmin()]
        low, high = np.arcsinh(ends / unit)
        values = unit * np.sinh(np.linspace(low, high, nodes))
        rough = cls(laws, values, _margin_scores(laws, values))
        return rough._with(rough.values_at(wanted[:, None]))

    def _with(self, more: Floats) -> Self:
        values = np.sort(np.vstack([self.values, more]), axis=0)
        return type(self)(self.laws, values, np.sort(np.vstack([self.scores, _margin_scores(self.laws, more)]), axis=0))

    def values_at(self, scores: Floats) -> Floats:
        """Return each law's value at these scores (rows), which may have a column for each law."""
        return on_columns(scores, self.scores, self.values)

    def scores_at(self, values: Floats, laws: Integers) -> Floats:
        """Return the scores of values under these laws."""
        return on_columns(np.arcsinh(values), np.arcsinh(self.values), self.scores, laws)
