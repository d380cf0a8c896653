import contextlib
import dataclasses
import threading

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import stats

from tailproof.derivations.algebra.deadline import OutOfTime, within
from tailproof.derivations.algebra.exact import reduces_to_zero
from tailproof.derivations.papers import epd_limits, eta_estimators
from tailproof.derivations.theorems import estimating, means
from tailproof.symbolic import (
    DerivationError,
    alpha,
    check,
    estimating_law,
    eta,
    expectation,
    export,
    kernel_hill,
    position,
    rho,
    true_rho,
    weighted_moments,
    z,
)

L = sp.log(z)
AT = {eta: sp.Rational(1, 2), true_rho: -1}


def test_a_users_estimating_function_gives_its_variance_and_bias():
    """The harmonic moment estimator solves mean(1/z) = 1/(1 + eta)."""
    law = estimating_law(1 / z - 1 / (1 + eta))
    assert reduces_to_zero(law.variance - eta**2 * (1 + eta) ** 2 / (1 + 2 * eta))
    assert reduces_to_zero(law.bias[0] + eta**2 * (1 + eta) / (1 + eta - true_rho))
    assert r"\eta" in law._repr_latex_()


def test_a_function_outside_the_moment_rules_is_integrated():
    assert reduces_to_zero(
        estimating_law(sp.sqrt(sp.log(z)) - sp.sqrt(sp.pi * eta) / 2).variance - eta**2 * (16 / sp.pi - 4)
    )


@pytest.mark.slow
def test_the_linearised_epd_shares_the_likelihoods_law():
    linear, full = eta_estimators.linear_law(), epd_limits.law()
    assert all(
        map(
            reduces_to_zero,
            [*(linear.covariance - full.covariance.subs(alpha, 0)), *(linear.bias - full.bias.subs(alpha, 0))],
        )
    )
    assert reduces_to_zero(linear.variance - eta**2 * (1 - rho) ** 2 / rho**2)


@pytest.mark.parametrize(
    ("psi", "cause"),
    [
        (sp.log(z) - 2 * eta, "inconsistent"),
        ("log(z) - eta", "text is never parsed"),
        (eta - 1, "does not depend on z"),
        ([sp.log(z) - eta, 1 / z], "2 entries for 1"),
        (z ** (3 / (4 * eta)) - 4, "no finite variance"),
    ],
)
def test_unusable_estimating_functions_are_refused(psi, cause):
    with pytest.raises(DerivationError, match=cause):
        estimating_law(psi)


def test_an_indicator_has_the_probability_of_its_event():
    assert reduces_to_zero(expectation(sp.Piecewise((1, L < 1), (0, True))) - 1 + sp.exp(-1 / eta))


@pytest.mark.parametrize(
    ("psi", "variance", "bias"),
    [
        (sp.Piecewise((L / eta, 3 * eta > L), (0, True)) - (1 - 4 * sp.exp(-3)), 1.029, -0.2194),
        (sp.Piecewise((L / eta, 2 * eta > L), (2, True)) - (1 - sp.exp(-2)), 0.312, -0.1573),
        (sp.Min(L / eta, 2.0) - 0.8646647167633873, 0.312, -0.1573),
        (sp.sign(L - eta * sp.log(2)), 0.520, -0.1803),
        (sp.Heaviside(z - 2**eta) - sp.Rational(1, 2), 0.520, -0.1803),
    ],
    ids=["trimmed", "Huber", "Huber with floats", "median by sign", "median by Heaviside"],
)
def test_kinks_and_jumps_have_closed_forms(psi, variance, bias):
    law = estimating_law(psi)
    assert not law.numerical
    assert (float(law.variance.subs(AT)), float(law.bias[0].subs(AT))) == pytest.approx((variance, bias), rel=1e-3)


def test_a_psi_that_is_cut_off_on_both_sides():
    low = sp.Rational(1, 4)
    cut = sp.Piecewise((low, L / eta < low), (L / eta, L / eta < 3), (3, True))
    law = estimating_law(cut - expectation(cut))
    clipped = (
        stats.expon.expect(lambda e: np.clip(e, 0.25, 3) ** 2) - stats.expon.expect(lambda e: np.clip(e, 0.25, 3)) ** 2
    )
    slope = stats.expon.expect(lambda e: e, lb=0.25, ub=3)
    assert not law.numerical
    assert float(law.variance.subs(AT)) == pytest.approx(clipped / slope**2 / 4, rel=1e-6)


