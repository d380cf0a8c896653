"""The pairs of a table's columns, each with its own complete rows."""

import numpy as np

from tailproof.core.errors import InputError
from tailproof.core.options import TIES, NanPolicy, Tail, Ties
from tailproof.core.types import Seed, Table
from tailproof.estimators import inputs
from tailproof.estimators.ranks import RankedColumn, rank_columns
from tailproof.estimators.sample import RankedSample, oriented

MOST_COLUMNS = 300


class RankedPairs:
    """A column without gaps is ranked once for all its pairs, unless ties are drawn for each pair at random."""

    def __init__(self, data: Table, nan_policy: NanPolicy, tail: Tail, ties: Ties, rng: Seed) -> None:
        given, self.names = inputs.split_table(data)
        if len(given) > MOST_COLUMNS:
            raise InputError(f"{len(given):,} columns make too many pairs; choose at most {MOST_COLUMNS}")
        self._values = inputs.numeric_columns(given, self.names, nan_policy)
        inputs.warn_of_codes(self._values, self.names)
        self._index = inputs.first_index(given)
        self._tail = tail
        self._ties = TIES.checked(ties)
        self._rng = rng
        self._shared: dict[int, RankedColumn] = {}
        whole = [j for j, column in enumerate(self._values) if not np.isnan(column).any()]
        if whole and ties != "random":
            ranked = rank_columns(oriented([self._values[j] for j in whole], tail), ties)
            self._shared = dict(zip(whole, ranked, strict=True))

    @property
    def rows(self) -> int:
        return len(self._values[0])

    def sample(self, i: int, j: int) -> RankedSample:
        columns = inputs.complete_rows([self._values[i], self._values[j]], (self.names[i], self.names[j]), self._index)
        if i in self._shared and j in self._shared:
            return RankedSample(columns, (self._shared[i], self._shared[j]), self._tail, self._ties)
        return RankedSample.of(columns, self._tail, self._ties, self._rng)
