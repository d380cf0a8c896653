"""Fitting the joint tail of a ranked pair, with the checks that go with it."""

from functools import partial

import numpy as np

from tailproof.core.errors import FitWarning, InputError, SerialWarning
from tailproof.core.options import ROBUST
from tailproof.core.types import Integers
from tailproof.estimators.diagnostics.counts import CountCheck, check_counts
from tailproof.estimators.diagnostics.gross import gross_rows
from tailproof.estimators.diagnostics.serial import clusters_in_row_order, drifts
from tailproof.estimators.inputs import FEWEST_ROWS
from tailproof.estimators.joint.fitted import Fitted
from tailproof.estimators.joint.ladder import diagonal_ladder
from tailproof.estimators.joint.posterior import Steps
from tailproof.estimators.joint.result import JointTail
from tailproof.estimators.joint.robustness import GrossOutliers
from tailproof.estimators.joint.serial import Serial
from tailproof.estimators.joint.verdict import verdict_of
from tailproof.estimators.notes import Notes
from tailproof.estimators.sample import RankedSample

_FEWEST_JOINT_ROWS = 15
_FEWEST_RUNGS = 3
_TIES_WORTH_A_NOTE = 10  # rows


_DRIFT = "{} drifts, so that its past says little about its tail; for prices use log returns, and take out a trend"
CLUSTERING = "extremes come in clusters in the order of the rows, as in a time series"


def _fitted(sample: RankedSample, serial: Serial) -> Fitted:
    fitted = Fitted.of(sample, serial)
    if len(fitted.ladder.counts) < 2:
        name = sample.names[int(np.argmax([column.groups.size.sum() for column in sample.ranked]))]
        raise InputError(f"{name} has too few distinct values in this tail to show a trend; give unrounded values")
    return fitted


def _without(sample: RankedSample, rows: Integers) -> RankedSample | None:
    """None if there are no such rows, or no tail is left without them."""
    if not len(rows) or sample.n - len(rows) < FEWEST_ROWS:
        return None
    others = np.delete(np.arange(sample.n), rows)
    if not all(np.ptp(column[others]) for column in sample.columns.values):
        return None
    cleaned = sample.take(others)
    return cleaned if len(diagonal_ladder(cleaned).counts) > 1 else None


def _serial_of(sample: RankedSample, notes: Notes) -> tuple[Serial, bool]:
    """How to allow for dependence between rows, and whether there is some that goes without allowance."""
    if sample.columns.record is None:
        if is_clustered := clusters_in_row_order(sample):
            notes.warn(
                f"{CLUSTERING}, so the intervals may be far too narrow; give times, such as table.index or range(n), "
                "or on the command line --date-column or --series",
                SerialWarning,
            )
        return Serial(), is_clustered
    for name, ranks in zip(sample.names, sample.ranks, strict=True):
        if drifts(ranks):
            notes.warn(_DRIFT.format(name), SerialWarning)
    return Serial.of(sample), False


def _remark(steps: Steps, check: CountCheck, notes: Notes) -> None:
    ladder = steps.ladder
    deepest = int(ladder.ranks[:, -1].max())
    if deepest >= _TIES_WORTH_A_NOTE:
        notes.append(f"ties hide the order of the top {deepest:,} rows, so anything rarer than that is extrapolated")
    if ladder.counts[0] < _FEWEST_JOINT_ROWS or len(ladder.counts) < _FEWEST_RUNGS:
        notes.warn(
            f"the fit has only {ladder.counts[0]:,} joint rows, at {len(ladder.counts)} depths, so it rests mostly on "
            "the prior; more rows, or less rounding, would help",
            FitWarning,
        )
    elif (clusters := ladder.counts[0] / np.max(steps.inflation)) < _FEWEST_JOINT_ROWS:
        notes.warn(
            f"the series is short against its memory: its {ladder.counts[0]:,} joint rows count as about "
            f"{clusters:.0f}, so the fit rests mostly on the prior; a longer record would help",
            SerialWarning,
        )
    if not check.agrees:
        notes.warn(
            f"{check._finding()}: no smooth curve fits them all, so the fit leans on the deepest and its intervals may "
            "not hold; look at the plot for outliers, a mix of regimes, or rows that depend on each other",
            FitWarning,
        )


def fit_joint_tail(
    sample: RankedSample, robust: bool = ROBUST.default, inflation: float | None = None, quiet: bool = False
) -> JointTail:
    """An `inflation` of the counts' variance stands in for the one that the sample's times would give."""
    notes = sample.new_notes(quiet)
    serial, is_clustered = _serial_of(sample, notes) if inflation is None else (Serial(constant=inflation), False)
    fitted = _fitted(sample, serial)
    verdict = verdict_of(fitted.posterior)
    outliers = None
    gross = gross_rows(sample, fitted.tail_inflation)
    if (cleaned := _without(sample, gross)) is not None:
        resistant = _fitted(cleaned, serial)
        outliers = GrossOutliers._compare(sample, gross, fitted.posterior, resistant.posterior)
        outliers._tell(notes, robust)
        if robust:
            fitted = resistant
            verdict = outliers.robust_verdict
        elif outliers.robust_verdict != verdict:
            verdict = "undecided"  # the rows are errors or the very signal, and the data cannot say which
    check = check_counts(fitted.posterior)
    _remark(fitted.posterior.steps, check, notes)
    return JointTail(
        eta=fitted.posterior.eta,
        verdict=verdict,
        persistence=fitted.posterior.persistence,
        check=check,
        outliers=outliers,
        columns=sample.names,
        tail=sample.tail,
        robust=robust,
        n=fitted.sample.n,
        dropped=sample.columns.dropped,
        years=None if sample.columns.record is None else sample.columns.record.years,
        inflation=fitted.tail_inflation,
        notes=tuple(notes),
        _remarks=notes.remarks,
        _is_clustered=is_clustered,
        _fitted=fitted,
        _whole=sample,
        _refit=partial(fit_joint_tail, robust=robust),
    )


def quiet_joint_tail(sample: RankedSample) -> JointTail | None:
    """To show beside another estimate. None where ties leave nothing to fit."""
    try:
        return fit_joint_tail(sample.detached(), quiet=True)
    except InputError:
        return None
