"""What the record says of the regions in which one measure of a row is large, such as a sum."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailproof.core.types import Flags, Floats, Values
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.record_check import RecordCheck
from tailproof.estimators.data.ranks import RankedColumn, rank_columns
from tailproof.estimators.data.record import Span
from tailproof.estimators.joint.holding import RegionCount
from tailproof.estimators.joint.starts import EveryRowStarts, StartChances

_LARGEST = 1e300
_STEADY_SHARE = 0.01  # of the rows; fewer hold too few clusters to show their inflation


@dataclass(frozen=True, eq=False)
class Measure:
    """The measure of each recorded row."""

    fitted: Fitted
    values: Floats

    @property
    def n(self) -> int:
        return len(self.values)

    @cached_property
    def _ranked(self) -> RankedColumn:
        return rank_columns([self.values.clip(-_LARGEST, _LARGEST)])[0]

    @cached_property
    def rising(self) -> Floats:
        return np.sort(self.values)

    def inflation(self, chance: float) -> float:
        """Return the variance of the count in the region with this chance, over that for independent rows."""
        serial = self.fitted.serial
        if serial.part is None:
            return serial.constant
        return serial.of_column(self._ranked, self.n * float(np.clip(chance, _STEADY_SHARE, 0.5)))

    def starts(self, gap: Span) -> StartChances | EveryRowStarts:
        return StartChances.of(self._ranked, gap, self.fitted.settings) if gap.length else EveryRowStarts()

    def count(self, rows: Values, chance: float) -> RegionCount:
        """Return the count of so many rows, in a region that has about this chance."""
        return RegionCount(rows, rows, self.n, self.inflation(chance), self.fitted.settings)

    def rows_above(self, levels: Values) -> Floats:
        return self.n - self.rising.searchsorted(levels, side="right").astype(float)

    def check(self, marks: tuple[Flags, Flags, Flags], chance: float) -> RecordCheck:
        """Hold the rows that are surely, as recorded, and possibly in a region against this chance for each."""
        return RecordCheck.of_rows(marks, chance, self.inflation(chance), self.fitted.serial.block_length)

    def level_marks(self, level: float) -> tuple[Flags, Flags, Flags]:
        """Mark the rows beyond a quantile, as `check` takes them. Those that equal it count either way."""
        beyond = self.values > level
        return beyond, beyond, self.values >= level

    def allowed_levels(self, chance: float) -> tuple[float, float]:
        """Return the least and the greatest level that can have this chance, given the rows that pass it."""
        fewest, most = self.count(0.0, chance).allowed_counts(chance)
        lowest = self.rising[max(self.n - 1 - most, 0)]
        return float(lowest), float(self.rising[-fewest]) if fewest else np.inf
