"""`python -m tailproof.asymptotics.library.generate` rewrites the library's tables in asymptotics/generated/."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import interpolate, special

from tailproof.asymptotics.library import grid, tables
from tailproof.asymptotics.library.members import Member, Population, members
from tailproof.asymptotics.models.base import Model
from tailproof.core.types import Floats

TARGET = Path(__file__).resolve().parent.parent / "generated"

# The knots of the splines, as square roots: of the commoner side's depth, and of how much deeper the rarer side is.
_ROOT_DEPTHS = 6 * np.linspace(0, 1, 21) ** 1.4
_ROOT_GAPS = 7 * np.linspace(0, 1, 25) ** 1.3
# No cell's density is below this share of the mean density in its corner. Anything smaller is the splines' error.
_LEAST_RELATIVE_DENSITY = 1e-3
_SCORES = (-30.0, 60.0)  # hold every quantile of every mixture
_BISECTIONS = 55


def _conditional_spline(copula: Model, first_is_rarer: bool) -> interpolate.RectBivariateSpline:
    """Fit a spline to the log chance of the commoner side, given the rarer one."""
    commoner = np.exp(-(_ROOT_DEPTHS[:, None] ** 2))
    rarer = commoner * np.exp(-(_ROOT_GAPS**2))
    sides = (rarer, commoner) if first_is_rarer else (commoner, rarer)
    conditional = copula._corner(*np.broadcast_arrays(*sides)) / rarer
    return interpolate.RectBivariateSpline(
        _ROOT_DEPTHS, _ROOT_GAPS, np.log(np.maximum(conditional, np.finfo(float).tiny))
    )


@dataclass(frozen=True)
class Interpolated:
    """A copula's joint tail, quick to evaluate. Each side of the diagonal has a spline, as a kink may part them."""

    first_rarer: interpolate.RectBivariateSpline
    second_rarer: interpolate.RectBivariateSpline
    eta: float

    @classmethod
    def of(cls, copula: Model) -> Self:
        first_rarer = _conditional_spline(copula, first_is_rarer=True)
        is_exchangeable = np.isclose(copula.survival(0.9, 0.6), copula.survival(0.6, 0.9), rtol=1e-12, atol=0)
        second_rarer = first_rarer if is_exchangeable else _conditional_spline(copula, first_is_rarer=False)
        return cls(first_rarer, second_rarer, copula.eta)

    def corners(self, first: Floats, second: Floats) -> Floats:
        """Return the chance of being beyond each depth of the first column (rows) and of the second (columns)."""
        commoner = np.minimum.outer(first, second)
        rarer = np.maximum.outer(first, second)
        reached = np.minimum(commoner, _ROOT_DEPTHS[-1] ** 2)
        place = np.sqrt(reached), np.minimum(np.sqrt(rarer - commoner), _ROOT_GAPS[-1])
        conditional = np.where(
            np.greater.outer(first, second), self.first_rarer.ev(*place), self.second_rarer.ev(*place)
        )
        return np.exp(np.minimum(conditional, 0) - rarer - (commoner - reached) * (1 / self.eta - 1))


def _own_depths(population: Population, scores: Floats) -> Floats:
    """Return how deep the normal scores of each column (rows) are within this population."""
    shifts = np.array(population.shifts)[:, None]
    scales = np.array(population.scales)[:, None]
    return -special.log_ndtr((shifts - scores) / scales)


def _grid_scores(member: Member) -> Floats:
    """Find by bisection the scores that each column of the mixture exceeds with the grid's tail probabilities."""
    low, high = (np.full((2, grid.SIZE), end) for end in _SCORES)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        first, second = (np.exp(-_own_depths(population, middle)) for population in (member.first, member.second))
        is_low = (1 - member.share) * first + member.share * second > grid.TAILS
        low = np.where(is_low, middle, low)
        high = np.where(is_low, high, middle)
    low[:, 0] = -np.inf
    return low


def log_densities(member: Member, interpolated: dict[Model, Interpolated]) -> NDArray[np.int16]:
    """Return the member's mean density in each cell of the grid, as the tables store it."""
    scores = _grid_scores(member)
    first, second = (
        interpolated[population.copula].corners(*_own_depths(population, scores))
        for population in (member.first, member.second)
    )
    corners = (1 - member.share) * first + member.share * second
    cells = np.diff(np.diff(corners, axis=0, append=0), axis=1, append=0)
    least = _LEAST_RELATIVE_DENSITY * corners / np.outer(grid.TAILS, grid.TAILS)
    densities = np.maximum(cells / np.outer(grid.WIDTHS, grid.WIDTHS), least)
    units = np.log(np.maximum(densities, np.finfo(float).tiny)) / tables.LOG_DENSITY_UNIT
    return np.maximum(np.rint(units), np.iinfo(np.int16).min).astype(np.int16)


def facts_of(listed: list[Member]) -> NDArray[Any]:
    """Return the records that `tables.facts` reads."""
    records = [
        (tables.KINDS.index(member.kind), tables.FAMILIES.index(member.first.family), member.share, member.eta)
        for member in listed
    ]
    return np.array(records, tables.FACTS)


def generate() -> None:
    from joblib import Parallel, delayed

    listed = members()
    copulas = [member.first.copula for member in listed if member.kind == "single"]
    interpolated = dict(zip(copulas, Parallel(-1)(map(delayed(Interpolated.of), copulas)), strict=True))
    np.save(TARGET / tables.FACTS_FILE, facts_of(listed))
    np.save(TARGET / tables.DENSITIES_FILE, np.array([log_densities(member, interpolated) for member in listed]))
    print(f"wrote the tables of {len(listed):,} copulas", flush=True)


if __name__ == "__main__":
    generate()
