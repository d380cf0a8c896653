"""The dependence averaged over conditions: that of the residuals, read at each condition's own tail probabilities."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from tailproof.core.types import Floats, Integers
from tailproof.estimators.data.record import Span
from tailproof.estimators.inference.curves import values_at
from tailproof.estimators.inference.scores import depths_of, scores_at_depths, tails_of
from tailproof.estimators.joint.chances import LEAST_TAIL, Either, frechet_bounds
from tailproof.estimators.joint.interface import Dependence, Given, Simulator, Surface
from tailproof.estimators.margins.mixed import DEPTHS, Mixture
from tailproof.estimators.regression.cells import ConditionCells

_KNOTS = np.r_[0, 0.2, np.arange(0.5, 8, 0.5), np.geomspace(8, DEPTHS[-1], 9)]  # depths in the averaged margin
_DRAWN_KNOTS = np.array([0.5, 3.0, 7.0, 14.0])  # at which the regression's error is drawn
_HALVINGS = 6  # of all the conditions into cells; each group of them gets its share


def _cell_depths(mixture: Mixture, gatherings: Sequence[ConditionCells]) -> Floats:
    """Return the depth of a column's level at each of `_KNOTS`: by knot, by cell, and for the estimate and draws."""
    of_rows = np.exp(-mixture.depths_of(mixture.levels_at(_KNOTS), mixture.parameters)).T
    estimate = -np.log(np.vstack([cells.averaged(of_rows) for cells in gatherings]).T)
    parameters = np.concatenate([mixture.drawn_parameters(cells) for cells in gatherings], axis=2)
    residuals = mixture.regression.residuals_of(mixture.levels_at(_DRAWN_KNOTS)[:, None, None], parameters)
    drawn = mixture.law.depths(residuals) + _KNOTS[1]
    spread = np.array([np.interp(_KNOTS, _DRAWN_KNOTS, own) for own in np.eye(len(_DRAWN_KNOTS))])
    depths = estimate[..., None] * np.tensordot(spread, drawn / drawn[..., :1], (0, 0))
    depths[0] = 0
    return np.maximum.accumulate(depths)


def _evened(depths: Floats, weights: Floats) -> Floats:
    """Interpolate such depths, so that in every draw the margin over all cells has exactly the depths `_KNOTS`."""
    knots = -np.log((np.exp(-depths) * weights).sum(axis=1).clip(np.finfo(float).tiny))
    places = np.arange(len(_KNOTS), dtype=float)
    wanted = np.transpose([np.interp(_KNOTS, own, places) for own in knots.T])
    return np.stack([values_at(places, depths[:, cell], wanted) for cell in range(len(weights))], axis=1)


