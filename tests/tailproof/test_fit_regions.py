"""The flags of `tailproof fit` for regions, sums, contours, event sets and so many columns."""

import numpy as np
import pandas as pd
import pytest

import tailproof as tp
from tailproof.cli.formulas import number_function, region_function

RANDOM = np.random.default_rng(0)
DAYS = pd.date_range("2001-01-01", periods=2000, name="date")
SHOCKS = (RANDOM.normal(size=(2000, 1)) + RANDOM.normal(size=(2000, 2))).round(6)
TABLE = pd.DataFrame(SHOCKS, DAYS, ["wave (m)", "surge"])
X, Y = SHOCKS.T


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("regions") / "data.csv"
    TABLE.to_csv(path)
    return path


@pytest.fixture(scope="module")
def fit():
    return tp.joint_tail(TABLE, times=DAYS)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("wave (m) + 2 surge > 3", X + 2 * Y > 3),
        ("x y^2 >= 1 and x2 < 0 or total ≤ -3", ((X * Y**2 >= 1) & (Y < 0)) | (X + Y <= -3)),
        (r"1 < \sqrt{x^2 + y^2} \le 2", (np.hypot(X, Y) > 1) & (np.hypot(X, Y) <= 2)),
        ("x > 0 & log(x) > y", (X > 0) & (np.log(np.abs(X)) > Y)),
        ("max(x, |y|) > 2", np.maximum(X, np.abs(Y)) > 2),
    ],
)
def test_a_region_is_read_as_written(text, expected):
    np.testing.assert_array_equal(region_function(text, TABLE.columns)(X, Y), expected)


def test_a_columns_own_name_comes_before_its_place():
    np.testing.assert_allclose(number_function("x - 2 y", ["y", "x"])(X, Y), Y - 2 * X)
    np.testing.assert_allclose(number_function("max(rain, Max)", ["RAIN", "Max"])(X, Y), np.maximum(X, Y))
    np.testing.assert_allclose(number_function("x1 + 2020", ["2020", "2021"])(X, Y), X + 2020)


@pytest.mark.slow
def test_every_answer_is_the_python_one(cli, file, fit, tmp_path):
    flags = ["--probability-of", "x + y > 7", "--quantile-of", "x + y", "--quantile", 0.999, "--value-at-risk", 0.99]
    flags += ["--weights", 1, -2, "--contour", "--years", 10, "--conditional-quantile", 0.9, "--rng", 5, "--json"]
    found = cli("fit", file, *flags, "-o", tmp_path / "contour.csv", "--plot", tmp_path / "all.png").json
    region = fit.probability_of(lambda x, y: x + y > 7, rng=5)
    assert found["probability_of"]["events"]["confidence_interval"]["high"] == region.events.confidence_interval().high
    assert found["quantile_of"]["value"] == fit.quantile_of(np.add, 0.999, rng=5).value
    assert found["expected_shortfall"]["shares"] == fit.expected_shortfall(0.99, weights=(1, -2), rng=5).shares
    assert found["conditional_quantile"]["delta_interval"]["low"] == fit.conditional_quantile(0.9).delta_interval().low
    assert found["return_curve"] is None
    np.testing.assert_allclose(pd.read_csv(tmp_path / "contour.csv").x, fit.contour(years=10, rng=5).x)


def test_a_curve_for_either_has_its_most_likely_point(cli, file, fit):
    curve = cli("fit", file, "--probability", 0.01, "--event", "either", "--json").json["return_curve"]
    assert tuple(curve["most_likely"]) == fit.return_curve(probability=0.01, event="either").most_likely


def test_an_event_set_is_written(cli, file, fit, tmp_path):
    flags = "--sample 500 --oversample --given surge --given-level 0.95"
    assert cli("fit", file, *flags.split(), "-o", tmp_path / "events.csv").code == 0
    expected = fit.sample(500, given="surge", given_level=0.95, oversample=True)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "events.csv"), expected)


def test_so_many_columns_with_one_left_out(cli, tmp_path):
    table = pd.DataFrame(RANDOM.normal(size=(1000, 4)), columns=list("abcd"))
    table.to_csv(tmp_path / "four.csv", index=False)
    common = ("fit", tmp_path / "four.csv", "--columns", *table, "--at-least", 2, "--json", "--levels")
    assert cli(*common, 0.999).json["probability"]["value"] == pytest.approx(6e-6, rel=0.01)
    found = cli(*common, 0.999, "any", 0.999, 0.999).json
    assert found["probability"]["value"] == pytest.approx(3e-6, rel=0.01) and len(found["groups"]) == 4


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--probability-of", "x + y"], "compares with"),
        (["--probability-of", "x == y"], "compares with"),
        (["--probability-of", "x + wind > 3"], "wind is no column; use wave (m), surge"),
        (["--probability-of", "(x > 1) & (y > 1)"], "without them"),
        (["--probability-of", "x >"], "complete the formula"),
        (["--probability-of", "__import__('os') > 1"], "no meaning here"),
        (["--probability-of", "log(x) > 1"], "not a number at wave (m) = -"),
        (["--probability-of", "x > 1e9"], "no simulated row"),
        (["--quantile-of", "x > 1", "--quantile", 0.9], "without a comparison"),
        (["--quantile-of", "3", "--quantile", 0.9], "uses no column"),
        (["--quantile-of", "x"], "needs its level"),
        (["--weights", 1, 2], "add --value-at-risk"),
        (["--sample", 10], "add --output"),
        (["--oversample"], "add --sample"),
        (["--rng", 1], "none is asked for"),
        (["--contour"], "either a probability"),
        (["--at-least", 1], "add --levels"),
        (["--given-level", 0.9], "goes with"),
        (["--value-at-risk", 0.99, "--gap", "2d"], "--gap defines events"),
        (["--columns", "surge", "--value-at-risk", 0.99], "takes two or more columns"),
    ],
)
def test_bad_flags(cli, file, flags, cause):
    assert cause in cli("fit", file, *flags).error
