"""One column's regression on its covariates, after Eastoe and Tawn (2009).

The first stage fits a location and a spread to all rows. Each later stage looks only at the rows beyond a threshold of
what is left, and corrects the location, the spread and the power of the tail there.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from tailproof.asymptotics.covariate_settings import CovariateSettings
from tailproof.core.errors import InputError
from tailproof.core.types import Floats
from tailproof.estimators.regression.interactions import Interactions
from tailproof.estimators.regression.penalised import PenalisedFit, Predictor, Regressors
from tailproof.estimators.regression.smoothness import LIKELY
from tailproof.estimators.regression.terms import Design
from tailproof.estimators.regression.ties import imputed
from tailproof.estimators.regression.working_law import WorkingLikelihood, box_cox_residual, inverse_box_cox_residual

Averaging = Callable[[Floats], Floats]  # from a row for each row of a design, to one for each group of them

_VAGUE = 1e3  # the prior deviation of a free intercept
_HELD = 1e-6  # that of one which stays at its start
_LEAST_SPREAD = 2e-5  # of the column's own
_LARGEST = 1e150
_LOG_LIMITS = (np.inf, 50.0, 2.0)  # of a location, a log spread and a log power


def _limited(parameters: Floats) -> Floats:
    """Keep a stage's parameters (first axis) within the range of floats, also far outside the record."""
    return np.array([own.clip(-limit, limit) for own, limit in zip(parameters, _LOG_LIMITS, strict=True)])


@dataclass(frozen=True, eq=False)
class Stage:
    """A rising map from values to residuals, whose parameters are a location, a log spread and a log power.

    A correction keeps the units of its values, and moves each row's location and spread to the `common` ones. Below
    the location it fades out over the length `reach`. The first stage has no reach, and is a straight line.
    """

    fit: PenalisedFit
    knee: float
    reach: float | None = None
    common: tuple[float, float] = (0.0, 1.0)
    mean_errors: Floats | float = 0.0

    @property
    def _offset(self) -> float:
        return float(self.fit.coefficients[3, 0])

    def _rows(self, design: Design) -> Floats:
        """Return the design's rows. A correction rests on too few extremes for its last slope to be carried on."""
        return design.carried if self.reach is None else design.held

    def parameters(self, design: Design) -> Floats:
        """Return the three parameters (first axis) for each row."""
        location, log_spread, log_power = _limited(self.fit.coefficients[:3] @ self._rows(design).T)
        return np.array([location + self._offset * np.exp(log_spread), log_spread, log_power])

    def errors(self, design: Design, averaged: Averaging) -> Floats:
        """Draw the errors of the parameters, by parameter, group of rows and draw. The location's are in spreads.

        What all rows share of them is left out, since the residuals' own law makes up for that.
        """
        of_location, of_spread, of_power = self.fit.errors[:3]
        mean_design = averaged(self._rows(design))
        spread_errors = mean_design @ of_spread
        location_errors = averaged(self._rows(design) / np.exp(self.parameters(design)[1, :, None])) @ of_location
        errors = np.array([location_errors + self._offset * spread_errors, spread_errors, mean_design @ of_power])
        return errors - self.mean_errors

    def _faded(self, values: Floats, source: Floats | float, target: Floats | float) -> Floats:
        """Move `source` to `target`, and values below it by ever less."""
        assert self.reach is not None
        anchor = np.minimum(source, target) - self.reach
        return np.minimum(values, source) + (target - source) * ((values - anchor) / (source - anchor)).clip(0, 1)

    def residuals(self, values: Floats, parameters: Floats) -> Floats:
        location, log_spread, log_power = parameters
        standard = (values - location) / np.exp(log_spread)
        if self.reach is None:
            return standard
        centre, unit = self.common
        excesses = unit * inverse_box_cox_residual(standard, log_power, self.knee)
        return np.minimum(self._faded(values, location, centre) + excesses, _LARGEST)

    def values(self, residuals: Floats, parameters: Floats) -> Floats:
        """Return the inverse of `residuals`."""
        location, log_spread, log_power = parameters
        if self.reach is None:
            return location + np.exp(log_spread) * residuals
        centre, unit = self.common
        excesses = np.exp(log_spread) * box_cox_residual((residuals - centre) / unit, log_power, self.knee)
        return np.minimum(self._faded(residuals, centre, location) + excesses, _LARGEST)


