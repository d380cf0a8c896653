"""One column's tail averaged over conditions: the residuals' law, taken through the regression for each of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from tailproof.asymptotics.elementary import box_cox
from tailproof.core.types import Flags, Floats
from tailproof.estimators.inference.curves import values_at, where_falling
from tailproof.estimators.margins.interface import Estimate
from tailproof.estimators.margins.margin import Margin
from tailproof.estimators.margins.rounding import Rounded
from tailproof.estimators.regression.cells import ConditionCells
from tailproof.estimators.regression.stages import Regression
from tailproof.estimators.regression.terms import Design

# Minus the log chances at which a law is tabulated. The last is rarer than any chance that can be asked for.
DEPTHS: Floats = np.r_[0, 0.003, 0.01, 0.03, 0.1, np.arange(0.2, 12, 0.2), np.geomspace(12, 80, 24)]
_DRAWN = np.union1d(np.arange(0, len(DEPTHS), 3), [len(DEPTHS) - 1])  # the places among them at which draws are mixed
FEWEST_DISTINCT = 5  # values that a record under stated conditions must have
_TELLING_DEPTHS = np.array([1.5, 4.0, 8.0])  # by whose levels rows are gathered into cells
_FINE_HALVINGS = 11
_COARSE_HALVINGS = 5
_LARGEST = 1e150
_EXTREME_SHAPE = 5.0  # which a draw has if it has reached its upper end
_MEAN_STEP = 0.05  # in depth


@dataclass(frozen=True, eq=False)
class ResidualLaw:
    """The residual at each of `DEPTHS` (rows): the estimate, and then draws."""

    residuals: Floats

    @classmethod
    def of(cls, margin: Margin) -> Self:
        quantiles = margin.quantiles(np.exp(-DEPTHS)[:, None])
        return cls(np.maximum.accumulate(np.minimum(quantiles, _LARGEST)))

    def at(self, depths: Floats) -> Floats:
        return np.interp(depths, DEPTHS, self.residuals[:, 0])

    def depths(self, residuals: Floats) -> Floats:
        return np.interp(residuals, self.residuals[:, 0], DEPTHS)

    def drawn_depths(self, residuals: Floats) -> Floats:
        """Return the depths of residuals whose last axis runs over the estimate and the draws."""
        found = [np.interp(own, law, DEPTHS) for own, law in zip(residuals.T, self.residuals.T, strict=True)]
        return np.transpose(found)


def _mean_depth(depths: Floats, weights: Floats) -> Floats:
    """Return the depth of the mean chance, over the conditions along the second axis."""
    return -np.log(np.moveaxis(np.exp(-depths), 1, -1) @ (weights / weights.sum()))


@dataclass(frozen=True, eq=False)
class Mixture:
    """A column's regression under each of some conditions: the rows of `design`, which are equally likely.

    `law` is that of the residuals. Only its estimate is used here.
    """

    regression: Regression
    law: ResidualLaw
    design: Design

    @property
    def weights(self) -> Floats:
        return np.ones(len(self.design))

    @cached_property
    def parameters(self) -> Floats:
        return self.regression.parameters(self.design)

    def depths_of(self, values: Floats, parameters: Floats) -> Floats:
        """Return the depth of each value (rows) under each of these parameters."""
        return self.law.depths(self.regression.residuals_of(values[:, None], parameters))

    def _spanning(self, residuals: Floats, depths: Floats, parameters: Floats, weights: Floats) -> Floats:
        """Return rising values that span the mixture: each residual's, under conditions that are as rare as it is."""
        estimates = parameters[..., 0] if parameters.ndim > self.parameters.ndim else parameters
        risks = self.regression.values_of(self.law.at(_TELLING_DEPTHS[-1:]), estimates)
        order = np.argsort(-risks)
        places = weights[order].cumsum()[:-1].searchsorted(np.exp(-depths) * weights.sum())
        return np.maximum.accumulate(self.regression.values_of(residuals, parameters[:, :, order[places]]))

    @cached_property
    def telling_depths(self) -> Floats:
        """The depths of a few values (rows) under each of the conditions, which tell those apart.

        Conditions that lie many spreads apart pass a value always or never. So the last row is the log of their rank.
        """
        nearer, further = self.regression.values_of(self.law.at(_TELLING_DEPTHS[[0, -1], None]), self.parameters)
        ranks = 1 + np.searchsorted(np.sort(-further), -further)
        apart = min(np.std(nearer) / np.mean(further - nearer), 1.0)
        values = self._spanning(self.law.at(_TELLING_DEPTHS), _TELLING_DEPTHS / 3, self.parameters, self.weights)
        return np.vstack([self.depths_of(values, self.parameters), apart * np.log(ranks)])

    @cached_property
    def levels(self) -> Floats:
        """The estimated value at each of `DEPTHS`."""
        cells = ConditionCells.of(self.telling_depths, self.weights, _FINE_HALVINGS)
        parameters = self.parameters[..., cells.typical]
        values = self._spanning(self.law.residuals[:, 0], DEPTHS, parameters, cells.weights)
        return np.asarray(np.interp(DEPTHS, _mean_depth(self.depths_of(values, parameters), cells.weights), values))

    def levels_at(self, depths: Floats) -> Floats:
        return np.interp(depths, DEPTHS, self.levels)

    def drawn_parameters(self, cells: ConditionCells) -> Floats:
        return self.regression.drawn_parameters(self.parameters[..., cells.typical], self.design, cells.averaged)

    @cached_property
    def _coarse(self) -> tuple[Floats, Floats]:
        """The parameters of a few cells with their draws, from the least risky draw on, and the cells' weights."""
        cells = ConditionCells.of(self.telling_depths, self.weights, _COARSE_HALVINGS)
        parameters = self.drawn_parameters(cells)
        far = self.levels_at(_TELLING_DEPTHS[-1:])
        risks = cells.weights @ np.exp(-self.law.depths(self.regression.residuals_of(far, parameters[..., 1:])))
        return parameters[..., np.append(0, 1 + np.argsort(risks))], cells.weights

    def drawn_levels(self, law: ResidualLaw, normals: Floats) -> Floats:
        """Return the value at each of `DEPTHS`: the estimate, and then draws. A greater normal takes riskier effects.

        The draws are mixed over few cells and depths, and only say how far each lies from the estimate.
        """
        parameters, weights = self._coarse
        parameters = parameters[..., np.append(0, 1 + np.argsort(np.argsort(normals)))]
        values = self._spanning(law.residuals[_DRAWN], DEPTHS[_DRAWN], parameters, weights)
        depths = _mean_depth(law.drawn_depths(self.regression.residuals_of(values[:, None], parameters)), weights)
        # On this scale a heavy tail is nearly straight in the depth.
        centre, further = self.levels_at(_TELLING_DEPTHS[[0, -1]])
        heights = np.arcsinh((values - centre) / (further - centre))
        heights = np.transpose([np.interp(DEPTHS, *pair) for pair in zip(depths.T, heights.T, strict=True)])
        heights += np.arcsinh((self.levels[:, None] - centre) / (further - centre)) - heights[:, :1]
        return np.maximum.accumulate(centre + (further - centre) * np.sinh(heights.clip(max=np.log(_LARGEST))))


