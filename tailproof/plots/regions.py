"""Plots of the answers that are simulated: a contour, and the tail of a function of the columns."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tailproof.core.text import rough
from tailproof.estimators.answers.simulated.contour import Contour
from tailproof.estimators.answers.simulated.risk_measure import RiskMeasure
from tailproof.plots.answers import fill_band, mark_value, top_places
from tailproof.plots.data import draw_values, scale_for
from tailproof.plots.style import ACCENT, axes, label, legend_above

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHOWN_CHANCES = 60
_FURTHER = 5  # times rarer than the answer, to which its curve is drawn


def contour(result: Contour, ax: Axes | None, level: float) -> Axes:
    ax = draw_values(result._sample, ax, is_linear=True)  # a contour is convex only on these axes
    x, y = result._sample.columns.values
    is_outside = ~result.contains(x, y)
    check = result._check
    counts = f"{check.unit} outside: {check.observed:,}, expected {rough(check.expected)}"
    ax.plot(result.x, result.y, color=ACCENT, lw=1.8, label=f"a tangent is passed {result._rarity}")
    ax.plot(x[is_outside], y[is_outside], "x", color="black", ms=4, mew=0.9, label=counts)
    fill_band(ax, result.confidence_interval(level))
    legend_above(ax)
    return ax


def risk_measure(result: RiskMeasure, ax: Axes | None, level: float) -> Axes:
    tail = result._tail
    ax = axes(ax, label(result._subject), "chance of a more extreme value in one row")
    recorded = result._sign * tail.measure.rising[::-1]
    scale_for(recorded, ax.xaxis, ax.set_xscale)
    rarest = min(tail.rarity.chance / _FURTHER, 0.5 / len(recorded))
    commonest = min(max(100 * tail.rarity.chance, 0.05), 0.5)
    chances = np.geomspace(rarest, commonest, _SHOWN_CHANCES)
    ax.plot([result._sign * tail.simulated.level(chance) for chance in chances], chances, label="fitted")
    places = top_places(max(int(commonest * len(recorded)), 1))
    ax.plot(recorded[places], (places + 0.5) / len(recorded), ".", color="C0", ms=4, label="observed")
    mark_value(ax, result.value, result.confidence_interval(level), result._name)
    ax.set_yscale("log")
    legend_above(ax)
    return ax
