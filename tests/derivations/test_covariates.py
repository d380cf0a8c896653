"""The working law of the regression on covariates, against numerical calculus."""

import numpy as np
import pytest
from scipy import integrate, special

from tailproof.asymptotics.generated import covariates as derived
from tailproof.estimators.regression.ties import imputed
from tailproof.estimators.regression.working_law import WorkingLikelihood, box_cox_residual

POINT = np.array([0.3, -0.2, 0.25, 0.4, -1.0, 0.6])


def likelihood(value, floor, point=POINT):
    return WorkingLikelihood(np.array([value]), np.array([floor]), 0.3, 4.0).scores(point[:, None])


@pytest.mark.parametrize("floor", [-1.0, 2.0])
def test_the_density_and_the_censored_chance_add_up_to_one(floor):
    above, _ = integrate.quad(lambda value: np.exp(likelihood(value, floor)[0]), floor, np.inf)
    assert above + np.exp(likelihood(floor, floor)[0]) == pytest.approx(1)


@pytest.mark.parametrize(("value", "floor"), [(-1, -5), (3, -5), (-9, -1), (-9, 3)])
def test_the_scores_are_the_slopes(value, floor):
    steps = 1e-6 * np.eye(6)
    slopes = [
        (likelihood(value, floor, POINT + step)[0] - likelihood(value, floor, POINT - step)[0]) / 2e-6 for step in steps
    ]
    np.testing.assert_allclose(likelihood(value, floor)[1][:, 0], slopes, atol=1e-7)


def test_the_information_is_the_variance_of_the_scores():
    n = 200_000
    logits = special.logit((np.arange(n) + 0.5) / n)
    values = 0.3 + np.exp(-0.2) * (0.4 + derived.working_quantile(logits, -1.0, 0.6, np.log(0.7 / 0.3)))
    predictors = (POINT * [1, 1, 0, 1, 1, 1])[:, None].repeat(n, axis=1)
    law = WorkingLikelihood(values, np.zeros(n), 0.3, 4.0)
    _, scores = law.scores(predictors)
    np.testing.assert_allclose(law.information(predictors)[..., 0], scores @ scores.T / n, rtol=0.05, atol=0.005)


def test_a_power_can_be_undone():
    residuals = np.geomspace(0.01, 1e4, 9)
    np.testing.assert_allclose(
        derived.inverse_box_cox_residual(box_cox_residual(residuals, -0.7, 4.0), np.exp(-0.7), 4.0), residuals
    )


def test_imputed_residuals_have_the_law_of_the_uncensored_ones():
    random = np.random.default_rng(0)
    latent, floors = random.normal(size=(2, 20_000))
    found = imputed(np.maximum(latent, floors), latent <= floors, random.random(len(latent)))
    for quantile in (-1, 0, 1, 2):
        share = special.ndtr(quantile)
        # Censoring about doubles the standard error of a share.
        assert abs(np.mean(found < quantile) - share) < 4 * 2 * np.sqrt(share * (1 - share) / len(latent))
