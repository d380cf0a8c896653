"""The joint tail's promises, on its hardest ordinary models. benchmarks/joint_accuracy.py measures them all."""

import importlib.util

import numpy as np
import pandas as pd
import pytest

import tailproof as tp
from tailproof.models import AsymmetricLogistic, Frank, Independence, Logistic, Mixed, Normal, ShiftedOutliers, Student

SAMPLES = 150
WEAK = Mixed(Logistic(0.4), Independence(), 0.2)
MODELS = [Frank(-3), Frank(10), Normal(-0.4), Normal(0.8), Student(4, 0.3), AsymmetricLogistic(0.4, 0.3, 0.8), WEAK]


def at_least(events, rate):
    """But for three Monte Carlo standard errors."""
    return np.mean(events) >= rate - 3 * np.sqrt(rate * (1 - rate) / len(events))


def covers(result, truth):
    low, high = result.confidence_interval()
    return low <= truth <= high


def samples(model, n=1000):
    return (model.sample(n, seed) for seed in range(SAMPLES))


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_eta_and_probabilities_are_covered(model):
    fits = [tp.joint_tail((1 - data) ** -0.5) for data in samples(model)]
    assert at_least([covers(fit, model.eta) for fit in fits], 0.9)
    assert at_least([fit.check.agrees and fit.outliers is None for fit in fits], 0.97)
    assert at_least([fit.verdict != ("fades" if model.eta == 1 else "persists") for fit in fits], 0.93)
    for levels in ((0.999, 0.999), (0.999, 0.99), (0.95, 0.95)):
        truth = model.survival(*levels)
        assert at_least([covers(fit.probability(levels=levels), truth) for fit in fits], 0.88), levels
    truth = model.survival(0.999, 0.99)
    assert at_least([covers(fit.probability(thresholds=(1000**0.5, 10)), truth) for fit in fits], 0.88)


@pytest.mark.slow
def test_the_intervals_are_narrow_enough_to_decide():
    fits = [tp.joint_tail(data) for data in samples(Independence())]
    assert at_least([fit.verdict == "fades" for fit in fits], 0.8)
    assert at_least([tp.joint_tail(data).verdict == "persists" for data in samples(Logistic(0.6), 10_000)], 0.8)
    squares = np.log([fit.probability(levels=(0.999, 0.99)).value / 1e-5 for fit in fits]) ** 2
    assert squares.mean() - 3 * squares.std() / np.sqrt(SAMPLES) < 0.65**2


@pytest.mark.parametrize("model", [Frank(2), Normal(0.8), WEAK], ids=repr)
@pytest.mark.slow
def test_coverage_survives_outliers_and_rounding(model):
    shifted = samples(ShiftedOutliers(model, 0.01))
    assert at_least([covers(tp.joint_tail(data, robust=True), model.eta) for data in shifted], 0.88)
    assert at_least(
        [covers(tp.joint_tail(np.ceil(20 * u), v), model.eta) for u, v in map(np.transpose, samples(model))], 0.88
    )


def test_the_ordinary_models_are_the_reference_ones(reference, root):
    specification = importlib.util.spec_from_file_location("copulas", root / "benchmarks" / "copulas.py")
    copulas = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(copulas)
    expected = pd.read_csv(reference / "tail_models.csv").iloc[:, 1:5]
    points = [(0.999, 0.999), (0.9999, 0.9999), (0.999, 0.99)]
    found = [[model.eta, *model.survival(points)] for model in copulas.ORDINARY]
    np.testing.assert_allclose(found, expected, rtol=2e-5)
