"""From a file's bytes to a grid of text cells, indexed by line number."""

import codecs
import csv
import io
import re
import sys
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from tailproof.core.errors import InputError
from tailproof.files.numbers import looks_numeric

LARGEST_FILE = 2 * 2**30
MOST_COLUMNS = 2000
MOST_CELLS = 200_000_000
SAMPLE_LINES = 300

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp932", "gbk"]
_CODE_PAGES += ["cp949", "cp950", "cp874", "mac_roman", "cp850"]
_DELIMITERS = ("\t", ";", "|", ",", " ")  # in order of preference; a space stands for any run of blanks
_RAGGED = "a quotation mark is never closed, or the rows are ragged; mend the file"
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " ", "comma": ",", "semicolon": ";"}


def _refuse_size(name: str) -> InputError:
    return InputError(f"{name} holds more than the limit of {LARGEST_FILE // 2**30} GB; keep only the columns you need")


def check_shape(rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise InputError(f"the table has {columns:,} columns; keep at most {MOST_COLUMNS:,}, with observations in rows")
    if rows * columns > MOST_CELLS:
        raise InputError(f"the table has {rows * columns:,} cells; keep at most {MOST_CELLS:,}")


def read_bytes(file: str) -> bytes:
    if file == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("nothing is piped to standard input; name a file in place of -")
        content = sys.stdin.buffer.read(LARGEST_FILE + 1)
    else:
        path = Path(file)
        if not path.exists():
            raise InputError(f"the file {file} does not exist; check the path")
        if path.is_dir():
            raise InputError(f"{file} is a folder; name a file in it")
        if path.stat().st_size > LARGEST_FILE:
            raise _refuse_size(file)
        with path.open("rb") as stream:
            content = stream.read(None if path.is_file() else LARGEST_FILE + 1)
    if len(content) > LARGEST_FILE:
        raise _refuse_size(file)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{file} is an old or password-protected Excel file; save it as plain .xlsx or CSV")
    if content.startswith((b"\x1f\x8b", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")):
        raise InputError(f"{file} is compressed; unpack it first")
    return content


def _detect_encoding(content: bytes, wanted: Sequence[str]) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4000]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return _detect_code_page(content, wanted)
    return "utf-8"


def _detect_code_page(content: bytes, wanted: Sequence[str]) -> str:
    """Digits are the same in every code page, so a wrong guess can only misspell a name."""
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in content[:1_000_000].splitlines() if not line.isascii()][:200])
    plausible = [codecs.lookup(match.encoding).name for match in from_bytes(sample, cp_isolation=_CODE_PAGES)]
    # A few accented letters among digits are too little for the detector, and are most often Western.
    is_sparse = re.search(rb"[\xc0-\xff]{3}", sample) is None
    names = [name.casefold() for name in wanted if not name.isascii()]
    readable = []
    for encoding in dict.fromkeys(["cp1252"] * is_sparse + plausible + _CODE_PAGES):
        try:
            text = content.decode(encoding)[:100_000].casefold()
        except UnicodeDecodeError:
            continue
        if all(name in text for name in names):
            return encoding
        readable.append(encoding)
    return readable[0]


def decode(content: bytes, encoding: str | None, wanted: Sequence[str]) -> str:
    chosen = encoding or _detect_encoding(content, wanted)
    try:
        text = content.decode(chosen)
    except LookupError:
        raise InputError(f"--encoding {chosen} is not known; try utf-8, utf-16 or cp1252") from None
    except UnicodeError:
        raise InputError(f"the file is not valid {chosen} text; name its encoding with --encoding") from None
    text = text.replace("\ufeff", "").rstrip("\x1a\x00").replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text:
        raise InputError("the file is binary, not a table; give CSV, TSV, text, xlsx or Parquet")
    return text


