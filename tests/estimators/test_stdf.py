import numpy as np
import pandas as pd
import pytest
import sympy as sp

import tailproof as tp
from tailproof.asymptotics.stdf import LimitProcess
from tailproof.derivations.papers import stdf as derived
from tailproof.estimators.data.ranks import descending_ranks
from tailproof.estimators.stdf import peng
from tailproof.estimators.stdf.ray import Ray
from tailproof.models import BPII, Cauchy, Logistic, TwoRays
from tailproof.verify import monte_carlo
from tailproof.verify.simulations import mean_of

METHODS = ["empirical", "corrected", "ratio", "kernel", "robust"]
DATA = Logistic(0.5).sample(1000, 0)


def empirical(data, point, m):
    """Equation (2) of Fougeres et al., by direct counting."""
    counts, ordered = np.floor(np.multiply(m, point) + 1e-9).astype(int), np.sort(data, axis=0)
    return (data >= [ordered[-count, j] if count else np.inf for j, count in enumerate(counts)]).any(axis=1).sum() / m


def smoothed(data, point, m):
    a = np.arange(1, m + 1) / (m + 1)
    return np.average([empirical(data, c * point, m) / c for c in a], weights=a**5)


def estimate(data, point, **options):
    return tp.stable_tail_dependence(data, point, clip=False, **options).value


def test_every_reference_value_exactly(reference, datasets):
    for row in pd.read_csv(reference / "stdf_empirical.csv").itertuples():
        assert estimate(datasets[row.dataset], (row.x, row.y), method="empirical", m=row.m) == row.value


@pytest.mark.parametrize("data", [DATA, DATA.round(2), Logistic(0.4, 4).sample(1000, 1)], ids=["plain", "tied", "four"])
def test_counting_estimators_follow_their_definitions(data):
    point = np.array([0.29, 0.71] if data.shape[1] == 2 else [0.29, 0.4, 0.0, 0.31])
    m, a, b = np.array([1, 7, 100, 333]), 0.4, 1.4
    plain, small, large = (np.array([empirical(data, c * point, k) / c for k in m]) for c in (1, a, b))
    gap, contracted = (empirical(data, a * c * point, 990) / a - empirical(data, c * point, 990) for c in (1, a))
    grid = np.arange(1, 991) / 991
    slope = np.polyfit(grid**0.7, [empirical(data, c * point, 990) / c for c in grid], 1)[0]
    shape = [np.average((np.arange(1, k + 1) / (k + 1)) ** 0.7, weights=np.arange(1, k + 1) ** 5.0) for k in m]
    expected = {
        "empirical": plain,
        "corrected": small - (large - plain),
        "ratio": (plain * contracted - a * small * gap) / (contracted - a * gap),
        "kernel": [smoothed(data, point, k) for k in m] - (m / 990) ** 0.7 * slope * shape,
    }
    for method, values in expected.items():
        whole_path = estimate(data, point, method=method, m=range(1, 334), tau=0.7)
        np.testing.assert_allclose(whole_path[m - 1], values, atol=1e-10, err_msg=method)
        np.testing.assert_allclose(
            estimate(data, point, method=method, m=m, tau=0.7), values, atol=1e-10, err_msg=method
        )


def test_the_robust_estimator_maximises_the_likelihood_at_alpha_zero():
    from scipy import optimize, stats

    x, y = 0.4, 0.6
    z = np.sort(np.minimum(*(1001 / (1001 - stats.rankdata(c)) * k for c, k in zip(DATA.T, (1, y / x), strict=True))))[
        ::-1
    ]
    e = z[:200] / z[200]
    delta = optimize.brentq(lambda d: np.mean(1 / (1 + d) - 2 * (e - 1) / (e * (1 + d) - d)), -0.9, 9)
    assert estimate(DATA, (x, y), method="robust", m=200, alpha=0) == pytest.approx(1 - x * 0.2 * z[200] / (1 + delta))


def test_second_order_estimates_follow_their_definitions():
    point, data = np.array([0.4, 0.6]), BPII(3).sample(1000, 0)

    def gap(estimator, point):
        return estimator(data, 0.4 * point, 990) / 0.4 - estimator(data, point, 990)

    found = tp.stdf_second_order(data, point)
    rho, minus_tau = (1 - np.log(abs(gap(f, 0.4 * point) / gap(f, point))) / np.log(0.4) for f in (empirical, smoothed))
    assert (found.raw_rho, found.tau) == pytest.approx((min(rho, 0), max(-minus_tau, 0.3)))
    assert tp.stable_tail_dependence(data, point, rho="estimate").rho == found.rho
    assert pytest.approx(gap(empirical, point) / gap(empirical, np.array([0.5, 0.5]))) == found.M


