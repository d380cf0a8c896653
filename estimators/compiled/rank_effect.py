"""How ranking the margins changes the variance of a sum over the tail of Z.

derivations/papers/ranking.py derives the effect. The paper's theorem drops it; it vanishes only as fast as C does.
"""

import math
from typing import Any

import numpy as np

from tailproof.asymptotics.generated import ranking
from tailproof.estimators.compiled.jit import helper, kernel
from tailproof.estimators.compiled.simd import generated
from tailproof.estimators.data.ranks import TIE_TOLERANCE

_pareto_chance = generated(ranking.pareto_chance)
_frechet_chance = generated(ranking.frechet_chance)
_effect_step = generated(ranking.effect_step)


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
        place = scale * math.exp(-threshold - grid[k])
        if frechet:
            chance = min(_frechet_chance(grid[k], min(place, 50.0), eta, mass), 1.0)
        else:
            chance = min(_pareto_chance(grid[k], place, eta, mass) * (place < 1), 1.0)
        if k == 0:
            effect[k] = _effect_step(chance, chance, phi[k], 0.0)
        else:
            effect[k] = effect[k - 1] + _effect_step(chance, previous, phi[k], phi[k - 1])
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
