"""The joint tail on single samples. Its Monte Carlo tests are in test_joint_coverage.py."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy import signal, stats

import tailproof as tp
from tailproof.models import FGM, Frank, Independence, Logistic, Normal, ShiftedOutliers

DATA = Normal(0.6).sample(2000, 0, margins="pareto")
X, Y = DATA.T


@pytest.fixture(scope="module")
def fit():
    return tp.joint_tail(X, Y)


@given(st.integers(0, 2**32), st.sampled_from([0, 1, 8]), st.booleans())
def test_only_the_ranks_matter(seed, decimals, robust):
    random = np.random.default_rng(seed)
    x, y = ShiftedOutliers(Frank(3), 0.02).sample(300, random, margins="normal").round(decimals).T
    order, before = random.permutation(len(x)), x.copy()
    first = tp.joint_tail(x, y, robust=robust)
    second = tp.joint_tail(-np.exp(x)[order], (y**3 + 7)[order], robust=robust, tail="lower-upper")
    assert (first.eta, first.verdict, *first.confidence_interval()) == (
        second.eta,
        second.verdict,
        *second.confidence_interval(),
    )
    assert first.probability(levels=(0.999, 0.98)).value == second.probability(levels=(0.999, 0.98)).value
    low, high = first.confidence_interval()
    assert 0 < low <= first.eta <= high <= 1 and (first.verdict == "fades") == (high < 1)
    np.testing.assert_array_equal(x, before)


def test_a_table_and_swapped_columns_give_the_same_fit(fit):
    swapped = tp.joint_tail(pd.DataFrame({"b": Y, "a": X}))
    assert (swapped.eta, swapped.columns) == (fit.eta, ("b", "a")) and tp.joint_tail(DATA).eta == fit.eta
    assert swapped.probability(levels=(0.99, 0.999)).value == pytest.approx(fit.probability(levels=(0.999, 0.99)).value)


def test_equal_and_opposite_columns():
    equal, opposite = tp.joint_tail(X, X), tp.joint_tail(X, -X)
    assert (equal.verdict, opposite.verdict) == ("persists", "fades") and opposite.eta < 0.3
    assert equal.probability(levels=(0.9999, 0.99)).value == pytest.approx(1e-4, rel=0.05)
    assert opposite.probability(levels=(0.99, 0.99)).value < 1e-7


def test_the_events_are_consistent_with_each_other(fit):
    levels = (0.999, 0.99)
    both = fit.probability(levels=levels).value
    assert fit.probability(levels=levels, event="either").value == pytest.approx(0.011 - both)
    assert fit.conditional_probability(levels=levels).value == pytest.approx(both / 0.001)
    assert fit.conditional_probability(levels=levels, given="y").value == pytest.approx(both / 0.01)


@pytest.mark.parametrize("model", [Independence(), Frank(-3), Normal(0.6), Logistic(0.7)], ids=repr)
def test_probabilities_fall_with_the_rarer_level_and_keep_their_bounds(model):
    fit, tails = tp.joint_tail(model.sample(2000, 1)), np.array([0.5, 0.1, 0.01, 1e-4])
    found = [[fit.probability(levels=(1 - a, 1 - b)) for b in tails] for a in tails]
    values = np.array([[cell.value for cell in row] for row in found])
    rarer_falls = np.tril(np.diff(values, axis=0) >= 0).sum() + np.triu(np.diff(values, axis=1) >= 0).sum() == 0
    assert rarer_falls and (np.diff(np.diag(values)) < 0).all()
    for cell in np.ravel(found):
        low, high = cell.confidence_interval()
        assert 0 < low <= cell.value <= high <= cell.marginal_probabilities.min()
    assert fit.probability(levels=(0.999, 0.9990001)).value == pytest.approx(
        fit.probability(levels=(0.999,) * 2).value, 1e-2
    )


@pytest.mark.parametrize("quantiles", [(0.1, 0.2), (0.3, 0.9), (0.8, 0.8), (0.95, 0.6)])
def test_thresholds_inside_the_data_give_about_the_counted_share(fit, quantiles):
    thresholds = np.quantile(X, quantiles[0]), np.quantile(Y, quantiles[1])
    counted = np.mean((thresholds < DATA).all(axis=1))
    assert abs(fit.probability(thresholds=thresholds).value - counted) < 2 * np.sqrt(counted * (1 - counted) / 2000)


def test_thresholds_carry_the_margins_uncertainty_and_a_copy_of_the_data():
    x = X.copy()
    fit = tp.joint_tail(x, Y)
    x[:] = 0
    found = fit.probability(thresholds=(2000, 500))
    known = fit.probability(levels=1 - found.marginal_probabilities)
    assert found.value == pytest.approx(known.value, rel=1e-6)
    assert found.confidence_interval().low < known.confidence_interval().low
    assert found.confidence_interval().high > known.confidence_interval().high
    assert fit.probability(thresholds=(-1, -1)).value == 1


@pytest.mark.parametrize("ties", ["capped", "mostly zero", "rounded"])
@pytest.mark.parametrize(("model", "verdict"), [(Independence(), "fades"), (Logistic(0.5), "persists")])
def test_ties_leave_the_answer_standing(ties, model, verdict):
    data = model.sample(20_000, 0)
    tied = {"capped": np.minimum(data, [0.97, 0.99]), "mostly zero": data * (data > [0.8, 0.9])}
    fit = tp.joint_tail(tied.get(ties, np.ceil(data * [20, 50])))
    low, high = fit.confidence_interval()
    is_hidden = ties == "rounded" and verdict == "persists"  # the top 5% are one value, which cannot prove a limit
    assert fit.verdict == verdict or (is_hidden and fit.verdict == "undecided")
    assert low <= model.eta <= high and fit.check.agrees and fit.outliers is None
    low, high = fit.probability(levels=(0.999, 0.999)).confidence_interval()
    assert low < model.survival(0.999, 0.999) < high


def test_a_threshold_past_a_cap_is_refused():
    fit = tp.joint_tail(np.minimum(X, 50), Y)
    assert "ties hide the order of the top" in fit.summary()
    assert fit.probability(thresholds=(49, 50)).marginal_probabilities[0] == np.mean(X > 49)
    with pytest.raises(tp.InputError, match="x stops at .* equal values"):
        fit.probability(thresholds=(60, 50))


def test_the_table_holds_the_counts(fit):
    table = fit.to_frame()
    lesser = stats.rankdata(DATA, axis=0).min(axis=1)
    assert table.observed.tolist() == [np.count_nonzero(lesser > round(2000 * level)) for level in table.level]
    assert (table.low <= table.fitted).all() and (table.fitted <= table.high).all() and fit.check.agrees


def test_dependence_that_stops_abruptly_gets_a_warning():
    u, v = Logistic(0.3).sample(3000, 0).T
    v[v > 0.97] = np.random.default_rng(0).permutation(v[v > 0.97])
    band = (u > 0.9) & (u < 0.97)
    u[band] -= 0.5
    with pytest.warns(tp.FitWarning, match="observed and fitted counts disagree"):
        assert not tp.joint_tail(u, v).check.agrees


@pytest.mark.parametrize("scheme", ["shifted", "among the top", "fill values"])
def test_rows_that_stand_apart_are_named_and_set_aside(scheme):
    random = np.random.default_rng(0)
    clean = Independence().sample(2000, random)
    extra = {"shifted": 1 + random.random((15, 2)), "among the top": 1 - 0.005 * random.random((15, 2))}
    data = pd.DataFrame(np.r_[clean, extra.get(scheme, np.full((15, 2), 999))], index=np.arange(2015) + 5000)
    data.iloc[0, 0] = np.nan
    with pytest.warns(
        tp.OutlierWarning, match=r"separate population.*\(rows 70.., .*With them eta is.*use the robust fit"
    ):
        kept = tp.joint_tail(data, nan_policy="omit")
    robust = tp.joint_tail(data, robust=True, nan_policy="omit")
    assert set(range(7000, 7015)) == set(kept.outliers.rows)
    assert robust.eta == kept.outliers.robust_eta == tp.joint_tail(clean[1:]).eta < 0.6 < kept.eta
    assert kept.verdict == kept.outliers.classical_verdict and kept.outliers.disagree
    assert robust.verdict == kept.outliers.robust_verdict == "fades"


def test_clean_data_give_one_fit_and_no_warning(fit):
    with warnings.catch_warnings(action="error"):
        assert tp.joint_tail(X, Y, robust=True).eta == fit.eta and fit.outliers is None and not fit.notes


def test_joint_probability_uses_the_joint_tail_unless_tuned(fit):
    levels = (0.999, 0.99)
    found = tp.joint_probability(X, Y, levels=levels)
    assert (found.method, found.value) == ("joint-tail", fit.probability(levels=levels).value)
    for choice in ({"m": 200}, {"m": "power"}, {"alpha": 0.5}, {"rho": -1}, {"method": "epd"}):
        assert tp.joint_probability(X, Y, levels=levels, **choice).method == "epd"
    assert tp.joint_probability(X, Y, levels=levels, event="either").method == "corrected"
    with pytest.raises(tp.InputError, match="has no m"):
        tp.joint_probability(X, Y, levels=levels, method="joint-tail", m=100)


def test_blocks_widen_the_interval_of_a_series():
    series = signal.lfilter([1], [1, -0.95], np.random.default_rng(0).normal(size=(2, 8000)))
    found = tp.joint_probability(*series, levels=(0.9, 0.9))
    plain = found.confidence_interval(method="bootstrap", resamples=60)
    blocked = found.confidence_interval(block_length="auto", resamples=60)
    assert plain.standard_error == pytest.approx(found.confidence_interval().standard_error, rel=0.2)
    assert blocked.standard_error > 1.5 * plain.standard_error


def test_an_automatic_m_is_held_against_the_joint_tail():
    data = Frank(10).sample(10_000, 0).T
    with pytest.warns(tp.TailproofWarning, match="conflicts with the joint tail"):
        tp.tail_dependence(*data, method="hill", m="stability")
    fit = tp.tail_dependence(*data)
    assert fit.joint_tail.eta == tp.joint_tail(*data).eta and "joint tail" in fit.summary()
    assert tp.tail_dependence(*data, m=fit.m).joint_tail is None


@pytest.mark.parametrize("options", [{}, {"method": "hill"}, {"m": "amse"}, {"omega": 0.3}, {"ties": "max"}])
def test_an_automatic_m_stays_above_a_block_of_zeros(options):
    data = Normal(0.5).sample(3000, 0)
    dry = (data * (data > 0.93)).T
    fit = tp.tail_dependence(*dry, **options)
    assert fit.m < np.count_nonzero(dry.all(axis=0)) and "to stay above a block" in fit.summary()
    assert fit.eta == tp.tail_dependence(*data.T, **options | {"m": fit.m}).eta
    with pytest.warns(tp.TiesWarning, match="lower m to at most"):
        tp.tail_dependence(*dry, m=400)


def test_the_joint_tail_plugs_into_a_study():
    methods = ["joint-tail", "joint-tail-robust", "hill"]
    table = tp.simulate(ShiftedOutliers(FGM(1), 0.01), 1000, 20, method=methods, m=["auto", 50]).to_frame()
    assert table.mse[0] == table.mse[1] > 10 * table.mse[2] and table.coverage[2] > 0.8


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda fit: tp.joint_tail(X), "table of shape"),
        (lambda fit: tp.joint_tail(X > 2, Y), "x has too few distinct values"),
        (lambda fit: tp.joint_tail(X, Y, robust="yes"), "True or False"),
        (lambda fit: fit.confidence_interval(95), "level must be"),
        (lambda fit: fit.probability(), "either levels"),
        (lambda fit: fit.probability(levels=(0.01, 0.01)), "towards the chosen tail"),
        (lambda fit: fit.probability(thresholds=(1, np.nan)), "thresholds must be"),
        (lambda fit: fit.conditional_probability(levels=(0.9, 0.9), given="z"), "given must be"),
    ],
)
def test_bad_input(fit, call, cause):
    with pytest.raises(tp.InputError, match=cause):
        call(fit)


def test_an_event_far_beyond_the_data_gets_a_warning_and_a_number(fit):
    with pytest.warns(tp.TailproofWarning, match="far beyond"):
        found = fit.probability(levels=(1 - 1e-15, 0.5))
    assert 0 < found.value <= found.confidence_interval().high < 1.2e-15
