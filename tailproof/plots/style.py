"""What all plots share."""

from typing import Any

import numpy as np

from tailproof.core.text import printable

GREY = "0.45"
ACCENT = "#c2410c"
_MOST_LABEL_CHARACTERS = 50


def new_figure(width: float = 6.4, height: float = 4.2) -> Any:
    """A figure that pyplot does not know of, for writing to a file."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def axes(ax: Any, xlabel: str, ylabel: str) -> Any:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    ax.set_xlabel(xlabel, parse_math=False)
    ax.set_ylabel(ylabel, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def label(name: Any) -> str:
    """A user's name for something, short enough for an axis. Draw it with parse_math=False."""
    text = printable(name)
    return text if len(text) <= _MOST_LABEL_CHARACTERS else text[: _MOST_LABEL_CHARACTERS - 1] + "…"


def legend(ax: Any, **options: Any) -> None:
    for text in ax.legend(**{"fontsize": "small", "framealpha": 0.85, "edgecolor": "none", **options}).get_texts():
        text.set_parse_math(False)


def line_with_band(ax: Any, x: Any, y: Any, interval: Any, name: str | None = None, **style: Any) -> Any:
    order = np.argsort(x)
    (line,) = ax.plot(x[order], y[order], label=name, marker="o" if len(x) < 12 else None, **style)
    if interval is not None:
        ax.fill_between(x[order], interval.low[order], interval.high[order], color=line.get_color(), alpha=0.15, lw=0)
    return line


def reference_line(ax: Any, height: float) -> None:
    ax.axhline(height, color=GREY, lw=0.8, ls=":", zorder=1)
