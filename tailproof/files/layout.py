"""Finding the table in a grid of cells: below any title, above any footer."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailproof.core.errors import InputError
from tailproof.files.cells import SAMPLE_LINES
from tailproof.files.numbers import MISSING, is_missing, looks_numeric

_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt|mean|average)\b:?", re.IGNORECASE)


@dataclass
class Layout:
    body: pd.DataFrame  # one column a name, by position
    names: list[str]  # "" where the header has none
    numeric: list[bool]
    notes: list[str]


def is_numeric_column(cells: pd.Series) -> bool:
    present = cells[~cells.str.lower().isin(MISSING)]
    sample = present.iloc[:: max(1, len(present) // 60)].tolist()
    return 2 * sum(map(looks_numeric, sample)) > len(sample)


def _is_data(row: Sequence[str], numeric: Sequence[bool]) -> bool:
    cells = [cell for cell, is_number in zip(row, numeric, strict=True) if is_number and not is_missing(cell)]
    return 2 * sum(map(looks_numeric, cells)) > len(cells)


def _may_be_data(row: Sequence[str], numeric: Sequence[bool]) -> bool:
    cells = [cell for cell, is_number in zip(row, numeric, strict=True) if is_number]
    return any(map(looks_numeric, cells)) or all(map(is_missing, cells))


def _is_wide(row: Sequence[str]) -> bool:
    return sum(map(bool, row)) > 1


def _is_header_of_numbers(rows: list[list[str]], numeric: Sequence[bool], wanted: Sequence[str]) -> bool:
    """0, 1, ... as pandas writes by default, or years, above columns that look otherwise."""
    first = [cell for cell, is_number in zip(rows[0], numeric, strict=True) if is_number and cell]
    if len(first) < 2 or not all(cell.isdecimal() and len(cell) < 10 for cell in first):
        return False
    if wanted and all(name in first and int(name) > len(numeric) for name in wanted):
        return True
    counts_up = all(int(cell) == int(first[0]) + i for i, cell in enumerate(first))
    whole_below = all(cell.isdecimal() for row in rows[1:] for cell, n in zip(row, numeric, strict=True) if n and cell)
    return counts_up and (first[0] == "0" or 1900 <= int(first[0]) <= 2100) and not (whole_below and rows[0][0])


def _header(above: list[list[str]], width: int) -> list[str]:
    """The fullest row within the table's width; of equals the first, since units follow names."""
    rows = [row for row in above if not any(row[width:]) and _is_wide(row)] or above[-1:]
    names = max(rows[-3:], key=lambda row: sum(map(bool, row)))
    return [names[0].lstrip("# "), *names[1:]] if names[0].startswith("#") else names


def _drop_footer(body: pd.DataFrame, numeric: list[bool], notes: list[str]) -> pd.DataFrame:
    while len(body):
        row = body.iloc[-1].tolist()
        if any(_TOTAL.fullmatch(cell) for cell in row):
            notes.append(f"left out line {body.index[-1]}, which holds totals")
        elif sum(map(bool, row)) == 1 and row[0] and not (looks_numeric(row[0]) or is_missing(row[0])):
            notes.append(f"left out line {body.index[-1]}, which holds only text")
        else:
            break
        body = body.iloc[:-1]
    return body


def find_table(cells: pd.DataFrame, header: bool | None, wanted: Sequence[str], delimiter: str) -> Layout:
    filled = cells != ""
    cells = cells.loc[filled.any(axis=1), filled.any(axis=0)]
    numeric = [is_numeric_column(cells[column]) for column in cells]
    top = cells.head(SAMPLE_LINES).to_numpy().tolist()
    # A title such as "Claims, 2020" can hold a number, but never fills a row as data do.
    full_rows = [i for i, row in enumerate(top) if _is_data(row, numeric)]
    if not full_rows:
        raise InputError("found no rows of numbers; check the file, or set --delimiter")
    start = next((i for i in full_rows if _is_wide(top[i])), full_rows[0])
    if start == 0 and (header or (header is None and _is_header_of_numbers(top, numeric, wanted))):
        start = 1
    if start == 1 and header is False and _is_wide(top[0]):
        start = 0
    while start > 1 and any(map(_is_wide, top[: start - 1])) and _may_be_data(top[start - 1], numeric):
        start -= 1  # below a header, an incomplete or mistyped first row is still data
    notes: list[str] = []
    body = _drop_footer(cells.iloc[start:], numeric, notes)
    body = body[~(body.iloc[:, 0].str.startswith("#") & ~body.iloc[:, 0].str.lower().isin(MISSING) & numeric[0])]
    used = np.flatnonzero((body != "").mean().to_numpy() > 0.5)
    width = int(used.max()) + 1 if len(used) else len(numeric)
    names = [""] * len(numeric)
    if header is not False and any(map(_is_wide, top[:start])):
        names = _header(top[:start], len(numeric) if delimiter != " " else width + 1)
        body = body[~(body == names).all(axis=1)]  # files joined end to end repeat it
        if header is None and any(map(looks_numeric, names)):
            notes.append("the header holds a number; if that line is data, give --no-header")
        names = _aligned(names, width, delimiter)
    elif header is None:
        notes.append(f"found no header, so line {cells.index[start]} is read as data; --header says otherwise")
    _refuse_ragged(body, names, width, delimiter)
    return Layout(body, names, numeric, notes)


def _aligned(names: list[str], width: int, delimiter: str) -> list[str]:
    """R leaves the row names' column out of the header, and a comment sign may stand before it."""
    if delimiter == " " and not names[0]:
        names = [*names[1:], ""]
    if delimiter in (" ", "\t") and width > 2 and all(names[: width - 1]) and not any(names[width - 1 :]):
        return ["", *names[:-1]]
    return names


def _refuse_ragged(body: pd.DataFrame, names: list[str], width: int, delimiter: str) -> None:
    """A row with a cell too many or, between blanks, too few would put numbers in the wrong column."""
    if not delimiter:
        return
    width = max([width, *(i + 1 for i, name in enumerate(names) if name)]) if delimiter != " " else width
    long = (body.iloc[:, width:] != "").any(axis=1)
    if long.any():
        raise InputError(f"line {long.idxmax()} has more cells than the others; quote its text, or set --delimiter")
    short = body.iloc[:, width - 1] == ""
    if delimiter == " " and width > 2 and short.any():
        raise InputError(f"line {short.idxmax()} has too few cells to tell which is missing; write NA in its place")
