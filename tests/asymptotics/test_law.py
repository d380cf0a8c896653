import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy import integrate

import tailproof as tp
from tailproof.asymptotics.generated import epd
from tailproof.asymptotics.methods import LIMITS

etas, alphas, rhos = st.floats(0.05, 1.5), st.floats(0, 3), st.floats(-20, -0.01)


def test_reference_values(reference):
    table = pd.read_csv(reference / "asymptotic_law.csv")
    found = tp.asymptotic_law(table.eta, table.alpha, table.rho, table.true_rho).to_frame()
    np.testing.assert_allclose(found[table.columns], table, rtol=1e-9, atol=0)


@given(etas, alphas, rhos, st.sampled_from(list(LIMITS)))
def test_covariance_is_positive_definite(eta, alpha, rho, method):
    covariance = tp.asymptotic_law(eta, alpha, rho, method=method).covariance
    np.testing.assert_allclose(covariance, covariance.T, rtol=1e-12)
    assert np.linalg.eigvalsh(covariance).min() > 0


@given(etas, st.floats(-0.99, 20), rhos)
def test_density_integrates_to_one(eta, share, rho):
    delta = share * min(1, -eta / rho)
    total, _ = integrate.quad(
        lambda w: np.exp(epd.log_density(np.exp(w), eta, delta, rho) + np.exp(w) + w),
        -35,
        7,
        limit=300,
        points=[-6, -3, 0, 3],
    )
    assert total == pytest.approx(1, abs=1e-6)


def test_arguments_broadcast():
    law = tp.asymptotic_law([[0.3], [0.5]], [0, 0.5, 1], -1, -0.5)
    assert (law.covariance.shape, law.bias.shape, law.efficiency.shape) == ((2, 3, 2, 2), (2, 3, 2), (2, 3))
    np.testing.assert_array_equal(law.covariance[1, 1], tp.asymptotic_law(0.5, 0.5).covariance)
    assert (law.efficiency[:, 0] == 1).all() and (np.diff(law.efficiency) < 0).all()


def test_required_m_is_the_smallest_that_suffices():
    law = tp.asymptotic_law(0.5, [0, 0.3, 1])
    m = law.required_m(0.05)
    assert m[0] == 400
    assert (law.standard_error(m) <= 0.05).all() and (law.standard_error(m - 1) > 0.05).all()
    assert law.required_m(half_width=0.1, level=0.95)[0] == 385


@pytest.mark.parametrize("method", ["epd", "exponential", "regression"])
def test_alpha_for_efficiency_inverts_efficiency(method):
    alpha = tp.alpha_for_efficiency([1, 0.9, 0.5], eta=0.4, rho=-2, method=method)
    np.testing.assert_allclose(tp.asymptotic_law(0.4, alpha, -2, method=method).efficiency, [1, 0.9, 0.5])


@pytest.mark.parametrize("method", [name for name in LIMITS if name != "regression"])
def test_influence_has_mean_zero_and_the_variance_as_its_square(method):
    law = tp.asymptotic_law(0.6, 0.4, -0.8, method=method)
    moments = [
        integrate.quad(lambda e, k=k: law.influence(np.exp(0.6 * e)) ** k * np.exp(-e), 0, 60)[0] for k in (1, 2)
    ]
    assert moments == pytest.approx([0, law.variance], abs=1e-7)


@pytest.mark.parametrize("method", ["epd", "exponential", "regression"])
def test_gross_error_sensitivity_is_the_peak_of_the_influence(method):
    classical, robust = tp.asymptotic_law(0.5, [0, 0.5], method=method).gross_error_sensitivity
    peak = np.abs(tp.asymptotic_law(0.5, 0.5, method=method).influence(np.exp(np.linspace(0, 30, 100_000)))).max()
    assert classical == np.inf
    assert robust == pytest.approx(peak, rel=1e-6)


def test_influence_plot_has_a_curve_for_each_alpha():
    ax = tp.asymptotic_law(0.5, [0, 0.5]).plot_influence()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["α = 0", "α = 0.5"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"eta": 0}, "eta must be finite and above 0"),
        ({"eta": np.nan}, "eta must be"),
        ({"eta": "half"}, "eta must be a number"),
        ({"eta": 0.5, "alpha": -1}, "alpha must be"),
        ({"eta": 0.5, "rho": 0}, "rho must be"),
        ({"eta": 0.5, "true_rho": 1}, "true_rho must be"),
        ({"eta": 0.5, "alpha": 1e200}, "overflows"),
        ({"eta": [0.3, 0.5], "alpha": [0, 1, 2]}, "do not broadcast"),
        ({"eta": 0.5, "method": "guess"}, "method must be one of"),
    ],
)
def test_bad_parameters_are_named(arguments, cause):
    with pytest.raises(tp.InputError, match=cause):
        tp.asymptotic_law(**arguments)
