"""The chance that one column exceeds a value: counted inside the data, generalised Pareto beyond."""

import numpy as np

from tailproof.asymptotics.generated import margins as derived
from tailproof.core.errors import InputError
from tailproof.core.types import Floats

_FEWEST_DISTINCT = 5
_USABLE_SIZES = (1e-120, 1e120)
_LOWEST_SHAPE = -0.95  # below -1 the likelihood is unbounded
_UNIFORM_SHAPE = -1.0
SEARCH = np.linspace(-12.05, 30.05, 61)  # log(1 + slope * largest excess); never exactly 0


def profile(excesses: Floats, grid: Floats) -> tuple[Floats, Floats, Floats]:
    """At each log(1 + slope * largest excess): the slope, the best shape, and the mean log likelihood.

    A shape below the uniform law's is raised to it, so that no upper end is ruled out.
    """
    slopes = np.expm1(grid) / excesses.max()
    with np.errstate(all="ignore"):
        mean_log = derived.log_term(excesses, slopes[:, None]).mean(axis=1)
        shapes = np.maximum(derived.best_shape(mean_log, slopes), _UNIFORM_SHAPE)
        likelihood = derived.log_likelihood(mean_log, slopes, shapes)
    return slopes, shapes, np.where(np.isfinite(likelihood), likelihood, -np.inf)


def fit_generalised_pareto(excesses: Floats) -> tuple[float, float]:
    """(slope, shape) by maximum likelihood, on ever finer grids of the slope."""
    grid = SEARCH
    for _ in range(5):
        slopes, shapes, likelihood = profile(excesses, grid)
        best = int(np.where(shapes > _LOWEST_SHAPE, likelihood, -np.inf).argmax())
        grid = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 20)
    return float(slopes[best]), float(shapes[best])


def _threshold(column: Floats, m: int) -> float:
    return float(np.partition(column, -m - 1)[-m - 1])


def largest_excesses(column: Floats, m: int, name: str) -> tuple[float, Floats]:
    """The (m + 1)-th largest value, and the rising excesses over it."""
    threshold = _threshold(column, m)
    excesses = np.sort(column[column > threshold] - threshold)
    if np.count_nonzero(np.diff(excesses)) + 1 < _FEWEST_DISTINCT:
        raise InputError(
            f"{name} has too few distinct large values to fit its tail; "
            "raise margin_m, or ask for a probability at levels"
        )
    if not _USABLE_SIZES[0] < excesses[-1] < _USABLE_SIZES[1]:
        raise InputError(f"{name} varies by {excesses[-1]:.1g} in its tail, too far from 1 to fit; change its units")
    return threshold, excesses


def exceedance_probability(column: Floats, value: float, m: int, name: str) -> float:
    if value < _threshold(column, m):
        return float(np.mean(column > value))
    threshold, excesses = largest_excesses(column, m, name)
    slope, shape = fit_generalised_pareto(excesses)
    if slope * (value - threshold) <= -1:
        return 0.0  # beyond the fitted upper end
    return len(excesses) / len(column) * float(np.exp(derived.log_survival(value - threshold, slope, shape)))
