"""The joint survival surface of a pair: the chance of every corner, for each of the fit's draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tailproof.asymptotics.library import grid
from tailproof.core.options import Event
from tailproof.core.types import Floats, Singles

_DRAW_SPACING = 128.0  # exceeds every depth of a draw's grid, so that one search can serve all draws


@dataclass(frozen=True, eq=False)
class PairSurface:
    """`values` holds each draw's chance of the grid's corners, and `depths` how deep each column's sides are in it.

    A draw's margins are only nearly uniform. Reading it at its own depths gives its copula, which is what ranking
    does to a sample, so the draws vary as counts between ranks do. Past the grid each falls as its `etas` says.
    """

    values: Singles
    depths: Floats
    etas: Floats
    event: Event = "both"

    @classmethod
    def of(cls, cells: Singles, etas: Floats) -> Self:
        """Add up the chances of the cells, which are overwritten, into those of the corners."""
        corners = grid.from_the_rarest(cells, np.add)
        corners /= corners[0, 0].copy()
        return cls(corners, -np.log([corners[:, 0], corners[0]], dtype=float), etas)

    def thinned(self, step: int) -> Self:
        """Keep one of so many draws. They are in the order of eta, so those are evenly spread."""
        kept = (..., slice(step // 2, None, step))
        return replace(self, values=self.values[kept].copy(), depths=self.depths[kept], etas=self.etas[kept])

    def event_starts(self, sizes_at: Callable[[Floats], Singles], event: Event) -> Self:
        """Return the surface of the chance that a row starts an event. `sizes_at` takes the depths of the corners.

        Common events run together and so grow fewer. The surface takes the greatest rate of all rarer corners instead.
        """
        chances = self.values if event == "both" else self.values[:, :1] + self.values[:1] - self.values
        sizes = sizes_at(-np.log(chances.mean(axis=-1), dtype=float))
        starts = (chances / sizes).astype(np.float32, copy=False)
        return replace(self, values=grid.from_the_rarest(starts, np.maximum), event=event)

    @cached_property
    def _offsets(self) -> Floats:
        """What is added to each draw's depths, to keep them apart from the other draws'."""
        return np.arange(0, _DRAW_SPACING * len(self.etas), _DRAW_SPACING, dtype=float)

    @cached_property
    def _searched(self) -> Floats:
        """The depths of each column, draw after draw, in one rising row."""
        return (self.depths + self._offsets).swapaxes(1, 2).reshape(2, -1)

    def _places(self, column: int, depths: Floats) -> Floats:
        """Return where these depths lie on the grid, counted in bands."""
        searched = self._searched[column]
        running = np.interp((depths + self._offsets).T, searched, np.arange(len(searched), dtype=float)).T
        return running - grid.SIZE * np.arange(len(self.etas))

    def _interpolated(self, first: Floats, second: Floats) -> Floats:
        """Return each draw's log value at these places on the grid."""
        draws = np.arange(len(self.etas))
        logs = np.zeros(np.broadcast_shapes(first.shape, second.shape))
        for (rows, columns), weights in grid.triangle(first, second):
            logs += weights * np.log(self.values.take((rows * grid.SIZE + columns) * len(draws) + draws))
        return logs

    def log_draws(self, depths: Floats | Sequence[Floats]) -> Floats:
        """Return each draw's log chance along the last axis, at depths with a first axis for the columns."""
        inside = [np.minimum(depth, own[-1]) for depth, own in zip(depths, self.depths, strict=True)]
        first_past, second_past = (depth - reached for depth, reached in zip(depths, inside, strict=True))
        fall = np.minimum(first_past, second_past)
        if self.event == "both":
            fall = fall / self.etas + np.abs(first_past - second_past)
        return self._interpolated(self._places(0, inside[0]), self._places(1, inside[1])) - fall
