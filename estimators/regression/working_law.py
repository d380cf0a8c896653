"""The likelihood of one column's location, spread and tail, in which a row may be censored from below."""

from dataclasses import dataclass

import numpy as np

from tailproof.asymptotics.generated import covariates as derived
from tailproof.core.types import Flags, Floats, Values

_LOGITS = np.linspace(-12, 12, 961)  # at which the information is tabulated
_LOG_HEAVINESS = (-12.0, 2.5)  # outside which the formulas lose their digits, or overflow
_FORMULAS = {
    (False, False): derived.plain_scores,
    (False, True): derived.plain_censored_scores,
    (True, False): derived.box_cox_scores,
    (True, True): derived.box_cox_censored_scores,
}


@dataclass(frozen=True, eq=False)
class WorkingLikelihood:
    """A `RowLikelihood` of six predictors: location, log spread, log power, offset, log heaviness and skew.

    A row is censored if its value is at or below its `floors`. `share` of the rows lie above their location.
    The last three predictors are the same in every row.
    """

    values: Floats
    floors: Floats
    share: float
    knee: float

    @property
    def _log_odds(self) -> float:
        return float(np.log(1 / self.share - 1))

    def _row_scores(self, values: Floats, is_censored: Flags, predictors: Floats) -> Floats:
        """Return each row's log likelihood and scores, along the first axis."""
        location, log_spread, log_power = predictors[:3]
        offset, log_heaviness, skew = predictors[3:, 0]
        shared = offset, log_heaviness, skew, self._log_odds, self.knee
        is_above = values > location + offset * np.exp(log_spread)
        found = np.empty((1 + len(predictors), len(values)))
        for (is_transformed, censors), formula in _FORMULAS.items():
            (rows,) = np.nonzero((is_above == is_transformed) & (is_censored == censors))
            own = values[rows], location[rows], log_spread[rows], log_power[rows]
            for results, result in zip(found, formula(*own, *shared), strict=True):
                results[rows] = result
        return found

    def scores(self, predictors: Floats) -> tuple[float, Floats]:
        if not _LOG_HEAVINESS[0] < predictors[4, 0] < _LOG_HEAVINESS[1]:
            return -np.inf, np.zeros_like(predictors)
        found = self._row_scores(np.maximum(self.values, self.floors), self.values <= self.floors, predictors)
        return float(found[0].sum()), found[1:]

    def _standard_scores(self, logits: Floats, is_censored: bool, shared: Floats) -> Floats:
        offset, log_heaviness, skew = shared
        values = offset + derived.working_quantile(logits, log_heaviness, skew, self._log_odds)
        predictors = np.r_[0, 0, 0, shared][:, None].repeat(len(logits), axis=1)
        return self._row_scores(values, np.full(len(logits), is_censored), predictors)[1:]

    def _information_table(self, shared: Floats) -> Floats:
        """Return the information of a row with no location, spread or power, that is censored at each logit."""
        below = 1 / (1 + np.exp(-_LOGITS))
        seen = self._standard_scores((_LOGITS[1:] + _LOGITS[:-1]) / 2, False, shared)
        censored = self._standard_scores(_LOGITS[:-1], True, shared)
        above = (seen[:, None] * seen * np.diff(below))[..., ::-1].cumsum(axis=-1)[..., ::-1]
        return above + censored[:, None] * censored * below[:-1]

    def information(self, predictors: Floats) -> Floats:
        location, log_spread = predictors[:2]
        offset, log_heaviness, skew = shared = predictors[3:, 0]
        spread = np.exp(log_spread)
        logits = derived.working_logit((self.floors - location) / spread - offset, log_heaviness, skew, self._log_odds)
        places = np.rint(np.interp(logits, _LOGITS[:-1], np.arange(len(_LOGITS) - 1.0))).astype(np.intp)
        information = self._information_table(shared)[..., places]
        information[0] /= spread
        information[:, 0] /= spread
        return information


def box_cox_residual(residuals: Floats, log_power: Values, knee: float) -> Floats:
    """Return the Box-Cox power of residuals above 0, and 0 for the others."""
    return derived.box_cox_residual(np.maximum(residuals, 0), np.exp(log_power), knee)


def inverse_box_cox_residual(excesses: Floats, log_power: Values, knee: float) -> Floats:
    """Return the inverse of `box_cox_residual`."""
    return derived.inverse_box_cox_residual(np.maximum(excesses, 0), np.exp(log_power), knee)
