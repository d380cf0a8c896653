"""Simulating a pair from its fitted surface: the first column's score, and then the second's given that.

A fit says little within the least extreme 8% of a column, which is one band of its grid. A region may lie there too,
as the outside of a circle does. So the fits of the other three corners say where in that band a row falls.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Self, TypeAlias

import numpy as np

from tailproof.asymptotics.library import grid
from tailproof.core.types import Floats, Integers, Singles
from tailproof.estimators.inference.curves import on_columns
from tailproof.estimators.inference.scores import beyond, scores_of, tails_of
from tailproof.estimators.joint.body import RecordedBody
from tailproof.estimators.joint.interface import Given

_REACH = 8.0  # the score at which the tables end, with a tail probability of 6e-16
_FIRST_BAND = -1.4  # the score at which the grid's first band ends
_ESTIMATE_STEP = 0.05  # in scores
_DRAW_STEP = 0.2
_DEPTHS = np.r_[grid.DEPTHS, 28, 36]  # at which a surface is read
_FINER_DEPTHS = np.union1d(_DEPTHS, (_DEPTHS[1:] + _DEPTHS[:-1]) / 2)
_LEAST_DENSITY = 1e-12
_EVENINGS = 8
_OTHER_STEP = 8  # between the draws whose median places a row within the first band

# Takes which columns are turned to their other end, some depths, and the step between the draws that are wanted.
# Returns those draws' log chances at all pairs of the depths.
LogCorners: TypeAlias = Callable[[tuple[bool, ...], Floats, int], Floats]


def _cell_chances(logs: Floats, knots: Floats, first: Floats, second: Floats) -> Floats:
    """Return the chances of the cells that start at these falling tail probabilities, from corners at the `knots`.

    A median of copulas need not be one. So each band's chance beyond the second column's sides is made to fall.
    """
    places = (np.interp(-np.log(tails), knots, np.arange(len(knots), dtype=float)) for tails in (first, second))
    nodes = grid.triangle(*np.meshgrid(*places, indexing="ij"), size=len(knots))
    corners = np.exp(sum(weights[..., None] * logs[node] for node, weights in nodes))
    bands = np.maximum(-np.diff(corners, axis=0, append=0), 0)
    falling = (np.minimum.accumulate(bands, axis=1) + np.maximum.accumulate(bands[:, ::-1], axis=1)[:, ::-1]) / 2
    areas = np.outer(np.diff(first, append=0), np.diff(second, append=0))
    return -np.diff(falling, axis=1, append=0) + _LEAST_DENSITY * areas[..., None]


def _whole_plane(corners: dict[tuple[bool, ...], tuple[Floats, Floats]], edges: Floats) -> Floats:
    """Return the chance of each cell between these scores. `corners` has the knots and the logs of each fit."""
    cut = int(np.abs(edges - _FIRST_BAND).argmin())
    upper = tails_of(edges[cut:-1])
    lower = tails_of(-edges[cut:0:-1])
    knots, logs = corners[False, False]
    own = _cell_chances(logs, knots, np.append(1, upper), np.append(1, upper))
    in_own = np.maximum(np.arange(len(edges) - 1) - cut + 1, 0)
    cells = own[in_own][:, in_own]
    for turned, (knots, logs) in corners.items():
        if any(turned):
            within = _cell_chances(logs, knots, *(lower if is_turned else upper for is_turned in turned))
            axes = tuple(axis for axis, is_turned in enumerate(turned) if is_turned)
            part = tuple(slice(cut) if is_turned else slice(cut, None) for is_turned in turned)
            cells[part] *= np.flip(within / within.sum(axis=axes, keepdims=True), axes)
    widths = np.append(-np.diff(lower, append=0)[::-1], -np.diff(upper, append=0))[:, None]
    fitted = np.zeros(cells.shape)
    fitted[cut:, cut:] = cells[cut:, cut:]
    first, second = (np.maximum(widths - fitted.sum(axis=axis), _LEAST_DENSITY * widths) for axis in (1, 0))
    cells[cut:, cut:] = 0
    for _ in range(_EVENINGS):  # proportional fitting makes both margins uniform again, and spares the fit's own cells
        cells *= second / cells.sum(axis=0)
        cells *= (first / cells.sum(axis=1))[:, None]
    return cells + fitted


@dataclass(frozen=True, eq=False)
class _ConditionalQuantiles:
    """`table` has the second score at each score of its conditional law (rows), by table and band of the first."""

    table: Singles
    step: float

    @classmethod
    def of(cls, cells: Floats, edges: Floats) -> Self:
        shares = np.moveaxis(cells / cells.sum(axis=1, keepdims=True), 0, -1).reshape(len(cells), -1)
        below = shares.cumsum(axis=0)[:-1]
        above = shares[::-1].cumsum(axis=0)[-2::-1]
        inner = np.sign(below - above) * scores_of(np.minimum(below, above))
        ends = np.full((1, shares.shape[1]), _REACH + 1)
        conditional = np.vstack([-ends, inner.clip(-_REACH - 1, _REACH + 1), ends])
        return cls(
            on_columns(edges[:, None], conditional, edges[:, None]).astype(np.float32, order="C"),
            float(edges[1] - edges[0]),
        )

    def scores(self, first: Floats, normals: Floats, tables: Integers | int = 0) -> Floats:
        bands = len(self.table) - 1
        band = ((first + _REACH) / self.step).clip(0, bands - 1).astype(np.intp)
        places = (normals + _REACH) / self.step
        lower = places.clip(0, bands - 1).astype(np.intp)
        flat = lower * self.table.shape[1] + tables * bands + band
        below = self.table.take(flat)
        return below + (places - lower) * (self.table.take(flat + self.table.shape[1]) - below)


def _edges(step: float) -> Floats:
    return np.linspace(-_REACH, _REACH, round(2 * _REACH / step) + 1)


@dataclass(frozen=True, eq=False)
class PairSimulator:
    """A `Simulator` whose estimate has the median chance of each corner, as the estimated surface has."""

    log_corners: LogCorners
    body: RecordedBody
    dimension = 2

    def _corners(self, other_step: int = 1) -> dict[tuple[bool, ...], tuple[Floats, Floats]]:
        """Return the knots and the draws of each corner's fit. The other three corners may have fewer draws."""
        own, *others = product((False, True), repeat=2)
        found = {turned: (_DEPTHS, self.log_corners(turned, _DEPTHS, other_step)) for turned in others}
        return found | {own: (_FINER_DEPTHS, self.log_corners(own, _FINER_DEPTHS, 1))}

    @cached_property
    def _estimated(self) -> list[_ConditionalQuantiles]:
        """The law of the other column given the first, and given the second."""
        medians = {turned: (knots, _median(logs)) for turned, (knots, logs) in self._corners(_OTHER_STEP).items()}
        edges = _edges(_ESTIMATE_STEP)
        cells = self.body.shaping(_whole_plane(medians, edges), edges)
        return [_ConditionalQuantiles.of(each, edges) for each in (cells, cells.swapaxes(0, 1))]

    @cached_property
    def _drawn(self) -> _ConditionalQuantiles:
        edges = _edges(_DRAW_STEP)
        cells = self.body.shaping(_whole_plane(self._corners(), edges), edges)
        return _ConditionalQuantiles.of(cells, edges)

    def estimate(self, normals: Floats, given: Given | None = None) -> Floats:
        column = 0 if given is None else given.column
        own = normals[0] if given is None else beyond(normals[0], given.tail)
        other = self._estimated[column].scores(own, normals[1])
        return np.array([other, own] if column else [own, other])

    def draws(self, normals: Floats) -> Floats:
        return np.array([normals[0], self._drawn.scores(normals[0], normals[1], np.arange(normals.shape[-1]))])


def _median(logs: Floats) -> Floats:
    middle = logs.shape[-1] // 2
    return np.partition(logs, middle)[..., middle : middle + 1]
