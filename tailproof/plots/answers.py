"""Plots of answers in the data's units."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tailproof.core.text import percent
from tailproof.core.types import Floats, Integers
from tailproof.estimators.answers.curve import ReturnCurve
from tailproof.estimators.answers.stress import StressedValue
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.plots.data import draw_values, scale_for
from tailproof.plots.style import ACCENT, GREY, axes, label, legend, legend_above, line_with_band

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DOTS = 1000
_ROOM = 0.35  # of an axis, for a band: that of a heavy tail would squeeze everything else into a corner


def limits(now: tuple[float, float], band: Floats, scale: str) -> tuple[float, float]:
    """Wider than now, by as much of the band as there is room for."""
    forward, back = (np.log, np.exp) if scale == "log" else (np.asarray, np.asarray)
    low, high = forward(np.array(now))
    ends = forward(np.array([max(band.min(), 1e-300) if scale == "log" else band.min(), band.max()]))
    room = _ROOM * (high - low)
    return float(back(np.clip(ends[0], low - room, low))), float(back(np.clip(ends[1], high, high + room)))


def fill_band(ax: Axes, band: ConfidenceInterval[Floats]) -> None:
    """Shade between a band's two edges, and widen the axes by as much of it as there is room for."""
    outline = np.vstack([band.low, band.high[::-1]])
    across = limits(ax.get_xlim(), outline[:, 0], ax.get_xscale())
    upwards = limits(ax.get_ylim(), outline[:, 1], ax.get_yscale())
    ax.fill(*outline.T, color=ACCENT, alpha=0.18, lw=0, label=f"{percent(band.level)} band")
    ax.set(xlim=across, ylim=upwards)


def mark_value(ax: Axes, value: float, interval: ConfidenceInterval[float], name: str) -> None:
    """Draw an upright line at a value, and shade as much of its interval as there is room for."""
    ends = np.clip([*interval], -1e300, 1e300)
    across = limits(ax.get_xlim(), ends, ax.get_xscale())
    ax.axvline(value, color=ACCENT, label=f"{name}, with its interval")
    ax.axvspan(*np.clip(ends, *across), color=ACCENT, alpha=0.15, lw=0)
    ax.set_xlim(across)


def return_curve(curve: ReturnCurve, ax: Axes | None, level: float) -> Axes:
    ax = draw_values(curve._sample, ax)
    ax.plot(curve.x, curve.y, color=ACCENT, lw=1.8, label=f"{curve.event} beyond a point {curve._rarity}")
    ax.plot(*curve.most_likely, "o", color=ACCENT, mec="white", ms=8, label="most likely point")
    fill_band(ax, curve.confidence_interval(level))
    legend_above(ax)
    return ax


def curve_counts(curve: ReturnCurve, ax: Axes | None, level: float) -> Axes:
    ax = axes(ax, "along the curve: which column is extreme", f"{curve._unit} beyond each point")
    places = np.linspace(0, 1, len(curve.x))
    band = curve._count_range(level)
    line_with_band(ax, places, curve.expected, band, f"expected, with the range of {percent(level)} of counts")
    ax.plot(places, curve.observed, "o", color=ACCENT, ms=4, label="observed", clip_on=False, zorder=3)
    first, second = (f"only {label(name, 16)}" for name in curve._sample.names)
    start, end = (second, first) if curve.event == "both" else (first, second)
    ax.set_xticks([0, 0.5, 1], [start, "both alike", end], parse_math=False)
    for tick, side in zip(ax.get_xticklabels(), ("left", "center", "right"), strict=True):
        tick.set(horizontalalignment=side)
    ax.set_ylim(0, 1.35 * max(band.max(), curve.observed.max(), 1))
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    legend(ax, loc="upper left")
    return ax


def top_places(count: int) -> Integers:
    """From 0: all the first, and ever fewer of the rest."""
    return np.unique(np.geomspace(1, count, _MOST_DOTS).round().astype(np.intp)) - 1


def stressed(result: StressedValue, ax: Axes | None, level: float) -> Axes:
    stress = result._stress
    ax = axes(ax, label(result.column), "chance of a more extreme value")
    values, alone, chances, band = stress.path(level, result._least_shown)
    scale_for(stress.sign * stress.margin.column, ax.xaxis, ax.set_xscale)
    line_with_band(ax, values, chances, band, f"given {label(stress.other_name, 16)} beyond {percent(result.given)}")
    ax.plot(values, alone, ":", color=GREY, lw=1.2, label="in all rows")
    if len(observed := np.sort(stress.observed)[::-1]):
        places = top_places(len(observed))
        ax.plot(stress.sign * observed[places], (places + 0.5) / len(observed), ".", color="C0", ms=4, label="observed")
    mark_value(ax, result.value, result.confidence_interval(level), result._kind)
    ax.set(yscale="log", ylim=(result._least_shown, 1.2))
    legend_above(ax)
    return ax
