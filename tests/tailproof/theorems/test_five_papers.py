"""The five papers' estimators of eta, by their definitions alone, against the laws that were derived step by step."""

import numpy as np
import pytest

import tailproof as tp
from tailproof.symbolic import theorem

pytestmark = pytest.mark.slow
POINTS = [(0.5, 0.0, -1.0), (0.3, 0.4, -0.5), (0.9, 1.0, -2.0)]


def released(method, eta, alpha, true_rho, rho):
    law = tp.asymptotic_law(eta, method=method, alpha=alpha, rho=rho, true_rho=true_rho)
    return {"variance": law.variance, "bias": law.bias[0] / -(eta**2)}


@pytest.mark.parametrize("name", ["epd", "exponential", "regression"])
@pytest.mark.parametrize(("eta", "alpha", "rho"), POINTS)
def test_the_law(name, eta, alpha, rho):
    found = theorem(name).at(eta, rho, alpha=alpha)
    assert found == pytest.approx(released(name, eta, alpha, rho, rho), rel=1e-6, abs=1e-9)


def test_the_epd_with_another_rho_than_the_true_one():
    found = theorem("epd", parameters={"rho": -1})
    assert not found.numerical
    assert found.at(0.5, -0.4, alpha=0.25) == pytest.approx(released("epd", 0.5, 0.25, -0.4, -1))


@pytest.mark.parametrize("name", ["epd", "exponential", "regression"])
def test_the_estimate(name):
    x, y = tp.models.Frank(2).sample(3000, rng=2).T
    ours = tp.tail_dependence(x, y, method=theorem(name), m=200, alpha=0.3, rho=-1)
    assert ours.eta == pytest.approx(tp.tail_dependence(x, y, method=name, m=200, alpha=0.3, rho=-1).eta, rel=1e-4)


def test_a_function_of_single_spacings_keeps_their_own_noise():
    found = theorem("1/k sum((i log(X[n-i+1]/X[n-i]))^2, i, 1, k)")
    squares = np.random.default_rng(0).exponential(size=10**6) ** 2
    assert found.at(1, -1) == pytest.approx({"variance": 24 - 2**2, "bias": 2})
    assert abs(squares.var() - 20) < 4 * ((squares - 2) ** 2).std() / 1000