def test_a_law_carries_and_shows_its_conditions():
    law = estimating_law(z - 1 / (1 - eta))
    assert law.conditions == (eta < sp.Rational(1, 2),)
    assert all("eta < 1/2" in text for text in (repr(law), law.summary(), law._repr_latex_()))
    assert [law.variance.subs(eta, sp.Rational(k, 4)) for k in (1, 3)] == [sp.Rational(9, 128), sp.oo]
    assert [expectation(z**2).subs(eta, sp.Rational(k, 4)) for k in (1, 3)] == [2, sp.oo]


@pytest.mark.slow
def test_the_generalised_pareto_law_by_minimum_divergence():
    shape, scale = sp.symbols("xi sigma")
    power = sp.Rational(1, 4)
    density = (1 + shape * (z - 1) / scale) ** (-1 / shape - 1) / scale
    divergence = 1 / (scale**power * (1 + power + power * shape)) - (1 + 1 / power) * density**power
    law = estimating_law([divergence.diff(shape), divergence.diff(scale)], {shape: eta, scale: eta}, seconds=2)
    assert float(law.variance.subs(AT)) == pytest.approx(3.612, abs=5e-4)


def test_a_users_own_symbols_come_back_in_the_result():
    own_eta, own_z = sp.symbols("eta z")
    assert estimating_law(sp.log(own_z) - own_eta).variance == own_eta**2
    assert estimating_law(sp.log(own_z) - own_eta, {own_eta: own_eta}).variance == own_eta**2
    assert expectation(own_eta * sp.log(own_z)) == own_eta**2


def test_without_a_closed_form_the_law_is_numerical_and_says_so():
    law = estimating_law(sp.tanh(L / eta) - (sp.pi / 2 - 1))
    assert law.numerical and "numerical" in repr(law) and "no closed form" in law.summary()
    spread = mpmath.quad(lambda e: mpmath.tanh(e) ** 2 * mpmath.exp(-e), [0, mpmath.inf]) - (mpmath.pi / 2 - 1) ** 2
    slope = mpmath.quad(lambda e: e * mpmath.sech(e) ** 2 * mpmath.exp(-e), [0, mpmath.inf])
    assert float(law.variance.subs(AT)) == pytest.approx(float(spread / slope**2 / 4), rel=1e-9)
    assert sp.lambdify(eta, law.variance)(0.5) == float(law.variance.subs(AT))
    with pytest.raises(DerivationError, match="infinite"):
        expectation(z / (1 + L)).subs(eta, 2)


def test_a_wrong_closed_form_is_never_returned(monkeypatch):
    right = estimating.closed_form
    monkeypatch.setattr(
        estimating, "closed_form", lambda found: dataclasses.replace(right(found), bias=sp.Matrix([eta]))
    )
    law = estimating_law(L - eta)
    assert law.numerical and "did not confirm" in law.notes[0] and float(law.bias[0].subs(AT)) == pytest.approx(-0.125)
    monkeypatch.setattr(means, "closed_mean", lambda *_: (eta + sp.Rational(1, 10_000), ()))
    assert float(expectation(L).subs(AT)) == pytest.approx(0.5)


def endless(*_):
    with mpmath.workdps(99):
        while True:
            with contextlib.suppress(Exception):
                sp.expand((eta + z + 1) ** 3)


def test_work_past_its_time_is_stopped_in_any_thread(monkeypatch):
    monkeypatch.setattr(estimating, "closed_form", endless)
    found = []
    thread = threading.Thread(target=lambda: found.append(estimating_law(L - eta, seconds=0.05)))
    thread.start()
    thread.join()
    assert found[0].numerical and "0.05 seconds" in found[0].notes[0]
    with pytest.raises(OutOfTime):
        within(0.01, endless)
    assert mpmath.mp.dps == 15 and within(5, lambda: 7) == 7


