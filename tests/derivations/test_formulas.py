"""Formulas as people have them."""

import math

import pytest
import sympy as sp
from hypothesis import assume, given, settings, strategies as st

from tailproof.derivations.audit.quantities import QUANTITIES
from tailproof.symbolic import (
    DerivationError,
    alpha,
    check,
    delta,
    derived,
    eta,
    export,
    log_z,
    parse,
    quantities,
    rho,
    s1,
    tau,
    true_rho,
    x,
    y,
    z,
)

NAMES = ["moment_variance", "moment_bias", "hill_bias", "limit_2", "Sigma_12", "C_22", "epd_survival", "hill_influence"]
NAMES += ["exponential_variance", "fgm_c1", "logistic_L", "delta_variance", "dilation", "mu_1"]
REWRITES = [sp.expand, sp.factor, sp.together, sp.cancel, sp.powsimp, sp.expand_power_base, str, sp.latex]
REWRITES += [lambda e: e.subs(log_z, sp.log(z)), lambda e: e.subs(z, sp.exp(log_z)), lambda e: e.evalf()]
REWRITES += [lambda e: e.xreplace({symbol: sp.Symbol(symbol.name) for symbol in e.free_symbols})]
REWRITES += [
    lambda e: sp.expand(e * (eta**2 + 1)) / (eta**2 + 1),
    lambda e: sp.expand(e * (5 * eta - 3)) / (5 * eta - 3),
]


def rewritten(expression, rewrites):
    for rewrite in rewrites:
        expression = rewrite(expression) if not isinstance(expression, str) else expression
    return expression.replace(r"log_{z}", r"\log(z)") if isinstance(expression, str) else expression


@pytest.mark.slow
@settings(max_examples=60)
@given(st.sampled_from(NAMES), st.lists(st.sampled_from(REWRITES), min_size=1, max_size=3))
def test_a_rewritten_true_formula_never_differs(name, rewrites):
    formula = rewritten(derived(name), rewrites)
    assume(len(str(formula)) < 4000)
    assert check(formula, name, seconds=0.5).verdict != "differs"


@pytest.mark.slow
@settings(max_examples=60)
@given(st.sampled_from(NAMES), st.sampled_from(REWRITES[:8]), st.integers(1, 39), st.integers(0, 2))
def test_a_perturbed_formula_never_holds(name, rewrite, digits, kind):
    small = sp.Rational(1, 10**digits)
    symbol = QUANTITIES[name].symbols[0]
    at_test_points = sp.prod(symbol - point[symbol] for point in QUANTITIES[name].points())
    wrong = [derived(name) * (1 + small), derived(name) + small, derived(name) + at_test_points][kind]
    text = rewritten(wrong, [rewrite])
    assume(not isinstance(text, str) or digits < 30)
    assert check(text, name, seconds=0.3).verdict != "holds"


PIECES = [
    *"()[]{}|^/*+-,._=\\ $",
    "eta",
    r"\eta",
    "log",
    r"\frac",
    "exp",
    "sqrt",
    "max",
    "9",
    "99",
    "1e9",
    "0",
    "z",
    "²",
    "oo",
]


@settings(max_examples=400)
@given(st.text(max_size=40) | st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_any_text_gives_an_expression_or_a_refusal(text):
    try:
        assert isinstance(parse(text), sp.Expr)
    except DerivationError as error:
        assert ";" in str(error) and "\n" not in str(error)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("eta^2 (1 - rho)^2 / rho^2", eta**2 * (1 - rho) ** 2 / rho**2),
        (r"$\sigma^2 = \dfrac{\eta^{2}\left(1-\rho_0\right)}{2\alpha\eta}.$", eta * (1 - true_rho) / (2 * alpha)),
        ("−η²·(1 − ρ₀)⁻¹ × √α", -(eta**2) * sp.sqrt(alpha) / (1 - true_rho)),
        (r"\frac12\log^2 z + \ln(z)^2 - e^{-\tau\log z}", 3 * sp.log(z) ** 2 / 2 - sp.exp(-tau * sp.log(z))),
        ("2^-1 + 2**3**2 - -eta^2", sp.S.Half + 512 + eta**2),
        (r"2xy^2 \cdot \sqrt[3]{x} \operatorname{max}(x, y)", 2 * x ** sp.Rational(4, 3) * y**2 * sp.Max(x, y)),
        ("|delta| |1 - |delta|| + s1 s_{1}", abs(delta) * abs(1 - abs(delta)) + s1**2),
        ("true_rho/eta*2", 2 * true_rho / eta),
        (r"\tan^{-1} x + \sin^{-1}(y) + \log^{-1} z", sp.atan(x) + sp.asin(y) + 1 / sp.log(z)),
        (r"{\eta + 1 \over \rho} \log_2 z", (eta + 1) * sp.log(z) / (rho * sp.log(2))),
        (r"\cosh\eta - \log_{10}(x)", sp.cosh(eta) - sp.log(x) / sp.log(10)),
        (r"\hat\rho^2 + \widehat{\rho} + ρ̂", sp.Symbol("rhohat", real=True) ** 2 + 2 * sp.Symbol("rhohat", real=True)),
        (r"\gamma(1-\rho)^2", sp.Symbol("gamma", real=True) * (1 - rho) ** 2),
    ],
)
def test_what_the_grammar_reads(text, expected):
    assert parse(text.replace(".$", "$")) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1/2 eta", "ambiguous"),
        ("log 2 eta", "ambiguous"),
        ("eta 2", "no operator"),
        ("0,5", "operators and brackets"),
        ("(eta", "check the brackets"),
        ("", "complete the formula"),
        ("1/(eta - eta)", "division by zero"),
        ("9^9^9^9", "exponents within"),
        ("((1 + eta)^99)^99", "exponents within"),
        ("exp(exp(exp(9)))", "beyond floating point"),
        ("eta^(n m n)", "beyond floating point"),
        ("1e999", "too long, large or small"),
        ("(" * 40 + "1" + ")" * 40, "nests more than"),
        ("eta + " * 1000 + "1", "characters"),
        ("__import__('os').getcwd()", "no meaning here"),
        ("gamma^2", "uses gamma"),
        (r"\binom{2}{1}", r"command \\binom is not known"),
        (r"\hat\rho^2", "uses rhohat"),
        ("(((1 + 1/10^30)^99)^99)^99", "beyond floating point"),
    ],
)
def test_what_it_refuses(text, cause):
    with pytest.raises(DerivationError, match=cause):
        check(text, "hill_variance")


