"""Fitting the joint tail of a ranked sample, with the checks that go with it."""

from functools import partial

import numpy as np

from tailproof.core.errors import FitWarning, InputError, SerialWarning
from tailproof.core.options import ROBUST
from tailproof.estimators.answers.counts import CountCheck, check_counts
from tailproof.estimators.answers.joint_tail import JointTail
from tailproof.estimators.answers.robustness import GrossOutliers, without_rows
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.memory import CLUSTERING, clusters_in_row_order, drifts
from tailproof.estimators.joint.fitted import Fitted
from tailproof.estimators.joint.gross import gross_rows
from tailproof.estimators.joint.ladder import Ladder
from tailproof.estimators.joint.posterior import Steps
from tailproof.estimators.joint.serial import Serial
from tailproof.estimators.joint.verdict import agreed_verdict, verdict_of

_FEWEST_JOINT_ROWS = 15
_FEWEST_RUNGS = 3
_TIES_WORTH_A_NOTE = 10  # rows
_DRIFT = "{} drifts, so that its past says little about its tail; for prices use log returns, and take out a trend"
_SHARED_VOLATILITY = (
    "the columns share their calm and wild spells, and most records lack the wildest, so estimates of rare "
    "joint events tend to be too low: lean on the upper end of an interval. The GARCH filter takes the spells out"
)
GIVE_TIMES = (
    f"{CLUSTERING}, so the intervals may be far too narrow; give times, such as table.index or range(n), "
    "or on the command line --date-column or --series"
)


def require_trend(sample: RankedSample, ladder: Ladder) -> None:
    if len(ladder.counts) < 2:
        name = sample.names[int(np.argmax([column.groups.size.sum() for column in sample.ranked]))]
        raise InputError(f"{name} has too few distinct values in this tail to show a trend; give unrounded values")


def is_sparse(ladder: Ladder) -> bool:
    return bool(ladder.counts[0] < _FEWEST_JOINT_ROWS or len(ladder.counts) < _FEWEST_RUNGS)


def _serial_of(sample: RankedSample, notes: Notes) -> Serial:
    if sample.columns.record is None:
        if clusters_in_row_order(sample):
            notes.warn(GIVE_TIMES, SerialWarning)
        return Serial()
    for name, ranks in zip(sample.names, sample.ranks, strict=True):
        if drifts(ranks):
            notes.warn(_DRIFT.format(name), SerialWarning)
    return Serial.of(sample)


def _remark(steps: Steps, check: CountCheck, notes: Notes) -> None:
    ladder = steps.ladder
    deepest = int(ladder.ranks[:, -1].max())
    if deepest >= _TIES_WORTH_A_NOTE:
        notes.append(f"ties hide the order of the top {deepest:,} rows, so anything rarer than that is extrapolated")
    if steps.shares_volatility:
        notes.append(_SHARED_VOLATILITY)
    if is_sparse(ladder):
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
    sample: RankedSample, robust: bool = ROBUST.default, serial: Serial | None = None, quiet: bool = False
) -> JointTail:
    """`serial` stands in for the allowance that the sample's own times would give."""
    notes = sample.new_notes(quiet)
    refit = partial(fit_joint_tail, robust=robust, serial=serial)
    serial = serial or _serial_of(sample, notes)
    fitted = Fitted.of(sample, serial)
    require_trend(sample, fitted.ladder)
    verdict = verdict_of(fitted.posterior)
    outliers = None
    gross = gross_rows(sample, fitted.tail_inflation)
    if (cleaned := without_rows(sample, gross)) is not None:
        resistant = Fitted.of(cleaned, serial)
        outliers = GrossOutliers._compare(sample, gross, fitted.posterior, resistant.posterior)
        outliers._tell(notes, robust)
        if robust:
            fitted = resistant
            verdict = outliers.robust_verdict
        else:
            verdict = agreed_verdict(verdict, outliers.robust_verdict)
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
        _fitted=fitted,
        _whole=sample,
        _refit=refit,
    )


def quiet_joint_tail(sample: RankedSample) -> JointTail | None:
    """To show beside another estimate. None where ties leave nothing to fit."""
    try:
        return fit_joint_tail(sample.detached(), quiet=True)
    except InputError:
        return None
