"""A joint tail that follows covariates: averaged over the record's conditions, or under stated ones."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from tailproof.asymptotics.covariate_settings import SETTINGS, CovariateSettings
from tailproof.core.errors import FitWarning, InputError
from tailproof.core.text import listing
from tailproof.core.types import Floats
from tailproof.estimators.answers.adjustment import Adjustment, MixedColumn
from tailproof.estimators.answers.column import OneColumn
from tailproof.estimators.answers.conditioned_column import ConditionedColumn, stated_conditions, warn_of_residual_order
from tailproof.estimators.answers.counts import CountCheck, check_counts
from tailproof.estimators.answers.effect_tracing import column_effects, dependence_effects, warn_of_misfits
from tailproof.estimators.answers.effects import Effect
from tailproof.estimators.answers.fit import checked_counts, fit_joint_tail
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.joint_tail import JointTail
from tailproof.estimators.answers.marginal import MarginalTail
from tailproof.estimators.answers.record_check import poisson_tail
from tailproof.estimators.answers.robustness import without_rows
from tailproof.estimators.answers.shared import SharedDependence, shared_dependence_of
from tailproof.estimators.data.conditions import NO_CONDITIONS, Conditions, Stated, merged
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.joint.many.model import model_of
from tailproof.estimators.joint.mixed import CellMargins, MixedDependence
from tailproof.estimators.joint.serial import Serial
from tailproof.estimators.regression.dependence import DependenceIndex

_PRESENT = 0.5  # of its share of the record, from which a group sets eta under some conditions


@dataclass(frozen=True, eq=False)
class MixedFitted(Fitted):
    """A fit whose columns are under some conditions."""

    mixed_columns: list[MixedColumn]

    @property
    def has_clusters(self) -> bool:
        """Whether extremes cluster beyond what the seasons and the trend explain."""
        return bool(self.sample.columns.usual_gap)

    @cached_property
    def columns(self) -> list[OneColumn]:
        return list(self.mixed_columns)


def _fitted(
    sample: RankedSample, columns: list[MixedColumn], cells: CellMargins, groups: list[Fitted], serial: Serial | None
) -> MixedFitted:
    """Put the groups' models behind one interface. `serial` stands in for the allowance that the times would give."""
    own = serial or replace(Serial.of(sample), shares_volatility=any(each.serial.shares_volatility for each in groups))
    of_groups = [(each.with_serial(serial) if serial else each).dependence for each in groups]
    of_record = model_of(sample, checked_counts(sample, own), own)
    refit = partial(_fitted, sample, columns, cells, groups)
    return MixedFitted(sample, own, of_record.counts, MixedDependence(cells, of_groups, of_record), refit, columns)


def _count_check(fitted: Fitted, residual_p_value: float) -> CountCheck:
    """Hold the record against the mixture. It fits no better than the residuals' copulas do."""
    check = check_counts(fitted, residual_p_value)
    observed, expected = np.array([check.observed, check.fitted]) / fitted.counts.inflation
    errors = fitted.settings.check_error * expected
    tails = poisson_tail(observed - errors, observed + errors, expected)
    return check._with_p_value(min(residual_p_value, 2 * len(tails) * float(tails.min())))