@pytest.mark.parametrize(
    ("formula", "quantity", "verdict"),
    [
        (sp.log(z) - eta, "hill_influence", "holds"),
        ((z * (1 + delta - delta * z**-tau)) ** (-1 / eta), "epd_survival", "holds"),
        ("-eta^2/(1 + tau eta)", "hill_bias", "holds"),
        ("1/(z (1 + delta - delta z^rho))", "unit_epd_survival", "holds"),
        (1 / 3, "fgm_lowest_eta", "holds"),
        ("0.333", "fgm_lowest_eta", "undecided"),
        (r"(1.414\eta)^2/2", "hill_variance", "undecided"),
        (r"(1.424\eta)^2/2", "hill_variance", "differs"),
        ("0.343", "fgm_lowest_eta", "differs"),
        ("0.5 eta^2 + 1", "moment_variance", "differs"),
        (sp.log(z) + eta, "hill_influence", "differs"),
    ],
)
def test_related_symbols_and_decimals(formula, quantity, verdict):
    assert check(formula, quantity).verdict == verdict


@pytest.mark.parametrize("text", [r"\eta \pm 1", r"\erf z", r"2\mathcal{L}", r"\psi(1 + \eta)"])
def test_an_unknown_command_is_never_a_factor(text):
    with pytest.raises(DerivationError, match="not known|no symbol or function"):
        parse(text)


def test_a_verdict_shows_how_the_formula_was_understood():
    verdict = check(r"\gamma^2 + 1", "moment_variance", rename={"gamma": "eta"})
    assert verdict.verdict == "holds" and "understood as: eta**2 + 1" in str(verdict)
    assert "gamma is read as eta" in str(verdict) and "for eta > 0" in str(verdict)
    assert check("-eta^2/(1 + rho)", "hill_bias", rename={"rho": "-rho_0"}).verdict == "holds"


def test_a_convention_is_named_and_is_no_erratum():
    usual = check(r"\frac{1}{1-\rho}", "hill_bias")
    assert usual.verdict == "holds" and "usual unit" in usual.reason and not usual.reduces_to_zero
    assert check("eta", "hill_variance").convention == "as a standard deviation, and not a variance"
    assert check("1/(1 + rho)", "hill_bias").verdict == "undecided"
    assert check("1/(1 - rho)^2", "hill_bias").verdict == "differs"


def test_quantities_can_be_searched():
    assert set(quantities("HILL variance")) == {"hill_variance"}
    with pytest.raises(DerivationError, match="perhaps moment_variance"):
        derived("moment_varience")


@pytest.mark.parametrize("name", [*NAMES, "student_L", "epd_weighted_score_1", "cauchy_quadrant_M", "exponential_psi"])
def test_exported_python_gives_the_derived_value(name):
    names, point = {}, QUANTITIES[name].points()[0]
    exec(export(name, "python"), names)
    assert math.isclose(names[name](*map(float, point.values())), sp.N(derived(name).subs(point)), rel_tol=1e-9)
    assert export(name, "r").startswith(f"{name} <- function(") and "**" not in export(name, "r")


def test_the_command(cli):
    assert cli("check", "-eta^2/(1 - rho_0)", "--quantity", "hill_bias", "--json").json["verdict"] == "holds"
    run = cli("check", "g^2", "--quantity", "moment_variance", "--rename", "g=eta")
    assert run.code == 1 and run.out.startswith("differs") and "derived form: eta**2 + 1" in run.out
    assert "moment_bias" in cli("check", "--search", "moment bias").out
    assert (
        cli("check", "--quantity", "hill_variance", "--export", "r").out
        == "hill_variance <- function(eta) {\n  eta^2\n}\n"
    )
    assert "check the brackets" in cli("check", "(1", "--quantity", "hill_bias").error
    assert "--quantity" in cli("check", "1").error
