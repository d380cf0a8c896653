"""Hill, the linearised EPD, and Ghosh's two estimators."""

from functools import cache, partial
from typing import Any

import sympy as sp
from sympy import Rational as R

from tailproof.core.precision import mp
from tailproof.derivations.algebra.exact import tidy
from tailproof.derivations.audit.quantities import numeric
from tailproof.derivations.audit.quantities.numeric import Number
from tailproof.derivations.audit.quantities.quantity import Quantity, entries
from tailproof.derivations.papers import epd, eta_estimators, regression
from tailproof.derivations.papers.eta_estimators import hill, power_mean, second_moment, theta as mean
from tailproof.derivations.papers.pareto import expectation, log_excess_shift
from tailproof.derivations.symbols import alpha, delta, eta, log_z, m, rho, t, true_rho, u, z

j = sp.Symbol("j", positive=True)
VALUES = {
    j: (R(7), R(30), R(2)),
    hill: (R(3, 5), R(2, 7), R(9, 10)),
    second_moment: (R(4, 5), R(1, 7), R(19, 10)),
    power_mean: (R(2, 5), R(5, 7), R(3, 10)),
}
_TWO_POSITIONS = (R(1, 4), R(1, 2))  # j / (k + 1) for k = 3


def _divergence_slope(w: Number, theta: Number, alpha: Number) -> Number:
    """Minus the divergence's derivative in an exponential mean, over 1 + alpha, for one response."""
    density = mp.exp(-w / theta) / theta
    return density**alpha * mp.diff(lambda k: -w / k - mp.log(k), theta) - _model_slope(theta, alpha, mp.dps)


@cache
def _model_slope(theta: Number, alpha: Number, digits: int) -> Number:
    def integrand(level: Number) -> Number:  # over the survival probability
        return (level / theta) ** alpha * mp.diff(lambda k: theta * mp.log(level) / k - mp.log(k), theta)

    return mp.quad(integrand, [0, 1])


def _information(theta: Number, alpha: Number) -> Number:
    """How fast the mean of that slope moves with the true mean."""
    return mp.quad(
        lambda level: _divergence_slope(-theta * mp.log(level), theta, alpha) * (-mp.log(level) - 1) / theta, [0, 1]
    )


def _mean_response(position: Number, eta: Number) -> Number:
    return -position * mp.diff(lambda p: mp.log(p**-eta - 1), position)


def _mean_slope(position: Number, eta: Number) -> Number:
    return mp.diff(partial(_mean_response, position), eta)


def _regression_influence(count: int, w: Number, eta: Number, alpha: Number) -> Number:
    parts = [(_mean_response(mp.mpf(p.p) / p.q, eta), _mean_slope(mp.mpf(p.p) / p.q, eta)) for p in _TWO_POSITIONS]
    pull = sum(slope * _divergence_slope(w, theta, alpha) for theta, slope in parts[:count])
    return pull / sum(slope**2 * _information(theta, alpha) for theta, slope in parts)


def _theta(position: sp.Expr) -> sp.Expr:
    return regression.mean_response().rewrite(sp.exp).subs(sp.exp(eta * regression.log_position), position**eta)


def regression_term(position: sp.Expr) -> sp.Expr:
    """One response's term in the divergence's derivative in eta, over 1 + alpha."""
    slope = eta_estimators.exponential_psi().subs(eta, mean) * mean**alpha
    plain = sp.powsimp(sp.expand(slope.replace(sp.exp, lambda e: sp.expand_power_exp(sp.exp(sp.expand(e))))))
    plain = plain.subs(sp.exp(-alpha * sp.log(mean)), mean**-alpha)
    return -sp.diff(_theta(position), eta) * (plain / mean**alpha).subs({log_z: t, mean: _theta(position)})


def regression_information(position: sp.Expr) -> sp.Expr:
    """The expected slope of that term in eta."""
    return regression.psi_moments()[1] * _theta(position) ** (-alpha - 2) * sp.diff(_theta(position), eta) ** 2


def _derived_regression_influence(count: int) -> sp.Expr:
    slope = sum(regression_information(p) for p in _TWO_POSITIONS)
    return -sum(regression_term(p) for p in _TWO_POSITIONS[:count]) / slope


def _expected_position() -> sp.Expr:
    """Given the (m + 1)-th smallest of uniforms, the j-th over it has a beta law."""
    return sp.gammasimp((sp.beta(j + 1, m - j + 1) / sp.beta(j, m - j + 1)).rewrite(sp.gamma))


def _position_by_quadrature(j: Number, m: Number) -> Number:
    moments = [mp.quad(lambda w, k=k: w ** (j - 1 + k) * (1 - w) ** (m - j), mp.linspace(0, 1, 5)) for k in (0, 1)]
    return moments[1] / moments[0]


def _linear_step(hill: Number, power_mean: Number, rho: Number) -> Any:
    """The scores are linear in log z and z^(rho/eta), so two values of z stand for any sample."""
    scores = [partial(numeric.epd_score, index, eta=hill, delta=0, rho=rho) for index in range(2)]
    matching_z = (mp.exp(hill), power_mean ** (hill / rho))
    mean_scores = mp.matrix([score(w) for score, w in zip(scores, matching_z, strict=True)])
    return mp.matrix([hill, 0]) + numeric.pareto_covariance(scores, hill) ** -1 * mean_scores