@dataclass(frozen=True, eq=False)
class CellMargins:
    """Cells of conditions, and the `groups` of them that share a dependence. A last axis holds the estimate and draws.

    `weights` is by cell. `depths` is by column, by the depths `_KNOTS` of that column's margin over all cells, and by
    cell: it holds the column's own depth there.
    """

    weights: Floats
    groups: list[slice]
    depths: Floats

    @classmethod
    def of(cls, mixtures: Sequence[Mixture], row_shares: Floats, group_weights: Floats) -> Self:
        """Gather the conditions of the columns' mixtures. Each belongs to the groups (rows) by `row_shares`.

        `group_weights` has each group's weight in all, and draws of it.
        """
        telling = np.vstack([mixture.telling_depths for mixture in mixtures])
        halvings = _HALVINGS - round(np.log2(np.count_nonzero(group_weights[:, 0])) / 2)
        cells = {
            group: ConditionCells.of(telling, own if own.any() else np.ones(len(own)), halvings)
            for group, own in enumerate(row_shares)
            if group_weights[group].any()
        }
        ends = np.cumsum([0, *(len(cells[group].weights) if group in cells else 0 for group in range(len(row_shares)))])
        weights = np.vstack(
            [np.outer(own.weights / own.weights.sum(), group_weights[group]) for group, own in cells.items()]
        )
        depths = [_evened(_cell_depths(mixture, list(cells.values())), weights) for mixture in mixtures]
        return cls(weights, list(map(slice, ends[:-1], ends[1:])), np.array(depths))

    def estimated_tails(self, tails: Floats) -> Floats:
        """Return each cell's own tail probabilities, along a new last axis."""
        depths = -np.log(np.maximum(tails, LEAST_TAIL))[..., None]
        tables = self.depths[..., 0]
        return np.exp(-np.array([values_at(_KNOTS, table, own) for table, own in zip(tables, depths, strict=True)]))

    def drawn_tails(self, tails: Floats, cell: int) -> Floats:
        """Return one cell's own tail probabilities in each draw, along the last axis."""
        depths = -np.log(np.maximum(tails, LEAST_TAIL))
        tables = self.depths[:, :, cell, 1:]
        return np.exp(-np.array([values_at(_KNOTS, table, own) for table, own in zip(tables, depths, strict=True)]))

    def overall_scores(self, scores: Floats, cells: Integers, layers: Integers | int) -> Floats:
        """Turn scores within these cells into scores over all cells. Layer 0 is the estimate, and the rest draws."""
        found = []
        for table, depths in zip(self.depths, depths_of(scores), strict=True):
            lower = np.sum([row[cells, layers] <= depths for row in table[1:-1]], axis=0)
            below = table[lower, cells, layers]
            shares = (depths - below) / np.maximum(table[lower + 1, cells, layers] - below, np.finfo(float).eps)
            found.append(_KNOTS[lower] + np.minimum(shares, 1) * np.diff(_KNOTS)[lower])
        return scores_at_depths(np.array(found))


@dataclass(frozen=True, eq=False)
class MixedSurface:
    """The chance that `at_least` columns are extreme, as the mean over cells. Each of their groups has a surface."""

    cells: CellMargins
    surfaces: Sequence[Surface]
    at_least: int | None = None

    def estimate(self, tails: Floats) -> Floats:
        own = self.cells.estimated_tails(tails)
        total = np.zeros(tails.shape[1:])
        for surface, group in zip(self.surfaces, self.cells.groups, strict=True):
            if (weights := self.cells.weights[group, 0]).any():
                total += surface.estimate(own[..., group]) @ weights
        return np.clip(total, *frechet_bounds(tails, self.at_least))

    def draws(self, tails: Floats) -> Floats:
        parts = (
            self.cells.weights[cell, 1:] * surface.draws(self.cells.drawn_tails(tails, cell))
            for surface, group in zip(self.surfaces, self.cells.groups, strict=True)
            for cell in range(group.start, group.stop)
        )
        return np.clip(sum(parts), *frechet_bounds(tails, self.at_least))


class _Independent:
    """The surface of columns that do not depend on each other."""

    def estimate(self, tails: Floats) -> Floats:
        return tails.prod(axis=0)

    def draws(self, tails: Floats) -> Floats:
        return tails.prod(axis=0)


@dataclass(frozen=True, eq=False)
class _MeanSurface:
    """The mean of surfaces that are all read at the same tail probabilities, by weights with draws."""

    weights: Floats
    surfaces: Sequence[Surface]

    def estimate(self, tails: Floats) -> Floats:
        return np.tensordot(self.weights[:, 0], [each.estimate(tails) for each in self.surfaces], 1)

    def draws(self, tails: Floats) -> Floats:
        return np.sum(
            [own[1:] * each.draws(tails) for own, each in zip(self.weights, self.surfaces, strict=True)], axis=0
        )


@dataclass(frozen=True, eq=False)
class _Starts:
    """The chance of an extreme row, times the share of such rows that start an event under another model."""

    rows: Surface
    other_rows: Surface
    other_starts: Surface

    @staticmethod
    def _share(starts: Floats, rows: Floats) -> Floats:
        return np.minimum(starts / np.maximum(rows, np.finfo(float).tiny), 1)

    def estimate(self, tails: Floats) -> Floats:
        share = self._share(self.other_starts.estimate(tails), self.other_rows.estimate(tails))
        return share * self.rows.estimate(tails)

    def draws(self, tails: Floats) -> Floats:
        return self.rows.draws(tails) * self._share(self.other_starts.draws(tails), self.other_rows.draws(tails))


