"""A joint tail that follows seasons or covariates, and peaks that are paired within a window."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import tailproof as tp

DAYS = pd.date_range("2001", "2021", inclusive="left")
N = len(DAYS)
WINTER = np.cos(2 * np.pi * (DAYS.day_of_year.to_numpy() - 1) / 365.25)
RANDOM = np.random.default_rng(0)
FIRST, SECOND = RANDOM.normal(size=(2, N))
X, IDLE = RANDOM.random((2, N))


def both_beyond(value, rho):
    return stats.multivariate_normal([0, 0], [[1, rho], [rho, 1]]).cdf([-value, -value])


def holds(answer, truth):
    low, high = answer.confidence_interval(0.999)
    return low <= truth <= high


@pytest.fixture(scope="module")
def seasonal():
    """Independent but for their seasons."""
    return tp.joint_tail(FIRST + 1.5 * WINTER, SECOND + 1.5 * WINTER, times=DAYS, season=True, trend=True)


@pytest.fixture(scope="module")
def changing():
    rho = 0.85 * X
    return tp.joint_tail(FIRST, rho * FIRST + np.sqrt(1 - rho**2) * SECOND, covariates={"x": X, "idle": IDLE})


def test_shared_seasons_are_told_from_dependence(seasonal):
    shared = seasonal.shared_dependence()
    assert holds(shared, 0.01) and shared.together > 3 * shared.filtered and shared.share > 0.7
    assert seasonal.dependence_changes_with == () and seasonal.check.agrees and holds(seasonal, 0.5)
    assert holds(seasonal.probability(thresholds=(3.5, 3.5)), np.mean(special.ndtr(1.5 * WINTER - 3.5) ** 2))
    assert holds(seasonal.at(time="2010-01-01").probability(thresholds=(3.5, 3.5)), special.ndtr(-2) ** 2)


def test_the_months_add_up_to_the_year(seasonal):
    halves = [seasonal.at(month=months) for months in ([10, 11, 12, 1, 2, 3], [4, 5, 6, 7, 8, 9])]
    rates = [each.events(thresholds=(3, 3)).per_year for each in (*halves, seasonal)]
    assert rates[0] + rates[1] == pytest.approx(rates[2], 0.03) and rates[0] > 20 * rates[1]


def test_a_margin_is_the_columns_own_fit(seasonal):
    alone = tp.marginal_tail(FIRST + 1.5 * WINTER, times=DAYS, season=True, trend=True).at(month=1)
    own = seasonal.at(month=1).margin(0).return_level(years=30)
    assert own.value == alone.return_level(years=30).value
    chance = seasonal.at(month=1).probability(thresholds=(own.value, -20)).value
    assert chance == pytest.approx(alone.probability(threshold=own.value).value, 0.01)


@pytest.mark.slow
def test_every_answer_is_there_under_stated_conditions(seasonal):
    fit = seasonal.at(year=2015, month=[12, 1, 2])
    curve = fit.return_curve(years=10, gap="2d")
    middle = len(curve.x) // 2
    point = curve.x[middle], curve.y[middle]
    assert fit.events(thresholds=point, gap="2d").return_period == pytest.approx(10, 0.02)
    assert holds(fit.marginal_expected_shortfall(), np.mean(1.5 * WINTER[DAYS.month.isin([12, 1, 2])]))
    assert fit.conditional_quantile(0.9).value > 2
    assert fit.probability(levels=(0.99, 0.99), event="either").value == pytest.approx(0.02, 0.05)
    assert fit.at_lag("1d").conditions == fit.conditions and len(fit.lag_profile("1d").lags) == 3


def test_a_joint_design_life(seasonal):
    life = seasonal.design_life(2001, 2003, thresholds=(3.5, 3.5))
    assert holds(life, -np.expm1(-3 * 365.25 * np.mean(special.ndtr(1.5 * WINTER - 3.5) ** 2)))


def test_dependence_that_changes_is_found_and_followed(changing):
    assert changing.dependence_changes_with == ("x",) and changing.effect("idle").evidence < 0.5
    assert (np.diff(changing.effect("x").effect) > 0).all()
    chances = [changing.at(x=x).probability(thresholds=(2.3, 2.3)) for x in (0.1, 0.5, 0.9)]
    assert all(holds(chance, both_beyond(2.3, 0.85 * x)) for chance, x in zip(chances, (0.1, 0.5, 0.9), strict=True))
    assert chances[2].value > 5 * chances[0].value and changing.at(x=0.9).eta > changing.at(x=0.1).eta


def test_strong_dependence_is_not_averaged_away(changing):
    truth = np.mean([both_beyond(3.5, 0.85 * x) for x in np.linspace(0.01, 0.99, 50)])
    assert holds(changing.probability(levels=(special.ndtr(3.5),) * 2), truth)


def test_a_rarer_corner_is_never_likelier(seasonal, changing):
    for fit in (seasonal, changing):
        chances = [fit.probability(levels=(1 - tail, 0.99)).value for tail in np.geomspace(0.4, 1e-7, 12)]
        assert (np.diff(chances) < 0).all() and chances[0] <= 0.01


def test_a_robust_fit_sets_errors_aside_before_the_regression():
    first, second = FIRST[:3000] + WINTER[:3000], SECOND[:3000].copy()
    first[::200] = 20 + X[:15]
    second[::200] = 20 + IDLE[:15]
    fit = tp.joint_tail(first, second, times=DAYS[:3000], season=True, robust=True)
    assert fit.n == 2985 and fit.margin(0).return_level(probability=1e-3).value < 6


def test_a_window_pairs_each_row_with_the_largest_value_around_it():
    days = DAYS.delete(np.s_[100:400])
    table = pd.DataFrame({"a": FIRST[: len(days)], "b": SECOND[: len(days)]}, days)
    around = table.b.rolling("5D", center=True).min()
    paired = tp.joint_tail(table, times=days, window="2d", tail="upper-lower")
    by_hand = tp.joint_tail(table.a, around, times=days, tail="upper-lower")
    assert paired.columns == ("a", "b within 2d")
    assert paired.probability(thresholds=(2, -2)).value == by_hand.probability(thresholds=(2, -2)).value
    assert int(paired.events(thresholds=(2, -2)).gap.removesuffix("d")) >= 4


def test_rain_then_flood(shared):
    table = tp.read_table(shared / "files" / "rain_then_flood.csv")
    fits = [tp.joint_tail(table, times=table.index, window=window) for window in (None, "4d")]
    events = [fit.events(thresholds=(25, 140), gap="5d") for fit in fits]
    assert [each.observed for each in events] == [2, 53] and events[1].agrees


@pytest.mark.slow
def test_coputopia(shared):
    table = pd.read_csv(shared / "data" / "coputopia.csv")
    fit = tp.joint_tail(table[["Y1", "Y2", "Y3"]], covariates=table[["Season", "Atmosphere"]])
    low, high = fit.probability(thresholds=(6, 6, 6)).confidence_interval()
    assert low < 5.38e-5 < high and "Atmosphere" in fit.dependence_changes_with


@pytest.mark.slow
def test_coverage_where_the_dependence_changes():
    covered = []
    for seed in range(20):
        random = np.random.default_rng([24, seed])
        x = random.random(10_000)
        first, own = random.normal(size=(2, len(x)))
        second = 0.8 * x * first + np.sqrt(1 - 0.64 * x**2) * own
        fit = tp.joint_tail(first + 2 * x, second * (1 + x), covariates={"x": x})
        for at in (0.2, 0.8):
            low, high = fit.at(x=at).probability(thresholds=(2.6 + 2 * at, 2.6 * (1 + at))).confidence_interval()
            covered.append(low < both_beyond(2.6, 0.8 * at) < high)
    assert np.mean(covered) > 0.85 - 3 * np.sqrt(0.85 * 0.15 / 20)
