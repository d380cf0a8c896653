"""Ghosh, Robust estimation of bivariate tail dependence coefficient."""

import sympy as sp

from tailproof.derivations.audit.quantities.other_estimators import j
from tailproof.derivations.models.copulas import correlation, theta
from tailproof.derivations.papers.pareto import expectation
from tailproof.derivations.printed.claim import Claim
from tailproof.derivations.symbols import alpha, eta, log_z, m, r, t, u, v, x

_CONSTANT = (1 + alpha) ** 3 / (1 + alpha**2)
_MIXED_UP = (
    "The contaminating point enters as b min(e^t1, e^t2), here with b = r; it should enter as its log "
    "excess, log(min(t1, t2) / b)."
)
_POINT = r * sp.exp(r * sp.exp(log_z))
_WRONG_NORMALISER = (
    "The normaliser should sum theta_j^(-alpha - 2) (d theta_j / d eta)^2; J-tilde is minus "
    "theta^(-alpha - 2) d theta / d eta"
)


def _bracket(w: sp.Expr, mean: sp.Expr) -> sp.Expr:
    return (w - mean) * sp.exp(-alpha * w / mean) + alpha * mean / (1 + alpha) ** 2


def _mean(position: sp.Expr) -> sp.Expr:
    return eta / (1 - position**eta)


def _j_tilde(position: sp.Expr, power: sp.Expr = alpha) -> sp.Expr:
    return (
        (position**eta - 1 - eta * position**eta * sp.log(position))
        * (1 - position**eta) ** power
        * eta ** (-power - 2)
    )


_POSITIONS = (sp.Rational(1, 4), sp.Rational(1, 2))  # k = 3
_NORMALISER = sum(_j_tilde(p, 0) / _mean(p) ** (alpha + 2) for p in _POSITIONS)
_PULLS = [_CONSTANT * _j_tilde(p) * _bracket(t, _mean(p)) for p in _POSITIONS]
_PSI = (log_z / eta**2 - 1 / eta) * sp.exp(-alpha * log_z / eta) + alpha / ((1 + alpha) ** 2 * eta)
_SLOPE_14 = expectation(((1 + alpha) * log_z / eta - alpha * log_z**2 / eta**2) * sp.exp(-alpha * log_z / eta))

CLAIMS = [
    Claim(
        "normal-eta",
        "Section 2, the normal copula",
        (1 + correlation) / 2,
        "",
        "undecided",
        "Cited from Ledford and Tawn (1996). This tail has no power expansion, so tailproof does not derive it.",
        finding="not-derivable",
    ),
    Claim(
        "gumbel-range",
        "Section 2, Gumbel copula: delta -> 0 is perfect dependence",
        sp.exp(-x),
        "gumbel_diagonal_at_0",
        "differs",
        "Below delta = 1 the formula is no copula. It needs delta >= 1, and perfect dependence is delta -> infinity.",
        finding="gumbel-range",
    ),
    Claim("gumbel-eta", "Sections 2 and 5, Gumbel with delta = 1 and (M1)", sp.S.Half, "independence_eta"),
    Claim(
        "clayton-copula",
        "Section 2, the Clayton copula",
        (u**-theta + v**-theta - 1) ** (1 / theta),
        "clayton_copula",
        "undecided",
        "The outer exponent lacks its minus sign.",
        "Our copy has lost another minus sign in the same formula.",
        finding="unreadable",
    ),
    Claim("clayton-eta", "Sections 2 and 5, (M4)", sp.S.Half, "clayton_eta"),
    Claim("gumbel-20-eta", "Section 5, (M3')", sp.S.One, "logistic_eta"),
    Claim(
        "clayton-200-eta",
        "Section 5, (M4'): very close to 1",
        sp.S.One,
        "clayton_200_eta",
        "differs",
        "Clayton's upper tail has eta = 1/2 for every parameter. Only its lower tail is dependent.",
        finding="clayton-eta",
    ),
    Claim("equation-7", "Equations (7) and (13)", _PSI, "exponential_psi"),
    Claim("equation-8.mean", "Equation (8), theta_j as a function of the position", _mean(u), "regression_mean"),
    Claim(
        "equation-8.position",
        "Equation (8), the position j / k, which it calls approximate, at j = u k",
        (j / m).subs(j, u * m),
        "regression_position_limit",
    ),
    Claim("equation-9.position", "Equation (9), the position j / (k + 1)", j / (m + 1), "regression_position"),
    Claim("equation-9.term", "Equation (9), one term", _j_tilde(u) * _bracket(t, _mean(u)), "regression_term"),
    Claim("equation-14.slope", "Equation (14), the normaliser under the model", _SLOPE_14, "exponential_slope"),
    Claim(
        "equation-14.argument",
        "Equation (14) under the model",
        _bracket(_POINT, eta) / _SLOPE_14,
        "exponential_influence",
        "differs",
        _MIXED_UP,
        finding="influence-argument",
    ),
    Claim(
        "equation-15.form",
        "Equation (15), as a function of the log excess",
        _CONSTANT * _bracket(log_z, eta),
        "exponential_influence",
        role="restatement",
    ),
    Claim(
        "equation-15.argument",
        "Equation (15)",
        _CONSTANT * _bracket(_POINT, eta),
        "exponential_influence",
        "differs",
        _MIXED_UP,
        finding="influence-argument",
    ),
    Claim(
        "hill-influence.form",
        "After (15), as a function of the log excess",
        log_z - eta,
        "hill_influence",
        role="restatement",
    ),
    Claim(
        "hill-influence.argument",
        "After (15)",
        _POINT - eta,
        "hill_influence",
        "differs",
        _MIXED_UP,
        finding="influence-argument",
    ),
    Claim(
        "equation-17",
        "Equation (17), for k = 3 and j0 = 1",
        _PULLS[0] / (_NORMALISER / 2),
        "regression_influence_one",
        "differs",
        f"{_WRONG_NORMALISER}. The factor 1 / (k - 1) of (16) is also missing.",
        finding="influence-normaliser",
    ),
    Claim(
        "equation-18",
        "Equation (18), for k = 3",
        sum(_PULLS) / _NORMALISER,
        "regression_influence_all",
        "differs",
        f"{_WRONG_NORMALISER}.",
        finding="influence-normaliser",
    ),
]
