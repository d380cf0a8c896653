"""A tail copula as a mixture of rays, from a formula or from data. It gives values, and draws the limit process."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from tailproof.core.types import Floats
from tailproof.derivations.theorems.processes.tail_copula import Dependence

_ANGLES = np.r_[0, 1 / (1 + np.exp(-np.sinh(np.linspace(-3.2, 3.2, 401)))), 1]
_ROUNDING = 1e-7  # of a mass, which is a second difference


@dataclass(frozen=True, eq=False)
class Spectral:
    """The pairs on the ray w have the relative ranks (r / w, r / (1 - w)), where r has the intensity of its mass.

    Its second order is that of `thinned`, for this `rho`.
    """

    angles: Floats
    masses: Floats
    rho: float = -1.0

    @classmethod
    def of_ranks(cls, first: Floats, second: Floats, k: float) -> Self:
        """Estimate it from ranks from the top, by the Euclidean likelihood of de Carvalho et al. (2013)."""
        sizes = 1 / first + 1 / second
        is_extreme = sizes >= 1 / k
        angles = 1 / first[is_extreme] / sizes[is_extreme]
        centred = angles - angles.mean()
        weights = np.maximum(1 - (angles.mean() - 0.5) * centred / (centred.var() or 1), 0)
        return cls(angles, 2 * weights / weights.sum())

    @property
    def is_valid(self) -> bool:
        return bool((self.masses > -_ROUNDING).all())

    def section(self, name: str, ratio: float) -> float:
        first, second = ratio * self.angles, 1 - self.angles
        reach = np.minimum(first, second)
        if name == "R":
            return float(self.masses @ reach)
        if name == "M":
            larger = np.maximum(self.angles, second)
            return float(self.masses @ (reach * (reach / larger) ** -self.rho)) / (1 - self.rho)
        is_first = np.heaviside(second - first, 0.5)
        return float(self.masses @ (self.angles * is_first if name == "R_1" else second * (1 - is_first)))

    def draw(self, rows: int, samples: int, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Return the two ranks that the most extreme rows of large samples would have if the margins were known."""
        masses = np.maximum(self.masses, 0)
        radii = random.exponential(1 / masses.sum(), size=(rows, samples)).cumsum(axis=0)
        rays = np.searchsorted(masses.cumsum()[:-1], random.uniform(0, masses.sum(), size=radii.shape))
        with np.errstate(divide="ignore"):
            return radii / self.angles[rays], radii / (1 - self.angles[rays])

    def thinned(self, first: Floats, second: Floats, size: float, chances: Floats) -> tuple[Floats, Floats]:
        """Return these relative ranks with some pairs parted in two rows, which leaves each margin as it is.

        A pair is parted with the chance `size` times its smaller rank to the power -rho.
        """
        is_parted = chances < size * np.minimum(first, second) ** -self.rho
        parted_first = np.argsort(~is_parted, axis=0, kind="stable")[: is_parted.sum(axis=0).max()]
        new = np.take_along_axis(np.where(is_parted, second, np.inf), parted_first, axis=0)
        return np.r_[first, np.full(new.shape, np.inf)], np.r_[np.where(is_parted, np.inf, second), new]


@lru_cache(maxsize=32)
def spectral_of(copula: Dependence) -> Spectral:
    """Return the rays of a formula. Each ray's mass is the kink that it makes in Pickands's dependence function."""
    inner = _ANGLES[1:-1]
    joint = np.r_[0, [angle * copula.section("R", (1 - angle) / angle) for angle in inner.tolist()], 0]
    return Spectral(_ANGLES, np.diff(np.r_[-1, -np.diff(joint) / np.diff(_ANGLES), 1]))
