"""Plots of estimates of eta."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from tailproof.core.types import Floats
from tailproof.estimators.answers.matrix import TailDependenceMatrix
from tailproof.estimators.eta.chi import Chi
from tailproof.estimators.eta.results import TailDependencePath
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.plots.style import ACCENT, GREY, axes, label, legend, line_with_band, reference_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELLED = 12
_ETA_CEILING = 1.5  # small thresholds would otherwise flatten the part that matters


def eta_path(
    path: TailDependencePath, ax: Axes | None, interval: ConfidenceInterval[Floats], chosen_m: int | None
) -> Axes:
    ax = axes(ax, "m, the number of upper order statistics", "η")
    name = f"α = {path.alpha:g}" if path.method == "epd" else path.method + f", α = {path.alpha:g}" * (path.alpha > 0)
    line = line_with_band(ax, path.m, path.eta, interval, name)
    doubtful = path.status != "converged"
    ax.plot(path.m[doubtful], path.eta[doubtful], "x", color=line.get_color())
    for height in (0.5, 1):
        reference_line(ax, height)
    if chosen_m is not None:
        ax.axvline(chosen_m, color=GREY, lw=1, ls="--", label=f"chosen m = {chosen_m}")
    heights = np.concatenate([np.asarray(drawn.get_ydata(), float) for drawn in ax.lines])
    low, high = np.nanquantile(heights, [0.03, 0.95])
    ax.set_ylim(min(0, low), max(_ETA_CEILING, 1.1 * high))
    legend(ax)
    return ax


def eta_paths(paths: Mapping[TailDependencePath, ConfidenceInterval[Floats]], chosen_m: int, ax: Axes) -> Axes:
    """Several paths, each with its band."""
    last = list(paths)[-1]
    for path, band in paths.items():
        eta_path(path, ax, band, chosen_m if path is last else None)
    return ax


def chi_curves(result: Chi, ax: Axes | None) -> Axes:
    ax = axes(ax, "quantile level", "")
    line_with_band(ax, result.levels, result.chi, result.chi_interval, "χ: chance of one extreme, given the other")
    line_with_band(ax, result.levels, result.chi_bar, result.chi_bar_interval, "χ-bar: tends to 2η − 1", color=ACCENT)
    for height in (0, 1):
        reference_line(ax, height)
    ax.set_ylim(-1.05, 1.05)
    legend(ax, loc="lower left")
    return ax


def eta_heat_map(matrix: TailDependenceMatrix, ax: Axes | None) -> Axes:
    size = len(matrix.columns)
    names = [label(matrix.columns[j]) for j in matrix.order]
    etas, lows, highs = (values[np.ix_(matrix.order, matrix.order)] for values in (matrix.eta, matrix.low, matrix.high))
    ax = axes(ax, "", "")
    shown = np.where(np.eye(size, dtype=bool), np.nan, etas)
    image = ax.imshow(shown, cmap="RdBu_r", vmin=0, vmax=1)
    ax.figure.colorbar(image, ax=ax, label="η: 0.5 is independence, 1 is dependence in the limit", shrink=0.8)
    text: dict[str, Any] = {"parse_math": False, "fontsize": min(9, 300 / size)}
    ax.set_xticks(range(size), names, rotation=45, ha="right", rotation_mode="anchor", **text)
    ax.set_yticks(range(size), names, **text)
    for (i, j), eta in np.ndenumerate(shown if size <= _MOST_LABELLED else np.empty((0, 0))):
        if np.isfinite(eta):
            colour = "white" if abs(eta - 0.5) > 0.3 else "black"
            ax.text(j, i, f"{eta:.2f}", ha="center", va="bottom", color=colour, fontsize=8)
            ends = f"{lows[i, j]:.2f}–{min(highs[i, j], 9.99):.2f}"
            ax.text(j, i + 0.05, ends, ha="center", va="top", color=colour, fontsize=min(8, 55 / size))
    return ax