def _exponential_influence(w: Number, eta: Number, alpha: Number) -> Number:
    return _divergence_slope(w, eta, alpha) / _information(eta, alpha)


def _exponential_law(part: int, eta: Number, alpha: Number, true_rho: Number = -1) -> Number:
    def psi(w: Number) -> Number:
        return _divergence_slope(mp.log(w), eta, alpha)

    moment = numeric.pareto_drift(psi, eta, true_rho) if part else numeric.pareto_covariance([psi], eta)[0]
    return moment / _information(eta, alpha) ** (2 - part)


def _quantile_shift(level: Number, eta: Number, true_rho: Number) -> Number:
    tau = -true_rho / eta

    def log_quantile(epsilon: Number) -> Number:
        return mp.findroot(
            lambda w: mp.log1p(epsilon * mp.expm1(-tau * w) / tau) - w / eta - mp.log(level), -eta * mp.log(level)
        )

    return mp.diff(log_quantile, 0)


_quantity = partial(Quantity, values=VALUES, ranges={u: (1 + sp.Dummy(positive=True)) ** (-1 / eta)})
QUANTITIES = {
    "quantile_shift": _quantity(
        "The shift of log(Q(t) / Q(1)) per unit of lambda xi c^rho_0",
        (t, eta, true_rho),
        lambda: log_excess_shift().subs(log_z, -eta * sp.log(t)),
        _quantile_shift,
    ),
    "pareto_survival": _quantity(
        "The EPD survival function at delta = 0",
        (z, eta),
        lambda: epd.SURVIVAL.subs(delta, 0),
        lambda w, e: numeric.epd_survival(w, e, 0, -1),
    ),
    "hill_influence": _quantity(
        "Hill's influence function",
        (log_z, eta),
        lambda: eta_estimators.hill_law().influence[0],
        lambda w, e: _exponential_influence(w, e, mp.zero),
    ),
    "hill_variance": _quantity(
        "Hill's variance", (eta,), lambda: eta_estimators.hill_law().variance, lambda e: _exponential_law(0, e, mp.zero)
    ),
    "hill_bias": _quantity(
        "Hill's bias",
        (eta, true_rho),
        lambda: eta_estimators.hill_law().bias[0],
        lambda e, r: _exponential_law(1, e, mp.zero, r),
    ),
    "exponential_psi": _quantity(
        "The exponential fit's estimating function, times eta^alpha",
        (log_z, eta, alpha),
        lambda: eta_estimators.exponential_psi() * eta**alpha,
        lambda w, e, a: _divergence_slope(w, e, a) * e**a,
    ),
    "exponential_slope": _quantity(
        "The exponential fit's expected slope, times -eta^(alpha + 2)",
        (alpha,),
        lambda: regression.psi_moments()[1],
        partial(_information, mp.one),
    ),
    "exponential_influence": _quantity(
        "The exponential fit's influence function",
        (log_z, eta, alpha),
        lambda: eta_estimators.exponential_law().influence[0],
        _exponential_influence,
    ),
    "exponential_variance": _quantity(
        "The exponential fit's variance",
        (eta, alpha),
        lambda: eta_estimators.exponential_law().variance,
        partial(_exponential_law, 0),
    ),
    "exponential_bias": _quantity(
        "The exponential fit's bias",
        (eta, alpha, true_rho),
        lambda: eta_estimators.exponential_law().bias[0],
        partial(_exponential_law, 1),
    ),
    "regression_mean": _quantity("theta_j at the position u", (u, eta), lambda: _theta(u), _mean_response),
    "regression_position": _quantity(
        "The expected position of response j of m", (j, m), _expected_position, _position_by_quadrature
    ),
    "regression_position_limit": _quantity(
        "The limit of the expected position of response u m of m",
        (u,),
        lambda: sp.limit(_expected_position().subs(j, u * m), m, sp.oo),
        lambda p: mp.exp(mp.digamma(p * mp.mpf(10) ** 40) - mp.digamma(mp.mpf(10) ** 40 + 1)),
    ),
    "regression_term": _quantity(
        "The term of a response t at the position u in the regression's estimating equation",
        (t, u, eta, alpha),
        lambda: regression_term(u),
        lambda w, p, e, a: -_mean_slope(p, e) * _divergence_slope(w, _mean_response(p, e), a),
    ),
    "regression_influence_one": _quantity(
        "The influence of the first response at t, with k = 3 and independent responses",
        (t, eta, alpha),
        partial(_derived_regression_influence, 1),
        partial(_regression_influence, 1),
    ),
    "regression_influence_all": _quantity(
        "The same with both responses at t",
        (t, eta, alpha),
        partial(_derived_regression_influence, 2),
        partial(_regression_influence, 2),
    ),
    **entries(
        "linear",
        "The linearised EPD estimates of (eta, delta)",
        (hill, power_mean, rho),
        (2,),
        eta_estimators.linear_estimates,
        _linear_step,
        VALUES,
    ),
    "delta_limit": _quantity(
        "The limit of the estimate of delta under an exact Pareto tail",
        (eta, rho),
        lambda: tidy(eta_estimators.linear_estimates()[1].subs({power_mean: expectation(z ** (rho / eta)), hill: eta})),
        lambda e, r: _linear_step(e, numeric.pareto_mean(lambda w: w ** (r / e), e), r)[1],
    ),
}
