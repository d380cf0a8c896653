"""The page's tables, as text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tailproof.core.display import evenly_spread
from tailproof.core.text import chance_text, percent, rough
from tailproof.estimators.answers.curve import ReturnCurve
from tailproof.estimators.answers.events import Events
from tailproof.estimators.answers.extremal_index import ExtremalIndex
from tailproof.estimators.answers.joint_summary import memory_text
from tailproof.estimators.data.sample import RankedSample
from tailproof.report.analysis import Analysis, Corner
from tailproof.report.conclusion import chance_in_counts

MOST_ROWS_SHOWN = 20
_CURVE_POINTS = 7

Rows = list[list[str]]  # the first is the heading


@dataclass(frozen=True)
class Origin:
    """Where the rows came from. `row_name` is what their labels are."""

    command: str
    row_name: str = "Row"
    facts: Mapping[str, str] = field(default_factory=dict)
    remarks: Sequence[str] = ()
    cautions: Sequence[str] = ()


def _value(value: float) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value + 0.0:,.6g}"


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def with_ends(value: float, low: float, high: float) -> str:
    """Write a value with its interval, to three digits, or to four if it is narrow."""
    digits = 4 if high - low < abs(value) / 100 else 3
    own, least, most = (_value(float(f"{each:.{digits}g}")) for each in (value, low, high))
    return own if least == most else f"{own} ({least} to {most})"


def _period(rate: float, low: float, high: float) -> str:
    typical, shortest, longest = (rough(_rounded(1 / each)) if each else "never" for each in (rate, high, low))
    return f"{typical} ({shortest} to {longest})"


def corner_name(corner: Corner, analysis: Analysis) -> str:
    if corner.once_in is not None:
        return f"1 in {corner.once_in:,}"
    asked = analysis.request.thresholds if analysis.request.levels is None else analysis.request.levels
    return " and ".join(map(_value, np.ravel(asked).tolist()))  # type: ignore[arg-type]


def chances(analysis: Analysis) -> Rows:
    level = analysis.request.level
    rows = [
        ["Each is beyond", "The second, given the first", "Both, once in so many rows", "Rows fitted", "Rows observed"]
    ]
    for corner in analysis.corners:
        found = corner.probability
        first_alone = found.marginal_probabilities[0]
        together = chance_text(found.value / first_alone) if first_alone else "-"
        period = _period(found.value, *found.confidence_interval(level))
        fitted = rough(found.value * found.n)
        rows.append([corner_name(corner, analysis), together, period, fitted, f"{found.observed:,}"])
    return rows


def events(analysis: Analysis) -> Rows:
    """Empty without dates."""
    rows = [["Each is beyond", "Events a year", "Years between events", "Events observed"]]
    for corner in analysis.corners:
        if isinstance(found := corner.events, Events):
            period = _period(found.per_year, *found.confidence_interval(analysis.request.level))
            rows.append([corner_name(corner, analysis), rough(found.per_year), period, f"{found.observed:,}"])
    return rows if len(rows) > 1 else []


def curve_points(curve: ReturnCurve, level: float) -> Rows:
    low, high = curve.confidence_interval(level)
    points = np.c_[curve.x, curve.y]
    rows = [[*curve._sample.names, f"{curve._unit.capitalize()} beyond"]]
    for place in evenly_spread(len(points), _CURVE_POINTS):
        ends = np.sort([low[place], high[place]], axis=0).T.tolist()
        cells = [with_ends(value, *own) for value, own in zip(points[place].tolist(), ends, strict=True)]
        rows.append([*cells, f"{curve.observed[place]:,}"])
    return rows


def with_and_without_filter(analysis: Analysis) -> Rows:
    if analysis.garch is None:
        return []
    level = analysis.request.level
    rows = [["Returns", "The other does too", "Verdict", "η"]]
    for name, fit in (("As they are", analysis.garch.raw), ("Filtered", analysis.garch.filtered)):
        low, high = fit.confidence_interval(level)
        rows.append([name, chance_in_counts(fit, level), fit.verdict, f"{fit.eta:.2f} ({low:.2f} to {high:.2f})"])
    return rows


def separate_rows(analysis: Analysis, row_name: str) -> Rows:
    outliers = analysis.joint.outliers
    if outliers is None:
        return []
    columns = analysis.sample.columns.values
    shown = zip(outliers.rows, outliers._positions[:MOST_ROWS_SHOWN], strict=False)
    cells = [[str(label), *(_value(column[row]) for column in columns)] for label, row in shown]
    return [[row_name, *analysis.sample.names], *cells]


def reading(sample: RankedSample, used: int, origin: Origin) -> list[tuple[str, str]]:
    """Say how the rows were read, of which the fit has `used` so many."""
    dropped = sample.columns.dropped
    rows = f"{used:,} used" + f", {dropped:,} incomplete" * bool(dropped)
    facts = [*origin.facts.items(), ("rows", rows + f", {sample.n - used:,} set aside" * (used < sample.n))]
    for name, values, sign in zip(sample.names, sample.columns.values, sample.signs, strict=True):
        side = "high" if sign > 0 else "low"
        facts.append((name, f"from {_value(values.min())} to {_value(values.max())}; {side} values are the extremes"))
    record = sample.columns.record
    return [*facts, ("times", "none" if record is None else record.description())]


def joint_reading(analysis: Analysis, origin: Origin) -> list[tuple[str, str]]:
    joint = analysis.joint
    set_aside = len(joint.outliers.rows) if joint.robust and joint.outliers else 0
    facts = reading(analysis.sample, analysis.sample.n - set_aside, origin)
    facts.append(("memory", memory_text(joint)))
    if isinstance(index := analysis.extremal_index, ExtremalIndex):
        low, high = index.confidence_interval(analysis.request.level)
        where = f"for rows beyond the {percent(index.quantile)} level in both"
        facts.append(("extremal index", f"{index.value:.2g} ({low:.2g} to {high:.2g}), {where}"))
    return facts
