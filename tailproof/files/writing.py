"""Files appear whole or not at all, and never replace the input."""

import os
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tailproof.core.errors import InputError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
PLOT_FORMATS = (".png", ".svg", ".pdf")


def check_target(path: Path | None, sources: Sequence[str] = ()) -> None:
    """Refuses an unusable output path before any work is done."""
    if path is None:
        return
    if path.exists() and not path.is_file():
        raise InputError(f"cannot write {path}: it is a folder or a device; name a file")
    if not path.resolve().parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {path.parent} does not exist; create it first")
    if not os.access(path.resolve().parent, os.W_OK):
        raise InputError(f"cannot write {path}: its folder is read-only; choose another")
    if path.exists() and any(_same_file(path, source) for source in sources):
        raise InputError(f"{path} is the input file; choose another name for the output")


def _same_file(path: Path, source: str) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(0) if source == "-" else os.stat(source))
    except OSError:
        return False


def check_outputs(table: Path | None, plot: Path | None, sources: Sequence[str] = ()) -> None:
    check_target(table, sources)
    check_target(plot, sources)
    if plot is not None and plot.suffix.lower() not in PLOT_FORMATS:
        raise InputError(f"cannot tell the plot's format from {plot}; end its name in {', '.join(PLOT_FORMATS)}")
    if table is not None and plot is not None and table.resolve() == plot.resolve():
        raise InputError(f"the table and the plot are both to be written to {plot}; give them different names")


@contextmanager
def atomically(path: Path) -> Iterator[Path]:
    """Yields a scratch path that replaces `path` only if the block finishes."""
    check_target(path)
    path = path.resolve()
    scratch = path.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        yield scratch
        if path.exists():
            scratch.chmod(path.stat().st_mode)
        os.replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def _inert(cell: Any) -> Any:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    risky = isinstance(cell, str) and (cell.startswith(_FORMULA_STARTS) or cell.lstrip().startswith(_FORMULA_STARTS))
    return f"'{cell}" if risky else cell


def csv_safe(frame: Any) -> Any:
    safe = frame.apply(lambda column: column if column.dtype.kind in "iufb" else column.map(_inert))
    return safe.rename(columns=_inert)


def write_csv(frame: Any, path: Path) -> None:
    with atomically(path) as scratch:
        csv_safe(frame).to_csv(scratch, index=False)


def write_figure(figure: Any, path: Path) -> None:
    with atomically(path) as scratch:
        figure.savefig(scratch, format=path.suffix[1:].lower(), dpi=130)
