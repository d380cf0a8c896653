"""The limit laws of the estimators of the stable tail dependence function L.

Every estimator is, to first order, a weighted sum of the empirical one over contractions of the point:
sum of weight(a) L_m(a x) / a. Its variance follows by bilinearity from the covariance of the limit
process Z at two contractions, and its bias from the homogeneity of M.
"""

from collections.abc import Callable, Sequence
from functools import cache

import sympy as sp

from tailproof.derivations.algebra.exact import tidy
from tailproof.derivations.papers import epd_limits
from tailproof.derivations.papers.epd import SURVIVAL
from tailproof.derivations.papers.sandwich import sandwich
from tailproof.derivations.symbols import a, delta, eta, log_z, r, rho, t, tau, true_rho, z
from tailproof.derivations.theorems.processes.pairs import on_ranks

Stdf = Callable[..., sp.Expr]
Weights = list[tuple[sp.Expr, sp.Expr]]  # (contraction, weight)

at_first, at_second, at_larger = sp.symbols("at_first at_second at_larger", positive=True)
# L_m(c x) / c for c = 1, a, b; and the differences Delta at x and at a contraction of it, at a large m.
at_one, at_a, at_b, gap, contracted_gap = sp.symbols("at_one at_a at_b gap contracted_gap", real=True)


def w_covariance() -> sp.Expr:
    """Cov(W(x), W(y)): the measure of the intersection of two sets, from L(x), L(y) and L(max(x, y))."""
    return at_first + at_second - at_larger


def z_terms(point: Sequence[sp.Expr], slopes: Sequence[sp.Expr]) -> list[tuple[sp.Expr, tuple[sp.Expr, ...]]]:
    """Z(x) as (coefficient, point) terms of W. The depth of the threshold x_j has the noise W(x_j e_j) / x_j."""
    axes = [tuple(value if i == j else 0 for i, value in enumerate(point)) for j in range(len(point))]
    return [(sp.S.One, tuple(point)), *((weight / point[j], axes[j]) for j, weight in on_ranks(point, slopes))]


def z_covariance(
    stdf: Stdf, point: Sequence[sp.Expr], slopes: Sequence[sp.Expr], first: sp.Expr, second: sp.Expr
) -> sp.Expr:
    """Cov(Z(first x), Z(second x)). The slopes of L are the same all along the ray."""
    total = sp.S.Zero
    for weight, p in z_terms([first * value for value in point], slopes):
        for other_weight, q in z_terms([second * value for value in point], slopes):
            values = {at_first: stdf(*p), at_second: stdf(*q), at_larger: stdf(*map(sp.Max, p, q))}
            total += weight * other_weight * w_covariance().xreplace(values)
    return total


def weighted_variance(weights: Weights, covariance: Callable[[sp.Expr, sp.Expr], sp.Expr]) -> sp.Expr:
    return sum(w * v * covariance(c, d) / (c * d) for c, w in weights for d, v in weights)


def contracted_bias(contraction: sp.Expr, index: sp.Expr = true_rho) -> sp.Expr:
    """The bias of L_m(c x) / c over that of L_m(x): M is homogeneous of order 1 - rho."""
    return contraction ** (1 - index) / contraction


def gap_of(empirical: Callable[[sp.Expr], sp.Expr], scale: sp.Expr, contraction: sp.Expr) -> sp.Expr:
    """Delta at this contraction of x, where empirical(c) is the estimator at c x."""
    return empirical(scale * contraction) / scale - empirical(contraction)


def dilation() -> sp.Expr:
    """The b for which Delta_b has the same bias as L_m(a x) / a."""
    return (contracted_bias(a, rho) + 1) ** (1 / sp.simplify(t * sp.diff(sp.log(contracted_bias(t, rho)), t)))


def corrected_estimate() -> sp.Expr:
    return at_a - (at_b - at_one)


def corrected_weights() -> Weights:
    return [
        (c, sp.diff(corrected_estimate(), value)) for c, value in ((sp.S.One, at_one), (a, at_a), (dilation(), at_b))
    ]


def ratio_estimate() -> sp.Expr:
    """The combination of L_m(x) and L_m(a x) / a that has no bias, given the two gaps' ratio a^(1 - rho)."""
    weight = sp.Dummy()
    relative_bias = contracted_gap / (a * gap)
    unbiased = sp.solve(weight + (1 - weight) * relative_bias, weight)[0]
    return sp.factor(unbiased * at_one + (1 - unbiased) * at_a)


