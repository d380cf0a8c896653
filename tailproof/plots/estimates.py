"""Plots of estimates of eta and of their theory."""

from typing import Any

import numpy as np

from tailproof.asymptotics.methods import LIMITS
from tailproof.core.errors import InputError
from tailproof.estimators.eta.thresholds import even_grid
from tailproof.plots.style import ACCENT, GREY, axes, label, legend, line_with_band, reference_line

_MOST_CURVES = 12
_ETA_CEILING = 1.5  # small thresholds would otherwise flatten the part that matters


def influence_curves(law: Any, ax: Any) -> Any:
    if np.size(law.eta) > _MOST_CURVES:
        raise InputError(
            f"a plot holds at most {_MOST_CURVES} curves and the grid has {np.size(law.eta)}; use fewer values"
        )
    z = np.exp(np.linspace(0, 8 * np.max(law.eta), 300))
    curves = law.influence(z.reshape(-1, *[1] * np.ndim(law.eta))).reshape(len(z), -1)
    parameters = {"α": np.ravel(law.alpha), "η": np.ravel(law.eta), "ρ": np.ravel(law.rho)}
    named = {name: values for name, values in parameters.items() if name == "α" or np.ptp(values) > 0}
    ax = axes(ax, "relative excess z", f"influence on η ({law.method})")
    for i, curve in enumerate(curves.T):
        ax.plot(z, curve, label=", ".join(f"{name} = {values[i]:g}" for name, values in named.items()))
    ax.set_xscale("log")
    reference_line(ax, 0)
    legend(ax)
    return ax


def eta_path(path: Any, ax: Any, interval: Any, chosen_m: int | None) -> Any:
    ax = axes(ax, "m, the number of upper order statistics", "η")
    name = f"α = {path.alpha:g}" if path.method == "epd" else f"{path.method}, α = {path.alpha:g}"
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


def alpha_paths(x: Any, y: Any, ax: Any, fit: Any, level: float, **options: Any) -> Any:
    """Draws the fit's own path and, for a robust method, those for other alpha. Returns them as one table."""
    import pandas as pd

    from tailproof.eta import tail_dependence_path

    alphas = sorted({0.0, 0.25, 0.5, fit.alpha}) if LIMITS[fit.method].uses_alpha else [fit.alpha]
    grid, tables = even_grid(min(10, fit.n // 4), max(fit.n // 2, fit.m), 100), []
    for alpha in alphas:
        options["alpha"] = alpha
        path = tail_dependence_path(x, y, m=grid, **options)
        band = path.confidence_interval(level)
        eta_path(path, ax, band, fit.m if alpha == alphas[-1] else None)
        tables.append(path.to_frame(band).assign(alpha=alpha))
    return pd.concat(tables)


def chi_curves(result: Any, ax: Any) -> Any:
    ax = axes(ax, "quantile level", "")
    line_with_band(ax, result.levels, result.chi, result.chi_interval, "χ: chance of one extreme, given the other")
    line_with_band(ax, result.levels, result.chi_bar, result.chi_bar_interval, "χ-bar: tends to 2η − 1", color=ACCENT)
    for height in (0, 1):
        reference_line(ax, height)
    ax.set_ylim(-1.05, 1.05)
    legend(ax, loc="lower left")
    return ax


def eta_heat_map(matrix: Any, ax: Any) -> Any:
    size, names = len(matrix.columns), [label(name) for name in matrix.columns]
    ax = axes(ax, "", "")
    shown = np.where(np.eye(size, dtype=bool), np.nan, matrix.eta)
    image = ax.imshow(shown, cmap="RdBu_r", vmin=0, vmax=1)
    ax.figure.colorbar(image, ax=ax, label="η: 0.5 is independence, 1 is dependence in the limit", shrink=0.8)
    text = {"parse_math": False, "fontsize": min(9, 300 / size)}
    ax.set_xticks(range(size), names, rotation=45, ha="right", rotation_mode="anchor", **text)
    ax.set_yticks(range(size), names, **text)
    for (i, j), eta in np.ndenumerate(shown if size <= _MOST_CURVES else np.empty((0, 0))):
        if np.isfinite(eta):
            colour = "white" if abs(eta - 0.5) > 0.3 else "black"
            ax.text(j, i, f"{eta:.2f}", ha="center", va="bottom", color=colour, fontsize=8)
            ends = f"{matrix.low[i, j]:.2f}–{min(matrix.high[i, j], 9.99):.2f}"
            ax.text(j, i + 0.05, ends, ha="center", va="top", color=colour, fontsize=min(8, 55 / size))
    return ax
