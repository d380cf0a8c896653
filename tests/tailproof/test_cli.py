import os
import re
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import tailproof as tp

X, Y = tp.models.Normal(0.5).sample(400, 0, margins="normal").T
AWKWARD = {
    "twelve rows with ties and a zero": (
        [0, 1, 1, 2, 3, 3, 3, 5, 8, 8, 9, 20],
        [2, 1, 4, 4, 0, 7, 7, 9, 3, 12, 12, 30],
    ),
    "mostly zeros": (np.where(np.quantile(X, 0.8) < X, X, 0), Y),
    "capped": (np.minimum(X, 1), np.minimum(Y, 1)),
    "five values": (np.clip(X.round(), -2, 2), np.clip(Y.round(), -2, 2)),
    "two values": (X > 0, Y > 0),
    "equal": (X, X),
    "opposite": (X, -X),
    "one large value": (np.arange(400) == 7, Y),
}
ANALYSES = [
    ["eta", "--method", name, "--test"] for name in ("epd", "epd-linear", "hill", "moment", "exponential", "regression")
]
ANALYSES += [["fit", "--robust", "--levels", 0.99, 0.999], ["fit", "--thresholds", 4, 1, "--given", 2]]
ANALYSES += [["eta", "--m", rule] for rule in ("amse", "stability", "reiss-thomas", "cheng-peng", "1:11")]
ANALYSES += [
    ["eta", "--rho", "estimate", "--interval", "bootstrap", "--resamples", 30],
    ["eta", "--chi"],
    ["eta", "--all-pairs"],
]
ANALYSES += [
    ["stdf", "--method", name, "--rho", "estimate", "--tau", "estimate", "--resamples", 30]
    for name in ("empirical", "corrected", "ratio", "kernel", "robust")
]
ANALYSES += [
    ["probability", *target, "--event", event, "--rho", -1, "--resamples", 30]
    for target in (["--levels", 0.99, 0.999], ["--thresholds", 4, 1])
    for event in ("both", "either")
]


def saved(tmp_path, x, y, names=("a", "b")):
    pd.DataFrame(np.column_stack([x, y]).astype(float), columns=list(names)).to_csv(tmp_path / "data.csv", index=False)
    return tmp_path / "data.csv"


def test_the_main_job_on_real_data(cli, shared):
    arguments = ["eta", shared / "data" / "workers_comp.csv", "--columns", "PR", "LOSS", "--m", 100, "--alpha", 0.5]
    result = cli(*arguments, "--json").json
    assert (result["eta"], result["delta"]) == pytest.approx((0.3839273, -0.2289628), abs=1e-6)
    assert result["confidence_interval"]["low"] < result["eta"] < result["confidence_interval"]["high"]
    assert "0.3839" in cli(*arguments).out


def test_the_demo_covers_its_known_eta_and_names_its_m(cli, root):
    result = cli("eta", root / "examples" / "simulated_claims.csv", "--json").json
    assert result["confidence_interval"]["low"] < 0.5 < result["confidence_interval"]["high"]
    assert result["threshold_rule"] == "power"


def test_json_keys_are_attribute_names(cli, data_file, sample):
    fit = tp.tail_dependence(*sample, m=100, alpha=0.25, rho=-2, omega=0.4, margins="frechet", tail="lower")
    flags = "--m 100 --alpha 0.25 --rho -2 --omega 0.4 --margins frechet --tail lower --json --columns a b"
    result = cli("eta", *flags.split(), data_file).json
    assert all(
        result[name] == getattr(fit, name) for name in ("eta", "delta", "m", "exceedances", "status", "standard_error")
    )


def test_a_path_has_nulls_a_csv_and_a_plot(cli, data_file, tmp_path):
    run = cli(
        "eta", data_file, "--m", 1, "50:150:50", "--json", "-o", tmp_path / "path.csv", "--plot", tmp_path / "path.png"
    )
    assert run.json["eta"][0] is None and "warning: not every threshold" in run.err
    assert pd.read_csv(tmp_path / "path.csv").m.tolist() == [1, 50, 100, 150]
    assert (tmp_path / "path.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "arguments",
    [["eta", "--plot-kind", kind] for kind in ("path", "scatter", "ranks", "quantiles")]
    + [
        ["eta", "--chi"],
        ["eta", "--all-pairs"],
        ["stdf"],
        ["stdf", "--m", "50:100:10"],
        ["stdf", "--pickands"],
        ["stdf", "--q-curve"],
    ],
    ids=" ".join,
)
def test_every_plot_is_written_and_keeps_names_as_text(cli, tmp_path, arguments):
    file = saved(tmp_path, X, Y, names=("$\\nosuch{$", "$x^2$ 損失"))
    run = cli(arguments[0], file, *arguments[1:], "--resamples", 20, "--plot", tmp_path / "plot.svg")
    assert run.code == 0 and "<svg" in (tmp_path / "plot.svg").read_text()


