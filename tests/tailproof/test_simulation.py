import socket
import tracemalloc

import joblib
import numpy as np
import pandas as pd
import pytest

import tailproof as tp
from tailproof.asymptotics.methods import LIMITS
from tailproof.estimators.eta.methods import METHODS
from tailproof.models import FGM, Frank, ShiftedOutliers
from tailproof.simulation.engines import run_in_order
from tailproof.simulation.plan import Plan

SMALL = {"models": [FGM(1), ShiftedOutliers(Frank(2), 0.02)], "n": 200, "replicates": 70, "m": [40, "auto"], "rng": 5}
SMALL |= {"method": ["epd", "hill"], "alpha": [0, 0.5]}


@pytest.fixture(scope="module")
def serial():
    return tp.simulate(**SMALL).to_frame()


def test_the_table_is_tidy(serial):
    assert len(serial) == 2 * 3 * 2
    np.testing.assert_allclose(serial.mse, serial.bias**2 + serial.variance * 69 / 70)
    assert serial.coverage.between(0, 1).all() and serial.theory_mse.notna().tolist() == [True, False] * 6


def test_two_processes_equal_one(serial):
    pd.testing.assert_frame_equal(tp.simulate(**SMALL, jobs=2).to_frame(), serial, check_exact=True)


def test_joblibs_other_backends_equal_the_serial_result(serial):
    for backend in ("multiprocessing", "threading"):
        with joblib.parallel_config(backend):
            pd.testing.assert_frame_equal(tp.simulate(**SMALL, jobs=2).to_frame(), serial, check_exact=True)


def test_abandoned_workers_give_no_warning(recwarn):
    results = run_in_order(abs, range(1000), 2, None)
    assert next(results) == 0
    results.close()
    assert not recwarn


@pytest.mark.slow
def test_a_two_worker_dask_cluster_equals_the_serial_result(serial):
    from distributed import Client, LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        with Client(cluster) as client:
            for scheduler in (cluster.scheduler_address, client, cluster):
                found = tp.simulate(**SMALL, scheduler=scheduler).to_frame()
                pd.testing.assert_frame_equal(found, serial, check_exact=True)
            assert client.submit(abs, -1).result() == 1
        for scheduler, cause in ((client, "closed"), (8786, "must be an address")):
            with pytest.raises(tp.InputError, match=cause):
                tp.simulate(**SMALL, scheduler=scheduler)


def test_an_unreachable_scheduler_is_named(cli):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert (
            address in cli("simulate", "--model", "fgm:1", "--n", 50, "--replicates", 9, "--scheduler", address).error
        )


@pytest.mark.slow
def test_memory_does_not_grow_with_the_replicates():
    def peak(replicates):
        tracemalloc.start()
        tp.simulate(FGM(1), 100, replicates, method="hill", m=range(1, 99), interval=None)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    few = min(peak(100), peak(100))
    assert peak(2000) < 1.2 * few


def test_an_interrupted_study_leaves_the_old_file_and_no_other(cli, tmp_path, monkeypatch):
    def interrupt(plan, batch):
        raise KeyboardInterrupt

    monkeypatch.setattr(Plan, "run", interrupt)
    (tmp_path / "study.csv").write_text("old")
    run = cli("simulate", "--model", "fgm:1", "--n", 50, "--replicates", 99, "-o", tmp_path / "study.csv")
    assert run.code == 130
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_new_estimator_plugs_in(monkeypatch):
    monkeypatch.setitem(METHODS, "newcomer", METHODS["hill"])
    monkeypatch.setitem(LIMITS, "newcomer", LIMITS["hill"])
    table = tp.simulate(FGM(1), 200, 20, method=["hill", "newcomer"], m=30).to_frame()
    assert table.mse[0] == table.mse[1] and table.theory_mse[0] == table.theory_mse[1]


@pytest.mark.parametrize(
    ("model", "method", "omega"), [(Frank(2), "hill", 0.5), (FGM(-1), "hill", 0.3), (FGM(1), "exponential", 0.7)]
)
def test_predicted_bias_matches_simulation(model, method, omega):
    row = tp.simulate(model, 100_000, 150, method=method, m=1000, omega=omega, interval=None).rows[0]
    assert abs(row["bias"] - row["theory_bias"]) < 4 * row["bias_se"] < abs(row["theory_bias"])


def test_optimal_m_minimises_the_predicted_mse():
    curve = tp.predicted_error(Frank(2), 5000, np.arange(1, 5000), alpha=0.25, omega=0.4)
    assert curve.m[curve.mse.argmin()] == curve.optimal_m == tp.predicted_error(Frank(2), 5000, alpha=0.25, omega=0.4).m


def test_the_robustness_table_of_an_independent_implementation():
    """FGM(-1), n = 100, m = 40. Both sides have 1,024 samples, so the standard errors grow by sqrt(2)."""
    means = [0.344, 0.343, 0.331, 0.317, 0.965, 0.772, 0.352, 0.353]
    squared_errors = [0.0072, 0.0069, 0.0098, 0.012, 0.41, 0.21, 0.017, 0.023]
    models = [FGM(-1), ShiftedOutliers(FGM(-1), 0.02)]
    table = tp.simulate(models, 100, 1024, alpha=[0, 0.1, 0.5, 1], m=40, interval=None).to_frame()
    assert (abs(table["mean"] - means) < 4 * np.sqrt(2) * table.bias_se).all()
    assert (abs(table.mse - squared_errors) < 4 * np.sqrt(2) * table.mse_se).all()
