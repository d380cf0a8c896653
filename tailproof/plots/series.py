"""Plots of answers about time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tailproof.core.text import percent
from tailproof.estimators.answers.events import Events
from tailproof.estimators.answers.extremal_index import ExtremalIndex
from tailproof.estimators.answers.lags import LagProfile
from tailproof.estimators.answers.volatility import VolatilityFilter
from tailproof.plots.style import (
    ACCENT,
    GREY,
    axes,
    label,
    legend,
    legend_above,
    line_with_band,
    rarity_axis,
    reference_line,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PATH_SIZE = 200


def events(result: Events, ax: Axes | None, level: float) -> Axes:
    ax = axes(ax, "years observed, without the gaps", "events so far")
    years = np.linspace(0, result.years, _PATH_SIZE)
    expected = result.per_year * years
    band = [result._counts(expected, share) for share in ((1 - level) / 2, (1 + level) / 2)]
    line_with_band(
        ax, years, expected, band, f"{result.per_year:.3g} a year, with the range of {percent(level)} of counts"
    )
    so_far = np.r_[np.arange(result.observed + 1), result.observed]
    ax.step(np.r_[0, result._start_years, result.years], so_far, where="post", color=ACCENT, label="observed")
    ax.set_ylim(top=1.25 * max(band[1].max(), result.observed, 1))
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    legend(ax, loc="upper left")
    return ax


def extremal_index(result: ExtremalIndex, ax: Axes | None, level: float) -> Axes:
    ax = axes(ax, "extreme: once in so many rows", "extremal index: 1 if there are no clusters")
    levels, values, _ = result._path
    line_with_band(ax, 1 / (1 - levels), values, result._path_band(level), label(result._subject))
    ax.plot(
        1 / (1 - result.quantile), result.value, "o", color=ACCENT, label=f"at the {percent(result.quantile)} level"
    )
    reference_line(ax, 1)
    rarity_axis(ax)
    ax.set_ylim(0, 1.05)
    legend(ax)
    return ax


def lag_profile(result: LagProfile, ax: Axes | None, level: float) -> Axes:
    first, second = (label(name, 20) for name in result._columns)
    ax = axes(
        ax,
        f"{result.unit} after {first} is beyond its {percent(result.quantile)} level",
        f"chance that {second} is too",
    )
    line_with_band(ax, result.lags, result.chance, result.confidence_interval(level), "fitted")
    ax.axhline(1 - result.quantile, color=GREY, lw=1.2, ls=":", label="independence")
    ax.set_ylim(bottom=0)
    legend(ax)
    return ax


def volatility(result: VolatilityFilter, ax: Axes | None, level: float) -> Axes:
    ax = axes(ax, "each column alone: once in so many rows", "chance of the others too, given one")
    for name, fit, colour in (("returns", result.raw, "C0"), ("filtered", result.filtered, ACCENT)):
        once_in = 1 / (1 - fit.check.levels)
        fitted, *band = result._path(fit, level)
        line_with_band(ax, once_in, fitted, band, f"{name}: fitted", color=colour)
        ax.plot(once_in, fit.check.observed * once_in / fit.n, "o", color=colour, ms=3.5, label=f"{name}: observed")
    ax.plot(once_in, fit.check.independent * once_in / fit.n, ":", color=GREY, lw=1.2, label="independence")
    rarity_axis(ax)
    ax.set_ylim(-0.02, 1.02)
    legend_above(ax)
    return ax
