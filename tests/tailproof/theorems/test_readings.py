"""A correct formula is never said to differ because the engine answered another question than the paper's."""

import csv

import numpy as np
import pytest
import sympy as sp

import tailproof as tp
from tailproof.symbolic import DerivationError, gamma, theorem

H = "H = 1/k sum(log(X[n-i+1]/X[n-k]), i, 1, k); "
M = "M(j) = 1/k sum(log(X[n-i+1]/X[n-k])^j, i, 1, k); "
PICKANDS = "log((X[n-k]-X[n-c k])/(X[n-c k]-X[n-c^2 k]))/log(c)"
OF_PICKANDS = "gamma^2 (c-1)(c^(2gamma+1)+1)/(c^2 (c^gamma-1)^2 log(c)^2)"
GIRARD = "sum(log(X[n-i+1]/X[n-k+1]),i,1,k)/sum(log(log(n/i))-log(log(n/k)),i,1,k)"
LOWER_HILL = "1/k sum(log(X_{k+1:n}/X_{i:n}),i,1,k)"
EXPECTILE = H + "(1/H-1)^(-H) X[n-k]"
OF_EXPECTILE = "(1/(1-gamma) - log(1/gamma-1))/(1-rho) - (1/gamma-1)^(-rho)/(1-gamma-rho) - ((1/gamma-1)^(-rho)-1)/rho"
LOSSES = np.random.default_rng(0).pareto(3, 5000) + 1


@pytest.fixture(scope="module")
def more_laws(reference):
    with (reference / "more_laws.csv").open() as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def test_each_range_of_a_parameter_has_its_law():
    found = theorem(PICKANDS)
    verdict = found.check(OF_PICKANDS)
    assert verdict.verdict == "holds" and verdict.reason.startswith("for c > 1 only")
    assert found.check(f"2 {OF_PICKANDS}").verdict == "differs"
    assert found.at(0.3, c=0.5)["variance"] == pytest.approx(4 * found.at(0.3, c=2)["variance"])
    fit = found.fit(LOSSES, 200, c=2)
    assert fit.standard_error**2 * 200 == pytest.approx(found.at(fit.gamma, c=2)["variance"])


def test_an_assumption_picks_the_range():
    assert "only" not in theorem(PICKANDS, assume="c > 1").check(OF_PICKANDS).reason
    assert theorem(PICKANDS, assume="0 < c < 1").check(OF_PICKANDS).verdict == "differs"
    assert theorem("moment", "all", assume=r"\gamma < 0").check("1 + gamma^2").verdict == "differs"
    with pytest.raises(tp.InputError, match="c > 1"):
        theorem(PICKANDS, assume="c > 1").at(0.3, c=0.5)


def test_a_formula_for_part_of_one_range_is_not_called_wrong():
    verdict = theorem("mop", parameters={"p": "p"}).check("gamma^2 (1 + |p| gamma)^2/(1 + 2 |p| gamma)")
    assert verdict.verdict == "undecided" and "agrees at" in verdict.reason and "p = -" in verdict.reason


@pytest.mark.parametrize("premium", ["(k/n) X[n-k]^(1/H) u^(1-1/H)/(1/H-1)", "(k/n) u (u/X[n-k])^(-1/H)/(1/H-1)"])
def test_the_rate_does_not_depend_on_the_grouping(premium):
    found = theorem(H + premium)
    assert str(found.rate) == "sqrt(k)/log(u/U(n/k))"
    assert found.check(bias="1/(gamma^2 (1-rho))").verdict == "holds"


def test_an_estimator_for_weibull_tails_is_judged_there(more_laws):
    found = theorem(GIRARD)
    verdict = found.check("theta^2")
    assert any("suits the domain weibull" in note for note in found.notes)
    assert verdict.verdict == "holds" and "domain weibull" in verdict.reason
    assert found.check("2 theta^2").verdict == "differs"
    row = more_laws["Girard ratio"]
    expected = {part: float(row[f"{part}_value"]) for part in ("variance", "bias")}
    assert theorem(GIRARD, "weibull").at(0.5, -1) == pytest.approx(expected)


def test_a_scale_has_a_law_for_each_sign_of_gamma():
    found = theorem(M + "X[n-k] M(1)/(2(1-M(1)^2/M(2)))", "all")
    verdict = found.check("gamma^2+2")
    assert verdict.verdict == "holds" and verdict.reason.startswith("for gamma > 0 only")
    assert found.at(0)["variance"] == pytest.approx(2)


def test_a_law_of_another_domain_is_named():
    verdict = theorem("moment").check("(1 - gamma)^2 (1 - 2gamma)(1 - gamma + 6gamma^2)/((1 - 3gamma)(1 - 4gamma))")
    assert verdict.verdict == "undecided" and "domain all, for gamma <= 0" in verdict.reason


@pytest.mark.slow
def test_nothing_differs_where_a_law_was_not_derived():
    moments = "g = M(1) + 1 - 1/(2(1 - M(1)^2/M(2))); a = X[n-k] M(1)/(2(1 - M(1)^2/M(2))); "
    found = theorem(M + moments + "X[n-k] + a ((k/(n p))^g - 1)/g")
    assert found.check("1 + gamma^2").verdict == "holds"
    verdict = found.check("gamma^2")
    assert verdict.verdict == "undecided" and "nothing was derived for gamma <= 0" in verdict.reason