def _split(lines: list[str], delimiter: str) -> list[list[str]]:
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip(" ") for line in lines]
    try:
        return list(csv.reader([f"{line}\n" for line in lines], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []


def _detect_delimiter(lines: list[str]) -> str:
    """The one that cuts the rows into equally many cells, with the fewest digits left outside numbers."""

    def merit(delimiter: str) -> tuple[bool, bool, float, int]:
        rows = [row for row in _split(lines, delimiter) if any(map(str.strip, row))]
        width, count = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        if width < 2:
            return False, False, -1.0, 0
        cells = [cell for row in rows[-40:] for cell in row[:100] if any(map(str.isdigit, cell))]
        numeric = sum(looks_numeric(cell) and not cell.endswith(",") for cell in cells) / max(len(cells), 1)
        return numeric > 0.1, count >= 0.6 * len(rows), round(numeric, 1), count

    best = max(_DELIMITERS, key=merit)
    return "\t" if best == " " and merit("\t")[:3] == merit(" ")[:3] else best  # only tabs can mark an empty cell


def _name_aligned_header(lines: list[str], width: int) -> list[str]:
    """In blank-separated text, two or more blanks may separate names that themselves hold one."""
    spaced = [re.split(r"\s{2,}|\t", line.strip()) for line in lines]
    return [
        " ".join(f'"{cell}"' for cell in cells) if len(cells) == width < len(line.split()) and '"' not in line else line
        for line, cells in zip(lines, spaced, strict=True)
    ]


def text_cells(text: str, delimiter: str | None) -> tuple[pd.DataFrame, str]:
    """The cells, and the delimiter used."""
    *lines, rest = (text + "\n").split("\n", SAMPLE_LINES)
    if not text or text.isspace():
        raise InputError("the file is empty; give a table with two numeric columns")
    if hint := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        delimiter = delimiter or hint[1]
        lines[0] = ""
    delimiter = _DELIMITER_NAMES.get(delimiter, delimiter) if delimiter else _detect_delimiter(lines)
    if len(delimiter) != 1 or delimiter in '\n\r"' or not delimiter.isascii():
        raise InputError(f"--delimiter must be one plain character, tab or space; got {delimiter!r}")
    widths = [len(row) for row in _split(lines, delimiter) if row]
    if not widths:
        raise InputError("the file has no rows that can be split into cells; check it for a stray quotation mark")
    if delimiter == " ":
        lines = _name_aligned_header(lines, Counter(widths).most_common(1)[0][0])
    check_shape(len(lines) + rest.count("\n"), max(widths))
    try:
        cells = pd.read_csv(
            io.BytesIO("\n".join([*lines, rest]).encode(errors="replace")),
            sep=r"\s+" if delimiter == " " else delimiter,
            header=None,
            names=range(max(widths) + 1),
            dtype=str,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        if line := re.search(r"in line (\d+)", str(error)):
            raise InputError(
                f"line {line[1]} has more cells than the others; quote its text, or set --delimiter"
            ) from None
        raise InputError(_RAGGED) from None
    if not isinstance(cells.index, pd.RangeIndex):  # pandas takes the surplus cells of a first row as an index
        raise InputError(_RAGGED)
    return _numbered(cells), delimiter


def _numbered(cells: pd.DataFrame) -> pd.DataFrame:
    cells.index = pd.RangeIndex(1, len(cells) + 1)
    return cells.apply(lambda column: column.fillna("").str.strip())


def _workbook_cell(value: Any) -> str:
    # An exponent marks a stored number, whose point cannot be a thousands separator.
    if isinstance(value, float):
        return "" if value != value else f"{value:.17e}"
    return "" if value is None else str(value)


def _sheet_rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some writers declare them wrongly
    widest = 0
    for count, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        row = list(map(_workbook_cell, values))
        while row and not row[-1]:
            row.pop()
        check_shape(count, widest := max(widest, len(row), 1))
        yield row


def _choose_sheet(book: Any, name: str | None) -> Any:
    if name is None:
        filled = [sheet for sheet in book.worksheets if next(islice(filter(None, _sheet_rows(sheet)), 9, None), None)]
        chosen = filled or book.worksheets[:1]
    else:
        chosen = [sheet for sheet in book.worksheets if sheet.title.casefold() == name.casefold()]
    if len(chosen) != 1:
        problem = "several sheets hold data" if name is None else f"there is no sheet {name}"
        raise InputError(f"{problem}; choose with --sheet among: {', '.join(book.sheetnames)}")
    return chosen[0]


def workbook_cells(content: bytes, sheet: str | None) -> pd.DataFrame:
    import openpyxl

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()) > LARGEST_FILE:
            raise _refuse_size("the unpacked workbook")
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        rows = list(_sheet_rows(_choose_sheet(book, sheet)))
    except InputError:
        raise
    except Exception:  # openpyxl raises many kinds for a damaged file
        raise InputError(
            "the file is a zip archive but no readable .xlsx workbook; unpack it or save it again"
        ) from None
    if not any(rows):
        raise InputError("the sheet is empty; give a table with two numeric columns")
    width = max(map(len, rows))
    return _numbered(pd.DataFrame([row + [""] * (width - len(row)) for row in rows], dtype=str))


def parquet_table(content: bytes) -> pd.DataFrame:
    import pyarrow
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pyarrow.BufferReader(content))
        check_shape(file.metadata.num_rows, file.metadata.num_columns)
        table = file.read().to_pandas(ignore_metadata=True)
    except (pyarrow.ArrowException, OSError):
        raise InputError("the Parquet file is damaged; export it again") from None
    table.index = pd.RangeIndex(1, len(table) + 1)
    return table.loc[:, [not name.startswith("__index_level_") for name in table.columns]]
