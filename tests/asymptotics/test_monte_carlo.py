"""The limit laws against simulation. Every tolerance is four Monte Carlo standard errors."""

import itertools

import numpy as np
import pytest

import tailproof as tp
from tailproof.derivations import symbols
from tailproof.derivations.papers import pareto
from tailproof.verify import simulations


def assert_agrees(simulated, theory):
    assert abs(simulated.z_score(float(theory))) < 4, (simulated, theory)


def test_theorem_2():
    eta, powers, tau = 0.5, (-1.0, -0.5, -2.0), 1.0
    draws = simulations.power_statistics(eta, tuple((s, k) for k, s in enumerate(powers)), -tau * eta)
    point = dict(zip((symbols.eta, symbols.s1, symbols.s2, symbols.s3, symbols.tau), (eta, *powers, tau), strict=True))
    for i in range(3):
        assert_agrees(draws.limit(i), pareto.statistic_limits()[i].subs(point))
        assert_agrees(draws.drift(i), pareto.statistic_drift()[i].subs(point))
    for i, j in itertools.combinations_with_replacement(range(3), 2):
        assert_agrees(draws.covariance(i, j), pareto.statistic_covariance()[i, j].subs(point))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "eta", "alpha", "rho", "true_rho"),
    [
        ("epd", 0.5, 0.0, -1.0, -1.0),
        ("epd", 0.5, 0.5, -1.0, -1.0),
        ("epd", 0.5, 0.5, -1.0, -0.5),
        ("epd", 0.8, 0.25, -3.0, -0.4),
        ("epd-linear", 0.5, 0.0, -2.0, -0.5),
        ("hill", 0.5, 0.0, -1.0, -0.5),
        ("moment", 0.7, 0.0, -1.0, -0.5),
        ("exponential", 0.5, 0.5, -1.0, -0.5),
        ("regression", 0.5, 0.0, -1.0, -0.5),
        ("regression", 0.8, 0.5, -1.0, -0.5),
    ],
)
def test_bias_and_covariance_of_each_estimator(method, eta, alpha, rho, true_rho):
    """For the EPD these are Theorems 3 and 4."""
    law = tp.asymptotic_law(eta, alpha, rho, true_rho, method=method)
    draws = simulations.fits(method, eta, alpha, rho, true_rho)
    assert_agrees(draws.limit(0), eta)
    for i in range(len(law.bias)):
        assert_agrees(draws.drift(i), law.bias[i])
        for j in range(i + 1):
            assert_agrees(draws.covariance(i, j), law.covariance[i, j])


def test_the_simulation_can_reject_a_wrong_law():
    draws, right = simulations.fits("epd", 0.8, 0.25, -3.0, -0.4), tp.asymptotic_law(0.8, 0.25, -3.0, -0.4)
    assert abs(draws.drift(0).z_score(0)) > 4
    assert abs(draws.covariance(0, 0).z_score(right.variance * right.efficiency**2)) > 4


@pytest.mark.slow
def test_theorem_3_holds_for_ranked_data_far_in_the_tail():
    n, m, random = 100_000, 400, np.random.default_rng(0)
    etas = np.array([tp.tail_dependence(*random.random((2, n)), m=m, alpha=0.1).eta for _ in range(300)])
    assert_agrees(simulations.mean_of(etas), 0.5)
    assert_agrees(simulations.covariance_of(m * etas, etas), tp.asymptotic_law(0.5, 0.1).variance)
