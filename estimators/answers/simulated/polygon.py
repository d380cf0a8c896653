"""Convex polygons whose sides face fixed directions. Each is given by how far it reaches in those directions."""

import numpy as np

from tailproof.core.types import Floats, Integers

_ANGLES = np.linspace(0, 2 * np.pi, 72, endpoint=False)
DIRECTIONS: Floats = np.c_[np.cos(_ANGLES), np.sin(_ANGLES)].round(15)  # rounded, so the axes are exact
TOLERANCE = 1e-9


def _crossings(offsets: Floats, first: Integers, second: Integers) -> Floats:
    """Return the points (rows) at which these pairs of sides cross."""
    sides = np.stack([DIRECTIONS[first], DIRECTIONS[second]], axis=1)
    return np.linalg.solve(sides, np.c_[offsets[first], offsets[second]][..., None])[..., 0]


def corners(offsets: Floats) -> Floats:
    """Return where each side meets the next, for a polygon that all its sides touch."""
    sides = np.arange(len(offsets))
    return _crossings(offsets, sides, np.roll(sides, -1))


def overshoot(points: Floats, offsets: Floats) -> Floats:
    """Return how far each point (columns) is beyond the side that it passes most. That is negative inside."""
    found = np.full(points.shape[1], -np.inf)
    for direction, offset in zip(DIRECTIONS, offsets, strict=True):
        np.maximum(found, direction @ points - offset, out=found)
    return found


def _shared_corners(offsets: Floats) -> Floats:
    """Return the corners of what the half planes within these offsets share."""
    first, second = np.triu_indices(len(offsets), 1)
    can_cross = second - first != len(offsets) // 2
    points = _crossings(offsets, first[can_cross], second[can_cross])
    return points[overshoot(points.T, offsets) < TOLERANCE]


def shared(offsets: Floats) -> Floats | None:
    """Return the offsets of what these half planes share, or None if that is nothing."""
    points = _shared_corners(offsets)
    return (DIRECTIONS @ points.T).max(axis=1) if len(points) else None


def reaching(offsets: Floats) -> Floats | None:
    """Return the offsets of a polygon that reaches at least these, or None if their half planes share no point.

    What the half planes share may fall short of some sides. It is then stretched from its nearest corner to each of
    those, as Hafver, Agrell and Vanem (2022) correct a contour.
    """
    points = _shared_corners(offsets)
    if not len(points):
        return None
    reach = DIRECTIONS @ points.T
    stretched = points[reach.argmax(axis=1)] + (offsets - reach.max(axis=1))[:, None] * DIRECTIONS
    return (DIRECTIONS @ stretched.T).max(axis=1)
