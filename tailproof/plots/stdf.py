"""Plots of the stable tail dependence function."""

from typing import Any

import numpy as np

from tailproof.estimators.eta.intervals import ConfidenceInterval
from tailproof.plots.style import ACCENT, GREY, axes, legend, line_with_band


def stdf_estimates(fit: Any, interval: ConfidenceInterval, ax: Any) -> Any:
    points = np.atleast_2d(fit.points)
    names = ["(" + ", ".join(f"{side:.3g}" for side in point) + ")" for point in points]
    values, low, high = (np.reshape(part, (len(points), -1)) for part in (fit.value, interval.low, interval.high))
    if np.ndim(fit.m) == 0:
        ax = axes(ax, "point", f"L ({fit.method})")
        ax.vlines(names, points.max(axis=1), points.sum(axis=1), color="0.88", lw=10, label="possible values")
        ax.vlines(names, low[:, 0], high[:, 0], color="C0")
        ax.plot(names, values[:, 0], "o", label="estimate and interval")
        ax.margins(x=0.2)
    else:
        ax = axes(ax, "m, the number of upper order statistics", f"L ({fit.method})")
        for name, value, *ends in zip(names, values, low, high, strict=True):
            line_with_band(
                ax, fit.m, value, ConfidenceInterval(ends[0], ends[1], interval.level, "", None), f"at {name}"
            )
    legend(ax)
    return ax


def pickands_curve(fit: Any, interval: ConfidenceInterval, ax: Any) -> Any:
    ax = axes(ax, "t", "A(t): 1 is independence in the limit")
    ax.plot([0, 0.5, 1, 0], [1, 0.5, 1, 1], color=GREY, lw=0.8, ls=":")
    line_with_band(ax, fit.t, fit.value, interval, fit.method)
    line_with_band(ax, fit.t, fit.convex, None, "convex version", color=ACCENT, ls="--")
    legend(ax, loc="lower left")
    return ax


def q_curve(fit: Any, interval: ConfidenceInterval, ax: Any) -> Any:
    ax, order = axes(ax, "x", "y"), np.argsort(fit.t)
    inner, outer = (fit.points[order] / end[order, None] for end in (interval.high, interval.low))
    ax.plot([1, 0], [0, 1], color=GREY, lw=0.8, ls=":", label="independence")
    ax.plot([1, 1, 0], [0, 1, 1], color=GREY, lw=0.8, ls="--", label="perfect dependence")
    (line,) = ax.plot(*fit.q_curve()[order].T, label=f"L = 1 ({fit.method})")
    ax.fill(*np.r_[inner, outer[::-1]].T, color=line.get_color(), alpha=0.15, lw=0)
    ax.set_aspect("equal")
    legend(ax, loc="lower left")
    return ax
