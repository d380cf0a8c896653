"""A quantile of any function of the columns, and the value at risk and the expected shortfall of their sum."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.text import short_listing, show
from tailproof.core.types import Floats, Seed
from tailproof.estimators.answers.averaged import require_finite_mean
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.simulated.function import ColumnFunction
from tailproof.estimators.answers.simulated.levels import Rarity
from tailproof.estimators.answers.simulated.measure import Measure
from tailproof.estimators.answers.simulated.risk_measure import Kind, RiskMeasure
from tailproof.estimators.answers.simulated.rows import FittedRows, require_own_names
from tailproof.estimators.answers.simulated.tail import FunctionTail
from tailproof.estimators.answers.target import checked_level, one_each
from tailproof.estimators.answers.watch import LEAST_CHANCE, Watch
from tailproof.estimators.data.notes import Notes

_QUANTILES = checks.Range(LEAST_CHANCE, 1 - LEAST_CHANCE, "[]")


def _level_of(tail: FunctionTail, sign: int, subject: str, watch: Watch | None, notes: Notes) -> RiskMeasure:
    """Make the result for the level itself, and hold it against the record."""
    level = tail.level
    if not np.isfinite(level.value):
        raise InputError(f"{subject} is infinite at that level; keep it finite, also beyond the record")
    if tail.is_held:
        notes.warn(
            f"the fit alone puts the quantile at {show(sign * tail.simulated.level(tail.rarity.chance))}, which the "
            "recorded rows rule out; it is moved to the nearest level that they allow"
        )
    marks = tail.measure.level_marks(level.value)
    if watch is None or tail.rarity.of_starts is None:
        check = tail.measure.check(marks, tail.rarity.chance)
    else:
        check = watch.check(marks, tail.rarity.of_starts)
        watch.warn_of_coverage(notes)
    check.tell(notes, f"beyond {show(sign * level.value)}")
    return RiskMeasure(
        value=sign * level.value + 0.0,
        kind="quantile",
        quantile=None,
        years=None,
        gap=watch.gap.text or None if watch else None,
        sampling_error=tail.level_error,
        contributions=None,
        shares=None,
        observed=check.observed,
        expected=check.expected,
        agrees=check.agrees,
        notes=tuple(notes),
        _estimate=level.times(sign),
        _check=check,
        _subject=subject,
        _sign=sign,
        _tail=tail,
    )


def _loss_sign(fitted: Fitted) -> int:
    """Return the sign that turns a sum's risky end upwards: the lower end only if every column's tail is the lower."""
    return max(fitted.sample.signs)


def _times(sign: int, function: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
    return lambda values: sign * function(values)


def quantile_of(
    fitted: Fitted,
    function: object,
    quantile: object,
    years: object,
    gap: object,
    m: int | None,
    rng: Seed,
    notes: Notes,
) -> RiskMeasure:
    checked = ColumnFunction.checked(function, fitted.sample, is_region=False)
    if (quantile is None) == (years is None):
        raise InputError("give either a quantile, such as 0.995, or years, such as 100")
    if years is None and gap is not None:
        raise InputError("a gap defines events, and a quantile counts rows; give years, or leave out the gap")
    level = None if quantile is None else _QUANTILES.number("quantile", quantile)
    period = None if years is None else checks.POSITIVE.number("years", years)
    sign = -1 if level is not None and level < 0.5 else 1
    rows = FittedRows.of(fitted, m, notes)
    measure = Measure(fitted, sign * checked(rows.record))
    watch = None
    if period is None:
        assert level is not None
        rarity = Rarity.of_rows(min(level, 1 - level))
    else:
        watch = fitted.watch(gap, "a level for years")
        rarity = Rarity.of_years(period, watch, measure)
    tail = FunctionTail.of(rows, _times(sign, checked), measure, rarity, checks.generator(rng), notes)
    return replace(_level_of(tail, sign, checked.text, watch, notes), quantile=level, years=period)


def _checked_weights(weights: object, fitted: Fitted) -> Floats:
    sample = fitted.sample
    if weights is None:
        return np.ones(len(sample.names))
    found = np.nan_to_num(one_each("weights", checks.Range(), weights, sample))
    if not found.any():
        raise InputError("every weight is 0; give at least one column a weight")
    return found


def _require_finite_means(rows: FittedRows, weights: Floats) -> None:
    """Refuse if the end of any column that drives the sum upwards may have an infinite mean."""
    for scale, weight in zip(rows.scales, weights * rows.fitted.sample.signs, strict=True):
        margin = scale.margin if weight > 0 else scale.margin.opposite()
        if weight and margin.has_law and margin.ceiling > 0:
            side = "tail" if weight > 0 else "opposite tail"
            require_finite_mean(margin.shape, margin.name, side, "ask for the value at risk")


def _shared_out(result: RiskMeasure, parts: Floats, names: tuple[str, ...]) -> RiskMeasure:
    """Make the columns' mean parts add up to the value, by moving each in proportion to its size."""
    if not (result.value and parts.any()):
        return replace(result, contributions=dict.fromkeys(names, 0.0))
    amounts = parts + (result.value - parts.sum()) * np.abs(parts) / np.abs(parts).sum()
    contributions = dict(zip(names, amounts.tolist(), strict=True))
    shares = {name: amount / result.value for name, amount in contributions.items()}
    return replace(result, contributions=contributions, shares=shares)


def risk_of_sum(
    fitted: Fitted, kind: Kind, quantile: object, weights: object, m: int | None, rng: Seed, notes: Notes
) -> RiskMeasure:
    """Find the value at risk or the expected shortfall, and share it out by Euler's rule (Tasche 2008)."""
    level = checked_level("quantile", quantile)
    amounts = _checked_weights(weights, fitted)
    sign = _loss_sign(fitted)
    names = fitted.sample.names
    require_own_names(names)
    rows = FittedRows.of(fitted, m, notes)
    if kind == "expected shortfall":
        _require_finite_means(rows, sign * amounts)
    total = _times(sign, amounts.__matmul__)
    measure = Measure(fitted, total(rows.record))
    tail = FunctionTail.of(rows, total, measure, Rarity.of_rows(1 - level), checks.generator(rng), notes)
    subject = f"the {'' if weights is None else 'weighted '}sum of {short_listing(names)}"
    result = replace(_level_of(tail, sign, subject, None, notes), kind=kind, quantile=level)
    means = tail.columns_at_level
    if kind == "expected shortfall":
        mean = tail.mean.times(sign)
        result = replace(result, value=mean.value, sampling_error=tail.mean_error, _estimate=mean)
        means = tail.columns_beyond
    return _shared_out(result, amounts * means, names)
