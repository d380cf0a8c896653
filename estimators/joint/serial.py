"""How much dependence between rows adds to the variance of joint counts."""

import numpy as np

from tailproof.core.types import Floats, Integers
from tailproof.estimators.inference.bootstrap import Resampling
from tailproof.estimators.joint.ladder import count_rows, diagonal_ladder
from tailproof.estimators.joint.posterior import count_dispersion
from tailproof.estimators.sample import RankedSample

_FEWEST_ROWS = 10  # in a rung whose variance is measured


def bootstrap_inflation(sample: RankedSample, resampling: Resampling) -> float:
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
