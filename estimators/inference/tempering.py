"""Drawing from a posterior on the unit cube, by tempered sequential Monte Carlo (Del Moral, Doucet and Jasra 2006)."""

from collections.abc import Callable

import numpy as np

from tailproof.core.types import Floats
from tailproof.estimators.inference.importance import effective_size

_KEPT_SHARE = 0.4  # of the points' effective number, from one power of the likelihood to the next
_MOST_STAGES = 20
_MOVES = 3
_STEP_SIZES = (0.1, 0.6)  # of the difference between two other points
_CHANGED_SHARE = 0.5  # of the coordinates, in one move


def _next_power(logs: Floats, most: float) -> float:
    """Return the greatest further power of the likelihood, up to this one, that leaves enough points in play."""
    power = most
    while effective_size(np.exp(power * (logs - logs.max()))) < _KEPT_SHARE * len(logs):
        power *= 0.8
    return power


def _proposed(points: Floats, random: np.random.Generator) -> Floats:
    """Move each point by a part of the difference of two others (ter Braak 2006), and mirror it at the faces."""
    first, second = (random.permutation(points, axis=1) for _ in range(2))
    steps = random.uniform(*_STEP_SIZES, points.shape[1]) * (first - second)
    moved = points + steps * (random.random(points.shape) < _CHANGED_SHARE)
    return 1 - np.abs(1 - np.abs(moved))


def posterior_points(log_likelihood: Callable[[Floats], Floats], dimension: int, count: int) -> Floats:
    """Return equally likely points (last axis) under a uniform prior. The seed is fixed, so a fit needs none."""
    random = np.random.default_rng(0)
    points = random.random((dimension, count))
    logs = log_likelihood(points)
    left = 1.0
    for stage in range(_MOST_STAGES):
        power = left if stage + 1 == _MOST_STAGES else _next_power(logs, left)
        left -= power
        running = np.exp(power * (logs - logs.max())).cumsum()
        chosen = running.searchsorted((np.arange(count) + 0.5) / count * running[-1])
        points = points[:, chosen]
        logs = logs[chosen]
        for _ in range(_MOVES if left else 2 * _MOVES):
            proposed = _proposed(points, random)
            proposed_logs = log_likelihood(proposed)
            accepted = (1 - left) * (proposed_logs - logs) > -random.exponential(size=count)
            points = np.where(accepted, proposed, points)
            logs = np.where(accepted, proposed_logs, logs)
        if not left:
            break
    return points
