"""Quantiles of counts. They are found by bisection, since importing scipy.stats takes longer than most fits."""

from collections.abc import Callable

import numpy as np

from tailproof.core.types import Floats, Values

_MOST_STEPS = 64


def _least_count(at_most: Callable[[Floats], Floats], shares: Values, means: Values) -> Floats:
    """Return the least whole numbers whose distribution function `at_most` reaches these shares."""
    enough = np.ceil(np.add(means, shares))
    for _ in range(_MOST_STEPS):
        if not (is_short := at_most(enough) < shares).any():
            break
        enough = np.where(is_short, 2 * enough, enough)
    too_few = np.full(enough.shape, -1.0)
    for _ in range(_MOST_STEPS):
        if (enough - too_few <= 1).all():
            break
        middle = np.ceil((too_few + enough) / 2)
        is_enough = at_most(middle) >= shares
        enough = np.where(is_enough, middle, enough)
        too_few = np.where(is_enough, too_few, middle)
    return np.abs(enough)  # which turns -0.0 into 0


def poisson_quantiles(shares: Values, means: Values) -> Floats:
    from scipy import special

    return _least_count(lambda counts: special.pdtr(counts, means), shares, means)


def negative_binomial_quantiles(shares: Values, means: Floats, dispersion: float) -> Floats:
    """Return quantiles of counts whose variance is `dispersion` times their mean, which must be above 1."""
    from scipy import special

    sizes = means / (dispersion - 1)
    return _least_count(lambda counts: special.betainc(sizes, counts + 1, 1 / dispersion), shares, means)
