"""Rows of a fit in the data's units, made from standard normals."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from tailproof.asymptotics.sequences import DRAWS
from tailproof.core.errors import InputError
from tailproof.core.text import short_listing
from tailproof.core.types import Floats
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.inference.importance import Proposal
from tailproof.estimators.margins.values import ValueScale

ROWS_FOR_ESTIMATE = 100_000
ROWS_FOR_A_DRAW = 512
_NORMALS_AT_ONCE = 2_000_000
_OTHER_END = -1.0  # a mean score


def require_own_names(names: Sequence[str]) -> None:
    """Refuse an answer by column if two of its columns would have one name."""
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"this answer would have two columns named {repeated[0]:.60}; rename one of the data's")


@dataclass(frozen=True, eq=False)
class FittedRows:
    """A fit's dependence with its margins. Values have the columns along their first axis, and the data's own signs."""

    fitted: Fitted
    scales: list[ValueScale]
    m: int | None

    @classmethod
    def of(cls, fitted: Fitted, m: int | None, notes: Notes, is_drawn: bool = True) -> Self:
        """Fit the margins. Unless their draws are wanted, their errors need not be tied to each other."""
        correlation = fitted.shared_error() if is_drawn else 0.0
        margins = [fitted.margin(column, m, correlation) for column in range(len(fitted.sample.names))]
        for margin in margins:
            if margin.capped_rows:
                notes.warn(f"{margin.beyond_cap()}, and the simulated values stop there too")
        return cls(fitted, list(map(ValueScale, margins)), m)

    @property
    def dimension(self) -> int:
        return self.fitted.dependence.simulator.dimension

    @property
    def record(self) -> Floats:
        return np.array(self.fitted.sample.columns.values)

    def values_of(self, scores: Floats, is_smooth: bool = False) -> Floats:
        parts = zip(self.fitted.sample.signs, self.scales, scores, strict=True)
        return np.array([sign * scale.estimate(own, is_smooth) + 0.0 for sign, scale, own in parts])

    def scores(self, normals: Floats) -> Floats:
        batches = np.array_split(normals, 1 + normals.size // _NORMALS_AT_ONCE, axis=1)
        return np.hstack([self.fitted.dependence.simulator.estimate(batch) for batch in batches])

    def estimate(self, normals: Floats) -> Floats:
        """Return a row of the estimated law for each point (last axis)."""
        return self.values_of(self.scores(normals))

    def _drawn_values(self, normals: Floats) -> Floats:
        scores = self.fitted.dependence.simulator.draws(normals.reshape(len(normals), -1, DRAWS))
        parts = zip(self.fitted.sample.signs, self.scales, scores, strict=True)
        return np.array([sign * scale.draws(own).ravel() for sign, scale, own in parts])

    def draws(
        self,
        measure: Callable[[Floats], Floats],
        proposal: Proposal,
        random: np.random.Generator,
        rows: int = ROWS_FOR_A_DRAW,
    ) -> tuple[Floats, Floats]:
        """Return a measure of so many rows of each draw (last axis), and the chance that each row stands for."""
        at_once = max(_NORMALS_AT_ONCE // (DRAWS * self.dimension), 1)
        measures = []
        weights = []
        for done in range(0, rows, at_once):
            normals, own_weights = proposal.draw(min(at_once, rows - done) * DRAWS, random)
            measures.append(measure(self._drawn_values(normals)))
            weights.append(own_weights / rows)
        found = np.concatenate(measures, axis=-1)
        return found.reshape(*found.shape[:-1], rows, DRAWS), np.concatenate(weights).reshape(rows, DRAWS)

    def warn_of_other_end(self, scores: Floats, weights: Floats, notes: Notes) -> None:
        """Say so if these weighted rows lie at the other end of several columns than the fit's tail.

        A pair is fitted in all four corners, so it gets a remark. More columns are not, and get a warning.
        """
        is_opposite = scores @ weights / weights.sum() < _OTHER_END
        names = [name for name, marked in zip(self.fitted.sample.names, is_opposite, strict=True) if marked]
        if len(names) < 2:
            return
        place = f"this answer lies at the other end of {short_listing(names)} than the fit's tail"
        if len(scores) == 2:
            notes.remark(place)
        else:
            notes.warn(f"{place}, where their dependence was not fitted; fit again with that end as their tail")
