"""Every result in a notebook."""

import numpy as np
import pandas as pd
import pytest

import tailproof as tp
from tailproof.symbolic import check, estimating_law, eta, log_z

MODEL = tp.models.Logistic(0.6)
DATA = MODEL.sample(400, 0)
X, Y = DATA.T
RESULTS = {
    "joint tail": lambda: tp.joint_tail(X, Y),
    "count check": lambda: tp.joint_tail(X, Y).check,
    "gross outliers": lambda: tp.joint_tail(tp.models.ShiftedOutliers(tp.models.FGM(1), 0.02).sample(500, 0)).outliers,
    "joint tail's probability": lambda: tp.joint_tail(X, Y).conditional_probability(levels=(0.99, 0.99)),
    "fit": lambda: tp.tail_dependence(X, Y),
    "fit without delta": lambda: tp.tail_dependence(X, Y, method="hill"),
    "outliers": lambda: tp.tail_dependence(X, Y).outliers,
    "interval": lambda: tp.tail_dependence(X, Y).confidence_interval(),
    "path": lambda: tp.tail_dependence_path(X, Y),
    "failed path": lambda: tp.tail_dependence_path(X, Y, m=[1, 2]),
    "band": lambda: tp.tail_dependence_path(X, Y).confidence_interval(),
    "matrix": lambda: tp.tail_dependence_matrix(tp.models.Logistic(0.5, 8).sample(200, 0)),
    "test": lambda: tp.dependence_test(X, Y),
    "chi": lambda: tp.chi(X, Y),
    "probability": lambda: tp.joint_probability(X, Y, levels=(0.99, 0.99), m=100),
    "stdf": lambda: tp.extremal_coefficient(DATA),
    "stdf path": lambda: tp.stable_tail_dependence(DATA, [(1, 1), (1, 2)], m=range(20, 60)),
    "pickands": lambda: tp.pickands(DATA, [0.2, 0.5], m=50),
    "second order": lambda: tp.stdf_second_order(DATA, [(0.5, 0.5), (0.4, 0.6)]),
    "law": lambda: tp.asymptotic_law(0.5, np.linspace(0, 1, 500)),
    "prediction": lambda: tp.predicted_error(tp.models.Normal(0.5), 1000, range(10, 90)),
    "study": lambda: tp.simulate(MODEL, 100, 3, m=range(10, 50)),
    "ledger": lambda: tp.audit("ghosh"),
    "limit law": lambda: estimating_law(log_z - eta),
    "expansion": lambda: tp.models.FGM(1).expansion(),
    "verdict": lambda: check(eta**2, "hill_variance"),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_shows_itself(name):
    result = RESULTS[name]()
    assert repr(result).startswith(f"{type(result).__name__}(") and len(repr(result)) < 160
    assert result.summary().splitlines()[0].replace("'", "&#x27;").replace("<", "&lt;") in result._repr_html_()
    assert result._repr_html_().count("<tr>") < 35
    assert isinstance(result.to_frame(), pd.DataFrame) and len(result.to_frame())


def test_a_fits_repr_has_its_interval_which_unpacks():
    fit = tp.tail_dependence(X, Y)
    low, high = fit.confidence_interval()
    assert type(fit.eta) is type(low) is float
    assert f"eta={fit.eta:.4g}, interval=({low:.4g}, {high:.4g})" in repr(fit)


def test_a_table_says_whose_standard_error_each_is():
    path = tp.tail_dependence_path(X, Y, m=[80, 120])
    table = path.to_frame()
    assert (set(table.interval_method), set(table.standard_error_method)) == ({"rank"}, {"asymptotic"})
    np.testing.assert_allclose(
        np.log(table.high / table.eta), 1.959964 * table.interval_standard_error / table.eta, 1e-6
    )
    np.testing.assert_array_equal(table.standard_error, path.confidence_interval(method="asymptotic").standard_error)
    assert "rank_se" in path.summary() and "asymptotic_se" in path.summary()


def test_a_name_is_only_text_in_html():
    page = tp.tail_dependence_matrix({"<script>": X, "b": Y})._repr_html_()
    assert "<script>" not in page and "&lt;script&gt;" in page


def test_a_notebook_starts_no_long_bootstrap():
    fit = tp.extremal_coefficient(MODEL.sample(30_000, 0), m=100)
    assert "summary() runs it" in fit._repr_html_() and "<th>low" not in fit._repr_html_()
