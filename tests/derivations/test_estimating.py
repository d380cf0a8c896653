import pytest
import sympy as sp

from tailproof.derivations import epd_limits, eta_estimators
from tailproof.derivations.algebra import reduces_to_zero
from tailproof.symbolic import DerivationError, alpha, estimating_law, eta, rho, true_rho, z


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
