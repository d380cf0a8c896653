"""Plots of a ranked sample itself."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from tailproof.core import checks
from tailproof.core.types import Floats, Integers
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.eta.tail import RankedPair
from tailproof.plots.style import ACCENT, axes, label, legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

_MOST_POINTS = 20_000
_SPOTS = 500  # along each axis


def _shown(extremeness: Floats) -> Integers:
    """All of a small sample; of a large one, its extremes and an even share of the rest."""
    order = np.argsort(-extremeness)
    return np.r_[order[: _MOST_POINTS // 2], order[_MOST_POINTS // 2 :: max(1, 2 * len(order) // _MOST_POINTS)]]


def _visible(ax: Axes, x: Floats, y: Floats) -> Integers:
    """All of a small sample; of a large one, a row for each spot that has any, so that no shape is lost or made."""
    if len(x) <= _MOST_POINTS:
        return np.arange(len(x))
    spots = np.zeros(len(x), np.int64)
    for values, axis in ((x, ax.xaxis), (y, ax.yaxis)):
        drawn = axis.get_transform().transform(values) / 2
        spots = spots * (_SPOTS + 1) + ((drawn - drawn.min()) / np.ptp(drawn) * _SPOTS).astype(np.int64)
    return np.unique(spots, return_index=True)[1]


def _dots(ax: Axes, x: Floats, y: Floats, rows: Integers) -> Axes:
    ax.plot(x[rows], y[rows], ".", ms=4 if len(rows) > 300 else 8, alpha=0.6, mew=0, rasterized=True)
    return ax


def scale_for(values: Floats, axis: Axis, set_scale: Callable[..., object]) -> None:
    """A log scale for a column that is positive and very skewed."""
    if values.min() < 0 or not values.max() > 50 * np.median(values) > 0:
        return
    if values.min() > 0:
        set_scale("log")
        return
    lowest, highest = np.floor(np.log10([values[values > 0].min(), values.max()]))
    set_scale("symlog", linthresh=10**lowest)
    axis.set_ticks([0, *10 ** np.arange(lowest, highest + 1, 1 + (highest - lowest) // 8)])


def draw_values(sample: RankedSample, ax: Axes | None, is_linear: bool = False) -> Axes:
    columns = sample.columns
    ax = axes(ax, *map(label, columns.names))
    if not is_linear:
        scale_for(columns.values[0], ax.xaxis, ax.set_xscale)
        scale_for(columns.values[1], ax.yaxis, ax.set_yscale)
    return _dots(ax, columns.values[0], columns.values[1], _visible(ax, columns.values[0], columns.values[1]))


def draw_ranks(sample: RankedSample, ax: Axes | None) -> Axes:
    first, second = (1 / positions for positions in RankedPair(sample.ranks).positions)
    ax = axes(ax, *(f"{label(name, 18)}: once in so many rows" for name in sample.names))
    ax.set(xscale="log", yscale="log")
    return _dots(ax, first, second, _visible(ax, first, second))


def draw_quantiles(pair: RankedPair, m: int | None, ax: Axes | None) -> Axes:
    log_z = pair.excesses(np.array([pair.n - 1])).log_z
    quantiles = np.log((pair.n + 1) / np.arange(1, pair.n + 1))
    ax = _dots(axes(ax, "exponential quantile", "log Z"), quantiles, log_z, _shown(log_z))
    if m is not None:
        m = checks.Range(1, pair.n - 1, "[]").integer("m", m)
        ends = quantiles[[m, 0]]
        for slope, name, dashes in ((1.0, "dependent in the limit", "--"), (0.5, "independent", ":")):
            ax.plot(
                ends, log_z[m] + slope * (ends - ends[0]), dashes, color=ACCENT, lw=1, label=f"slope {slope:g}: {name}"
            )
        legend(ax, title=f"from m = {m}", title_fontsize="small")
    return ax
