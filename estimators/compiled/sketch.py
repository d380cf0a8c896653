"""A rough summary of the excesses in two dozen nodes: enough to find each valley of the divergence."""

import math
from typing import Any

import numpy as np

from tailproof.estimators.compiled.blocks import pad
from tailproof.estimators.compiled.jit import helper

MOST_BINS = 14


@helper
def power_sums(values: Any) -> Any:
    """Running sums of the first three powers of the distance from the largest value."""
    sums = np.zeros((len(values) + 1, 3))
    for i in range(len(values)):
        d = values[i] - values[0]
        sums[i + 1, 0], sums[i + 1, 1], sums[i + 1, 2] = (sums[i, 0] + d, sums[i, 1] + d * d, sums[i, 2] + d * d * d)
    return sums


@helper
def _first_below(values: Any, low: int, high: int, limit: float) -> int:
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if values[middle] < limit else (middle + 1, high)
    return low


@helper
def sketch(values: Any, sums: Any, count: int, threshold: float, nodes: Any, masses: Any) -> int:
    """Halves the log excess from bin to bin, and gives each bin the two nodes that match three moments."""
    start = 0
    used = 0
    while start < count:
        is_last = used == 2 * (MOST_BINS - 1) or 64 * (count - start) <= count
        end = count if is_last else _first_below(values, start + 1, count, (values[start] + threshold) / 2)
        share = (end - start) / count
        per_value = 1 / (end - start)
        mean = (sums[end, 0] - sums[start, 0]) * per_value
        variance = max((sums[end, 1] - sums[start, 1]) * per_value - mean * mean, 1e-12)
        third = (sums[end, 2] - sums[start, 2]) * per_value - mean * (3 * variance + mean * mean)
        shift = third / (2 * variance) if variance > 1e-8 else 0.0
        reach = math.sqrt(shift * shift + variance)
        for side in (-1, 1):
            node = values[0] + mean + shift + side * reach
            nodes[used] = max(min(max(node, values[end - 1]), values[start]) - threshold, 0.0)
            masses[used] = share * (1 - side * shift / reach) / 2
            used += 1
        start = end
    return pad(nodes, masses, used)
