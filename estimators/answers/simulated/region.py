"""The chance of any region that a function marks, by importance sampling."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.text import chance_text, show
from tailproof.core.types import Flags, Floats, Seed
from tailproof.estimators.answers.events import Events, events_from
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.joint_probability import JointProbability, period_of
from tailproof.estimators.answers.probability import warn_if_far
from tailproof.estimators.answers.simulated.function import ColumnFunction
from tailproof.estimators.answers.simulated.measure import Measure
from tailproof.estimators.answers.simulated.rows import ROWS_FOR_ESTIMATE, FittedRows
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.inference.bootstrap import Resampling
from tailproof.estimators.inference.importance import aimed_at
from tailproof.estimators.inference.intervals import ConfidenceInterval, from_draws
from tailproof.estimators.inference.scores import rank_scores
from tailproof.estimators.joint.serial import Serial
from tailproof.estimators.margins.interface import Estimate

_OUTLINE_ROWS = 500  # simulated ones, from which the recorded rows' distance to the region is measured
_ROUGH_ERROR = 0.2  # relative


@dataclass(frozen=True, eq=False)
class _Simulated:
    """The model's `chance` of a region with its sampling `error` and `draws`, and some rows in it with `weights`."""

    chance: float
    error: float
    draws: Floats
    scores: Floats
    weights: Floats


def _unreached(inside: Flags) -> InputError:
    if rows := np.count_nonzero(inside):
        return InputError(
            f"the record has {rows:,} rows in the region, but no simulated row falls in it, so it is too thin for "
            "the fit to see; give a region with some width"
        )
    return InputError(
        "no simulated row falls in the region, though they reach far beyond the record, so it is empty, very thin, or "
        f"past the end of a fitted tail. No recorded row does, which bounds its chance by about {3 / len(inside):.2g} "
        "if rows are independent; check its direction and its units"
    )


def _simulated(rows: FittedRows, region: ColumnFunction, random: np.random.Generator) -> _Simulated:
    proposal = aimed_at(lambda normals, _: region(rows.estimate(normals)) > 0, rows.dimension, random)
    normals, weights = proposal.draw(ROWS_FOR_ESTIMATE, random)
    scores = rows.scores(normals)
    is_hit = region(rows.values_of(scores)) > 0
    if not is_hit.any():
        raise _unreached(region(rows.record) > 0)
    chance = float(np.mean(weights * is_hit))
    error = float(np.std(weights * is_hit) / np.sqrt(len(weights)))
    drawn_hits, drawn_weights = rows.draws(region, proposal, random)
    draws = np.minimum((drawn_hits * drawn_weights).sum(axis=0), 1)
    return _Simulated(min(chance, 1.0), error, draws, scores[:, is_hit], weights[is_hit])


@dataclass(frozen=True, eq=False)
class _Region:
    """The chance of a region under a fit, held to the record's count there."""

    rows: FittedRows
    region: ColumnFunction
    simulated: _Simulated
    seed: int  # of a bootstrap's simulation
    is_quick = True

    @cached_property
    def inside(self) -> Flags:
        return self.region(self.rows.record) > 0

    @cached_property
    def measure(self) -> Measure:
        """Rank the recorded rows from the deepest in the region to the furthest from it, which shows their clusters."""
        from scipy.spatial import KDTree

        fitted = self.rows.fitted
        if fitted.sample.columns.record is None:
            return Measure(fitted, self.inside.astype(float))
        scores = rank_scores(np.array(fitted.sample.ranks)).T
        distances = KDTree(self.simulated.scores[:, :_OUTLINE_ROWS].T).query(scores)[0]
        return Measure(fitted, np.where(self.inside, np.linalg.norm(scores, axis=1), -distances))

    @cached_property
    def estimate(self) -> Estimate:
        count = self.measure.count(float(np.count_nonzero(self.inside)), self.simulated.chance)
        return Estimate.drawn(min(float(count.estimate(self.simulated.chance)), 1.0), count.draws(self.simulated.draws))

    def interval(self, level: float, resampling: Resampling | None) -> ConfidenceInterval[float]:
        if resampling is None:
            return self.estimate.interval(level)
        fitted = self.rows.fitted
        refitted = fitted.with_serial(Serial.resampled(fitted.sample, resampling))
        rows = FittedRows.of(refitted, self.rows.m, Notes(quiet=True))
        again = replace(self, rows=rows, simulated=_simulated(rows, self.region, np.random.default_rng(self.seed)))
        return replace(from_draws(self.estimate.value, np.asarray(again.estimate.draws), level), method="bootstrap")

    def events(self, gap: object, subject: str, notes: Notes) -> Events:
        watch = self.rows.fitted.watch(gap, "counting events a year")
        of_rows = self.estimate
        starts = self.measure.starts(watch.gap)
        value = float(starts.estimate(np.array(of_rows.value)))
        of_starts = Estimate.drawn(value, starts.draws(np.asarray(of_rows.draws)))
        return events_from(watch, (self.inside,) * 3, of_starts, of_rows.value, subject, notes)


def _events(question: _Region, gap: object, subject: str, notes: Notes) -> Events | None:
    """Count events a year where the times are dates. Unless a gap asks for them, failing to is only noted."""
    record = question.rows.fitted.sample.columns.record
    if gap is None and not (record and record.is_dated):
        return None
    try:
        return question.events(gap, subject, notes)
    except InputError as error:
        if gap is not None:
            raise
        notes.remark(f"events are not counted, since {error}")
        return None


def _remark(question: _Region, notes: Notes) -> None:
    simulated = question.simulated
    question.rows.warn_of_other_end(simulated.scores, simulated.weights, notes)
    warn_if_far(simulated.chance, question.measure.n, notes)
    if simulated.error > _ROUGH_ERROR * simulated.chance:
        share = chance_text(simulated.error / simulated.chance)
        notes.warn(f"few simulated rows fall in the region, so the sampling error is {share}; compare another rng")
    if question.estimate.value != simulated.chance:
        notes.warn(
            f"the fit alone gives the region the chance {show(simulated.chance)}, which its "
            f"{np.count_nonzero(question.inside):,} recorded rows rule out; the value is the nearest that they allow"
        )


def region_probability(
    fitted: Fitted, function: object, gap: object, m: int | None, rng: Seed, notes: Notes
) -> JointProbability:
    sample = fitted.sample
    region = ColumnFunction.checked(function, sample, is_region=True)
    random = checks.generator(rng)
    rows = FittedRows.of(fitted, m, notes)
    question = _Region(rows, region, _simulated(rows, region, random), int(random.integers(2**32)))
    _remark(question, notes)
    value = question.estimate.value
    check = question.measure.check((question.inside,) * 3, value).tell(notes)
    subject = f"{region.text} is true"
    events = _events(question, gap, subject, notes)
    return JointProbability(
        value=value,
        return_period=period_of(value),
        event="region",
        method="joint-tail",
        m=None,
        marginal_probabilities=np.empty(0),
        n=sample.n,
        dropped=sample.columns.dropped,
        observed=check.observed,
        expected=check.expected,
        agrees=check.agrees,
        notes=tuple(notes),
        sampling_error=float(np.hypot(question.simulated.error, fitted.settings.grid_error * value)),
        per_year=events.per_year if events else None,
        events=events,
        _check=check,
        _subject=subject,
        _uncertainty=question,
        _clusters=fitted.has_clusters,
    )