def ratio_weights() -> Weights:
    """In the limit, where the gaps' ratio is known."""
    limit = ratio_estimate().subs(contracted_gap, a * contracted_bias(a, rho) * gap)
    return [(c, tidy(sp.diff(limit, value))) for c, value in ((sp.S.One, at_one), (a, at_a))]


def rho_estimate() -> sp.Expr:
    """From the gaps at r x and x."""
    return sp.solve((1 - rho) * sp.log(r) - sp.log(sp.sqrt(contracted_gap**2 / gap**2)), rho, check=False)[0]


KERNEL_POWER = 5  # as Beirlant et al. (2016) advise


def kernel_weight() -> sp.Expr:
    return t**KERNEL_POWER / sp.integrate(t**KERNEL_POWER, (t, 0, 1))


AVERAGES = sp.symbols("of_shape of_value of_square of_product", real=True)
smoothed, slope, mean_shape = sp.symbols("smoothed slope mean_shape", real=True)


def fitted_slope() -> sp.Expr:
    """Of value = level + slope * shape. At a large m the values are L_m(c x) / c, and the shapes their biases."""
    level, shape, value = sp.symbols("level shape value", real=True)
    averaged = dict(zip((shape, value, shape**2, shape * value), AVERAGES, strict=True))
    square = (value - level - slope * shape) ** 2
    normal = [sp.Poly(sp.diff(square, unknown), shape, value) for unknown in (level, slope)]
    equations = [sum(c * averaged.get(shape**i * value**j, 1) for (i, j), c in row.terms()) for row in normal]
    return sp.solve(equations, (level, slope))[slope]


def kernel_estimate() -> sp.Expr:
    """L, when the smoothed estimate at t times the large m is L plus the kernel's mean of its bias."""
    limit = sp.Dummy()
    return sp.solve(limit + slope * mean_shape * contracted_bias(t, -tau) - smoothed, limit)[0]


# The robust estimator counts the rows that are extreme in both margins: R = x + y - L of them per unit.
joint_rate, fitted_delta = sp.symbols("joint_rate fitted_delta", real=True)
_AT_ETA_ONE = {eta: 1, rho: -tau}


def robust_joint_rate() -> sp.Expr:
    """The limit of z P(Z > z), from its value `joint_rate` at the threshold and the EPD beyond it."""
    scaled = sp.simplify(z * SURVIVAL.subs(_AT_ETA_ONE))
    return joint_rate * sp.limit(scaled.subs(z, t ** (-1 / tau)), t, 0).subs(delta, fitted_delta)


@cache
def delta_influence() -> sp.Expr:
    """Of the EPD fit with eta fixed at 1: the second row of the same equations, alone."""
    loadings = -epd_limits.matrix_b()[1, :] / epd_limits.matrix_c()[1, 1]
    law = sandwich(epd_limits.statistics(), loadings.applyfunc(tidy))
    return law.influence[0].subs(_AT_ETA_ONE)


@cache
def delta_weight() -> sp.Expr:
    """delta's error is the integral of this times W(t)/t - W(1), the error in the log excess at quantile t."""
    return sp.powsimp(sp.diff(delta_influence(), log_z).subs(log_z, -sp.log(t)).replace(sp.exp, _as_power_of_t))


def _as_power_of_t(exponent: sp.Expr) -> sp.Expr:
    return t ** sp.expand(sp.expand(exponent).coeff(sp.log(t)))


def integral_of_powers(expression: sp.Expr) -> sp.Expr:
    """Over t from 0 to 1, for a sum of powers of t."""
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand_mul(expression, deep=False)):
        total += term.subs(t, 1) / (tidy(sp.powsimp(t * sp.diff(term, t) / term)) + 1)
    return tidy(total)


def _delta_sensitivity() -> sp.Expr:
    return sp.diff(sp.log(robust_joint_rate()), fitted_delta).subs(fitted_delta, 0)


def robust_weight() -> sp.Expr:
    """The density of the weights on contractions below 1."""
    return _delta_sensitivity() * delta_weight()


@cache
def robust_end_weight() -> sp.Expr:
    """The weight on the point itself, which makes the total 1."""
    return tidy(1 - integral_of_powers(robust_weight()))


def robust_bias() -> sp.Expr:
    """Over the bias of the empirical estimator with the same number of joint exceedances."""
    return tidy(
        robust_end_weight()
        + integral_of_powers(sp.Add(*(term * contracted_bias(t) for term in sp.Add.make_args(robust_weight()))))
    )
