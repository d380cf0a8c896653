import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, strategies as st
from scipy import optimize, stats

import tailproof as tp
from tailproof.estimators.eta.methods import METHODS


def test_every_reference_epd_fit(reference, datasets):
    for row in pd.read_csv(reference / "epd_fits.csv").itertuples():
        fit = tp.tail_dependence(*datasets[row.dataset].T, m=row.m, alpha=row.alpha, rho=row.rho, omega=row.omega)
        assert (fit.eta, fit.delta) == pytest.approx((row.eta, row.delta), abs=1e-6), row
        assert (fit.exceedances, fit.status) == (row.exceedances, "converged")


def test_every_reference_classical_estimate(reference, datasets):
    for row in pd.read_csv(reference / "classical.csv").itertuples():
        for method, expected in (("hill", row.hill), ("moment", row.moment), ("epd-linear", row.epd_linear)):
            fit = tp.tail_dependence(*datasets[row.dataset].T, m=row.m, method=method)
            assert fit.eta == pytest.approx(expected, abs=1e-8), (row, method)


def sorted_z(x, y, omega=0.5, margins="pareto"):
    u, v = (stats.rankdata(column) / (len(x) + 1) for column in (x, y))
    quantile = (lambda p: 1 / (1 - p)) if margins == "pareto" else (lambda p: -1 / np.log(p))
    return np.sort(np.minimum(quantile(u), omega / (1 - omega) * quantile(v)))[::-1]


@pytest.mark.parametrize("margins", ["pareto", "frechet"])
@pytest.mark.parametrize("omega", [0.2, 0.5, 0.7])
def test_margins_and_omega_follow_their_definition(sample, omega, margins):
    z = sorted_z(*sample, omega, margins)
    fit = tp.tail_dependence(*sample, method="hill", m=80, omega=omega, margins=margins)
    assert fit.eta == pytest.approx(np.log(z[:80] / z[80]).mean(), rel=1e-12)


def test_exponential_at_alpha_zero_is_hill_even_with_ties(sample):
    x, y = np.round(sample, 1)
    exponential, hill = (tp.tail_dependence_path(x, y, method=name, alpha=0) for name in ("exponential", "hill"))
    np.testing.assert_allclose(exponential.eta, hill.eta, rtol=1e-11)


@pytest.mark.parametrize("alpha", [0, 0.3])
def test_regression_solves_its_estimating_equation(sample, alpha):
    fit, z = tp.tail_dependence(*sample, method="regression", m=150, alpha=alpha), sorted_z(*sample)
    k = fit.exceedances
    j = np.arange(1, k)
    w, u = j * np.log((z[: k - 1] - z[150]) / (z[1:k] - z[150])), j / (k + 1)

    def equation(eta):
        theta, weight = eta / (1 - u**eta), (u**eta - 1 - eta * u**eta * np.log(u)) * (1 - u**eta) ** alpha
        return weight @ (alpha * theta / (1 + alpha) ** 2 + (w - theta) * np.exp(-alpha * w / theta))

    assert fit.eta == pytest.approx(optimize.brentq(equation, 0.1, 2), abs=1e-9)


def test_tiny_alpha_is_continuous_with_zero(sample):
    zero, tiny = (tp.tail_dependence(*sample, m=150, alpha=alpha) for alpha in (0, 1e-10))
    assert (tiny.eta, tiny.delta) == pytest.approx((zero.eta, zero.delta), abs=1e-8)


@given(st.integers(0, 2**32), st.sampled_from(list(METHODS)), st.sampled_from(["average", "min", "max", "random"]))
def test_results_ignore_row_order_and_increasing_transforms(seed, method, ties):
    random = np.random.default_rng(seed)
    x, y = random.normal(size=(2, 300)).round(2)
    order, before = random.permutation(300), x.copy()
    first = tp.tail_dependence(x, y, method=method, ties=ties)
    second = tp.tail_dependence(np.exp(x)[order], (y**3 + 7)[order], method=method, ties=ties)
    assert (first.eta, first.delta, first.m) == (second.eta, second.delta, second.m)
    assert first.confidence_interval().low == pytest.approx(second.confidence_interval().low, rel=1e-10)
    np.testing.assert_array_equal(x, before)


@pytest.mark.parametrize("method", METHODS)
def test_a_path_equals_separate_fits_on_contaminated_data(sample, method):
    x, y = np.c_[sample, 9 + np.random.default_rng(0).random((2, 20))]
    path = tp.tail_dependence_path(x, y, m=range(500, 9, -7), method=method)
    band = path.confidence_interval()
    for i, m in enumerate(path.m):
        fit = tp.tail_dependence(x, y, m=m, method=method)
        assert (fit.eta, fit.status) == (path.eta[i], path.status[i])
        assert fit.confidence_interval().high == pytest.approx(band.high[i], rel=1e-10)


