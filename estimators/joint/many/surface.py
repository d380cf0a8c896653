"""The chance that so many columns are extreme, from the groups that they fall into."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.asymptotics.sequences import DRAWS, even_normals
from tailproof.core.types import Floats, Integers
from tailproof.estimators.data.ranks import RankedColumn
from tailproof.estimators.joint.chances import LEAST_TAIL, frechet_bounds
from tailproof.estimators.joint.holding import RegionCount, carried_misfit
from tailproof.estimators.joint.interface import Simulator, Surface
from tailproof.estimators.joint.starts import StartChances


class GroupModel(Simulator, Protocol):
    """The dependence within one group. `orders` are numbers of its columns, and run along a result's first axis."""

    def estimated_passing(self, tails: Floats, orders: Integers) -> Floats:
        """Return the chance that at least so many columns are beyond one set of tail probabilities."""

    def drawn_passing(self, tails: Floats, orders: Integers) -> Floats:
        """Return its draws along the last axis, on which `tails` has one for each."""


@dataclass(frozen=True, eq=False)
class Group:
    """The places of a group's `columns`, and its model. Its draws are `dealt` out of step with the other groups'."""

    columns: Integers
    model: GroupModel
    dealt: Integers

    def estimated_passing(self, tails: Floats, orders: Integers) -> Floats:
        return self.model.estimated_passing(tails, orders)

    def drawn_passing(self, tails: Floats, orders: Integers) -> Floats:
        return self.model.drawn_passing(tails[:, np.argsort(self.dealt)], orders)[:, self.dealt]


def _number_chances(passing: Callable[[Floats, Integers], Floats], tails: Floats, orders: Integers) -> Floats:
    """Return the chance of each number of a group's columns, from 0 on, as far as it matters between these orders.

    Any lower number counts as 0, and any higher as the last order.
    """
    bounds = np.array([frechet_bounds(tails, order) for order in orders])
    is_known = (bounds[:, 0] == bounds[:, 1]).all()
    at_least = bounds[:, 1] if is_known else np.clip(passing(tails, orders), bounds[:, 0], bounds[:, 1])
    at_least = np.minimum.accumulate(at_least)
    chances = np.zeros((orders[-1] + 1, *tails.shape[1:]))
    chances[0] = 1 - at_least[0]
    chances[orders] = -np.diff(at_least, axis=0, append=0)
    return chances


def _convolved(first: Floats, second: Floats) -> Floats:
    """Return the law of the sum of two independent counts, whose chances run along the first axis."""
    total = np.zeros((len(first) + len(second) - 1, *first.shape[1:]))
    for count, chance in enumerate(second):
        total[count : count + len(first)] += chance * first
    return total


@dataclass(frozen=True, eq=False)
class GroupedSurface:
    """The chance that `at_least` columns are extreme. `depth_error` is the relative error of its extrapolation."""

    groups: Sequence[Group]
    ranked: Sequence[RankedColumn]
    at_least: int
    inflation: float
    depth_error: float
    settings: JointSettings

    def _modelled(self, tails: Floats, is_drawn: bool) -> Floats:
        law = np.ones((1, *tails.shape[1:]))
        for group in self.groups:
            size = len(group.columns)
            orders = np.arange(max(self.at_least - (len(tails) - size), 1), min(self.at_least, size) + 1)
            passing = group.drawn_passing if is_drawn else group.estimated_passing
            law = _convolved(law, _number_chances(passing, tails[group.columns], orders))
        return law[self.at_least :].sum(axis=0)

    @cached_property
    def _ranges(self) -> Floats:
        """The range of each row's rank, by its end, by column and by row."""
        return np.array([column.rank_ranges() for column in self.ranked]).swapaxes(0, 1)

    def _counted(self, tails: Floats) -> RegionCount:
        """Count the rows that are surely and possibly in the event, for each set of tail probabilities (columns)."""
        before, through = self._ranges
        n = before.shape[1]
        sides = n * tails
        is_near = np.count_nonzero(before < sides.max(axis=1, keepdims=True), axis=0) >= self.at_least
        before, through = self._ranges[..., is_near]
        marks = ((through <= side[:, None], before < side[:, None]) for side in sides.T)
        counts = [[np.count_nonzero(each.sum(axis=0) >= self.at_least) for each in pair] for pair in marks]
        fewest, most = np.transpose(counts).astype(float)
        return RegionCount(fewest, most, n, self.inflation, self.settings)

    def estimate(self, tails: Floats) -> Floats:
        flat = tails.reshape(len(tails), -1)
        modelled = np.array([self._modelled(each, is_drawn=False) for each in flat.T])
        held = self._counted(flat).estimate(modelled).reshape(tails.shape[1:])
        return np.clip(held, *frechet_bounds(tails, self.at_least))

    def _ring_misfit(self, tails: Floats) -> Floats:
        """Widen the event until the record has enough of it, and compare the rows that this adds with the model's."""
        ranks = self._ranges.mean(axis=0)
        n = ranks.shape[1]
        needed = np.where(tails[:, None] < 1, ranks / (n * np.maximum(tails[:, None], LEAST_TAIL)), 0)
        widenings = np.sort(np.partition(needed, self.at_least - 1, axis=0)[self.at_least - 1])
        widening = max(widenings[min(round(self.settings.ring_rows * self.inflation), n // 2)], 1)
        both = np.column_stack([tails, np.minimum(widening * tails, 1)])
        inner, outer = (n * self._modelled(each, is_drawn=False) for each in both.T)
        counts = self._counted(both)
        observed = np.diff((counts.fewest + counts.most) / 2).item()
        return carried_misfit(observed / self.inflation, float(outer - inner) / self.inflation, self.settings)

    def _draws_at(self, tails: Floats) -> Floats:
        low, high = frechet_bounds(tails, self.at_least)
        modelled = self._modelled(np.broadcast_to(tails, (len(tails), DRAWS)), is_drawn=True)
        shares = np.minimum(modelled / np.maximum(high, np.finfo(float).tiny), 1)
        stretched = high * shares ** np.exp(self.depth_error * even_normals(DRAWS, 103))
        corrected = stretched * self._ring_misfit(np.median(tails, axis=1))
        return np.clip(self._counted(tails).draws(corrected), low, high)

    def draws(self, tails: Floats) -> Floats:
        flat = tails.reshape(len(tails), -1, tails.shape[-1]).swapaxes(0, 1)
        return np.reshape([self._draws_at(each) for each in flat], (*tails.shape[1:-1], DRAWS))


@dataclass(frozen=True, eq=False)
class GroupedStarts:
    """The chance that a row starts an event, whose size goes by its chance alone."""

    rows: Surface
    starts: StartChances

    def estimate(self, tails: Floats) -> Floats:
        return self.starts.estimate(self.rows.estimate(tails))

    def draws(self, tails: Floats) -> Floats:
        return self.starts.draws(self.rows.draws(tails))
