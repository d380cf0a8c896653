"""Return curves, conditional quantiles, shortfalls and margins."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import integrate, special, stats

import tailproof as tp
from tailproof.asymptotics.generated import margins
from tailproof.models import Frank, Independence, Logistic, Normal

MODEL = Normal(0.6)
DATA = special.ndtri(MODEL.sample(10_000, 0))


def both_above(model, x, y):
    return model.survival(special.ndtr(x), special.ndtr(y))


@pytest.fixture(scope="module")
def fit():
    return tp.joint_tail(DATA)


@pytest.fixture(scope="module")
def curve(fit):
    return fit.return_curve(probability=1e-3)


def test_a_curve_is_monotone_inside_its_band(curve):
    low, high = curve.confidence_interval()
    points = np.c_[curve.x, curve.y]
    for edge in (low, points, high):
        assert (np.diff(edge[:, 0]) >= 0).all() and (np.diff(edge[:, 1]) <= 0).all()
    assert (low <= points).all() and (points <= high).all()
    assert (curve.confidence_interval(0.5).high[16] < high[16]).all()


def test_a_curve_agrees_with_the_fits_probabilities_and_counts(fit, curve):
    for x, y, observed in zip(curve.x[::4], curve.y[::4], curve.observed[::4], strict=True):
        assert fit.probability(thresholds=(x, y)).value == pytest.approx(1e-3, rel=0.03)
        assert observed == np.count_nonzero((DATA[:, 0] > x) & (DATA[:, 1] > y))
    assert curve.agrees and curve.expected == pytest.approx(10)


def test_a_lower_tail_mirrors_the_upper(fit, curve):
    turned = tp.joint_tail(DATA * [1, -1], tail="upper-lower")
    mirrored = turned.return_curve(probability=1e-3)
    np.testing.assert_array_equal(np.c_[mirrored.x, -mirrored.y], np.c_[curve.x, curve.y])
    assert turned.conditional_quantile(0.95).value == -fit.conditional_quantile(0.95).value
    low, high = turned.marginal_expected_shortfall().confidence_interval()
    assert (-high, -low) == tuple(fit.marginal_expected_shortfall().confidence_interval())
    assert turned.margin(1).threshold == -fit.margin(1).threshold


@pytest.mark.slow
@pytest.mark.parametrize("model", [Independence(), Frank(5), Normal(0.8), Logistic(0.85)], ids=repr)
def test_curves_and_quantiles_have_their_true_chances(model):
    logs = []
    for seed in range(12):
        fit = tp.joint_tail(special.ndtri(model.sample(10_000, seed)))
        curve = fit.return_curve(probability=1e-3)
        at_quantile = both_above(model, special.ndtri(0.99), fit.conditional_quantile(0.95, given=0.99).value)
        logs.append(np.log(np.r_[both_above(model, curve.x[::4], curve.y[::4]) / 1e-3, at_quantile / 5e-4]))
    assert np.abs(np.median(logs, axis=0)).max() < np.log(1.5)


@pytest.mark.slow
def test_the_shortfall_of_a_normal_pair_is_covered():
    samples, truth = 20, 0.6 * stats.norm.pdf(special.ndtri(0.99)) / 0.01
    found = [
        tp.joint_tail(special.ndtri(MODEL.sample(5000, seed))).marginal_expected_shortfall() for seed in range(samples)
    ]
    hits = [low <= truth <= high for low, high in (each.confidence_interval() for each in found)]
    assert np.mean(hits) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / samples)
    values = [each.value for each in found]
    assert abs(np.mean(values) - truth) < 4 * np.std(values) / np.sqrt(samples)


def test_inside_the_data_the_answers_are_near_the_observed_ones(fit):
    stressed = DATA[DATA[:, 1] > np.quantile(DATA[:, 1], 0.9), 0]
    error = stressed.std() / np.sqrt(len(stressed))
    mean = fit.marginal_expected_shortfall(given=0.9, of=0)
    assert mean.observed == pytest.approx(stressed.mean()) == pytest.approx(mean.value, abs=2 * error)
    assert fit.conditional_quantile(0.5, given=0.9, of=0).value == pytest.approx(np.median(stressed), abs=3 * error)


@pytest.mark.parametrize(("shape", "cause"), [(1.5, "is infinite"), (1, "may be infinite")])
def test_an_infinite_mean_is_refused(shape, cause):
    fit = tp.joint_tail((1 - MODEL.sample(5000, 0)) ** -shape)
    with pytest.raises(tp.InputError, match=f"{cause}.*conditional quantile"):
        fit.marginal_expected_shortfall()
    assert np.isfinite(fit.conditional_quantile(0.95).value)


def test_an_infinite_mean_at_the_other_end_is_refused():
    with pytest.raises(tp.InputError, match="opposite tail"):
        tp.joint_tail(-(MODEL.sample(5000, 0) ** -1.5)).marginal_expected_shortfall()


@pytest.mark.parametrize("shape", [-0.3, 0.4])
def test_the_margins_formulas_and_fit_are_scipys(shape):
    law = stats.genpareto(shape, scale=2)
    assert margins.excess_at(np.log(0.01), shape / 2, shape) == pytest.approx(law.isf(0.01))
    beyond = integrate.quad(law.sf, 1, law.support()[1])[0] / law.sf(1)
    assert margins.mean_excess(1, shape / 2, shape) == pytest.approx(beyond, rel=1e-5)
    mean_log = margins.log_term(np.array([0.5, 3]), shape / 2).mean()
    assert margins.log_likelihood(mean_log, shape / 2, shape) == pytest.approx(law.logpdf([0.5, 3]).mean())
    values = law.ppf(MODEL.sample(10_000, 0))
    found = tp.joint_tail(values).margin(0, margin_m=1000)
    fitted, _, scale = stats.genpareto.fit(values[values[:, 0] > found.threshold, 0] - found.threshold, floc=0)
    error = (1 + shape) / np.sqrt(1000)
    assert found.shape == pytest.approx(fitted, abs=error / 3) and found.scale == pytest.approx(scale, rel=error)
    assert found.confidence_interval().standard_error == pytest.approx(error, rel=0.25)


def test_a_cap_stops_the_curve_with_a_warning():
    fit = tp.joint_tail(np.minimum(DATA[:, 0], 2), DATA[:, 1])
    with pytest.warns(tp.TailproofWarning, match="x stops at .* equal values.*runs along that cap"):
        assert fit.return_curve(probability=1e-3).x.max() == 2
    with pytest.warns(tp.TailproofWarning, match="the quantile is that cap"):
        assert fit.conditional_quantile(0.95, of="x").value == 2
    with pytest.raises(tp.InputError, match="give a level below 0.97"):
        fit.conditional_quantile(0.95, given=0.99)


def test_a_coarse_column_can_still_be_the_condition():
    fit = tp.joint_tail(np.digitize(DATA[:, 0], [0.3, 2]), DATA[:, 1])
    assert fit.conditional_quantile(0.9, given=0.95).given_threshold == 1
    with pytest.raises(tp.InputError, match="too few distinct large values"):
        fit.return_curve(probability=1e-5)


def test_a_curve_that_the_counts_contradict_warns():
    x, y = DATA.T
    fit = tp.joint_tail(x + 30 * (x > np.sort(x)[-21]), y)  # twenty values of another kind
    with pytest.warns(tp.FitWarning, match="does not fit everywhere.* 5 are expected"):
        assert not fit.return_curve(probability=5e-4).agrees


def test_every_answer_shows_itself():
    data = DATA[:2000]
    fit = tp.joint_tail(data, times=pd.date_range("2001", periods=2000))
    curve = fit.return_curve(years=50)
    answers = [curve, fit.events(levels=(0.9, 0.9)), fit.conditional_quantile(0.9), fit.marginal_expected_shortfall()]
    for answer in (*answers, fit.margin(0), fit.extremal_index(0.9), fit.lag_profile(1)):
        assert len(repr(answer)) < 160 and "nan" not in answer.summary() and "<table>" in answer._repr_html_()
        assert {"low", "x_low"} & set(answer.to_frame()) and answer.plot(Figure().add_subplot()).lines
    assert curve.plot_counts(Figure().add_subplot()).lines[-1].get_ydata().tolist() == curve.observed.tolist()


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda fit: fit.return_curve(), "either a probability"),
        (lambda fit: fit.return_curve(probability=1e-3, years=1), "either a probability"),
        (lambda fit: fit.return_curve(probability=0.999), "at most 0.25"),
        (lambda fit: fit.return_curve(probability=1e-3, gap="1d"), "leave out the gap"),
        (lambda fit: fit.return_curve(probability=1e-3, margin_m=2), "margin_m"),
        (lambda fit: tp.joint_tail(DATA * 1e-300).return_curve(probability=1e-3), "change its units"),
        (lambda fit: fit.conditional_probability(thresholds=(1e300, 1)), "too far beyond the record to be given"),
        (lambda fit: fit.conditional_quantile(0.05), "counts towards the chosen tail"),
        (lambda fit: fit.conditional_quantile(0.95, given=1.0), "given must be"),
        (lambda fit: fit.conditional_quantile(0.95, given=1, of=1), "two different columns"),
        (lambda fit: fit.conditional_quantile(0.95, given=0.9, given_level=0.9), "both hold a level"),
        (lambda fit: fit.marginal_expected_shortfall(of="z"), "of must be 0, 1"),
        (lambda fit: tp.joint_tail(np.c_[DATA, DATA[::-1]]).return_curve(probability=1e-3), "takes two columns"),
    ],
)
def test_refusals(fit, ask, cause):
    with pytest.raises(tp.InputError, match=cause):
        ask(fit)
