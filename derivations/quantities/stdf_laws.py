"""The counting stdf estimators' limit laws. Variances are for the logistic model with s = 1/2.

A linear functional of the process Z is compared through its value at the test function Z(c x) = c^tau.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import sympy as sp
from sympy import Rational as R

from tailproof.core.precision import mp
from tailproof.derivations import copulas, stdf
from tailproof.derivations.quantities.numeric import Number
from tailproof.derivations.quantities.quantity import Quantity
from tailproof.derivations.stdf import at_a, at_one, contracted_gap, gap
from tailproof.derivations.symbols import a, r, rho, t, tau, x, y

VALUES = {
    at_one: (R(7, 10), R(5, 7), R(8, 9)),
    at_a: (R(3, 4), R(6, 11), R(9, 13)),
    gap: (R(1, 20), R(-2, 31), R(1, 7)),
    contracted_gap: (R(1, 130), R(-1, 47), R(2, 99)),
}
HALF = (R(1, 2), R(1, 2))


def _logistic(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    return (
        copulas.expansion("logistic").L.subs(copulas.dependence, R(1, 2)).subs({x: first, y: second}, simultaneous=True)
    )


def _covariance(point: tuple[sp.Expr, sp.Expr], first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """Cov(Z(first x), Z(second x)), where the symbols a and t lie between 0 and 1."""

    def ordered(*sides: sp.Expr) -> sp.Expr:
        inside = {a: R(1, 3), t: R(1, 3), r: 1}
        resolved = (sp.S(side).replace(sp.Max, lambda *w: max(w, key=lambda e: e.subs(inside))) for side in sides)
        return sp.factor(_logistic(*resolved))

    slopes = [sp.diff(_logistic(x, y), side).subs(dict(zip((x, y), point, strict=True))) for side in (x, y)]
    return stdf.z_covariance(ordered, point, slopes, first, second)


def variance_at_half(weights: stdf.Weights, **values: Any) -> sp.Expr:
    at = {rho: -1, **{sp.Symbol(name, positive=True): value for name, value in values.items()}}
    exact = [(sp.simplify(c.subs(at)), sp.simplify(w.subs(at))) for c, w in weights]
    return sp.factor(sp.expand(stdf.weighted_variance(exact, partial(_covariance, HALF))))


def _by_measure(point: tuple[Number, Number], first: list[Any], second: list[Any]) -> Number:
    """The covariance of two sums of weight Z(c x) / c, as an integral against the exponent measure.

    The measure puts rows at (radius / w, radius / (1 - w)), with the spectral density of sqrt(x^2 + y^2).
    """
    slopes = [mp.diff(mp.hypot, point, order) for order in ((1, 0), (0, 1))]

    def steps(weights: list[Any], w: Number) -> list[tuple[Number, Number]]:
        reach = point[0] * w, point[1] * (1 - w)
        parts = (1, max(reach)), (-slopes[0], reach[0]), (-slopes[1], reach[1])
        return [(weight / c * sign, c * radius) for c, weight in weights for sign, radius in parts]

    def along(w: Number) -> Number:
        overlap = mp.fsum(p * q * min(c, d) for p, c in steps(first, w) for q, d in steps(second, w))
        return overlap * (w**2 + (1 - w) ** 2) ** -1.5

    kinks = {d * point[1] / (c * point[0] + d * point[1]) for c, _ in first + second for d, _ in first + second}
    return mp.quad(along, [0, *sorted(kinks), 1], method="gauss-legendre")


def _dilation(a: Number, rho: Number) -> Number:
    return mp.findroot(lambda b: b**-rho - 1 - a**-rho, (1, 100), solver="anderson")


def _corrected_variance(a: Number) -> Number:
    weights = [(a, 1), (mp.one, 1), (_dilation(a, -1), -1)]
    return _by_measure((mp.mpf(0.5),) * 2, weights, weights)


def _ratio_weights(a: Number, rho: Number) -> list[Any]:
    solved = mp.lu_solve(mp.matrix([[1, 1], [1, a**-rho]]), mp.matrix([1, 0]))
    return [(mp.one, solved[0]), (a, solved[1])]


def _ratio_variance(a: Number) -> Number:
    return _by_measure((mp.mpf(0.5),) * 2, _ratio_weights(a, -1), _ratio_weights(a, -1))


def _on_test_function(weights: Any, power: Any) -> Any:
    return sum(weight * c**power / c for c, weight in weights)


def _gap_of(empirical: Callable[[Any], Any], a: Any, r: Any) -> Any:
    """Delta at r x, where empirical(c) is the estimator at c x."""
    return empirical(a * r) / a - empirical(r)


def _rho_response() -> sp.Expr:
    epsilon = sp.Dummy()
    gaps = {
        name: _gap_of(lambda c: c * stdf.contracted_bias(c, rho) + epsilon * c**tau, a, k)
        for name, k in ((gap, 1), (contracted_gap, r))
    }
    return sp.diff(stdf.rho_estimate().replace(sp.Abs, lambda w: w).subs(gaps), epsilon).subs(epsilon, 0)


def _rho_of_gaps(gap: Number, contracted: Number, r: Number) -> Number:
    return mp.findroot(lambda w: (1 - w) * mp.log(r) - mp.log(abs(contracted / gap)), -1)


def _rho_response_by_differences(a: Number, r: Number, rho: Number, tau: Number) -> Number:
    def estimate(epsilon: Number) -> Number:
        at_x, at_r_x = (_gap_of(lambda c: c ** (1 - rho) + epsilon * c**tau, a, k) for k in (1, r))
        return _rho_of_gaps(at_x, at_r_x, r)

    return mp.diff(estimate, 0)


def _kernel_bias() -> sp.Expr:
    return stdf.integral_of_powers(stdf.kernel_weight() * stdf.contracted_bias(t, -tau))


_PLAIN = [(sp.S.One, sp.S.One)]
_quantity = partial(Quantity, values=VALUES)
QUANTITIES = {
    "empirical_variance": _quantity(
        "Var Z(1/2, 1/2)",
        (),
        lambda: variance_at_half(_PLAIN),
        lambda: _by_measure((mp.mpf(0.5),) * 2, [(1, 1)], [(1, 1)]),
    ),
    "corrected_variance": _quantity(
        "The corrected estimator's variance there, for rho = -1 and a < 1",
        (a,),
        lambda: variance_at_half(stdf.corrected_weights()),
        _corrected_variance,
    ),
    "corrected_variance_at_1": _quantity(
        "The same for a = 1",
        (),
        lambda: variance_at_half(stdf.corrected_weights(), a=1),
        lambda: _corrected_variance(mp.one),
    ),
    "ratio_variance": _quantity(
        "The ratio estimator's variance there, for rho = -1",
        (a,),
        lambda: variance_at_half(stdf.ratio_weights()),
        _ratio_variance,
    ),
    "ratio_variance_trend": _quantity(
        "The sign of its change from a = 2/5 to a = 9/10",
        (),
        lambda: sp.sign(
            variance_at_half(stdf.ratio_weights(), a=R(9, 10)) - variance_at_half(stdf.ratio_weights(), a=R(2, 5))
        ),
        lambda: mp.sign(_ratio_variance(mp.mpf(9) / 10) - _ratio_variance(mp.mpf(2) / 5)),
    ),
    "w_bar_covariance": _quantity(
        "Cov(W-bar(t / c), W-bar(1 / c)) for t < 1, along the point (1, r)",
        (t, r),
        lambda: _covariance((sp.S.One, r), t, sp.S.One) / (1 + r - _logistic(sp.S.One, r)),
        lambda t, r: _by_measure((mp.one, r), [(t, t)], [(1, 1)]) / (1 + r - mp.hypot(1, r)),
    ),
    "dilation": _quantity("The b of the corrected estimator", (a, rho), stdf.dilation, _dilation),
    "dilation_at_1": _quantity(
        "The same for a = 1", (rho,), lambda: stdf.dilation().subs(a, 1), partial(_dilation, mp.one)
    ),
    "gap_limit": _quantity(
        "The limit of Delta at r x, over alpha(n/m) M(x)",
        (a, r, rho),
        lambda: _gap_of(lambda c: c * stdf.contracted_bias(c, rho), a, r),
        lambda a, r, rho: _gap_of(lambda c: c + c ** (1 - rho), a, r),
    ),
    "gap_process": _quantity(
        "Its limit process, on the test function",
        (a, r, tau),
        lambda: _gap_of(lambda c: c**tau, a, r),
        lambda a, r, tau: mp.diff(lambda e: _gap_of(lambda c: c + e * c**tau, a, r), 0),
    ),
    "corrected_process": _quantity(
        "The corrected estimator's limit process, on the test function",
        (a, rho, tau),
        lambda: _on_test_function(stdf.corrected_weights(), tau),
        lambda a, rho, tau: a**tau / a - _gap_of(lambda c: c**tau, _dilation(a, rho), 1),
    ),
    "ratio_process": _quantity(
        "The ratio estimator's limit process, on the test function",
        (a, rho, tau),
        lambda: _on_test_function(stdf.ratio_weights(), tau),
        lambda a, rho, tau: _on_test_function(_ratio_weights(a, rho), tau),
    ),
    "ratio_estimate": _quantity(
        "The ratio estimator",
        (at_one, at_a, gap, contracted_gap, a),
        stdf.ratio_estimate,
        lambda one, other, gap, contracted, a: mp.lu_solve(
            mp.matrix([[1, 1], [1, contracted / gap / a]]), mp.matrix([one, other])
        )[0],
    ),
    "rho_estimate": _quantity(
        "The estimate of rho from two gaps", (gap, contracted_gap, r), stdf.rho_estimate, _rho_of_gaps
    ),
    "rho_process": _quantity(
        "Its limit process times M(x), on the test function",
        (a, r, rho, tau),
        _rho_response,
        _rho_response_by_differences,
    ),
    "bias_balance": _quantity(
        "The power of n for m at which sqrt(m) (n/m)^rho is constant",
        (rho,),
        lambda: sp.solve(t / 2 + (1 - t) * rho, t, check=False)[0],
        lambda rho: mp.findroot(lambda w: mp.log(mp.sqrt(9**w) * (9 / 9**w) ** rho), 0.5),
    ),
    "kernel_bias": _quantity(
        "The smoothed estimator's bias over the empirical one's",
        (tau,),
        _kernel_bias,
        lambda k: mp.quad(lambda w: 6 * w**5 * w**k, [0, 1]),
    ),
}
