"""An estimator's limit, variance and bias from differences of its own code. This shares nothing with the algebra.

The depth -log t of an order statistic is a sum of independent exponentials, each over its rank (Renyi 1953). So the
variance is k times the sum of the estimator's squared slopes in those exponentials. The slopes change slowly with the
rank, so each block of ranks needs only a few smooth disturbances, and k can be huge.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from tailproof.core.types import Floats
from tailproof.theorems.samples import Ideal

Quantile: TypeAlias = Callable[[Floats, Floats], Floats]  # of the depth, and of A(n/k)
Code: TypeAlias = Callable[[Ideal, Floats], Floats]  # the estimates, for each case's A(n/k)

_DEGREES = np.arange(1, 4)
_BLOCK = 1.0  # in log rank
_FINER = np.array([0.4, 1.5])  # more edges below the last rank, where most of the noise is
_STEP = 1e-3
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class Measured:
    limit: float
    variance: float
    bias: float


def _block_edges(ranks: set[float], k: float, n: float) -> Floats:
    """Return log(rank / k) at the ranks where the slopes may bend, and at even steps from 1 to beyond the last."""
    marks = np.log([rank / k for rank in ranks if k**0.5 < rank < n / 2] + [1.0])
    steps = np.arange(marks.max() + 2 * _BLOCK, -np.log(k), -_BLOCK)
    steps = np.r_[steps, marks.max() - _FINER]
    steps = steps[np.abs(steps[:, None] - marks).min(axis=1) > 0.2]
    edges = np.sort(np.r_[-np.log(k), marks, steps])
    return edges[np.r_[True, np.diff(edges) > 1e-4]]


def _variance(slopes: Floats, edges: Floats) -> float:
    """Return the squared length of the slopes, in the metric that the exponentials give to the disturbances."""
    share = (_NODES + 1) / 2
    rises = _DEGREES[:, None] * share ** (_DEGREES[:, None] - 1)
    widths = np.diff(edges)[:, None]
    masses = np.exp(edges[1:, None] - widths * share) * _WEIGHTS / (2 * widths)
    metrics = np.einsum("an,bn,cn->cab", rises, rises, masses)
    blocks = slopes[:-1].reshape(len(widths), -1, 1)
    return float((blocks * np.linalg.solve(metrics, blocks)).sum() + slopes[-1] ** 2 / np.exp(edges[-1]))


def measure(code: Code, quantile: Quantile, k: float, n: float, second_order: float) -> Measured:
    """Return the law on an ideal sample. Where A(n/k) is not 0, every disturbance is small beside it."""
    step = _STEP * (second_order or 1)
    base = np.array([second_order])
    still = Ideal(
        lambda relative_rank: quantile(-np.log(relative_rank), base), k, n, np.exp(np.arange(0, np.log(n), _BLOCK))
    )
    limit = code(still, base).item()
    edges = _block_edges(still.seen, k, n)
    # Each pair of cases moves one thing up and down: the depth by a power that rises through one block, then every
    # depth alike, and last A(n/k).
    blocks = len(edges) - 1
    block = np.repeat(np.r_[np.repeat(np.arange(blocks), len(_DEGREES)), 0, 0], 2)
    degree = np.repeat(np.r_[np.tile(_DEGREES, blocks), 0, 0], 2)
    moves = np.resize([step, -step], len(block))
    is_depth = np.arange(len(block)) < len(block) - 2
    second_orders = second_order + moves * ~is_depth
    widths = np.diff(edges)[block]
    moves[:-4] *= np.minimum(widths[:-4], 1)  # a narrow block takes a smaller move, which keeps the order

    def disturbed(relative_rank: Floats) -> Floats:
        log_rank = np.log(relative_rank)
        share = np.clip((edges[block + 1] - log_rank) / widths, 0, 1)
        return quantile(-log_rank + moves * is_depth * share**degree, second_orders)

    beyond = np.exp(np.arange(edges[-1], np.log(n / k), _BLOCK))
    estimates = code(Ideal(disturbed, k, n, k * np.r_[np.exp(edges), beyond[1:]]), second_orders)
    with np.errstate(all="ignore"):
        slopes = (estimates[::2] - estimates[1::2]) / (2 * moves[::2])
        return Measured(limit, _variance(slopes[:-1], edges), float(slopes[-1]))
