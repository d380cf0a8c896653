"""The fitted dependence within a group of three or more columns: its chances, and its rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.asymptotics.sequences import DRAWS
from tailproof.core.types import Floats, Integers, Singles
from tailproof.estimators.data.ranks import RankedColumn
from tailproof.estimators.inference.scores import beyond, rank_scores, scores_of, tabulated_tails, tails_of
from tailproof.estimators.joint.counting import Counts
from tailproof.estimators.joint.interface import Given
from tailproof.estimators.joint.many.laws import MixtureMargins, Mixtures, state_tails
from tailproof.estimators.joint.many.own_parts import OwnParts
from tailproof.estimators.joint.many.pair_bounds import PairBounds
from tailproof.estimators.joint.many.weighing import drawn_mixtures

# The estimate is the mean of some middle draws. That is near their median, and unlike it has rows to simulate.
_MIDDLE_DRAWS = np.linspace(0.35 * DRAWS, 0.65 * DRAWS, 32).astype(np.intp)
_LINES_FOR_A_COLUMN = 32
_MOST_LINES = 256  # for one law
_LINE_SETS = 64
_MARGIN_SCORES = np.arange(-7, 11.5, 0.15)
_LAWS_AT_ONCE = 16
_LATENT = 4  # normals: for the law, the crisis, the ordinary state and the shared factor


@dataclass(frozen=True, eq=False)
class _Laws:
    """Some mixtures with their columns' own parts. `lines` is by set, line and column, and `weights` by set and line.

    Every question is answered on the same lines, so a rarer event is never likelier.
    """

    mixtures: Mixtures
    parts: OwnParts
    lines: Singles
    weights: Floats

    @cached_property
    def _margins(self) -> MixtureMargins:
        return MixtureMargins.of(self.mixtures, _MARGIN_SCORES, len(_MARGIN_SCORES))

    def _state_scores(self, tails: Floats) -> Floats:
        """Return the scores of these tail probabilities, by column, state and law. All rows are beyond that of 1."""
        values = self._margins.values_at(scores_of(tails))
        return np.where(tails[:, None] < 1, self.mixtures.scores_of(values[:, None]), -np.inf)

    def _passing(self, scores: Floats, chosen: Integers, orders: Integers) -> Floats:
        """Return the chance that so many columns (rows) pass their scores, under each of the chosen laws."""
        laws = self.mixtures.take(chosen)
        sets = chosen % len(self.lines)
        own = np.sqrt(1 - laws.correlations.T)
        along = np.sqrt(laws.correlations.T + (self.parts.along * own) ** 2)
        # How far along its line a row must move to pass, by column, law, state and line.
        lines = np.moveaxis(self.lines[sets], -1, 0)[:, :, None]
        starts = (scores[..., chosen].swapaxes(1, 2) / along).astype(np.float32)
        needed = starts[..., None] - (own / along).astype(np.float32)[..., None] * lines
        if orders.tolist() in ([1], [len(scores)]):
            needed = (np.min if orders[0] == 1 else np.max)(needed, axis=0, keepdims=True)
        else:
            needed = np.moveaxis(np.sort(np.ascontiguousarray(np.moveaxis(needed, 0, -1)))[..., orders - 1], -1, 0)
        in_states = (tabulated_tails(needed) @ self.weights[sets][..., None])[..., 0]
        return (in_states * laws.chances.T).sum(axis=-1)

    def passing(self, tails: Floats, orders: Integers) -> Floats:
        """Return the chance that so many columns (rows) are beyond their tail probabilities (rows), by law."""
        scores = self._state_scores(tails)
        batches = np.array_split(np.arange(len(self.mixtures)), len(self.mixtures) // _LAWS_AT_ONCE)
        return np.hstack([self._passing(scores, chosen, orders) for chosen in batches])

    def _states(self, normals: Floats, laws: Integers) -> Integers:
        ordinary = scores_of(state_tails()[1:]).searchsorted(normals[2])
        return np.where(tails_of(normals[1]) < self.mixtures.chances[-1, laws], len(state_tails()), ordinary)

    def _within_states(self, normals: Floats, correlations: Floats) -> Floats:
        own = np.tensordot(self.parts.root, normals[_LATENT:], 1)
        return np.sqrt(correlations) * normals[3] + np.sqrt(1 - correlations) * own

    def scores(self, normals: Floats, laws: Integers) -> Floats:
        """Simulate rows of these laws."""
        which = self._states(normals, laws), laws
        within = self._within_states(normals, self.mixtures.correlations[which])
        return self._margins.scores_at(self.mixtures.values_of(within, which), laws)

    def scores_given(self, normals: Floats, given: Given) -> Floats:
        """Simulate the law and the state given the condition, then that column, and then the others given it."""
        mixtures = self.mixtures
        tails = tails_of(self._state_scores(np.array([[given.tail]]))[0])
        running = (mixtures.chances * tails).cumsum()
        which = np.divmod(running[:-1].searchsorted(tails_of(-normals[2]) * running[-1]), len(mixtures))
        shared = mixtures.correlations[which]
        within = self._within_states(normals, shared)
        slopes = shared + (1 - shared) * self.parts.correlations[given.column, :, None]
        within += slopes * (beyond(within[given.column], tails[which]) - within[given.column])
        scores = self._margins.scores_at(mixtures.values_of(within, which), which[1])
        scores[given.column] = np.maximum(scores[given.column], scores_of(given.tail))  # against the tables' error
        return scores


@dataclass(frozen=True, eq=False)
class MixtureGroup:
    """A `Simulator` of a group of columns, which also gives the chance that so many of them are extreme."""

    ranked: tuple[RankedColumn, ...]
    counts: Counts
    settings: JointSettings
    bounds: PairBounds

    @property
    def dimension(self) -> int:
        return _LATENT + len(self.ranked)

    @cached_property
    def _drawn(self) -> _Laws:
        columns = len(self.ranked)
        scores = rank_scores(np.array([column.ranks for column in self.ranked]))
        parts = OwnParts.of(scores, self.counts.n / float(np.max(self.counts.inflation)))
        each = min(_LINES_FOR_A_COLUMN * (columns - 1), _MOST_LINES)
        points, weights = parts.across(_LINE_SETS * each)
        lines = points.T.reshape(_LINE_SETS, each, columns).astype(np.float32)
        weights = weights.reshape(_LINE_SETS, each)
        weights = weights / weights.sum(axis=1, keepdims=True)
        return _Laws(drawn_mixtures(self.counts, parts, self.settings), parts, lines, weights)

    @cached_property
    def _estimated(self) -> _Laws:
        drawn = self._drawn
        lines = drawn.lines.reshape(len(_MIDDLE_DRAWS), -1, len(self.ranked))
        weights = drawn.weights.reshape(lines.shape[:2])
        return _Laws(drawn.mixtures.take(_MIDDLE_DRAWS), drawn.parts, lines, weights / weights.sum(axis=1).mean())

    def estimated_passing(self, tails: Floats, orders: Integers) -> Floats:
        """Return the chance that so many columns are beyond one set of tail probabilities, for each of these orders."""
        chances = self._estimated.passing(tails[:, None], orders).mean(axis=1)
        if orders[-1] == len(tails):
            chances[-1] = min(chances[-1], self.bounds.estimate(tails))
        return chances

    def drawn_passing(self, tails: Floats, orders: Integers) -> Floats:
        """Return its draws along the last axis, on which `tails` has one entry or as many."""
        chances = self._drawn.passing(tails, orders)
        if orders[-1] == len(tails):
            chances[-1] = self.bounds.bounded(chances[-1], tails)
        return chances

    def estimate(self, normals: Floats, given: Given | None = None) -> Floats:
        if given is not None:
            return self._estimated.scores_given(normals, given)
        count = len(_MIDDLE_DRAWS)
        return self._estimated.scores(normals, np.minimum(count * tails_of(-normals[0]), count - 1).astype(np.intp))

    def draws(self, normals: Floats) -> Floats:
        return self._drawn.scores(normals, np.arange(DRAWS))
