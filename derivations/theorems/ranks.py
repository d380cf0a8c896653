"""The variance of an estimator of eta from ranked pairs where eta is 1. Where eta < 1, ranking changes nothing.

The process of pairs gives it. It is also stated in the symbols of Draisma et al. (2004).
"""

from dataclasses import replace

import sympy as sp

from tailproof.derivations.algebra.floats import Values
from tailproof.derivations.algebra.reference import Reference
from tailproof.derivations.symbols import n
from tailproof.derivations.theorems.laws import Law
from tailproof.derivations.theorems.linear import At, Over, step
from tailproof.derivations.theorems.linearising import Lineariser
from tailproof.derivations.theorems.nodes import SMALLER_OF_PAIR
from tailproof.derivations.theorems.processes.pairs import Pairs
from tailproof.derivations.theorems.sizes import TRIAL_SIZES, rows_per_k
from tailproof.derivations.theorems.tails import relative_rank

limit_mass = sp.Symbol("l", positive=True)  # the chance that one column is extreme, given that the other is
shares = sp.symbols("c_x c_y", nonnegative=True)  # of the joint tail in which that column is the less extreme one
# The covariance of the influence at that column's rank and at the other's, in the part where it is the less extreme.
overlaps = sp.symbols("C_x C_y", real=True)


def variance_for_pairs(law: Law, point: Values) -> float:
    """Return the variance of a law for one column, if that is the smaller of each pair. The point holds the copula."""
    process = Pairs()
    reference = Reference({**TRIAL_SIZES, **process.trial_values, **point})
    lineariser = Lineariser(process.tails, reference, {n: rows_per_k / step})
    weights = {
        replace(source, column=SMALLER_OF_PAIR) if isinstance(source, At | Over) else source: weight
        for source, weight in law.weights.items()
    }
    influence = process.influence(lineariser.traced(weights), reference)
    return reference.value(process.covariance(influence, influence, reference))


def in_draismas_symbols(variance: sp.Expr) -> sp.Expr:
    """Return that variance as a formula, from the one on known margins."""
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
