"""The page's pictures."""

from __future__ import annotations

import base64
import io
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from tailproof.core.display import as_frame
from tailproof.estimators.data.sample import RankedSample
from tailproof.files.writing import csv_safe
from tailproof.plots.data import draw_quantiles, draw_ranks, draw_values
from tailproof.plots.estimates import eta_paths
from tailproof.plots.style import can_draw, new_figure, plain_log_ticks, write_png
from tailproof.report.analysis import Analysis
from tailproof.report.attempt import Refusal
from tailproof.report.evidence import Evidence

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWING = threading.Lock()  # Matplotlib's fonts and its parser of tick labels are shared between threads


@dataclass(frozen=True)
class Panel:
    title: str
    caption: str = ""
    image: str = ""
    csv: str = ""
    refusal: str = ""


def _encoded(content: bytes) -> str:
    return base64.b64encode(content).decode()


def panel(title: str, caption: str, draw: Callable[[Axes], object], table: pd.DataFrame | None = None) -> Panel:
    """The page offers the table as CSV."""
    png = io.BytesIO()
    with _DRAWING:
        figure = new_figure(5.2, 3.8)
        ax = figure.add_subplot()
        draw(ax)
        plain_log_ticks(ax)
        write_png(figure, png, dpi=160)
    csv = "" if table is None else csv_safe(table).to_csv(index=False)
    return Panel(title, caption, _encoded(png.getvalue()), _encoded(csv.encode()))


def drawable(name: str, column: int) -> str:
    """A name in a script that the font lacks would come out as boxes."""
    with _DRAWING:
        return name if can_draw(name) else f"column {column + 1}"


def _with_drawable_names(sample: RankedSample) -> RankedSample:
    names = tuple(drawable(name, column) for column, name in enumerate(sample.names))
    return replace(sample, columns=replace(sample.columns, names=names))


def fit_panels(analysis: Analysis) -> list[Panel]:
    check = analysis.joint._check_at(analysis.request.level)
    sample = _with_drawable_names(analysis.sample)
    ranks = "Each dot is a row, placed by rarity alone. Joint extremes are at the top right."
    return [
        panel("Joint extremes at each rarity", f"The {check._finding()}.", check.plot, check.to_frame()),
        panel("The ranks", ranks, partial(draw_ranks, sample)),
    ]


def garch_panels(analysis: Analysis) -> list[Panel]:
    if analysis.garch is None:
        return []
    caption = "The gap between the two is the part of the dependence that shared volatility explains."
    return [panel("With and without the filter", caption, partial(analysis.garch.plot, level=analysis.request.level))]


def _margin(analysis: Analysis, column: int) -> Panel:
    title = f"The tail of {analysis.sample.names[column]}"
    margin = analysis.margins[column]
    if isinstance(margin, Refusal):
        return Panel(title, refusal=margin.reason)
    level = analysis.request.level
    draw = partial(replace(margin, column=drawable(margin.column, column)).plot, level=level)
    caption = f"The curve's ends rest on this fit to the top {margin.m:,} values."
    return panel(title, caption, draw, as_frame(margin._table(level)))


def curve_panels(analysis: Analysis) -> list[Panel]:
    margins = [_margin(analysis, column) for column in (0, 1)]
    if isinstance(analysis.curve, Refusal):
        values = partial(draw_values, _with_drawable_names(analysis.sample))
        return [panel("The values", "Each dot is a row.", values), *margins]
    level = analysis.request.level
    curve = replace(analysis.curve, _sample=_with_drawable_names(analysis.curve._sample))
    table = as_frame(curve._table(level))
    return [
        panel("The curve over the data", "Each dot is a row.", partial(curve.plot, level=level), table),
        panel("Its check", f"{curve._finding()}.", partial(curve.plot_counts, level=level)),
        *margins,
    ]


def _quantiles(evidence: Evidence) -> Panel:
    caption = "Z is the less extreme of a row's two ranks. The slope at the right-hand end is η."
    return panel("Pareto quantile plot", caption, partial(draw_quantiles, evidence.fit._problem.pair, evidence.fit.m))


def _paths(evidence: Evidence) -> Panel:
    caption = "Trust a flat stretch, and nothing above 1. Curves that part for different α point to outliers."
    table = pd.concat([path.to_frame(band).assign(alpha=path.alpha) for path, band in evidence.paths.items()])
    return panel("η against the threshold", caption, partial(eta_paths, evidence.paths, evidence.fit.m), table)


def _chi(evidence: Evidence) -> Panel:
    title = "χ and χ-bar"
    if isinstance(evidence.chi, Refusal):
        return Panel(title, refusal=evidence.chi.reason)
    caption = "Under dependence in the limit χ stays above 0 and χ-bar rises to 1."
    return panel(title, caption, evidence.chi.plot, evidence.chi.to_frame())


def _pickands(evidence: Evidence) -> list[Panel]:
    title = "Pickands function"
    if evidence.pickands is None:
        return []
    if isinstance(evidence.pickands, Refusal):
        return [Panel(title, refusal=evidence.pickands.reason)]
    curve, band = evidence.pickands
    threshold = "a median over m" if curve.m is None else f"m = {curve.m}"
    caption = (
        f"The lower it dips, the stronger the dependence in the limit. By the {curve.method} stdf, with {threshold}."
    )
    return [panel(title, caption, partial(curve.plot, interval=band), curve.to_frame(band))]


def evidence_panels(evidence: Evidence) -> list[Panel]:
    return [_quantiles(evidence), _paths(evidence), _chi(evidence), *_pickands(evidence)]
