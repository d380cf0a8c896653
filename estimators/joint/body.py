"""Where rows lie within the wide cells in the body of a pair's grid.

The surface interpolates there, which is good for corners but would draw streaks in a sample. The record has enough
rows in the body to show the shape itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.asymptotics.library import grid
from tailproof.core.types import Floats
from tailproof.estimators.data.ranks import RankedColumn
from tailproof.estimators.inference.scores import rank_scores, scores_of, tails_of
from tailproof.estimators.joint.holding import RegionCount

_UPPER_SIDES = grid.TAILS[(grid.TAILS < 1) & (grid.TAILS > 0.12)]
_LOWER_SIDES = 1 / np.array([32.0, 64.0, 128.0])  # as tail probabilities of the other end
_SIDES = np.sort(np.r_[-scores_of(_LOWER_SIDES), scores_of(_UPPER_SIDES)])
_EVEN_SHARE = 1e-3  # of the density, so that no cell is empty
_EVENINGS = 12


@dataclass(frozen=True, eq=False)
class RecordedBody:
    """The `scores` of the record's rows (columns), with tied ones spread over the ranks that they share."""

    scores: Floats
    settings: JointSettings

    @classmethod
    def of(cls, ranked: Sequence[RankedColumn], settings: JointSettings) -> Self:
        order = np.lexsort([column.ranks for column in ranked])  # so that the order of the rows changes nothing
        before, through = np.swapaxes([column.rank_ranges() for column in ranked], 0, 1)[..., order]
        ranks = before + 1 + np.random.default_rng(0).random(before.shape) * (through - before - 1)
        return cls(rank_scores(ranks), settings)

    def _smoothed(self, counts: Floats, edges: Floats) -> Floats:
        """Return a kernel estimate of each cell's chance, with Scott's bandwidth across the columns' main axis."""
        from scipy import ndimage

        n = self.scores.shape[1]
        width = n ** (-1 / 6) * np.sqrt(max(1 - np.abs(np.corrcoef(self.scores)).min(), 0))
        bands = -np.diff(tails_of(edges))
        return ndimage.gaussian_filter(counts / n, width / (edges[1] - edges[0])) + _EVEN_SHARE * np.outer(bands, bands)

    def shaping(self, cells: Floats, edges: Floats) -> Floats:
        """Shape the body of each table (last axis) of cells between these edges like the record.

        Proportional fitting keeps both margins, so no corner outside the body changes. It also keeps each wide cell's
        chance, unless its count rules that out.
        """
        sides = np.unique(np.abs(edges[:, None] - _SIDES).argmin(axis=0))
        body = (slice(sides[0], sides[-1]),) * 2
        starts = sides[:-1] - sides[0]
        wide = np.arange(len(starts)).repeat(np.diff(sides))

        def of_wide_cells(table: Floats) -> Floats:
            return np.add.reduceat(np.add.reduceat(table, starts, axis=0), starts, axis=1)

        counts = np.histogramdd(self.scores.T, [edges, edges])[0]
        rows = of_wide_cells(counts[body])[..., None]
        chances = RegionCount(rows, rows, self.scores.shape[1], 1.0, self.settings).estimate(of_wide_cells(cells[body]))
        first, second = cells[body].sum(axis=1), cells[body].sum(axis=0)
        shaped = self._smoothed(counts, edges)[body][..., None].repeat(cells.shape[-1], axis=-1)
        for _ in range(_EVENINGS):
            shaped *= (chances / of_wide_cells(shaped))[wide][:, wide]
            shaped *= second / shaped.sum(axis=0)
            shaped *= (first / shaped.sum(axis=1))[:, None]
        found = cells.copy()
        found[body] = shaped
        return found
