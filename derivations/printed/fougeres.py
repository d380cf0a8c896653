"""Fougeres, de Haan and Mercadier (2015). Variances are taken at (1/2, 1/2), with rho = -1."""

from collections.abc import Callable

import sympy as sp

from tailproof.derivations.models.copulas import beta, correlation, dependence, nu, student_cdf, student_constant, theta
from tailproof.derivations.papers.stdf import at_a, at_one, contracted_gap, gap
from tailproof.derivations.printed.claim import Claim, model_claims, on_each_stdf
from tailproof.derivations.symbols import a, r, rho, t, tau, u, x, y

_JOINTLY = (
    "The proof uses Z(a x) = sqrt(a) Z(x), which holds in law but not jointly. The limit process itself is right."
)
_LOST_A = "a^-1 Z(r x) should be a^-1 Z(a r x)."
_MARGINS = "The recipe leaves out the second-order terms of the margins' quantiles."


def _z_variance(stdf: sp.Expr) -> sp.Expr:
    """Equation (9) with the covariance of W printed below it."""
    half = {x: sp.S.Half, y: sp.S.Half}
    first = sp.diff(stdf, x)
    second = sp.diff(stdf, y)
    return (
        stdf - 2 * (first * x + second * y) + first**2 * x + second**2 * y + 2 * first * second * (x + y - stdf)
    ).subs(half)


def _process(c: sp.Expr) -> sp.Expr:
    """The test function that stands for Z(c x)."""
    return c**tau


def _archimax(stdf: sp.Expr) -> dict[str, sp.Expr]:
    d: Callable[..., sp.Expr] = stdf.diff
    second = x**4 / 2 * d(x, x) + x**2 * y**2 * d(x, y) + y**4 / 2 * d(y, y)
    third = second + stdf**3 + (x**3 - 2 * x**2 * stdf) * d(x) + (y**3 - 2 * y**2 * stdf) * d(y)
    return {"L": stdf, "M": x**2 * d(x) + y**2 * d(y) - stdf**2, "N": third, "stdf_rho": -1}


def _student_side(own: sp.Expr, other: sp.Expr) -> sp.Expr:
    return own * student_cdf(
        ((own / other) ** (1 / nu) - correlation) / sp.sqrt(1 - correlation**2) * sp.sqrt(nu + 1), nu + 1
    )


def _student_recipe(own: sp.Expr, other: sp.Expr) -> sp.Expr:
    """One margin's part of T2. Its integrand is a multiple of that of T1 with two more degrees of freedom."""
    tail_constant = student_constant(nu) * nu ** ((nu - 1) / 2)
    scaled = ((own / other) ** (1 / nu) - correlation) / sp.sqrt(1 - correlation**2) * sp.sqrt(nu + 3)
    return -(nu**2) * (nu + 1) / (2 * (nu + 2)) * own * (own / tail_constant) ** (2 / nu) * student_cdf(scaled, nu + 3)


def _variance_claims(name: str, place: str, factor: sp.Expr, quantity: str) -> list[Claim]:
    verdict = {"recorded": "differs", "remark": _JOINTLY, "finding": "stdf-variances"}
    return on_each_stdf(name, place, lambda stdf: _z_variance(stdf) * factor, quantity, **verdict)


_B = (a**-rho + 1) ** (-1 / rho)
_S = dependence
_P = 1 / (beta - 2)
_X = x ** (1 / _S)
_Y = y ** (1 / _S)
_L = (_X + _Y) ** _S
_LOGISTIC_M = (x * _X + y * _Y) * _L ** (1 - 1 / _S) / 2 - _L**2 / 2
_LOGISTIC_N = (
    (x**2 * _X + y**2 * _Y) * _L ** (1 - 1 / _S) / 3
    + (1 - _S) / (8 * _S) * _X * _Y * (x - y) ** 2 * _L ** (1 - 2 / _S)
    + _L**3 / 6
    - (x * _X + y * _Y) * _L ** (2 - 1 / _S) / 2
)
_RATIO_FACTOR = ((a**-rho - 1) ** -2 * (a**-rho - a**-sp.S.Half) ** 2).subs(rho, -1)
_RHO_PROCESS = (_process(a) / a - _process(1)) / ((a**-rho - 1) * sp.log(r)) - (_process(r) / a - _process(r)) / (
    (a**-rho - 1) * r ** (1 - rho) * sp.log(r)
)

