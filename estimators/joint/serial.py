"""How much dependence between rows adds to the variance of joint counts."""

from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Self

import numpy as np

from tailproof.core.types import Flags, Floats, Integers, Values
from tailproof.estimators.data.ranks import RankedColumn
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.blocks import PARTS, block_variance, count_inflation, part_counts
from tailproof.estimators.inference.bootstrap import Resampling
from tailproof.estimators.inference.memory import has_memory
from tailproof.estimators.inference.volatility import above_median, at_either_end, shares_volatility
from tailproof.estimators.joint.ladder import Ladder, Rungs, count_rows, counts_from, diagonal_ladder, rungs_holding
from tailproof.estimators.joint.posterior import Steps, count_dispersion

_FEWEST_ROWS = 10  # in a rung whose variance is measured; in a series, this many clusters
_FEWEST_BLOCKS = 15
_BLOCK_OVER_MEMORY = 8
_SHARES_PROBED = (0.25, 0.05)
_RIDGE = 0.02  # keeps a variance to measure where the columns are copies of each other
_RUNGS_AVERAGED = 3
_FEW_BLOCKS_ERROR = 2.0
_SHARED_VOLATILITY_POWER = 0.75


def _part_counts(held: Rungs, rungs: int, part: int) -> Floats:
    """The rows of each whole part in each rung."""
    parts = len(held) // part
    cells = held[: parts * part].reshape(parts, part) + (rungs + 1) * np.arange(parts)[:, None]
    return counts_from(np.bincount(cells.ravel(), minlength=parts * (rungs + 1)).reshape(parts, -1)).astype(float)


def _cautious(sums: Floats, part: int, independent_variance: Values) -> Floats:
    """The inflation, raised for the clusters that blocks cut in two, and for its own error as Student's t is."""
    inflation = block_variance(sums, part) / independent_variance
    blocks = len(sums) / PARTS
    return np.maximum(inflation * (1 + inflation / (PARTS * part)) * (1 + _FEW_BLOCKS_ERROR / blocks), 1)


def _inflation_of(flags: Flags, part: int) -> float:
    (rows,) = np.nonzero(flags)
    share = np.clip(len(rows), 1, len(flags) - 1) / len(flags)
    return float(_cautious(part_counts(rows, len(flags), part), part, share * (1 - share)))


def _volatility_inflation(column: RankedColumn, part: int) -> float:
    """A volatile series makes its tail in a few wild spells, so it knows that tail no better than it knows those."""
    return _inflation_of(at_either_end(column.ranks), part) / _inflation_of(above_median(column.ranks), part)


def _memory(column: RankedColumn, part: int) -> float:
    """About how many rows a column's extremes are remembered for."""
    n = len(column.ranks)
    return max(count_inflation(np.flatnonzero(column.ranks <= share * n), n, part) for share in _SHARES_PROBED)


def _closeness(ladder: Ladder) -> Floats:
    """At each rung, from 0 for independent columns to 1 for copies, on the log scale of the count."""
    independent = ladder.log_tails.sum(axis=0)
    observed = np.log(np.maximum(ladder.counts, 0.5) / ladder.n)
    return np.clip((observed - independent) / (ladder.log_tails.min(axis=0) - independent), 0, 1)


def _measured_inflation(sample: RankedSample, ladder: Ladder, part: int) -> Floats:
    """Of each rung's count. Ranking fixes the margins' own counts, so what they explain is taken out first.

    Rare bursts that a sample lacks leave that too low. So the closer the columns, the more it must share of their
    own inflation, which is far better measured.
    """
    rungs = len(ladder.counts)
    held = list(map(rungs_holding, sample.ranks, ladder.ranks))
    tails = (ladder.ranks / ladder.n).T
    joint = ladder.counts / ladder.n
    covariances = np.empty((rungs, ladder.columns, ladder.columns))
    for i, j in combinations_with_replacement(range(ladder.columns), 2):
        both = counts_from(np.bincount(np.minimum(held[i], held[j]), minlength=rungs + 1)) / ladder.n
        covariances[:, i, j] = covariances[:, j, i] = both - tails[:, i] * tails[:, j]
    with_joint = joint[:, None] * (1 - tails)
    ridged = covariances + np.eye(ladder.columns) * (_RIDGE * covariances + ladder.n**-2.0)
    slopes = np.linalg.solve(ridged, with_joint[..., None])[..., 0]
    explained = np.einsum("ri,ri->r", slopes, 2 * with_joint - np.einsum("rij,rj->ri", covariances, slopes))
    alone = [_part_counts(column, rungs, part) for column in held]
    sums = _part_counts(np.minimum.reduce(held), rungs, part) - np.einsum("ri,ipr->pr", slopes, alone)
    own = _cautious(sums, part, np.maximum(joint * (1 - joint) - explained, ladder.n**-2.0))
    of_columns = [_cautious(counts, part, tail * (1 - tail)) for counts, tail in zip(alone, tails.T, strict=True)]
    return np.maximum(own, np.min(of_columns, axis=0) ** np.sqrt(_closeness(ladder)))


