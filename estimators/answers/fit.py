"""Fitting the joint tail of a ranked sample, with the checks that go with it."""

from functools import partial

import numpy as np

from tailproof.asymptotics.joint_settings import SETTINGS, JointSettings
from tailproof.core.errors import FitWarning, InputError, SerialWarning
from tailproof.core.options import ROBUST, Tail
from tailproof.estimators.answers.counts import CountCheck, check_counts
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.joint_tail import JointTail
from tailproof.estimators.answers.robustness import SEPARATE, SeparateRows, without_rows
from tailproof.estimators.answers.trend_warnings import warn_of_trends
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.memory import CLUSTERING, clusters_in_row_order
from tailproof.estimators.joint.counting import Counts, Diagonal
from tailproof.estimators.joint.many.model import GroupedModel, model_of
from tailproof.estimators.joint.model import LibraryModel
from tailproof.estimators.joint.separate import separate_rows
from tailproof.estimators.joint.serial import Serial

_FEWEST_JOINT_ROWS = 15
_FEWEST_CORNERS = 3
_TIES_WORTH_A_NOTE = 10  # rows
_CLEAR_CRISIS = 0.9  # the weight of a second population that is worth a note
_SHARED_VOLATILITY = (
    "the columns share their calm and wild spells, and most records lack the wildest, so rare joint events tend to "
    "be underestimated: lean on {}. The GARCH filter takes the spells out"
)
_CAUTIOUS_ENDS = {
    "upper": "the upper end of an interval",
    "lower": "the lower end of an interval for a level, and the larger chance or rate",
}
_MIXED_CAUTIOUS_ENDS = "the more extreme end of an interval for a level, and the larger chance or rate"
_CRISIS = (
    f"{SEPARATE}: the rarer the level, the more often they come together. This fit takes them as real. If they are "
    "errors, remove them: the robust fit finds no rows that stand out enough to be set aside"
)
GIVE_TIMES = (
    f"{CLUSTERING}, so the intervals may be far too narrow; give times, such as table.index or range(n), "
    "or on the command line --date-column or --series"
)


def checked_counts(sample: RankedSample, serial: Serial) -> Counts:
    """Count the sample, and refuse it if ties leave a single corner."""
    counts = serial.counts(sample)
    if not counts.shows_trend:
        name = sample.names[int(np.argmax([column.groups.size.sum() for column in sample.ranked]))]
        raise InputError(f"{name} has too few distinct values in this tail to show a trend; give unrounded values")
    return counts


def is_sparse(diagonal: Diagonal) -> bool:
    """Say whether there are so few joint rows or corners that the fit rests mostly on the prior."""
    return bool(diagonal.counts[0] < _FEWEST_JOINT_ROWS or len(diagonal.counts) < _FEWEST_CORNERS)


def warn_of_order(sample: RankedSample, notes: Notes) -> None:
    """Warn of a series that has no times, or that does not stay the same."""
    if sample.columns.record is not None:
        warn_of_trends(sample, notes)
    elif clusters_in_row_order(sample):
        notes.warn(GIVE_TIMES, SerialWarning)


def _warn_if_sparse(counts: Counts, notes: Notes) -> None:
    diagonal = counts.diagonal
    joint_rows = diagonal.counts[0]
    if is_sparse(diagonal):
        notes.warn(
            f"the fit has only {joint_rows:,} joint rows, at {len(diagonal.counts)} depths, so it rests mostly on "
            "the prior; more rows, or less rounding, would help",
            FitWarning,
        )
    elif (clusters := joint_rows / np.max(counts.inflation)) < _FEWEST_JOINT_ROWS:
        notes.warn(
            f"the series is short against its memory: its {joint_rows:,} joint rows count as about "
            f"{clusters:.0f}, so the fit rests mostly on the prior; a longer record would help",
            SerialWarning,
        )


def _remark(model: LibraryModel | GroupedModel, check: CountCheck, tail: Tail, notes: Notes) -> None:
    """Note what limits the fit: ties, shared volatility, few rows or clusters, or counts that it cannot explain."""
    counts = model.counts
    sparsest = min((own for own, _ in model.parts), key=lambda own: own.diagonal.counts[0], default=None)
    deepest = max(int(bands.sides[-1]) for bands in counts.bands)
    if deepest >= _TIES_WORTH_A_NOTE:
        notes.append(f"ties hide the order of the top {deepest:,} rows, so anything rarer than that is extrapolated")
    if counts.shares_volatility:
        notes.append(_SHARED_VOLATILITY.format(_CAUTIOUS_ENDS.get(tail, _MIXED_CAUTIOUS_ENDS)))
    if sparsest is not None:
        _warn_if_sparse(sparsest, notes)
    if not check.agrees:
        notes.warn(
            f"{check._finding()}: no copula of the library fits them all, so eta and anything beyond the data lean on "
            "the deepest and may be wrong; look at the plot for errors, or rows that depend on each other",
            FitWarning,
        )


def _model_of(sample: RankedSample, serial: Serial) -> LibraryModel | GroupedModel:
    return model_of(sample, checked_counts(sample, serial), serial)


def _fitted(sample: RankedSample, serial: Serial, model: LibraryModel | GroupedModel | None = None) -> Fitted:
    """Put a sample's model behind the interface that the answers use, and fit it first if none is given."""
    model = model or _model_of(sample, serial)
    return Fitted(sample, serial, model.counts, model, with_serial=partial(_fitted, sample))


def fit_joint_tail(
    sample: RankedSample,
    robust: bool = ROBUST.default,
    serial: Serial | None = None,
    quiet: bool = False,
    settings: JointSettings = SETTINGS,
) -> JointTail:
    """Fit the joint tail. `serial` stands in for the allowance that the sample's own times would give."""
    notes = sample.new_notes(quiet)
    refit = partial(fit_joint_tail, robust=robust, serial=serial, settings=settings)
    if serial is None:
        warn_of_order(sample, notes)
        serial = Serial.of(sample, settings)
    used = sample
    model = _model_of(sample, serial)
    outliers = None
    rows = separate_rows(sample, model.counts.tail_inflation, settings)
    if (cleaned := without_rows(sample, rows)) is not None:
        resistant = _model_of(cleaned, serial)
        outliers = SeparateRows._compare(sample, rows, model.weighing, resistant.weighing)
        outliers._tell(notes, robust)
        if robust:
            used = cleaned
            model = resistant
    elif any(weighing.crisis_weight(counts.size) > _CLEAR_CRISIS for counts, weighing in model.parts):
        notes.append(_CRISIS)
    fitted = _fitted(used, serial, model)
    weighing = model.weighing
    check = check_counts(fitted, weighing.p_value)
    _remark(model, check, sample.tail, notes)
    return JointTail(
        eta=weighing.posterior.eta,
        verdict=weighing.verdict,
        persistence=weighing.posterior.persistence,
        check=check,
        outliers=outliers,
        columns=sample.names,
        groups=tuple(tuple(sample.names[column] for column in group) for group in model.groups),
        tail=sample.tail,
        robust=robust,
        n=used.n,
        dropped=sample.columns.dropped,
        years=None if sample.columns.record is None else sample.columns.record.years,
        inflation=fitted.counts.tail_inflation,
        notes=tuple(notes),
        _remarks=notes.remarks,
        _posterior=weighing.posterior,
        _fitted=fitted,
        _whole=sample,
        _refit=refit,
    )


def quiet_joint_tail(sample: RankedSample) -> JointTail | None:
    """Fit the joint tail to show beside another estimate, or return None where ties leave nothing to fit."""
    try:
        return fit_joint_tail(sample.detached(), quiet=True)
    except InputError:
        return None
