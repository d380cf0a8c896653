"""A date column matters only where order does: for returns."""

import pandas as pd

from tailproof.core.errors import InputError

_DATE = r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([ T].*)?|\d{1,2}[- ][A-Za-z]{3}[- ]\d{2,4}|[A-Za-z]{3,9} \d{1,2},? \d{4}"


def _times(dates: pd.Series) -> pd.Series:
    """Day first or month first: whichever reading is the only one, or is in order."""
    iso = pd.to_datetime(dates, format="ISO8601", errors="coerce", utc=True)
    if iso.notna().all():
        return iso
    readings = [
        pd.to_datetime(dates, format="mixed", dayfirst=first, errors="coerce", utc=True) for first in (True, False)
    ]
    for times in readings:
        if times.notna().all() and (times.is_monotonic_increasing or times.is_monotonic_decreasing):
            return times
    raise InputError("the dates are incomplete or out of order, so returns cannot be formed; write them as 2024-01-31")


def in_time_order(frame: pd.DataFrame, texts: list[pd.Series], needed: bool, notes: list[str]) -> pd.DataFrame:
    columns = (text.loc[frame.index] for text in texts if text.head(50).str.fullmatch(_DATE).mean() > 0.9)
    dates = next(columns, None)
    if dates is None:
        return frame
    repeated = dates.duplicated() & (dates != "")
    if repeated.any():
        where = f"the date {dates[repeated.idxmax()]} appears again on line {repeated.idxmax()}"
        if needed:
            raise InputError(f"{where}, so returns are not defined; keep one row for each date")
        notes.append(f"{where} ({repeated.sum():,} duplicate dates in all); every row is kept as its own observation")
    if not needed or (times := _times(dates)).is_monotonic_increasing:
        return frame
    notes.append("sorted the rows by date before taking returns")
    return frame.loc[times.sort_values().index]
