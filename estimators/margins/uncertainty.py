"""The chance that one column exceeds a value, with draws that carry its uncertainty."""

import numpy as np

from tailproof.asymptotics.generated import margins as derived
from tailproof.core.errors import InputError
from tailproof.core.types import Floats
from tailproof.estimators.margins.pareto import SEARCH, largest_excesses, profile

_FEWEST_COUNTED = 25  # rows above a value; with fewer, the generalised Pareto law takes over
_FEWEST_AT_A_CAP = 5
_LAW_ERROR = 0.2  # relative, in the log of the fitted survival function: no tail is exactly generalised Pareto
_SHARED_ERROR = 0.5  # the correlation of the count with the slope, which the same rows set
_LOWEST_SHAPE = -1.04  # with room on both sides of the uniform law's -1
_LIKELY = 12.0  # how far below its maximum the log likelihood is followed
_GRID_SIZE = 60


def _counted(count: int, n: int, normals: Floats, inflation: float) -> Floats:
    """On the angular scale, where a binomial share is nearly normal, with a known variance."""
    angle = np.arcsin(np.sqrt((count + 0.25) / (n + 0.5)))
    return np.sin(np.clip(angle + normals * np.sqrt(inflation / (4 * n)), 0, np.pi / 2)) ** 2


def _pareto_draws(excesses: Floats, normals: Floats, inflation: float) -> tuple[Floats, Floats]:
    """Slopes, weighted by the profile likelihood, and shapes, whose log is normal given the slope.

    The first entry of each is at the medians.
    """
    size = len(excesses) / inflation
    grid = SEARCH
    for _ in range(3):
        likelihood = size * profile(excesses, grid, _LOWEST_SHAPE)[2]
        (likely,) = np.nonzero(likelihood > likelihood.max() - _LIKELY)
        grid = np.linspace(grid[max(likely[0] - 1, 0)], grid[min(likely[-1] + 1, len(grid) - 1)], _GRID_SIZE)
    _, shapes, likelihood = profile(excesses, grid, _LOWEST_SHAPE)
    weights = np.exp(size * (likelihood - likelihood.max()))
    cumulative = (weights.cumsum() - weights / 2) / weights.sum()
    by_slope, by_shape = np.pad(normals, ((0, 0), (1, 0)))
    shares = np.interp(by_slope, np.sort(by_slope), (np.arange(len(by_slope)) + 0.5) / len(by_slope))
    slopes = np.expm1(grid) / excesses.max()
    drawn = np.expm1(np.interp(shares, cumulative, grid)) / excesses.max()
    scales = np.exp(np.interp(drawn, slopes, np.log(shapes / slopes)))  # smooth where slope and shape pass 0
    return drawn, drawn * scales * np.exp(by_shape * np.sqrt(1 / size + _LAW_ERROR**2))


def _survival(excess: float, slopes: Floats, shapes: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.where(slopes * excess > -1, np.exp(derived.log_survival(excess, slopes, shapes)), 0.0)


def exceedance_draws(
    column: Floats, value: float, m: int | None, name: str, normals: Floats, inflation: float
) -> tuple[float, Floats]:
    """The estimate, and one draw for each column of `normals`, which has three rows.

    The chance is counted while enough rows are above. From there on it falls as a generalised Pareto law does,
    fitted to the top m values.
    """
    n = len(column)
    m = m or min(max(n // 5, 5), round(4 * np.sqrt(n)))
    above = int(np.count_nonzero(column > value))
    at_top = np.count_nonzero(column == column.max())
    is_capped = at_top >= _FEWEST_AT_A_CAP
    if is_capped and not above:
        raise InputError(
            f"{name} stops at {at_top:,} equal values, so the data say nothing beyond them; "
            "give a threshold short of that, or levels"
        )
    if is_capped or above >= min(_FEWEST_COUNTED, m):
        return above / n, _counted(above, n, normals[0], inflation)
    threshold, excesses = largest_excesses(column, m, name)
    last_counted = excesses[-_FEWEST_COUNTED - 1] if len(excesses) > _FEWEST_COUNTED else 0.0
    count = max(int(np.count_nonzero(excesses > last_counted)), above)
    by_slope = _SHARED_ERROR * normals[0] + np.sqrt(1 - _SHARED_ERROR**2) * normals[1]
    slopes, shapes = _pareto_draws(excesses, np.array([by_slope, normals[2]]), inflation)
    onwards = _survival(max(value - threshold, last_counted), slopes, shapes) / _survival(last_counted, slopes, shapes)
    return count / n * float(onwards[0]), _counted(count, n, normals[0], inflation) * onwards[1:]