CLAIMS = [
    Claim("remark-4", "Remark 4, eta = 1 / (1 - rho), for FGM(-1)", 1 - 1 / sp.Rational(1, 3), "fgm_lowest_stdf_rho"),
    Claim("remark-6", "Remarks 5 and 6", -2 * rho / (1 - 2 * rho), "bias_balance"),
    *on_each_stdf("equation-9", "Equation (9), the variance of Z", _z_variance, "empirical_variance"),
    Claim("equation-13", "Equations (12), (13) and Proposition 5", (a**-rho - 1) * r ** (1 - rho), "gap_limit"),
    Claim("equation-14", "Equation (14)", 2 ** (-1 / rho), "dilation_at_1"),
    Claim("equation-15", "Equation (15)", _B, "dilation"),
    Claim("theorem-3.process", "Theorem 3", _process(1) - _process(_B) / _B + _process(a) / a, "corrected_process"),
    *_variance_claims(
        "theorem-3.variance",
        "Theorem 3",
        (1 - (_B**-sp.S.Half).subs(rho, -1) + a**-sp.S.Half) ** 2,
        "corrected_variance",
    ),
    *_variance_claims("remark-8", "Remark 8", (2 - 2**-sp.S.Half) ** 2, "corrected_variance_at_1"),
    Claim(
        "equation-17",
        "Equation (17)",
        (at_one * contracted_gap - a * at_a * gap) / (contracted_gap - a * gap),
        "ratio_estimate",
    ),
    Claim(
        "theorem-4.process",
        "Proof of Theorem 4",
        (a**-rho * _process(1) - _process(a) / a) / (a**-rho - 1),
        "ratio_process",
    ),
    *_variance_claims("theorem-4.variance", "Theorem 4", _RATIO_FACTOR, "ratio_variance"),
    *on_each_stdf(
        "remark-9",
        "Remark 9: the variance falls as a grows",
        lambda stdf: sp.S.NegativeOne,
        "ratio_variance_trend",
        recorded="differs",
        remark="The true variance grows without bound as a nears 1.",
        finding="stdf-variances",
    ),
    Claim(
        "recipe.M",
        "Section 4, M = T2(a(x), b(y)), for BPII(3)",
        -(x**2 + y**2 - (x * y / (x + y)) ** 2),
        "bpii_3_M",
        "differs",
        _MARGINS,
        finding="recipe",
    ),
    Claim(
        "recipe.N",
        "Section 4, N = T3(a(x), b(y)), for BPII(3)",
        x**3 + y**3 - (x * y / (x + y)) ** 3,
        "bpii_3_N",
        "differs",
        _MARGINS,
        finding="recipe",
    ),
    Claim(
        "recipe.M.student",
        "Section 4, M = T2(a(x), b(y)), for Student's law",
        _student_recipe(x, y) + _student_recipe(y, x),
        "student_M",
        "differs",
        _MARGINS,
        finding="recipe",
        role="repeat",
    ),
    Claim("student.stdf_rho", "Section 4.1", -2 / nu, "student_stdf_rho"),
    Claim("remark-12", "Remark 12", t**rho * u ** (1 - rho), "second_order_weight"),
    *model_claims("bpii", "Section 4.1", "bpii", L=x + y - (x**-_P + y**-_P) ** (-1 / _P), stdf_rho=-_P),
    *model_claims("cauchy-quadrant", "Section 4.1", "cauchy_quadrant", L=sp.sqrt(x**2 + y**2), stdf_rho=-2),
    *model_claims("cauchy-plane", "Section 4.1", "cauchy_plane", L=(x + y + sp.sqrt(x**2 + y**2)) / 2, stdf_rho=-2),
    Claim("student.L", "Sections 4.1 and 4.2", _student_side(x, y) + _student_side(y, x), "student_L"),
    *model_claims("archimax-logistic", "Section 4.3", "archimax_logistic", **_archimax(_L)),
    *model_claims("archimax-mixed", "Section 4.3", "archimax_mixed", **_archimax(x + y - theta * x * y / (x + y))),
    *model_claims("logistic", "Section 4.4", "logistic", L=_L, M=_LOGISTIC_M, N=_LOGISTIC_N, stdf_rho=-1),
    Claim("remark-11", "Remark 11", x + y - (1 / x + 1 / y) ** -1, "bpii_3_L"),
    Claim("failure-probability", "Section 5.4", sp.Rational("0.00011665"), "bpii_failure"),
    Claim(
        "equation-22",
        "Equation (22), before the cap at 0",
        1 - sp.log(sp.Abs(contracted_gap / gap)) / sp.log(r),
        "rho_estimate",
    ),
    Claim("proposition-6", "Proposition 6", _RHO_PROCESS, "rho_process", "differs", _LOST_A, finding="lost-a"),
    Claim("lemma-7", "Lemma 7", _process(r) / a - _process(r), "gap_process", "differs", _LOST_A, finding="lost-a"),
]
