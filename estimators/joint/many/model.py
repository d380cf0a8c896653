"""The fitted model of more than two columns: independent groups, each with a model of its own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from tailproof.asymptotics.generated.simulation import independence_error
from tailproof.asymptotics.sequences import DRAWS, even_normals
from tailproof.core.types import Floats, Integers
from tailproof.estimators.data.record import Span
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.scores import beyond, rank_scores
from tailproof.estimators.joint.counting import Counts
from tailproof.estimators.joint.interface import Dependence, Given, Simulator, Surface
from tailproof.estimators.joint.many.groups import group_labels
from tailproof.estimators.joint.many.mixture import MixtureGroup
from tailproof.estimators.joint.many.pair_bounds import PairBounds
from tailproof.estimators.joint.many.surface import Group, GroupedStarts, GroupedSurface
from tailproof.estimators.joint.model import LibraryModel
from tailproof.estimators.joint.posterior import EtaValues, Posterior
from tailproof.estimators.joint.serial import Serial
from tailproof.estimators.joint.starts import StartChances
from tailproof.estimators.joint.verdict import verdict_of
from tailproof.estimators.joint.weighing import Weighing, weigh

_ROUNDING = 9  # digits of a key, beyond which the order of the rows would show


class _Single:
    """The `GroupModel` of a column that stands alone."""

    dimension = 1

    def estimated_passing(self, tails: Floats, orders: Integers) -> Floats:
        return tails

    def drawn_passing(self, tails: Floats, orders: Integers) -> Floats:
        return tails

    def estimate(self, normals: Floats, given: Given | None = None) -> Floats:
        return normals if given is None else beyond(normals, given.tail)

    def draws(self, normals: Floats) -> Floats:
        return normals


@dataclass(frozen=True, eq=False)
class _Pair:
    """The `GroupModel` of two columns, which is the fit that they get alone."""

    model: Dependence
    dimension = 2

    def estimated_passing(self, tails: Floats, orders: Integers) -> Floats:
        return np.array([self.model.chances(order).estimate(tails) for order in orders])

    def drawn_passing(self, tails: Floats, orders: Integers) -> Floats:
        return np.array([self.model.chances(order).draws(tails) for order in orders])

    def estimate(self, normals: Floats, given: Given | None = None) -> Floats:
        return self.model.simulator.estimate(normals, given)

    def draws(self, normals: Floats) -> Floats:
        return self.model.simulator.draws(normals)


@dataclass(frozen=True, eq=False)
class _GroupedSimulator:
    """Each group takes its own share of the normals."""

    groups: Sequence[Group]

    @property
    def dimension(self) -> int:
        return sum(group.model.dimension for group in self.groups)

    def _shares(self, normals: Floats) -> Iterator[tuple[Group, Floats]]:
        ends = np.cumsum([group.model.dimension for group in self.groups])
        return zip(self.groups, np.split(normals, ends[:-1]), strict=True)

    def _in_order(self, scores: list[Floats]) -> Floats:
        return np.concatenate(scores)[np.argsort(np.concatenate([group.columns for group in self.groups]))]

    def estimate(self, normals: Floats, given: Given | None = None) -> Floats:
        scores = []
        for group, own in self._shares(normals):
            columns = group.columns.tolist()
            within = Given(columns.index(given.column), given.tail) if given and given.column in columns else None
            scores.append(group.model.estimate(own, within))
        return self._in_order(scores)

    def draws(self, normals: Floats) -> Floats:
        shares = self._shares(normals)
        return self._in_order(
            [group.model.draws(own[..., np.argsort(group.dealt)])[..., group.dealt] for group, own in shares]
        )


def _grouped_columns(sample: RankedSample, serial: Serial) -> list[Integers]:
    """Return the columns of each group, all in an order that the ranks decide, so the order given changes nothing."""
    ranks = np.array(sample.ranks)
    inflations = [serial.of_column(column, sample.n / 2) * serial.of_volatility(column) for column in sample.ranked]
    labels = group_labels(ranks, np.array(inflations), serial.settings)
    order = np.argsort(np.corrcoef(rank_scores(ranks)).sum(axis=0).round(_ROUNDING), kind="stable")
    return [order[labels[order] == label] for label in dict.fromkeys(labels[order].tolist())]


@dataclass(frozen=True, eq=False)
class GroupedModel:
    """A `Dependence` of nearly independent groups. `parts` has the counts and the weighing of each that is no single.

    Eta rests on the library's diagonals, group by group, and all other answers on the groups' models.
    """

    sample: RankedSample
    counts: Counts
    serial: Serial
    members: list[Group]
    parts: list[tuple[Counts, Weighing]]

    @classmethod
    def of(cls, sample: RankedSample, counts: Counts, serial: Serial) -> Self:
        members = []
        parts = []
        for place, columns in enumerate(_grouped_columns(sample, serial)):
            dealt = np.random.default_rng(place).permutation(DRAWS)
            if len(columns) == 1:
                members.append(Group(columns, _Single(), dealt))
                continue
            own = sample.select(columns.tolist())
            own_counts = serial.counts(own)
            if len(columns) == 2:
                pair = LibraryModel.of(own.ranked, own_counts, serial.settings)
                members.append(Group(columns, _Pair(pair), dealt))
                parts.append((own_counts, pair.weighing))
            else:
                mixture = MixtureGroup(own.ranked, own_counts, serial.settings, PairBounds(own, serial))
                members.append(Group(columns, mixture, dealt))
                parts.append((own_counts, weigh([own_counts], serial.settings)[0]))
        return cls(sample, counts, serial, members, parts)

    @property
    def groups(self) -> list[list[int]]:
        return sorted(sorted(group.columns.tolist()) for group in self.members)

    @property
    def _depth_error(self) -> float:
        """The relative error of a depth, from the links between groups that are too weak to be found."""
        settings = self.serial.settings
        rows = self.counts.n / float(np.max(self.counts.inflation))
        return float(independence_error(len(self.members), 1 / (1 / rows + settings.group_correlation**2)))

    @cached_property
    def weighing(self) -> Weighing:
        """The chances of independent groups multiply, so their values of 1 / eta add up."""
        if len(self.members) == 1:
            return self.parts[0][1]
        exponents = np.full(DRAWS, float(len(self.members) - len(self.parts)))
        for place, (_, weighing) in enumerate(self.parts):
            exponents += 1 / np.random.default_rng(place).permutation(weighing.posterior.drawn_etas(DRAWS))
        etas = EtaValues(np.exp(self._depth_error * even_normals(DRAWS, 0)) / exponents)
        weights = np.full(DRAWS, 1 / DRAWS)
        posterior = Posterior(weights, etas, self.serial.settings.eta_spacing)
        p_value = min([1.0, *(len(self.parts) * weighing.p_value for _, weighing in self.parts)])
        return Weighing(weights[None], posterior, verdict_of(posterior, self.counts.shares_volatility), p_value)

    def chances(self, at_least: int | None = None) -> Surface:
        settings = self.serial.settings
        ranked = self.sample.ranked
        depth_error = float(np.hypot(self._depth_error, settings.mixture_depth_error))
        inflation = self.counts.tail_inflation
        return GroupedSurface(self.members, ranked, at_least or len(ranked), inflation, depth_error, settings)

    def event_starts(self, gap: Span, at_least: int | None = None) -> Surface:
        if not gap.length:
            return self.chances(at_least)
        deciding_ranks = np.sort(self.sample.ranks, axis=0)[(at_least or 0) - 1]
        starts = StartChances.of_measure(-deciding_ranks, gap, self.serial.settings)
        return GroupedStarts(self.chances(at_least), starts)

    @property
    def simulator(self) -> Simulator:
        return _GroupedSimulator(self.members)


def model_of(sample: RankedSample, counts: Counts, serial: Serial) -> LibraryModel | GroupedModel:
    """Fit the dependence of a pair, or of more columns."""
    if len(sample.ranked) == 2:
        return LibraryModel.of(sample.ranked, counts, serial.settings)
    return GroupedModel.of(sample, counts, serial)