@dataclass(frozen=True, eq=False)
class _Left:
    """What the stages so far have left of a column. A row at or below its floor is censored there."""

    values: Floats
    floors: Floats
    shares: Floats

    @cached_property
    def residuals(self) -> Floats:
        return imputed(self.values, self.values <= self.floors, self.shares)

    def after(self, stage: Stage, parameters: Floats) -> Self:
        floors = stage.residuals(self.floors, parameters)
        return replace(self, values=stage.residuals(self.values, parameters), floors=floors)


def _working_shape(settings: CovariateSettings) -> tuple[Predictor, Predictor]:
    """Return the working law's log heaviness and its skew, which no covariate changes."""
    return Predictor(np.log(settings.usual_heaviness), settings.heaviness_spread), Predictor(0.0, settings.skew_spread)


def _body_stage(left: _Left, name: str, regressors: Regressors) -> Stage:
    """Fit the location and the spread of all rows.

    Where the spread varies much, it may scale the values about another origin than their location, as it does where
    effects multiply. With less variation that offset cannot be told from the location.
    """
    settings = regressors.settings
    likelihood = WorkingLikelihood(left.values, left.floors, 0.5, settings.knee)

    def block_of(predictors: Floats) -> int | None:
        standard = (left.values - predictors[0]) / np.exp(predictors[1])
        return regressors.block_of(imputed(standard, left.values <= left.floors, left.shares))

    def fit_with(offset: Predictor, block_for: Callable[[Floats], int | None], inflation: float) -> PenalisedFit:
        location = Predictor(0.0, _VAGUE, settings.location_size)
        log_spread = Predictor(0.0, _VAGUE, settings.spread_size)
        predictors = (location, log_spread, Predictor(0.0, _HELD), offset, *_working_shape(settings))
        return regressors.fit(likelihood, predictors, regressors.prior(settings.body_inclusion), block_for, inflation)

    fit = fit_with(Predictor(0.0, _HELD), block_of, 1.0)
    if np.std(regressors.design.carried @ fit.coefficients[1]) > settings.offset_spread:
        scaled = fit_with(Predictor(0.0, settings.offset_size), lambda fitted: fit.block, fit.inflation)
        fit = scaled if scaled.has_converged else fit
    if np.median(regressors.design.carried @ fit.coefficients[1]) < np.log(_LEAST_SPREAD):
        raise InputError(f"the covariates determine {name} exactly, so no tail is left; remove those made from it")
    return Stage(fit, settings.knee)


def _correction(left: _Left, share: float, earlier: PenalisedFit, regressors: Regressors) -> Stage:
    """Fit the location, the spread and the power of this top share of what is left."""
    settings = regressors.settings
    lower, threshold, higher = np.quantile(left.residuals, 1 - share * np.array([2, 1, 1 / np.e]))
    unit = higher - threshold
    predictors = (
        Predictor(threshold, _VAGUE * unit, settings.correction_size * unit),
        Predictor(np.log(unit), _VAGUE, settings.correction_size),
        Predictor(0.0, _HELD, settings.power_size),
        Predictor(0.0, _HELD),
        *_working_shape(settings),
    )
    likelihood = WorkingLikelihood(left.values, np.maximum(left.floors, threshold), share, settings.knee)
    prior = regressors.prior(settings.tail_inclusion, earlier.relevance)
    fit = regressors.fit(likelihood, predictors, prior, lambda fitted: earlier.block, earlier.inflation)
    common = float(fit.coefficients[0, 0]), float(np.exp(fit.coefficients[1, 0]))
    return Stage(fit, settings.knee, 2 * (threshold - lower), common)


