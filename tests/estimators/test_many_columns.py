import numpy as np
import pytest

import tailproof as tp
from tailproof.asymptotics.tail_curves import Prior
from tailproof.estimators.joint.surface import Surface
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
def test_curves_for_more_columns_reach_their_limits(columns):
    curves = Prior(columns).curves
    far = np.diff(curves.log_q(np.array([[-300.0], [-299.0]])), axis=0)[0]
    np.testing.assert_allclose(far, 1 / curves.limit, rtol=1e-5)
    assert np.mean(np.isclose(curves.limit, 1 / columns, atol=0.02)) > 0.1 < np.mean(curves.limit == 1)


def test_a_corner_of_four_is_exact_for_the_inverted_logistic():
    class Exact:
        def __init__(self, columns):
            self.exponent = columns**0.4

        def log_q(self, log_t):
            return self.exponent * log_t

    log_tails = np.log([[1e-2], [1e-5], [0.3], [1e-3]])
    usual, slope = Surface(Exact(4), (Exact(2), Exact(3))).log_corners(log_tails)
    assert usual + slope / 4 == pytest.approx(-(((-log_tails) ** 2.5).sum() ** 0.4))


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
        (lambda: tp.joint_tail(DATA).probability(levels=[0.9] * 3, event="either"), "two columns"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(tp.InputError, match=cause):
        call()
