"""Dutang, Goegebeur and Guillou (2014). mu and mu-tilde are given per unit of xi c^rho_0."""

import sympy as sp

from tailproof.derivations.models.copulas import beta, theta
from tailproof.derivations.printed.claim import Claim, Role, model_claims
from tailproof.derivations.symbols import alpha, delta, eta, r, rho, s1, s2, s3, t, tau, true_rho, x, y, z

_tau = -rho / eta
_survival = (z * (1 + delta - delta * z**-_tau)) ** (-1 / eta)
_h = (
    z ** (-1 / eta - 1)
    * (1 + delta * (1 - z**-_tau)) ** (-1 / eta - 1)
    * (1 + delta * (1 - (1 - _tau) * z**-_tau))
    / eta
)
# For d1 = 2 d2, g = 1 + x / (x + y) and delta = x^tau + 2 y^tau.
_C = x ** (2 / (3 * eta)) * y ** (1 / (3 * eta)) * (1 + x / (x + y)) / sp.Rational(3, 2)
_XI = (x**tau + 2 * y**tau) / 3


def _process_covariance(index: sp.Expr) -> sp.Expr:
    """At t < 1 and at 1, where c_omega is r. The paper's W(. / c_omega) is a standard Brownian motion."""
    weight = index * t ** -(index + 1) * r**index
    return weight * weight.subs(t, 1) * t


def _drift_claims(name: str, model: str, terms: dict[str, sp.Expr], role: Role) -> list[Claim]:
    """Along (1, r), with the c and xi that the paper prints for this example."""
    c, xi = (terms[term].subs({x: 1, y: r}) for term in ("c", "xi"))
    index, rate = terms["eta"], terms["tau"]
    drift = index * (t / c) ** -index * ((t / c) ** (index * rate) * xi - 1) / rate
    return [
        Claim(
            f"theorem-1.drift.{name}", f"Theorem 1, the drift, for {name}", drift, f"{model}_quantile_drift", role=role
        ),
        Claim(
            f"bias-factor.{name}",
            f"Theorems 2 and 4, the factor xi c^rho_0, for {name}",
            xi * c ** (-index * rate),
            f"{model}_drift_factor",
            role=role,
        ),
    ]


_MODEL = [
    Claim("survival", "Section 2, H", _survival, "epd_survival", role="definition"),
    Claim("density", "Section 2, h", _h, "epd_density"),
    Claim("equation-5", "Equation (5), one term of the sum", _h**alpha * sp.diff(_h, eta) / _h, "epd_weighted_score_1"),
    Claim(
        "equation-6", "Equation (6), one term of the sum", _h**alpha * sp.diff(_h, delta) / _h, "epd_weighted_score_2"
    ),
    Claim(
        "lemma-1",
        "Lemma 1, c1(x, x), with BPII's tau",
        x * (x ** (1 / (beta - 2)) - 1) * (beta - 2),
        "bpii_c1_on_diagonal",
    ),
    Claim(
        "theorem-1",
        "Theorem 1, the drift of Q(t) / Q(1)",
        eta * (t**-true_rho - 1) / (-true_rho / eta),
        "quantile_shift",
        role="restatement",
    ),
    Claim(
        "lemma-1.any-eta",
        "Lemma 1, c1(x, x)",
        x ** (1 / eta) * (x**tau - 1) / tau,
        "general_c1_on_diagonal",
        role="repeat",
    ),
    Claim("lemma-1.c1", "Lemma 1, c1(x, y), on a tail with any eta and tau", _C * (_XI - 1) / tau, "general_c1"),
    Claim("theorem-1.covariance", "Theorem 1, the limit process", _process_covariance(eta), "quantile_covariance"),
    Claim(
        "theorem-1.covariance.independence",
        "Theorem 1, the limit process under independence",
        _process_covariance(sp.S.Half),
        "independent_quantile_covariance",
        role="repeat",
    ),
]

_SMOOTH = {"eta": sp.S.Half, "tau": 1, "c": x * y, "c1": x * y * (x + y - 2) / 2, "xi": (x + y) / 2}
_LOWEST = {
    "eta": sp.Rational(1, 3),
    "tau": 1,
    "c": x * y * (x + y) / 2,
    "c1": x * y * (2 * x * y - x - y) / 2,
    "xi": 2 * x * y / (x + y),
}
_EXAMPLES = [
    Claim("fgm.tail", "Example 1", t**2 * x * y * (1 + theta - theta * t * (x + y) + theta * t**2 * x * y), "fgm_tail"),
    *model_claims("fgm", "Example 1", "fgm", **_SMOOTH, q1=-2 * theta * t / (1 + theta)),
    *model_claims("fgm-lowest", "Example 1, beta = -1", "fgm_lowest", **_LOWEST, q1=-t / 2),
    Claim(
        "frank.tail", "Example 2", theta / (1 - sp.exp(-theta)) * x * y * (1 - theta / 2 * (x + y)), "frank_first_terms"
    ),
    *model_claims("frank", "Example 2", "frank", **_SMOOTH, q1=-theta * t),
    *model_claims("fgm", "Example 1", "fgm", g=1 + theta, delta=-theta * (x + y - x * y) / (2 * (1 + theta))),
    *model_claims(
        "fgm-lowest", "Example 1, beta = -1", "fgm_lowest", g=(x + y) / sp.sqrt(x * y), delta=-x * y / (3 * (x + y))
    ),
    *model_claims("frank", "Example 2", "frank", g=theta / (1 - sp.exp(-theta)), delta=-theta * (x + y) / 4),
    *_drift_claims("fgm", "fgm", _SMOOTH, "claim"),
    *_drift_claims("fgm-lowest", "fgm_lowest", _LOWEST, "repeat"),
    *_drift_claims("frank", "frank", _SMOOTH, "repeat"),
]

