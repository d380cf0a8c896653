"""Finding when each row of a table was observed."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailproof.core.errors import InputError
from tailproof.core.types import Floats
from tailproof.files import dates
from tailproof.files.source import NONE
from tailproof.files.table import Table

_SAMPLE = 200
_FALLING = 0.95  # the share of steps
_FALLING_WHOLE = 0.75
_FEWEST_FALLS = 3
_TIME_NAME = re.compile(
    r"(.*[ _.])?(date|datum|datetime|timestamp|epoch|fecha|dato|unix|yyyymm\w*)([ _.(].*)?|(?-i:.*[a-z]Date)"
    r"|(open[ _]?|close[ _]?|unix)?time( ?\(.*\))?|ts|dt|day|month|week|quarter|zeit|tag|jour"
    r"|.*(日付|日期|日時|时间|年月|날짜|일자).*",
    re.IGNORECASE,
)
_PARTS = {
    "year": "year yy yyyy yr jahr annee année an ano año anno rok 年 년",
    "month": "month mm mo mon monat mois mes mese 月 월",
    "day": "day dd dy da tag jour dia día giorno 日 일",
    "hour": "hour hh hr stunde heure hora 時",
    "minute": "minute mm mn mi min 分",
    "second": "second ss",
    "quarter": "quarter qtr",
    "week": "week wk",
    "day of year": "doy yday jday dayofyear day_of_year",
}
_SECONDS = {"hour": 3600, "minute": 60, "second": 1}
_REMEDY = "write the dates as 2024-01-31, name their column with --date-column, or give --date-column none"


@dataclass(frozen=True, eq=False)
class Timeline:
    """`times` holds dates, or numbers that only give the order. `problem` says why they cannot be trusted."""

    positions: tuple[int, ...]
    label: str
    times: pd.Series | None
    problem: str = ""

    def required(self, purpose: str) -> pd.Series:
        if self.times is None or self.problem:
            raise InputError(f"{self.label} looks like time, but {self.problem}, so {purpose}; {_REMEDY}")
        return self.times

    @property
    def dates(self) -> pd.Series | None:
        """The times, if they are dates and were all read."""
        return self.times if self.times is not None and not self.problem and self.times.dtype.kind == "M" else None


def show_time(time: object) -> str:
    return f"{time:.15g}" if isinstance(time, float) else str(time).removesuffix(" 00:00:00")


def describe_order(times: pd.Series) -> str:
    if times.is_monotonic_increasing:
        return "oldest first"
    return "newest first" if times.is_monotonic_decreasing else "in no order"


def _timeline(table: Table, positions: Sequence[int], times: pd.Series | None, kind: str = "") -> Timeline:
    names = ", ".join(table.names[j] for j in positions)
    label = names if names.startswith("column ") else f"column{'s' * (len(positions) > 1)} {names}"
    found = Timeline(tuple(positions), label + f" ({kind})" * bool(kind), times)
    if times is None:
        return replace(found, problem="its order cannot be told")
    if (unread := times.isna()).any():
        line = unread.idxmax()
        cells = " ".join(str(table.cells(j)[line]) for j in positions)
        return replace(found, problem=f"{cells!r:.40} on line {line} is no date")
    return found


def _numbers(table: Table, position: int) -> pd.Series:
    cells = table.cells(position)
    if cells.dtype.kind == "f":
        return cells
    if table.layout.numeric[position]:
        return pd.to_numeric(cells.str.replace(",", "."), errors="coerce").astype(float)
    return cells.astype(str).map(dates.month_of).astype(float)


def _part_positions(table: Table, among: Sequence[int]) -> dict[str, int]:
    """In the columns' order, so that MM is the month and then mm the minute."""
    found: dict[str, int] = {}
    for j in among:
        name = table.names[j].lower()
        part = next((part for part, names in _PARTS.items() if name in names.split() and part not in found), None)
        if part and (part not in ("minute", "second") or "hour" in found):
            found[part] = j
    return found


