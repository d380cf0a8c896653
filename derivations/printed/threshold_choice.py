"""The paper on threshold choice in Afrika Statistika. Its tau is negative: rho / eta here."""

import sympy as sp

from tailproof.derivations.copulas import beta, correlation, theta
from tailproof.derivations.eta_estimators import hill, power_mean, second_moment
from tailproof.derivations.printed.claim import Claim, TableEntry, model_claims
from tailproof.derivations.quantities.log_moments import size
from tailproof.derivations.symbols import delta, eta, log_z, n, rho, s, t, true_rho, x, y, z
from tailproof.derivations.thresholds import quantile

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
        "differs",
        "x - 1 should be x^tau - 1.",
        _LOST,
    ),
    Claim(
        "positive-l",
        "After Corollary 1: l > 0 implies asymptotic independence, L = x + y",
        x + y,
        "logistic_L",
        "differs",
        "l > 0 is asymptotic dependence. The logistic model has l = 2 - 2^s > 0.",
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
        "differs",
        "The second term lacks its factor t.",
        _LOST,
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
    ),
    Claim(
        "definition-1",
        "Definition 1, one minus the distribution function",
        (z * (1 - delta * z) ** _tau) ** (-1 / eta),
        "epd_survival",
        "differs",
        "The bracket should be 1 + delta - delta z^tau.",
        "Our copy reads '1 +-delta z)tau', which is visibly broken.",
    ),
    Claim("log-likelihood", "Section 2.1.1", _LOG_LIKELIHOOD, "epd_log_density"),
    Claim("equation-4.eta", "Equation (4): Hill solves the score equation at delta = 0", log_z - eta, "hill_influence"),
    Claim(
        "equation-4.delta",
        "Equation (4), the limit of its estimate of delta",
        s * eta,
        "delta_limit",
        "differs",
        "This is no estimator of delta, with or without its stray logarithm: E(s) is the average of z^s, "
        "which (5) then uses.",
    ),
    Claim("equation-5.delta", "Equation (5)", _DELTA_L, "linear_2"),
    Claim("equation-5.eta", "Equation (5)", hill - _DELTA_L * rho / (1 - rho), "linear_1"),
    Claim(
        "equation-6",
        "Equation (6), over k / n",
        1 - _SURVIVAL,
        "epd_survival",
        "differs",
        "It needs the survival function, not the distribution function G.",
        "A bar over G may have been lost in our copy.",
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
        "differs",
        "It is right for a negative rho, but the first branch and the estimate of rho take it positive.",
    ),
    Claim(
        "cheng-peng.rho",
        "Section 3.4, the denominator in rho",
        second_moment - 2 * hill,
        "moment_gap",
        "differs",
        "M1 should be squared, as it is in the numerator.",
        _LOST,
    ),
    Claim(
        "cheng-peng.delta",
        "Section 3.4, minus delta (log n)^(-rho/2)",
        -(1 + _R) * (second_moment - 2 * hill**2) / (2 * _R * hill**2),
        "relative_hill_bias",
    ),
]

# model, n, then mean, k and MSE for Hill and for the moment estimator
_TABLE_1 = [
    ("FGM(0.6)", 300, (0.5008, 179, 6.2821e-7), (0.5001, 193, 1.1189e-8)),
    ("FGM(0.6)", 500, (0.4945, 257, 3.0081e-7), (0.4993, 387, 4.2669e-7)),
    ("FGM(0.6)", 1000, (0.5008, 294, 6.8282e-7), (0.4996, 957, 1.3123e-7)),
    ("Normal(-0.5)", 300, (0.2505, 143, 2.8621e-6), (0.2497, 193, 5.2328e-7)),
    ("Normal(-0.5)", 500, (0.2486, 229, 1.9785e-6), (0.2494, 390, 2.9245e-7)),
    ("Normal(-0.5)", 1000, (0.2521, 336, 4.7927e-6), (0.2521, 890, 4.6871e-7)),
    ("Frank(1)", 300, (0.4999, 185, 2.6563e-7), (0.4998, 289, 2.6915e-8)),
    ("Frank(1)", 500, (0.4976, 321, 5.6776e-7), (0.5001, 346, 3.7154e-8)),
    ("Frank(1)", 1000, (0.5080, 501, 6.4849e-7), (0.4993, 691, 3.9494e-8)),
]
_CELLS = [
    (1, model, rows, method, *cell)
    for model, rows, *cells in _TABLE_1
    for method, cell in zip(("hill", "moment"), cells, strict=True)
]
_CELLS += [
    (2, "FGM(0.6)", 500, "hill", 0.4784, 51, 6.8282e-7),
    (2, "FGM(-0.25)", 500, "hill", 0.4906, 38, 2.1494e-7),
    (2, "Normal(-0.5)", 500, "hill", 0.2442, 25, 1.7963e-7),
    (2, "Normal(0.25)", 500, "hill", 0.7049, 60, 4.7452e-7),
    (3, "FGM(0.6)", 500, "moment", 0.5532, 201, 1.1667e-4),
    (3, "FGM(-0.25)", 500, "moment", 0.2498, 260, 1.1047e-4),
    (3, "Normal(-0.5)", 500, "moment", 0.1846, 246, 1.1446e-4),
    (3, "Normal(0.5)", 500, "moment", 0.7254, 335, 1.1524e-7),
]
_REMARKS = {
    "mse": "No MSE can be this small: the variance alone is of the order of eta^2 / k.",
    "mean": "Simulated with the Frechet margins that the paper states.",
}
_REPRODUCED = {  # means that simulation cannot tell from ours
    "table-1.normal-0.5.n300.moment.mean",
    "table-1.frank1.n300.moment.mean",
    "table-3.fgm0.6.n500.moment.mean",
}


def _simulated(table: int, model: str, rows: int, method: str, m: int, statistic: str, printed: float) -> TableEntry:
    name = f"table-{table}.{model.lower().replace('(', '').rstrip(')')}.n{rows}.{method}.{statistic}"
    recorded = "undecided" if name in _REPRODUCED else "differs"
    place = f"Table {table}: {model}, n = {rows}, {method} at k = {m}"
    return TableEntry(name, place, printed, statistic, method, m, model, rows, recorded, _REMARKS[statistic])


TABLES = [
    _simulated(table, model, rows, method, m, statistic, printed)
    for table, model, rows, method, mean, m, mse in _CELLS
    for statistic, printed in (("mean", mean), ("mse", mse))
] + [
    TableEntry(
        f"table-5.{method}",
        f"Table 5: {method} at k = {m}",
        printed,
        "estimate",
        method,
        m,
        remark=(
            "The paper states Frechet margins, but its Hill and moment values are much nearer those on Pareto margins."
        ),
    )
    for method, m, printed in (("hill", 419, 0.8019), ("moment", 484, 0.7990), ("epd-linear", 454, 0.8052))
]
