"""The paper on threshold choice in Afrika Statistika. Its tau is negative: rho / eta here."""

import sympy as sp

from tailproof.derivations.audit.quantities.log_moments import size
from tailproof.derivations.models.copulas import beta, correlation, theta
from tailproof.derivations.papers.eta_estimators import hill, power_mean, second_moment
from tailproof.derivations.papers.thresholds import quantile
from tailproof.derivations.printed.claim import Claim, model_claims
from tailproof.derivations.symbols import delta, eta, log_z, n, rho, s, t, true_rho, x, y, z

_tau, _R = rho / eta, -true_rho  # Cheng and Peng's rho is positive
_SURVIVAL = (z * (1 + delta - delta * z**_tau)) ** (-1 / eta)
_LOG_LIKELIHOOD = (
    -sp.log(eta)
    - (1 / eta + 1) * sp.log(z)
    - (1 / eta + 1) * sp.log(1 + delta - delta * z**_tau)
    + sp.log(1 + delta - delta * z**_tau - delta * _tau * z**_tau)
)
_DELTA_L = hill * (1 - 2 * rho) * (1 - rho) ** 3 * rho**-4 * (power_mean - 1 / (1 - rho))
_EDGEWORTH = 1 + 2 * quantile**2
_LOST = "A small symbol may have been lost in our copy."

CLAIMS = [
    Claim(
        "c1-on-diagonal",
        "Corollary 1, with BPII's tau",
        x * (x - 1) * (beta - 2),
        "bpii_c1_on_diagonal",
        "undecided",
        "x - 1 should be x^tau - 1.",
        _LOST,
        finding="unreadable",
    ),
    Claim(
        "positive-l",
        "After Corollary 1: l > 0 implies asymptotic independence, L = x + y",
        x + y,
        "logistic_L",
        "differs",
        "l > 0 is asymptotic dependence. The logistic model has l = 2 - 2^s > 0.",
        finding="positive-l",
    ),
    Claim(
        "fgm.tail", "Section 1.1", t**2 * x * y * (1 + theta - theta * t * (x + y) + theta * t**2 * x * y), "fgm_tail"
    ),
    *model_claims(
        "fgm",
        "Section 1.1",
        "fgm",
        eta=sp.S.Half,
        tau=1,
        c=x * y,
        c1=x * y * (x + y - 2) / 2,
        q1=-2 * theta * t / (1 + theta),
    ),
    Claim(
        "fgm-lowest.ratio",
        "Section 1.1, alpha = -1: the expansion's limit",
        x * y * ((x + y) / 2 + (x + y - 2 * x * y) / 4),
        "fgm_lowest_c",
        "undecided",
        "The second term lacks its factor t.",
        _LOST,
        finding="unreadable",
    ),
    *model_claims(
        "fgm-lowest",
        "Section 1.1, alpha = -1",
        "fgm_lowest",
        eta=sp.Rational(1, 3),
        tau=1,
        c=x * y * (x + y) / 2,
        c1=x * y * (2 * x * y - x - y) / 2,
        q1=-t / 2,
    ),
    Claim(
        "normal-eta",
        "Section 1.2",
        (1 + correlation) / 2,
        "",
        "undecided",
        "Cited from Ledford and Tawn (1996). This tail has no power expansion, so tailproof does not derive it.",
        finding="not-derivable",
    ),
    Claim(
        "definition-1",
        "Definition 1, one minus the distribution function",
        (z * (1 - delta * z) ** _tau) ** (-1 / eta),
        "epd_survival",
        "undecided",
        "The bracket should be 1 + delta - delta z^tau.",
        "Our copy reads '1 +-delta z)tau', which is visibly broken.",
        finding="unreadable",
    ),
    Claim("log-likelihood", "Section 2.1.1", _LOG_LIKELIHOOD, "epd_log_density"),
    Claim(
        "equation-4.eta",
        "Equation (4): Hill solves the score equation at delta = 0",
        log_z - eta,
        "hill_influence",
        role="restatement",
    ),
    Claim(
        "equation-4.delta",
        "Equation (4), the limit of its estimate of delta",
        s * eta,
        "delta_limit",
        "undecided",
        "E(s) has a stray logarithm, and is set equal to the estimate of delta. (5) uses it as the average of z^s.",
        "The equation's symbols are scattered in our copy, so the printed side is our guess.",
        finding="unreadable",
    ),
    Claim("equation-5.delta", "Equation (5)", _DELTA_L, "linear_2"),
    Claim("equation-5.eta", "Equation (5)", hill - _DELTA_L * rho / (1 - rho), "linear_1"),
    Claim(
        "equation-6",
        "Equation (6), over k / n",
        1 - _SURVIVAL,
        "epd_survival",
        "undecided",
        "It needs the survival function, not the distribution function G.",
        "A bar over G may have been lost in our copy.",
        finding="unreadable",
    ),
    Claim("equation-7", "Equation (7), over k / n", z ** (-1 / eta), "pareto_survival"),
    Claim(
        "equation-9",
        "Equation (9): the median runs to n",
        n,
        "",
        "undecided",
        "A criterion is a choice, so nothing can be derived. Equation (10) uses the first k estimates "
        "alone, and tailproof takes the median of those.",
        finding="not-derivable",
    ),
    Claim(
        "cheng-peng.first",
        "Section 3.4, delta > 0",
        (_EDGEWORTH / (3 * size * (1 + 2 * _R))) ** (1 / (1 + _R)) * n ** (_R / (1 + _R)),
        "cheng_peng_negative",
    ),
    Claim(
        "cheng-peng.second",
        "Section 3.4, delta < 0",
        (_EDGEWORTH / (3 * size)) ** (1 / (1 - _R)) * n ** (-_R / (1 - _R)),
        "cheng_peng_positive",
        "undecided",
        "It is right for a negative rho, and the first branch takes rho positive. For that, the exponents are "
        "1/(1 + rho) and rho/(1 + rho).",
        "Our copy scatters this formula over many lines and has lost a hat in it, so a sign may be lost too.",
        finding="unreadable",
    ),
    Claim(
        "cheng-peng.rho",
        "Section 3.4, the denominator in rho",
        second_moment - 2 * hill,
        "moment_gap",
        "undecided",
        "M1 should be squared, as it is in the numerator.",
        _LOST,
        finding="unreadable",
    ),
    Claim(
        "cheng-peng.delta",
        "Section 3.4, minus delta (log n)^(-rho/2)",
        -(1 + _R) * (second_moment - 2 * hill**2) / (2 * _R * hill**2),
        "relative_hill_bias",
    ),
]
