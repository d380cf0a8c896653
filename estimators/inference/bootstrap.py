"""Bootstrap standard errors. Every resample is ranked anew."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.options import RESAMPLES, RNG, BlockLength
from tailproof.core.types import Flags, Floats, Integers, Seed, Values
from tailproof.estimators.data.parallel import ROWS_WORTH_THREADS, map_threads
from tailproof.estimators.data.ranks import descending_ranks
from tailproof.estimators.data.sample import RankedSample

NOT_RESAMPLED = "the bootstrap takes a while on so many rows; summary() runs it"
_LEAST_USABLE_SHARE = 0.5
_MOST_ROWS_UNASKED = 20_000
_ONE_SIGMA = NormalDist().cdf(-1)


@dataclass(frozen=True)
class Resampling:
    """Rows are drawn singly, or in circular blocks that keep the dependence of a time series."""

    resamples: int = RESAMPLES.default
    block_length: BlockLength = None
    rng: Seed = RNG.default

    def block(self, n: int) -> int:
        if self.block_length is None:
            return 1
        if checks.is_word(self.block_length, "auto"):
            return min(round(2 * n ** (1 / 3)), n // 4)
        return checks.Range(1, n // 4, "[]").integer("block_length", self.block_length)

    def replicates(self, sample: RankedSample, statistic: Callable[[list[Floats], Integers], Values]) -> Floats:
        """The statistic of each resample's own ranks and rows, along the first axis.

        Copies of an untied value get neighbouring ranks, in the same order in every column. Left tied, they
        would add a noise that the data do not have.
        """
        n = sample.n
        ranks = sample.ranks
        ties = "average" if sample.ties == "random" else sample.ties
        count = RESAMPLES.checked(self.resamples)
        block = self.block(n)
        # Single rows are drawn in sorted order, so that the order given cannot matter.
        order = np.lexsort(tuple(ranks)) if block == 1 else np.arange(n)
        wholes = [column.astype(np.int64) for column in ranks]
        untied = [np.bincount(whole)[whole] == 1 for whole in wholes]
        nudges = np.arange(n) / (4 * n)

        def one(seed: int) -> Values:
            starts = np.random.default_rng(seed).integers(n, size=-(-n // block))
            rows = order[starts if block == 1 else (starts[:, None] + np.arange(block)).ravel()[:n] % n]
            drawn = [-column[rows] - nudges * free[rows] for column, free in zip(ranks, untied, strict=True)]
            return statistic(descending_ranks(drawn, ties), rows)

        seeds = checks.generator(self.rng).integers(2**63, size=count).tolist()
        return np.array(map_threads(one, seeds, worthwhile=n >= ROWS_WORTH_THREADS), dtype=float)


def spread(replicates: Floats, needed: bool | Flags, heavy_tailed: bool = False) -> Floats:
    """The standard deviation over the resamples that gave a value. NaN only where it is not `needed`.

    For a heavy-tailed statistic it is half the range of the central 68%, which is the same for a normal one.
    """
    usable = np.isfinite(replicates)
    counts = usable.sum(axis=0)
    enough = counts >= _LEAST_USABLE_SHARE * len(replicates)
    if np.any(needed) and not (enough & needed).any():
        raise InputError("most resamples gave no estimate, so there is no bootstrap interval; use a larger m")
    mean = np.where(usable, replicates, 0).sum(axis=0) / np.maximum(counts, 1)
    squares = (np.where(usable, replicates - mean, 0) ** 2).sum(axis=0)
    deviation = np.sqrt(squares / np.maximum(counts - 1, 1))
    if heavy_tailed:
        low, high = np.nanquantile(np.where(enough, replicates, 0), [_ONE_SIGMA, 1 - _ONE_SIGMA], axis=0)
        deviation = (high - low) / 2
    return np.where(enough & needed, deviation, np.nan)


def is_quick(sample: RankedSample) -> bool:
    """Whether a bootstrap takes so little time that a notebook can run one unasked."""
    return sample.n <= _MOST_ROWS_UNASKED
