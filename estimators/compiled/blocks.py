"""Weighted nodes that stand in for all the excesses over a threshold, in O(log m) numbers.

Every summand is smooth in log z, except close to the threshold. So a block of order statistics that is
narrow beside its distance from the threshold can be replaced by Chebyshev nodes, weighted to give the same
sum for every polynomial of degree below NODES. Blocks are counted from the largest value, so that the
summary at one threshold does not depend on which other thresholds are fitted.
"""

from typing import Any

import numpy as np

from tailproof.estimators.compiled.jit import helper, kernel

LEAF = 16
NODES = 12
LANES = 4  # summaries are padded to whole SIMD vectors

_ANGLES = np.pi * (np.arange(NODES) + 0.5) / NODES
_POSITIONS = np.cos(_ANGLES)
_MOMENTS_TO_WEIGHTS = np.cos(np.outer(_ANGLES, np.arange(NODES))) * np.r_[1, np.full(NODES - 1, 2)] / NODES


@helper
def _node(values: Any, start: int, size: int, k: int) -> float:
    top = values[start]
    bottom = values[start + size - 1]
    return (top + bottom) / 2 + (top - bottom) / 2 * _POSITIONS[k]


@helper
def _interpolate(points: Any, masses: Any, count: int, top: float, bottom: float, work: Any, out: Any) -> None:
    """Adds to `out` the node weights that match the Chebyshev moments of the weighted points."""
    scale = 2 / (top - bottom) if top > bottom else 0.0
    for i in range(count):
        points[i] = (points[i] - (top + bottom) / 2) * scale
        work[i] = masses[i] * points[i]
    for degree in range(NODES):
        moment = 0.0
        for i in range(count):
            moment += masses[i]
            masses[i], work[i] = work[i], 2 * points[i] * work[i] - masses[i]
        for k in range(NODES):
            out[k] += _MOMENTS_TO_WEIGHTS[k, degree] * moment


@kernel
def block_weights(values: Any) -> Any:
    """Node weights of the aligned blocks of LEAF, 2 LEAF, ... descending values, level after level."""
    blocks = len(values) // LEAF
    size = LEAF
    row = 0
    children = 0
    weights = np.zeros((2 * blocks, NODES))
    points = np.empty(2 * NODES)
    masses = np.empty(2 * NODES)
    work = np.empty(2 * NODES)
    while blocks > 0:
        for block in range(blocks):
            start = block * size
            count = LEAF if size == LEAF else 2 * NODES
            for i in range(count):
                if size == LEAF:
                    points[i] = values[start + i]
                    masses[i] = 1.0
                else:
                    half = i // NODES
                    k = i % NODES
                    points[i] = _node(values, start + half * (size // 2), size // 2, k)
                    masses[i] = weights[children + 2 * block + half, k]
            _interpolate(points, masses, count, values[start], values[start + size - 1], work, weights[row + block])
        children = row
        row = row + blocks
        blocks = blocks // 2
        size = 2 * size
    return weights


@helper
def pad(nodes: Any, masses: Any, used: int) -> int:
    while used % LANES:
        nodes[used] = nodes[0]
        masses[used] = 0.0
        used += 1
    return used


@helper
def summarise(values: Any, weights: Any, count: int, threshold: float, nodes: Any, masses: Any) -> int:
    """Fills nodes (log excesses) and masses (summing to 1) for values[:count]; returns how many."""
    used = 0
    start = 0
    each = 1 / count
    while start < count:
        size = LEAF
        row = 0
        blocks = len(values) // LEAF
        chosen = 0
        chosen_row = 0
        while start & (size - 1) == 0 and start + size <= count:
            bottom = values[start + size - 1]
            if values[start] - bottom > bottom - threshold:
                break
            chosen = size
            chosen_row = row + start // size
            size = 2 * size
            row = row + blocks
            blocks = blocks // 2
        if chosen:
            for k in range(NODES):
                nodes[used + k] = _node(values, start, chosen, k) - threshold
                masses[used + k] = weights[chosen_row, k] * each
            used = used + NODES
            start = start + chosen
            continue
        for i in range(start, min(start + LEAF, count)):
            if i == start or values[i] != values[i - 1]:
                nodes[used] = max(values[i] - threshold, 0.0)
                masses[used] = 0.0
                used += 1
            masses[used - 1] += each
        start += LEAF
    return pad(nodes, masses, used)


@helper
def summary_buffer(count: int) -> Any:
    """Room for any summary: each doubling of size or of distance adds a bounded number of nodes."""
    return np.empty(min(count, 1 << 15) + LANES)


@kernel
def power_means(values: Any, weights: Any, counts: Any, thresholds: Any, powers: Any) -> Any:
    """The average of z^power over the top `count` values, at each threshold."""
    means = np.zeros(len(counts))
    nodes = summary_buffer(len(values))
    masses = summary_buffer(len(values))
    for row in range(len(counts)):
        for i in range(summarise(values, weights, counts[row], thresholds[row], nodes, masses)):
            means[row] += masses[i] * np.exp(powers[row] * nodes[i])
    return means
