"""Theorems for pairs on ranks, against published values, the released laws and simulation."""

import csv
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tailproof as tp
from tailproof.symbolic import DerivationError, export, theorem
from tailproof.theorems.confirming import confirmed

HARMONIC = "x y/(x + y)"
LOGISTIC = tp.models.Logistic(0.5)
COUNT = "R + x R_1^2 + y R_2^2 + 2 R (R_1 R_2 - R_1 - R_2)"
ROWS = {
    "chi": ("tail dependence coefficient chi", {}),
    "tail_copula": ("empirical tail copula", {"x": 2, "y": 1}),
    "mes": ("marginal expected shortfall", {}),
    "hill_difference": ("difference of two Hill estimators", {"gamma_2": 0.5}),
}


def heavy_pairs(model, rows, seed):
    return (1 - model.sample(rows, rng=seed)) ** -0.2


@pytest.mark.parametrize("name", ROWS)
def test_the_exam(reference, name):
    title, values = ROWS[name]
    with (reference / "more_laws.csv").open() as file:
        (row,) = (row for row in csv.DictReader(file) if row["name"] == title)
    found = theorem(name, sample="pairs", tail_copula=HARMONIC).at(0.2, **values)
    assert found["variance"] == pytest.approx(float(row["variance_value"]), abs=5e-6)


def test_a_general_tail_copula_stays_in_the_result():
    found = theorem("tail_copula")
    assert found.sample == "pairs" and str(found.limit) == "R(x, y)" and str(found.bias) == "-M(x, y)"
    in_l = "L + x L_1^2 + y L_2^2 - 2 x L_1 - 2 y L_2 + 2 L_1 L_2 (x + y - L)"
    claims = (COUNT, in_l, "R(x, y)", COUNT.replace("x R_1", "y R_1"))
    assert [found.check(claim).verdict for claim in claims] == ["holds", "holds", "differs", "differs"]
    for use in (lambda: found.at(x=1, y=1), lambda: export(found, "python"), lambda: found.simulate(0.2, x=1, y=1)):
        with pytest.raises(tp.InputError, match="give it a tail_copula"):
            use()


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        r"\frac1k\sum_{i=1}^n 1\{R_i^X > n - k, R_i^Y > n - k\}",
        r"\frac1k\sum_{i=1}^n I(Y_i > Y_{n-k,n}) I(X_i > X_{n-k,n})",
        r"\frac1k\sum_{i=1}^n 1\{\min(F_n(X_i), G_n(Y_i)) > 1 - k/n\}",
        r"2 - \frac1k\sum_{i=1}^n 1\{X_i^{(1)} > X_{n-k,n}^{(1)} \text{ or } X_i^{(2)} > X_{n-k,n}^{(2)}\}",
        r"C = \frac1n\sum_{i=1}^n 1\{X_i \le X_{n-k,n}, Y_i \le Y_{n-k,n}\}; 2 - \log C/\log(1 - k/n)",
    ],
)
def test_many_spellings_of_chi_have_one_law(text):
    assert theorem(text, tail_copula=HARMONIC).at()["variance"] == pytest.approx(3 / 16)


@pytest.mark.slow
@pytest.mark.parametrize("model", [LOGISTIC, tp.models.BPII(3), tp.models.AsymmetricLogistic(0.5, 0.9, 0.6)], ids=str)
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("empirical", {}),
        ("corrected", {"a": 0.4, "rho": -1}),
        ("corrected", {"a": 1, "rho": -2}),
        ("robust", {"alpha": 0.5, "tau": 1}),
        ("robust", {"alpha": 0, "tau": 2}),
    ],
)
def test_each_stdf_has_its_released_law(model, name, options):
    parameters = {key.replace("rho", "r"): value for key, value in options.items()}
    found = theorem(f"stdf_{name}", parameters=parameters, tail_copula=model).at(x=0.3, y=0.7)
    assert found["variance"] == pytest.approx(tp.stdf_variance(model, (0.3, 0.7), method=name, **options), rel=1e-5)
    bias = tp.stdf_bias(model, (0.3, 0.7), n=1000, m=10, method=name, **options)
    assert found["bias"] * 100**model.stdf_rho == pytest.approx(bias, rel=1e-5, abs=1e-12)


@pytest.mark.slow
def test_an_average_along_a_ray_has_the_released_law_of_the_kernel():
    text = (
        r"L(a) = \frac1k\sum_{i=1}^n 1\{X_i > X_{n-[kax],n} \text{ or } Y_i > Y_{n-[kay],n}\}; \int_0^1 6 t^4 L(t) dt"
    )
    variance = theorem(text, tail_copula=LOGISTIC).at(x=0.5, y=0.5)["variance"]
    assert variance == pytest.approx(tp.stdf_variance(LOGISTIC, (0.5, 0.5), method="kernel"))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "options"), [("empirical", {}), ("robust", {"alpha": 0.5, "tau": 1})])
