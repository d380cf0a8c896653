"""The posterior of eta for many pairs at once. Pairs with one ladder are weighed in one matrix product."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from tailproof.asymptotics.tail_curves import Prior
from tailproof.core.options import LEVEL
from tailproof.core.types import Floats, Integers
from tailproof.estimators.joint.posterior import DISAGREEMENT, MOST_ROUGHNESS, Steps, link, log_leaving, log_q_at
from tailproof.estimators.joint.verdict import Verdict, verdict_for

_PAIRS_AT_ONCE = 48  # their weights fit in a processor's cache
_CURVES_IN_BLOCK = 128
_MOST_EXACT_LADDERS = 50
_DEPTH_SPACING = 0.7  # over the square root of the rows: a small part of a count's own error
_ROWS_KEPT = 400

_Depths = tuple[float, ...]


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

    def _design(self, depths: _Depths) -> tuple[Floats, Floats]:
        """Rows of log q at each rung and of the log share leaving at each step; and rows of the share remaining."""
        logs = np.array([*map(self.log_q, depths), *map(self.leaving, depths[:-1], depths[1:])])
        remaining = np.array(list(map(self.q, depths)))
        remaining /= self.q(depths[0])
        return logs, remaining


def _weights(steps: Steps, logs: Floats, links: Sequence[Floats]) -> Floats:
    staying, leaving = np.split(steps.weighted_rows, 2, axis=-1)
    by_rung = -np.diff(staying, axis=-1, prepend=0, append=0)
    weights = np.concatenate([by_rung, leaving], axis=-1) @ logs
    for row, own_link in zip(weights, links, strict=True):
        row -= own_link
        row -= row.max()
        np.exp(np.maximum(row, -100, out=row), out=row)
    return weights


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
    group: Sequence[Steps], depths: _Depths, tables: _Tables, level: float, roughness: float = 1.0
) -> list[Summary]:
    """As `Posterior.tolerant` gives them."""
    counts = np.array([steps.ladder.counts for steps in group])
    inflation = np.empty(counts.shape)
    for row, each in zip(inflation, group, strict=True):
        row[:] = each.inflation
    steps = Steps(replace(group[0].ladder, counts=counts), inflation, roughness, group[0].shares_volatility)
    logs, remaining = tables.design(depths)
    weights = _weights(steps, logs, [tables.link(each.ladder.widest / each.ladder.n, depths[0]) for each in group])
    mean_counts = weights @ remaining.T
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
        rougher = _summaries([group[place] for place in misfits], depths, tables, level, 2 * roughness)
        for place, summary in zip(misfits, rougher, strict=True):
            found[place] = replace(summary, agrees=False)
    return found


def _grouped(ladders: Sequence[Steps]) -> dict[tuple[bool, _Depths], list[int]]:
    """Ties and gaps give each pair its own ladder. Where there are many, their depths are rounded to share work."""
    exact = [(steps.ladder.n, steps.ladder.ranks.tobytes()) for steps in ladders]
    common = {key for key, _ in Counter(exact).most_common(_MOST_EXACT_LADDERS)}
    spacing = _DEPTH_SPACING / np.sqrt(max(steps.ladder.n for steps in ladders))
    depths_of: dict[tuple[int, bytes], _Depths] = {}
    groups = defaultdict(list)
    for place, (key, steps) in enumerate(zip(exact, ladders, strict=True)):
        if key not in depths_of:
            rounded = spacing * np.round(steps.ladder.log_t / spacing)
            is_kept = key in common or (np.diff(rounded) >= 0).any()
            depths_of[key] = tuple((steps.ladder.log_t if is_kept else rounded).tolist())
        groups[steps.shares_volatility, depths_of[key]].append(place)
    return groups


def summarise(ladders: Sequence[Steps], level: float, advance: Callable[[int], None]) -> list[Summary]:
    """`advance` is told how many more are done."""
    if not ladders:
        return []
    tables = {prior: _Tables(prior) for prior in {steps.prior for steps in ladders}}
    batches = [
        (depths, places[first : first + _PAIRS_AT_ONCE])
        for (_, depths), places in sorted(_grouped(ladders).items())
        for first in range(0, len(places), _PAIRS_AT_ONCE)
    ]
    found: dict[int, Summary] = {}
    for depths, places in batches:
        group = [ladders[place] for place in places]
        summaries = _summaries(group, depths, tables[group[0].prior], level)
        found.update(zip(places, summaries, strict=True))
        advance(len(places))
    return [found[place] for place in range(len(ladders))]
