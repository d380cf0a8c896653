"""Results go to standard output; everything else goes to standard error."""

import dataclasses
import json
import math
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from tailproof.core.text import printable, show


def say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def plain(value: Any) -> Any:
    """JSON's own types, with null for anything that is not finite. Results give their public attributes."""
    if dataclasses.is_dataclass(value):
        return plain({name: item for name, item in vars(value).items() if not name.startswith("_")})
    if isinstance(value, Mapping):
        return {str(name): plain(item) for name, item in value.items()}
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(result: Any, **extra: Any) -> None:
    print(json.dumps({**plain(result), **plain(extra)}, allow_nan=False))


def print_table(columns: Any, title: str | None = None) -> None:
    """Columns are never wrapped or cut to fit the terminal, so that no digit is lost."""
    cells = [[printable(name), *map(show, plain(values))] for name, values in columns.items()]
    widths = [max(map(len, column)) for column in cells]
    is_text = [isinstance(next(iter(values), None), str) for _, values in columns.items()]
    if title:
        print(printable(title))
    for row in zip(*cells, strict=True):
        padded = (c.ljust(w) if left else c.rjust(w) for c, w, left in zip(row, widths, is_text, strict=True))
        print("  ".join(padded).rstrip())


def save_table(columns: Any, path: Path | None) -> None:
    if path is not None:
        import pandas as pd

        from tailproof.files.writing import write_csv

        write_csv(pd.DataFrame(columns), path)


def save_plot(draw: Callable[[Any], Any], path: Path | None, size: tuple[float, float] = (6.4, 4.2)) -> None:
    if path is not None:
        from tailproof.files.writing import write_figure
        from tailproof.plots.style import new_figure

        figure = new_figure(*size)
        draw(figure.add_subplot())
        write_figure(figure, path)
