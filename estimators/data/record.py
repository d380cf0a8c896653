"""When the rows were observed: the time step, the gaps, and how long the record really is."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tailproof.core.errors import InputError
from tailproof.core.types import Flags, Floats, Integers
from tailproof.estimators.data.times import DAY, HOUR, WEEK, YEAR, as_duration, date_text, duration_text

_JITTER = 0.11  # of a step: months differ by this much
_REGULAR_SHARE = 0.7  # of the pauses that are one step long
_LONGEST_CLOSING = 5 * DAY  # a weekend with holidays
_LONGEST_RANDOM_PAUSE = 20  # times the mean; random arrivals exceed it once in 500 million
_QUIET_SHARE = 0.1  # of the rows that a time of the week should have
_ROW_NAMES = {"minute": 60, "hour": HOUR, "day": DAY, "week": WEEK, "month": YEAR / 12, "year": YEAR}


@dataclass(frozen=True, eq=False)
class Span:
    """A length of time, with the place of each row on the clock that measures it."""

    length: float
    step: float
    places: Floats
    text: str


@dataclass(frozen=True, eq=False)
class Record:
    """`times` never fall. They are seconds since 1970 if `is_dated`, and otherwise have no unit."""

    times: Floats
    is_dated: bool

    def take(self, rows: Integers) -> Self:
        return replace(self, times=self.times[rows])

    @cached_property
    def _pauses(self) -> Floats:
        return np.diff(self.times)

    @cached_property
    def repeats(self) -> int:
        """The rows that have the time of the row before."""
        return int(np.count_nonzero(self._pauses == 0))

    @cached_property
    def step(self) -> float:
        """The usual time from one row to the next."""
        return float(np.quantile(self._pauses[self._pauses > 0], 0.5, method="lower"))

    @cached_property
    def is_regular(self) -> bool:
        return bool(np.mean(np.abs(self._pauses / self.step - 1) < _JITTER) >= _REGULAR_SHARE)

    def _closes_each_week(self) -> bool:
        """As markets do. Nothing can happen while they are closed, so that is no gap."""
        if not self.is_dated or self.step > 1.5 * DAY or np.ptp(self.times) < 4 * WEEK:
            return False
        slots = int(WEEK / np.clip(self.step, HOUR, DAY))
        counts = np.bincount(np.floor(self.times * slots / WEEK).astype(np.intp) % slots, minlength=slots)
        return bool(counts.min() < _QUIET_SHARE * counts.mean())

    @cached_property
    def _is_gap(self) -> Flags:
        longest = 1.5 * self.step
        if not self.is_regular:
            moving = self._pauses[self._pauses > 0]
            longest = _LONGEST_RANDOM_PAUSE * moving[moving <= np.quantile(moving, 0.99)].mean()
        if self._closes_each_week():
            longest = max(longest, _LONGEST_CLOSING)
        return self._pauses > longest

    @cached_property
    def _usual_pause(self) -> float:
        return float(self._pauses[~self._is_gap].mean())

    def watched(self, duration: float = 0.0) -> Floats:
        """For each row, the time from it to the next in which an event of this duration would have been seen."""
        seen_in_gap = np.minimum(self._pauses, max(duration, self._usual_pause))
        return np.append(np.where(self._is_gap, seen_in_gap, self._pauses), self._usual_pause)

    @cached_property
    def years(self) -> float | None:
        """Without the gaps."""
        return float(self.watched().sum() / YEAR) if self.is_dated else None

    @cached_property
    def _ticks(self) -> Floats:
        """Steps since the first row. A weekend takes none."""
        steps = np.where(self._is_gap, np.round(self._pauses / self._usual_pause), self._pauses > 0)
        return np.r_[0, steps.cumsum()]

    def span(self, name: str, value: object) -> Span:
        """A plain number counts time steps if the times are dates, and otherwise has the times' own unit."""
        length, is_seconds = as_duration(name, value)
        if is_seconds and not self.is_dated:
            raise InputError(f"the times are plain numbers, so {name} can have no unit; give a number, or give dates")
        if self.is_dated and not is_seconds:
            return Span(length, 1.0, self._ticks, f"{length:g} step{'s' * (abs(length) != 1)}")
        return Span(length, self.step, self.times, self.length_text(length))

    @property
    def row_name(self) -> str | None:
        """What one row is, if it is a plain unit of time."""
        if not (self.is_dated and self.is_regular):
            return None
        return next((name for name, size in _ROW_NAMES.items() if abs(self.step / size - 1) < _JITTER), None)

    def length_text(self, length: float) -> str:
        return duration_text(length) if self.is_dated else f"{length:.6g}"

    def time_text(self, time: float) -> str:
        return date_text(time) if self.is_dated else f"{time:.15g}"

    def description(self) -> str:
        text = f"{self.time_text(self.times[0])} to {self.time_text(self.times[-1])}, "
        text += f"every {self.length_text(self.step)}" if self.is_regular else "at uneven times"
        if gaps := int(self._is_gap.sum()):
            text += f", with {gaps:,} gap{'s' * (gaps > 1)}"
        return text if self.years is None else f"{text}; {self.years:.3g} years observed"
