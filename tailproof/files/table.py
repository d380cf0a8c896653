"""Choosing and reading the columns of a user's file."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.files import cells, dates
from tailproof.files.layout import Layout, find_table, is_numeric_column
from tailproof.files.numbers import decimal_marks, parse_column
from tailproof.returns import log_returns

_LABEL_NAMES = re.compile(r"(index|id|row|no\.?|nr\.?|#|year|date|time|timestamp|unnamed.*|.*[ _]id)", re.IGNORECASE)
_NAMES_LISTED = 30


@dataclass(frozen=True)
class Source:
    """A file, and the flags that say how to read it."""

    file: str
    columns: Sequence[str] | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header: bool | None = None
    log_returns: bool = False


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold()) or name


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMES_LISTED} more" if len(names) > _NAMES_LISTED else ""
    return ", ".join(name[:60] for name in names[:_NAMES_LISTED]) + more


class _Table:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._delimiter = ""
        self.layout = self._lay_out(cells.read_bytes(source.file), list(source.columns or ()))
        self.names = [name or f"column {i + 1}" for i, name in enumerate(self.layout.names)]
        sample = self.layout.body.head(cells.SAMPLE_LINES)
        texts = [sample.iloc[:, i] for i, is_number in enumerate(self.layout.numeric) if is_number]
        self._marks = decimal_marks(cell for text in texts[:50] if text.dtype.kind == "O" for cell in text)

    def _lay_out(self, content: bytes, wanted: list[str]) -> Layout:
        if content.startswith(b"PAR1"):
            table = cells.parquet_table(content)
            table = table.apply(
                lambda c: c if c.dtype.kind in "iuf" else c.astype(str).where(c.notna(), "").str.strip()
            )
            numeric = [table[name].dtype.kind in "iuf" or is_numeric_column(table[name]) for name in table]
            return Layout(table, list(table.columns), numeric, [])
        if content.startswith(b"PK\x03\x04"):
            grid = cells.workbook_cells(content, self._source.sheet)
        else:
            text = cells.decode(content, self._source.encoding, wanted)
            grid, self._delimiter = cells.text_cells(text, self._source.delimiter)
        return find_table(grid, self._source.header, wanted, self._delimiter)

    def numbers(self, position: int) -> pd.Series:
        column = self.layout.body.iloc[:, position]
        name = self.names[position]
        if column.dtype.kind == "O":
            column = parse_column(column, name, self._source.decimal, self._marks, self._delimiter)
        if (infinite := np.isinf(column)).any():
            raise InputError(f"column {name}, line {infinite.idxmax()}: the value is infinite; correct or remove it")
        return column.astype(float).rename(name)

    def find(self, wanted: str) -> int:
        """By exact name, then ignoring case, blanks and punctuation, then by number from 1."""
        for normalise in (str, _key):
            matches = [i for i, name in enumerate(self.names) if normalise(name) == normalise(wanted)]
            if len(matches) > 1:
                places = " and ".join(str(i + 1) for i in matches)
                raise InputError(f"columns {places} are both named {wanted}; give --columns the number of one")
            if matches:
                return matches[0]
        if wanted.isdecimal() and 1 <= int(wanted[:9]) <= len(self.names):
            return int(wanted) - 1
        raise InputError(f"there is no column {wanted}; choose among: {_listed(self.names)}")

    def _counts_rows(self, position: int) -> bool:
        steps = pd.to_numeric(self.layout.body.iloc[: cells.SAMPLE_LINES, position], errors="coerce").diff()[1:]
        return bool((steps == 1).all())

    def candidates(self) -> list[int]:
        """The numeric columns that are measurements, not labels."""
        named = any(self.layout.names)
        measured = [
            i
            for i, name in enumerate(self.layout.names)
            if self.layout.numeric[i] and not _LABEL_NAMES.fullmatch(name) and (name or i or not named)
        ]
        irregular = [i for i in measured if not self._counts_rows(i)]
        return irregular if len(irregular) >= 2 else measured


def _chosen(table: _Table, wanted: Sequence[str] | None, pair: bool, every: bool) -> list[int]:
    if wanted:
        if len(wanted) == 1 and wanted[0] not in table.names:
            wanted = wanted[0].split(",")
        positions = [table.find(name) for name in wanted]
        if len(positions) < 2 or (pair and len(positions) > 2):
            raise InputError(f"--columns takes {'two' if pair else 'two or more'} names; got {len(positions)}")
        return positions
    positions = table.candidates()
    names = _listed([table.names[i] for i in positions])
    if len(positions) < 2:
        raise InputError(
            f"found {len(positions)} numeric column{'' if positions else 's'} of measurements among "
            f"{_listed(table.names)}, and two are needed; name them with --columns, or set --delimiter"
        )
    if len(positions) > 2 and not every:
        raise InputError(f"there are {len(positions)} numeric columns; choose with --columns among: {names}")
    return positions


def read_columns(source: Source, pair: bool = True, every: bool = False) -> tuple[pd.DataFrame, list[str]]:
    """The chosen columns by line number, with NaN where missing, and remarks on how the file was read.

    Without --columns, `every` takes all the candidates; otherwise there must be exactly two.
    """
    if source.decimal is not None:
        checks.choice("--decimal", source.decimal, (".", ","))
    table = _Table(source)
    frame = pd.concat([table.numbers(i) for i in _chosen(table, source.columns, pair, every)], axis=1)
    notes = table.layout.notes
    layout = table.layout
    if len(frame) > 3 and (frame.iloc[-1] != 0).all() and np.allclose(frame.iloc[:-1].sum(), frame.iloc[-1], 1e-9, 0):
        notes.append(f"left out line {frame.index[-1]}, which holds the sums of the columns")
        frame = frame.iloc[:-1]
    texts = [layout.body.iloc[:, i] for i, is_number in enumerate(layout.numeric) if not is_number]
    frame = dates.in_time_order(frame, texts, source.log_returns, notes)
    return (log_returns(frame) if source.log_returns else frame), notes
