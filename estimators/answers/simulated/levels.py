"""The level that a measure passes with some chance, from weighted simulated rows and the record's own counts."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from tailproof.asymptotics.sequences import DRAWS
from tailproof.core.types import Floats, Integers, Values
from tailproof.estimators.answers.simulated.measure import Measure
from tailproof.estimators.answers.watch import COMMONEST_EVENT, Watch

_THINNING = 20  # one row in so many finds a rough level
_SPARE = 3  # times the wanted chance, which that level has


@dataclass(frozen=True, eq=False)
class Rarity:
    """The `chance` of the rows that an answer is about, with its `draws`, and the chance that one starts an event."""

    chance: float
    draws: Values
    of_starts: float | None = None

    @classmethod
    def of_rows(cls, chance: float) -> Self:
        return cls(chance, chance)

    @classmethod
    def of_years(cls, years: float, watch: Watch, measure: Measure) -> Self:
        """Find the chance of the rows whose events come once in so many years."""
        starts = measure.starts(watch.gap)
        of_starts = watch.chance_for(years, float(starts.estimate(np.array(COMMONEST_EVENT))))
        of_rows = starts.of_rows(of_starts)
        return cls(float(of_rows[0]), of_rows[1:], of_starts)


@dataclass(frozen=True, eq=False)
class WeightedRows:
    """Simulated rows in the falling `order` of their `measures`. Each stands for the chance in `weights`.

    Rows run along the first axis, and any draws along a second.
    """

    order: Integers
    measures: Floats
    weights: Floats

    @classmethod
    def of(cls, measures: Floats, weights: Floats) -> Self:
        order = np.argsort(-measures, axis=0)
        return cls(order, np.take_along_axis(measures, order, 0), np.take_along_axis(weights, order, 0))

    @classmethod
    def beyond(cls, measures: Floats, weights: Floats, chance: float) -> Self:
        """Sort only the top rows, which have clearly more than this chance."""
        rough = cls.of(measures[::_THINNING], _THINNING * weights[::_THINNING]).level(_SPARE * chance)
        is_top = measures >= rough
        return (
            cls.of(measures[is_top], weights[is_top]) if weights[is_top].sum() > chance else cls.of(measures, weights)
        )

    def top(self, rows: int) -> Self:
        return type(self)(self.order[:rows], self.measures[:rows], self.weights[:rows])

    @cached_property
    def chances(self) -> Floats:
        """The chance of each row's measure or a greater one."""
        return self.weights.cumsum(axis=0)

    def level(self, chance: float) -> float:
        return float(self.measures[self.chances[:-1].searchsorted(chance)])

    def top_weights(self, chance: Values) -> Floats:
        """Return each row's part in the top rows that have this chance. The parts add up to 1."""
        parts = np.clip(chance - (self.chances - self.weights), 0, self.weights)
        return parts / parts.sum(axis=0)

    def top_mean(self, chance: Values) -> Floats:
        parts = self.top_weights(chance)
        return (parts * np.where(parts > 0, self.measures, 0)).sum(axis=0)

    def held_chance(self, measure: Measure, chance: float) -> tuple[float, float]:
        """Return the level with this chance, or the nearest that the record allows, and the model's chance of it."""
        own = self.level(chance)
        level = float(np.clip(own, *measure.allowed_levels(chance)))
        if level == own:
            return level, chance
        return level, float(self.chances[np.count_nonzero(self.measures[1:] >= level)])

    def drawn_levels(self, measure: Measure, rarity: Rarity) -> tuple[Floats, Floats]:
        """Return each draw's level and its own chance of that, after the record's counts have had their say.

        It inverts the draws that a region's chance has, so both intervals agree.
        """
        count = measure.count(measure.rows_above(self.measures), rarity.chance)
        places = np.minimum(np.count_nonzero(count.draws(self.chances) < rarity.draws, axis=0), len(self.chances) - 1)
        return self.measures[places, np.arange(DRAWS)], self.chances[places, np.arange(DRAWS)]
