"""Choosing the threshold: the asymptotic MSE, an estimator of rho, and the rule of Cheng and Peng (2001)."""

from functools import cache

import sympy as sp

from tailproof.derivations.algebra.exact import tidy
from tailproof.derivations.papers.eta_estimators import hill, hill_law, second_moment
from tailproof.derivations.papers.pareto import drift, expectation
from tailproof.derivations.symbols import eta, log_z, m, n, true_rho

variance, quantile, third_moment, ratio = sp.symbols("variance quantile third_moment ratio", positive=True)
bias = sp.Symbol("bias", real=True)  # the bias at m is this times (m / n)^-rho_0
_size = sp.Symbol("size", positive=True)
LOG_MOMENTS = (hill, second_moment, third_moment)


def _power_law_root(expression: sp.Expr, size: sp.Symbol) -> sp.Expr:
    """The m at which a sum of two powers of m vanishes; one of them is proportional to `size`."""
    first = expression.subs(size, 0)
    second = sp.factor(sp.expand(expression - first))
    quotient = sp.powsimp(sp.expand_power_base(sp.factor(-first / second), force=True))
    return quotient.subs(m, 1) ** (-1 / tidy(sp.powsimp(m * sp.diff(quotient, m) / quotient)))


def mean_squared_error() -> sp.Expr:
    return variance / m + bias**2 * (m / n) ** (-2 * true_rho)


def optimal_m() -> sp.Expr:
    return _power_law_root(sp.diff(mean_squared_error(), m), bias)


def _drift_of(statistic: sp.Expr) -> sp.Expr:
    """The drift of a function of the log moments."""
    powers = {moment: log_z ** (k + 1) for k, moment in enumerate(LOG_MOMENTS)}
    limits = {moment: expectation(power) for moment, power in powers.items()}
    return tidy(sum(sp.diff(statistic, moment).subs(limits) * drift(power) for moment, power in powers.items()))


def _log_etas() -> list[sp.Expr]:
    """Each log moment's own estimate of log eta."""
    return [sp.log(mu / expectation(log_z**k).subs(eta, 1)) / k for k, mu in enumerate(LOG_MOMENTS, start=1)]


def rho_statistic() -> sp.Expr:
    """Fraga Alves et al. (2003): a ratio of differences in which only the biases are left."""
    first, second, third = _log_etas()
    return (first - second) / (second - third)


@cache
def rho_from_statistic() -> sp.Expr:
    first, second, third = _log_etas()
    limit = tidy(_drift_of(first - second) / _drift_of(second - third))
    return sp.solve(limit - ratio, true_rho, check=False)[0]


def moment_gap() -> sp.Expr:
    """Zero for an exact Pareto tail; it grows like the bias, as m^-rho_0."""
    return second_moment - hill**2 * tidy(expectation(log_z**2) / expectation(log_z) ** 2)


def relative_hill_bias() -> sp.Expr:
    return moment_gap() * tidy(hill_law().bias[0] / eta / _drift_of(moment_gap())).subs(eta, hill)


@cache
def coverage_error() -> sp.Expr:
    """Of Hill's one-sided interval, over the normal density at `quantile`; `bias` is relative here.

    sqrt(m) (H - eta) / H is S - S^2 / sqrt(m) for a standardised mean S of exponentials. Its first and
    third cumulants give the first Edgeworth term.
    """
    skewness = expectation((log_z / eta - 1) ** 3)
    mean_of_square, square_third_cumulant = 1, 6  # E[S^2], and 3 Cov(S^2, S^2), for a normal S
    first = -mean_of_square / sp.sqrt(m) + sp.sqrt(m) * bias * (m / n) ** -true_rho
    third = (sp.simplify(skewness) - square_third_cumulant) / sp.sqrt(m)
    return -first - third * sp.hermite_prob(2, quantile) / 6


def cheng_peng_m() -> list[sp.Expr]:
    """For a positive bias the coverage error has a root; for a negative one, only a minimum."""
    conditions = coverage_error().subs(bias, _size), sp.diff(coverage_error().subs(bias, -_size), m)
    return [_power_law_root(condition, _size).subs(_size, sp.sqrt(bias**2)) for condition in conditions]
