"""The law of one column, given that another is extreme."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Self

import numpy as np

from tailproof.core.errors import InputError
from tailproof.core.options import GIVEN_LEVEL
from tailproof.core.types import Floats
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.target import checked_level
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.curves import values_at, where_falling
from tailproof.estimators.joint.interface import Given

_STEP = 0.1  # in depth
_STEP_OF_MANY = 0.5  # their surface is smoother, and far slower to read
_DEEPEST_CHANCE = 1e-3  # that the grid reaches under any dependence, unless a smaller one is wanted


@dataclass(frozen=True)
class StressCondition:
    """An answer is about `column`, in the rows where the column `given` is beyond `level`."""

    column: int
    given: int
    level: float

    @classmethod
    def checked(cls, sample: RankedSample, of: object, given: object, given_level: object) -> Self:
        """Read `given` as a column, or if it is a fraction as the level."""
        level_name = "given_level"
        if isinstance(given, Real) and not isinstance(given, Integral):
            if given_level is not None:
                raise InputError("given and given_level both hold a level; give a column as given, or leave it out")
            level_name, given_level, given = "given", given, None
        level = checked_level(level_name, GIVEN_LEVEL.default if given_level is None else given_level)
        other = None if given is None else sample.position("given", given)
        column = int(other != 1) if of is None else sample.position("of", of)
        if column == other:
            raise InputError(f"of and given both name {sample.names[column]}; give two different columns")
        return cls(column, int(column == 0) if other is None else other, level)


@dataclass(frozen=True, eq=False)
class ConditionalLaw:
    """The log chance that the column's own tail probability is below exp(-depth), with a row for each depth.

    The first column of `logs` is the estimate, and the others are draws. The first depth is 0.
    """

    depths: Floats
    logs: Floats

    @classmethod
    def of(cls, fitted: Fitted, column: int, given: Given, least_chance: float = 1.0) -> Self:
        deepest = -np.log(given.tail * min(least_chance, _DEEPEST_CHANCE))
        columns = len(fitted.sample.names)
        step = _STEP if columns == 2 else _STEP_OF_MANY
        depths = np.arange(0, deepest + step, step)
        tails = np.ones((columns, len(depths)))
        tails[given.column] = given.tail
        tails[column] = np.exp(-depths)
        surface = fitted.dependence.chances()
        chances = np.column_stack([surface.estimate(tails), surface.draws(tails[..., None])])
        return cls(depths, np.minimum.accumulate(np.log(np.maximum(chances / given.tail, np.finfo(float).tiny))))

    def tails_at(self, chance: float) -> Floats:
        """Return the column's own tail probabilities that are exceeded with this chance."""
        return np.exp(-where_falling(self.depths, self.logs, np.log(chance)))

    def chances_at(self, depths: Floats) -> Floats:
        return np.exp(values_at(self.depths, self.logs, depths[:, None]))
