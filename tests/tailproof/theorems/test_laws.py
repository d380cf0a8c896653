"""Derived theorems, against published results."""

import csv
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

import tailproof as tp
from tailproof.symbolic import DerivationError, catalogue, gamma, parse, rho, theorem
from tailproof.theorems.confirming import confirmed

HILL = r"H(k) = \frac1k\sum_{i=1}^k \log\frac{X_{n-i+1,n}}{X_{n-k,n}}"
MOMENTS = r"M_n^{(j)} = \frac1k\sum_{i=0}^{k-1} \left(\log X_{n-i,n} - \log X_{n-k,n}\right)^j"
SPACINGS = r"U_i = i(\ln X_{n-i+1:n} - \ln X_{n-i:n})"
EXCESSES = r"Y_i = X_{n-i+1,n} - X_{n-k,n}"
LOG_EXCESSES = r"Y_i = \log X_{n-i+1,n} - \log X_{n-k,n}"
# The exam, as papers type it.
TYPED = {
    "pickands": r"\frac{1}{\log 2}\log\frac{X_{n-[k/4],n} - X_{n-[k/2],n}}{X_{n-[k/2],n} - X_{n-k,n}}",
    "moment": MOMENTS + r"; M_n^{(1)} + 1 - \frac12\left(1 - \frac{(M_n^{(1)})^2}{M_n^{(2)}}\right)^{-1}",
    "gpd_ml": EXCESSES + r"; \frac1k\sum_{i=1}^k\log(1 + \gamma Y_i/\sigma) = \gamma; "
    r"\frac1k\sum_{i=1}^k \frac{1}{1 + \gamma Y_i/\sigma} = \frac{1}{1 + \gamma}",
    "pwm": r"P_n = \frac1k\sum_{i=0}^{k-1} X_{n-i,n} - X_{n-k,n}, "
    r"Q_n = \frac1k\sum_{i=0}^{k-1}\frac ik (X_{n-i,n} - X_{n-k,n}), \hat\gamma = \frac{P_n - 4Q_n}{P_n - 2Q_n}",
    "mop": r"\left(\frac1k\sum_{i=1}^k \frac{X_{n-k,n}}{X_{n-i+1,n}}\right)^{-1} - 1",
    "moment_ratio": MOMENTS + r"; \frac{M_n^{(2)}}{2M_n^{(1)}}",
    "gomes_martins": MOMENTS + r"; \frac{M_n^{(a)}}{\Gamma(a+1)(M_n^{(1)})^{a-1}}, a = 1.5",
    "jackknife": HILL + "; 2H(k/2) - H(k)",
    "peng98": MOMENTS + "; M_n^{(2)}/M_n^{(1)} - M_n^{(1)}",
    "zipf": r"\frac{\sum_{i=1}^k \log\frac{k+1}{i}\log X_{n-i+1,n} - \frac1k\sum_{i=1}^k\log\frac{k+1}{i}\sum_{i=1}^k"
    r"\log X_{n-i+1,n}}{\sum_{i=1}^k\log^2\frac{k+1}{i} - \frac1k\left(\sum_{i=1}^k\log\frac{k+1}{i}\right)^2}",
    "kernel_cdm": r"K(t) = \frac{15}{8}(1-t^2)^2; \sum_{i=1}^k \frac ik K(i/k)(\log X_{n-i+1,n} - \log X_{n-i,n})",
    "kim_lee": LOG_EXCESSES + r"; \alpha = 0.5; "
    r"\frac{\alpha}{(1+\alpha)^2} - \frac1k\sum_{i=1}^k (1 - Y_i/\gamma) e^{-\alpha Y_i/\gamma} = 0",
    "juarez_schucany": EXCESSES + r"; a = 0.1; \arg\min_{\gamma, \sigma} \frac{1}{\sigma^a (1 + a + a\gamma)} - "
    r"\left(1 + \frac1a\right)\frac1k\sum_{i=1}^k \sigma^{-a}(1 + \gamma Y_i/\sigma)^{-a(1/\gamma + 1)}",
    "trimmed": LOG_EXCESSES + r"; b = 0.1; \frac{1}{k(1 - b + b\log b)}\sum_{i=[bk]+1}^k Y_i",
    "peng99": r"S_n(k) = \sum_{i=1}^n I(X_i > X_{n-k,n} \text{ and } Y_i > Y_{n-k,n}); "
    r"\log 2 / \log\frac{S_n(2k)}{S_n(k)}",
    "goegebeur_guillou": SPACINGS + r"; \frac1k\sum_{i=1}^k \left(4 - \frac{6i}{k+1}\right) U_i",
    "fagh_rho": MOMENTS + r"; T = \frac{M_n^{(1)} - (M_n^{(2)}/2)^{1/2}}{(M_n^{(2)}/2)^{1/2} - (M_n^{(3)}/6)^{1/3}}; "
    r"-\left|\frac{3(T - 1)}{T - 3}\right|",
    "corrected_hill": HILL + r"; H(k)\left(1 - \frac{\hat\beta}{1-\hat\rho}\left(\frac nk\right)^{\hat\rho}\right)",
    "weissman": HILL + r"; X_{n-k,n}\left(\frac{k+1}{(n+1)p}\right)^{H(k)}",
    "cte": r"\frac1k\sum_{i=1}^n X_i I(X_i > X_{n-k,n})",
}