@dataclass(frozen=True, eq=False)
class _MixedSimulator:
    """The first normal chooses a cell, a riskier one as it rises. The rest make a row of that cell's group."""

    cells: CellMargins
    simulators: Sequence[Simulator]

    @property
    def dimension(self) -> int:
        return 1 + max(each.dimension for each in self.simulators)

    def _chosen(self, normals: Floats, weights: Floats) -> Integers:
        """Choose a cell for each normal. The last axes of both arguments are alike, or have one entry."""
        order = np.argsort(-self.cells.depths[:, len(_KNOTS) // 2, :, 0].sum(axis=0), kind="stable")
        running = weights[order].cumsum(axis=0)
        shares = tails_of(-normals) * running[-1]
        return order[sum((row < shares for row in running[:-1]), np.zeros(shares.shape, np.intp))]

    def estimate(self, normals: Floats, given: Given | None = None) -> Floats:
        columns = len(self.cells.depths)
        tails = self.cells.estimated_tails(np.full(columns, given.tail if given else 1.0))[given.column if given else 0]
        chosen = self._chosen(normals[0], self.cells.weights[:, :1] * tails[:, None])
        scores = np.empty((columns, len(chosen)))
        for simulator, group in zip(self.simulators, self.cells.groups, strict=True):
            for cell in np.intersect1d(chosen, np.arange(group.start, group.stop)):
                within = given and Given(given.column, tails[cell])
                own = normals[1 : 1 + simulator.dimension, chosen == cell]
                scores[:, chosen == cell] = simulator.estimate(own, within)
        return self.cells.overall_scores(scores, chosen, 0)

    def draws(self, normals: Floats) -> Floats:
        chosen = self._chosen(normals[0], self.cells.weights[:, 1:])
        scores = np.empty((len(self.cells.depths), *chosen.shape))
        for simulator, group in zip(self.simulators, self.cells.groups, strict=True):
            if (is_own := (group.start <= chosen) & (chosen < group.stop)).any():
                scores[:, is_own] = simulator.draws(normals[1 : 1 + simulator.dimension])[:, is_own]
        return self.cells.overall_scores(scores, chosen, 1 + np.arange(normals.shape[-1]))


@dataclass(frozen=True, eq=False)
class MixedDependence:
    """A `Dependence` with a model of the residuals for each group of conditions.

    How many rows make an event depends on how the covariates run in time too. So that comes from `of_record`, a model
    of the record itself under these conditions.
    """

    cells: CellMargins
    of_groups: Sequence[Dependence]
    of_record: Dependence

    def chances(self, at_least: int | None = None) -> Surface:
        if at_least == 1 and len(self.cells.depths) == 2:
            return Either(self.chances())
        return MixedSurface(self.cells, [each.chances(at_least) for each in self.of_groups], at_least)

    def of_residuals(self) -> Surface:
        """Return the chance that all columns are extreme for their own conditions."""
        weights = np.array([self.cells.weights[group].sum(axis=0) for group in self.cells.groups])
        return _MeanSurface(weights, [each.chances() for each in self.of_groups])

    def of_conditions(self) -> Surface:
        """Return the chance that all would be extreme if their residuals were independent."""
        return MixedSurface(self.cells, [_Independent()] * len(self.of_groups))

    def event_starts(self, gap: Span, at_least: int | None = None) -> Surface:
        if not gap.length:
            return self.chances(at_least)
        record = self.of_record
        return _Starts(self.chances(at_least), record.chances(at_least), record.event_starts(gap, at_least))

    @property
    def simulator(self) -> Simulator:
        return _MixedSimulator(self.cells, [each.simulator for each in self.of_groups])