@pytest.mark.parametrize(("method", "options"), [("corrected", {"rho": "estimate"}), ("ratio", {})])
def test_a_gap_of_zero_falls_back_aloud(method, options):
    same = np.column_stack([np.arange(1000.0)] * 2)
    with pytest.warns(tp.FallbackWarning):
        fit = tp.stable_tail_dependence(same, (0.5, 0.5), method=method, m=100, m_rho=500, **options)
    assert fit.value == pytest.approx(0.5) and fit.notes


def test_an_m_whose_dilation_leaves_the_data_is_dropped_not_capped():
    with pytest.warns(tp.FallbackWarning, match="1 values of m"):
        path = estimate(DATA, (1, 1), m=[700, 715])
    assert np.isnan(path).tolist() == [False, True]
    with pytest.raises(tp.InputError, match="m times b"):
        estimate(DATA, (1, 1), m=715)
    by_hand = np.nanmedian(estimate(DATA, (0.1, 0.9), m=range(1, 1000)))
    assert estimate(DATA, (1, 9)) == pytest.approx(10 * by_hand)


@pytest.mark.parametrize("method", METHODS)
def test_axes_are_exact_results_are_clipped_and_order_is_ignored(method):
    points, order = [(0, 2.5), (3, 0), (0, 0), (0.3, 0.7)], np.random.default_rng(0).permutation(1000)
    fit = tp.stable_tail_dependence(DATA, points, method=method, m=range(2, 60))
    band = fit.confidence_interval(resamples=20)
    for values in (fit.value, band.low, band.high):
        assert (values[:3].T == [2.5, 3, 0]).all() and ((values[3] >= 0.7) & (values[3] <= 1)).all()
    np.testing.assert_array_equal(
        tp.stable_tail_dependence(np.exp(DATA[order]), points, method=method, m=range(2, 60)).value, fit.value
    )


@pytest.mark.parametrize(
    ("point", "options", "cause"),
    [
        ((-1, 1), {}, "at least 0"),
        ((1e308, 1e308), {}, "at most"),
        ((1, 1, 1), {}, "2 coordinates"),
        ((2, 2), {"m": 600, "method": "empirical"}, "beyond the 1000 rows"),
        ((1, 1), {"a": 1, "method": "ratio"}, "a must be"),
        ((1, 1), {"rho": 0}, "rho must be"),
        ((1, 1), {"m": 50, "max_m": 100}, "leave out"),
    ],
)
def test_bad_requests(point, options, cause):
    with pytest.raises(tp.InputError, match=cause):
        tp.stable_tail_dependence(DATA, point, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "options", "expected"),
    [
        ("empirical", {}, 0.0858),
        ("corrected", {"a": 0.4}, 0.3050),
        ("corrected", {"a": 1.0}, 0.2883),
        ("ratio", {"a": 0.4}, 0.5452),
        ("robust", {"alpha": 0.0}, 0.1005),
        ("robust", {"alpha": 0.25}, 0.1472),
        ("robust", {"alpha": 0.5}, 0.1789),
        ("kernel", {}, None),
        ("peng", {}, None),
    ],
)
def test_variances_match_independent_values_and_simulation(method, options, expected):
    variance = tp.stdf_variance(Logistic(0.5), (0.5, 0.5), method=method, **options)
    assert expected is None or round(variance, 4) == expected
    assert abs(monte_carlo.stdf_variance(method, **options).z_score(variance)) < 4


def test_the_variance_in_three_dimensions_is_the_symbolic_one():
    point, a = [sp.Rational(k, 10) for k in (2, 3, 5)], sp.Rational(1, 3)

    def stdf(*sides):
        return sp.sqrt(sum(side**2 for side in sides))

    weights = [(c.subs({derived.a: a, derived.rho: -2}), w) for c, w in derived.corrected_weights()]
    slopes = [side / stdf(*point) for side in point]
    exact = derived.weighted_variance(weights, lambda c, d: derived.z_covariance(stdf, point, slopes, c, d))
    assert tp.stdf_variance(Logistic(0.5, 3), (0.2, 0.3, 0.5), a=1 / 3, rho=-2) == pytest.approx(float(exact))