@pytest.fixture(scope="module")
def published(reference):
    with (reference / "published_laws.csv").open() as file:
        return {row["id"]: row for row in csv.DictReader(file)}


def divergence_sandwich(shape, alpha):
    """The variance of the shape in a generalised Pareto fit by density power divergence (Basu et al. 1998)."""

    def moment(power, order):
        def integrand(depth):
            excess = stats.genpareto.isf(np.exp(-depth), shape)
            ups, downs = (
                stats.genpareto.logpdf(excess, shape + step * np.array([1, 0]), scale=1 + step * np.array([0, 1]))
                for step in (1e-6, -1e-6)
            )
            score = (ups - downs) / 2e-6
            weight = stats.genpareto.pdf(excess, shape) ** power * np.exp(-depth)
            return weight * (np.outer(score, score) if order == 2 else score)

        return integrate.quad_vec(integrand, 0, 40, epsrel=1e-7)[0]

    inverse, centre = np.linalg.inv(moment(alpha, 2)), moment(alpha, 1)
    return (inverse @ (moment(2 * alpha, 2) - np.outer(centre, centre)) @ inverse)[0, 0]


def same(first, second):
    return sp.simplify(first - parse(second).subs(sp.Symbol("gamma", real=True), gamma)) == 0


@pytest.mark.slow
@pytest.mark.parametrize("name", TYPED)
@pytest.mark.parametrize("is_typed", [True, False])
def test_the_exam(published, name, is_typed):
    found = theorem(TYPED[name] if is_typed else name)
    free = {"p": 0.001} if name == "weissman" else {}
    assert not found.numerical
    for number, point in enumerate([(0.2, -0.5), (0.4, -2)], 1):
        for part, value in found.at(*point, **free).items():
            if (name, part) == ("juarez_schucany", "variance"):  # the listed one is from finite differences
                assert value == pytest.approx(divergence_sandwich(point[0], 0.1), rel=1e-5)
            elif expected := published[name][f"{part}_{number}"]:
                assert value == pytest.approx(float(expected), rel=1e-5)


def test_the_exam_on_pairs(published):
    assert {*catalogue()} >= {"hill", *published} - {"draisma", "huang", "gev_ml"}
    for number, s in enumerate([0.5, 0.3], 1):
        model = tp.models.Logistic(s)
        ranked = theorem("hill").variance_on_ranks(model)
        assert ranked == pytest.approx(float(published["draisma"][f"variance_{number}"]), rel=1e-4)
        huang = tp.stdf_variance(model, (1, 1), method="empirical")
        assert huang == pytest.approx(float(published["huang"][f"variance_{number}"]), rel=1e-5)


