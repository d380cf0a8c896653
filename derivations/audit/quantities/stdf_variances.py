"""The counting stdf estimators' variances. A formula for any L is checked on each of `STDFS`."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import sympy as sp
from sympy import Rational as R

from tailproof.core.precision import mp
from tailproof.derivations.audit.quantities import numeric
from tailproof.derivations.audit.quantities.numeric import Number
from tailproof.derivations.audit.quantities.quantity import Quantity
from tailproof.derivations.papers import stdf
from tailproof.derivations.symbols import a, r, rho, t, x, y

# By the suffix of their quantities' names: logistic(1/2), BPII(3), and an asymmetric negative logistic model.
STDFS = {"": sp.sqrt(x**2 + y**2), "_bpii_3": x + y - x * y / (x + y), "_asymmetric": x + y - x * y / (x + 2 * y)}
HALF = (R(1, 2), R(1, 2))
NumericWeights = list[tuple[Number, Number]]


def _covariance(form: sp.Expr, point: tuple[sp.Expr, sp.Expr], first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """Cov(Z(first x), Z(second x)), where the symbols a and t lie between 0 and 1."""

    def ordered(*sides: sp.Expr) -> sp.Expr:
        inside = {a: R(1, 3), t: R(1, 3), r: 1}
        resolved = (sp.S(side).replace(sp.Max, lambda *w: max(w, key=lambda e: e.subs(inside))) for side in sides)
        return sp.factor(form.subs(dict(zip((x, y), resolved, strict=True)), simultaneous=True))

    slopes = [sp.diff(form, side).subs(dict(zip((x, y), point, strict=True))) for side in (x, y)]
    return stdf.z_covariance(ordered, point, slopes, first, second)


def _variance(form: sp.Expr, weights: Callable[[], stdf.Weights], contraction: sp.Expr = a) -> sp.Expr:
    at = {rho: -1, a: contraction}
    exact = [(sp.simplify(c.subs(at)), sp.simplify(w.subs(at))) for c, w in weights()]
    return sp.factor(sp.expand(stdf.weighted_variance(exact, partial(_covariance, form, HALF))))


@cache
def _numeric(form: sp.Expr) -> tuple[Callable[..., Number], Callable[..., Number]]:
    """L, and its spectral density."""
    density = -sp.diff(form, x, y).subs({x: 1 - t, y: t}) / (t * (1 - t))
    return sp.lambdify((x, y), form, {"sqrt": mp.sqrt}), sp.lambdify(t, density, {"sqrt": mp.sqrt})


def _by_measure(form: sp.Expr, point: tuple[Number, Number], first: NumericWeights, second: NumericWeights) -> Number:
    """The covariance of two sums of weight Z(c x) / c, as an integral against the exponent measure.

    The measure puts rows at (radius / w, radius / (1 - w)). What its density leaves of each margin lies on an axis.
    """
    function, density = _numeric(form)
    slopes = [mp.diff(function, point, order) for order in ((1, 0), (0, 1))]

    def steps(weights: NumericWeights, w: Number) -> list[tuple[Number, Number]]:
        reach = point[0] * w, point[1] * (1 - w)
        parts = (1, max(reach)), (-slopes[0], reach[0]), (-slopes[1], reach[1])
        return [(weight / c * sign, c * radius) for c, weight in weights for sign, radius in parts]

    def overlap(w: Number) -> Number:
        return mp.fsum(p * q * min(c, d) for p, c in steps(first, w) for q, d in steps(second, w))

    kinks = {d * point[1] / (c * point[0] + d * point[1]) for c, _ in first + second for d, _ in first + second}

    def integral(integrand: Callable[[Number], Number]) -> Number:
        return mp.quad(lambda w: integrand(w) * density(w), [0, *sorted(kinks), 1], method="gauss-legendre")

    on_axes = (1 - integral(lambda w: w)) * overlap(mp.one) + (1 - integral(lambda w: 1 - w)) * overlap(mp.zero)
    return integral(overlap) + on_axes


def _at_half(form: sp.Expr, weights: NumericWeights) -> Number:
    return _by_measure(form, (mp.mpf(0.5), mp.mpf(0.5)), weights, weights)


def _corrected_variance(form: sp.Expr, a: Number) -> Number:
    return _at_half(form, [(a, 1), (mp.one, 1), (numeric.dilation(a, -1), -1)])


def _ratio_variance(form: sp.Expr, a: Number) -> Number:
    return _at_half(form, numeric.ratio_weights(a, -1))


def _w_bar_covariance(form: sp.Expr, t: Number, r: Number) -> Number:
    return _by_measure(form, (mp.one, r), [(t, t)], [(1, 1)]) / (1 + r - _numeric(form)[0](mp.one, r))


def _quantities(form: sp.Expr) -> dict[str, Any]:
    where = f"at (1/2, 1/2), for L = {form}"
    return {
        "empirical_variance": Quantity(
            f"Var Z {where}",
            (),
            lambda: _variance(form, lambda: [(sp.S.One, sp.S.One)]),
            lambda: _at_half(form, [(1, 1)]),
        ),
        "corrected_variance": Quantity(
            f"The corrected estimator's variance {where}, rho = -1 and a < 1",
            (a,),
            partial(_variance, form, stdf.corrected_weights),
            partial(_corrected_variance, form),
        ),
        "corrected_variance_at_1": Quantity(
            f"The corrected estimator's variance {where}, rho = -1 and a = 1",
            (),
            partial(_variance, form, stdf.corrected_weights, sp.S.One),
            partial(_corrected_variance, form, mp.one),
        ),
        "ratio_variance": Quantity(
            f"The ratio estimator's variance {where} and rho = -1",
            (a,),
            partial(_variance, form, stdf.ratio_weights),
            partial(_ratio_variance, form),
        ),
        "ratio_variance_trend": Quantity(
            f"The sign of the change in the ratio estimator's variance from a = 2/5 to a = 9/10, {where}",
            (),
            lambda: sp.sign(
                _variance(form, stdf.ratio_weights, R(9, 10)) - _variance(form, stdf.ratio_weights, R(2, 5))
            ),
            lambda: mp.sign(_ratio_variance(form, mp.mpf(9) / 10) - _ratio_variance(form, mp.mpf(2) / 5)),
        ),
        "w_bar_covariance": Quantity(
            f"Cov(W-bar(t / c), W-bar(1 / c)) for t < 1, along the point (1, r), for L = {form}",
            (t, r),
            lambda: _covariance(form, (sp.S.One, r), t, sp.S.One) / (1 + r - form.subs({x: 1, y: r})),
            partial(_w_bar_covariance, form),
        ),
    }


QUANTITIES = {name + suffix: found for suffix, form in STDFS.items() for name, found in _quantities(form).items()}