@pytest.mark.slow
def test_predicted_biases_under_a_misspecified_tau_match_simulation():
    """Cauchy has tau = 2, and the fits assume 1."""
    study = tp.simulate(
        Cauchy(), 20_000, 300, method=["empirical", "corrected", "kernel"], m=6000, interval=None
    ).to_frame()
    assert (abs(study.bias - study.theory_bias) < 4 * study.bias_se).all()
    assert tp.stdf_bias(Cauchy(), (0.5, 0.5), n=1000, m=100, method="robust", tau=2) == 0


def test_the_papers_targets_for_mean_squared_error():
    assert tp.simulate(Logistic(0.5), 1000, 500, method="corrected", interval=None).rows[0]["mse"] < 4e-4
    options = {"method": ["empirical", "robust"], "alpha": 0.25, "m": range(100, 901, 50), "interval": None}
    table = tp.simulate(TwoRays(Logistic(0.5), 0.05), 1000, 500, **options).to_frame().set_index(["method", "m"])
    assert table.mse["robust", 500] < table.mse["empirical"].min() / 3


@pytest.mark.slow
def test_intervals_cover():
    table = tp.simulate(BPII(3), 1000, 200, method=METHODS[1:], alpha=0.25, m=100, resamples=60).to_frame()
    assert (abs(table.coverage - 0.95) < 4 * np.sqrt(0.95 * 0.05 / 200)).all()


def test_pickands_function_q_curve_and_extremal_coefficient():
    curve = tp.pickands(DATA, method="empirical", m=40)
    assert (np.diff(curve.value, 2) < -1e-6).any() and (np.diff(curve.convex, 2) > -1e-12).all()
    assert (curve.convex <= curve.value + 1e-12).all() and np.isclose(curve.convex, curve.value).sum() > 2
    smooth = tp.pickands(DATA)
    np.testing.assert_allclose(tp.stable_tail_dependence(DATA, smooth.q_curve()).value, 1)
    assert tp.extremal_coefficient(DATA).value == pytest.approx(2 * smooth.value[20])


@pytest.mark.parametrize(("method", "values"), [("empirical", "0.814 to 0.900"), ("corrected", "0.870 to 0.926")])
def test_ties_that_move_the_estimate_give_a_warning(datasets, method, values):
    with pytest.warns(tp.TiesWarning, match=f"at m = 70.*{values}"):
        tp.stable_tail_dependence(datasets["loss_alae"], (0.5, 0.5), method=method, m=70)


def test_ties_that_move_nothing_give_no_warning():
    data = tp.models.Logistic(0.5).sample(2000, 0)
    data[data < 0.5] = 0
    assert tp.stable_tail_dependence(data, (0.5, 0.5), m=100).notes == ()
    assert tp.stable_tail_dependence(data.round(4), (0.5, 0.5), m=200).notes == ()


def test_peng_cancels_the_bias_at_the_last_m_whose_gap_could_be_chance():
    point, m = np.array([0.4, 0.6]), np.arange(31, 901)
    plain, halved = (np.array([empirical(DATA, c * point, k) / c for k in m]) for c in (1, 0.5))
    np.testing.assert_allclose(estimate(DATA, point, method="peng", m=m), 2 * halved - plain)
    variance = peng.gap_variance(Ray(descending_ranks(list(DATA.T)), point), 100)
    chosen = np.flatnonzero(m * (halved - plain) ** 2 <= 2 * np.log(np.log(1000)) * variance)[-1]
    assert estimate(DATA, point, method="peng") == pytest.approx((2 * halved - plain)[chosen])


def test_the_variance_of_pengs_gap_is_that_of_the_limit_process():
    model, point = BPII(3), np.array([0.3, 0.7])
    process = LimitProcess(model.stdf, point, np.array(model._stdf_with_slopes(list(point))[1]))
    rays = (Ray(descending_ranks(list(model.sample(100_000, seed).T)), point) for seed in range(20))
    found = mean_of(np.array([peng.gap_variance(ray, 500) for ray in rays]))
    assert abs(found.z_score(process.variance((0.5, 1, 1, -1)))) < 4


def test_an_estimated_tau_has_the_law_of_the_true_one():
    point, options = (0.5, 0.5), {"method": "robust", "tau": "estimate"}
    assert tp.stdf_variance(BPII(4), point, **options) == tp.stdf_variance(BPII(4), point, method="robust", tau=0.5)
    assert tp.stdf_bias(BPII(4), point, n=1000, m=100, **options) == pytest.approx(0, abs=1e-12)
    with pytest.raises(tp.InputError, match="no known negative rho"):
        tp.stdf_variance(Logistic(0.5, 3), (1, 1, 1), rho="estimate")