def test_hill():
    hill = theorem("hill")
    assert (hill.limit, hill.variance, hill.conditions) == (gamma, gamma**2, (gamma > 0,))
    assert same(hill.bias, "1/(1 - rho)") and str(hill.rate) == "sqrt(k)"
    assert str(sp.factor(hill.variance_on_ranks())) == "gamma**2*(l - 1)*(2*c_x*c_y*l - 1)"


@pytest.mark.parametrize(
    ("name", "variance", "bias"),
    [
        (
            "moment",
            "(1 - g)^2 (1 - 2g)(1 - g + 6g^2)/((1 - 3g)(1 - 4g))",
            "(1 - g)(1 - 2g)/((1 - g - rho)(1 - 2g - rho))",
        ),
        (
            "pickands",
            "g^2 (2^(2g + 1) + 1)/((2^g - 1) log(2))^2",
            "g*(2^rho - 1)(2^(g + rho) - 1)/(rho*(g + rho)(2^g - 1) log(2))",
        ),
        ("pwm", "(1 - g)(2 - g)^2 (1 - g + 2g^2)/((1 - 2g)(3 - 2g))", "(1 - g)(2 - g)/((1 - g - rho)(2 - g - rho))"),
    ],
)
def test_negative_gamma(name, variance, bias):
    found = theorem(name, "all")
    for part, text in {"variance": variance, "bias": bias}.items():
        expected = parse(text, rename={"g": gamma}).subs({gamma: -0.3, rho: -0.5})
        assert float(getattr(found, part).subs({gamma: -0.3, rho: -0.5})) == pytest.approx(float(expected))


def test_the_formulas_hold_at_their_removable_singularities():
    pickands = theorem("pickands", "all")
    assert pickands.variance.subs(gamma, 0) == 3 / sp.log(2) ** 4
    assert pickands.at(0, 0) == pytest.approx({"variance": 3 / math.log(2) ** 4, "bias": 1})
    assert pickands.at(0.3, -0.3)["bias"] == pytest.approx(pickands.at(0.3, -0.3001)["bias"], rel=1e-3)
    assert theorem("moment", "all").variance.subs(gamma, 0) == 1


def test_a_law_carries_its_conditions():
    pwm = theorem("pwm")
    assert set(pwm.conditions) == {gamma > 0, gamma < sp.S.Half} and pwm.variance.subs(gamma, 0.6) == sp.oo
    mop = theorem("mop", parameters={"p": "p"})
    (p,) = mop.parameters
    assert (
        same(mop.variance.subs({p: -2}).subs(gamma, sp.S.Half), "1/3")
        and mop.variance.subs({p: 1, gamma: 0.6}) == sp.oo
    )
    assert "no theorem for gamma <= 0" in theorem("hill", "all").summary()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "domain", "point", "variance"),
    [
        # Resnick and Starica (1997), Beirlant et al. (1996), Fraga Alves et al. (2009), Gomes and Martins (2001)
        (HILL + r"; \frac{1}{(u-1)k}\sum_{p=k+1}^{uk} H(p)", "heavy", {"u": 3}, "g^2 (1 - log(3)/2)"),
        (HILL + r"; V_j = X_{n-j,n} H(j); \frac1k\sum_{j=1}^k \log V_j - \log V_{k+1}", "all", {}, "1 + g^2"),
        (
            MOMENTS + r"; L = 1 - \frac1k\sum_{i=1}^k X_{n-k,n}/X_{n-i+1,n}; F = (M^{(1)} - L)/L^2; "
            r"\frac{F - 1}{1 + 2\min(F - 1, 0)}",
            "all",
            {},
            "(1 + g)^2",
        ),
        (MOMENTS + r"; (M^{(\alpha)}/\Gamma(\alpha+1))^{1/\alpha}", "heavy", {"alpha": 2}, "5g^2/4"),
        (SPACINGS + r"; \frac\alpha k\sum_{i=1}^k (i/k)^{\alpha-1} U_i", "heavy", {"alpha": 2}, "4g^2/3"),
        (MOMENTS + r"; (M^{(1)} - (1-\hat\rho) M^{(2)}/(2M^{(1)}))/\hat\rho", "heavy", {}, "5g^2"),
        (LOG_EXCESSES + "; solve g: sum(sign(Y_i - g log(2)), i, 1, k) = 0", "heavy", {}, "(g/log(2))^2"),
        (HILL + r"; \frac kn (x/X_{n-k,n})^{-1/H}", "heavy", {"x": 100}, "1/g^2"),
        (r"\log(X_{n-\theta k,n}/X_{n-k,n})/\log(1/\theta)", "heavy", {"theta": 0.25}, "3(g/log(4))^2"),
    ],
)
def test_other_estimators(text, domain, point, variance):
    expected = float(parse(variance, rename={"g": 0.3}))
    assert theorem(text, domain).at(0.3, -1, **point)["variance"] == pytest.approx(expected)


