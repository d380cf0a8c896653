"""How ranking the margins changes the variance of a sum over the tail of Z.

A row at position s in one margin raises the rank of every row beyond it. So besides its own influence
phi it has a(s) = -phi(u) C(u) + the integral of C dphi from s to the threshold u, where C(t) is the chance
that a row at position t in that margin is more extreme in the other. The paper's theorem drops these
terms; they vanish only as fast as C does.
"""

import math
from typing import Any

import numpy as np

from tailproof.estimators.compiled.jit import helper, kernel
from tailproof.estimators.eta.tail import TIE_TOLERANCE


@helper
def _look_up(table: Any, place: float) -> float:
    below = min(int(place), len(table) - 2)
    return table[below] + (place - below) * (table[below + 1] - table[below])


@helper
def _margin_effect(
    phi: Any, grid: Any, threshold: float, eta: float, mass: float, scale: float, frechet: bool, effect: Any
) -> None:
    """Tabulates a(s). `mass` is the share of all rows that are in the tail with this margin setting Z."""
    previous = 0.0
    for k in range(len(grid)):
        position = scale * math.exp(-threshold - grid[k])
        # The density of 1 / Z through this margin, from its Pareto tail, over the margin's own density.
        chance = mass / eta * math.exp(-grid[k] / eta) / position
        chance = min(chance * math.exp(min(position, 50.0)) if frechet else chance * (position < 1), 1.0)
        effect[k] = effect[k - 1] - (chance + previous) / 2 * (phi[k] - phi[k - 1]) if k else -phi[0] * chance
        previous = chance


@kernel
def sum_variances(
    first: Any, second: Any, n: int, scale: float, frechet: bool, thresholds: Any, etas: Any, grids: Any, phis: Any
) -> Any:
    """For each threshold, the variance of the sum of phi over the rows: with known margins, and with ranks.

    first and second are the rows' log X and log scaled Y. Each grid is quadratic, from 0 to its last entry.
    """
    variances = np.empty((len(thresholds), 2))
    effects = np.empty((2, grids.shape[1]))
    for row in range(len(thresholds)):
        threshold = thresholds[row]
        grid = grids[row]
        phi = phis[row]
        cutoff = threshold + TIE_TOLERANCE
        in_tail = 0.0
        by_first = 0.0
        for i in range(len(first)):
            inside = min(first[i], second[i]) > cutoff
            gap = second[i] - first[i]
            in_tail += inside
            by_first += inside * (0.5 + 0.5 * (gap > TIE_TOLERANCE) - 0.5 * (gap < -TIE_TOLERANCE))
        _margin_effect(phi, grid, threshold, etas[row], by_first / n, 1.0, frechet, effects[0])
        _margin_effect(phi, grid, threshold, etas[row], (in_tail - by_first) / n, scale, frechet, effects[1])
        stretch = (len(grid) - 1) ** 2 / grid[-1]
        own_sum = own_squares = total_sum = total_squares = 0.0
        for i in range(len(first)):
            place1 = math.sqrt(max(first[i] - threshold, 0.0) * stretch)
            place2 = math.sqrt(max(second[i] - threshold, 0.0) * stretch)
            in1 = first[i] > cutoff
            in2 = second[i] > cutoff
            own = (in1 & in2) * _look_up(phi, min(place1, place2))
            total = own + in1 * _look_up(effects[0], place1) + in2 * _look_up(effects[1], place2)
            own_sum = own_sum + own
            own_squares = own_squares + own * own
            total_sum = total_sum + total
            total_squares = total_squares + total * total
        variances[row, 0] = own_squares - own_sum**2 / n
        variances[row, 1] = total_squares - total_sum**2 / n
    return variances