@dataclass(frozen=True, eq=False)
class ConditionedJoint:
    """What the joint tails under all conditions share.

    `pooled` is the fit of all residuals, and `groups` has one for each group of conditions with its own dependence.
    """

    whole: RankedSample
    alone: list[ConditionedColumn]
    adjustment: Adjustment
    index: DependenceIndex
    pooled: JointTail
    groups: list[JointTail]
    effects: tuple[Effect, ...]
    notes: tuple[str, ...]
    remarks: tuple[str, ...]

    @classmethod
    def of(cls, sample: RankedSample, robust: bool, quiet: bool, settings: CovariateSettings = SETTINGS) -> Self:
        notes = sample.new_notes(quiet)
        adjustment = Adjustment.of(sample, notes, settings)
        warn_of_residual_order(adjustment, notes)
        serial = Serial.of(adjustment.residuals)
        pooled = fit_joint_tail(adjustment.residuals, robust, serial, quiet)
        notes.adopt(pooled.notes, pooled._remarks)
        if robust and pooled.outliers and (cleaned := without_rows(sample, pooled.outliers._positions)):
            adjustment = Adjustment.of(cleaned, notes, settings)
        residuals = adjustment.residuals
        inflation = float(pooled._fitted.counts.inflation_at(settings.dependence_share * sample.n / 4))
        index = DependenceIndex.of(residuals.ranks, adjustment.regressors, serial.block_length, inflation)
        groups = [pooled]
        if len(index.centres) > 1:
            members = (np.flatnonzero(index.groups == group) for group in range(len(index.centres)))
            groups = [fit_joint_tail(residuals.take(rows), quiet=True) for rows in members]
        columns = [adjustment.select(column) for column in range(len(sample.names))]
        of_columns = list(map(column_effects, columns))
        effects = (*(each for own in of_columns for each in own), *dependence_effects(adjustment, index, inflation))
        warn_of_misfits(effects, notes)
        _note_dependence([sample.columns.covariates[place].name for place in index.changes], groups, notes)
        alone = [ConditionedColumn(*pair, None, None, tuple(notes)) for pair in zip(columns, of_columns, strict=True)]
        return cls(sample, alone, adjustment, index, pooled, groups, effects, tuple(notes), notes.remarks)

    def _leading(self, shares: Floats) -> JointTail:
        """Return the most dependent group among these conditions, which makes their rarest joint extremes."""
        of_record = np.bincount(self.index.groups) / len(self.index.groups)
        return self.groups[np.flatnonzero(shares.mean(axis=1) >= _PRESENT * of_record)[-1]]

    def _fitted_under(self, conditions: Conditions) -> tuple[MixedFitted, JointTail]:
        sample, design = self.adjustment.under(conditions)
        columns = [each.adjustment.column_under(conditions) for each in self.alone]
        shares = self.index.group_shares(design)
        cells = CellMargins.of([column.mixture() for column in columns], shares, self.index.group_weights(design))
        return _fitted(sample, columns, cells, [each._fitted for each in self.groups], None), self._leading(shares)

    def at(self, stated: Stated, quiet: bool = False) -> JointTail:
        notes = Notes(quiet, self.notes)
        conditions = stated_conditions(stated, self.adjustment.sample, notes)
        fitted, leading = self._fitted_under(conditions)
        check = _count_check(fitted, self.pooled.check.p_value)
        if self.pooled.check.agrees and not check.agrees:
            notes.warn(
                f"{check._finding()}: the effects do not explain the joint extremes under these conditions; look at "
                "the plot, and trust the counts where there are many",
                FitWarning,
            )
        record = fitted.sample.columns.record
        return replace(
            leading,
            check=check,
            outliers=self.pooled.outliers,
            robust=self.pooled.robust,
            n=fitted.sample.n,
            years=record.years if record else None,
            inflation=self.pooled.inflation,
            notes=tuple(notes),
            conditions=conditions.texts,
            effects=self.effects,
            dependence_changes_with=tuple(self.whole.columns.covariates[place].name for place in self.index.changes),
            _remarks=(*self.remarks, *notes.remarks),
            _fitted=fitted,
            _whole=self.whole,
            _refit=partial(fit_any_joint_tail, robust=self.pooled.robust, stated=stated),
            _stated=stated,
            _conditioned=self,
        )

    def margin(self, fit: JointTail, column: int, m: int | None) -> MarginalTail:
        return replace(self.alone[column], m=m, notes=fit.notes).at(fit._stated)

    def shared_dependence(self, fit: JointTail) -> SharedDependence:
        dependence = fit._fitted.dependence
        assert isinstance(dependence, MixedDependence)
        return shared_dependence_of(fit, dependence)


def _note_dependence(names: list[str], groups: list[JointTail], notes: Notes) -> None:
    if len(groups) > 1:
        notes.append(
            f"the dependence changes with {listing(names)}, and is fitted in {len(groups)} groups of conditions; eta "
            "is that of the most dependent group among those asked about"
        )
    elif names:
        notes.warn(
            f"the dependence changes with {listing(names)}, but there are too few rows to fit it apart, so it is too "
            "weak for some conditions; give more rows",
            FitWarning,
        )


def fit_any_joint_tail(
    sample: RankedSample, robust: bool, quiet: bool = False, stated: Stated | None = None
) -> JointTail:
    """Fit the joint tail, and let it follow the sample's covariates if it has any."""
    if not sample.columns.covariates:
        if stated:
            raise InputError(NO_CONDITIONS)
        return fit_joint_tail(sample, robust, quiet=quiet)
    return ConditionedJoint.of(sample, robust, quiet).at(merged({}, stated, {}), quiet)
