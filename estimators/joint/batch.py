"""The posterior of eta for many pairs at once. Pairs with like ladders are weighed in one matrix product."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import starmap
from typing import Self

import numpy as np

from tailproof.asymptotics.tail_curves import Prior
from tailproof.core.options import LEVEL
from tailproof.core.types import Floats, Integers
from tailproof.estimators.joint.ladder import Ladder
from tailproof.estimators.joint.posterior import DISAGREEMENT, MOST_ROUGHNESS, Steps, link, log_leaving, log_q_at
from tailproof.estimators.joint.verdict import Verdict, verdict_for

_PAIRS_AT_ONCE = 48  # their weights fit in a processor's cache
_CURVES_IN_BLOCK = 128
_MOST_EXACT_LADDERS = 50
_DEPTH_SPACING = 0.7  # over the square root of the rows: a small part of a count's own error
_ROWS_KEPT = 400

_Depths = tuple[float, ...]
_Step = tuple[float, float]  # the depths at its ends


@dataclass(frozen=True)
class Summary:
    """`usual_bounds` are at the default level, and `agrees` is the check of the counts."""

    eta: float
    bounds: tuple[float, float]
    usual_bounds: tuple[float, float]
    verdict: Verdict
    agrees: bool


class _Tables:
    """What each curve says at a depth or over a step, kept since ladders share most of theirs."""

    def __init__(self, prior: Prior) -> None:
        self.limits = prior.curves.limit
        self.log_q = lru_cache(_ROWS_KEPT)(lambda log_t: log_q_at(prior.curves, np.array([log_t]))[0])
        self.q = lru_cache(_ROWS_KEPT)(lambda log_t: np.exp(self.log_q(log_t)))
        self.leaving = lru_cache(_ROWS_KEPT)(lambda wide, deep: log_leaving(self.log_q(deep) - self.log_q(wide)))
        self.link = lru_cache(_ROWS_KEPT)(lambda share, log_t: link(np.log(share) - self.log_q(log_t), prior))
        self.design = lru_cache(4)(self._design)

    def _design(self, depths: _Depths, steps: tuple[_Step, ...]) -> tuple[Floats, Floats]:
        """Rows of log q at each depth and of the log share leaving at each step; and rows of the share remaining."""
        logs = np.array([*map(self.log_q, depths), *starmap(self.leaving, steps)])
        remaining = np.array(list(map(self.q, depths)))
        remaining /= self.q(max(depths))
        return logs, remaining


@dataclass(frozen=True, eq=False)
class _Batch:
    """What the curves say of some ladders that start at one depth. `rows` has the rows of `logs` that each uses."""

    logs: Floats
    remaining: Floats
    rows: Integers

    @classmethod
    def of(cls, depths: Floats, tables: _Tables) -> Self:
        """`depths` has a row for each ladder."""
        distinct, rungs = np.unique(depths, return_inverse=True)
        rungs = rungs.reshape(depths.shape)
        codes, steps = np.unique(rungs[:, :-1] * len(distinct) + rungs[:, 1:], return_inverse=True)
        wide, deep = distinct[np.array(np.divmod(codes, len(distinct)))].tolist()
        logs, remaining = tables.design(tuple(distinct.tolist()), tuple(zip(wide, deep, strict=True)))
        return cls(logs, remaining, np.hstack([rungs, len(distinct) + steps.reshape(len(depths), -1)]))

    def weights(self, steps: Steps, links: Sequence[Floats]) -> Floats:
        staying, leaving = np.split(steps.weighted_rows, 2, axis=-1)
        by_rung = -np.diff(staying, axis=-1, prepend=0, append=0)
        factors = np.zeros((len(self.rows), len(self.logs)))
        np.put_along_axis(factors, self.rows, np.hstack([by_rung, leaving]), axis=1)
        weights = factors @ self.logs
        for row, own_link in zip(weights, links, strict=True):
            row -= own_link
            row -= row.max()
            np.exp(np.maximum(row, -100, out=row), out=row)
        return weights

    def mean_counts(self, weights: Floats) -> Floats:
        """At each ladder's own rungs. The first is the sum of its weights."""
        rungs = self.rows[:, : self.rows.shape[1] // 2 + 1]
        return np.take_along_axis(weights @ self.remaining.T, rungs, axis=1)


@dataclass(frozen=True, eq=False)
class _Ladders(Ladder):
    """Several with as many rungs, along the last axis but one. `n` is the largest of their `sizes`."""

    sizes: Integers

    @cached_property
    def log_tails(self) -> Floats:
        return np.log(self.ranks / self.sizes[:, None])


def _stacked(group: Sequence[Steps], roughness: float) -> Steps:
    sizes = np.array([steps.ladder.n for steps in group])
    ranks = np.stack([steps.ladder.ranks for steps in group], axis=1)
    counts = np.array([steps.ladder.counts for steps in group])
    inflation = np.empty(counts.shape)
    for row, steps in zip(inflation, group, strict=True):
        row[:] = steps.inflation
    return Steps(_Ladders(int(sizes.max()), ranks, counts, sizes), inflation, roughness, group[0].shares_volatility)


def _places(weights: Floats, shares: Floats) -> Integers:
    """Where each row's running sum passes these shares of it. Only one block of curves is summed one by one."""
    starts = np.arange(0, weights.shape[1], _CURVES_IN_BLOCK)
    running = np.add.reduceat(weights, starts, axis=1).cumsum(axis=1)
    wanted = running[:, -1:] * shares
    blocks = np.count_nonzero(running[:, None, :-1] < wanted[..., None], axis=-1)
    before = np.take_along_axis(np.pad(running, ((0, 0), (1, 0))), blocks, axis=1)
    curves = np.minimum(starts[blocks][..., None] + np.arange(_CURVES_IN_BLOCK), weights.shape[1] - 1)
    inside = before[..., None] + weights[np.arange(len(weights))[:, None, None], curves].cumsum(axis=-1)
    return np.minimum(starts[blocks] + np.count_nonzero(inside < wanted[..., None], axis=-1), weights.shape[1] - 1)


def _summaries(
    group: Sequence[Steps], depths: Floats, tables: _Tables, level: float, roughness: float = 1.0
) -> list[Summary]:
    """As `Posterior.tolerant` gives them."""
    steps = _stacked(group, roughness)
    batch = _Batch.of(depths, tables)
    weights = batch.weights(steps, [tables.link(each.ladder.widest / each.ladder.n, depths[0, 0]) for each in group])
    mean_counts = batch.mean_counts(weights)
    totals = mean_counts[:, 0]
    etas = np.minimum(weights @ tables.limits / totals, 1)
    persistence = weights[:, np.searchsorted(tables.limits, 1) :].sum(axis=1) / totals
    shares = (1 + np.outer([level, LEVEL.default], [-1, 1]).ravel()) / 2
    ends = tables.limits[_places(weights, shares)]
    lows = np.minimum(ends[:, ::2], etas[:, None]).tolist()
    highs = np.maximum(ends[:, 1::2], etas[:, None]).tolist()
    agree = (steps.p_value(mean_counts) >= DISAGREEMENT).tolist()
    found = [
        Summary(eta, (low[0], high[0]), (low[1], high[1]), verdict_for(weight, steps.shares_volatility), agrees)
        for eta, low, high, weight, agrees in zip(etas.tolist(), lows, highs, persistence.tolist(), agree, strict=True)
    ]
    misfits = [place for place, summary in enumerate(found) if not summary.agrees]
    if misfits and roughness < MOST_ROUGHNESS:
        rougher = _summaries([group[place] for place in misfits], depths[misfits], tables, level, 2 * roughness)
        for place, summary in zip(misfits, rougher, strict=True):
            found[place] = replace(summary, agrees=False)
    return found


def _shared_depths(ladders: Sequence[Steps]) -> list[_Depths]:
    """Ties and gaps give each pair its own ladder. Where there are many, their depths are rounded to share work."""
    exact = [(steps.ladder.n, steps.ladder.ranks.tobytes()) for steps in ladders]
    common = {key for key, _ in Counter(exact).most_common(_MOST_EXACT_LADDERS)}
    spacing = _DEPTH_SPACING / np.sqrt(max(steps.ladder.n for steps in ladders))
    depths_of: dict[tuple[int, bytes], _Depths] = {}
    for key, steps in zip(exact, ladders, strict=True):
        if key not in depths_of:
            rounded = spacing * np.rint(steps.ladder.log_t / spacing)
            is_kept = key in common or (rounded[1:] >= rounded[:-1]).any()
            depths_of[key] = tuple((steps.ladder.log_t if is_kept else rounded).tolist())
    return [depths_of[key] for key in exact]


def _batches(ladders: Sequence[Steps], depths: Sequence[_Depths]) -> Iterator[list[int]]:
    """The places of ladders with one prior, first depth and length. Sorting puts those that share most together."""
    groups = defaultdict(list)
    for place in sorted(range(len(ladders)), key=depths.__getitem__):
        groups[ladders[place].shares_volatility, depths[place][0], len(depths[place])].append(place)
    for places in groups.values():
        for first in range(0, len(places), _PAIRS_AT_ONCE):
            yield places[first : first + _PAIRS_AT_ONCE]


def summarise(ladders: Sequence[Steps], level: float, advance: Callable[[int], None]) -> list[Summary]:
    """`advance` is told how many more are done."""
    if not ladders:
        return []
    tables = {prior: _Tables(prior) for prior in {steps.prior for steps in ladders}}
    depths = _shared_depths(ladders)
    found: dict[int, Summary] = {}
    for places in _batches(ladders, depths):
        group = [ladders[place] for place in places]
        summaries = _summaries(group, np.array([depths[place] for place in places]), tables[group[0].prior], level)
        found.update(zip(places, summaries, strict=True))
        advance(len(places))
    return [found[place] for place in range(len(ladders))]
