"""Showing numbers, and users' text as nothing but text."""

import math
import unicodedata
from collections.abc import Sequence

_NAMES_SHOWN = 3
_DIRECTION_CONTROLS = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: object) -> str:
    """On one line, with control characters spelled out so that none can drive a terminal."""
    return "".join(
        repr(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") or c in _DIRECTION_CONTROLS else c
        for c in str(text)
    )


def show(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value + 0.0:.4g}"  # adding 0 turns -0.0 into 0
    return printable(value)


def rough(value: float) -> str:
    """Whole from 10 on, and otherwise to two digits."""
    return f"{value:,.0f}" if 10 <= value < 1e9 else f"{value:.2g}"


def rarity_text(probability: float | None, years: float | None) -> str:
    if probability is not None:
        return f"once in {rough(1 / probability)} rows"
    return "once a year" if years == 1 else f"once in {show(years)} years"


def gap_text(gap: str | None) -> str | None:
    """Say what ends an event, or return None if every row is its own."""
    return gap and f"ends after a pause of more than {gap}"


def all_of(count: int) -> str:
    return "both" if count == 2 else f"all {count}"


def listing(words: Sequence[str], last: str = "and") -> str:
    """As in "a, b and c"."""
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def short_listing(names: Sequence[str]) -> str:
    """List the first few names, and count the rest."""
    more = [f"{len(names) - _NAMES_SHOWN} more"] * (len(names) > _NAMES_SHOWN)
    return listing([*names[:_NAMES_SHOWN], *more])


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def chance_text(chance: float) -> str:
    """As a percentage, to two digits."""
    return f"{100 * chance:.0f}%" if chance >= 0.0995 else f"{100 * chance:.2g}%"


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"
