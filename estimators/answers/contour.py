"""The pairs of tail probabilities that are exceeded together with one chance, found along rays."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tailproof.core.types import Floats
from tailproof.estimators.answers.conditional import depths_where
from tailproof.estimators.answers.probability import TAILS
from tailproof.estimators.joint.corner import Corner
from tailproof.estimators.joint.fitted import Fitted
from tailproof.estimators.joint.surface import Surface

_RATIOS = np.linspace(0, 1, 17) ** 1.5  # closer near an axis, where a curve bends most in the data's units
_GRID = 12
_LEAST_REACH = 1 / 12  # of that under perfect dependence

# Each row holds the two depths, over the greater. They run from the second column alone to the first alone.
RAYS = np.r_[np.c_[_RATIOS, np.ones_like(_RATIOS)], np.c_[np.ones_like(_RATIOS), _RATIOS][-2::-1]]


def ray_tails(ray: Floats, reach: float) -> Floats:
    return np.clip(np.exp(-reach * ray), *TAILS)


def rough_reach(fitted: Fitted, ray: Floats, chance: float) -> float:
    """From the curves alone."""
    if not ray.all():
        return -float(np.log(chance))
    reaches = -np.log(chance) * np.geomspace(_LEAST_REACH, 1, _GRID)
    logs, _ = Surface(fitted.posterior, ()).log_corners(-ray[:, None, None] * reaches[:, None])
    return float(depths_where(reaches, np.median(logs, axis=1, keepdims=True), np.log(chance))[0])


def _reaches(fitted: Fitted, ray: Floats, chances: Floats) -> tuple[Floats, float]:
    """For the estimate and each draw, at its own chance; and the inflation of a count there."""
    furthest = -np.log(chances)  # no corner is likelier than its rarer side
    if not ray.all():
        return furthest, fitted.serial.of_column(fitted.sample.ranked[int(ray.argmax())], fitted.sample.n / 100)
    rough = rough_reach(fitted, ray, chances[0])
    corner = Corner(fitted, ray_tails(ray, rough))
    grid = np.geomspace(rough / 2.5, furthest.max(), _GRID)
    logs = np.array([np.minimum(np.append(*corner.logs(ray_tails(ray, reach))), -reach) for reach in grid])
    return depths_where(grid, np.minimum.accumulate(logs), -furthest), corner.inflation


def monotone(points: Floats) -> Floats:
    """The nearest points whose first coordinate rises while the second falls. Each ray has its own noise."""
    from scipy.optimize import isotonic_regression

    first, second = points.T
    return np.c_[isotonic_regression(first).x, isotonic_regression(second, increasing=False).x]


@dataclass(frozen=True, eq=False)
class Contour:
    """`depths` has axes for the ray, the column, and the estimate followed by its draws."""

    depths: Floats
    inflation: Floats

    @classmethod
    def of(cls, fitted: Fitted, chances: Floats) -> Self:
        """`chances` has a row for each ray: the estimate's, and then each draw's."""
        reaches, inflation = zip(*(_reaches(fitted, *each) for each in zip(RAYS, chances, strict=True)), strict=True)
        depths = RAYS[:, :, None] * np.array(reaches)[:, None, :]
        depths += (monotone(depths[..., 0]) - depths[..., 0])[..., None]
        return cls(np.maximum(depths, 0), np.array(inflation))
