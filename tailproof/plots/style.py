"""What all plots share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from tailproof.core.text import printable
from tailproof.core.types import Floats, Integers

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

GREY = "0.45"
ACCENT = "#c2410c"
_MOST_LABEL_CHARACTERS = 50
_LONG_AXIS = 2  # powers of ten, so that it has at least two marks


def new_figure(width: float = 6.4, height: float = 4.2) -> Figure:
    """A figure that pyplot does not know of, for writing to a file."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def write_png(figure: Figure, file: BinaryIO, dpi: int) -> None:
    """Lay a figure out and draw it once, where `savefig` would draw it twice."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    canvas = FigureCanvasAgg(figure)
    figure.set_dpi(dpi)
    canvas.print_png(file, metadata={"Software": None}, pil_kwargs={"compress_level": 3})


def plain_log_ticks(ax: Axes) -> None:
    """Mark long log axes at the powers of ten alone, as plain numbers, which are far quicker to draw."""
    from matplotlib import ticker

    for axis in (ax.xaxis, ax.yaxis):
        if axis.get_scale() == "log" and np.ptp(np.log10(axis.get_view_interval())) >= _LONG_AXIS:
            axis.set_minor_locator(ticker.NullLocator())
            axis.set_major_formatter(lambda value, _: f"{value:,.0f}" if 1 <= value < 1e7 else f"{value:g}")


def axes(ax: Axes | None, xlabel: str, ylabel: str) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    ax.set_xlabel(xlabel, parse_math=False)
    ax.set_ylabel(ylabel, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def label(name: object, most: int = _MOST_LABEL_CHARACTERS) -> str:
    """A user's name for something, short enough for an axis. Draw it with parse_math=False."""
    text = printable(name)
    return text if len(text) <= most else text[: most - 1] + "…"


def can_draw(text: str) -> bool:
    """Whether the fonts in use have every character."""
    from matplotlib import font_manager, rcParams

    paths = (font_manager.findfont(font_manager.FontProperties(family=[family])) for family in rcParams["font.family"])
    fonts = [font_manager.get_font(path) for path in paths]
    return all(any(font.get_char_index(ord(character)) for font in fonts) for character in printable(text))


def legend(ax: Axes, **options: Any) -> None:
    for text in ax.legend(**{"fontsize": "small", "framealpha": 0.85, "edgecolor": "none", **options}).get_texts():
        text.set_parse_math(False)


def legend_above(ax: Axes) -> None:
    """For a plot that has no empty corner."""
    legend(ax, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, borderaxespad=0, columnspacing=1)


def shared_legend(figure: Figure, most_columns: int = 5) -> None:
    """The first panel's legend, below them all."""
    handles, names = figure.axes[0].get_legend_handles_labels()
    columns = min(len(names), most_columns)
    figure.legend(handles, names, loc="outside lower center", ncols=columns, frameon=False, fontsize="small")


def line_with_band(
    ax: Axes, x: Floats | Integers, y: Floats, band: Iterable[Any] | None, name: str | None = None, **style: Any
) -> Line2D:
    """`band` unpacks into its two edges, as an interval does."""
    order = np.argsort(x)
    (line,) = ax.plot(x[order], y[order], label=name, marker="o" if len(x) < 12 else None, **style)
    if band is not None:
        low, high = band
        ax.fill_between(x[order], low[order], high[order], color=line.get_color(), alpha=0.15, lw=0)
    return line


def rarity_axis(ax: Axes) -> None:
    """For "once in so many" along the bottom."""
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter(lambda period, _: f"{period:,.0f}" if period >= 1 else f"{period:g}")
    ax.tick_params(axis="x", which="minor", labelbottom=False)


def reference_line(ax: Axes, height: float) -> None:
    ax.axhline(height, color=GREY, lw=0.8, ls=":", zorder=1)