def _from_parts(table: Table, parts: dict[str, int]) -> Timeline:
    values: dict[str, Floats] = {part: _numbers(table, j).to_numpy() for part, j in parts.items()}
    year = values["year"]
    if "hour" in values and dates.is_time_of_day(table.cells(parts["hour"]).head(_SAMPLE).astype(str)):
        values["hour"] = dates.seconds_of_day(table.cells(parts["hour"])) / 3600
    elif "hour" in values and (values["hour"] > 24).any():  # as 1830
        values["hour"] = values["hour"] // 100 + values["hour"] % 100 / 60
    seconds = sum((size * values[part] for part, size in _SECONDS.items() if part in values), np.zeros(len(year)))
    if "month" in values:
        times = dates.from_parts(year, values["month"], values.get("day", 1), seconds)
    elif "quarter" in values:
        times = dates.from_parts(year, values["quarter"] if values["quarter"].max() > 4 else 3 * values["quarter"] - 2)
    else:
        days = values.get("day of year", values.get("day", 7 * values.get("week", np.ones(1)) - 6)) - 1
        times = dates.from_parts(year // 1, seconds=seconds + 86_400 * (days + 365 * (year % 1)))
    return _timeline(table, sorted(parts.values()), times.set_axis(table.layout.body.index))


def _with_clock(table: Table, found: Timeline, among: Sequence[int]) -> Timeline:
    """Dates that repeat are completed by a column with the time of day."""
    times = found.dates
    if times is None or len(among) == len(found.positions) or is_strict(times):
        return found
    others = [j for j in among if j not in found.positions]
    for j in others:
        cells = table.cells(j)
        if cells.dtype.kind == "O" and dates.is_time_of_day(cells.head(_SAMPLE)):
            return _timeline(table, (*found.positions, j), times + pd.to_timedelta(dates.seconds_of_day(cells), "s"))
    if (j := _part_positions(table, others).get("hour", -1)) >= 0 and _numbers(table, j).between(0, 24).all():
        return _timeline(table, (*found.positions, j), times + pd.to_timedelta(_numbers(table, j), "h"))
    return found


def is_strict(times: pd.Series) -> bool:
    """Whether they only rise, or only fall."""
    values = times.to_numpy()
    return bool((values[1:] > values[:-1]).all() or (values[1:] < values[:-1]).all())


def _from_text(table: Table, position: int, is_named: bool) -> Timeline | None:
    cells = table.cells(position)
    sample = cells.head(_SAMPLE)
    times = dates.from_text(sample)
    if dates.is_time_of_day(sample) and (times is None or times.isna().any()):
        return None
    is_read = times is not None and 2 * times.count() > len(sample)
    if not (is_read or is_named or dates.looks_like_dates(sample)):
        return None
    return _timeline(table, [position], dates.from_text(cells))


def _from_numbers(table: Table, position: int, is_named: bool) -> Timeline | None:
    """Without a name that says so, numbers are times only if they run in order, as measurements do not."""
    sample = pd.to_numeric(table.cells(position).head(_SAMPLE), errors="coerce").astype(float)
    is_in_order = dates.orderliness(sample) > 0.95
    if not (is_named or is_in_order) or (numbers := _numbers(table, position)).isna().all():
        return None
    if (times := dates.from_digits(numbers)) is not None:
        return _timeline(table, [position], times)
    is_regular = sample.diff().nunique() < len(sample) / 4
    is_stamp = position == 0 and numbers.max() > 1e8 and numbers.max() < 2 * numbers.min()
    is_label = is_strict(numbers) and (is_regular or is_stamp)
    if (is_named or is_label) and (counted := dates.from_count(numbers)):
        return _timeline(table, [position], *counted)
    if is_label and numbers.between(1800, 2100).all():
        return _timeline(table, [position], numbers, "years")
    return _timeline(table, [position], numbers if dates.orderliness(numbers) == 1 else None) if is_named else None


def _from_column(table: Table, position: int, is_named: bool) -> Timeline | None:
    cells = table.cells(position)
    if cells.dtype.kind == "M":
        return _timeline(table, [position], cells)
    read: Callable[..., Timeline | None] = _from_numbers if table.layout.numeric[position] else _from_text
    return read(table, position, is_named)


def _from_clock(table: Table, position: int) -> Timeline | None:
    cells = table.cells(position)
    if cells.dtype.kind != "O" or not dates.is_time_of_day(cells.head(_SAMPLE)):
        return None
    seconds = pd.Series(dates.seconds_of_day(cells), cells.index)
    return _timeline(table, [position], seconds if is_strict(seconds) else None, "times of day")


def _unnamed_parts(table: Table, among: Sequence[int]) -> dict[str, int]:
    """In a table without a header: a year in the first column, and what follows it."""
    parts: dict[str, int] = {}
    limits = {"year": (1800, 2100), "month": (1, 12), "day": (1, 31), "hour": (0, 24), "minute": (0, 59)}
    for j, (part, ends) in enumerate(limits.items()):
        sample = pd.to_numeric(table.cells(j).head(_SAMPLE), errors="coerce") if j in among else None
        if sample is None or not (sample.between(*ends) & (sample % 1 == 0)).all():
            break
        parts[part] = j
    return parts


def _candidates(table: Table, among: Sequence[int], is_chosen: bool) -> Iterator[Timeline | None]:
    """The most telling first."""
    parts = _part_positions(table, among) if any(table.layout.names) else _unnamed_parts(table, among)
    if is_chosen and len(among) > 2 and len(parts) < len(among):
        parts = dict(zip(_PARTS, among, strict=False))
    if "year" in parts and len(parts) > 1:
        yield _from_parts(table, parts)
    for j in sorted(among, key=lambda j: table.layout.numeric[j]):
        is_part = "year" in parts and j in parts.values() and len(parts) > 1
        if not is_part:
            yield _from_column(table, j, is_chosen or bool(_TIME_NAME.fullmatch(table.names[j][:100])))
    if list(parts) == ["year"]:
        yield _timeline(table, [parts["year"]], _numbers(table, parts["year"]))
    yield from (_from_clock(table, j) for j in among)


def find_timeline(table: Table, wanted: Sequence[str] | None, measured: Sequence[int] = ()) -> Timeline | None:
    """From the columns `wanted`, or else from any but those `measured`."""
    if wanted and [name.lower() for name in wanted] == [NONE] and wanted[0] not in table.names:
        return None
    among = table.find_each(wanted) if wanted else [j for j in range(len(table.names)) if j not in measured]
    found = []
    for candidate in filter(None, _candidates(table, among, bool(wanted))):
        if candidate.dates is not None:
            return _with_clock(table, candidate, among)
        found.append(candidate)
    # Dates that cannot be read outrank a mere counter, which may run either way.
    unread = [each for each in found if each.problem and not table.layout.numeric[each.positions[0]]]
    return next(iter(unread or sorted(found, key=lambda each: bool(each.problem))), None)


def _may_hide_time(cells: pd.Series) -> bool:
    """Numbers that mostly fall, as the days of a newest-first file do; or text that holds years or months."""
    numbers = pd.to_numeric(cells, errors="coerce").astype(float).dropna()
    if 2 * len(numbers) > len(cells):
        steps = np.sign(numbers.diff().dropna())
        share = _FALLING_WHOLE if (numbers % 1 == 0).all() else _FALLING
        return bool((steps < 0).sum() > max(share * np.count_nonzero(steps), _FEWEST_FALLS))
    texts = cells.astype(str)
    is_dated = texts.str.contains(r"(?:^|\D)(?:19|20)\d\d(?:\D|$)") | texts.map(dates.month_of).notna()
    return bool(is_dated.mean() > 0.9 and texts.nunique() > _FEWEST_FALLS)


def suspected_timeline(table: Table, measured: Sequence[int]) -> Timeline | None:
    """Where no time was recognised, a column that may still be one."""
    unused = (j for j in range(len(table.names)) if j not in measured)
    suspect = next((j for j in unused if _may_hide_time(table.cells(j).head(_SAMPLE))), None)
    return None if suspect is None else _timeline(table, [suspect], None)
