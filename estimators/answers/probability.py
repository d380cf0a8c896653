"""Probabilities from a joint tail, with intervals that carry the uncertainty of the dependence and of the margins."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tailproof.asymptotics.sequences import DRAWS
from tailproof.core.errors import InputError
from tailproof.core.types import Floats
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.joint_probability import JointProbability, period_of
from tailproof.estimators.answers.record_check import extreme_marks
from tailproof.estimators.answers.target import Target
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.inference.bootstrap import Resampling
from tailproof.estimators.inference.intervals import ConfidenceInterval, from_draws
from tailproof.estimators.joint.chances import LEAST_TAIL
from tailproof.estimators.joint.serial import Serial

_FAR_BEYOND = 1000  # times the number of rows


@dataclass(frozen=True, eq=False)
class Question:
    """The chance of one event under a fit, with its draws."""

    fitted: Fitted
    target: Target
    is_quick = True

    @cached_property
    def margins(self) -> tuple[Floats, Floats]:
        """The chance of each column alone, and draws of it."""
        if self.target.thresholds is None:
            known = np.array(self.target.known_tails)
            return known, known[:, None]
        correlation = self.fitted.shared_error(is_conditional=self.target.given is not None)
        chances = np.ones(len(self.target.thresholds))
        draws = np.ones((len(chances), DRAWS))
        for column in np.flatnonzero(self.target.is_named).tolist():
            margin = self.fitted.margin(column, self.target.margin_m, correlation)
            threshold = float(self.target.thresholds[column])
            chances[column] = margin.chance(threshold)
            draws[column] = margin.chance_draws(threshold)
        return chances, draws

    def _of_event(self, chances: Floats, tails: Floats) -> Floats:
        """Divide by the chance of the condition, if there is one. One that is too rare to evaluate gives NaN."""
        if self.target.given is None:
            return chances
        condition = tails[self.target.given]
        return chances / np.where(condition >= LEAST_TAIL, condition, np.nan)

    @cached_property
    def joint_chance(self) -> Floats:
        """The chance of the event together with any condition."""
        return self.fitted.dependence.chances(self.target.at_least).estimate(self.margins[0])

    @cached_property
    def value(self) -> float:
        return float(self._of_event(self.joint_chance, self.margins[0]))

    @cached_property
    def draws(self) -> Floats:
        tails = self.margins[1]
        draws = self._of_event(self.fitted.dependence.chances(self.target.at_least).draws(tails), tails)
        return draws[~np.isnan(draws)]

    def interval(self, level: float, resampling: Resampling | None) -> ConfidenceInterval[float]:
        if resampling is None:
            return from_draws(self.value, self.draws, level)
        resampled = self.fitted.with_serial(Serial.resampled(self.fitted.sample, resampling))
        return replace(from_draws(self.value, Question(resampled, self.target).draws, level), method="bootstrap")

    def remark(self, notes: Notes) -> None:
        tails = self.margins[0]
        if self.target.given is not None and tails[self.target.given] < LEAST_TAIL:
            name = self.fitted.sample.names[self.target.given]
            raise InputError(f"the threshold of {name} is too far beyond the record to be given; choose a milder one")
        # With many columns the event itself soon lies far beyond the record, though each column's level does not.
        rarest = tails.min() if len(tails) == 2 else self.joint_chance
        warn_if_far(float(rarest), self.fitted.sample.n, notes)


def warn_if_far(chance: float, n: int, notes: Notes) -> None:
    if chance * n * _FAR_BEYOND < 1:
        notes.warn(
            f"an event of probability {chance:.2g} is far beyond {n:,} rows; the answer rests on the "
            "model alone, and its interval is not tested there"
        )


def probability_of(fitted: Fitted, target: Target, notes: Notes) -> JointProbability:
    question = Question(fitted, target)
    question.remark(notes)
    sample = fitted.sample
    check = fitted.check_rows(extreme_marks(sample, target), float(question.joint_chance)).tell(notes)
    return JointProbability(
        value=question.value,
        return_period=period_of(question.value),
        event=target.event if target.given is None else "conditional",
        method="joint-tail",
        m=int(fitted.counts.diagonal.counts[0]),
        marginal_probabilities=question.margins[0],
        n=sample.n,
        dropped=sample.columns.dropped,
        observed=check.observed,
        expected=check.expected,
        agrees=check.agrees,
        notes=tuple(notes),
        _check=check,
        _subject=target.subject(sample.names),
        _uncertainty=question,
        _clusters=fitted.has_clusters and target.given is None,
    )
