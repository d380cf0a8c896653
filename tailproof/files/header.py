"""The columns' names, from the rows above the data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

_MOST_ROWS = 4
_UNIT = re.compile(
    r"[(\[].*[)\]]|.*[/°%].*|-+|\d+[sdn]|[kcm]?m[23²³]?|k?g|[km]?wh?|s|sec|h|hpa|mb|deg\w*|kts?|ft|usd|eur|gbp|[$€£]",
    re.IGNORECASE,
)
_PROSE = re.compile(r"(\S+\s+){3,}\S+|.*\s.*[.:]|.*:|.*\b(19|20)\d\d\b.*")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]
    is_prose: bool = False  # its separators are followed by blanks, as those of the data are not

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith("#") and self.cells[0] != "#"

    @property
    def is_units(self) -> bool:
        return 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in self.filled) > len(self.filled)

    @property
    def is_title(self) -> bool:
        return self.is_prose or any(len(cell) > 100 or _PROSE.fullmatch(cell) for cell in self.filled)

    @property
    def repeats(self) -> bool:
        return len(set(self.filled)) < len(self.filled)

    @property
    def names(self) -> list[str]:
        first, *rest = self.cells
        return [first.lstrip("# "), *rest]


@dataclass(frozen=True)
class Header:
    """`aliases` holds, for each column, what the header's other rows call it."""

    line: int
    names: list[str]
    aliases: list[list[str]]


def _nearest_block(rows: Sequence[Row], step: int) -> list[Row]:
    """A blank line, where the data have none, parts a title from the header."""
    first = len(rows) - 1
    while first > 0 and (rows[first].line - rows[first - 1].line <= step or rows[first].is_units):
        first -= 1
    return list(rows[first:][-_MOST_ROWS:])


def _joined(rows: Sequence[Row]) -> list[str]:
    return [" ".join(filter(None, cells)) for cells in zip(*(row.names for row in rows), strict=True)]


def find_header(above: Sequence[Row], width: int, step: int) -> Header:
    """`step` is the usual distance between the lines of two rows of data."""
    wide = [row for row in above if len(row.filled) > 1 and not any(row.cells[width:])] or list(above[-1:])
    block = _nearest_block(wide, step)
    block = [row for row in block if not row.is_comment] or block
    fullest = max(len(row.filled) for row in block)
    full = [row for row in block if len(row.filled) == fullest]
    main = next((row for row in full if not row.is_title), None) or full[0]
    if main.is_units:
        main = full[0]
    below = [row for row in block if row.line > main.line and not row.is_units]
    names = _joined([main, *below]) if main.repeats else main.names
    if below and len(above[-1].filled) == 1 and above[-1].cells[0]:  # pandas names its index on a row of its own
        names[0] = above[-1].cells[0]
    spellings = [*(row.names for row in block), _joined(block), _joined(block[::-1])]
    return Header(main.line, names, [list(column) for column in zip(*spellings, strict=True)])
