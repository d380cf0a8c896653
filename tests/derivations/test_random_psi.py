"""Random estimating functions, against SciPy's quadrature, which the package does not use for them."""

from itertools import pairwise

import numpy as np
import pytest
import sympy as sp
from hypothesis import assume, given, settings, strategies as st
from scipy import integrate

from tailproof.symbolic import estimating_law, eta, expectation, log_z, true_rho

E = log_z / eta  # standard exponential
CUTS = [sp.Rational(1, 2), sp.S.One, sp.Rational(5, 2)]
cuts = st.sampled_from(CUTS)
smooth = st.sampled_from([E, E**2, sp.exp(-E), sp.exp(E / 5), E * sp.exp(-E / 2), sp.exp(-log_z), log_z])
terms = st.one_of(
    smooth,
    st.builds(lambda cut: sp.Min(E, cut), cuts),
    st.builds(lambda cut, other: sp.Max(log_z, cut) * other, cuts, smooth),
    st.builds(lambda cut, other: sp.Abs(E - cut) * other, cuts, smooth),
    st.builds(lambda cut, a, b: sp.Piecewise((a, cut > E), (b, True)), cuts, smooth, smooth | cuts),
    st.builds(lambda cut, a: sp.Piecewise((a, sp.exp(log_z) > sp.exp(cut)), (0, True)), cuts, smooth),
)
functions = st.builds(lambda a, b, weight: a + weight * b, terms, terms, st.sampled_from([0, 1, -2]))


def mean(function, true_eta, *scales):
    ends = sorted({0, *(float(cut) * scale for cut in CUTS for scale in (1, true_eta, *scales)), 150 * true_eta})

    def weighted(w):
        return function(w) * np.exp(-w / true_eta) / true_eta

    return sum(integrate.quad(weighted, *piece, epsabs=1e-12, epsrel=1e-12)[0] for piece in pairwise(ends))


@settings(max_examples=20)
@given(functions, st.sampled_from([0.3, 0.7]))
@pytest.mark.slow
def test_a_random_law_agrees_with_quadrature(function, at):
    average = expectation(function)
    raw = sp.lambdify((log_z, eta), function, "math")
    assert float(average.subs(eta, at)) == pytest.approx(mean(lambda w: raw(w, at), at), rel=1e-8, abs=1e-10)

    def psi_mean(value):
        return mean(lambda w: raw(w, value), at, value) - mean(lambda w: raw(w, value), value)

    slope = (psi_mean(at - 1e-4) - psi_mean(at + 1e-4)) / 2e-4
    assume(abs(slope) > 0.02)
    law = estimating_law(function - average, seconds=1)
    centre = mean(lambda w: raw(w, at), at)
    variance = mean(lambda w: (raw(w, at) - centre) ** 2, at) / slope**2
    # With rho_0 = -1, the density of log Z gains epsilon times this factor.
    bias = mean(lambda w: raw(w, at) * at * (2 * np.exp(-w / at) - 1), at) / slope
    found = [float(entry.subs({eta: at, true_rho: -1})) for entry in (law.variance, law.bias[0])]
    assert found == pytest.approx([variance, bias], rel=1e-4, abs=1e-7)
