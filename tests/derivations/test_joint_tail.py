"""The joint tail's curves against the laws that they are meant to contain."""

import numpy as np
import pytest
import sympy as sp

from tailproof.asymptotics.generated import joint_tail as generated
from tailproof.asymptotics.tail_curves import Prior
from tailproof.derivations import epd, joint_tail
from tailproof.derivations.joint_tail import bend, depth, size
from tailproof.models import Independence, Inverted, Logistic
from tailproof.symbolic import delta, eta, rho, tau, z


def test_the_main_term_holds_the_epd_and_a_sum_of_two_powers():
    survival = epd.SURVIVAL.subs({z: sp.exp(depth), rho: -tau * eta})
    as_epd = sp.exp(joint_tail.LOG_MAIN.subs({bend: -eta, size: delta / eta}))
    point = {eta: 0.7, tau: 1.3, delta: 0.4, depth: 2.1}
    assert float(as_epd.subs(point)) == pytest.approx(float(survival.subs(point)), rel=1e-12)
    two_powers = (1 - size) * sp.exp(-depth / eta) + size * sp.exp(-depth * (1 / eta + tau))
    assert sp.simplify(sp.exp(joint_tail.LOG_MAIN.subs(bend, 1)) - two_powers) == 0


def test_every_curve_falls_at_least_as_fast_as_t_and_reaches_its_limit():
    curves = Prior(shares_volatility=True).curves
    log_t = np.log(0.5) - np.r_[0, 1e-6, np.arange(1, 300, 6)][:, None]
    exponents = np.diff(curves.log_q(log_t), axis=0) / np.diff(log_t, axis=0)
    assert exponents.min() > 1 - 1e-6
    np.testing.assert_allclose(exponents[0], curves.first_exponent, rtol=1e-3)
    np.testing.assert_allclose(exponents[-1], 1 / curves.limit, rtol=1e-6)


@pytest.mark.parametrize(("model", "blend"), [(Inverted(Logistic(0.4)), 1), (Independence(), 0.3)])
def test_a_corner_is_exact_for_the_copulas_that_define_it(model, blend):
    x, y = 1e-4, 1e-2
    between, commoner = (np.log(model.survival(1 - t, 1 - t)) for t in (1e-3, y))
    found = generated.log_corner(-np.log(x), -np.log(y), between, commoner, blend)
    assert found == pytest.approx(np.log(model.survival(1 - x, 1 - y)), rel=1e-9)


def test_the_variances_of_a_ranked_count_and_of_its_steps():
    model, samples, random = Logistic(0.6), 1500, np.random.default_rng(0)
    counts = []
    for _ in range(samples):
        ranks = (-model.sample(4000, random)).argsort(axis=0).argsort(axis=0).max(axis=1)
        counts.append([np.count_nonzero(ranks < side) for side in (98, 100)])
    inner, outer = np.transpose(counts)
    for values, factor in ((outer, generated.rank_factor), (outer - inner, generated.step_factor)):
        squares = (values - values.mean()) ** 2
        expected = values.mean() * factor(outer.mean() / 100)
        assert abs(squares.mean() - expected) < 4 * squares.std() / np.sqrt(samples) < values.mean() - expected
