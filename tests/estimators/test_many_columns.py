import numpy as np
import pytest

import tailproof as tp
from tailproof.estimators.joint.diagonals import _log_diagonals, candidate_etas
from tailproof.models import Logistic

DATA = Logistic(0.6, 3).sample(4000, rng=0)


def test_columns_and_a_table_give_one_fit():
    fit = tp.joint_tail(*DATA.T)
    assert (fit.eta, fit.verdict, fit.columns) == (tp.joint_tail(DATA).eta, "persists", ("x", "y", "z"))
    assert "x, y and z" in fit.summary() and "all of x, y and z" in fit.probability(levels=[0.99] * 3).summary()


@pytest.mark.parametrize("tail", [("upper", "lower", "upper"), "upper-lower-upper"])
def test_each_column_has_its_own_tail(tail):
    turned = tp.joint_tail(DATA * [1, -1, 1], tail=tail).probability(thresholds=(0.999, -0.99, 0.9))
    assert turned.value == tp.joint_tail(DATA).probability(thresholds=(0.999, 0.99, 0.9)).value


def test_inside_the_data_the_chance_is_near_the_counted_share():
    levels = np.array([0.95, 0.8, 0.9])
    count = np.count_nonzero((np.quantile(DATA, levels, axis=0).diagonal() < DATA).all(axis=1))
    fit = tp.joint_tail(DATA)
    assert fit.probability(levels=levels).value * len(DATA) == pytest.approx(count, abs=np.sqrt(count))
    given = fit.conditional_probability(levels=levels, given=2).value
    assert given == pytest.approx(fit.probability(levels=levels).value / 0.1)


@pytest.mark.parametrize("columns", [3, 5])
def test_the_candidates_reach_their_limits_and_hold_independence(columns):
    etas = candidate_etas(columns).values
    far = _log_diagonals(np.array([60.0, 61.0]), columns, slice(None))
    np.testing.assert_allclose(far[0] - far[1], 1 / etas, rtol=1e-9)
    assert np.isclose(etas, 1 / columns).any() and etas.max() == 1


def test_a_column_that_is_independent_of_the_others_only_multiplies_their_chance():
    data = np.c_[Logistic(0.4).sample(20_000, rng=0), np.random.default_rng(1).random(20_000)]
    fit = tp.joint_tail(data)
    for last in (0.5, 0.9):
        low, high = fit.probability(levels=(0.9999, 0.9999, last)).confidence_interval()
        assert low < Logistic(0.4).survival(0.9999, 0.9999) * (1 - last) < high


@pytest.mark.slow
@pytest.mark.parametrize("columns", [3, 5])
def test_coverage_for_an_inverted_logistic(columns):
    samples, eta, hits = 40, columns**-0.5, []
    for seed in range(samples):
        fit = tp.joint_tail(Logistic(0.5, columns).sample(2000, rng=seed), tail="lower")
        intervals = fit.confidence_interval(), fit.probability(levels=[0.999] * columns).confidence_interval()
        hits.append(
            [low <= truth <= high for (low, high), truth in zip(intervals, (eta, 1e-3 ** (1 / eta)), strict=True)]
        )
    assert np.mean(hits, axis=0).min() > 0.95 - 3 * np.sqrt(0.95 * 0.05 / samples)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: tp.joint_tail(DATA, tail="upper-lower"), "names 2 columns but there are 3"),
        (lambda: tp.joint_tail(DATA, tail=["upper", "left", "upper"]), "tail must be"),
        (lambda: tp.joint_tail(DATA).probability(levels=(0.9, 0.9)), "3 numbers"),
        (lambda: tp.joint_tail(DATA).probability(levels=0.9, event="either", at_least=2), "only one of them"),
        (lambda: tp.joint_tail(DATA).probability(levels=0.9, at_least=4), "at most 3"),
        (lambda: tp.joint_tail(DATA).probability(levels={"w": 0.9}), "a column in levels must be"),
        (lambda: tp.joint_tail(DATA).contour(probability=1e-3), "takes two columns"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(tp.InputError, match=cause):
        call()
