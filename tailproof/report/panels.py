"""The page's pictures."""

from __future__ import annotations

import base64
import io
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import pandas as pd

from tailproof.estimators.sample import RankedSample
from tailproof.files.writing import csv_safe
from tailproof.plots.data import draw_quantiles, draw_ranks, draw_values
from tailproof.plots.estimates import eta_paths
from tailproof.plots.style import can_draw, new_figure
from tailproof.report.analysis import Analysis, Refusal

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


def _panel(title: str, caption: str, draw: Callable[[Axes], object], table: pd.DataFrame | None = None) -> Panel:
    """The page offers the table as CSV."""
    png = io.BytesIO()
    with _DRAWING:
        figure = new_figure(5.2, 3.8)
        draw(figure.add_subplot())
        figure.savefig(png, format="png", dpi=160, metadata={"Software": None})
    csv = "" if table is None else csv_safe(table).to_csv(index=False)
    return Panel(title, caption, _encoded(png.getvalue()), _encoded(csv.encode()))


def _with_drawable_names(sample: RankedSample) -> RankedSample:
    """A name in a script that the font lacks would come out as boxes."""
    with _DRAWING:
        names = tuple(name if can_draw(name) else f"column {j + 1}" for j, name in enumerate(sample.names))
    return replace(sample, columns=replace(sample.columns, names=names))


def data_panels(analysis: Analysis) -> list[Panel]:
    sample = _with_drawable_names(analysis.sample)
    ranks = "The same rows by rarity alone. Joint extremes are at the top right."
    return [
        _panel("The values", "Each dot is one row.", lambda ax: draw_values(sample, ax)),
        _panel("The ranks", ranks, lambda ax: draw_ranks(sample, ax)),
    ]


def check_panel(analysis: Analysis) -> Panel:
    check = analysis.joint.check
    return _panel("Observed against fitted", f"The {check._finding()}.", check.plot, check.to_frame())


def _quantiles(analysis: Analysis) -> Panel:
    caption = "Z is the less extreme of a row's two ranks. The slope at the right-hand end is η."
    return _panel("Pareto quantile plot", caption, lambda ax: draw_quantiles(analysis.sample, analysis.fit.m, ax))


def _paths(analysis: Analysis) -> Panel:
    caption = "Trust a flat stretch. Curves that part for different α point to outliers."
    table = pd.concat([path.to_frame(band).assign(alpha=path.alpha) for path, band in analysis.paths.items()])
    return _panel("η against the threshold", caption, lambda ax: eta_paths(analysis.paths, analysis.fit.m, ax), table)


def _chi(analysis: Analysis) -> Panel:
    title = "χ and χ-bar"
    if isinstance(analysis.chi, Refusal):
        return Panel(title, refusal=analysis.chi.reason)
    caption = "Under dependence in the limit χ stays above 0 and χ-bar rises to 1."
    return _panel(title, caption, analysis.chi.plot, analysis.chi.to_frame())


def _pickands(analysis: Analysis) -> list[Panel]:
    title = "Pickands function"
    if analysis.pickands is None:
        return []
    if isinstance(analysis.pickands, Refusal):
        return [Panel(title, refusal=analysis.pickands.reason)]
    curve, band = analysis.pickands
    caption = "The lower it dips, the stronger the dependence in the limit."
    return [_panel(title, caption, lambda ax: curve.plot(ax, interval=band), curve.to_frame(band))]


def evidence_panels(analysis: Analysis) -> list[Panel]:
    return [_quantiles(analysis), _paths(analysis), _chi(analysis), *_pickands(analysis)]
