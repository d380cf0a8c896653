"""The counting stdf estimators' limit processes.

A linear functional of the process Z is compared through its value at the test function Z(c x) = c^tau.
"""

from collections.abc import Callable
from functools import partial

import sympy as sp
from sympy import Rational as R

from tailproof.core.precision import mp
from tailproof.derivations.audit.quantities import numeric
from tailproof.derivations.audit.quantities.numeric import Number
from tailproof.derivations.audit.quantities.quantity import Quantity
from tailproof.derivations.papers import stdf
from tailproof.derivations.papers.stdf import at_a, at_one, contracted_gap, gap
from tailproof.derivations.symbols import a, r, rho, t, tau, u

Estimator = Callable[[Number, Number], Number]

VALUES = {
    at_one: (R(7, 10), R(5, 7), R(8, 9)),
    at_a: (R(3, 4), R(6, 11), R(9, 13)),
    gap: (R(1, 20), R(-2, 31), R(1, 7)),
    contracted_gap: (R(1, 130), R(-1, 47), R(2, 99)),
}


def _on_test_function(weights: stdf.Weights) -> sp.Expr:
    return sum(weight * c**tau / c for c, weight in weights)


def _scaled(estimator: Estimator, a: Number) -> Estimator:
    """Equation (10) of Fougeres et al."""
    return lambda x, y: estimator(a * x, a * y) / a


def _difference(estimator: Estimator, a: Number) -> Estimator:
    """Equation (11) of Fougeres et al."""
    return lambda x, y: _scaled(estimator, a)(x, y) - estimator(x, y)


def _disturbed(*terms: tuple[Number, Number]) -> Estimator:
    """A stdf plus errors, each with its size at (1, 1) and its order of homogeneity."""
    return lambda x, y: mp.hypot(x, y) + mp.fsum(size * mp.sqrt(x * y) ** order for size, order in terms)


def _corrected_process(a: Number, rho: Number, tau: Number) -> Number:
    estimator = _disturbed((1, tau))
    return _scaled(estimator, a)(1, 1) - _difference(estimator, numeric.dilation(a, rho))(1, 1) - mp.sqrt(2)


def _ratio_process(a: Number, rho: Number, tau: Number) -> Number:
    estimator = _disturbed((1, tau))
    return mp.fsum(w * _scaled(estimator, c)(1, 1) for c, w in numeric.ratio_weights(a, rho)) - mp.sqrt(2)


def _second_order_weight() -> sp.Expr:
    """The probability is u (L + u^-rho M), and Delta at m / n = t is t^-rho M times the gap's limit."""
    gap_limit = stdf.gap_of(lambda c: c * stdf.contracted_bias(c, rho), stdf.dilation().subs(a, 1), sp.S.One)
    return u * stdf.contracted_bias(u, rho) / (stdf.contracted_bias(t, rho) * gap_limit)


def _weight_that_restores(u: Number, t: Number, rho: Number) -> Number:
    probability = _disturbed((1, 1 - rho))
    gap = _difference(_scaled(probability, t), numeric.dilation(mp.one, rho))(1, 1)
    return (probability(u, u) - u * mp.sqrt(2)) / gap


def _rho_response() -> sp.Expr:
    epsilon = sp.Dummy()
    gaps = {
        name: stdf.gap_of(lambda c: c * stdf.contracted_bias(c, rho) + epsilon * c**tau, a, k)
        for name, k in ((gap, 1), (contracted_gap, r))
    }
    return sp.diff(stdf.rho_estimate().replace(sp.Abs, lambda w: w).subs(gaps), epsilon).subs(epsilon, 0)


def _rho_of_gaps(gap: Number, contracted: Number, r: Number) -> Number:
    return mp.findroot(lambda w: (1 - w) * mp.log(r) - mp.log(abs(contracted / gap)), -1)


def _rho_response_by_differences(a: Number, r: Number, rho: Number, tau: Number) -> Number:
    def estimate(epsilon: Number) -> Number:
        difference = _difference(_disturbed((1, 1 - rho), (epsilon, tau)), a)
        return _rho_of_gaps(difference(1, 1), difference(r, r), r)

    return mp.diff(estimate, 0)


def _kernel_bias() -> sp.Expr:
    return stdf.integral_of_powers(stdf.kernel_weight() * stdf.contracted_bias(t, -tau))


_quantity = partial(Quantity, values=VALUES)
QUANTITIES = {
    "dilation": _quantity("The b of the corrected estimator", (a, rho), stdf.dilation, numeric.dilation),
    "dilation_at_1": _quantity(
        "The same for a = 1", (rho,), lambda: stdf.dilation().subs(a, 1), partial(numeric.dilation, mp.one)
    ),
    "gap_limit": _quantity(
        "The limit of Delta at r x, over alpha(n/m) M(x)",
        (a, r, rho),
        lambda: stdf.gap_of(lambda c: c * stdf.contracted_bias(c, rho), a, r),
        lambda a, r, rho: _difference(_disturbed((1, 1 - rho)), a)(r, r),
    ),
    "gap_process": _quantity(
        "Its limit process, on the test function",
        (a, r, tau),
        lambda: stdf.gap_of(lambda c: c**tau, a, r),
        lambda a, r, tau: _difference(_disturbed((1, tau)), a)(r, r),
    ),
    "corrected_process": _quantity(
        "The corrected estimator's limit process, on the test function",
        (a, rho, tau),
        lambda: _on_test_function(stdf.corrected_weights()),
        _corrected_process,
    ),
    "ratio_process": _quantity(
        "The ratio estimator's limit process, on the test function",
        (a, rho, tau),
        lambda: _on_test_function(stdf.ratio_weights()),
        _ratio_process,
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
    "second_order_weight": _quantity(
        "The weight on Delta at m / n = t that adds the second-order term to a probability of size u",
        (u, t, rho),
        _second_order_weight,
        _weight_that_restores,
    ),
    "kernel_bias": _quantity(
        "The smoothed estimator's bias over the empirical one's",
        (tau,),
        _kernel_bias,
        lambda k: mp.quad(lambda w: 6 * w**5 * w**k, [0, 1]),
    ),
}