def test_other_rates_and_units():
    weissman, of_rho = theorem("weissman"), theorem("fagh_rho")
    assert str(weissman.rate) == "sqrt(k)/log(k/(n*p))" and weissman.unit == weissman.limit
    assert (of_rho.limit, str(of_rho.rate), of_rho.bias) == (rho, "A(n/k)*sqrt(k)", None)
    assert str(theorem("X[n-k]", "all").unit) == "a(n/k)"


def test_without_a_closed_form_it_is_numerical_and_says_so():
    kernel = theorem(SPACINGS + r"; \frac{3}{2k}\sum_{i=1}^k \sqrt{1 - i/k} U_i")
    assert kernel.numerical and "this theorem is numerical" in kernel.summary() and kernel.limit == gamma
    assert float(kernel.variance.subs(gamma, 2)) == pytest.approx(4 * 9 / 8)
    assert float(kernel.bias.subs({gamma: 2, rho: -1})) == pytest.approx(2 / 5)
    assert [kernel.check(text).verdict for text in ("9/8 * gamma^2", "gamma^2")] == ["undecided", "differs"]


def test_a_closed_form_that_takes_too_long_gives_way_to_quadrature():
    hurried = theorem("moment_ratio", seconds=1e-4)
    assert hurried.numerical and "in 0.0001 seconds" in hurried.summary()
    assert hurried.at(0.5, -1) == pytest.approx({"variance": 0.5, "bias": 0.25})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"(\log X_{n,n} - \log X_{n-k,n})/\log k", r"uses X\[n\]"),
        (r"k (\log X_{n-k+1,n} - \log X_{n-k,n})", "single spacings"),
        (SPACINGS + r"; \frac1k\sum_{i=1}^k U_i U_{i+1}", "not linear in the spacings"),
        (r"\sum_{i=1}^k \log(X_{n-i+1,n}/X_{n-k,n})", "divided by k"),
        (r"\frac1n\sum_{i=1}^n X_i", "whole sample"),
        (HILL + "; (H(k) - H(k/2))^2", "no noise"),
        (HILL + "; |H(k) - H(k/2)|", "kink"),
        (r"\frac1k\sum_{i=1}^k \exp(X_{n-i+1,n}/X_{n-k,n})", "not a finite"),
        (r"\frac1k\sum_{i=1}^k (k/i)^{0.6} \log(X_{n-i+1,n}/X_{n-k,n})", "diverges"),
        (r"X_{n-k,n} + \log X_{n-k,n}", "level of the threshold"),
        (HILL + "; solve g: g^2 + H = 0", "no limit of ghat"),
    ],
)
def test_what_cannot_be_derived_is_refused_with_the_reason(text, cause):
    with pytest.raises(DerivationError, match=cause):
        theorem(text)


@pytest.mark.parametrize("wrong", [(gamma**2 * 1.03, 1 / (1 - rho)), (gamma**2, 1.03 / (1 - rho))])
def test_the_numerical_route_catches_a_wrong_law(wrong):
    hill = theorem("hill")
    (case,) = hill._derivation.cases
    with pytest.raises(DerivationError, match="do not confirm"):
        confirmed(hill._derivation.problem, replace(case, law=replace(case.law, finite=wrong)))


def test_a_theorem_survives_a_trip_to_a_worker():
    pickands = theorem("pickands")
    again = pickle.loads(pickle.dumps(pickands))
    assert again.variance == pickands.variance and again.at(0.5, -1) == pickands.at(0.5, -1)