def test_asymptotics_answers_each_question(cli):
    single = cli("asymptotics", "--eta", 0.5, "--alpha", 0, "--m", 100, "--standard-error", 0.05, "--json").json
    assert (single["covariance"], single["standard_error"], single["required_m"]) == ([[1, 1.5], [1.5, 3]], 0.1, 400)
    grid = cli(
        "asymptotics", "--eta", 0.3, 0.5, "--alpha", "0:1:0.1", "--rho", -1, -2, "--true-rho", -0.5, "--json"
    ).json
    assert np.shape(grid["bias"]) == (44, 2)
    assert cli("asymptotics", "--eta", 0.5, "--efficiency", 0.8, "--json").json["efficiency"] == pytest.approx(0.8)
    assert "var_eta = \\eta^{2}" in cli("asymptotics", "--method", "hill", "--formulas", "latex").out
    assert cli("asymptotics", "--model", "frank:2", "--n", 1000, "--method", "hill", "--json").json["optimal_m"] == 72
    assert "not predicted" in cli("asymptotics", "--model", "normal:0.5", "--n", 1000, "--m", 100).out


def test_stdf_probability_and_simulate_match_python(cli, data_file, sample, tmp_path):
    found = cli("stdf", data_file, "--point", 0.5, 0.5, "--point", "0.3,0.7", "--m", 100, "--json").json
    assert (
        found["value"]
        == tp.stable_tail_dependence(np.transpose(sample), [(0.5, 0.5), (0.3, 0.7)], m=100).value.tolist()
    )
    found = cli("probability", data_file, "--thresholds", -3, -3, "--tail", "lower", "--json").json
    assert found["value"] == tp.joint_probability(*sample, thresholds=(-3, -3), tail="lower").value
    cli("simulate", "--model", "Logistic(1/2, 3)", "--n", 20, "--seed", 4, "-o", tmp_path / "sample.csv")
    np.testing.assert_allclose(
        pd.read_csv(tmp_path / "sample.csv"), tp.models.Logistic(0.5, 3).sample(20, 4), rtol=1e-14
    )
    run = cli(
        "simulate",
        "--model",
        "fgm:1",
        "--n",
        200,
        "--replicates",
        40,
        "--m",
        50,
        "auto",
        "--json",
        "--plot",
        tmp_path / "s.png",
    )
    assert run.json["rows"][0]["mse"] == tp.simulate(tp.models.FGM(1), 200, 40, m=50).rows[0]["mse"]
    assert "40 of 40" in run.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("eta missing.csv", "does not exist"),
        ("eta FILE --columns a c", "no column c"),
        ("eta FILE --columns a", "two names"),
        ("eta FILE --m 600", "at most 599"),
        ("eta FILE --m 1:1e12", "between 1 and"),
        ("eta FILE --m 5:1:0", "no range"),
        ("eta FILE --alpha 0 0.5", "extra argument"),
        ("eta FILE --alpha much", "--alpha"),
        ("eta FILE --alpha nan", "alpha must be"),
        ("eta FILE --rho 1", "rho must be"),
        ("eta FILE --level 95", "level must be"),
        ("eta FILE --block-length 5", "bootstrap alone"),
        ("eta FILE -o FILE", "is the input file"),
        ("eta FILE --plot plot.bmp", "format"),
        ("eta FILE -o nowhere/out.csv", "does not exist"),
        ("eta FILE --nonsense", "No such option"),
        ("report FILE -o FILE", "is the input file"),
        ("stdf FILE --point -1 1", "at least 0"),
        ("stdf FILE --point 1 1 1", "2 coordinates"),
        ("probability FILE", "either levels"),
        ("asymptotics", "--eta"),
        ("asymptotics --eta 0.001:1:0.001 --alpha 0:1:0.001", "grid has"),
        ("simulate --model fgm:3 --n 10", "theta"),
        ("simulate --model fgm:1 --n 100 --replicates 10 --jobs 0", "jobs"),
        ("simulate --model fgm:1 --n 100 --replicates 10 --rng -1", "rng"),
    ],
)
def test_bad_input_gets_one_line(cli, data_file, arguments, cause):
    before = data_file.read_bytes()
    assert cause in cli(*arguments.replace("FILE", str(data_file)).split()).error
    assert data_file.read_bytes() == before


