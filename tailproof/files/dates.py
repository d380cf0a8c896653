"""Dates as people write them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
import pyarrow
from pyarrow import compute

from tailproof.core.types import Floats

# The beginnings of each month's name in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = [
    "jan jän ene gen",
    "feb fév fev",
    "mar mär mrz maa mrt",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aoû aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez déc dic",
]
_WEEKDAY = (
    r"(?:mon|tues?|wed|wednes|thu|thurs?|fri|sat|satur|sun)(?:day)?|(?:mon|diens|donners|frei|sams|sonn)tag|mittwoch"
    r"|mo|di|mi|do|fr|sa|so|(?:lun|mar|mercre|jeu|vendre|same)di|dimanche"
)
# Applied in order to lower-case text, by Arrow.
_CLEANING = (
    (rf"^(?:{_WEEKDAY})[.,]* +|[ ,]+\(?(?:{_WEEKDAY})\.?\)?$", ""),
    (r" ?\([\p{Han}\p{Hangul}]+\)| ?(?:星期|周).| ?\pL(?:曜日|요일)", ""),
    (r" ?[年년月월] ?", "-"),
    (r" ?[時时시分분] ?", ":"),
    (r"[日일秒초]", " "),
    (r"^(\d{4})(\d\d)(\d\d)(?:[ t:_-]?(\d\d):?(\d\d)?:?(\d\d)?z?)?$", r"\1-\2-\3 \4:\5:\6"),
    (r"^(\d{4})m?(\d\d)$|^(\d{4})m(\d)$", r"\1\3-\2\4"),
    (r"^(\d{4})[ -]?(q[1-4])$|^(q[1-4])[ /-]?(\d{4})$", r"\1\4-\2\3"),
    (r"^(\d\d?)(\pL{3})(\d{2,4})", r"\1-\2-\3"),
    (r"(\d)(?:st|nd|rd|th)\b| de\b| of\b| at\b", r"\1"),
    (r"^(\pL{3} +\d\d?) (\d\d:\d\d:\d\d)(?: [a-z]{3,4})? (\d{4})$", r"\1 \3 \2"),
    (r"[-:. ]+$", ""),
)
_GAP = r"[-/., ']+"
_CLOCK = r"(?P<hour>\d\d?)(?:[:.h](?P<minute>\d\d?)(?:[:.](?P<second>\d\d?(?:\.\d+)?))?)? ?(?P<half>[ap]m)?"
_DATE = (
    rf"^(?P<a>\d{{1,4}}|\pL+){_GAP}(?P<b>\d{{1,4}}|q[1-4]|\pL+)(?:{_GAP}(?P<c>\d{{1,4}}))?(?:[ t_,:-]+{_CLOCK})?"
    r" ?(?:z|[a-z]{2,3}t|utc)? ?(?:(?P<zone_hours>[+-]\d\d):?(?P<zone_minutes>\d\d)?)?$"
)
_TIME_OF_DAY = r"([01]?\d|2[0-4])(:[0-5]\d(:[0-5]\d(\.\d+)?)?|\.[0-5]\d\.[0-5]\d)( ?[AaPp][Mm])?"
_ISO = r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d.*)?"
_LIKE_A_DATE = re.compile(
    rf"\d{{1,4}}([-/.]\w{{1,4}}){{2}}\b.*|(19|20)\d\d\W*[a-z]\w*|.*\d ?[年년].*|.*\b({_WEEKDAY})\b.*\d.*|[a-z]+day"
    r"|mon|tue|wed|thu|fri|sat|sun|(\d\d?\W+)?[^\W\d]{3,12}\W+(\d\d?\W+)?(19|20)\d\d|\d\d?[-/]\d{1,4}"
    r"|\d\d?[- ][a-z]{3}",
    re.IGNORECASE,
)
_DAY_FORMATS = ("%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%Y/%m/%d", "%d-%m-%Y", "%Y-%m-%d", "%Y.%m.%d", "%d-%b-%Y")
_CLOCK_FORMATS = ("", " %H:%M", " %H:%M:%S", "-%H")
_LONG_COLUMN = 10_000
_SAMPLE_SIZE = 499
_YEARS = (1700, 2250)
_EPOCH_SECONDS = (1e8, 4.2e9)  # 1973 to 2103
_EXCEL_DAYS = (10_000, 73_000)  # 1927 to 2099
_CLEARLY_IN_ORDER = 0.9


def month_of(word: str) -> float:
    word = word.lower()
    if re.fullmatch("q[1-4]", word):
        return 3 * int(word[1]) - 2
    return next((k for k, names in enumerate(_MONTHS, start=1) if word.startswith(tuple(names.split()))), np.nan)


def looks_like_dates(sample: Iterable[str]) -> bool:
    cells = [unicodedata.normalize("NFKC", cell[:60]) for cell in sample if cell]
    return 2 * sum(bool(_LIKE_A_DATE.fullmatch(cell)) for cell in cells) > len(cells)


def is_time_of_day(sample: pd.Series) -> bool:
    filled = sample[sample != ""]
    return bool(len(filled) and filled.str.fullmatch(_TIME_OF_DAY).all())


def _full_years(years: Floats) -> Floats:
    """Two digits are placed so that the record has no needless gap, and three are years of the Republic of China."""
    known = np.unique(years[np.isfinite(years)])
    if not len(known) or known[-1] >= 1000:
        return years
    if known[-1] >= 100:
        return years + 1911
    first = known[np.argmax(np.diff(known, prepend=known[-1] - 100))]
    unwrapped = (years - first) % 100 + first
    return unwrapped + (2000 if np.nanmax(unwrapped) < 69 else 1900)


def from_parts(year: Floats, month: Floats | int = 1, day: Floats | int = 1, seconds: Floats | int = 0) -> pd.Series:
    """NaT where there is no such date."""
    year, month, day, seconds = np.broadcast_arrays(_full_years(year), month, day, seconds)
    valid = (year >= _YEARS[0]) & (year <= _YEARS[1]) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    valid &= (seconds >= -86_400) & (seconds <= 367 * 86_400) & (year % 1 == 0) & (month % 1 == 0) & (day % 1 == 0)
    months = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype(np.int64)
    times = days + np.where(valid, 1e6 * seconds, 0).round().astype(np.int64).astype("timedelta64[us]")
    return pd.Series(times).where(valid & (days.astype("datetime64[M]") == months))


def _fields(texts: pyarrow.Array, pattern: str) -> dict[str, pyarrow.Array]:
    matched = compute.extract_regex(texts, pattern)
    return dict(zip((field.name for field in matched.type), matched.flatten(), strict=True))


def _numbers(texts: pyarrow.Array, empty: float = np.nan) -> Floats:
    digits = compute.if_else(compute.match_substring_regex(texts, r"^[+-]?\d"), texts, None)
    numbers = compute.utf8_ltrim(digits, "+").cast(pyarrow.float64()).to_numpy(zero_copy_only=False)
    return np.where(np.isnan(numbers), empty, numbers)


def _named_months(texts: pyarrow.Array) -> Floats:
    coded = texts.fill_null("").dictionary_encode()
    return np.array([month_of(word) for word in coded.dictionary.to_pylist()], float)[coded.indices.to_numpy()]


def _seconds(fields: Mapping[str, pyarrow.Array]) -> Floats:
    hour, minute, second = (_numbers(fields[name], 0) for name in ("hour", "minute", "second"))
    half = fields["half"].fill_null("").to_numpy(zero_copy_only=False)
    seconds = 3600 * np.where(half == "", hour, hour % 12 + 12 * (half == "pm")) + 60 * minute + second
    return np.where((hour <= 24) & (minute < 60) & (second < 61), seconds, np.nan)


def seconds_of_day(cells: pd.Series) -> Floats:
    """0 for an empty cell."""
    return _seconds(_fields(compute.utf8_lower(pyarrow.array(cells.tolist(), pyarrow.string())), f"^{_CLOCK}$"))


def _is_monthly(times: pd.Series) -> bool:
    steps = times.diff().abs().dropna()
    return orderliness(times) == 1 or bool((steps < pd.Timedelta(days=200)).sum() > len(steps) / 2)


def _readings(cells: pd.Series) -> list[pd.Series]:
    """Under each order of day, month and year that the cells allow."""
    # Older versions of Arrow leave Korean syllables decomposed.
    plain = [unicodedata.normalize("NFKC", cell) for cell in cells.tolist()]
    texts = compute.utf8_lower(pyarrow.array(plain, pyarrow.string()))
    for pattern, replacement in _CLEANING:
        texts = compute.replace_substring_regex(texts, pattern, replacement)
    fields = _fields(texts, _DATE)
    a, b, c = (_numbers(fields[name]) for name in "abc")
    month_a, month_b = (np.fmax(number, _named_months(fields[name])) for number, name in ((a, "a"), (b, "b")))
    zone = _numbers(fields["zone_hours"], 0)
    seconds = _seconds(fields) - 3600 * zone - np.copysign(60 * _numbers(fields["zone_minutes"], 0), zone)
    if np.isnan(c).mean() > 0.5:
        has_year = (a >= 1000) | (b >= 1000) | np.isnan(a) | np.isnan(b)  # 01/02 has none
        day = np.where(has_year & np.isnan(c), 1, np.nan)
        months = [from_parts(a, month_b, day, seconds), from_parts(b, month_a, day, seconds)]
        # In "Mar 26" the number may be a day. Read as a year, it then jumps about.
        is_short = not ((a >= 1000) | (b >= 1000)).any()
        return [times.where([_is_monthly(times) or not is_short] * len(times)) for times in months]
    return [from_parts(c, month_b, a, seconds), from_parts(c, month_a, b, seconds), from_parts(a, month_b, c, seconds)]


def orderliness(times: pd.Series) -> float:
    """The share of steps in the more common direction."""
    steps = np.sign(np.diff(times.dropna().to_numpy()).astype(float))
    moves = np.count_nonzero(steps)
    return float(max((steps > 0).sum(), (steps < 0).sum()) / moves) if moves else 0.0


def _irregularity(times: pd.Series) -> float:
    steps = np.diff(np.unique(times.dropna().to_numpy())).astype(float)
    return float(steps.std() / steps.mean()) if len(steps) else 0.0


def _likeliest(readings: list[pd.Series]) -> pd.Series | None:
    """Of those that read the most cells, the one that is most in order. None if that leaves the order open."""
    most = max(reading.count() for reading in readings)
    fullest = [reading for reading in readings if reading.count() == most]
    best, *others = sorted(fullest, key=lambda times: (-orderliness(times), _irregularity(times)))
    rivals = [times for times in others if not times.rank().equals(best.rank())]
    is_clear = all(max(orderliness(times), _CLEARLY_IN_ORDER) < orderliness(best) for times in rivals)
    return best if is_clear else None


def _by_one_format(cells: pd.Series) -> pd.Series | None:
    """For a long column: a common format that gives the general reading of a sample, if it reads every cell."""
    sample = cells.iloc[:: len(cells) // _SAMPLE_SIZE]
    expected = _likeliest(_readings(sample))
    if expected is None or expected.isna().any() or expected.dt.day.max() <= 12:
        return None

    def parsed(texts: pd.Series, style: str) -> pyarrow.Array:
        return compute.strptime(pyarrow.array(texts), style, "s", error_is_null=True)

    for style in (day + clock for day in _DAY_FORMATS for clock in _CLOCK_FORMATS):
        if np.array_equal(parsed(sample, style).to_numpy(zero_copy_only=False), expected.to_numpy()):
            times = parsed(cells, style)
            return None if times.null_count else pd.Series(times.to_numpy(), cells.index)
    return None


def from_text(cells: pd.Series) -> pd.Series | None:
    """NaT where a cell is no date. None if day and month cannot be told apart."""
    if cells.head(20).str.fullmatch(_ISO).all():
        times = pd.to_datetime(cells, format="ISO8601", errors="coerce", utc=True).dt.tz_localize(None)
        if times.notna().all():
            return times
    if len(cells) > _LONG_COLUMN and (quick := _by_one_format(cells)) is not None:
        return quick
    chosen = _likeliest(_readings(cells))
    return None if chosen is None else chosen.set_axis(cells.index)


def from_digits(numbers: pd.Series) -> pd.Series | None:
    """202112, 20211231, and the same with hours, minutes and seconds."""
    values = numbers.to_numpy()
    digits = len(f"{np.nanmax(values):.0f}")
    if digits not in (6, 8, 10, 12, 14) or np.nanmin(values) < 1800 * 10.0 ** (digits - 4):
        return None
    padded = (values * 100 + 1 if digits == 6 else values) * 10.0 ** (14 - max(digits, 8))
    month, day, hour, minute, second = (padded // 10.0**power % 100 for power in (8, 6, 4, 2, 0))
    seconds = np.where((hour <= 24) & (minute < 60) & (values % 1 == 0), 3600 * hour + 60 * minute + second, np.nan)
    times = from_parts(padded // 1e10, month, day, seconds).set_axis(numbers.index)
    return times if times.count() == numbers.count() else None


def from_count(numbers: pd.Series) -> tuple[pd.Series, str] | None:
    """Time since 1970, or a spreadsheet's days; and which."""
    low, high = numbers.min(), numbers.max()
    for scale in (1, 1e3, 1e6, 1e9):
        if _EPOCH_SECONDS[0] <= high / scale <= _EPOCH_SECONDS[1] and low / scale > -_EPOCH_SECONDS[1]:
            return pd.to_datetime((numbers * (1e6 / scale)).round(), unit="us"), "time since 1970"
    if _EXCEL_DAYS[0] <= low and high <= _EXCEL_DAYS[1]:
        return pd.to_datetime(((numbers - 25_569) * 86_400).round(), unit="s"), "spreadsheet days"
    return None
