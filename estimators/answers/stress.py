"""One column in its own units, given that the other is extreme: a quantile (CoVaR), or the mean."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from tailproof.asymptotics.sequences import DRAWS, even_normals
from tailproof.core.display import Result, TableColumns, View, one_row, plotter
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.options import LEVEL
from tailproof.core.text import percent, show
from tailproof.core.types import Floats
from tailproof.estimators.answers.averaged import SLICE_DEPTH, require_finite_mean
from tailproof.estimators.answers.column import OneColumn
from tailproof.estimators.answers.conditional import ConditionalLaw, StressCondition
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.probability import warn_if_far
from tailproof.estimators.answers.record_check import beyond_rank
from tailproof.estimators.answers.target import checked_level
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.inference.intervals import ConfidenceInterval, band_from_draws
from tailproof.estimators.joint.interface import Given
from tailproof.estimators.joint.serial import Serial
from tailproof.estimators.margins.interface import Estimate
from tailproof.estimators.margins.margin import Margin, margin_normals

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MEDIAN_STATE = (0.4, 0.6)  # the levels between which a column is near its median
_FEWEST_AT_MEDIAN = 20
_PATH_SIZE = 80
_FEWEST_ROWS = 5
_DOUBT = 0.025  # the weight of an infinite mean above which it is not ruled out
_OPPOSED = 0.35  # a chance of being above the median


@dataclass(frozen=True, eq=False, repr=False)
class StressedValue(Result):
    """From `JointTail.conditional_quantile` or `JointTail.marginal_expected_shortfall`.

    Attributes
    ----------
    value : float
        The quantile or the mean, in the column's units and with its own sign.
    column : str
        Its name.
    quantile : float or None
        Its level, counted towards the chosen tail. None for the mean.
    given_column, given_level, given_threshold
        That column is beyond this level, which is this value in its units. `given` is the level too.
    alone : float
        The same quantile, or the mean, without the condition.
    observed : float or None
        The same in the rows that meet the condition, if they are enough to show it.
    median_state, delta : float or None
        The same quantile in the fifth of the rows where the given column is nearest its median, and `value` less
        that: the delta CoVaR of Adrian and Brunnermeier (2016). None for the mean, or with too few such rows.
    notes : tuple of str
        Warnings and remarks. A contradiction by the record comes first.
    """

    value: float
    column: str
    quantile: float | None
    given: float
    given_column: str
    given_level: float
    given_threshold: float
    alone: float
    observed: float | None
    notes: tuple[str, ...]
    _estimate: Estimate = field(repr=False)
    _stress: _Stress = field(repr=False)
    median_state: float | None = None
    delta: float | None = None
    _delta: Estimate | None = field(default=None, repr=False)

    @documented
    def confidence_interval(self, level: float = LEVEL.default) -> ConfidenceInterval[float]:
        """An interval that carries the uncertainty of the dependence and of the column's own tail.

        Parameters
        ----------
        {LEVEL}

        Returns
        -------
        ConfidenceInterval
        """
        return self._estimate.interval(LEVEL.checked(level))

    @documented
    def delta_interval(self, level: float = LEVEL.default) -> ConfidenceInterval[float]:
        """An interval for `delta`.

        Parameters
        ----------
        {LEVEL}

        Returns
        -------
        ConfidenceInterval
        """
        if self._delta is None:
            raise InputError("only a quantile has a delta, and only with enough rows near the given column's median")
        return self._delta.interval(LEVEL.checked(level))

    @documented
    def plot(self, ax: Axes | None = None, *, level: float = LEVEL.default) -> Axes:
        """The chance of each value or worse, with and without the condition, and the rows that meet it.

        Parameters
        ----------
        {AX}
        {LEVEL}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("answers.stressed")(self, ax, LEVEL.checked(level))

    @property
    def _kind(self) -> str:
        return "mean" if self.quantile is None else f"{percent(self.quantile)} quantile"

    @property
    def _least_shown(self) -> float:
        return min(0.01, (1 - (self.quantile or 0)) / 5)

    def _headline(self) -> dict[str, object]:
        return {"value": self.value, "interval": tuple(self.confidence_interval()), "given_level": self.given_level}

    def _view(self, level: float = LEVEL.default) -> View:
        facts = [
            ("value", self.value),
            ("interval", self.confidence_interval(level)._text()),
            ("observed", self.observed and f"{show(self.observed)} in {len(self._stress.observed):,} such rows"),
            ("in all rows", self.alone),
            ("median state", self.median_state),
            ("difference", self._delta and f"{show(self.delta)}, from {self.delta_interval(level)._text()}"),
        ]
        condition = f"{self._stress.other_name} is beyond its {percent(self.given)} level, {show(self.given_threshold)}"
        return View(f"The {self._kind} of {self.column}, given that {condition}", facts, notes=self.notes)

    def _table(self) -> TableColumns:
        low, high = self.confidence_interval()
        return one_row(quantile=self.quantile, given=self.given, value=self.value, low=low, high=high, alone=self.alone)


