"""Showing numbers, and users' text as nothing but text."""

import math
import unicodedata
from collections.abc import Iterable
from typing import Any

_DIRECTION_CONTROLS = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: Any) -> str:
    """On one line, with control characters spelled out so that none can drive a terminal."""
    return "".join(
        repr(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") or c in _DIRECTION_CONTROLS else c
        for c in str(text)
    )


def show(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.4g}"
    return printable(value)


def interval_text(interval: Any) -> str:
    return f"{show(interval.low)} to {show(interval.high)} ({100 * interval.level:.6g}%, {interval.method})"


def labelled_lines(title: str, rows: Iterable[tuple[str, Any]], notes: Iterable[str] = ()) -> str:
    shown = [(label, show(value)) for label, value in rows if value is not None]
    width = max(len(label) for label, _ in shown)
    lines = [printable(title), *(f"  {label:<{width}}  {value}" for label, value in shown)]
    return "\n".join([*lines, *(f"Note: {printable(note)}" for note in notes)])
