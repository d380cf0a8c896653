"""The probability of a corner, for each drawn curve.

A curve gives a value for any corner. It is then drawn towards the counts along the path to that corner: much
where they are large, and hardly at all where they are small or absent.
"""

import numpy as np

from tailproof.asymptotics.tail_curves import even_normals
from tailproof.core.types import Floats
from tailproof.estimators.joint.fitted import Fitted
from tailproof.estimators.joint.ladder import ladder_towards, skew_between
from tailproof.estimators.joint.posterior import DRAWS, Steps, count_dispersion
from tailproof.estimators.joint.surface import Surface

_BLEND_SPREAD = 0.45
_SHARES = (1e-100, 1 - 1e-9)
_ASYMMETRY = 1.2  # times the variance of a count: ranking removes less of it when the columns play unlike parts
_UNSEEN_SKEW_ERROR = 0.15
# With fewer rows, or clusters, than this, a curve's error grows with what it takes off the conditional chance.
_ENOUGH_ROWS = 20
_EXTRAPOLATION_ERROR = 0.22


def _blend_changes(steps: Steps, log_shares: Floats, slopes: Floats) -> Floats:
    """For each curve, a draw of how far the blend is from the usual one, by one scoring step on the counts."""
    share = np.clip(np.exp(log_shares), *_SHARES)
    weight = steps.powers[:, None] / np.maximum(1 - share, 0.05)
    score = (slopes * weight * (steps.after[:, None] - share * steps.before[:, None])).sum(axis=0)
    precision = (slopes**2 * weight * share * steps.before[:, None]).sum(axis=0) + _BLEND_SPREAD**-2
    return score / precision + even_normals(DRAWS, 0) / np.sqrt(precision)


def _shrunk_steps(steps: Steps, log_shares: Floats) -> tuple[Floats, Floats]:
    """The log share of each step and its variance, for a beta prior about the curve's share."""
    share = np.clip(np.exp(log_shares), *_SHARES)
    strength = (1 - share) / (share * steps.curve_variance[:, None])
    rows = strength + (steps.before / steps.dispersion)[:, None]
    shrunk = (strength * share + (steps.after / steps.dispersion)[:, None]) / rows
    return np.log(shrunk), (1 - shrunk) / (shrunk * rows)


class Corner:
    """Made for the path through `tails`. It also serves tail probabilities near those."""

    def __init__(self, fitted: Fitted, tails: Floats) -> None:
        self._posterior = fitted.posterior
        self._surface = Surface.towards(fitted, tails)
        self._ladder = ladder = ladder_towards(fitted.sample, tails)
        steps = fitted.steps_along(ladder)
        self._inflation = np.ravel(steps.inflation)
        usual, slopes = self._surface.log_corners(ladder.log_tails[..., None])
        self._blend_changes = _blend_changes(steps, np.diff(usual, axis=0), np.diff(slopes, axis=0))
        by_curve = usual + slopes * self._blend_changes
        log_shares, variances = _shrunk_steps(steps, np.diff(by_curve, axis=0))
        widest = ladder.widest
        first = np.full((1, DRAWS), np.log(widest / ladder.n))
        dispersion = self._inflation[0] * count_dispersion(widest, ladder.ranks[:, 0].min())
        first_variance = np.full((1, DRAWS), dispersion / widest)
        self._shifts = np.concatenate([first, log_shares]).cumsum(axis=0) - by_curve
        self._variances = _ASYMMETRY * np.concatenate([first_variance, variances]).cumsum(axis=0)

    @property
    def inflation(self) -> float:
        """Of a count, deep along the path."""
        return float(self._inflation[-1])

    def _centres(self, tails: Floats) -> tuple[Floats, Floats]:
        """Each curve's log probability, and the standard deviation that is left about it."""
        log_tails = np.broadcast_to(np.log(tails), (len(tails), DRAWS))
        rungs = np.arange(len(self._ladder.log_t))
        place = np.interp(-log_tails.mean(axis=0), -self._ladder.log_t, rungs)
        lower = place.astype(np.intp)
        upper = np.minimum(lower + 1, rungs[-1])

        def at_place(values: Floats) -> Floats:
            below = values[lower, np.arange(DRAWS)]
            return below + (place - lower) * (values[upper, np.arange(DRAWS)] - below)

        on_path = np.array([np.interp(place, rungs, offsets) for offsets in self._ladder.offsets])
        unseen_skew = skew_between(log_tails - log_tails.mean(axis=0), on_path)
        usual, slopes = self._surface.log_corners(log_tails)
        centre = usual + slopes * self._blend_changes + at_place(self._shifts)
        beyond = np.maximum(np.log(_ENOUGH_ROWS * self.inflation / self._ladder.n) - centre, 0)
        fall = beyond * (1 - self._posterior.draws[0].limit)
        variance = (
            at_place(self._variances) + (_UNSEEN_SKEW_ERROR * unseen_skew) ** 2 + (_EXTRAPOLATION_ERROR * fall) ** 2
        )
        return centre, np.sqrt(variance)

    def logs(self, tails: Floats) -> tuple[float, Floats]:
        """The log of the estimate, and of each draw. These may still be above a side's own chance."""
        centres, deviations = self._centres(tails[:, None])
        return float(np.median(centres)), centres + deviations * even_normals(DRAWS, 1)

    def estimate(self, tails: Floats) -> float:
        """The median over the curves."""
        return min(float(np.exp(self.logs(tails)[0])), float(tails.min()))

    def draws(self, tails: Floats) -> Floats:
        """One for each curve. `tails` has a row for each side, and one column, or one for each curve."""
        centres, deviations = self._centres(tails)
        logs = np.minimum(centres + deviations * even_normals(DRAWS, 1), 0)
        return np.minimum(np.exp(logs), tails.min(axis=0))
