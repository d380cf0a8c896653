"""Event sets, the chance of any region, quantiles of functions, the risk of a sum, and contours."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import signal, stats

import tailproof as tp

CORRELATION = 0.6
RANDOM = np.random.default_rng(0)


def normal_pair(n, random):
    return random.multivariate_normal([0, 0], [[1, CORRELATION], [CORRELATION, 1]], n)


DATA = pd.DataFrame(normal_pair(5000, RANDOM), columns=["a", "b"])
SUM = stats.norm(0, np.sqrt(2 + 2 * CORRELATION))
DAYS = pd.date_range("1990-01-01", periods=8000)
SERIES = signal.lfilter([0.6], [1, -0.8], normal_pair(8000, RANDOM), axis=0)


@pytest.fixture(scope="module")
def fit():
    return tp.joint_tail(DATA)


@pytest.fixture(scope="module")
def dated():
    return tp.joint_tail(SERIES, times=DAYS)


def assert_share(marks, chance):
    """The share of simulated rows is the chance, within four binomial errors and that of the grid."""
    assert marks.mean() == pytest.approx(chance, abs=4 * np.sqrt(chance / len(marks)) + 0.01 * chance)


def test_a_sample_has_the_fits_chances_and_goes_beyond_the_record(fit):
    rows = fit.sample(500_000, rng=1)
    assert list(rows) == ["a", "b"] and (rows.max() > DATA.max()).all() and (rows.min() < DATA.min()).all()
    assert rows.a.nunique() > 0.99 * len(rows)
    for x, y in ((0, 0), (2, 1), (3, 3)):
        assert_share((rows.a > x) & (rows.b > y), fit.probability(thresholds=(x, y)).value)


def test_a_sample_comes_from_its_seed_alone(fit):
    shuffled = tp.joint_tail(DATA.sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(fit.sample(100, rng=3), shuffled.sample(100, rng=np.random.default_rng(3)))
    assert not fit.sample(100, rng=3).equals(fit.sample(100, rng=4))


def test_a_sample_given_an_extreme_has_the_conditional_quantile(fit):
    rows = fit.sample(50_000, given="b", given_level=0.999)
    stressed = fit.conditional_quantile(0.9, given="b", given_level=0.999)
    assert (stressed.column, stressed.given_column) == ("a", "b")
    assert rows.b.min() == pytest.approx(stressed.given_threshold, abs=0.01)
    assert_share(rows.a > stressed.value, 0.1)


@pytest.mark.parametrize("given", [None, "a"])
def test_an_oversampled_set_weighs_back_to_the_fit(fit, given):
    rows = fit.sample(100_000, given=given, oversample=True)
    terms = rows.weight * ((rows.a > 4) & (rows.b > 4))
    chance = fit.probability(thresholds=(4, 4)).value / (0.01 if given else 1)
    assert rows.weight.sum() == pytest.approx(1) and np.count_nonzero(terms) > 1000
    assert terms.sum() == pytest.approx(chance, abs=4 * np.sqrt((terms**2).sum()) + 0.01 * chance)


def test_a_sample_keeps_dry_days_whole_numbers_and_a_cap():
    rain = np.maximum(DATA.a - 0.5, 0) ** 2
    claims = np.minimum(np.rint(10 * np.exp(DATA.b)), 60)
    with pytest.warns(tp.TailproofWarning, match="stop there too"):
        rows = tp.joint_tail({"rain": rain, "claims": claims}).sample(50_000)
    assert rows.rain.min() == 0 and rows.claims.max() == 60 and (rows.claims % 1 == 0).all()
    assert_share(rows.rain == 0, np.mean(rain == 0))


@pytest.mark.parametrize("corner", [(1.3, 1.3), (2.5, 2), (3.5, 1), (4.5, 4.5)])
def test_a_corner_is_the_same_as_a_region(fit, corner):
    region = fit.probability_of(lambda x, y: (x > corner[0]) & (y > corner[1]))
    assert region.value == pytest.approx(fit.probability(thresholds=corner).value, abs=3 * region.sampling_error)
    assert region.sampling_error < 0.03 * region.value and region.event == "region" and region.per_year is None


def test_lower_tails_are_the_mirror_image(fit):
    mirrored = tp.joint_tail(-DATA, tail="lower")
    assert mirrored.probability_of(lambda x, y: x + y < -6).value == fit.probability_of(lambda x, y: x + y > 6).value
    assert mirrored.expected_shortfall(0.99).value == pytest.approx(-fit.expected_shortfall(0.99).value)
    assert mirrored.value_at_risk(0.99).value == pytest.approx(mirrored.quantile_of(np.add, 0.01).value, rel=1e-3)


@pytest.mark.parametrize("chance", [0.05, 1e-3, 1e-6])
def test_a_quantile_inverts_the_chance_of_its_region(fit, chance):
    quantile = fit.quantile_of(np.add, 1 - chance)
    region = fit.probability_of(lambda x, y: x + y > quantile.value, rng=1)
    assert region.value == pytest.approx(chance, abs=4 * region.sampling_error)
    low, high = quantile.confidence_interval(0.99)
    assert low < SUM.isf(chance) < high


@pytest.mark.slow
def test_the_sampling_errors_are_the_spread_over_seeds(fit):
    repeats = 8
    for ask in (fit.value_at_risk, fit.expected_shortfall):
        found = [ask(0.999, rng=seed) for seed in range(repeats)]
        ratio = np.var([each.value for each in found], ddof=1) / np.mean([each.sampling_error**2 for each in found])
        assert 1e-3 < stats.chi2.cdf((repeats - 1) * ratio, repeats - 1) < 1 - 1e-3


def test_the_shortfall_and_its_shares_are_those_of_a_sample(fit):
    weights = np.array([1, 3])
    parts = fit.sample(1_000_000).to_numpy() * weights
    worst = parts[np.argsort(parts.sum(axis=1))[-10_000:]]
    shortfall = fit.expected_shortfall(0.99, weights={"a": 1, "b": 3})
    errors = 4 * worst.std(axis=0).sum() / np.sqrt(len(worst))
    np.testing.assert_allclose(list(shortfall.contributions.values()), worst.mean(axis=0), atol=errors)
    at_risk = fit.value_at_risk(0.99, weights=weights)
    for result in (at_risk, shortfall):
        assert sum(result.contributions.values()) == pytest.approx(result.value)
        assert sum(result.shares.values()) == pytest.approx(1)
    assert at_risk.value < shortfall.value and "share of b" in shortfall.to_frame()
    assert shortfall.plot(Figure().add_subplot()).lines[-1].get_xdata()[0] == shortfall.value


def test_an_infinite_mean_is_refused_unless_its_column_has_no_weight():
    heavy = tp.joint_tail(DATA.a, stats.norm.sf(DATA.b) ** -1.3)
    with pytest.raises(tp.InputError, match="infinite.*value at risk"):
        heavy.expected_shortfall(0.99)
    low, high = heavy.expected_shortfall(0.99, weights=(1, 0)).confidence_interval(0.99)
    assert low < stats.norm.pdf(stats.norm.isf(0.01)) / 0.01 < high


def test_the_record_has_the_last_word_where_the_fit_is_too_coarse():
    x = DATA.a.to_numpy()
    with pytest.warns(tp.TailproofWarning, match="recorded rows rule out"):
        found = tp.joint_tail(x, x + 1e-3 * DATA.b).probability_of(lambda x, y: np.abs(x - y) > 0.01)
    assert found.observed == 0 and found.agrees and found.value < 1e-3


def test_a_region_has_the_events_of_the_same_corner(dated):
    region = dated.probability_of(lambda x, y: (x > 2) & (y > 2), gap="5d")
    corner = dated.events(thresholds=(2, 2), gap="5d")
    assert region.events.starts == corner.starts and region.events.rows_per_event > 1.5
    assert region.per_year == pytest.approx(corner.per_year, abs=corner.confidence_interval().standard_error)
    assert "events (" in region.summary()


def test_a_columns_level_for_years_is_its_return_level(dated):
    level = dated.quantile_of(lambda x, y: x, years=50)
    own = dated.margin(0).return_level(years=50).value
    assert level.value == pytest.approx(own, abs=4 * level.sampling_error)
    assert dated.contour(years=50).x.max() == pytest.approx(own, rel=0.02)


@pytest.mark.slow
def test_every_tangent_of_a_contour_is_passed_equally_rarely(fit):
    contour = fit.contour(probability=0.002)
    rows = fit.sample(1_000_000, rng=1).to_numpy()
    for direction in ([1, 0], [1, 1], [1, -1], [0, -1]):
        share = np.mean(rows @ direction > np.max(np.c_[contour.x, contour.y] @ direction))
        assert share == pytest.approx(0.002, rel=0.15)  # four errors of both simulations, and the polygon's corners
    outside = ~contour.contains(DATA.a, DATA.b)
    assert contour.observed == contour.rows_outside == outside.sum() and contour.agrees
    assert contour.expected / len(DATA) == pytest.approx(np.mean(~contour.contains(*rows.T)), rel=0.05)
    inner, outer = contour.confidence_interval()
    assert contour.contains(*(0.999 * inner.T)).all() and not contour.contains(*(1.001 * outer.T)).any()
    assert len(contour.plot(Figure().add_subplot()).lines[-1].get_xdata()) == outside.sum()


def test_a_curve_for_either_has_its_chance_at_every_point(fit):
    curve = fit.return_curve(probability=1e-4, event="either")
    for point in zip(curve.x[::8], curve.y[::8], strict=True):
        assert fit.probability(thresholds=point, event="either").value == pytest.approx(1e-4, rel=0.01)
    common = fit.return_curve(probability=0.02, event="either")
    assert common.observed[5] == np.count_nonzero((DATA.a > common.x[5]) | (DATA.b > common.y[5])) and common.agrees


@pytest.mark.parametrize("event", ["both", "either"])
def test_the_most_likely_point_has_nearly_the_greatest_true_density(fit, event):
    curve = fit.return_curve(probability=0.01, event=event)
    density = stats.multivariate_normal([0, 0], [[1, CORRELATION], [CORRELATION, 1]]).pdf
    along = density(np.c_[curve.x, curve.y])
    assert density(curve.most_likely) > max(0.7 * along.max(), np.median(along))


def test_the_delta_of_a_conditional_quantile_is_that_of_the_normal_law(fit):
    stressed = fit.conditional_quantile(0.95)
    rows = normal_pair(2_000_000, np.random.default_rng(1))
    levels = stats.norm.cdf(rows[:, 0])
    truth = np.quantile(rows[levels > 0.99, 1], 0.95) - np.quantile(rows[np.abs(levels - 0.5) < 0.1, 1], 0.95)
    low, high = stressed.delta_interval(0.99)
    assert 0 < low < truth < high and stressed.delta == pytest.approx(stressed.value - stressed.median_state)
    with pytest.raises(tp.InputError, match="only a quantile"):
        fit.marginal_expected_shortfall().delta_interval()


def test_a_function_cannot_change_the_record(fit):
    def spoiling(x, y):
        x *= 2
        return x + y > 9

    assert fit.probability_of(spoiling).value == fit.probability_of(lambda x, y: 2 * x + y > 9).value


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda fit: fit.probability_of("x + y > 3"), "give a function"),
        (lambda fit: fit.probability_of(lambda x: x > 3), "failed with TypeError.*gets 2 arrays"),
        (lambda fit: fit.probability_of(lambda x, y: x > 1 and y > 1), "failed with ValueError"),
        (lambda fit: fit.probability_of(lambda x, y: True), r"the shape \(\)"),
        (lambda fit: fit.probability_of(lambda x, y: np.c_[x, y] > 1), "one value a row"),
        (lambda fit: fit.probability_of(np.add), "compare them with a limit"),
        (lambda fit: fit.probability_of(lambda x, y: x > x.mean() + 2), "changes with the other rows"),
        (lambda fit: fit.probability_of(lambda x, y: x > 1e9), "no simulated row.*bounds its chance by about 0.0006"),
        (lambda fit: fit.probability_of(lambda x, y: (x == DATA.a[0]) & (y == DATA.b[0])), "too thin"),
        (lambda fit: fit.probability_of(lambda x, y: x > 3, gap="2d"), "needs times"),
        (lambda fit: fit.quantile_of(lambda x, y: np.where(x > 5, np.nan, x), 0.99), "not a number at a = "),
        (lambda fit: fit.quantile_of(lambda x, y: np.ma.masked_less(x, 0), 0.99), "not a number at"),
        (lambda fit: fit.quantile_of(lambda x, y: x + 1j, 0.99), "real numbers"),
        (lambda fit: fit.quantile_of(lambda x, y: x > y, 0.99), "true or false"),
        (lambda fit: fit.quantile_of(lambda x, y: np.where(x > 1, np.inf, x), 0.99), "infinite at that level"),
        (lambda fit: fit.quantile_of(np.add), "either a quantile"),
        (lambda fit: fit.quantile_of(np.add, 99), "quantile must be"),
        (lambda fit: fit.value_at_risk(0.01), "counts towards the chosen tail"),
        (lambda fit: fit.value_at_risk(0.99, weights=(1, 2, 3)), "two numbers"),
        (lambda fit: fit.value_at_risk(0.99, weights=(0, 0)), "every weight is 0"),
        (lambda fit: tp.joint_tail(DATA.set_axis(["a", "a"], axis=1)).value_at_risk(0.99), "two columns named a"),
        (lambda fit: tp.joint_tail(DATA.rename(columns={"a": "weight"})).sample(9, oversample=True), "named weight"),
        (lambda fit: fit.sample(0), "size must be"),
        (lambda fit: fit.sample(10, given="c"), "given must be"),
        (lambda fit: fit.sample(10, given_level=0.9), "name that with given"),
        (lambda fit: fit.contour(), "either a probability"),
        (lambda fit: fit.contour(years=50), "needs times"),
        (lambda fit: fit.contour(probability=0.4), "at most 0.1"),
    ],
)
def test_refusals(fit, ask, cause):
    with pytest.raises(tp.InputError, match=cause):
        ask(fit)


@pytest.mark.slow
def test_a_fit_under_conditions_simulates_its_own_chances():
    scale = np.exp(0.5 * np.cos(2 * np.pi * DAYS.day_of_year.to_numpy() / 365.25))
    whole = tp.joint_tail(
        scale[:, None] * np.exp(normal_pair(8000, np.random.default_rng(2)) / 2), times=DAYS, season=True
    )
    for fit in (whole, whole.at(month=7)):
        corner = fit.margin(0).return_level(probability=0.005).value
        region = fit.probability_of(lambda x, y, corner=corner: (x > corner) & (y > corner))
        assert region.value == pytest.approx(
            fit.probability(thresholds=(corner, corner)).value, abs=4 * region.sampling_error
        )


@pytest.mark.slow
def test_coverage_for_a_sum_and_a_curved_region_of_a_mechanism():
    def draw(n, random):
        return random.gamma(1, size=n) + random.gamma([[1.5], [0.7]], size=(2, n))

    samples = 30
    population = draw(4_000_000, np.random.default_rng(1))
    loads = {load: np.quantile(load(*population), 1 - 1 / 2000) for load in (np.add, np.hypot)}
    hits = []
    for seed in range(samples):
        fit = tp.joint_tail(*draw(5000, np.random.default_rng([2, seed])))
        found = [fit.probability_of(lambda x, y, load=load: load(x, y) > loads[load]) for load in loads]
        hits.append([low <= 1 / 2000 <= high for low, high in map(tp.JointProbability.confidence_interval, found)])
    assert np.mean(hits, axis=0).min() > 0.95 - 3 * np.sqrt(0.95 * 0.05 / samples)
