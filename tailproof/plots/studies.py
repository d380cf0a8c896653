"""Plots of simulation studies."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tailproof.core.errors import InputError
from tailproof.plots.style import axes, label, reference_line, shared_legend

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_MODELS = 12
_DASHES = ("-", "--", ":", "-.")
PANEL_SIZE = (10.0, 2.9)


def require_plottable(models: int) -> None:
    if models > MOST_MODELS:
        raise InputError(f"a plot holds at most {MOST_MODELS} models and the study has {models}; split it")


def _curves(rows: pd.DataFrame, column: str, ax: Axes) -> None:
    """An m chosen by a rule has no place on the axis, so it is drawn as a level line."""
    for k, ((method, alpha), curve) in enumerate(rows.groupby(["method", "alpha"], sort=False)):
        name = f"{method}, α = {alpha:g}" if alpha or method in ("epd", "robust") else method
        colour = f"C{k}"
        by_rule = curve.m.map(lambda m: isinstance(m, str)).astype(bool)
        fixed = curve[~by_rule].sort_values("m")
        if len(fixed):
            marker = "o" if len(fixed) < 4 else None
            ax.plot(fixed.m.to_numpy(float), fixed[column], ls=_DASHES[k % 4], marker=marker, label=name, color=colour)
        for rule, value in zip(curve.m[by_rule], curve[column][by_rule], strict=True):
            ax.axhline(value, lw=0.9, ls=(0, (6, 3)), label=f"{name}, m: {rule}", color=colour)


def study_panels(table: pd.DataFrame, figure: Figure | None) -> Figure:
    models = list(table.groupby("model", sort=False))
    require_plottable(len(models))
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(layout="constrained")
    figure.set_size_inches(PANEL_SIZE[0], PANEL_SIZE[1] * len(models) + 0.6)
    for (model, rows), (left, right) in zip(models, figure.subplots(len(models), 2, squeeze=False), strict=True):
        _curves(rows, "mean", axes(left, "m", f"mean estimate of {' and '.join(rows.estimand.unique())}"))
        _curves(rows, "mse", axes(right, "m", "MSE"))
        for truth in rows.truth.unique():
            reference_line(left, truth)
        if np.any(rows.mse > 0):
            right.set_yscale("log")
        if rows["mean"].max() > 1.5 > rows["mean"].median():
            left.set_ylim(0, 1.5)  # the smallest m would otherwise flatten the rest
        left.set_title(label(model), loc="left", fontsize="medium", parse_math=False)
    shared_legend(figure)
    return figure
