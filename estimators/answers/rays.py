"""The pairs of tail probabilities at which a surface has one chance, found along rays."""

from collections.abc import Callable

import numpy as np

from tailproof.asymptotics.sequences import DRAWS
from tailproof.core.types import Flags, Floats
from tailproof.estimators.joint.interface import Surface

_RATIOS = np.linspace(0, 1, 17) ** 1.5  # closer near an axis, where a curve bends most in the data's units
_MOST_STEPS = 60
_ESTIMATE_TOLERANCE = 3e-3  # in the log chance
_DRAW_TOLERANCE = 0.02
_ROUGH_TOLERANCE = 0.1

# Each row holds the two depths, over the greater. They run from the second column alone to the first alone.
RAYS = np.r_[np.c_[_RATIOS, np.ones_like(_RATIOS)], np.c_[np.ones_like(_RATIOS), _RATIOS][-2::-1]]
DIAGONAL_RAY = len(_RATIOS) - 1
# How much deeper each column (rows) is than the other, along a curve of either: up to a hundred times rarer.
_EITHER_OFFSETS = np.maximum(np.outer([1, -1], np.linspace(-1, 1, len(RAYS))), 0) ** 1.5 * np.log(100)


def _roots(
    chances_at: Callable[[Floats], Floats],
    chance: float,
    least: Floats,
    tolerance: float,
    guess: Floats | None = None,
    at_least: float | None = None,
) -> Floats:
    """Find the depths, from `least` on, at which falling chances reach this one, by the Illinois method.

    No corner is likelier than its rarer side, which bounds each depth from above. `at_least` is the chance at `least`,
    if that is known.
    """

    def excess(depths: Floats) -> Floats:
        return np.log(np.maximum(chances_at(depths), np.finfo(float).tiny) / chance)

    kept, latest = least, np.full(least.shape, -np.log(chance))
    at_kept = excess(kept) if at_least is None else np.full(least.shape, np.log(at_least / chance))
    at_latest = excess(latest)
    latest = np.where(at_kept <= 0, least, latest)
    at_latest = np.where(at_kept <= 0, 0, at_latest)
    for step in range(_MOST_STEPS):
        is_open = np.abs(at_latest) > tolerance
        if not is_open.any():
            break
        trial = latest + (kept - latest) * is_open * at_latest / np.where(is_open, at_latest - at_kept, 1)
        if guess is not None and not step:
            trial = np.where(is_open, guess.clip(kept, latest), latest)
        at_trial = np.where(is_open, excess(trial), at_latest)
        has_crossed = at_trial * at_latest < 0
        kept = np.where(has_crossed, latest, kept)
        at_kept = np.where(has_crossed, at_latest, at_kept / 2)
        latest, at_latest = trial, at_trial
    return latest


def rough_depths(surface: Surface, chance: float) -> Floats:
    """Return depths of both columns (rows), on each ray, at which the estimate is near this chance."""

    def chances_at(reach: Floats) -> Floats:
        return surface.estimate(np.exp(-RAYS.T * reach))

    of_any_row = float(surface.estimate(np.ones(2)))
    return RAYS.T * _roots(chances_at, chance, np.zeros(len(RAYS)), _ROUGH_TOLERANCE, at_least=of_any_row)


def drawn_depths(surface: Surface, chance: float) -> Floats:
    """Return the depths at which each draw has this chance, by column, ray and draw."""
    rays = RAYS.T[..., None]
    least = np.zeros((len(RAYS), DRAWS))
    return rays * _roots(lambda reach: surface.draws(np.exp(-rays * reach)), chance, least, _DRAW_TOLERANCE)


def either_depths(chances_at: Callable[[Floats], Floats], chance: float, draws: tuple[int, ...] = ()) -> Floats:
    """Return the depths at which either column is extreme with this chance, by column, point and any draws.

    One column is a fixed factor rarer at each point. The commoner has between half of the chance and all of it.
    """
    offsets = np.log(2) + _EITHER_OFFSETS.reshape(2, -1, *(1,) * len(draws))
    least = np.zeros((len(RAYS), *draws))
    tolerance = _DRAW_TOLERANCE if draws else _ESTIMATE_TOLERANCE
    return offsets + _roots(lambda depths: chances_at(np.exp(-offsets - depths)), chance, least, tolerance)


def completed_depths(surface: Surface, chance: float, rough: Floats, tails: Floats, is_rarer: Flags) -> Floats:
    """Return, for each ray, the rarer column's depth at which the estimate has this chance, given the other's tail.

    It stays on its own side of the diagonal, also where ties make the other column rarer than was asked.
    """

    def chances_at(depths: Floats) -> Floats:
        return surface.estimate(np.where(is_rarer, np.exp(-depths), tails))

    least = np.full(len(RAYS), _RATIOS[-2] * rough[0, DIAGONAL_RAY])
    return _roots(chances_at, chance, least, _ESTIMATE_TOLERANCE, guess=rough.max(axis=0))


def monotone(points: Floats) -> Floats:
    """Return the points with a first coordinate that never falls, and a second that never rises.

    Each is halfway between the least and the greatest such points that enclose the given ones.
    """
    rising = points * [1, -1]
    return (np.maximum.accumulate(rising) + np.minimum.accumulate(rising[::-1])[::-1]) / 2 * [1, -1]
