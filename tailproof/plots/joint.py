"""Plots of the joint tail."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tailproof.core.text import all_of, percent
from tailproof.estimators.answers.counts import CountCheck
from tailproof.plots.style import ACCENT, GREY, axes, legend, rarity_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def observed_against_fitted(check: CountCheck, ax: Axes | None) -> Axes:
    """The scale is linear below one row, so that a count of 0 has a place."""
    ax = axes(ax, "each column alone: once in so many rows", f"rows that are so extreme in {all_of(check._columns)}")
    once_in = 1 / (1 - check.levels)
    ax.plot(once_in, check._rows / once_in, "--", color=GREY, lw=0.9, label="perfect dependence")
    ax.plot(once_in, check.independent, ":", color=GREY, lw=1.2, label="independence")
    ax.plot(once_in, check.fitted, color="C0", label=f"fitted, with the range of {percent(check._level)} of counts")
    ax.fill_between(once_in, check.low, check.high, color="C0", alpha=0.15, lw=0)
    ax.plot(once_in, check.observed, "o", color=ACCENT, ms=4, label="observed", clip_on=False, zorder=3)
    rarity_axis(ax)
    ax.set_yscale("symlog", linthresh=1, linscale=0.45)
    ax.set_ylim(0, 3 * np.max(check._rows / once_in))
    ax.yaxis.set_major_formatter("{x:,.0f}")
    legend(ax, loc="upper right")
    return ax
