"""Every answer is held against the record, and a contradiction is said first."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailproof as tp
from tailproof.estimators.answers.record_check import RecordCheck, poisson_tail
from tailproof.estimators.inference.counts import negative_binomial_quantiles, poisson_quantiles

DAYS = pd.date_range("1991", periods=10_000)
FIRST = "the fit and the data disagree: the record has"


@pytest.fixture(scope="module")
def missed():
    """One generalised Pareto law, which cannot see the five hurricanes among these storms."""
    values = np.random.default_rng(0).normal(size=len(DAYS))
    values[::2000] = np.linspace(8, 12, 5)
    with pytest.warns(tp.FitWarning, match=FIRST):
        return tp.marginal_tail(values, times=DAYS, method="gpd", over=1.2)


@pytest.mark.parametrize(("count", "mean"), [(0, 5.0), (1, 0.01), (3, 0.33), (40, 60.0), (0, 0.0), (2, 0.0)])
def test_the_tail_probability_is_poissons(count, mean):
    expected = min(stats.poisson.sf(count - 1, mean), stats.poisson.cdf(count, mean))
    assert poisson_tail(count, count, mean) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("count", "mean", "says"),
    [(0, 0.3, "too few"), (1, 0.5, "too few"), (3, 1.0, "chance explains"), (2, 0.2, "unusual"), (2, 0.04, "does not")],
)
def test_a_count_far_above_its_expectation_is_never_too_few_to_check(count, mean, says):
    assert says in RecordCheck.of((count,) * 3, mean, "events").finding()


def test_the_rows_of_one_storm_count_once():
    marks = np.arange(10_000) < 30
    assert RecordCheck.of_rows((marks,) * 3, 3e-5, 10.0, 200).agrees
    assert not RecordCheck.of_rows((np.arange(10_000) % 334 == 0,) * 3, 3e-5, 10.0, 200).agrees


@pytest.mark.parametrize(
    "ask",
    [
        lambda tail: tail.probability(threshold=7.9),
        lambda tail: tail.events(threshold=7.9),
        lambda tail: tail.return_level(years=200),
        lambda tail: tail.expected_shortfall(probability=2e-5),
    ],
)
def test_a_contradiction_comes_first(missed, ask):
    with pytest.warns(tp.FitWarning, match=f"{FIRST} 5 "):
        answer = ask(missed)
    assert not answer.agrees and answer.observed == 5 and answer.expected < 1
    assert answer.notes[0].startswith(FIRST) and answer.summary().startswith(f"Warning: {FIRST} 5 ")
    assert answer._repr_html_().startswith(f"<div><p><strong>Warning: {FIRST}") and "too few" not in answer.summary()


@pytest.mark.parametrize("method", ["joint-tail", "epd"])
def test_a_joint_probability_is_checked_too(method):
    x = np.random.default_rng(0).normal(size=5000)
    y = x.copy()
    y[np.argsort(x)[-12:]] = np.linspace(-0.3, 0.3, 12)  # a copy, but for the most extreme rows
    with pytest.warns(tp.FitWarning, match=f"{FIRST} 0 such rows"):
        found = tp.joint_probability(x, y, levels=(0.9976, 0.9976), method=method)
    assert not found.agrees and found.summary().startswith("Warning:")


def test_a_level_on_a_heap_of_equal_values_contradicts_nothing():
    values = np.random.default_rng(0).lognormal(size=5000)
    values[(values > 3) & (values < 7)] = 5
    assert tp.marginal_tail(values).return_level(probability=0.1).agrees


def test_ties_that_a_level_splits_contradict_nothing():
    data = tp.models.Normal(0.7).sample(20_000, 0, margins="normal").round()
    fit = tp.joint_tail(data)
    assert all(fit.probability(levels=(level, level)).agrees for level in (0.6, 0.8, 0.9, 0.96, 0.99))
    assert all(fit.return_curve(probability=chance).agrees for chance in (2e-4, 1e-3))


def test_the_quantiles_of_counts_are_scipys():
    shares = np.array([[1e-3], [0.025], [0.5], [0.975], [0.9999]])
    means = np.array([1e-12, 0.3, 7.5, 4e4, 1e9])
    np.testing.assert_array_equal(poisson_quantiles(shares, means), stats.poisson.ppf(shares, means))
    assert not np.signbit(poisson_quantiles(shares, means)).any()
    for dispersion in (1 + 1e-6, 1.5, 40):
        expected = stats.nbinom.ppf(shares, means[:4] / (dispersion - 1), 1 / dispersion)
        np.testing.assert_allclose(negative_binomial_quantiles(shares, means[:4], dispersion), expected, rtol=1e-4)
