"""The fitted model of a pair: members of the library, drawn by their weights and tilted towards the counts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.asymptotics.library import tables
from tailproof.asymptotics.sequences import DRAWS
from tailproof.core.options import Event
from tailproof.core.types import Floats, Integers
from tailproof.estimators.data.ranks import RankedColumn
from tailproof.estimators.data.record import Span
from tailproof.estimators.joint.body import RecordedBody
from tailproof.estimators.joint.chances import Bounds, Chances, Either, frechet_bounds
from tailproof.estimators.joint.counting import Counts
from tailproof.estimators.joint.interface import Simulator, Surface
from tailproof.estimators.joint.pair_simulator import PairSimulator
from tailproof.estimators.joint.sizes import event_sizes
from tailproof.estimators.joint.surface import PairSurface
from tailproof.estimators.joint.tilting import tilted
from tailproof.estimators.joint.weighing import Weighing, weigh


def _signature(counts: Counts) -> list[list[int]]:
    """Return all that a pair's fit depends on, in a form that can be put in order."""
    return [*(bands.sides.tolist() for bands in counts.bands), counts.cells.ravel().tolist()]


def _start_bounds(event: Event, tails: Floats) -> tuple[float, Floats]:
    """Return the least and the greatest chance that a row starts an event, which it can only if it is extreme."""
    return 0.0, tails.min(axis=0) if event == "both" else tails.sum(axis=0)


@dataclass(frozen=True, eq=False)
class LibraryModel:
    """A `Dependence` that averages over the library of copulas.

    A pair is fitted in an order of its columns that its counts alone decide, so swapping them changes nothing.
    `arrange` puts the depths of a question into that order.
    """

    ranked: tuple[RankedColumn, ...]
    counts: Counts
    weighing: Weighing
    settings: JointSettings
    arrange: Callable[[Any], Any]

    @classmethod
    def of(cls, ranked: tuple[RankedColumn, ...], counts: Counts, settings: JointSettings) -> Self:
        arrange: Callable[[Any], Any] = np.asarray
        swapped = counts.swapped()
        if _signature(swapped) < _signature(counts):
            counts = swapped
            arrange = np.flipud
        elif _signature(swapped) == _signature(counts):
            arrange = partial(np.sort, axis=0)
        return cls(ranked, counts, weigh([counts], settings)[0], settings, arrange)

    def drawn(self) -> tuple[Integers, Integers]:
        """Draw equally likely candidates and their orientations, by systematic sampling in the order of eta."""
        weights = self.weighing.weights
        order = self.weighing.posterior.etas.order
        chosen = weights.T[order].cumsum()[:-1].searchsorted((np.arange(DRAWS) + 0.5) / DRAWS)
        places, orientations = np.divmod(chosen, len(weights))
        return order[places], orientations

    @cached_property
    def _surface(self) -> PairSurface:
        candidates, orientations = self.drawn()
        cells = tilted(tables.cell_chances(candidates, swapped=orientations == 1), self.counts, self.settings)
        return PairSurface.of(cells, tables.facts()["eta"][candidates])

    @property
    def groups(self) -> list[list[int]]:
        return [[0, 1]]

    @property
    def parts(self) -> list[tuple[Counts, Weighing]]:
        return [(self.counts, self.weighing)]

    def _chances(self, log_draws: Callable[[Floats], Floats], bounds: Bounds) -> Chances:
        clusters = self.counts.n / self.counts.tail_inflation
        return Chances(log_draws, self.arrange, bounds, clusters, self.settings)

    def chances(self, at_least: int | None = None) -> Surface:
        both = self._chances(self._surface.log_draws, frechet_bounds)
        return Either(both) if at_least == 1 else both

    def event_starts(self, gap: Span, at_least: int | None = None) -> Surface:
        if not gap.length:
            return self.chances(at_least)
        event: Event = "either" if at_least == 1 else "both"
        starts = self._surface.event_starts(partial(event_sizes, self.counts.numbers, gap, event, self.settings), event)
        return self._chances(starts.log_draws, partial(_start_bounds, event))

    def _turned(self, turned: tuple[bool, ...]) -> "LibraryModel":
        """Fit the corner in which these columns are at their other end."""
        pairs = zip(self.ranked, turned, strict=True)
        ranked = tuple(column.turned() if is_turned else column for column, is_turned in pairs)
        return LibraryModel.of(ranked, Counts.of(ranked, self.counts.tail_inflation), self.settings)

    def _log_corners(self, turned: tuple[bool, ...], depths: Floats, step: int) -> Floats:
        """Return one in so many draws' log chance at all pairs of these depths, under the fit of that corner."""
        model = self._turned(turned) if any(turned) else self
        logs = model._surface.thinned(step).log_draws([depths[:, None, None], depths[None, :, None]])
        return logs[tuple(model.arrange(np.indices(logs.shape[:2])))]

    @cached_property
    def simulator(self) -> Simulator:
        return PairSimulator(self._log_corners, RecordedBody.of(self.ranked, self.settings))
