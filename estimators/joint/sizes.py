"""How many extreme rows make one event, also for events rarer than the data hold."""

from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np

from tailproof.asymptotics.tail_curves import even_normals, even_sequence
from tailproof.core.options import Event
from tailproof.core.types import Floats, Values
from tailproof.estimators.data.record import Record, Span
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.data.times import YEAR
from tailproof.estimators.inference.clusters import event_edges, mean_duration
from tailproof.estimators.joint.ladder import ladder_towards, rungs_holding
from tailproof.estimators.joint.posterior import DRAWS

ENOUGH_EVENTS = 15
_USUAL_POWER = 0.5


@dataclass(frozen=True)
class EventSize:
    """`rows` is the mean size where the data have just enough events, and `depth` minus the log chance there.

    Deeper, the size falls as a power of the depth: 0 for a moving maximum, and up to 1 for a normal series.
    `years` is how long such events could be seen.
    """

    rows: float
    log_error: float
    depth: float
    years: float

    @classmethod
    def towards(
        cls, sample: RankedSample, record: Record, gap: Span, tails: Floats, events: float, event: Event = "both"
    ) -> Self:
        """On the path through `tails`, at the deepest corner with this many events, or else with the most."""
        ladder = ladder_towards(sample, tails)
        held = reduce(np.minimum if event == "both" else np.maximum, map(rungs_holding, sample.ranks, ladder.ranks))
        rows = np.flatnonzero(held)
        found = []
        for rung in range(len(ladder.counts)):
            rows = rows[held[rows] > rung]
            edges = event_edges(rows, gap)
            found.append((min(len(edges) - 1, max(events, ENOUGH_EVENTS)), rung, rows, edges))
        _, _, rows, edges = max(found, key=lambda each: each[:2])
        sizes = np.diff(edges) if len(rows) else np.ones(1)
        spread = sizes.std(ddof=1) / sizes.mean() if len(sizes) > 2 else 1.0
        years = record.watched(mean_duration(rows, edges, record)).sum() / YEAR
        depth = -np.log(sizes.sum() / (sample.n + 1))
        return cls(float(sizes.mean()), float(spread / np.sqrt(len(sizes))), float(depth), float(years))

    def _fall(self, chance: Values) -> Values:
        return np.log(self.depth / np.maximum(-np.log(np.maximum(chance, 1e-300)), self.depth))

    def at(self, chance: float) -> float:
        """For events whose rows have this chance."""
        return max(self.rows * float(np.exp(_USUAL_POWER * self._fall(chance))), 1.0)

    def draws(self, chance: Values) -> Floats:
        logs = self.log_error * even_normals(DRAWS, 100) + even_sequence(DRAWS, 7) * self._fall(chance)
        return np.maximum(self.rows * np.exp(logs), 1)