@pytest.mark.slow
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_give_an_answer_or_a_clear_message(cli, tmp_path, name):
    file = saved(tmp_path, *AWKWARD[name])
    for command, *flags in [*ANALYSES, ["report", "-o", tmp_path / "report.html"]]:
        run = cli(command, file, *flags, "--json")
        if run.code:
            assert ";" in run.error, (command, flags)
        elif run.json.get("status") != "failed":
            assert run.json.get("eta", 0) is not None and run.json.get("value", 0) is not None, (command, flags)
    if (tmp_path / "report.html").exists():
        assert not re.search(r"\bnan\b", re.sub(r"base64,[^\"]*", "", (tmp_path / "report.html").read_text()))


def test_equal_and_opposite_columns_get_the_right_answer():
    assert tp.tail_dependence(X, X).eta == pytest.approx(1, abs=0.15) and tp.dependence_test(X, X).p_value > 0.05
    assert tp.tail_dependence(X, -X).eta < 0.25 and tp.dependence_test(X, -X).p_value < 0.05
    assert [tp.extremal_coefficient(np.column_stack([X, y]), m=50).value for y in (X, -X)] == pytest.approx([1, 2])


def test_a_missing_value_never_ranks_highest(cli, tmp_path):
    run = cli("eta", saved(tmp_path, [np.nan, *X], [99, *Y]), "--json")
    assert (run.json["eta"], run.json["dropped"]) == (tp.tail_dependence(X, Y).eta, 1)
    assert "dropped 1 incomplete row" in run.err


def test_users_text_stays_text(cli, tmp_path):
    file = saved(tmp_path, X, Y, names=("=1+1 <script>x</script>", "[bold]b\x1b[31m{{ 7*7 }}"))
    run = cli("eta", file, "--all-pairs", "-o", tmp_path / "pairs.csv")
    assert "\x1b" not in run.out and "[bold]b" in run.out
    assert pd.read_csv(tmp_path / "pairs.csv").x[0].startswith("'=1+1")
    cli("report", file, "-o", tmp_path / "report.html", "--title", "</title><img src=x>")
    page = (tmp_path / "report.html").read_text()
    assert "<script" not in page and "<img src=x" not in page and "&lt;script&gt;" in page and "{{ 7*7 }}" in page


def test_the_reports_command_reproduces_it_and_it_loads_nothing(cli, tmp_path, monkeypatch):
    import html

    monkeypatch.chdir(tmp_path)
    saved(tmp_path, *tp.models.Logistic(0.5).sample(400, 0).T, names=("net loss", "-b"))
    cli("report", "data.csv", "--alpha", 0.3, "--title", "It's ours")
    page = (tmp_path / "report.html").read_text()
    (tmp_path / "report.html").unlink()
    assert cli(*shlex.split(html.unescape(re.search("<pre>(.*)</pre>", page)[1]))[1:]).code == 0
    assert (tmp_path / "report.html").read_text() == page
    assert page.count("<img") == page.count("<figure") > 8 and page.index("dependence in the limit") < page.index(
        "<img"
    )
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:"}


def test_a_failed_write_keeps_the_old_file(cli, data_file, tmp_path, monkeypatch):
    def fill_the_disk(frame, path, **options):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "out.csv").write_text("old")
    monkeypatch.setattr(pd.DataFrame, "to_csv", fill_the_disk)
    assert "No space left" in cli("eta", data_file, "-o", tmp_path / "out.csv").error
    assert (tmp_path / "out.csv").read_text() == "old" and len(list(tmp_path.iterdir())) == 2


@pytest.mark.slow
def test_it_says_when_it_compiles_and_works_with_nowhere_to_cache(data_file, tmp_path):
    """Permissions do not bind root, so every place for a cache is made to fail as a read-only one does."""
    program = (
        "import sys; from numba.core import caching; from tailproof.cli import main\n"
        "def refuse(self): raise PermissionError\n"
        "caching._CacheLocator.ensure_cache_path = refuse; sys.exit(main())"
    )
    arguments = ["stdf", str(data_file), "--resamples", "20"]
    read_only = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, text=True)
    assert read_only.returncode == 0 and "Compiling" in read_only.stderr
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, second = (
        subprocess.run([sys.executable, "-m", "tailproof", *arguments], capture_output=True, text=True, env=environment)
        for _ in range(2)
    )
    assert "Compiling" in first.stderr and second.stderr == "" and second.stdout == read_only.stdout
