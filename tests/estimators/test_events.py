"""Events a year, the extremal index, and lags."""

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage

import tailproof as tp
from tailproof.models import Logistic, Normal

WINDOW = 6
MODEL = Logistic(0.6)
HOURS = pd.date_range("2001", periods=35_064, freq="h")  # four years


def lasting(seed, n=35_064):
    """Each extreme lasts for WINDOW rows, so the extremal index is its reciprocal."""
    return ndimage.maximum_filter1d(MODEL.sample(n, seed), WINDOW, axis=0, mode="wrap") ** WINDOW


DATA = lasting(0)


@pytest.fixture(scope="module")
def fit():
    return tp.joint_tail(DATA, times=HOURS)


def test_common_events_follow_their_count(fit):
    events = fit.events(thresholds=(0.99, 0.99), gap="48h")
    extreme = HOURS[(DATA > 0.99).all(axis=1)].to_series()
    starts = extreme[~(extreme.diff() <= pd.Timedelta("48h"))]
    assert pd.to_datetime(events.starts, format="mixed").tolist() == starts.tolist()
    assert (events.observed, events.years) == (len(starts), pytest.approx(4))
    assert 4 * events.per_year == pytest.approx(len(starts), abs=np.sqrt(len(starts)))
    assert events.per_year == pytest.approx(1 / events.return_period)
    assert events.rows_per_event == pytest.approx(len(extreme) / len(starts), rel=1 / np.sqrt(len(starts)))
    for gap in (48, pd.Timedelta("2D"), np.timedelta64(48, "h"), "2 days"):
        assert fit.events(thresholds=(0.99, 0.99), gap=gap).per_year == events.per_year
    assert fit.events(thresholds=(0.99, 0.99), event="either").per_year > 2 * events.per_year


@pytest.mark.slow
def test_rare_events_cover_their_true_rate():
    samples, level, hits = 25, 1 - 1e-4, []
    for seed in range(samples):
        low, high = tp.joint_tail(lasting(seed), times=HOURS).events(levels=(level, level)).confidence_interval()
        hits.append(low <= 8766 * MODEL.survival(level, level) / WINDOW <= high < 8766 * MODEL.survival(level, level))
    assert np.mean(hits) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / samples)


def test_without_clusters_an_event_is_a_row():
    fit = tp.joint_tail(Normal(0.5).sample(3653, 0), times=pd.date_range("2001", periods=3653))
    events = fit.events(levels=(0.999, 0.999))
    assert events.gap is None
    assert events.per_year == pytest.approx(365.25 * fit.probability(levels=(0.999, 0.999)).value)


def test_gaps_do_not_lower_the_rate_nor_thinning_raise_it(fit):
    whole = fit.events(thresholds=(0.98, 0.98), gap="12h")
    late = HOURS + pd.to_timedelta(np.where(np.arange(len(HOURS)) < 9000, 0, 1000), "D")
    assert tp.joint_tail(DATA, times=late).events(thresholds=(0.98, 0.98), gap="12h").per_year == pytest.approx(
        whole.per_year, rel=0.02
    )
    kept = np.random.default_rng(0).random(len(HOURS)) > 0.2
    thinned = tp.joint_tail(DATA[kept], times=HOURS[kept]).events(thresholds=(0.98, 0.98), gap="12h")
    assert thinned.per_year == pytest.approx(whole.per_year, rel=0.05)


def test_the_prediction_interval_is_wider_than_chance_alone(fit):
    events = fit.events(thresholds=(0.99, 0.99), gap="12h")
    low, high = events.prediction_interval(4)
    assert low < events.observed - 2 * np.sqrt(events.observed) and high > events.observed + 2 * np.sqrt(
        events.observed
    )


@pytest.mark.parametrize("buoy", "abc")
def test_a_buoys_later_storms_are_predicted(shared, buoy):
    table = tp.read_table(shared / "data" / f"buoy_{buoy}.txt.gz")
    halves = table[:"2000"], table["2001":]
    thresholds = halves[0].quantile(0.99).to_numpy()
    early, late = (tp.joint_tail(half, times=half.index).events(thresholds=thresholds, gap="48h") for half in halves)
    low, high = early.prediction_interval(late.years)
    assert low <= late.observed <= high < 40


