import sys
import warnings

import numpy as np
import pytest
from matplotlib.figure import Figure

import tailproof as tp


def returns_with_one_volatility(n):
    """Independent shocks, times a GARCH(1, 1) volatility that both feed."""
    shocks = np.random.default_rng(0).normal(size=(n, 2))
    variances = np.ones(n)
    for row in range(1, n):
        variances[row] = 0.01 + (0.64 + 0.35 * np.mean(shocks[row - 1] ** 2)) * variances[row - 1]
    return 0.01 * shocks * np.sqrt(variances)[:, None]


RETURNS = returns_with_one_volatility(8000)


def test_the_filter_takes_out_shared_volatility():
    filters = list(warnings.filters)
    fit = tp.joint_tail(RETURNS, tail="lower", times=range(8000))
    found = fit.garch()
    assert found.raw is fit and found.filtered.tail == "lower" and warnings.filters == filters
    raw, filtered = (each.conditional_probability(levels=(0.99, 0.99)) for each in (fit, found.filtered))
    assert filtered.confidence_interval().low < 0.01 < raw.confidence_interval().low
    assert filtered.value < raw.value / 2 and (found.alpha + found.beta > 0.9).all()
    assert found.to_frame().eta.tolist() == [fit.eta, found.filtered.eta]
    assert len(found.plot(Figure().add_subplot()).lines) == 5


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (RETURNS[:100], "at least 250 rows"),
        (np.exp(RETURNS.cumsum(axis=0)), "for prices, use log returns"),
        (RETURNS[RETURNS[:, 0].argsort()], "sorted by a column"),
    ],
)
def test_what_is_no_series_of_returns_is_refused(data, cause):
    with pytest.raises(tp.InputError, match=cause):
        tp.joint_tail(data).garch()


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "arch", None)
    with pytest.raises(tp.InputError, match="pip install arch"):
        tp.joint_tail(RETURNS).garch()
