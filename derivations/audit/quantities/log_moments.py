"""Functions of the log moments: the moment estimator, and the rule of Cheng and Peng (2001)."""

from collections.abc import Callable
from functools import cache, partial

import sympy as sp
from sympy import Rational as R

from tailproof.core.precision import digits, mp
from tailproof.derivations.audit.quantities import numeric
from tailproof.derivations.audit.quantities.numeric import Number
from tailproof.derivations.audit.quantities.other_estimators import VALUES as _MOMENT_VALUES
from tailproof.derivations.audit.quantities.quantity import Quantity
from tailproof.derivations.papers import eta_estimators, thresholds
from tailproof.derivations.papers.eta_estimators import hill, second_moment
from tailproof.derivations.papers.thresholds import quantile
from tailproof.derivations.symbols import eta, n, true_rho

size = sp.Symbol("size", positive=True)  # of Hill's relative bias, which is this times (m / n)^-rho_0
VALUES = _MOMENT_VALUES | {size: (R(3, 10), R(8, 7), R(1, 9)), quantile: (R(33, 20), R(2), R(9, 7))}
_RULE = (size, true_rho, quantile, n)
_quantity = partial(Quantity, values=VALUES)


def _moment(hill: Number, second: Number) -> Number:
    """The shape of the generalised Pareto law whose moments have the same ratio."""

    def mismatch(shape: Number) -> Number:
        return (1 - 2 * shape) / (2 - 2 * shape) - hill**2 / second

    return hill + mp.findroot(mismatch, 0)


def _log_moment_law(function: Callable[..., Number], eta: Number, true_rho: Number) -> tuple[Number, Number]:
    """Variance and bias of a function of the first two log moments."""
    powers = [mp.log, lambda w: mp.log(w) ** 2]
    limits = [numeric.pareto_mean(power, eta) for power in powers]
    slopes = mp.matrix([[mp.diff(function, limits, order) for order in ((1, 0), (0, 1))]])
    drifts = mp.matrix([numeric.pareto_drift(power, eta, true_rho) for power in powers])
    return (slopes * numeric.pareto_covariance(powers, eta) * slopes.T)[0], (slopes * drifts)[0]


def _relative_bias(hill: Number, second: Number, true_rho: Number) -> Number:
    def bias(function: Callable[..., Number]) -> Number:
        return _log_moment_law(function, hill, true_rho)[1]

    return _gap(hill, second) * bias(lambda first, _: first) / hill / bias(_gap)


def _gap(hill: Number, second: Number) -> Number:
    return second - hill**2 * _exponential_second_moment()


@cache
def _exponential_second_moment() -> Number:
    return numeric.pareto_mean(lambda w: mp.log(w) ** 2, mp.one)


@cache
def _edgeworth_term(quantile: Number) -> Number:
    """sqrt(m) (coverage - nominal) / normal density, from the gamma law of Hill's estimator at m = 10^80."""

    def excess_density(w: Number) -> Number:
        with digits(260):
            k = mp.mpf(10) ** 80
            root = mp.mpf(10) ** 40
            estimate = 1 / (1 - w / root)
            return root * (
                mp.exp(k * mp.log(k * estimate) - k * estimate - mp.loggamma(k)) * estimate / root - mp.npdf(w)
            )

    return mp.quad(excess_density, [-15, -5, quantile], method="gauss-legendre") / mp.npdf(quantile)


def _derived_cheng_peng(branch: int) -> sp.Expr:
    return thresholds.cheng_peng_m()[branch].subs(thresholds.bias, size)


def _cheng_peng(sign: int, size: Number, true_rho: Number, quantile: Number, n: Number) -> Number:
    def error(log_m: Number) -> Number:
        return (
            _edgeworth_term(quantile) * mp.exp(-log_m / 2)
            - sign * size * mp.exp(log_m / 2) * (mp.exp(log_m) / n) ** -true_rho
        )

    _edgeworth_term(quantile)  # at the working precision, before differentiation raises it
    return mp.exp(mp.findroot(error if sign > 0 else lambda w: mp.diff(error, w), (-5, 15), solver="anderson"))


QUANTITIES = {
    "moment_variance": _quantity(
        "The moment estimator's variance",
        (eta,),
        lambda: eta_estimators.moment_law().variance,
        lambda e: _log_moment_law(_moment, e, -mp.one)[0],
    ),
    "moment_bias": _quantity(
        "The moment estimator's bias",
        (eta, true_rho),
        lambda: eta_estimators.moment_law().bias[0],
        lambda *at: _log_moment_law(_moment, *at)[1],
    ),
    "moment_gap": _quantity(
        "The combination of log moments that vanishes for a Pareto tail",
        (hill, second_moment),
        thresholds.moment_gap,
        _gap,
    ),
    "relative_hill_bias": _quantity(
        "Hill's bias over eta, from that gap",
        (hill, second_moment, true_rho),
        thresholds.relative_hill_bias,
        _relative_bias,
    ),
    **{
        f"cheng_peng_{name}": _quantity(
            f"The m with the least coverage error, for a {name} bias",
            _RULE,
            partial(_derived_cheng_peng, k),
            partial(_cheng_peng, 1 - 2 * k),
        )
        for k, name in enumerate(("positive", "negative"))
    },
}
