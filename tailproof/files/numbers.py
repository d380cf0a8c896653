"""Numbers as people write them: separators, signs, currencies and missing values."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pandas as pd

from tailproof.core.errors import InputError

MISSING = {"", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", "none", "nat", "missing", "\\n", "(blank)"}
MISSING |= {"-", "--", "\u2013", "\u2014", ".", "..", "?", "#div/0!", "#value!", "#num!", "#ref!", "#null!", "#nv"}
MISSING |= {"mm", "n.d.", "n/d", ":", "***", "****", "*****"}

_CURRENCY = "(?:US|AU|CA|NZ|HK|[ACR])?[$€£¥₹₩₽₺₪¢￥]|USD|EUR|GBP|CHF|JPY|CAD|AUD|SEK|NOK|DKK|PLN|CNY|INR|kr\\.?|zł|Kč"
_GROUP_BLANK = "[ '\u2019]"
# Applied in order, by both Python and Arrow, so they keep to the syntax the two share.
_CLEANING = (
    ('^="(.*)"$', r"\1"),
    ("^'|[\u200b\u200e\u200f]", ""),
    ("[\u2212\u2013]", "-"),
    (f" *(?:{_CURRENCY}|%) *", ""),
    (r"^\((.*)\)$", r"-\1"),
    (r"^([0-9].*)-$", r"-\1"),
    *((f"([0-9]) ?(?:{suffix})$", rf"\1e{power}") for suffix, power in (("[Kk]", 3), ("M|mn", 6), ("B|bn", 9))),
    (f"^([+-]?[0-9]{{1,3}}){_GROUP_BLANK}([0-9]{{3}})", r"\1_\2"),
    *[(f"(_[0-9]{{3}}){_GROUP_BLANK}([0-9]{{3}})", r"\1_\2")] * 4,
)


def _pattern(decimal: str) -> str:
    point = re.escape(decimal)
    group = "[,_]" if decimal == "." else "[._]"
    whole = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}})"
    return f"[+-]?(?:(?:{whole}(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][+-]?[0-9]+)?|(?i:inf|infinity))"


_PATTERNS = {decimal: _pattern(decimal) for decimal in ".,"}
_LONGEST_NUMBER = 400  # characters; longer cells would make the patterns slow
_PLAIN = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def looks_numeric(cell: str) -> bool:
    cell = cell.strip()
    if len(cell) > _LONGEST_NUMBER:
        return False
    if re.fullmatch(_PLAIN, cell):
        return True
    cell = unicodedata.normalize("NFKC", cell)
    for pattern, replacement in _CLEANING:
        cell = re.sub(pattern, replacement, cell)
    return any(re.fullmatch(pattern, cell) for pattern in _PATTERNS.values())


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marks = set()
    for cell in (cell for cell in cells if len(cell) <= _LONGEST_NUMBER):
        digits = re.sub(r"^[^0-9.,]*|[^0-9]*$", "", cell)
        readings = [mark for mark, pattern in _PATTERNS.items() if re.fullmatch(pattern, digits)]
        if len(readings) == 1 and "e" not in digits:
            marks.add(readings[0])
    return marks


def _refuse(cells: pd.Series, wrong: pd.Series, name: str, problem: str) -> InputError:
    line = wrong.idxmax()
    return InputError(f"column {name}, line {line}: {cells[line]!r:.40} {problem}")


def _settle_decimal(cells: pd.Series, clean: pd.Series, name: str, elsewhere: set[str], delimiter: str) -> str:
    valid = {mark: clean.str.fullmatch(pattern) for mark, pattern in _PATTERNS.items()}
    if not (number := valid["."] | valid[","]).all():
        raise _refuse(
            cells, ~number, name, "is text, not a number; correct it, or if it means missing name it with --missing"
        )
    possible = [mark for mark in valid if valid[mark].all()]
    if not possible:
        rarer = max(valid, key=lambda mark: valid[mark].sum())
        raise _refuse(cells, ~valid[rarer], name, "has another decimal mark than the rest; use one throughout")
    marked = clean.str.contains("[.,]")
    if len(possible) == 1 or not marked.any():
        return possible[0]
    if len(elsewhere) == 1:
        return next(iter(elsewhere))
    # Three digits after every point: rounded decimals, unless commas would be expected or small values lack it.
    if delimiter != ";" and marked.mean() > 0.95 and not clean.str.contains(",").any():
        return "."
    raise _refuse(cells, marked, name, "is ambiguous; say which is the decimal mark, with --decimal . or --decimal ,")


def parse_column(cells: pd.Series, name: str, decimal: str | None, elsewhere: set[str], delimiter: str) -> pd.Series:
    """Floats, NaN where missing. `elsewhere` holds the decimal marks that the rest of the file proves."""
    present = cells[~cells.str.lower().isin(MISSING)]
    is_plain = present.str.fullmatch(_PLAIN).all()
    clean = present if is_plain else present.str.normalize("NFKC")  # full-width digits and narrow blanks
    for pattern, replacement in () if is_plain else _CLEANING:
        clean = clean.str.replace(pattern, replacement, regex=True)
    if decimal is None:
        decimal = _settle_decimal(cells, clean, name, elsewhere, delimiter)
    elif not (valid := clean.str.fullmatch(_PATTERNS[decimal])).all():
        raise _refuse(cells, ~valid, name, f"is not a number with --decimal {decimal}; correct one or the other")
    if not (is_plain and decimal == "."):
        clean = clean.str.replace("[,_]" if decimal == "." else "[._]", "", regex=True).str.replace(",", ".")
    numbers = pd.Series(clean.astype("float64[pyarrow]").to_numpy(float), index=present.index)
    if not is_plain:
        numbers = numbers.where(~present.str.contains("[%\uff05]"), numbers / 100)
    return numbers.reindex(cells.index, fill_value=np.nan)
