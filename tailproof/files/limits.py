"""How large a table may be."""

from tailproof.core.errors import InputError

LARGEST_FILE = 2 * 2**30
MOST_COLUMNS = 2000
MOST_CELLS = 200_000_000


def check_size(size: int, name: str) -> None:
    if size > LARGEST_FILE:
        limit = LARGEST_FILE // 2**30
        raise InputError(f"{name} holds more than the limit of {limit} GB; keep only the columns you need")


def check_shape(rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise InputError(f"the table has {columns:,} columns; keep at most {MOST_COLUMNS:,}, with observations in rows")
    if rows * columns > MOST_CELLS:
        raise InputError(f"the table has {rows * columns:,} cells; keep at most {MOST_CELLS:,}")
