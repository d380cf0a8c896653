"""Closed forms at and near the points where they read 0 / 0."""

import pickle

import numpy as np
import pytest
import sympy as sp

import tailproof as tp
from tailproof.derivations.algebra.removable import continuous
from tailproof.derivations.models.copulas import theta
from tailproof.symbolic import derived, estimating_law, estimator, eta, expectation, export, true_rho, x, y, z

w = sp.Symbol("w", real=True)
BOX_COX = (2**w - 1) / w


@pytest.mark.parametrize("at", [0, 0.0, 1e-300, -1e-17, 1e-9, sp.Rational(1, 10**30)])
def test_the_value_at_and_near_the_point(at):
    assert float(continuous(BOX_COX).subs(w, at)) == pytest.approx(np.log(2), rel=1e-9)


def test_a_wrapped_formula_behaves_as_the_formula():
    wrapped = continuous(BOX_COX)
    assert wrapped.subs(w, 0) == sp.log(2) and wrapped.subs(w, 2) == sp.Rational(3, 2)
    assert (str(wrapped), sp.latex(wrapped), wrapped.doit()) == (str(BOX_COX), sp.latex(BOX_COX), BOX_COX)
    assert sp.simplify(wrapped - 2**w / w + 1 / w) == 0 and pickle.loads(pickle.dumps(wrapped)) == wrapped
    assert wrapped.diff(w).subs(w, 0) == sp.log(2) ** 2 / 2
    np.testing.assert_allclose(sp.lambdify(w, wrapped)(np.array([0, 1e-13, 1])), [np.log(2), np.log(2), 1])


def test_a_pole_stays_a_pole():
    assert continuous(2**w / w) == 2**w / w
    assert continuous(BOX_COX / (w - 1)).subs(w, 1.0) is sp.nan


def test_a_cut_off_excess_near_eta_of_one():
    cut = sp.Min(z, 3)
    method = estimator(cut - expectation(cut))
    etas = [0.98, 0.99, 1, 0.5 + 1e-9]
    expected = [1.551, 1.593, 1.636, 0.290]
    assert [float(method.law.variance.subs(eta, at)) for at in etas] == pytest.approx(expected, abs=6e-4)
    assert tp.asymptotic_law(etas, method=method).variance == pytest.approx(expected, abs=6e-4)
    fit = tp.tail_dependence(*tp.models.Logistic(0.3).sample(5000, rng=2).T, method=method, m=200)
    low, high = fit.confidence_interval(method="asymptotic")
    assert high - low == pytest.approx(2 * 1.96 * np.sqrt(1.64 / 200), rel=0.05)


def test_the_median_has_a_bias_where_rho_is_zero():
    law = estimating_law(sp.sign(sp.log(z) - eta * sp.log(2)))
    assert law.bias[0].subs(true_rho, 0) == -(eta**2)
    assert float(law.bias[0].subs({eta: 0.5, true_rho: -1e-14})) == pytest.approx(-0.25)


def test_a_built_in_formula_and_its_export():
    names = {}
    exec(export("frank_M", "python"), names)
    assert derived("frank_M").subs(theta, 0) == -x * y
    assert names["frank_M"](x=2, y=3, theta=0) == pytest.approx(-6)
    assert tp.models.Frank(1e-12).M(2, 3) == pytest.approx(-6)
