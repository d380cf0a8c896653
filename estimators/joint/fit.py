"""Fitting the joint tail of a ranked pair, with the checks that go with it."""

from dataclasses import replace

import numpy as np

from tailproof.core.errors import FitWarning, InputError
from tailproof.core.options import ROBUST
from tailproof.core.types import Integers
from tailproof.estimators.diagnostics.counts import CountCheck, check_counts
from tailproof.estimators.diagnostics.gross import gross_rows
from tailproof.estimators.inputs import FEWEST_ROWS
from tailproof.estimators.joint.ladder import Ladder, diagonal_ladder
from tailproof.estimators.joint.posterior import Posterior, Steps
from tailproof.estimators.joint.result import JointTail
from tailproof.estimators.joint.robustness import GrossOutliers
from tailproof.estimators.joint.verdict import verdict_of
from tailproof.estimators.notes import Notes
from tailproof.estimators.sample import RankedSample

_FEWEST_JOINT_ROWS = 15
_FEWEST_RUNGS = 3
_TIES_WORTH_A_NOTE = 10  # rows


def _posterior(sample: RankedSample, inflation: float) -> Posterior:
    ladder = diagonal_ladder(sample)
    if len(ladder.counts) < 2:
        name = sample.names[int(np.argmax([column.groups.size.sum() for column in sample.ranked]))]
        raise InputError(f"{name} has too few distinct values in this tail to show a trend; give unrounded values")
    return Posterior.tolerant(Steps(ladder, inflation))


def _without(sample: RankedSample, rows: Integers) -> RankedSample | None:
    """None if there are no such rows, or no tail is left without them."""
    if not len(rows) or sample.n - len(rows) < FEWEST_ROWS:
        return None
    values = tuple(np.delete(column, rows) for column in sample.columns.values)
    if not all(map(np.ptp, values)):
        return None
    cleaned = RankedSample.of(replace(sample.columns, values=values, kept=None, index=None), sample.tail)
    return cleaned if len(diagonal_ladder(cleaned).counts) > 1 else None


def _remark(ladder: Ladder, check: CountCheck, notes: Notes) -> None:
    deepest = int(ladder.ranks[:, -1].max())
    if deepest >= _TIES_WORTH_A_NOTE:
        notes.append(f"ties hide the order of the top {deepest:,} rows, so anything rarer than that is extrapolated")
    if ladder.counts[0] < _FEWEST_JOINT_ROWS or len(ladder.counts) < _FEWEST_RUNGS:
        notes.warn(
            f"the fit has only {ladder.counts[0]:,} joint rows, at {len(ladder.counts)} depths, so it rests mostly on "
            "the prior; more rows, or less rounding, would help",
            FitWarning,
        )
    if not check.agrees:
        notes.warn(
            f"{check._finding()}: no smooth curve fits them all, so the fit leans on the deepest and its intervals may "
            "not hold; look at the plot for outliers, a mix of regimes, or rows that depend on each other",
            FitWarning,
        )


def fit_joint_tail(
    sample: RankedSample, robust: bool = ROBUST.default, inflation: float = 1.0, quiet: bool = False
) -> JointTail:
    notes = sample.new_notes(quiet)
    posterior = _posterior(sample, inflation)
    verdict = verdict_of(posterior)
    outliers = None
    gross = gross_rows(sample)
    if (cleaned := _without(sample, gross)) is not None:
        resistant = _posterior(cleaned, inflation)
        outliers = GrossOutliers._compare(sample, gross, posterior, resistant)
        outliers._tell(notes, robust)
        if robust:
            sample = cleaned
            posterior = resistant
            verdict = outliers.robust_verdict
        elif outliers.robust_verdict != verdict:
            verdict = "undecided"  # the rows are errors or the very signal, and the data cannot say which
    check = check_counts(posterior)
    _remark(posterior.steps.ladder, check, notes)
    return JointTail(
        eta=posterior.eta,
        verdict=verdict,
        persistence=posterior.persistence,
        check=check,
        outliers=outliers,
        columns=sample.names,
        tail=sample.tail,
        robust=robust,
        n=sample.n,
        dropped=sample.columns.dropped,
        notes=tuple(notes),
        _remarks=notes.remarks,
        _sample=sample,
        _posterior=posterior,
    )


def quiet_joint_tail(sample: RankedSample) -> JointTail | None:
    """To show beside another estimate. None where ties leave nothing to fit."""
    try:
        return fit_joint_tail(sample.detached(), quiet=True)
    except InputError:
        return None
