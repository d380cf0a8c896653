import numpy as np
import pytest

import tailproof as tp
from tailproof.estimators.data import ranks


@pytest.fixture
def rankings(monkeypatch):
    """The columns of the data that get ranked. The bootstrap ranks its resamples, which are negative."""
    ranked, rank = [], ranks._ranked

    def counted(column, place):
        if column.min() >= 0:
            ranked.append(column)
        return rank(column, place)

    monkeypatch.setattr(ranks, "_ranked", counted)
    return ranked


def test_a_report_ranks_each_column_once(rankings):
    tp.html_report(*tp.models.Logistic(0.5).sample(300, 0).T)
    assert len(rankings) == 2


def test_a_command_ranks_each_column_once(rankings, cli, tmp_path):
    np.savetxt(tmp_path / "data.csv", tp.models.Frank(2).sample(300, 0), delimiter=",")
    assert cli("eta", tmp_path / "data.csv", "--test", "--plot", tmp_path / "path.png").code == 0
    assert len(rankings) == 2


@pytest.mark.parametrize("method", ["joint-tail", "epd"])
def test_a_matrix_ranks_each_column_once(rankings, method):
    tp.tail_dependence_matrix(np.random.default_rng(0).random((300, 6)), method=method)
    assert len(rankings) == 6


@pytest.mark.parametrize("ties", ["average", "min", "max", "random"])
def test_the_groups_of_ties_do_not_depend_on_the_policy(ties):
    (column,) = ranks.rank_columns([np.array([0.0, 5, -0.0, 7, 5, 1, 5, 5 + 1e-15])], ties)
    assert (column.groups.before.tolist(), column.groups.size.tolist()) == ([2, 6], [3, 2])
