"""The default law of one column, behind the interface that the classical ones have too."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailproof.core.errors import InputError
from tailproof.core.options import LEVEL
from tailproof.core.types import Floats
from tailproof.estimators.answers.column import OneColumn
from tailproof.estimators.data.record import Span
from tailproof.estimators.joint.starts import StartChances
from tailproof.estimators.margins.interface import Estimate, Exceedances
from tailproof.estimators.margins.margin import Margin

SLICE_DEPTH = 0.05  # of the slices over which a mean is summed


def require_finite_mean(shape: Estimate, name: str, side: str, remedy: str) -> None:
    """Refuse a mean unless the shape's usual interval lies below 1."""
    low, high = shape.interval(LEVEL.default)
    if high >= 1:
        raise InputError(
            f"the mean of {name} {'is' if low >= 1 else 'may be'} infinite: its {side} has the shape "
            f"{shape.value:.2f} ({low:.2f} to {high:.2f}), and a mean needs less than 1; {remedy}"
        )


def _estimate(values: Floats) -> Estimate:
    return Estimate.drawn(values[0], values[1:])


@dataclass(frozen=True, eq=False)
class _EventStarts:
    """The chance that a row starts an event in which a column passes each value."""

    margin: Margin
    starts: StartChances

    def chance(self, value: float) -> Estimate:
        estimate = self.starts.estimate(np.array(self.margin.chance(value)))
        return Estimate.drawn(float(estimate), self.starts.draws(self.margin.chance_draws(value)))

    def level(self, chance: float) -> Estimate:
        return _estimate(self.margin.quantiles(self.starts.of_rows(chance)))


@dataclass(frozen=True, eq=False)
class AveragedLaw:
    """A `ColumnLaw` that counts the rows while there are enough, and from there on averages over spliced laws."""

    column: OneColumn
    margin: Margin

    @cached_property
    def shape(self) -> Estimate:
        return self.margin.shape

    @property
    def step(self) -> float:
        return self.margin.rounded.step

    def chance(self, value: float) -> Estimate:
        return Estimate.drawn(self.margin.chance(value), self.margin.chance_draws(value))

    def level(self, chance: float) -> Estimate:
        return _estimate(self.margin.quantiles(np.array([chance])))

    def shortfall(self, chance: float) -> Estimate:
        """Sum the quantiles over thin slices, to somewhat beyond the record, and add the mean beyond those."""
        slices = round((max(np.log(chance * self.margin.n), 0) + 3) / SLICE_DEPTH)
        shares = np.exp(-SLICE_DEPTH * np.arange(slices + 1))
        values = self.margin.quantiles(chance * (shares[:-1, None] + shares[1:, None]) / 2)
        return _estimate(-np.diff(shares) @ values + shares[-1] * self.margin.means_beyond(chance * shares[-1]))

    def event_starts(self, gap: Span) -> Exceedances:
        if not gap.length:
            return self
        return _EventStarts(self.margin, StartChances.of(self.column.sample.ranked[0], gap, self.margin.settings))
