"""Plots of the stable tail dependence function."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tailproof.core.types import Values
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.estimators.stdf.results import Pickands, StableTailDependence
from tailproof.plots.style import ACCENT, GREY, axes, legend, line_with_band

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def stdf_estimates(fit: StableTailDependence, interval: ConfidenceInterval[Values], ax: Axes | None) -> Axes:
    points = np.atleast_2d(fit.points)
    names = ["(" + ", ".join(f"{side:.3g}" for side in point) + ")" for point in points]
    values, low, high = (np.reshape(part, (len(points), -1)) for part in (fit.value, interval.low, interval.high))
    if not isinstance(fit.m, np.ndarray):
        ax = axes(ax, "point", f"L ({fit.method})")
        ax.vlines(names, points.max(axis=1), points.sum(axis=1), color="0.88", lw=10, label="possible values")
        ax.vlines(names, low[:, 0], high[:, 0], color="C0")
        ax.plot(names, values[:, 0], "o", label="estimate and interval")
        ax.margins(x=0.2)
    else:
        ax = axes(ax, "m, the number of upper order statistics", f"L ({fit.method})")
        for name, value, *ends in zip(names, values, low, high, strict=True):
            line_with_band(ax, fit.m, value, ends, f"at {name}")
    legend(ax)
    return ax


def pickands_curve(fit: Pickands, interval: ConfidenceInterval[Values], ax: Axes | None) -> Axes:
    ax = axes(ax, "t", "A(t): 1 is independence in the limit")
    ax.plot([0, 0.5, 1, 0], [1, 0.5, 1, 1], color=GREY, lw=0.8, ls=":")
    line_with_band(ax, fit.t, fit.value, interval, fit.method)
    line_with_band(ax, fit.t, fit.convex, None, "convex version", color=ACCENT, ls="--")
    legend(ax, loc="lower left")
    return ax


def q_curve(fit: Pickands, interval: ConfidenceInterval[Values], ax: Axes | None) -> Axes:
    ax = axes(ax, "x", "y")
    order = np.argsort(fit.t)
    inner, outer = (fit.points[order] / np.asarray(end)[order, None] for end in (interval.high, interval.low))
    ax.plot([1, 0], [0, 1], color=GREY, lw=0.8, ls=":", label="independence")
    ax.plot([1, 1, 0], [0, 1, 1], color=GREY, lw=0.8, ls="--", label="perfect dependence")
    (line,) = ax.plot(*fit.q_curve()[order].T, label=f"L = 1 ({fit.method})")
    ax.fill(*np.r_[inner, outer[::-1]].T, color=line.get_color(), alpha=0.15, lw=0)
    ax.set_aspect("equal")
    legend(ax, loc="lower left")
    return ax
