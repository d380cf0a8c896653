"""The parts of a simulation: importance sampling, a margin's values, polygons and weighted rows."""

import numpy as np
import pytest
from scipy import stats

from tailproof.asymptotics.generated import simulation as derived
from tailproof.asymptotics.joint_settings import SETTINGS
from tailproof.estimators.answers.simulated import polygon
from tailproof.estimators.answers.simulated.levels import WeightedRows
from tailproof.estimators.inference.importance import aimed_at
from tailproof.estimators.inference.tempering import posterior_points
from tailproof.estimators.joint.chances import frechet_bounds
from tailproof.estimators.joint.holding import RegionCount
from tailproof.estimators.margins.margin import Margin
from tailproof.estimators.margins.values import ValueScale

REGIONS = {
    "half space": (10, lambda z: z.sum(axis=0) > 5 * np.sqrt(10), stats.norm.sf(5)),
    "two sides": (3, lambda z: np.abs(z[0]) > 5, 2 * stats.norm.sf(5)),
    "ring": (2, lambda z: (z**2).sum(axis=0) > 30, stats.chi2.sf(30, 2)),
    "any axis": (8, lambda z: z.max(axis=0) > 5, 8 * stats.norm.sf(5)),
}


@pytest.mark.parametrize("name", REGIONS)
def test_importance_sampling_finds_a_rare_chance_with_a_small_error(name):
    dimension, is_hit, truth = REGIONS[name]
    random = np.random.default_rng(0)
    points, weights = aimed_at(lambda points, _: is_hit(points), dimension, random).draw(50_000, random)
    terms = weights * is_hit(points)
    error = terms.std() / np.sqrt(len(terms))
    assert terms.mean() == pytest.approx(truth, abs=4 * error)
    assert error < 0.1 * truth


def test_the_derived_density_ratios_are_scipys():
    point, shift = np.array([0.3, -1.2, 2.0]), np.array([1.0, 0.5, -2.0])
    standard = stats.norm.logpdf(point).sum()
    assert derived.scaled_log_ratio(point @ point, 2.5, 3) == pytest.approx(
        stats.norm.logpdf(point, 0, 2.5).sum() - standard
    )
    assert derived.shifted_log_ratio(point @ shift, shift @ shift) == pytest.approx(
        stats.norm.logpdf(point, shift).sum() - standard
    )
    assert derived.box_cox_size(1.7, 0.4) == pytest.approx(stats.yeojohnson(np.array([1.7]), 0.4)[0])
    assert derived.inverse_box_cox_size(derived.box_cox_size(1.7, 0.4), 0.4) == pytest.approx(1.7)


def test_tempering_draws_from_a_narrow_posterior():
    count = 2000
    points = posterior_points(lambda points: -(((points - 0.3) / 0.01) ** 2).sum(axis=0) / 2, 3, count)
    worth = count / 10  # independent points, at the least
    np.testing.assert_allclose(points.mean(axis=1), 0.3, atol=4 * 0.01 / np.sqrt(worth))
    np.testing.assert_allclose(points.std(axis=1), 0.01, rtol=4 / np.sqrt(2 * worth))


@pytest.mark.parametrize("at_least", [1, 2, 3, 4])
def test_the_bounds_for_so_many_columns_solve_the_linear_programme(at_least):
    from scipy.optimize import linprog

    outcomes = np.indices((2,) * 4).reshape(4, -1)
    is_event = (outcomes.sum(axis=0) >= at_least).astype(float)
    for tails in np.random.default_rng(0).random((10, 4)) ** 0.7:
        constraints = {"A_eq": np.vstack([outcomes, np.ones(16)]), "b_eq": [*tails, 1]}
        solved = [sign * linprog(sign * is_event, **constraints).fun for sign in (1, -1)]
        np.testing.assert_allclose(frechet_bounds(tails, at_least), solved, atol=1e-9)


@pytest.mark.parametrize("decimals", [1, 8])
def test_values_pass_each_threshold_with_the_margins_chance(decimals):
    column = np.random.default_rng(0).gamma(2, size=3000).round(decimals)
    margin = Margin(column, "x", 300)
    scores = np.linspace(-6, 6, 400_001)
    values = ValueScale(margin).estimate(scores)
    assert (np.diff(values) >= 0).all() and values.min() >= 0
    for threshold in (0.5, 3.0, 8.1, 12.3):
        assert stats.norm.sf(scores[values > threshold].min()) == pytest.approx(margin.chance(threshold), rel=1e-3)
    assert decimals == 8 or (values == values.round(1)).all()


def test_a_count_moves_a_chance_only_if_it_rules_that_out():
    count = RegionCount(20.0, 20.0, 1000, 1.0, SETTINGS)
    low, own, high = count.estimate(np.array([1e-4, 0.022, 0.5]))
    assert own == 0.022
    assert stats.poisson.sf(19, 1000 * low) == pytest.approx(SETTINGS.held_surprise)
    assert stats.poisson.cdf(20, 1000 * high) == pytest.approx(SETTINGS.held_surprise)
    assert count.allowed_counts(0.02) == tuple(
        stats.poisson.ppf([SETTINGS.held_surprise, 1 - SETTINGS.held_surprise], 20)
    )


def test_weighted_rows_split_the_row_at_a_level():
    rows = WeightedRows.of(np.array([1.0, 5.0, 3.0]), np.array([0.7, 0.1, 0.2]))
    assert (rows.level(0.05), rows.level(0.2), rows.level(2.0)) == (5, 3, 1)
    assert rows.top_mean(0.2) == pytest.approx(4)


def test_a_polygon_is_stretched_to_a_side_that_it_does_not_reach():
    circle = np.ones(len(polygon.DIRECTIONS))
    np.testing.assert_allclose(polygon.reaching(circle), circle)
    spiked = np.r_[2, circle[1:]]
    reaching = polygon.reaching(spiked)
    assert polygon.shared(spiked)[0] < 1.01 and (reaching > spiked - 1e-9).all()
    np.testing.assert_allclose((polygon.DIRECTIONS @ polygon.corners(reaching).T).max(axis=1), reaching)
    assert polygon.reaching(-circle) is None