@dataclass(frozen=True)
class Serial:
    """Inflation is measured in blocks of `PARTS` times `part` rows. Without a part, it is `constant` everywhere."""

    part: int | None = None
    constant: float = 1.0
    shares_volatility: bool = False

    @classmethod
    def of(cls, sample: RankedSample) -> Self:
        """For rows in the order of time. Blocks are long against the slowest column's memory."""
        n = sample.n
        if not has_memory(sample):
            return cls()
        longest = n / _FEWEST_BLOCKS
        first_part = max(int(min(3 * np.sqrt(n), longest) / PARTS), 1)
        memory = max(column.measured(_memory, first_part) for column in sample.ranked)
        part = max(int(min(_BLOCK_OVER_MEMORY * memory, longest) / PARTS), first_part)
        return cls(part, shares_volatility=shares_volatility(sample))

    @classmethod
    def resampled(cls, sample: RankedSample, resampling: Resampling) -> Self:
        """For a block length that the user chose."""
        if sample.columns.record is None or resampling.block_length is None:
            return cls(constant=_bootstrap_inflation(sample, resampling))
        part = max(min(resampling.block(sample.n), sample.n // _FEWEST_BLOCKS) // PARTS, 1)
        return cls(part, shares_volatility=cls.of(sample).shares_volatility)

    @property
    def block_length(self) -> int | None:
        return self.part and PARTS * self.part

    def steps(self, sample: RankedSample, ladder: Ladder, roughness: float = 1.0) -> Steps:
        return Steps(ladder, self._of_ladder(sample, ladder), roughness, self.shares_volatility)

    def _of_ladder(self, sample: RankedSample, ladder: Ladder) -> Values:
        """A rung with few clusters looks steadier than it is, so it takes the value of the last rungs with enough."""
        if self.part is None:
            return self.constant
        measured = _measured_inflation(sample, ladder, self.part)
        enough = max(int(np.logical_and.accumulate(ladder.counts >= _FEWEST_ROWS * measured).sum()), 1)
        measured[enough:] = measured[:enough][-_RUNGS_AVERAGED:].mean()
        if not self.shares_volatility:
            return measured
        of_spells = min(map(self.of_volatility, sample.ranked))
        return np.maximum(measured, of_spells**_SHARED_VOLATILITY_POWER)

    def of_column(self, column: RankedColumn, count: float) -> float:
        """Of the number of rows above the value that has this rank."""
        if self.part is None:
            return self.constant
        return _inflation_of(column.ranks <= count, self.part)

    def of_volatility(self, column: RankedColumn) -> float:
        return 1.0 if self.part is None else max(column.measured(_volatility_inflation, self.part), 1.0)


def _bootstrap_inflation(sample: RankedSample, resampling: Resampling) -> float:
    """The variance of the counts over resamples, against that for independent rows. It is at least 1."""
    ladder = diagonal_ladder(sample)

    def counts(ranks: list[Floats], rows: Integers) -> Floats:
        return count_rows(tuple(ranks), ladder.ranks).astype(float)

    variances = resampling.replicates(sample, counts).var(axis=0, ddof=1)
    full = ladder.counts >= _FEWEST_ROWS
    if not full.any():
        return 1.0
    expected = ladder.counts * count_dispersion(ladder.counts.astype(float), ladder.ranks.min(axis=0))
    return max(float(np.mean(variances[full] / expected[full])), 1.0)