@dataclass(frozen=True, eq=False)
class _Stress:
    """One column's margin, and its law given that the other is extreme. Both have the chosen tail at the top."""

    fitted: Fitted
    column: int
    other: int
    given: float
    margin: Margin
    law: ConditionalLaw

    @property
    def sign(self) -> int:
        return self.fitted.sample.signs[self.column]

    @property
    def other_name(self) -> str:
        return self.fitted.sample.names[self.other]

    def beside_top(self, rank: float) -> Floats:
        """Return the column's values in the other's most extreme rows."""
        return self.margin.column[self.fitted.sample.ranks[self.other] <= rank]

    @property
    def observed(self) -> Floats:
        return self.beside_top((1 - self.given) * (self.margin.n + 1))

    def check(self, value: float, chance: float, notes: Notes) -> None:
        """Hold the rows that meet the condition and pass this value against its conditional chance."""
        tail = 1 - self.given
        meet = beyond_rank(self.fitted.sample.ranked[self.other], tail * (self.margin.n + 1))
        surely, recorded, possibly = self.fitted.columns[self.column].level_marks(value, self.margin.rounded.step)
        marks = meet[0] & surely, meet[1] & recorded, meet[2] & possibly
        subject = f"with {self.margin.name} beyond {show(self.sign * float(value))} under this condition"
        self.fitted.check_rows(marks, tail * chance).tell(notes, subject)

    def path(self, level: float, least_chance: float) -> tuple[Floats, Floats, Floats, ConfidenceInterval[Floats]]:
        """Return values in the column's own sign, and the chance of passing each: alone, stressed, and its band."""
        depths = np.linspace(np.log(4 / 3), -np.log(self.law.tails_at(least_chance)[0]), _PATH_SIZE)
        chances = self.law.chances_at(depths)
        band = band_from_draws(chances[:, 0], chances[:, 1:], level)
        return self.sign * self.margin.quantile(np.exp(-depths)), np.exp(-depths), chances[:, 0], band

    def result(
        self, values: Floats, quantile: float | None, alone: float, observed: float | None, notes: Notes
    ) -> StressedValue:
        """Turn `values`, which holds the estimate and then the draws, into a result in the column's own sign."""
        other_margin = self.fitted.margin(self.other, None)
        threshold = other_margin.recorded_quantile(1 - self.given)
        return StressedValue(
            value=self.sign * float(values[0]),
            column=self.margin.name,
            quantile=quantile,
            given=self.given,
            given_column=self.other_name,
            given_level=self.given,
            given_threshold=self.fitted.sample.signs[self.other] * float(threshold),
            alone=self.sign * float(alone),
            observed=None if observed is None else self.sign * float(observed),
            notes=tuple(notes),
            _estimate=Estimate.drawn(values[0], values[1:]).times(self.sign),
            _stress=self,
        )


def _stress(fitted: Fitted, condition: StressCondition, m: int | None, least_chance: float, notes: Notes) -> _Stress:
    tail = 1 - condition.level
    warn_if_far(tail * least_chance, fitted.sample.n, notes)
    fitted.margin(condition.given, None).require_short_of_cap(tail)
    law = ConditionalLaw.of(fitted, condition.column, Given(condition.given, tail), least_chance)
    return _Stress(fitted, condition.column, condition.given, condition.level, fitted.margin(condition.column, m), law)


def _at_median_state(stress: _Stress, tail: float) -> Floats | None:
    """Return the quantile and its draws in the rows where the other column is near its median, if they have a tail."""
    sample = stress.fitted.sample
    other = sample.ranks[stress.other]
    low, high = np.quantile(other, _MEDIAN_STATE, method="nearest")
    rows = np.flatnonzero((low <= other) & (other <= high))
    if len(rows) < _FEWEST_AT_MEDIAN:
        return None
    usual = sample.select([stress.column]).without_covariates().take(rows)
    try:
        own = OneColumn(usual, Serial.of(usual, stress.fitted.settings))
        return own.margin(None, margin_normals(place=len(sample.names))).quantiles(np.array([tail]))
    except InputError:
        return None


