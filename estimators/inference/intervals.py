"""Confidence intervals, whatever they are for."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View
from tailproof.core.text import percent, show
from tailproof.core.types import Floats, Values

Bound = TypeVar("Bound", bound=Values, covariant=True)

_LARGEST_LOG_HALF_WIDTH = 20.0
_ONE_SIGMA_LEVEL = 0.6827


@dataclass(frozen=True, eq=False, repr=False)
class ConfidenceInterval(Result, Generic[Bound]):
    """An interval, or a pointwise band. It unpacks: ``low, high = interval``.

    Attributes
    ----------
    low, high : float or ndarray
        The ends, with the shape of the estimate.
    level : float
        The confidence level.
    method : str
        How it was made.
    standard_error : float or ndarray
        That method's own, which goes with these ends.
    """

    low: Bound
    high: Bound
    level: float
    method: str
    standard_error: Bound

    def __iter__(self) -> Iterator[Bound]:
        return iter((self.low, self.high))

    def _text(self) -> str:
        return f"{show(self.low)} to {show(self.high)} ({percent(self.level)}, {self.method})"

    def _headline(self) -> dict[str, object]:
        return {"low": self.low, "high": self.high, "level": self.level, "method": self.method}

    def _view(self) -> View:
        return View(f"{percent(self.level)} {self.method} interval", table=self._table())

    def _table(self) -> TableColumns:
        return {name: np.ravel(getattr(self, name)) for name in ("low", "high", "standard_error")}

    def _reshaped(self, shape: tuple[int, ...]) -> "ConfidenceInterval[Any]":
        """Return the interval in this shape, with plain floats for the shape ()."""
        parts = (np.reshape(part, shape) for part in (self.low, self.high, self.standard_error))
        low, high, error = (part if shape else float(part) for part in parts)
        return ConfidenceInterval(low, high, self.level, self.method, error)


def wald(
    value: Values, error: Values, level: float, method: str, log_scale: ArrayLike = False
) -> ConfidenceInterval[Floats]:
    half_width = checks.normal_quantile(level) * error
    factor = np.exp(np.minimum(half_width / np.where(log_scale, value, 1.0), _LARGEST_LOG_HALF_WIDTH))
    log_scale = np.isfinite(half_width) & np.asarray(log_scale)
    low = np.where(log_scale, value / factor, value - half_width)
    high = np.where(log_scale, value * factor, value + half_width)
    return ConfidenceInterval(low, high, float(level), method, np.asarray(error))


def draw_bounds(draws: Floats, level: float) -> Floats:
    """Return an interval with equal tails along the last axis. Each end is a draw, which may be infinite."""
    return np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=-1, method="nearest")


def from_draws(value: float, draws: Floats, level: float) -> ConfidenceInterval[float]:
    """Return the draws' interval with equal tails, but never so narrow as to leave out the value."""
    low, high = draw_bounds(draws, level).tolist()
    deviation = float(draws.std()) if np.abs(draws).max() < 1e150 else np.inf
    return ConfidenceInterval(min(low, value), max(high, value), level, "posterior", deviation)


def band_from_draws(values: Floats, draws: Floats, level: float) -> ConfidenceInterval[Floats]:
    """Return such an interval for each of several values, whose draws run along the last axis."""
    low, high = draw_bounds(draws, level)
    below, above = draw_bounds(draws, _ONE_SIGMA_LEVEL)
    return ConfidenceInterval(
        np.minimum(low, values), np.maximum(high, values), level, "posterior", (above - below) / 2
    )


def curve_table(x: Floats, y: Floats, band: ConfidenceInterval[Floats]) -> TableColumns:
    """Tabulate a curve's points beside those of its band's two edges."""
    low, high = band
    return {"x": x, "y": y, "x_low": low[:, 0], "y_low": low[:, 1], "x_high": high[:, 0], "y_high": high[:, 1]}


def wilson(hits: Floats, trials: Floats, level: float) -> ConfidenceInterval[Floats]:
    """Return Wilson's score interval for a binomial share."""
    z = checks.normal_quantile(level)
    share = hits / trials
    shrink = 1 + z**2 / trials
    centre = (share + z**2 / (2 * trials)) / shrink
    error = np.sqrt(share * (1 - share) / trials + z**2 / (4 * trials**2)) / shrink
    low = np.where(hits > 0, centre - z * error, 0.0)
    high = np.where(hits < trials, centre + z * error, 1.0)
    return ConfidenceInterval(low, high, float(level), "wilson", error)