@dataclass(frozen=True, eq=False)
class Regression:
    """A rising map between a column's values and its `residuals`, which have one law under all conditions.

    Parameters come by stage and kind along two first axes. The stages work on values less `centre`, over `unit`.
    """

    stages: tuple[Stage, ...]
    centre: float
    unit: float
    residuals: Floats
    interactions: Interactions

    @classmethod
    def of(cls, column: Floats, name: str, floor: float, shares: Floats, regressors: Regressors) -> Self:
        """Fit a column whose chosen tail is at the top. `shares` part the rows that are censored at the floor."""
        seen = column[column > floor]
        centre = float(np.median(seen))
        unit = float(np.median(np.abs(seen[seen != centre] - centre)))
        scaled = (column - centre) / unit
        left = _Left(scaled, np.full(len(column), max((floor - centre) / unit, -_LARGEST)), shares)
        stage = _body_stage(left, name, regressors)
        additive = left.after(stage, stage.parameters(regressors.design)).residuals
        interactions = Interactions.found(
            regressors.terms, regressors.design, additive, stage.fit.inflation, regressors.settings
        )
        if interactions.chosen:
            regressors = regressors.with_interactions(interactions)
            stage = _body_stage(left, name, regressors)
        of_seen = (column > floor)[None] / len(seen)  # censored rows hardly shape the residuals' law
        stages = []
        wanted = [
            share
            for share in regressors.settings.tail_shares
            if share * len(column) >= regressors.settings.fewest_tail_rows
        ]
        while True:
            stages.append(replace(stage, mean_errors=stage.errors(regressors.design, partial(np.matmul, of_seen))))
            left = left.after(stage, stage.parameters(regressors.design))
            if not wanted:
                return cls(tuple(stages), centre, unit, left.residuals, interactions)
            stage = _correction(left, wanted.pop(0), stage.fit, regressors)

    @property
    def relevance(self) -> Floats:
        """Each covariate's chance of some effect, alone or with another."""
        chances = self.stages[-1].fit.relevance.copy()
        count = len(chances) - len(self.interactions.chosen)
        for each, chance in zip(self.interactions.chosen, chances[count:], strict=True):
            np.maximum.at(chances, list(each.covariates), chance)
        return chances[:count]

    @property
    def interacting(self) -> list[tuple[int, int]]:
        """The places of the pairs of covariates that likely interact."""
        pairs = zip(self.interactions.chosen[::-1], self.stages[-1].fit.relevance[::-1], strict=False)
        return sorted(each.covariates for each, chance in pairs if chance > LIKELY)

    @property
    def has_converged(self) -> bool:
        return all(stage.fit.has_converged for stage in self.stages)

    def parameters(self, design: Design) -> Floats:
        design = self.interactions.widened(design)
        return np.array([stage.parameters(design) for stage in self.stages])

    def drawn_parameters(self, parameters: Floats, design: Design, averaged: Averaging) -> Floats:
        """Add a last axis to the parameters of some groups of rows: the estimate, and then draws around it."""
        design = self.interactions.widened(design)
        errors = np.array([stage.errors(design, averaged) for stage in self.stages])
        errors[:, 0] *= np.exp(parameters[:, 1, :, None])
        drawn = parameters[..., None] + np.concatenate([np.zeros_like(errors[..., :1]), errors], axis=-1)
        return np.array(list(map(_limited, drawn)))

    def residuals_of(self, values: Floats, parameters: Floats) -> Floats:
        left = (values - self.centre) / self.unit
        with np.errstate(over="ignore"):
            for stage, own in zip(self.stages, parameters, strict=True):
                left = stage.residuals(left, own)
        return left

    def values_of(self, residuals: Floats, parameters: Floats) -> Floats:
        with np.errstate(over="ignore"):
            for stage, own in zip(self.stages[::-1], parameters[::-1], strict=True):
                residuals = stage.values(residuals, own)
        return self.centre + self.unit * residuals
