"""Finding a contour by direct sampling (Huseby, Vanem and Natvig 2013)."""

from functools import partial

import numpy as np

from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.types import Floats, Seed
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.probability import warn_if_far
from tailproof.estimators.answers.record_check import RecordCheck
from tailproof.estimators.answers.simulated import polygon
from tailproof.estimators.answers.simulated.contour import Contour, Frame
from tailproof.estimators.answers.simulated.levels import Rarity, WeightedRows
from tailproof.estimators.answers.simulated.measure import Measure
from tailproof.estimators.answers.simulated.rows import FittedRows
from tailproof.estimators.answers.watch import LEAST_CHANCE, Watch, require_one_rarity
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.importance import Proposal, Scaled
from tailproof.estimators.inference.scores import scores_of

_CHANCES = checks.Range(LEAST_CHANCE, 0.1, "[]")
# These settle the sampling error alone.
_ROWS = 400_000
_ROWS_FOR_A_DRAW = 2048
_BAND_STEP = 3  # sides between those whose draws are simulated


def _all_around(dimension: int, chance: float) -> Proposal:
    """Return a proposal that reaches the rows with this chance in every direction."""
    scale = max(float(scores_of(chance)) / np.sqrt(dimension), 1.2)
    return Proposal(dimension, [(0.1, Scaled(1.0)), (0.3, Scaled((1 + scale) / 2)), (0.6, Scaled(scale))])


def _frame_of(values: Floats, weights: Floats, chance: float, sample: RankedSample) -> Frame:
    low = np.array([-WeightedRows.of(-own, weights).level(chance) for own in values])
    high = np.array([WeightedRows.of(own, weights).level(chance) for own in values])
    if (high <= low).any():
        name = sample.names[int(np.argmin(high - low))]
        raise InputError(f"{name} has one value at this rarity; ask for a rarer contour")
    record = np.array(sample.columns.values)
    limits = np.where(record.min(axis=1) >= 0, 0, -np.inf), np.where(record.max(axis=1) <= 0, 0, np.inf)
    return Frame((low + high) / 2, (high - low) / 2, limits)


def _levels(points: Floats, weights: Floats, sides: list[tuple[Measure, Rarity]]) -> Floats:
    """Return the level in each direction that the weighted points (columns) pass with that side's rarity."""
    levels = []
    for direction, (measure, rarity) in zip(polygon.DIRECTIONS, sides, strict=True):
        top = WeightedRows.beyond(direction @ points, weights, rarity.chance)
        levels.append(top.held_chance(measure, rarity.chance)[0])
    return np.array(levels)


def _drawn_offsets(
    rows: FittedRows, frame: Frame, sides: list[tuple[Measure, Rarity]], offsets: Floats, proposal: Proposal, seed: int
) -> Floats:
    """Simulate how far each draw lies from the estimate on some sides, and interpolate that between them."""
    points, weights = rows.draws(frame.scaled, proposal, np.random.default_rng(seed), _ROWS_FOR_A_DRAW)
    places = np.arange(len(offsets))
    moves = []
    for side, (measure, rarity) in zip(places[::_BAND_STEP], sides, strict=True):
        drawn = WeightedRows.of(np.tensordot(polygon.DIRECTIONS[side], points, 1), weights).top(_ROWS_FOR_A_DRAW // 4)
        moves.append(drawn.drawn_levels(measure, rarity)[0] - offsets[side])
    spread = [np.interp(places, places[::_BAND_STEP], own, period=len(places)) for own in np.transpose(moves)]
    return offsets[:, None] + np.transpose(spread)


def _outside_check(measure: Measure, chance: float, watch: Watch | None) -> RecordCheck:
    """Hold the rows or the events outside against the fit. `measure` says how far outside each row is."""
    marks = (measure.values >= polygon.TOLERANCE,) * 3
    if watch is None:
        return measure.check(marks, chance)
    of_starts = float(measure.starts(watch.gap).estimate(np.array(chance)))
    return watch.check(marks, of_starts)


def contour_of(
    fitted: Fitted, probability: float | None, years: float | None, gap: object, m: int | None, rng: Seed, notes: Notes
) -> Contour:
    """Find the level with one rarity in each direction, and the polygon that has those sides."""
    fitted.require_pair("a contour")
    sample = fitted.sample
    require_one_rarity("a contour", probability, years, gap)
    watch = None
    if years is None:
        least_chance = probability = _CHANCES.number("probability", probability)
    else:
        years = checks.POSITIVE.number("years", years)
        watch = fitted.watch(gap, "a contour for years")
        watch.warn_of_coverage(notes)
        least_chance = watch.chance_for(years, _CHANCES.high)
    warn_if_far(least_chance, sample.n, notes)
    random = checks.generator(rng)
    rows = FittedRows.of(fitted, m, notes)
    proposal = _all_around(rows.dimension, least_chance)
    normals, weights = proposal.draw(_ROWS, random)
    weights /= _ROWS
    values = rows.values_of(rows.scores(normals), is_smooth=True)
    frame = _frame_of(values, weights, least_chance, sample)
    points = frame.scaled(values)
    record = frame.scaled(rows.record)
    measures = [Measure(fitted, direction @ record) for direction in polygon.DIRECTIONS]
    if watch is None or years is None:
        sides = [(measure, Rarity.of_rows(least_chance)) for measure in measures]
    else:
        sides = [(measure, Rarity.of_years(years, watch, measure)) for measure in measures]
    levels = _levels(points, weights, sides)
    if (offsets := polygon.reaching(levels)) is None:
        raise InputError("no point lies within all the lines that are passed so often; ask for a rarer contour")
    overshoots = Measure(fitted, polygon.overshoot(record, offsets))
    outside = float(weights[polygon.overshoot(points, offsets) >= polygon.TOLERANCE].sum())
    check = _outside_check(overshoots, outside, watch).tell(notes, "outside the contour")
    x, y = frame.outline(offsets).T
    seed = int(random.integers(2**32))
    return Contour(
        x=x,
        y=y,
        probability=probability,
        years=years,
        gap=watch.gap.text or None if watch else None,
        observed=check.observed,
        expected=check.expected,
        rows_outside=int(np.count_nonzero(overshoots.values >= polygon.TOLERANCE)),
        agrees=check.agrees,
        notes=tuple(notes),
        _sample=sample,
        _check=check,
        _frame=frame,
        _offsets=offsets,
        _draw=partial(_drawn_offsets, rows, frame, sides[::_BAND_STEP], levels, proposal, seed),
    )
