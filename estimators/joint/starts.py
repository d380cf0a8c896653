"""From the chance that a row is extreme to the chance that it starts an event, for regions that one measure nests."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.asymptotics.library import grid
from tailproof.asymptotics.sequences import DRAWS
from tailproof.core.types import Floats
from tailproof.estimators.data.ranks import RankedColumn, rank_columns
from tailproof.estimators.data.record import Span
from tailproof.estimators.inference.curves import values_at, where_falling
from tailproof.estimators.joint.counting import Counts
from tailproof.estimators.joint.sizes import event_sizes

_DEEPEST = 200.0
_DEPTHS = np.append(grid.DEPTHS, _DEEPEST)  # past the grid the size of an event stays as it is
_ESTIMATE = slice(1)
_DRAWS = slice(1, None)


class EveryRowStarts:
    """Stands in for `StartChances` where there is no gap, so that each extreme row is its own event."""

    def estimate(self, of_rows: Floats) -> Floats:
        return of_rows

    def draws(self, of_rows: Floats) -> Floats:
        return of_rows

    def of_rows(self, of_starts: float) -> Floats:
        return np.full(1 + DRAWS, of_starts)


@dataclass(frozen=True, eq=False)
class StartChances:
    """`logs` has the log chance that a row starts an event, at each depth of the rows: the estimate, then draws."""

    logs: Floats

    @classmethod
    def of(cls, column: RankedColumn, gap: Span, settings: JointSettings) -> Self:
        """Divide the chance of a row by the size of its event, and keep the greatest rate of any rarer value."""
        depths = grid.DEPTHS[:, None]
        sizes = event_sizes(Counts.of([column]).numbers, gap, "both", settings, depths)
        draws = grid.from_the_rarest(-depths[..., None] - np.log(sizes), np.maximum)[:, 0]
        logs = np.column_stack([np.median(draws, axis=1), draws])
        return cls(np.vstack([logs, logs[-1] - (_DEEPEST - grid.DEPTHS[-1])]))

    @classmethod
    def of_measure(cls, measure: Floats, gap: Span, settings: JointSettings) -> Self:
        """Take the events in which this measure of each row is large."""
        return cls.of(rank_columns([measure])[0], gap, settings)

    def _starts(self, of_rows: Floats, columns: slice) -> Floats:
        depths = -np.log(np.maximum(of_rows, np.finfo(float).tiny))
        return np.minimum(np.exp(values_at(_DEPTHS, self.logs[:, columns], depths)), of_rows)

    def estimate(self, of_rows: Floats) -> Floats:
        return self._starts(of_rows[..., None], _ESTIMATE)[..., 0]

    def draws(self, of_rows: Floats) -> Floats:
        return self._starts(of_rows, _DRAWS)

    def of_rows(self, of_starts: float) -> Floats:
        """Return the chance of the rows whose events start with this chance: the estimate, then draws."""
        return np.exp(-where_falling(_DEPTHS, self.logs, np.log(of_starts)))
