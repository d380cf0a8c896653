"""The variance of an estimator of eta from ranked pairs where eta is 1, after Draisma et al. (2004).

A pair is in the joint tail from the larger of its two marginal places on. Ranking takes each margin's own count, times
the slope of the joint tail in that margin, off the joint count. Where eta < 1 those slopes vanish, and so does this.
"""

import sympy as sp

from tailproof.derivations.theorems.laws import Law
from tailproof.derivations.theorems.tails import relative_rank

limit_mass = sp.Symbol("l", positive=True)  # the chance that one column is extreme, given that the other is
shares = sp.symbols("c_x c_y", nonnegative=True)  # of the joint tail in which that column is the less extreme one
# The covariance of the influence at that column's place and at the other's, in the part where it is the less extreme.
overlaps = sp.symbols("C_x C_y", real=True)


def ranked_variance(variance: sp.Expr) -> sp.Expr:
    """Return the variance on ranks, from that on known margins."""
    both = sum(share * overlap for share, overlap in zip(shares, overlaps, strict=True))
    with_joint = [shares[i] * variance + shares[1 - i] * overlaps[1 - i] for i in (0, 1)]
    # Of the sums over the joint tail and over each margin's tail, per row of the joint tail.
    covariance = sp.Matrix(
        [
            [variance, *with_joint],
            [with_joint[0], variance / limit_mass, both],
            [with_joint[1], both, variance / limit_mass],
        ]
    )
    loadings = sp.Matrix([1, *(-limit_mass * share for share in shares)])
    return sp.expand((loadings.T * covariance * loadings)[0])


def is_like_hill(law: Law) -> bool:
    """Whether the influence is linear in the log excess, so that each overlap is just the variance."""
    return len(law.segments) == 1 and not sp.expand(relative_rank * law.segments[0].influence.diff(relative_rank)).has(
        relative_rank
    )
