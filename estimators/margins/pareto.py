"""The chance that one column exceeds a value: counted inside the data, generalised Pareto beyond."""

import numpy as np

from tailproof.asymptotics.generated import margins as derived
from tailproof.core.errors import InputError
from tailproof.core.types import Floats

_FEWEST_DISTINCT = 5
_LOWEST_SHAPE = -0.95  # below -1 the likelihood is unbounded
_SEARCH = np.linspace(-12.05, 30.05, 61)  # log(1 + slope * largest excess); never exactly 0


def fit_generalised_pareto(excesses: Floats) -> tuple[float, float]:
    """(slope, shape) by maximum likelihood, on ever finer grids of the slope."""
    grid = _SEARCH
    for _ in range(5):
        slopes = np.expm1(grid) / excesses.max()
        with np.errstate(all="ignore"):
            shapes, likelihood = derived.profile(derived.log_term(excesses, slopes[:, None]).mean(axis=1), slopes)
        best = int(np.nanargmax(np.where(shapes > _LOWEST_SHAPE, likelihood, -np.inf)))
        grid = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 20)
    return float(slopes[best]), float(shapes[best])


def exceedance_probability(column: Floats, value: float, m: int, name: str) -> float:
    """The fit uses the excesses over the (m + 1)-th largest value."""
    threshold = np.partition(column, -m - 1)[-m - 1]
    if value < threshold:
        return float(np.mean(column > value))
    excesses = np.sort(column[column > threshold] - threshold)
    if np.count_nonzero(np.diff(excesses)) + 1 < _FEWEST_DISTINCT:
        raise InputError(f"{name} has too few distinct large values to fit its tail; give levels, or raise margin_m")
    slope, shape = fit_generalised_pareto(excesses)
    if slope * (value - threshold) <= -1:
        return 0.0  # beyond the fitted upper end
    return len(excesses) / len(column) * float(np.exp(derived.log_survival(value - threshold, slope, shape)))
