"""Bootstrap standard errors. Every resample is ranked anew."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.types import Floats, Integers
from tailproof.estimators.parallel import ROWS_WORTH_THREADS, map_threads
from tailproof.estimators.ranks import descending_ranks

_LEAST_USABLE_SHARE = 0.5
_ONE_SIGMA = NormalDist().cdf(-1)


@dataclass(frozen=True)
class Resampling:
    """Rows are drawn singly, or in circular blocks that keep the dependence of a time series."""

    resamples: int = 400
    block_length: int | str | None = None
    rng: Any = 0

    def _block(self, n: int) -> int:
        if self.block_length is None:
            return 1
        if isinstance(self.block_length, str) and self.block_length == "auto":
            return min(round(2 * n ** (1 / 3)), n // 4)
        return checks.Range(1, n // 4, "[]").integer("block_length", self.block_length)

    def replicates(
        self, ranks: Sequence[Floats], ties: str, statistic: Callable[[list[Floats], Integers], Any]
    ) -> Floats:
        """The statistic of each resample's own ranks and rows, along the first axis.

        Copies of an untied value get neighbouring ranks, in the same order in every column. Left tied, they
        would add a noise that the data do not have.
        """
        n, count = len(ranks[0]), checks.Range(20, 100_000, "[]").integer("resamples", self.resamples)
        block = self._block(n)
        # Single rows are drawn in sorted order, so that the order given cannot matter.
        order = np.lexsort(tuple(ranks)) if block == 1 else np.arange(n)
        wholes = [column.astype(np.int64) for column in ranks]
        untied = [np.bincount(whole)[whole] == 1 for whole in wholes]
        nudges = np.arange(n) / (4 * n)

        def one(seed: int) -> Any:
            starts = np.random.default_rng(seed).integers(n, size=-(-n // block))
            rows = order[starts if block == 1 else (starts[:, None] + np.arange(block)).ravel()[:n] % n]
            drawn = [-column[rows] - nudges * free[rows] for column, free in zip(ranks, untied, strict=True)]
            return statistic(descending_ranks(drawn, "average" if ties == "random" else ties), rows)

        seeds = checks.generator(self.rng).integers(2**63, size=count).tolist()
        return np.array(map_threads(one, seeds, worthwhile=n >= ROWS_WORTH_THREADS), dtype=float)


def spread(replicates: Floats, needed: Any, heavy_tailed: bool = False) -> Floats:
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
