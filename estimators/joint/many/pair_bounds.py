"""No set of columns is extreme more often than a pair of them is, as that pair is fitted alone.

A pair's own fit follows its counts more closely than one law for a whole group can.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailproof.core.types import Floats
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.joint.interface import Surface
from tailproof.estimators.joint.model import LibraryModel
from tailproof.estimators.joint.serial import Serial

_MOST_PAIRS = 15  # which are all those of six columns; a larger set is far rarer than any of its pairs
_TELLING_TAIL = 0.03  # at which the pairs' joint rows are compared


@dataclass(frozen=True, eq=False)
class PairBounds:
    """The fits of a group's least dependent pairs. Tail probabilities have the group's columns along the first axis."""

    sample: RankedSample
    serial: Serial

    @cached_property
    def _pairs(self) -> list[tuple[list[int], Surface]]:
        marks = (np.array(self.sample.ranks) <= _TELLING_TAIL * self.sample.n).astype(np.float32)
        pairs = np.transpose(np.triu_indices(len(marks), 1))
        weakest = pairs[np.argsort((marks @ marks.T)[*pairs.T], kind="stable")[:_MOST_PAIRS]]
        return list(self._fitted(weakest.tolist()))

    def _fitted(self, pairs: list[list[int]]) -> Iterator[tuple[list[int], Surface]]:
        for columns in pairs:
            pair = self.sample.select(columns)
            counts = self.serial.counts(pair)
            if counts.shows_trend:
                yield columns, LibraryModel.of(pair.ranked, counts, self.serial.settings).chances()

    def estimate(self, tails: Floats) -> float:
        """Return the least chance of any pair, at one set of tail probabilities."""
        return min((float(surface.estimate(tails[columns])) for columns, surface in self._pairs), default=1.0)

    def bounded(self, draws: Floats, tails: Floats) -> Floats:
        """Keep each quantile of a set's draws within that of its rarest pair."""
        typical = np.median(tails, axis=1)
        rarest = min(self._pairs, key=lambda pair: float(pair[1].estimate(typical[pair[0]])), default=None)
        if rarest is None:
            return draws
        columns, surface = rarest
        return np.minimum(draws, np.sort(surface.draws(tails[columns]))[np.argsort(np.argsort(draws))])
