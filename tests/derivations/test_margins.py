"""The derived laws of one column, against SciPy's and against their own inverses."""

import numpy as np
import pytest
from scipy import integrate, stats

from tailproof.asymptotics.generated import margins as derived
from tailproof.estimators.margins.spliced import SplicedLaws

DEPTHS = np.array([0.1, 1.0, 6.0])


def test_the_bent_law_holds_the_pareto_and_the_weibull_law():
    np.testing.assert_allclose(derived.box_cox_excess(DEPTHS, 0.3, 1, 2), stats.genpareto(0.3).isf(np.exp(-DEPTHS)))
    weibull = stats.weibull_min(2)
    heights = weibull.isf(np.exp(-2 - DEPTHS)) - weibull.isf(np.exp(-2))
    ratios = derived.box_cox_excess(DEPTHS, 1e-7, 1 / 2, 2) / heights
    np.testing.assert_allclose(ratios, ratios[0], rtol=1e-5)


@pytest.mark.parametrize("law", [(0.3, 0.6, 2.0), (-0.4, 1.3, 1.0)])
def test_its_inverse_and_its_slopes(law):
    np.testing.assert_allclose(derived.box_cox_depth(derived.box_cox_excess(DEPTHS, *law), *law), DEPTHS)
    slope, shape = derived.box_cox_slope(DEPTHS, *law)
    rise = derived.box_cox_excess(DEPTHS + 1e-6, *law) - derived.box_cox_excess(DEPTHS, *law)
    np.testing.assert_allclose(slope, rise / 1e-6, rtol=1e-4)
    np.testing.assert_allclose(shape, np.log(derived.box_cox_slope(DEPTHS + 1e-6, *law)[0] / slope) / 1e-6, atol=1e-5)


def test_the_likelihoods_are_binomial_and_poisson():
    ratio = stats.binom.logpmf(4, 11, -np.expm1(-0.7)) - stats.binom.logpmf(4, 11, -np.expm1(-0.2))
    assert derived.interval_likelihood(0.7, 4, 7) - derived.interval_likelihood(0.2, 4, 7) == pytest.approx(ratio)
    lost = stats.poisson.logpmf(9, 9) - stats.poisson.logpmf(9, 9 * 1.4)
    assert 9 * derived.rate_deviance(1.4) == pytest.approx(2 * lost)


@pytest.mark.parametrize("extra", [0.0, 0.02])
def test_a_spliced_law_is_inverted_and_integrated_across_its_break(extra):
    first = (0.1, 0.7, 2.0)
    laws = SplicedLaws(*np.array([[1.5, *first, 3.0, 1.5 * derived.box_cox_excess(3.0, *first), extra, 6.0, 0.25]]).T)
    for depth in DEPTHS[:, None]:
        assert laws.depth_of(laws.excess_at(depth)) == pytest.approx(depth)
        mean, _ = integrate.quad(lambda t, depth=depth: laws.excess_at(depth + t)[0] * np.exp(-t), 0, 60, limit=200)
        assert laws.mean_beyond(depth) == pytest.approx(mean, rel=1e-4)
    assert np.exp(-laws.depth_of(laws.break_excess)) == pytest.approx((np.exp(-3) + extra) / (1 + extra))
