"""The limit law of the minimum divergence EPD fit: Theorems 3 and 4 of Dutang et al. (2014)."""

from functools import cache

import sympy as sp

from tailproof.derivations.algebra.exact import tidy
from tailproof.derivations.papers import epd
from tailproof.derivations.papers.pareto import covariance_matrix, drift, expectation
from tailproof.derivations.papers.sandwich import sandwich
from tailproof.derivations.symbols import alpha, delta, eta, log_z, rho, z
from tailproof.derivations.theorems.closed_form import ClosedForm

# Every entry of B and C carries this factor, which cancels in the sandwich.
SCALE = eta ** (-alpha)


@cache
def pareto_scores() -> sp.Matrix:
    """The scores in the limit, where delta = 0."""
    return epd.scores().subs(delta, 0).applyfunc(sp.expand)


@cache
def weight_power() -> sp.Expr:
    """s such that h^alpha = SCALE z^s at delta = 0."""
    return sp.factor(alpha * sp.diff(epd.log_density().subs(delta, 0), log_z))


def statistics() -> sp.Matrix:
    """The three functions of z in which the weighted scores are linear."""
    return z ** weight_power() * sp.ImmutableMatrix([1, z ** (rho / eta), sp.log(z)])


@cache
def matrix_b() -> sp.Matrix:
    """B: the divergence's gradient is (1 + alpha) B (average of the statistics - their limit)."""
    basis = (sp.exp(rho * log_z / eta), log_z)
    rows = [
        [score.subs(basis[0], 0).subs(log_z, 0), *(score.coeff(term) for term in basis)] for score in pareto_scores()
    ]
    return -SCALE * sp.ImmutableMatrix(rows).applyfunc(sp.factor)


@cache
def matrix_c() -> sp.Matrix:
    """C: the divergence's expected Hessian over 1 + alpha, which is E[h^alpha score score']."""
    products = z ** weight_power() * pareto_scores() * pareto_scores().T
    return SCALE * products.applyfunc(lambda entry: tidy(expectation(entry)))


@cache
def matrix_d() -> sp.Matrix:
    """D: the covariance of the statistics."""
    return covariance_matrix(statistics()).applyfunc(tidy)


def statistics_drift() -> sp.Matrix:
    """mu-tilde of Theorem 4."""
    return statistics().applyfunc(lambda entry: tidy(drift(entry)))


@cache
def loadings() -> sp.Matrix:
    """-C^-1 B: one Newton step from the truth."""
    c = matrix_c() / SCALE
    b = matrix_b() / SCALE
    return (
        -sp.Matrix([[c[1, 1], -c[0, 1]], [-c[1, 0], c[0, 0]]]) * b / tidy(c[0, 0] * c[1, 1] - c[0, 1] * c[1, 0])
    ).applyfunc(tidy)


@cache
def law() -> ClosedForm:
    return sandwich(statistics(), loadings())


def efficiency() -> sp.Expr:
    return tidy(law().variance.subs(alpha, 0) / law().variance)


def gap_variance() -> sp.Expr:
    """Of sqrt(m) times the robust estimate of log eta less the one at alpha = 0, for the test of outliers."""
    robust = law().influence[0]
    classical = robust.subs(alpha, 0)
    gap = law().variance - 2 * tidy(expectation(robust * classical)) + law().variance.subs(alpha, 0)
    return tidy(gap * sp.diff(sp.log(eta), eta) ** 2)
