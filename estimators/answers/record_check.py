"""Holding an answer against the record: the count that it implies, against the count that there is."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tailproof.core.text import p_text
from tailproof.core.types import Flags, Floats, Integers, Values
from tailproof.estimators.answers.target import Target
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.ranks import RankedColumn
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.counts import poisson_quantiles

SURPRISE = 0.01  # the Poisson tail probability under which a count contradicts the fit
_UNUSUAL = 0.05
_ORDINARY = 0.25
_ENOUGH_TO_CHECK = 3  # expected counts


def poisson_tail(fewest: Values | Integers, most: Values | Integers, means: Values) -> Floats:
    """Return the smaller tail probability of each Poisson count, which is known to lie from `fewest` to `most`."""
    from scipy import special

    too_many = np.where(np.greater(fewest, 0), special.gammainc(np.maximum(fewest, 1), means), 1.0)
    return np.minimum(too_many, special.gammaincc(np.add(most, 1), means))


def count_range(expected: Floats, inflation: Values, level: float) -> Floats:
    """Return the ends (rows) within which this share of counts would lie, where `inflation` rows count as one."""
    shares = np.array([[(1 - level) / 2], [(1 + level) / 2]])
    return inflation * poisson_quantiles(shares, expected / inflation)


def judgement(p_value: float, expected: float) -> str:
    """Say what a count with this tail probability shows. One that is far off is never too few to check."""
    if p_value < SURPRISE:
        return f"chance does not explain that ({p_text(p_value)})"
    if p_value < _UNUSUAL:
        return f"that is unusual, though chance may explain it ({p_text(p_value)})"
    return "too few to check it well" if expected < _ENOUGH_TO_CHECK and p_value > _ORDINARY else "chance explains that"


@dataclass(frozen=True)
class RecordCheck:
    """The record has `observed` of some `unit`, such as rows, where the fit expects `expected`."""

    observed: int
    expected: float
    unit: str
    p_value: float

    @classmethod
    def of(cls, counts: tuple[int, int, int], expected: float, unit: str) -> Self:
        """Check a count of independent things. `counts` has the fewest that ties allow, the observed, and the most."""
        fewest, observed, most = counts
        return cls(observed, expected, unit, float(poisson_tail(fewest, most, expected)))

    @classmethod
    def of_rows(cls, rows: tuple[Flags, Flags, Flags], chance: float, inflation: float, block: int | None) -> Self:
        """Check a count of marked rows, where `inflation` of them count as one, and so do all within one block."""
        fewest, observed, most = (int(np.count_nonzero(marks)) for marks in rows)
        clusters = fewest if block is None else len(np.unique(np.flatnonzero(rows[0]) // block))
        expected = chance * len(rows[0])
        p_value = poisson_tail(min(fewest / inflation, clusters), most / inflation, expected / inflation)
        return cls(observed, expected, "rows", float(p_value))

    @property
    def agrees(self) -> bool:
        return self.p_value >= SURPRISE

    def finding(self) -> str:
        counts = f"{self.observed:,} observed, where {self.expected:,.3g} {self.unit} are expected"
        return f"{counts}; {judgement(self.p_value, self.expected)}"

    def tell(self, notes: Notes, subject: str = "", advice: str = "Trust the count") -> Self:
        """Put a contradiction first among the notes, and warn of it."""
        if not self.agrees:
            things = f"{self.unit} {subject}" if subject else f"such {self.unit}"
            notes.contradict(
                f"the record has {self.observed:,} {things} where the fit expects {self.expected:,.3g}, and "
                f"{judgement(self.p_value, self.expected)}. {advice}"
            )
        return self


def beyond_rank(column: RankedColumn, rank: float) -> tuple[Flags, Flags, Flags]:
    """Mark the rows within this rank: for sure, by their mean rank, and possibly. Ties make these differ."""
    groups = column.groups
    split = np.flatnonzero((groups.before < rank) & (rank < groups.before + groups.size))
    within = column.ranks <= rank
    if not len(split):
        return within, within, within
    before = groups.before[split[0]]
    return column.ranks <= before, within, column.ranks <= before + groups.size[split[0]]


def extreme_marks(sample: RankedSample, target: Target) -> tuple[Flags, Flags, Flags]:
    """Mark the rows in which the target's event happened: for sure, as ties are ranked, and possibly."""
    if target.thresholds is None:
        ranks = np.array(target.known_tails) * (sample.n + 1)
        marks = list(map(beyond_rank, sample.ranked, ranks))
    else:
        parts = zip(sample.signs, sample.columns.values, target.thresholds, strict=True)
        marks = [(sign * column > value,) * 3 for sign, column, value in parts]
    surely, ranked, possibly = np.greater_equal(np.sum(marks, axis=0, dtype=np.int16), target.at_least)
    return surely, ranked, possibly
