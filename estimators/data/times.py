"""From whatever the caller holds to times and lengths of time, in seconds."""

import datetime
import re
from numbers import Real
from typing import Any

import numpy as np

from tailproof.core.errors import InputError
from tailproof.core.types import Floats

HOUR = 3600.0
DAY = 24 * HOUR
WEEK = 7 * DAY
YEAR = 365.25 * DAY
_UNITS = {
    1.0: "s sec secs second seconds",
    60.0: "min mins minute minutes",
    HOUR: "h hr hrs hour hours",
    DAY: "d day days",
    WEEK: "w week weeks",
    YEAR / 12: "month months",
    YEAR: "y yr year years",
}
_SECONDS_IN = {word: seconds for seconds, words in _UNITS.items() for word in words.split()}
_DURATION = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+))\s*([a-z]+)\s*")
_ONE_SECOND = np.timedelta64(1, "s")


def _without_pandas_types(times: Any) -> Any:
    """Periods become their starts, and zoned times their instants."""
    kind = str(getattr(times, "dtype", ""))
    if kind.startswith("period"):
        return getattr(times, "dt", times).to_timestamp()
    return getattr(times, "dt", times).tz_convert(None) if kind.startswith("datetime64") and "," in kind else times


def _naive(item: Any) -> Any:
    if item is None or item != item:
        return None
    if isinstance(item, str) and re.search(r"[T ].*(Z|[+-]\d\d:?\d\d)$", item):
        item = datetime.datetime.fromisoformat(item)
    if getattr(item, "tzinfo", None) is None:
        return item
    return item.astimezone(datetime.UTC).replace(tzinfo=None)


def _from_objects(array: Any) -> Any:
    items = array.tolist()
    if all(item is None or isinstance(item, Real) for item in items):
        return np.array(items, float)
    try:
        return np.array([_naive(item) for item in items], "datetime64[us]")
    except (TypeError, ValueError) as error:
        raise InputError(
            f"times holds something that is no date ({error!s:.80}); write them as 2024-01-31 18:00, or convert them "
            "with pandas.to_datetime"
        ) from None


def as_times(times: Any) -> tuple[Floats, bool]:
    """With NaN where missing, and whether they are seconds since 1970. Otherwise they have no unit."""
    array = np.asarray(_without_pandas_types(times))
    if array.ndim != 1:
        raise InputError(f"times must hold one date or number for each row, as table.index does; got {times!r:.40}")
    if array.dtype.kind in "OUS":
        array = _from_objects(array)
    if array.dtype.kind == "M":
        return (array - np.datetime64(0, "s")) / _ONE_SECOND, True
    if array.dtype.kind == "m":
        return array / _ONE_SECOND, True
    if array.dtype.kind not in "iuf" or np.isinf(array).any():
        raise InputError(f"times must be dates or finite numbers; got {array.dtype} values such as {array[:1]}")
    return array.astype(float), False


def as_duration(name: str, value: object) -> tuple[float, bool]:
    """A length of time, and whether it is in seconds. Otherwise it is a plain number."""
    if isinstance(value, datetime.timedelta):
        return value.total_seconds(), True
    if isinstance(value, np.timedelta64) and np.datetime_data(value.dtype)[0] not in ("Y", "M", "generic"):
        return float(value / _ONE_SECOND), True
    if isinstance(value, Real) and not isinstance(value, bool | np.timedelta64) and np.isfinite(float(value)):
        return float(value), False
    found = _DURATION.fullmatch(value.lower()) if isinstance(value, str) else None
    if found is None or found[2] not in _SECONDS_IN:
        raise InputError(f"{name} must be a length of time, such as 30min, 48h or 5d, or a number; got {value!r:.40}")
    return float(found[1]) * _SECONDS_IN[found[2]], True


def duration_text(seconds: float) -> str:
    """In the largest unit of which it holds at least three, or a whole number."""
    for size, unit in ((YEAR, " years"), (DAY, "d"), (HOUR, "h"), (60, "min")):
        if abs(seconds) >= 3 * size or (seconds and seconds % size == 0):
            return f"{seconds / size:.4g}{unit}"
    return f"{seconds:.4g}s"


def date_text(seconds: float) -> str:
    return str(np.datetime64(round(seconds), "s")).replace("T", " ").removesuffix(":00").removesuffix(" 00:00")
