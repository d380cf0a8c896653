"""Ghosh's exponential regression estimator: the integrands of its limit law.

Response j is theta_j E_j, where the E_j are the scaled log spacings, independent and exponential.
But theta_j is itself random through the log excess it is divided by, which is a sum of the later E_i.
That feedback is of the same order as the noise, so the responses cannot be treated as independent.
"""

from functools import cache

import sympy as sp
from sympy.codegen.cfunctions import expm1

from tailproof.derivations.algebra.exact import tidy
from tailproof.derivations.papers.divergence import with_derivatives
from tailproof.derivations.papers.eta_estimators import exponential_psi
from tailproof.derivations.papers.pareto import expectation, log_excess_shift
from tailproof.derivations.symbols import alpha, eta, log_z

log_position = sp.Symbol("log_position", negative=True)  # log(j / (m + 1))
_AT_LOG_EXCESS = {log_position: -log_z / eta}


@cache
def mean_response() -> sp.Expr:
    """theta_j: the response is a difference quotient of -log(quantile - threshold) in log position."""
    excess = sp.exp(-eta * log_position) - 1
    mean = -sp.diff(sp.log(excess), log_position)
    less_one = sp.Dummy()
    in_less_one = tidy(mean.subs(sp.exp(-eta * log_position), 1 / (1 + less_one)))
    return in_less_one.subs(less_one, expm1(eta * log_position))


def mean_response_terms() -> list[sp.Expr]:
    return with_derivatives(mean_response(), [eta])


def standard_psi() -> sp.Expr:
    """The estimating function of a response with mean 1, as a function of log_z."""
    return exponential_psi().subs(eta, 1)


def psi_moments() -> list[sp.Expr]:
    """For a standard exponential E: Var psi(E), and E[E psi'(E)], which also equals Cov(psi(E), E)."""
    psi = standard_psi()
    return [tidy(expectation(term).subs(eta, 1)) for term in (psi**2, log_z * sp.diff(psi, log_z))]


def log_slope() -> sp.Expr:
    return (sp.diff(mean_response(), eta) / mean_response()).subs(_AT_LOG_EXCESS)


def weight() -> sp.Expr:
    """What multiplies standard_psi in the estimating equation, at the log excess log_z."""
    return (eta / mean_response().subs(_AT_LOG_EXCESS)) ** alpha * log_slope()


def feedback() -> sp.Expr:
    """weight times the relative fall in theta per unit of E in each spacing below it."""
    return -eta * weight() * sp.diff(sp.log(mean_response().subs(_AT_LOG_EXCESS)), log_z)


def spacing_drift() -> sp.Expr:
    """The relative shift in the mean of a log spacing, per unit of lambda xi c^rho_0 / sqrt(m)."""
    return sp.diff(log_excess_shift(), log_z)


own_weight, net_weight = sp.symbols("own_weight net_weight", real=True)


def variance_integrand() -> sp.Expr:
    """The variance of one spacing's share: psi of its own response, less its linear feedback on those above it."""
    _, slope = psi_moments()
    share = own_weight * standard_psi() / slope - (own_weight - net_weight) * (log_z - 1)
    return tidy(expectation(share**2).subs(eta, 1))


def law_integrals() -> dict[str, sp.Expr]:
    """The variance and bias, which have no closed form, as integrals over the log excess."""
    above = sp.Symbol("w", positive=True)

    def mean(integrand: sp.Expr, variable: sp.Symbol = log_z) -> sp.Expr:
        return sp.Integral(integrand.rewrite(sp.exp) * sp.exp(-variable / eta) / eta, (variable, 0, sp.oo))

    net = weight() - mean(feedback().subs(log_z, log_z + above), above)
    scale = mean(weight() * log_slope())
    return {
        "var_eta": mean(variance_integrand().subs({own_weight: weight(), net_weight: net})) / scale**2,
        "bias_eta": mean(net * spacing_drift()) / scale,
    }