def test_each_stdf_has_its_released_estimate(name, options):
    pairs = LOGISTIC.sample(3000, rng=1)
    ours = theorem(f"stdf_{name}").fit(pairs, 150, x=0.3, y=0.7).value
    assert ours == pytest.approx(
        tp.stable_tail_dependence(pairs, (0.3, 0.7), method=name, m=150, **options).value, rel=1e-4
    )


@pytest.mark.slow
def test_ranking_follows_from_the_process():
    on_ranks = theorem("hill", sample="pairs", tail_copula=LOGISTIC)
    assert on_ranks.limit == 1
    assert on_ranks.at()["variance"] == pytest.approx(theorem("hill").variance_on_ranks(LOGISTIC))


@pytest.mark.slow
def test_a_column_that_is_made_from_pairs_is_read_both_ways():
    made = r"T_i = \frac{n+1}{n+1-R_i^X} \wedge \frac{n+1}{n+1-R_i^Y}; "
    found = theorem(made + r"\frac1m\sum_{j=1}^m \log T^{(n)}_{n-j+1,n}/T^{(n)}_{n-m,n}")
    assert found.sample == "independent" and found.check("eta^2").verdict == "holds"
    verdict = found.check("(1 - R)(1 - 2 R_1 R_2/R)")
    assert verdict.verdict == "holds" and "for pairs on ranks" in verdict.reason
    pairs = tp.models.Frank(2).sample(2000, rng=0)
    assert found.fit(pairs, 100).value == pytest.approx(tp.tail_dependence(*pairs.T, method="hill", m=100).eta)


@pytest.mark.slow
def test_on_data():
    pairs = heavy_pairs(LOGISTIC, 4000, 0)
    x, y = pairs.T
    in_x, in_y = (column > np.sort(column)[-201] for column in (x, y))
    chi = theorem("chi")
    assert chi.fit(pairs, 200).value == chi.fit((x, y), 200).value == pytest.approx((in_x & in_y).sum() / 200)
    assert chi.fit(pd.DataFrame(-pairs), 200, tail="lower").value == chi.fit(pairs, 200).value
    assert chi.fit(pairs, 200).standard_error == pytest.approx(
        np.sqrt(tp.stdf_variance(LOGISTIC, (1, 1), method="empirical") / 200), rel=0.1
    )
    assert theorem("mes").fit(pairs, 200).value == pytest.approx(x[in_y].mean())
    hill = theorem("hill")
    assert theorem("hill_difference").fit(pairs, 200).value == pytest.approx(
        hill.fit(x, 200).value - hill.fit(y, 200).value
    )
    with pytest.raises(tp.InputError, match="for pairs"):
        chi.fit(x, 200)
    assert pickle.loads(pickle.dumps(chi)).fit(pairs, 200).value == chi.fit(pairs, 200).value


@pytest.mark.slow
@pytest.mark.parametrize("name", ROWS)
def test_the_variance_and_the_coverage_are_those_of_simulation(name):
    point = {"x": 2, "y": 1} if name == "tail_copula" else {}
    trial = theorem(name, tail_copula=tp.models.AsymmetricLogistic(0.4, 0.9, 0.6)).simulate(0.15, -0.3, m=400, **point)
    for part, theory in trial.theory.items():
        assert abs(trial.simulated[part] - theory) < 4 * trial.monte_carlo_error[part], part


@pytest.mark.slow
def test_the_simulation_catches_a_law_that_forgets_the_ranks():
    derivation = theorem("chi")._derivation
    (case,) = derivation.cases
    with pytest.raises(DerivationError, match="do not confirm"):
        confirmed(derivation.problem, replace(case, law=replace(case.law, finite=(case.law.limit, case.law.bias))))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("chi", {"tail_copula": "x y"}, "homogeneous"),
        ("chi", {"tail_copula": "sqrt(x^2 + y^2)"}, r"give x \+ y - L"),
        ("chi", {"tail_copula": "x y (x - y)^2/(x + y)^3"}, "concave"),
        ("chi", {"tail_copula": "c x y/(x + y)"}, "holds c"),
        ("chi", {"tail_copula": "min(x, y)/2"}, "kink"),
        ("chi", {"tail_copula": tp.models.Frank(2)}, "asymptotically independent"),
        ("chi", {"sample": "independent"}, "two columns"),
        ("chi", {"domain": "all"}, "not yet derived"),
        ("#{X_i > X[n-k], Y_i > Y[n-k]}", {}, "divided by k"),
        ("1/k sum(X_i Y_i I(Y_i > Y[n-k]), i, 1, n)", {}, "passing a threshold"),
        ("1/n sum(X_i I(Y_i < Y[n-k]), i, 1, n)", {}, "whole sample"),
    ],
)
@pytest.mark.slow
def test_what_is_refused(text, options, cause):
    with pytest.raises(DerivationError, match=cause):
        theorem(text, **options)
