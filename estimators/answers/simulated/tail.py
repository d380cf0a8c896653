"""The upper tail of one function of the columns, simulated where its level with some chance lies."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from tailproof.core.types import Flags, Floats
from tailproof.estimators.answers.probability import warn_if_far
from tailproof.estimators.answers.simulated.levels import Rarity, WeightedRows
from tailproof.estimators.answers.simulated.measure import Measure
from tailproof.estimators.answers.simulated.rows import ROWS_FOR_ESTIMATE, FittedRows
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.inference.importance import aimed_at
from tailproof.estimators.margins.interface import Estimate

_AIM = 2.0  # times the chance: the draws' levels lie on both sides of the estimate's
_NEAR = 1.5  # the factor in the chance within which a row is at the level


@dataclass(frozen=True, eq=False)
class FunctionTail:
    """The tail of a function, as simulated rows of the estimate (`simulated`) and of each draw (`drawn`).

    `values` has the columns' own values in the estimate's rows.
    """

    measure: Measure
    rarity: Rarity
    simulated: WeightedRows
    values: Floats
    drawn: WeightedRows

    @classmethod
    def of(
        cls,
        rows: FittedRows,
        function: Callable[[Floats], Floats],
        measure: Measure,
        rarity: Rarity,
        random: np.random.Generator,
        notes: Notes,
    ) -> Self:
        def is_beyond(normals: Floats, weights: Floats) -> Flags:
            found = function(rows.estimate(normals))
            return found >= WeightedRows.of(found, weights / len(weights)).level(min(_AIM * rarity.chance, 0.75))

        warn_if_far(rarity.chance, measure.n, notes)
        proposal = aimed_at(is_beyond, rows.dimension, random)
        normals, weights = proposal.draw(ROWS_FOR_ESTIMATE, random)
        scores = rows.scores(normals)
        values = rows.values_of(scores)
        simulated = WeightedRows.of(function(values), weights / len(weights))
        rows.warn_of_other_end(scores[:, simulated.order], simulated.top_weights(rarity.chance), notes)
        drawn = WeightedRows.of(*rows.draws(function, proposal, random))
        return cls(measure, rarity, simulated, values, drawn)

    @cached_property
    def _held(self) -> tuple[float, float]:
        return self.simulated.held_chance(self.measure, self.rarity.chance)

    @cached_property
    def _drawn_levels(self) -> tuple[Floats, Floats]:
        return self.drawn.drawn_levels(self.measure, self.rarity)

    @property
    def is_held(self) -> bool:
        """Whether the record's counts have moved the level."""
        return self._held[1] != self.rarity.chance

    @property
    def level(self) -> Estimate:
        return Estimate.drawn(self._held[0], self._drawn_levels[0])

    @property
    def mean(self) -> Estimate:
        """The mean beyond the level."""
        mean = max(float(self.simulated.top_mean(self._held[1])), self._held[0])
        return Estimate.drawn(mean, self.drawn.top_mean(self._drawn_levels[1]))

    def _error_of(self, terms: Floats) -> float:
        """Return the sampling error of the weighted sum of these terms."""
        return float(np.std(self.simulated.weights * terms) * np.sqrt(len(terms)))

    @property
    def level_error(self) -> float:
        """The level's sampling error: half the distance between the levels one error of its chance either way."""
        chance = self._held[1]
        error = self._error_of((self.simulated.chances <= chance).astype(float))
        further, nearer = (self.simulated.level(chance + side * error) for side in (-1, 1))
        return (further - nearer) / 2

    @property
    def mean_error(self) -> float:
        level, chance = self._held
        return self._error_of(np.maximum(self.simulated.measures - level, 0)) / chance

    def _column_means(self, parts: Floats) -> Floats:
        return self.values[:, self.simulated.order[parts > 0]] @ parts[parts > 0] / parts.sum()

    @property
    def columns_beyond(self) -> Floats:
        """The mean of each column in the rows beyond the level."""
        return self._column_means(self.simulated.top_weights(self._held[1]))

    @property
    def columns_at_level(self) -> Floats:
        """The mean of each column in the rows near the level."""
        chance = self._held[1]
        wider, narrower = (each * self.simulated.top_weights(each) for each in (chance * _NEAR, chance / _NEAR))
        return self._column_means(np.maximum(wider - narrower, 0))
