"""The flags of `tailproof fit` that ask about time, curves and more columns."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import tailproof as tp

RANDOM = np.random.default_rng(0)
SHOCKS = RANDOM.normal(size=(3000, 1)) + RANDOM.normal(size=(3000, 3))
DAYS = pd.date_range("2001-01-01", periods=3000, name="date")
TABLE = pd.DataFrame(signal.lfilter([1], [1, -0.8], SHOCKS, axis=0), DAYS, ["a", "b", "c"])


def saved(tmp_path, table, **options):
    table.to_csv(tmp_path / "data.csv", **options)
    return tmp_path / "data.csv"


@pytest.fixture
def dated(tmp_path):
    return saved(tmp_path, TABLE[["a", "b"]])


@pytest.fixture(scope="module")
def fit():
    return tp.joint_tail(TABLE[["a", "b"]], times=DAYS)


def test_every_answer_is_the_python_one(cli, dated, fit, tmp_path):
    flags = "--thresholds 5 5 --gap 5d --years 20 --conditional-quantile 0.9 --shortfall --given 0.95 --of a --margin b"
    flags += " --extremal-index --quantile 0.9 --lag-profile 2d --level 0.8"
    found = cli(
        "fit", dated, *flags.split(), "--json", "-o", tmp_path / "curve.csv", "--plot", tmp_path / "all.png"
    ).json
    expected = {
        "events": fit.events(thresholds=(5, 5), gap="5d"),
        "return_curve": fit.return_curve(years=20, gap="5d"),
        "conditional_quantile": fit.conditional_quantile(0.9, given=0.95, of="a"),
        "marginal_expected_shortfall": fit.marginal_expected_shortfall(given=0.95, of="a"),
        "margin": fit.margin("b"),
        "extremal_index": fit.extremal_index(0.9, of="a"),
        "lag_profile": fit.lag_profile("2d"),
    }
    for name, answer in expected.items():
        np.testing.assert_allclose(found[name]["confidence_interval"]["high"], answer.confidence_interval(0.8).high)
    assert (found["inflation"], found["garch"]) == (fit.inflation, None)
    np.testing.assert_allclose(
        pd.read_csv(tmp_path / "curve.csv").x_low,
        fit.return_curve(years=20, gap="5d").confidence_interval(0.8).low[:, 0],
    )
    assert (tmp_path / "all.png").read_bytes().startswith(b"\x89PNG")


def test_dates_come_from_the_file_in_any_order(cli, tmp_path, fit):
    file = saved(tmp_path, TABLE[["a", "b"]][::-1])
    run = cli("fit", file, "--levels", 0.99, 0.99)
    assert "sorted by time" in run.err and "events are further apart" in run.out
    assert f"per year       {fit.events(levels=(0.99, 0.99)).per_year:.4g}" in run.out
    interval = cli("probability", file, "--levels", 0.99, 0.99, "--json").json["confidence_interval"]
    assert interval["high"] == fit.probability(levels=(0.99, 0.99)).confidence_interval().high


def test_without_dates_every_command_warns_and_series_stands_in(cli, tmp_path, fit):
    file = saved(tmp_path, TABLE[["a", "b"]], index=False)
    for command in (["fit"], ["eta"], ["probability", "--method", "epd", "--levels", 0.99, 0.99, "--resamples", 20]):
        assert "warning: extremes come in clusters" in cli(command[0], file, *command[1:]).err
    run = cli("fit", file, "--series", "--json")
    assert (run.json["eta"], run.json["years"], run.err) == (fit.eta, None, "")
    assert "needs times" in cli("fit", file, "--years", 100).error
    assert "plain numbers" in cli("fit", file, "--series", "--years", 100).error


def test_a_column_of_years_gives_dates_unless_it_has_only_a_few(cli, tmp_path):
    table = pd.DataFrame(SHOCKS[:80, :2], pd.Index(range(1920, 2000), name="year"), ["a", "b"])
    assert cli("fit", saved(tmp_path, table), "--json").json["years"] == pytest.approx(80, rel=1e-3)
    table.index = pd.Index(2000 + np.arange(80) % 4, name="year")
    run = cli("fit", saved(tmp_path, table), "--json")
    assert run.json["years"] is None and "only 4 different times" in run.err


def test_a_lag_reaches_the_answers(cli, dated, fit):
    found = cli("fit", dated, "--lag", "-2d", "--levels", 0.9, 0.9, "--given", "b", "--json").json
    assert found["columns"] == ["a", "b 2d earlier"]
    assert found["probability"]["value"] == fit.at_lag("-2d").conditional_probability(levels=(0.9, 0.9), given=1).value


def test_more_columns_and_all_pairs(cli, tmp_path):
    file = saved(tmp_path, TABLE)
    flags = "--columns a b c --tail upper lower upper --thresholds 1 -1 1 --json"
    found = cli("fit", file, *flags.split()).json
    fit = tp.joint_tail(TABLE, tail="upper-lower-upper", times=DAYS)
    assert found["probability"]["value"] == fit.probability(thresholds=(1, -1, 1)).value
    matrix = tp.tail_dependence_matrix(TABLE, times=DAYS)
    for command in ("fit", "eta"):
        np.testing.assert_allclose(cli(command, file, "--all-pairs", "--json").json["high"], matrix.high)
    assert cli("eta", file, "--all-pairs", "--method", "epd", "--json").json["method"] == "epd"


def test_the_filter_gives_each_answer_twice(cli, tmp_path):
    file = saved(tmp_path, pd.DataFrame(SHOCKS[:1000, :2], DAYS[:1000], ["a", "b"]))
    found = cli("fit", file, "--garch", "--levels", 0.99, 0.99, "--json").json["garch"]
    filtered = tp.joint_tail(SHOCKS[:1000, :2], times=DAYS[:1000]).garch().filtered
    assert found["filtered"]["probability"]["value"] == pytest.approx(filtered.probability(levels=(0.99, 0.99)).value)
    run = cli("fit", file, "--garch", "--thresholds", 2, 2, "--gap", "3d", "--given", "a")
    assert "--gap defines events" in run.error
    assert "thresholds have no meaning for filtered" in cli("fit", file, "--garch", "--thresholds", 2, 2).err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--gap 48h", "add --years"),
        ("--levels 0.9 0.9 --gap 1h", "shorter than the time step"),
        ("--probability 1e-3 --years 10", "either a probability"),
        ("--shortfall --given a --of a", "two different columns"),
        ("--conditional-quantile 0.95 --given 99", "given must be"),
        ("--of a", "--of goes with"),
        ("--quantile 0.9", "--conditional-quantile"),
        ("--margin z", "--margin must be a, b, 1 or 2"),
        ("--margin-m 50", "--margin-m is for"),
        ("--lag soon", "length of time"),
        ("--all-pairs --years 10", "choose a pair"),
    ],
)
def test_bad_flags(cli, dated, flags, cause):
    assert cause in cli("fit", dated, *flags.split()).error
