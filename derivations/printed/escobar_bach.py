"""Escobar-Bach, Goegebeur, Guillou and You. Biases are per unit of lambda xi c^-tau_0."""

import sympy as sp

from tailproof.derivations.papers.stdf import contracted_gap, fitted_delta, gap, joint_rate
from tailproof.derivations.printed.claim import Claim, model_claims, on_each_stdf
from tailproof.derivations.symbols import alpha, delta, r, s, t, tau, true_tau, x, y, z

_A = 2 * alpha
_CURVATURE = tau**2 * (1 + tau + _A * tau + _A**2) / ((1 + _A) * (1 + _A + tau) * (1 + _A + 2 * tau))
_TERMS = [
    (_A / _CURVATURE, _A),
    (-(_A + tau) * (1 + tau) / _CURVATURE, _A + tau),
]  # coefficient and power of t in A_tau
_BIAS = (
    -_A / ((1 + _A) * (1 + _A + true_tau))
    + (_A + tau) * (1 + tau) / ((1 + _A + tau) * (1 + _A + true_tau + tau))
    - _CURVATURE / true_tau
) / _CURVATURE
# For a Brownian motion, Cov(W(s)/s - W(1), W(t)/t - W(1)) = 1 / max(s, t) - 1.
_VARIANCE = sum(c * d / ((p + 1) * (q + 1) * (p + q + 1)) for c, p in _TERMS for d, q in _TERMS)


def _w_bar_covariance(stdf: sp.Expr) -> sp.Expr:
    """For t1 = t < t2 = 1 and (1 - omega) / omega = r."""
    ell = 2 - stdf.subs({x: 1, y: 1})
    tail = (x + y - stdf) / ell
    c_x, c_y, c_omega = (form.subs({x: 1, y: r}) for form in (tail.diff(x), tail.diff(y), tail))
    first = tail.subs({x: t, y: r})
    second = tail.subs({x: 1, y: t * r})
    braces = t / c_omega * (c_x**2 + c_y**2 * r) - c_x * (t + first / c_omega) - c_y * (t + second / c_omega)
    return t + ell * braces + ell**2 / c_omega * c_x * c_y * (first + second)


CLAIMS = [
    Claim(
        "distribution",
        "Section 2, one minus H",
        z**-1 * (1 + delta * (1 - z**-tau)) ** -1,
        "unit_epd_survival",
        role="definition",
    ),
    Claim(
        "equation-3",
        "Equation (3), the largest d1 + d2 = 1 / eta that it allows",
        sp.S.One,
        "independence_power",
        "differs",
        "Independence, which the model is meant to cover, has d1 + d2 = 2.",
        finding="range-of-eta",
    ),
    Claim(
        "density",
        "Section 2, h",
        z**-2 * (1 + delta * (1 - z**-tau)) ** -2 * (1 + delta * (1 - (1 - tau) * z**-tau)),
        "unit_epd_density",
    ),
    Claim("equation-8", "Equations (7) and (8)", joint_rate / (1 + fitted_delta), "robust_joint_rate"),
    *on_each_stdf(
        "theorem-1.covariance", "After Theorem 1, the covariance of W-bar", _w_bar_covariance, "w_bar_covariance"
    ),
    Claim("theorem-2.limit", "Theorem 2", 1 / (1 - s), "unit_power_limit"),
    Claim("theorem-2.weight", "Theorem 2", s * t**-s, "unit_power_weight"),
    Claim("theorem-2.bias", "Theorem 2", -s / ((1 - s) * (1 - s + true_tau)), "unit_power_drift"),
    Claim("theorem-3.weight", "Theorem 3, the integrand of A_tau", sum(c * t**p for c, p in _TERMS), "delta_weight"),
    Claim(
        "theorem-3.variance",
        "Theorem 3, the variance of A_tau with known margins",
        _VARIANCE,
        "delta_variance",
        role="restatement",
    ),
    Claim("theorem-3.bias", "Theorem 3, the mean of A_tau for a misspecified tau", _BIAS, "delta_bias"),
    Claim(
        "corollary-4.weight",
        "Corollary 4, the terms in W-bar(1 / c)",
        1 + sum(c / (p + 1) for c, p in _TERMS),
        "robust_end_weight",
        role="restatement",
    ),
    Claim(
        "corollary-4.bias",
        "Corollary 4, where the mean of A_Q cancels the last term",
        _BIAS,
        "robust_bias",
        role="repeat",
    ),
    Claim(
        "theorem-3.estimated-tau", "Theorem 3, the mean of A_tau for an estimated tau", sp.S.Zero, "estimated_tau_bias"
    ),
    Claim(
        "bpii.L",
        "Section 4, BPII(p) with p = 3",
        x + y - (x**-3 + y**-3) ** sp.Rational(-1, 3),
        "",
        "undecided",
        "The text can be read in two ways, and a choice of notation cannot be derived.",
        finding="bpii-notation",
    ),
    Claim("bpii.tau", "Section 4, tau_0 = 1/2 for BPII(4), with 4 as the density's beta", sp.S.Half, "bpii_4_tau"),
    *model_claims("cauchy", "Section 4", "cauchy_quadrant", L=sp.sqrt(x**2 + y**2)),
    Claim(
        "equation-12",
        "Equation (12), minus tau before the floor at 0",
        1 - sp.log(sp.Abs(contracted_gap / gap)) / sp.log(r),
        "rho_estimate",
    ),
    Claim(
        "kernel-numerator",
        "Section 4, the bias of the numerator of L-bar",
        sp.S.One,
        "kernel_bias",
        "undecided",
        "The correction subtracts the bias of the smoothed estimator, so the numerator must be that one, "
        "not the empirical one.",
        "The two differ by an accent, which our copy may have misread.",
        finding="unreadable",
    ),
    Claim("equation-15", "Equation (15)", (1 + alpha) * _CURVATURE, "delta_curvature"),
]