def test_one_bad_threshold_does_not_abort_a_path(sample):
    with pytest.warns(tp.FitWarning, match="failed"):
        path = tp.tail_dependence_path(*sample, m=[1, 2, 100])
    assert path.status.tolist() == ["failed", "failed", "converged"]
    assert np.isnan(path.to_frame().low).tolist() == [True, True, False]


def test_a_fit_far_up_the_ridge_says_so():
    x, y = np.c_[np.random.default_rng(0).random((2, 1000)), 9 + np.random.default_rng(1).random((2, 20))]
    path = tp.tail_dependence_path(x, y, m=range(25, 60), alpha=1)
    m = path.m[path.status == "ridge"][0]
    with pytest.warns(tp.FitWarning, match="ridge"):
        assert tp.tail_dependence(x, y, m=m, alpha=1).eta > 5


def test_eta_above_one_is_reported_as_found(datasets):
    fit = tp.tail_dependence(*datasets["workers_comp"].T, m=400)
    assert fit.eta > 1.2 and "above 1" in fit.summary()


@pytest.mark.parametrize(("tail", "signs"), [("lower", (-1, -1)), ("upper-lower", (1, -1)), ("lower-upper", (-1, 1))])
def test_each_corner_is_the_upper_one_after_a_change_of_sign(sample, tail, signs):
    flipped = tp.tail_dependence(signs[0] * sample[0], signs[1] * sample[1], m=100)
    assert tp.tail_dependence(*sample, m=100, tail=tail).eta == flipped.eta


@pytest.mark.parametrize("ties", ["average", "min", "max"])
def test_tie_policies_are_those_of_scipy(sample, ties):
    x, y = np.round(sample, 1)
    z = np.sort(np.minimum(*(601 / (601 - stats.rankdata(column, ties)) for column in (x, y))))[::-1]
    assert tp.tail_dependence(x, y, m=90, method="hill", ties=ties).eta == pytest.approx(np.log(z[:90] / z[90]).mean())


def test_every_kind_of_column_gives_the_same_fit(sample):
    x, y = sample
    expected = tp.tail_dependence(x[1:], y[1:], m=100).eta
    holed = [None, *x[1:]]
    masked = np.ma.masked_array(np.r_[1e9, x[1:]], mask=np.arange(600) == 0)
    for column in (holed, pd.Series(holed, dtype="Float64"), pd.Series(holed), pl.Series(holed), masked):
        fit = tp.tail_dependence(column, y, m=100, nan_policy="omit")
        assert (fit.eta, fit.dropped, fit.n) == (expected, 1, 599)
        with pytest.raises(tp.InputError, match="missing"):
            tp.tail_dependence(column, y, m=100)


def test_series_with_different_indexes_are_not_paired(sample):
    with pytest.raises(tp.InputError, match="different indexes"):
        tp.tail_dependence(pd.Series(sample[0]), pd.Series(sample[1])[::-1])


RISING = np.arange(50.0)


@pytest.mark.parametrize(
    ("x", "options", "cause"),
    [
        (RISING[:40], {}, "unequal lengths"),
        (np.r_[np.nan, RISING[1:]], {}, "missing"),
        (np.r_[np.inf, RISING[1:]], {"nan_policy": "omit"}, "infinite"),
        (["1.5", *RISING[1:]], {}, "text"),
        (np.arange(50).astype("datetime64[D]"), {}, "datetime"),
        (np.ones(50), {}, "constant"),
        (np.ones((50, 2)), {}, "one column"),
        (np.r_[RISING[:5], np.full(45, np.nan)], {"nan_policy": "omit"}, "too few rows"),
        (RISING, {"m": 50}, "at most 49"),
        (RISING, {"m": 0}, "at least 1"),
        (RISING, {"m": 10.5}, "whole number"),
        (RISING, {"m": 2}, "only 2 values are strictly above"),
        (RISING, {"m": [10, 20]}, "tail_dependence_path"),
        (RISING, {"m": "best"}, "one of auto"),
        (RISING, {"alpha": -0.1}, "alpha"),
        (RISING, {"alpha": 1e300}, "alpha"),
        (RISING, {"rho": -1e200}, "rho"),
        ([10**400, *RISING[1:]], {}, "infinite"),
        (RISING, {"rho": 0}, "rho"),
        (RISING, {"omega": 1}, "omega"),
        (RISING, {"margins": "gumbel"}, "margins"),
        (RISING, {"tail": "left"}, "tail"),
        (RISING, {"ties": "first"}, "ties"),
        (np.minimum(RISING, 20), {"m": 10, "omega": 0.99}, "no value is strictly above"),
    ],
)
def test_bad_input_is_named_on_one_line(x, options, cause):
    with pytest.raises(tp.InputError, match=cause) as refusal:
        tp.tail_dependence(x, RISING, **options)
    assert "\n" not in str(refusal.value)
