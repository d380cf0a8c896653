"""The robust stdf estimator, which rests on the EPD fit with eta fixed at 1."""

from functools import cache, partial

import sympy as sp
from sympy import Rational as R

from tailproof.core.precision import mp
from tailproof.derivations.algebra.exact import tidy
from tailproof.derivations.audit.quantities import numeric
from tailproof.derivations.audit.quantities.numeric import Number
from tailproof.derivations.audit.quantities.quantity import Quantity
from tailproof.derivations.papers import epd, epd_limits, pareto, stdf
from tailproof.derivations.papers.stdf import fitted_delta, joint_rate
from tailproof.derivations.symbols import alpha, delta, eta, log_z, rho, s, t, tau, true_rho, true_tau, z

VALUES = {joint_rate: (R(3, 10), R(2, 7), R(1, 9)), fitted_delta: (R(3, 10), R(-1, 11), R(7, 4))}
_ETA_ONE = {eta: 1, rho: -tau}
_FIT = (tau, alpha)
_quantity = partial(Quantity, values=VALUES)


def _delta_information(tau: Number, alpha: Number) -> Number:
    return numeric.pareto_mean(lambda w: _delta_psi(w, tau, alpha) * numeric.epd_score(1, w, 1, 0, -tau), 1)


def _delta_psi(w: Number, tau: Number, alpha: Number) -> Number:
    return numeric.epd_density(w, 1, 0, -tau) ** alpha * numeric.epd_score(1, w, 1, 0, -tau)


def _delta_weight(level: Number, tau: Number, alpha: Number) -> Number:
    return mp.diff(lambda w: _delta_psi(mp.exp(w), tau, alpha), -mp.log(level)) / _delta_information(tau, alpha)


def _delta_bias(tau: Number, alpha: Number, true_tau: Number) -> Number:
    drift = numeric.pareto_drift(partial(_delta_psi, tau=tau, alpha=alpha), mp.one, -true_tau)
    return drift / _delta_information(tau, alpha)


def _end_weight(tau: Number, alpha: Number) -> Number:
    """The weights below 1 sum to minus the mean slope of the influence, which is found by parts."""
    psi = partial(_delta_psi, tau=tau, alpha=alpha)
    return 1 + (numeric.pareto_mean(psi, mp.one) - psi(mp.one)) / _delta_information(tau, alpha)


@cache
def _derived_delta_bias() -> sp.Expr:
    return tidy(pareto.drift(stdf.delta_influence()).subs({eta: 1, true_rho: -true_tau}))


QUANTITIES = {
    "unit_epd_survival": _quantity(
        "The EPD survival function at eta = 1",
        (z, delta, tau),
        lambda: epd.SURVIVAL.subs(_ETA_ONE),
        lambda w, d, k: numeric.epd_survival(w, 1, d, -k),
    ),
    "unit_epd_density": _quantity(
        "The EPD density at eta = 1",
        (z, delta, tau),
        lambda: epd.density().subs(_ETA_ONE),
        lambda w, d, k: numeric.epd_density(w, 1, d, -k),
    ),
    "unit_power_limit": _quantity(
        "The limit of the average of z^s at eta = 1",
        (s,),
        lambda: pareto.expectation(z**s).subs(eta, 1),
        lambda k: numeric.pareto_mean(lambda w: w**k, mp.one),
    ),
    "unit_power_drift": _quantity(
        "Its drift",
        (s, true_tau),
        lambda: pareto.drift(z**s).subs({eta: 1, true_rho: -true_tau}),
        lambda k, p: numeric.pareto_drift(lambda w: w**k, mp.one, -p),
    ),
    "unit_power_weight": _quantity(
        "Its weight on W(t)/t - W(1)",
        (t, s),
        lambda: sp.diff(pareto.on_log_scale(z**s), log_z).subs(log_z, -sp.log(t)),
        lambda level, k: mp.diff(lambda e: ((1 + e) / level) ** k, 0),
    ),
    "robust_joint_rate": _quantity(
        "The robust estimate of x + y - L",
        (joint_rate, fitted_delta),
        stdf.robust_joint_rate,
        lambda rate, d: rate * mp.mpf(10) ** 60 * numeric.epd_survival(mp.mpf(10) ** 60, 1, d, -1),
    ),
    "delta_curvature": _quantity(
        "The divergence's second derivative in delta, at eta = 1",
        _FIT,
        lambda: (1 + alpha) * epd_limits.matrix_c()[1, 1].subs(_ETA_ONE),
        lambda k, p: (1 + p) * _delta_information(k, p),
    ),
    "delta_weight": _quantity(
        "The weight of delta's error on W(t)/t - W(1)", (t, *_FIT), stdf.delta_weight, _delta_weight
    ),
    "delta_variance": _quantity(
        "delta's variance when W is a Brownian motion",
        _FIT,
        lambda: tidy(pareto.expectation(stdf.delta_influence() ** 2).subs(eta, 1)),
        lambda k, p: (
            numeric.pareto_covariance([partial(_delta_psi, tau=k, alpha=p)], mp.one)[0] / _delta_information(k, p) ** 2
        ),
    ),
    "delta_bias": _quantity(
        "delta's bias beside its true value, per unit of lambda xi c^-tau_0",
        (*_FIT, true_tau),
        lambda: tidy(_derived_delta_bias() - 1 / true_tau),
        lambda k, p, truth: _delta_bias(k, p, truth) - 1 / truth,
    ),
    "estimated_tau_bias": _quantity(
        "delta's bias when tau tends to the true one",
        (alpha, true_tau),
        lambda: sp.limit(tidy(_derived_delta_bias() - 1 / true_tau), tau, true_tau),
        lambda p, truth: _delta_bias(truth + mp.mpf(10) ** -40, p, truth) - 1 / truth,
    ),
    "robust_end_weight": _quantity(
        "The robust estimator's weight on -W-bar(1 / c), over x K", _FIT, stdf.robust_end_weight, _end_weight
    ),
    "robust_bias": _quantity(
        "Its bias over x K, per unit of lambda xi c^-tau_0",
        (*_FIT, true_tau),
        lambda: -stdf.robust_bias().subs(true_rho, -true_tau) / true_tau,
        lambda k, p, truth: _delta_bias(k, p, truth) - 1 / truth,
    ),
}
