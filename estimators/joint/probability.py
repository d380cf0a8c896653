"""Probabilities from a joint tail, with intervals that carry the uncertainty of the curves and of the margins."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tailproof.asymptotics.tail_curves import even_normals
from tailproof.core.errors import InputError
from tailproof.core.types import Floats, Values
from tailproof.estimators.inference.bootstrap import Resampling
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.estimators.joint.corner import Corner
from tailproof.estimators.joint.posterior import DRAWS, Posterior, Steps
from tailproof.estimators.joint.serial import bootstrap_inflation
from tailproof.estimators.margins.uncertainty import exceedance_draws
from tailproof.estimators.notes import Notes
from tailproof.estimators.probability.result import BEYOND_THE_END, JointProbability, period_of
from tailproof.estimators.probability.target import Target
from tailproof.estimators.sample import RankedSample, oriented

_TAILS = (1e-30, 1 - 1e-12)  # a corner is evaluated inside these
_TYPICAL_RANK = 25  # of the rows that set a margin's error
_FAR_BEYOND = 1000  # times the number of rows


def _margin_normals(correlation: Values, columns: int) -> Floats:
    """Three for each column and curve."""
    own = np.array([even_normals(DRAWS, 2 + place) for place in range(3 * columns)]).reshape(columns, 3, DRAWS)
    own[1:] = correlation * own[0] + np.sqrt(1 - correlation**2) * own[1:]
    return own


@dataclass(frozen=True, eq=False)
class _Question:
    sample: RankedSample
    posterior: Posterior
    target: Target
    is_quick = True

    def _correlation(self) -> Values:
        """Of the two margins' errors. Columns that share their extremes share their errors too.

        Under a dependent curve the joint chance follows the rarer margin, and the smaller of two estimates is
        already too small. Drawing them apart would count that twice, so there they are drawn together.
        """
        log_t = np.log(min(_TYPICAL_RANK / self.sample.n, 0.5))
        shared = float(np.exp(np.median(self.posterior.log_q(log_t)) - log_t))
        if self.target.given is not None:
            return shared
        return np.maximum(2 * self.posterior.draws[0].limit - 1, shared)

    @cached_property
    def margins(self) -> tuple[Floats, Floats]:
        """The chance of each column alone, and draws of it."""
        if self.target.thresholds is None:
            known = np.array(self.target.known_tails)
            return known, known[:, None]
        upwards = oriented(self.sample.columns.values, self.sample.tail)
        parts = zip(
            upwards,
            self.target.thresholds,
            self.sample.names,
            _margin_normals(self._correlation(), len(upwards)),
            strict=True,
        )
        found = [
            exceedance_draws(column, value, self.target.margin_m, name, normals, self.posterior.steps.inflation)
            for column, value, name, normals in parts
        ]
        return np.array([estimate for estimate, _ in found]), np.array([draws for _, draws in found])

    @cached_property
    def _corner(self) -> Corner:
        return Corner(self.sample, self.posterior, np.clip(self.margins[0], *_TAILS))

    def _of_event(self, both: Floats, tails: Floats) -> Floats:
        both = np.clip(both, np.maximum(tails.sum(axis=0) - (len(tails) - 1), 0), tails.min(axis=0))
        if self.target.given is not None:
            condition = tails[self.target.given]
            return both / np.where(condition > 0, condition, np.nan)
        return both if self.target.event == "both" else tails.sum(axis=0) - both

    @cached_property
    def value(self) -> float:
        tails = self.margins[0]
        return float(self._of_event(np.array(self._corner.estimate(np.clip(tails, *_TAILS))), tails))

    def interval(self, level: float, resampling: Resampling | None) -> ConfidenceInterval[float]:
        question = self
        if resampling is not None:
            steps = Steps(self.posterior.steps.ladder, bootstrap_inflation(self.sample, resampling))
            question = replace(self, posterior=Posterior.tolerant(steps))
        tails = question.margins[1]
        draws = question._of_event(question._corner.draws(np.clip(tails, *_TAILS)), tails)
        draws = draws[~np.isnan(draws)]
        low, high = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2]).tolist()
        method = "posterior" if resampling is None else "bootstrap"
        return ConfidenceInterval(min(low, self.value), max(high, self.value), level, method, float(draws.std()))


def probability_of(sample: RankedSample, posterior: Posterior, target: Target, notes: Notes) -> JointProbability:
    question = _Question(sample, posterior, target)
    tails = question.margins[0]
    if target.given is not None and not tails[target.given]:
        name = sample.names[target.given]
        raise InputError(f"the threshold of {name} lies beyond its fitted upper end, so it cannot be given; lower it")
    if not tails.all():
        notes.warn(BEYOND_THE_END)
    elif tails.min() * sample.n * _FAR_BEYOND < 1:
        notes.warn(
            f"an event of probability {tails.min():.2g} is far beyond {sample.n:,} rows; the answer rests on the "
            "curves alone, and its interval is not tested there"
        )
    return JointProbability(
        value=question.value,
        return_period=period_of(question.value),
        event=target.event if target.given is None else "conditional",
        method="joint-tail",
        m=int(posterior.steps.ladder.counts[0]),
        marginal_probabilities=tails,
        n=sample.n,
        dropped=sample.columns.dropped,
        notes=tuple(notes),
        _subject=target.subject(sample.names),
        _uncertainty=question,
    )
