"""Newton's method for a few equations, in plain floating point."""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

from mpmath import fp

Residuals: TypeAlias = Callable[[Sequence[float]], Sequence[float]]

_MOST_STEPS = 40
_MOST_HALVINGS = 12
_DIFFERENCE = 1e-6
_SETTLED = 1e-12
_SOLVED = 1e-8  # the relative size of a last step, where quadrature allows no smaller
_SMALLEST_SIZE = 0.01  # on which the step of an unknown near 0 is measured
_SINGULAR = 1e-7  # a determinant, beside the product of its rows' lengths


def _inverse_slopes(residuals: Residuals, point: Sequence[float], sizes: Sequence[float]) -> fp.matrix | None:
    """Return the inverse of the Jacobian in relative changes, unless that is singular."""
    columns = []
    for column, size in enumerate(sizes):
        above, below = (
            residuals([value + side * size * (row == column) for row, value in enumerate(point)])
            for side in (_DIFFERENCE, -_DIFFERENCE)
        )
        columns.append([(up - down) / (2 * _DIFFERENCE) for up, down in zip(above, below, strict=True)])
    lengths = [math.hypot(*row) for row in zip(*columns, strict=True)]
    if not all(0 < length < math.inf for length in lengths):
        return None
    scaling = fp.diag([1 / length for length in lengths])
    slopes = scaling * fp.matrix(columns).T
    return slopes**-1 * scaling if abs(fp.det(slopes)) > _SINGULAR else None


def newton(residuals: Residuals, start: Sequence[float]) -> list[float] | None:
    """Return a simple root, or None. A step is halved until the next would be shorter (Deuflhard 2004)."""
    point = list(start)
    here = residuals(point)
    for _ in range(_MOST_STEPS):
        sizes = [max(abs(value), _SMALLEST_SIZE) for value in point]
        if (inverse := _inverse_slopes(residuals, point, sizes)) is None:
            return None
        step = inverse * fp.matrix(here)
        length = fp.norm(step)
        if length < _SETTLED:
            return point
        for halvings in range(_MOST_HALVINGS):
            trial = [
                value - size * change / 2**halvings for value, size, change in zip(point, sizes, step, strict=True)
            ]
            there = residuals(trial)
            if all(map(math.isfinite, there)) and fp.norm(inverse * fp.matrix(there)) < length:
                point, here = trial, there
                break
            if length < _SOLVED:
                return point
        else:
            return None
    return None