@dataclass(frozen=True, eq=False, kw_only=True)
class MixedMargin(Margin):
    """A margin whose chances come from a mixture. `column` is the record under its conditions, which only checks it.

    `residual` is the residuals' own margin. `recorded` is that of the values as they were, which piled up at `floor`.
    """

    mixture: Mixture
    residual: Margin
    recorded: Margin
    floor: float

    @cached_property
    def _levels(self) -> Floats:
        return self.mixture.drawn_levels(ResidualLaw.of(self.residual), self.normals[3])

    @property
    def lattice(self) -> Rounded:
        return self.recorded.rounded

    def _piled(self, values: Floats) -> Floats:
        is_piled = values <= self.floor + self.recorded.rounded.step / 2
        return np.where(is_piled, self.floor, np.minimum(values, self.recorded.ceiling))

    def _chances(self, value: float, levels: Floats) -> Floats:
        if value < self.floor:
            return np.maximum(self._chances(self.floor, levels), np.mean(self.recorded.column > value))
        return np.exp(-where_falling(DEPTHS, -levels, -self.recorded.rounded.unrounded_threshold(value)))

    def chance(self, value: float) -> float:
        return float(self._chances(value, self.mixture.levels[:, None])[0])

    def chance_draws(self, value: float) -> Floats:
        return self._chances(value, self._levels[:, 1:])

    def quantile(self, tails: Floats) -> Floats:
        return self._piled(self.mixture.levels_at(-np.log(tails)))

    def quantile_draws(self, tails: Floats) -> Floats:
        return self._piled(values_at(DEPTHS, self._levels[:, 1:], -np.log(tails)))

    def _are_counted(self, tails: Floats) -> Flags:
        return np.zeros(tails.shape, bool)

    def means_beyond(self, tail: float) -> Floats:
        onwards = np.arange(_MEAN_STEP / 2, DEPTHS[-1] + np.log(tail), _MEAN_STEP)
        weights = np.exp(-onwards)
        means = weights / weights.sum() @ self.quantiles(tail * weights[:, None])
        return np.where(np.isinf(self.residual.means_beyond(tail)), np.inf, means)

    @property
    def fitted_rows(self) -> int:
        return self.residual.fitted_rows

    @property
    def separate_extremes(self) -> float:
        return self.residual.separate_extremes

    @property
    def threshold(self) -> float:
        """The level that the fitted rows pass, or a lower one if the record hardly reaches it."""
        level = self.quantile(np.array([self.fitted_rows / self.residual.n]))[0]
        return float(min(level, np.unique(self.column)[-FEWEST_DISTINCT]))

    @cached_property
    def _pickands(self) -> tuple[Floats, Floats]:
        """The shapes and scales of the generalised Pareto laws through three levels, as Pickands (1975) finds them."""
        step = np.log(self.fitted_rows) / 2
        depths = np.log(self.residual.n / self.fitted_rows) + step * np.arange(3)[:, None]
        nearer, further = np.maximum(np.diff(values_at(DEPTHS, self._levels, depths), axis=0), np.finfo(float).tiny)
        shapes = ((np.log(further) - np.log(nearer)) / step).clip(-_EXTREME_SHAPE, _EXTREME_SHAPE)
        return shapes, nearer / box_cox(step, shapes)

    @property
    def shape(self) -> Estimate:
        shapes = self._pickands[0]
        return Estimate.drawn(shapes[0], shapes[1:])

    @property
    def scale(self) -> float:
        return float(self._pickands[1][0])
