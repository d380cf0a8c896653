"""Putting questions to one column's law, and holding each answer against the record."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.options import LEVEL
from tailproof.core.text import show
from tailproof.estimators.answers.averaged import require_finite_mean
from tailproof.estimators.answers.column import OneColumn
from tailproof.estimators.answers.events import Events, events_from
from tailproof.estimators.answers.joint_probability import period_of
from tailproof.estimators.answers.levels import ExpectedShortfall, MarginalProbability, ReturnLevel
from tailproof.estimators.answers.probability import warn_if_far
from tailproof.estimators.answers.record_check import RecordCheck
from tailproof.estimators.answers.watch import COMMONEST_EVENT, LEAST_CHANCE, Watch
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.margins.interface import ColumnLaw, Estimate, Exceedances

_CHANCES = checks.Range(LEAST_CHANCE, 0.5, "[]")
_COMMONEST_BLOCK = 0.99


def _checked_chance(probability: object) -> float:
    if isinstance(probability, float) and 0.5 < probability < 1:
        raise InputError(
            f"probability is the chance of being beyond the level; for the {probability:g} quantile give "
            f"{1 - probability:.6g}"
        )
    return _CHANCES.number("probability", probability)


@dataclass(frozen=True, eq=False)
class ColumnQuestions:
    """One column with its law. `gap` is the usual one, which `is_declustered` peaks were fitted with."""

    column: OneColumn
    law: ColumnLaw
    gap: object = None
    is_declustered: bool = False

    def watch(self, gap: object, purpose: str) -> Watch:
        """Check the gap of a question. A law that was fitted to peaks or maxima cannot take another."""
        if gap is not None and self.column.blocks:
            raise InputError("under the GEV law each block is one event; leave out the gap")
        watch = self.column.watch(self.gap if gap is None else gap, purpose)
        if gap is not None and self.is_declustered:
            own = self.column.watch(self.gap, purpose).gap
            if not np.isclose(own.length / own.step, watch.gap.length / watch.gap.step):
                fitted = f"the gap {own.text}" if own.text else "no gap"
                raise InputError(f"these peaks were fitted with {fitted}; give {watch.gap.text} to marginal_tail too")
        return watch

    def exceedances(self, watch: Watch | None) -> Exceedances:
        """Return the chance of an extreme row, or with a watch that of an event's start."""
        return self.law if watch is None else self.law.event_starts(watch.gap)

    def check(self, value: float, chance: float, watch: Watch | None) -> RecordCheck:
        """Count the rows or the events beyond a level, which is that of the values before rounding."""
        marks = self.column.level_marks(value, self.law.step)
        return self.column.check(marks, chance) if watch is None else watch.check(marks, chance)

    def _shared(self, found: Estimate, check: RecordCheck, notes: Notes) -> dict[str, Any]:
        counts = {"observed": check.observed, "expected": check.expected, "agrees": check.agrees, "_check": check}
        return {"value": found.value, "column": self.column.name, "notes": tuple(notes), "_estimate": found, **counts}

    def _beyond(self, value: float) -> str:
        return f"beyond {show(self.column.sign * value)}"

    def tell(self, check: RecordCheck, value: float, notes: Notes) -> RecordCheck:
        """Put a contradiction by the count beyond this value first among the notes."""
        subject = f"with {self.column.name} {self._beyond(value)}"
        return check.tell(notes, subject, "Trust the count, and look at the plot for errors or a second population")

    def _commonest(self, starts: Exceedances) -> float:
        """Return the greatest chance that a row starts an event which is still an extreme."""
        if self.column.blocks:
            return _COMMONEST_BLOCK
        return 1.0 if self.is_declustered else starts.chance(self.law.level(COMMONEST_EVENT).value).value

    def _note_zero(self, found: Estimate, notes: Notes) -> None:
        if self.column.upwards.max() <= 0 and found.interval(LEVEL.default).high == 0:
            side = "negative" if self.column.sign < 0 else "positive"
            notes.append(f"{self.column.name} has no {side} value, so no level passes 0; if it can, add a constant")

    def return_level(self, probability: object, years: object, gap: object, notes: Notes) -> ReturnLevel:
        if (probability is None) == (years is None):
            raise InputError(
                "give a return level either a probability for one row, such as 1e-4, or years, such as 100"
            )
        period = watch = None
        if years is None:
            if gap is not None:
                raise InputError(
                    "a gap defines events, and a probability counts rows; give years, or leave out the gap"
                )
            chance = _checked_chance(probability)
            found = self.law.level(chance)
        else:
            period = checks.POSITIVE.number("years", years)
            watch = self.watch(gap, "a level for years")
            starts = self.exceedances(watch)
            chance = watch.chance_for(period, self._commonest(starts))
            found = starts.level(chance)
            watch.warn_of_coverage(notes)
        check = self.tell(self.check(found.value, chance, watch), found.value, notes)
        warn_if_far(chance, self.column.sample.n, notes)
        self._note_zero(found, notes)
        return ReturnLevel(
            **self._shared(found.times(self.column.sign), check, notes),
            probability=chance if watch is None else None,
            years=period,
            gap=watch.gap.text or None if watch else None,
        )

    def _chance(self, threshold: object, notes: Notes) -> tuple[float, Estimate]:
        """Check a threshold. Return it with the chosen tail at the top, and the chance that one row passes it."""
        value = self.column.sign * checks.Range().number("threshold", threshold)
        found = self.law.chance(value)
        if found.value:
            warn_if_far(found.value, self.column.sample.n, notes)
        else:
            notes.warn(
                "the threshold lies beyond this law's fitted end, which gives it the chance 0; read the interval's "
                "upper end, or use the default method, which rules out no value"
            )
        return value, found

    def probability(self, threshold: object, notes: Notes) -> MarginalProbability:
        value, found = self._chance(threshold, notes)
        check = self.tell(self.column.check(self.column.marks(value), found.value), value, notes)
        return MarginalProbability(
            **self._shared(found, check, notes),
            return_period=period_of(found.value),
            threshold=self.column.sign * value,
        )

    def events(self, threshold: object, gap: object, notes: Notes) -> Events:
        watch = self.watch(gap, "counting events a year")
        value, of_rows = self._chance(threshold, notes)
        subject = f"{self.column.name} is {self._beyond(value)}"
        of_starts = self.exceedances(watch).chance(value)
        return events_from(watch, self.column.marks(value), of_starts, of_rows.value, subject, notes)

    def rate(self, value: float, gap: object, notes: Notes) -> Estimate:
        """Return the events a year beyond this value, without holding them against the record."""
        watch = self.watch(gap, "a design life")
        watch.warn_of_coverage(notes)
        return self.exceedances(watch).chance(value).times(self.column.sample.n / watch.years)

    def expected_shortfall(self, probability: object, notes: Notes) -> ExpectedShortfall:
        chance = _checked_chance(probability)
        column = self.column
        require_finite_mean(self.law.shape, column.name, "tail", "ask for a return level")
        start = self.law.level(chance).value
        check = self.tell(self.check(start, chance, None), start, notes)
        warn_if_far(chance, column.sample.n, notes)
        found = self.law.shortfall(chance)
        if np.isinf(found.value):
            raise InputError(
                f"the mean of {column.name} is infinite under most laws that fit it; ask for a return level"
            )
        if np.isinf(found.interval(LEVEL.default).high):
            notes.warn(f"the tail of {column.name} is so heavy that the interval for its mean has no outer end")
        self._note_zero(found, notes)
        beyond = column.upwards[column.upwards > start]
        return ExpectedShortfall(
            **self._shared(found.times(column.sign), check, notes),
            probability=chance,
            return_level=column.sign * start,
            observed_mean=column.sign * float(beyond.mean()) if len(beyond) else None,
        )