_THEOREM_2 = {
    "limit_1": 1 / (1 - eta * s1),
    "limit_2": eta / (1 - eta * s2) ** 2,
    "limit_3": 2 * eta**2 / (1 - eta * s3) ** 3,
    "mu_1": -s1 * eta**2 / ((1 - eta * s1) * (1 - eta * (s1 - tau))),
    "mu_2": -(eta**2) * (1 + eta * tau - eta**2 * s2**2) / ((1 - eta * s2) ** 2 * (1 - eta * (s2 - tau)) ** 2),
    "mu_3": -2 * eta**2 / tau * (1 / (1 - eta * s3) ** 3 - (1 + eta * tau) / (1 - eta * (s3 - tau)) ** 3),
    "Sigma_11": eta**2 * s1**2 / ((1 - s1 * eta) ** 2 * (1 - 2 * s1 * eta)),
    "Sigma_22": eta**2 * (2 / (1 - 2 * s2 * eta) ** 3 - 1 / (1 - s2 * eta) ** 4),
    "Sigma_33": eta**4 * (sp.factorial(4) / (1 - 2 * s3 * eta) ** 5 - 4 / (1 - s3 * eta) ** 6),
    "Sigma_12": eta * (1 / (1 - (s1 + s2) * eta) ** 2 - 1 / ((1 - s1 * eta) * (1 - s2 * eta) ** 2)),
    "Sigma_13": 2 * eta**2 * (1 / (1 - (s1 + s3) * eta) ** 3 - 1 / ((1 - s1 * eta) * (1 - s3 * eta) ** 3)),
    "Sigma_23": 2 * eta**3 * (3 / (1 - (s2 + s3) * eta) ** 4 - 1 / ((1 - s2 * eta) ** 2 * (1 - s3 * eta) ** 3)),
}

_A = alpha * (1 + eta)
_FACTOR = eta ** (-alpha - 2)
_B = sp.Matrix([[eta, 0, -1], [eta, -eta * (1 - rho), 0]])
_c11 = (1 + _A**2) / (1 + _A) ** 3
_c12 = (rho * (1 - rho) * (1 + _A + _A**2) + rho * _A**3) / ((1 + _A) ** 2 * (1 - rho + _A) ** 2)
_c22 = ((1 - rho) * rho**2 + rho**2 * _A * (_A - rho)) / ((1 + _A) * (1 - rho + _A) * (1 - 2 * rho + _A))
_d11 = _A**2 / ((1 + _A) ** 2 * (1 + 2 * _A))
_d21 = _A * (_A - rho) / ((1 + _A) * (1 - rho + _A) * (1 - rho + 2 * _A))
_d22 = (_A - rho) ** 2 / ((1 - rho + _A) ** 2 * (1 - 2 * rho + 2 * _A))
_d31 = eta * (1 / (1 + 2 * _A) ** 2 - 1 / (1 + _A) ** 3)
_d32 = eta * (1 / (1 - rho + 2 * _A) ** 2 - 1 / ((1 + _A) ** 2 * (1 - rho + _A)))
_d33 = eta**2 * (2 / (1 + 2 * _A) ** 3 - 1 / (1 + _A) ** 4)
_D = sp.Matrix([[_d11, _d21, _d31], [_d21, _d22, _d32], [_d31, _d32, _d33]])
_MU_TILDE = sp.Matrix(
    [
        _A * eta / ((1 + _A) * (1 - true_rho + _A)),
        eta * (_A - rho) / ((1 - rho + _A) * (1 - true_rho - rho + _A)),
        -(eta**2) * (1 - true_rho - _A**2) / ((1 + _A) ** 2 * (1 - true_rho + _A) ** 2),
    ]
)
# The common factor of B and C cancels in C^-1 B.
_C_INVERSE_B = sp.Matrix([[_c22, -_c12], [-_c12, _c11]]) * _B / (_c11 * _c22 - _c12**2)
_SANDWICH = _C_INVERSE_B * _D * _C_INVERSE_B.T

_THEOREM_3 = {
    **{f"B_{i + 1}{j + 1}": _FACTOR * _B[i, j] for i in range(2) for j in range(3)},
    **{"C_11": _FACTOR * _c11, "C_12": _FACTOR * _c12, "C_22": _FACTOR * _c22},
    **{f"D_{i + 1}{j + 1}": _D[i, j] for i in range(3) for j in range(i + 1)},
    **{f"epd_covariance_{i + 1}{j + 1}": _SANDWICH[i, j] for i in range(2) for j in range(i, 2)},
}
_THEOREM_4 = {
    **{f"mu_tilde_{i + 1}": _MU_TILDE[i] for i in range(3)},
    **{f"epd_bias_{i + 1}": -(_C_INVERSE_B * _MU_TILDE)[i] for i in range(2)},
}

CLAIMS = (
    _MODEL
    + _EXAMPLES
    + [
        Claim(f"theorem-{number}.{quantity.removeprefix('epd_')}", f"Theorem {number}", printed, quantity)
        for number, theorem in ((2, _THEOREM_2), (3, _THEOREM_3), (4, _THEOREM_4))
        for quantity, printed in theorem.items()
    ]
)
