"""The EPD, and the limit law of its minimum divergence fit."""

from functools import cache, partial
from typing import Any

import sympy as sp

from tailproof.core.precision import mp
from tailproof.derivations.audit.quantities import numeric
from tailproof.derivations.audit.quantities.numeric import Number, OfExcess
from tailproof.derivations.audit.quantities.quantity import Quantity, entries
from tailproof.derivations.papers import epd, epd_limits, pareto
from tailproof.derivations.symbols import alpha, delta, eta, log_z, rho, s1, s2, s3, tau, true_rho, z

_AT_Z = (z, eta, delta, rho)
_FIT = (eta, alpha, rho)
_POWERS = (eta, s1, s2, s3)


def _power_statistics(*powers: Number) -> list[OfExcess]:
    return [partial(lambda k, s, z: z**s * mp.log(z) ** k, k, s) for k, s in enumerate(powers)]


def _fit_statistics(eta: Number, alpha: Number, rho: Number) -> list[OfExcess]:
    def weight(z: Number) -> Number:
        return (numeric.epd_density(z, eta, 0, rho) / numeric.epd_density(mp.one, eta, 0, rho)) ** alpha

    return [weight, lambda z: weight(z) * z ** (rho / eta), lambda z: weight(z) * mp.log(z)]


def _weighted_score(index: int, z: Number, eta: Number, delta: Number, rho: Number, alpha: Number) -> Number:
    return numeric.epd_density(z, eta, delta, rho) ** alpha * numeric.epd_score(index, z, eta, delta, rho)


def _weighted_scores(eta: Number, alpha: Number, rho: Number) -> list[OfExcess]:
    return [partial(_weighted_score, index, eta=eta, delta=0, rho=rho, alpha=alpha) for index in range(2)]


def _matrix_b(*fit: Number) -> Any:
    """The weighted scores are linear in the statistics, so three values of z give the coefficients."""
    scores, statistics = (
        mp.matrix([[f(mp.mpf(z)) for z in (2, 3, 5)] for f in functions])
        for functions in (_weighted_scores(*fit), _fit_statistics(*fit))
    )
    return -scores * statistics**-1


@cache
def _matrix_c(eta: Number, alpha: Number, rho: Number) -> Any:
    def entry(f: OfExcess, index: int) -> Number:
        return numeric.pareto_mean(lambda z: f(z) * numeric.epd_score(index, z, eta, 0, rho), eta)

    return mp.matrix([[entry(f, index) for index in range(2)] for f in _weighted_scores(eta, alpha, rho)])


def _covariance(eta: Number, *tuning: Number) -> Any:
    inverse = _matrix_c(eta, *tuning) ** -1
    return inverse * numeric.pareto_covariance(_weighted_scores(eta, *tuning), eta) * inverse


def _drifts(functions: list[OfExcess], eta: Number, true_rho: Number) -> Any:
    return mp.matrix([numeric.pareto_drift(function, eta, true_rho) for function in functions])


def _in_z(expression: sp.Expr) -> sp.Expr:
    return expression.subs(sp.exp(rho * log_z / eta), z ** (rho / eta)).subs(log_z, sp.log(z))


def _plain_weighted_scores() -> sp.Matrix:
    """Each exp(alpha log h) written as h^alpha, and the logarithms' arguments in z."""
    scores = epd.weighted_scores().applyfunc(lambda entry: entry / sp.exp(alpha * epd.log_density()))
    return epd.density() ** alpha * _in_z(scores.applyfunc(sp.factor_terms))


QUANTITIES = {
    "epd_survival": Quantity("The EPD survival function", _AT_Z, lambda: epd.SURVIVAL, numeric.epd_survival),
    "epd_density": Quantity("The EPD density", _AT_Z, epd.density, numeric.epd_density),
    "epd_log_density": Quantity(
        "The EPD log density", _AT_Z, lambda: _in_z(epd.log_density()), lambda *at: mp.log(numeric.epd_density(*at))
    ),
    **entries(
        "epd_score",
        "The EPD scores",
        _AT_Z,
        (2,),
        lambda: _in_z(epd.scores()),
        lambda *at: mp.matrix([numeric.epd_score(index, *at) for index in range(2)]),
    ),
    **entries(
        "epd_weighted_score",
        "One excess's term in the estimating equations",
        (*_AT_Z, alpha),
        (2,),
        _plain_weighted_scores,
        lambda *at: mp.matrix([_weighted_score(index, *at) for index in range(2)]),
    ),
    **entries(
        "limit",
        "The limits of the averages of z^s_k log(z)^(k-1)",
        _POWERS,
        (3,),
        pareto.statistic_limits,
        lambda eta, *powers: mp.matrix([numeric.pareto_mean(f, eta) for f in _power_statistics(*powers)]),
    ),
    **entries(
        "mu",
        "Their drift per unit of lambda xi c^rho_0",
        (*_POWERS, tau),
        (3,),
        pareto.statistic_drift,
        lambda eta, a, b, c, tau: _drifts(_power_statistics(a, b, c), eta, -tau * eta),
    ),
    **entries(
        "Sigma",
        "Their covariance",
        _POWERS,
        (3, 3),
        pareto.statistic_covariance,
        lambda eta, *powers: numeric.pareto_covariance(_power_statistics(*powers), eta),
    ),
    **entries("B", "The gradient's coefficients on the three statistics", _FIT, (2, 3), epd_limits.matrix_b, _matrix_b),
    **entries("C", "The divergence's expected Hessian over 1 + alpha", _FIT, (2, 2), epd_limits.matrix_c, _matrix_c),
    **entries(
        "D",
        "The covariance of the three statistics",
        _FIT,
        (3, 3),
        epd_limits.matrix_d,
        lambda *fit: numeric.pareto_covariance(_fit_statistics(*fit), fit[0]),
    ),
    **entries(
        "mu_tilde",
        "The drift of the three statistics",
        (*_FIT, true_rho),
        (3,),
        epd_limits.statistics_drift,
        lambda eta, alpha, rho, true_rho: _drifts(_fit_statistics(eta, alpha, rho), eta, true_rho),
    ),
    **entries(
        "epd_covariance",
        "The covariance of sqrt(m) (eta, delta)",
        _FIT,
        (2, 2),
        lambda: epd_limits.law().covariance,
        _covariance,
    ),
    **entries(
        "epd_bias",
        "The bias of sqrt(m) (eta, delta)",
        (*_FIT, true_rho),
        (2,),
        lambda: epd_limits.law().bias,
        lambda *at: _matrix_c(*at[:3]) ** -1 * _drifts(_weighted_scores(*at[:3]), at[0], at[3]),
    ),
}