def test_a_curve_for_years_has_that_return_period(fit):
    curve = fit.return_curve(years=10, gap="12h")
    for point in (4, 16, 28):
        period = fit.events(thresholds=(curve.x[point], curve.y[point]), gap="12h").return_period
        assert period == pytest.approx(10, rel=0.03)
    assert fit.return_curve(years=0.1, gap="12h").observed.mean() == pytest.approx(40, abs=np.sqrt(40))


@pytest.mark.slow
def test_the_extremal_index_covers_the_truth(fit):
    samples = 40
    found = [
        tp.joint_tail(lasting(seed, 8000), times=range(8000)).extremal_index(0.98, of=0) for seed in range(samples)
    ]
    hits = [low <= 1 / WINDOW <= high for low, high in (each.confidence_interval() for each in found)]
    assert np.mean(hits) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / samples)
    assert fit.extremal_index().confidence_interval().high < 0.3
    assert tp.joint_tail(MODEL.sample(5000, 0), times=range(5000)).extremal_index().confidence_interval().high == 1


def test_a_lag_pairs_rows_by_time_across_a_gap():
    x, y = MODEL.sample(6003, 0).T
    kept = np.r_[:2000, 2001:3000, 3500:6000]
    fit = tp.joint_tail(x[3:][kept], y[:-3][kept], times=HOURS[kept])  # y follows x by three hours
    later = fit.at_lag("3h")
    assert (fit.verdict, later.verdict, fit.at_lag("-3h").verdict) == ("fades", "persists", "fades")
    assert later.n == len(np.intersect1d(kept + 3, kept)) and later.columns == ("x", "y 3h later")
    assert fit.at_lag(3).eta == later.eta
    profile = fit.lag_profile("4h")
    assert (profile.lags[profile.chance.argmax()], profile.unit) == (3, "hours")
    assert profile.eta[7] == later.eta


def test_a_lag_of_one_step_spans_a_weekend():
    fit = tp.joint_tail(MODEL.sample(1000, 0), times=pd.bdate_range("2001", periods=1000))
    assert (fit.at_lag(1).n, fit.at_lag("1d").n) == (999, 800)


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda fit: fit.events(levels=(0.99, 0.99), gap="30min"), "shorter than the time step, 1h"),
        (lambda fit: fit.events(levels=(0.99, 0.99), gap=0), "shorter than the time step"),
        (lambda fit: fit.events(levels=(0.99, 0.99), gap="2m"), "length of time"),
        (lambda fit: fit.events(levels=(0.5, 0.5), gap="60d"), "run together"),
        (lambda fit: fit.events(levels=(0.99, 0.99)).prediction_interval(-1), "years must be"),
        (lambda fit: fit.return_curve(years=1e-5), "give more years"),
        (lambda fit: fit.return_curve(years=1e30), "give fewer years"),
        (lambda fit: fit.at_lag("10min"), "shorter than the time step"),
        (lambda fit: fit.at_lag("90min"), "whole steps"),
        (lambda fit: fit.at_lag("9 years"), "within the record"),
        (lambda fit: fit.lag_profile("-5h"), "above 0"),
        (lambda fit: fit.extremal_index(0.99999), "lower quantile"),
        (lambda fit: tp.joint_tail(DATA[:500]).events(levels=(0.99, 0.99)), "needs times"),
        (lambda fit: tp.joint_tail(DATA[:500]).return_curve(years=100), "needs times"),
        (lambda fit: tp.joint_tail(DATA[:500], times=range(500)).return_curve(years=100), "plain numbers"),
        (lambda fit: tp.joint_tail(DATA[:500], times=range(500)).at_lag("1h"), "no unit"),
        (lambda fit: tp.joint_tail(DATA[:500], times=np.arange(500) // 2).at_lag(1), "some times repeat"),
    ],
)
def test_refusals(fit, ask, cause):
    with pytest.raises(tp.InputError, match=cause):
        ask(fit)


def test_a_short_record_warns_of_seasons():
    with pytest.warns(tp.TailproofWarning, match="ignores any seasons"):
        tp.joint_tail(DATA[:2000], times=HOURS[:2000]).events(levels=(0.95, 0.95))
