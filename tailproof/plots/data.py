"""Plots of the data themselves."""

from typing import Any

import numpy as np

from tailproof.core import checks
from tailproof.core.types import Floats
from tailproof.estimators import inputs
from tailproof.estimators.eta.settings import Settings
from tailproof.plots.style import ACCENT, axes, label, legend

_MOST_POINTS = 20_000


def _shown(extremeness: Floats) -> Any:
    """All of a small sample; of a large one, its extremes and an even share of the rest."""
    order = np.argsort(-extremeness)
    return np.r_[order[: _MOST_POINTS // 2], order[_MOST_POINTS // 2 :: max(1, 2 * len(order) // _MOST_POINTS)]]


def _dots(ax: Any, x: Floats, y: Floats, rows: Any) -> Any:
    ax.plot(x[rows], y[rows], ".", ms=4 if len(rows) > 300 else 8, alpha=0.6, mew=0, rasterized=True)
    return ax


def scatter(x: Any, y: Any, *, nan_policy: str = "raise", ax: Any = None) -> Any:
    """The data in their own units, on a log scale where a column is positive and very skewed."""
    columns = inputs.pair(x, y, nan_policy)
    ax = axes(ax, *map(label, columns.names))
    for values, set_scale, axis in zip(
        columns.values, (ax.set_xscale, ax.set_yscale), (ax.xaxis, ax.yaxis), strict=True
    ):
        if values.min() < 0 or not values.max() > 50 * np.median(values) > 0:
            continue
        if values.min() > 0:
            set_scale("log")
            continue
        lowest, highest = np.floor(np.log10([values[values > 0].min(), values.max()]))
        set_scale("symlog", linthresh=10**lowest)
        axis.set_ticks([0, *10 ** np.arange(lowest, highest + 1, 1 + (highest - lowest) // 8)])
    from_middle = [np.abs(ranks - columns.n / 2) for ranks in Settings().rank(columns.values).ranks]
    return _dots(ax, columns.values[0], columns.values[1], _shown(np.maximum(*from_middle)))


def rank_scatter(
    x: Any,
    y: Any,
    *,
    tail: str = "upper",
    ties: str = "average",
    nan_policy: str = "raise",
    rng: Any = 0,
    ax: Any = None,
) -> Any:
    """The data on unit Pareto margins, with the chosen tail at the top right."""
    columns = inputs.pair(x, y, nan_policy)
    first, second = (1 / positions for positions in Settings(tail=tail, ties=ties).rank(columns.values, rng).positions)
    ax = axes(ax, *(f"{label(name)}: once in so many rows" for name in columns.names))
    ax.set(xscale="log", yscale="log")
    return _dots(ax, first, second, _shown(np.maximum(first, second)))


def pareto_quantiles(
    x: Any,
    y: Any,
    *,
    m: int | None = None,
    tail: str = "upper",
    ties: str = "average",
    nan_policy: str = "raise",
    rng: Any = 0,
    ax: Any = None,
) -> Any:
    """log Z against exponential quantiles. A straight upper end has the slope eta; `m` marks the threshold."""
    columns = inputs.pair(x, y, nan_policy)
    log_z = Settings(tail=tail, ties=ties).rank(columns.values, rng).excesses(np.array([columns.n - 1])).log_z
    quantiles = np.log((columns.n + 1) / np.arange(1, columns.n + 1))
    ax = _dots(axes(ax, "exponential quantile", "log Z"), quantiles, log_z, _shown(log_z))
    if m is not None:
        m = checks.Range(1, columns.n - 1, "[]").integer("m", m)
        ends = quantiles[[m, 0]]
        for slope, name, dashes in ((1.0, "dependent in the limit", "--"), (0.5, "independent", ":")):
            ax.plot(
                ends, log_z[m] + slope * (ends - ends[0]), dashes, color=ACCENT, lw=1, label=f"slope {slope:g}: {name}"
            )
        legend(ax, title=f"from m = {m}", title_fontsize="small")
    return ax
