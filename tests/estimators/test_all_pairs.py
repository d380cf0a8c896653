import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import signal

import tailproof as tp

RANDOM = np.random.default_rng(0)
HEAVY = RANDOM.standard_t(3, (1500, 1)) + RANDOM.standard_t(3, (1500, 6))
SPOILED = np.vstack([RANDOM.normal(size=(1480, 6)), 9 + RANDOM.random((20, 6))])
MISFIT = np.c_[HEAVY[:, :2], np.where(HEAVY[:, :1] > 2, -HEAVY[:, :1], HEAVY[:, :1])]


def each_pair(table, **options):
    places = zip(*np.triu_indices(table.shape[1], 1), strict=True)
    return [tp.joint_tail(table[:, i], table[:, j], nan_policy="omit", **options) for i, j in places]


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (HEAVY, {}),
        (HEAVY.round(1), {"tail": "lower"}),
        (np.maximum(HEAVY, np.arange(6) / 3).round(), {}),
        (np.where(RANDOM.random(HEAVY.shape) < 0.05, np.nan, HEAVY), {}),
        (SPOILED, {}),
        (SPOILED, {"robust": True}),
        (MISFIT, {}),
        (signal.lfilter([1], [1, -0.8], HEAVY, axis=0), {"times": -np.arange(1500)}),
        (np.c_[HEAVY[:, :2], HEAVY[:, 2:5] * np.exp(np.sin(np.arange(1500) / 20))[:, None]], {"times": range(1500)}),
    ],
    ids=["plain", "ties", "coarse", "gaps", "outliers", "robust", "misfit", "times", "some share volatility"],
)
def test_every_pair_is_its_joint_tail(table, options):
    found = tp.tail_dependence_matrix(table, nan_policy="omit", level=0.9, **options).to_frame()
    fits = each_pair(table, **options)
    expected = [(fit.eta, *fit.confidence_interval(0.9), fit.n) for fit in fits]
    np.testing.assert_allclose(found[["eta", "low", "high", "n"]], expected, rtol=1e-9)
    assert found.verdict.tolist() == [fit.verdict for fit in fits]


def test_the_heat_map_puts_each_group_together(capsys):
    groups = [tp.models.Logistic(0.4, 3).sample(1000, seed) for seed in (0, 1)]
    table = {f"{name}{j}": group[:, j] for j in range(3) for name, group in zip("ab", groups, strict=True)}
    matrix = tp.tail_dependence_matrix(table, progress=True)
    labels = [tick.get_text() for tick in matrix.plot(Figure().add_subplot()).get_yticklabels()]
    assert labels == [matrix.columns[j] for j in matrix.order]
    assert "".join(label[0] for label in labels) in ("aaabbb", "bbbaaa") and matrix.columns == tuple(table)
    assert capsys.readouterr().err.endswith("15 of 15\n")


def test_each_column_has_its_own_tail():
    turned = tp.tail_dependence_matrix(HEAVY[:, :3] * [1, -1, 1], tail="upper-lower-upper")
    np.testing.assert_array_equal(turned.eta, tp.tail_dependence_matrix(HEAVY[:, :3]).eta)


def test_a_bad_column_fails_alone_and_clusters_warn_once():
    table = np.c_[signal.lfilter([1], [1, -0.95], HEAVY[:, :5], axis=0), np.ones(1500)]
    with pytest.warns(tp.SerialWarning, match="column 2 and 2 more, extremes come in clusters"):
        matrix = tp.tail_dependence_matrix(table)
    assert np.isnan(matrix.eta[5, :5]).all() and np.isfinite(matrix.eta[:5, :5]).all()


@pytest.mark.parametrize("setting", [{"m": 100}, {"alpha": 0.5}, {"interval": "rank"}, {"method": "epd"}])
def test_a_setting_of_the_papers_chooses_their_estimator(setting):
    assert tp.tail_dependence_matrix(HEAVY[:, :2], **setting).method == "epd"
    with pytest.raises(tp.InputError, match="belong to the joint tail"):
        tp.tail_dependence_matrix(HEAVY, robust=True, **setting)