def conditional_quantile_of(
    fitted: Fitted, quantile: object, condition: StressCondition, m: int | None, notes: Notes
) -> StressedValue:
    level = checked_level("quantile", quantile)
    stress = _stress(fitted, condition, m, 1 - level, notes)
    margin = stress.margin
    tails = stress.law.tails_at(1 - level)
    if tails[0] * margin.n < margin.capped_rows:
        notes.warn(f"{margin.beyond_cap()}, and the quantile is that cap")
    is_shown = len(stress.observed) * (1 - level) >= 1 and len(stress.observed) >= _FEWEST_ROWS
    observed = float(np.quantile(stress.observed, level)) if is_shown else None
    values = margin.quantiles(tails)
    stress.check(values[0], 1 - level, notes)
    result = stress.result(values, level, margin.quantile(np.array([1 - level]))[0], observed, notes)
    if (usual := _at_median_state(stress, 1 - level)) is None:
        return result
    delta = Estimate.drawn(values[0] - usual[0], values[1:] - usual[1:]).times(stress.sign)
    return replace(result, median_state=stress.sign * float(usual[0]), delta=delta.value, _delta=delta)


def _require_finite_mean(margin: Margin, side: str) -> None:
    if margin.capped_rows:
        return
    require_finite_mean(margin.shape, margin.name, side, "ask for a conditional quantile")


def _mean_below_median(stress: _Stress) -> Floats:
    """Draw the mean of the column's lower half. The surface is coarse there, so the other's top rows are counted."""
    margin = stress.margin
    median = margin.quantile(np.array([0.5]))[0]
    values = stress.beside_top(max((1 - stress.given) * margin.n, min(stress.fitted.settings.body_rows, margin.n / 4)))
    below = values[values <= median]
    rows = len(below) / stress.fitted.counts.tail_inflation
    if len(below) < _FEWEST_ROWS:
        below = margin.column[margin.column <= median]
    means = below.mean() + below.std() / np.sqrt(max(rows, 1)) * np.r_[0, even_normals(DRAWS, 101)]
    return means.clip(margin.falling[-1], median)


def _means(stress: _Stress) -> Floats:
    """Return the mean and its draws: a sum over thin slices of the column's upper half, and the mean beyond them."""
    margin = stress.margin
    edges = np.arange(np.log(2), stress.law.depths[-1], SLICE_DEPTH)
    chances = stress.law.chances_at(edges)
    values = margin.quantiles(np.exp(-np.r_[edges[1:] - SLICE_DEPTH / 2, edges[-1]])[:, None])
    beyond = values[-1] if margin.capped_rows else margin.means_beyond(float(np.exp(-edges[-1])))
    slices = (-np.diff(chances, axis=0) * values[:-1]).sum(axis=0)
    return (1 - chances[0]) * _mean_below_median(stress) + slices + np.maximum(chances[-1], 1e-300) * beyond


def shortfall_of(fitted: Fitted, condition: StressCondition, m: int | None, notes: Notes) -> StressedValue:
    margin = fitted.margin(condition.column, m)
    _require_finite_mean(margin, "tail")
    opposite = margin.opposite()
    if margin.column.min() < 0 and opposite.has_law:
        _require_finite_mean(opposite, "opposite tail")
    stress = _stress(fitted, condition, m, 1.0, notes)
    if margin.capped_rows:
        notes.warn(f"{margin.beyond_cap()}, and the mean is that of the capped values")
    if stress.law.chances_at(np.log([2]))[0, 0] < _OPPOSED and len(stress.observed) < fitted.settings.body_rows:
        notes.warn(f"{margin.name} moves the other way, which this fit does not follow far out; fit its opposite tail")
    means = _means(stress)
    if np.isinf(means[0]):
        raise InputError(f"the mean of {margin.name} is infinite under most laws that fit it; ask for a quantile")
    checked = min(means[0], np.nextafter(margin.falling[0], -np.inf))  # short of a cap, which has no chance beyond
    stress.check(checked, float(stress.law.chances_at(-np.log([margin.chance(checked)]))[0, 0]), notes)
    if np.mean(np.isinf(means)) > _DOUBT:
        notes.warn(f"the tail of {margin.name} is so heavy that the interval for its mean has no outer end")
    observed = float(stress.observed.mean()) if len(stress.observed) >= _FEWEST_ROWS else None
    return stress.result(means, None, float(margin.column.mean()), observed, notes)