def test_indices_from_the_bottom_are_the_lower_tail():
    found = theorem(LOWER_HILL)
    assert found.limit == gamma and "lower tail" in found.notes[0]
    assert found.check(bias="1/(1-rho)").verdict == "holds"
    smallest = np.sort(1 / LOSSES)
    assert found.fit(1 / LOSSES, 200).value == pytest.approx(np.log(smallest[200] / smallest[:200]).mean())
    with pytest.raises(tp.InputError, match="not positive"):
        found.fit(-LOSSES, 200)


@pytest.mark.slow
def test_a_bias_is_that_about_the_target(more_laws):
    without = theorem(EXPECTILE).check(bias=OF_EXPECTILE)
    assert without.verdict == "differs" and "centred at" in without.reason
    found = theorem(EXPECTILE, target="expectile")
    assert found.check(bias=OF_EXPECTILE).verdict == "holds"
    row = more_laws["quantile-based expectile"]
    assert found.at(0.2, -1) == pytest.approx(
        {part: float(row[f"{part}_value"]) for part in ("variance", "bias")}, abs=1e-5
    )


@pytest.mark.parametrize(
    ("name", "target", "bias"),
    [("cte", "integral(U(n/(k t)), t, 0, 1)", 0), ("weissman", "U(1/p)", 0.5), ("hill", "gamma + A(n/k)", -0.5)],
)
def test_targets_as_formulas(name, target, bias):
    free = {"p": 0.001} if name == "weissman" else {}
    assert theorem(name, target=target).at(0.2, -1, **free)["bias"] == pytest.approx(bias)


def test_a_sufficient_condition_is_not_called_necessary():
    found = theorem(M + "M(p)/(p M(p-1))")
    assert found.at(0.3, -1, p=1) == pytest.approx(theorem("hill").at(0.3, -1))
    assert found.variance.subs(found.parameters[0], 1) == gamma**2
    # The weight of the mean vanishes at b = 0, and with it the need for gamma < 1/2.
    mixed = theorem(H + "H + b (1/k sum(X[n-i+1]/X[n-k], i, 1, k) - 1/(1 - H))")
    assert mixed.at(0.7, b=0)["variance"] == pytest.approx(0.49)
    with pytest.raises(tp.InputError, match="no finite value"):
        mixed.at(0.7, b=1)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("A = (1/k sum((X[n-i+1]/X[n-k])^p, i, 1, k))^(1/p); (1 - A^(-p))/p", gamma),
        (
            "Y(i) = X[n-i+1] - X[n-k]; solve g, s: 1/k sum(Y(i), i, 1, k) = s/(1-g), "
            "1/k sum(Y(i)^2, i, 1, k) = 2 s^2/((1-g)(1-2g))",
            gamma,
        ),
        (
            "Y(i) = X[n-i+1]/X[n-k]; solve a, b: 1/k sum(Y(i), i, 1, k) = a, 1/k sum(1/Y(i), i, 1, k) = b/a; b",
            1 / (1 - gamma**2),
        ),
        (H + "solve a, b: a + b = 3H, a - b = 1; a", (3 * gamma + 1) / 2),
    ],
)
def test_limits_are_solved_for(text, limit):
    assert sp.simplify(theorem(text).limit - limit) == 0


@pytest.mark.slow
def test_unknowns_without_a_closed_form_are_solved_numerically():
    found = theorem(H + "solve a, b: a exp(a) + b = H, b = a^3; a")
    root = sp.nsolve(sp.Symbol("a") * sp.exp(sp.Symbol("a")) + sp.Symbol("a") ** 3 - 0.5, 0.3)
    slope = (1 + root) * sp.exp(root) + 3 * root**2
    assert found.numerical and found.at(0.5)["variance"] == pytest.approx(float(0.25 / slope**2), rel=1e-6)


def test_a_quantile_takes_a_chance_and_keeps_its_sign():
    weissman = theorem("weissman")
    with pytest.raises(tp.InputError, match="p is a chance"):
        weissman.fit(LOSSES, 200, p=100)
    upper, lower = weissman.fit(LOSSES, 200, p=1e-4), weissman.fit(-LOSSES, 200, p=1e-4, tail="lower")
    assert lower.value == -upper.value
    assert tuple(lower.confidence_interval()) == tuple(-end for end in upper.confidence_interval())[::-1]
    scale = theorem("1/k sum(X[n-i+1] - X[n-k], i, 1, k)")
    assert scale.fit(-LOSSES, 200, tail="lower").value == scale.fit(LOSSES, 200).value > 0


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_an_estimate_of_rho_is_never_positive():
    assert np.nanmax(theorem("fagh_rho").path(LOSSES).value) <= 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"assume": "d > 1"}, "no parameter"),
        ({"assume": "gamma"}, "takes bounds"),
        ({"assume": "gamma < 0"}, 'domain="all"'),
        ({"assume": "gamma > 2, gamma < 1"}, "no values were found"),
        ({"assume": 3}, "must be text"),
        ({"target": "2 gamma"}, "tends to gamma, and the target to 2"),
        ({"sample": "triples"}, "sample must be one of"),
        ({"domain": "light"}, "domain must be one of"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(DerivationError, match=cause):
        theorem("hill", **options)


def test_a_refusal_never_advises_the_domain_that_was_given():
    with pytest.raises(DerivationError) as refusal:
        theorem(H + "X[n-k] exp((k/(n p))^H)")
    assert "heavy" not in str(refusal.value)