@pytest.mark.parametrize(
    ("kernel", "squared"), [(1, 1), (1 - position, sp.Rational(4, 3)), ((1 - position**2) ** 2, sp.Rational(10, 7))]
)
def test_kernel_hill_has_the_variance_of_its_weights(kernel, squared):
    assert estimating_law(kernel_hill(kernel)).variance == squared * eta**2


def test_probability_weighted_moments():
    law = estimating_law(*weighted_moments())
    assert float(law.variance.subs(eta, 0.2)) == pytest.approx(1.462, abs=5e-4) and law.conditions == (eta < sp.S.Half,)


def test_the_test_of_outliers_has_the_variance_that_efficiency_implies():
    law = epd_limits.law()
    assert reduces_to_zero(epd_limits.gap_variance() * eta**2 - law.variance + law.variance.subs(alpha, 0))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: expectation(sp.floor(L)), "does not settle"),
        (lambda: expectation(sp.sqrt(1 - L)), "not a real number"),
        (lambda: expectation(sp.Function("f")(z)), "undefined function"),
        (lambda: estimating_law([L - eta, 2 * L - 2 * eta], {eta: eta, alpha: 1}), "singular"),
        (lambda: estimating_law(L - eta, {"eta": eta}), "limits must map"),
        (lambda: estimating_law(L - eta, seconds=0), "seconds must be"),
        (lambda: kernel_hill(sp.Heaviside(sp.S.Half - position)), "jumps at 0.5"),
    ],
)
def test_what_cannot_be_done_is_refused(call, cause):
    with pytest.raises(DerivationError, match=cause):
        call()


def test_a_narrow_bump_is_not_missed():
    bump = sp.Max(0, sp.Rational(1, 10**6) - (L - 1) ** 2) * 10**9
    assert float(expectation(bump).subs(eta, 0.37)) == pytest.approx(4 / 3 * float(sp.exp(-1 / 0.37)) / 0.37, rel=1e-5)


def test_a_capped_mean_has_a_value_where_its_formula_would_be_0_over_0():
    assert sp.simplify(expectation(sp.Min(z, 3)).subs(eta, 1) - 1 - sp.log(3)) == 0


def test_an_expectation_with_conditions_can_centre_a_psi():
    assert estimating_law(z - expectation(z)) == estimating_law(z - 1 / (1 - eta))


def test_parts_without_noise_are_no_fault():
    depth = -sp.log(position)
    assert estimating_law((sp.log(z) - eta * depth) * depth).variance == 5 * eta**2 / 4
    weighted, plain, centre = sp.symbols("weighted plain centre", positive=True)
    psi = [weighted - plain * centre - eta, depth * sp.log(z) - weighted, sp.log(z) - plain, depth - centre]
    assert estimating_law(psi, {eta: eta, weighted: 2 * eta, plain: eta, centre: 1}).variance == 2 * eta**2


def test_a_kernel_that_jumps_at_no_simple_place_is_refused():
    with pytest.raises(DerivationError, match="jumps at 0.7391"):
        kernel_hill(sp.Piecewise((1, position < sp.cos(position)), (0, True)))


def test_a_law_checks_a_printed_formula_and_exports_itself():
    law = estimating_law(1 / z - 1 / (1 + eta))
    variance = r"\frac{\gamma^2 (1 + \gamma)^2}{1 + 2\gamma}"
    assert law.check(variance=variance, bias=r"\lambda (1 + \eta)/(1 + \eta - \rho)").verdict == "holds"
    assert "usual unit" in law.check(bias="(1 + eta)/(1 + eta - rho)").convention
    assert check("eta^2", law).verdict == check("1/(1 - rho)", law, part="bias").verdict == "differs"
    names = {}
    exec(export(law, "python"), names)
    assert names["variance"](eta=1, rho_0=-1) == pytest.approx(4 / 3)


def test_the_chance_beyond_a_far_cut_is_not_taken_for_zero():
    mean = expectation(sp.Max(L, 5))
    assert reduces_to_zero(mean - 5 - eta * sp.exp(-5 / eta))
