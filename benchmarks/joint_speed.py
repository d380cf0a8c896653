"""The joint tail against sorting, and its command against importing pandas.

A buoy is timed too, if buoy_a.txt.gz lies beside the Loss-ALAE data.
"""

import os
import subprocess
import sys
import tempfile

import numpy as np
from timing import best_time, loss_alae_file, report

import tailproof as tp


def run(*arguments: object, **variables: str) -> None:
    subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, check=True, env=os.environ | variables)


def first_run(*arguments: object) -> None:
    """Run Python with no compiled code to find."""
    with tempfile.TemporaryDirectory() as empty:
        run(*arguments, NUMBA_CACHE_DIR=empty)


if __name__ == "__main__":
    x, y = tp.models.Normal(0.5).sample(1_000_000, 0, margins="pareto").T.copy()

    ours = best_time(lambda: tp.joint_tail(x, y).confidence_interval(), 9)
    sorting = best_time(lambda: (np.argsort(x), np.argsort(y)), 9)
    report("a million rows, over an argsort of both columns", ours / sorting, "at most 3", ours, sorting)
    if (buoy := loss_alae_file().with_name("buoy_a.txt.gz")).is_file():
        table = tp.read_table(buoy)
        x, y = table.to_numpy().T.copy()
        ours = best_time(lambda: tp.joint_tail(x, y, times=table.index).return_curve(years=100), 25)
        sorting = best_time(lambda: (np.argsort(x), np.argsort(y)), 25)
        report(
            "a buoy's fit and 100-year curve, over an argsort of both columns",
            ours / sorting,
            "at most 20",
            ours,
            sorting,
        )
        with tempfile.TemporaryDirectory() as folder:
            ours = best_time(lambda: run("-m", "tailproof", "report", buoy, "-o", f"{folder}/report.html"), 5)
        importing = best_time(lambda: run("-c", "import pandas, matplotlib.pyplot"), 5)
        report("a buoy's report, over importing pandas and Matplotlib", ours / importing, "at most 4", ours, importing)
    ours = best_time(lambda: first_run("-m", "tailproof", "fit", loss_alae_file()), 9)
    importing = best_time(lambda: first_run("-c", "import pandas"), 9)
    report("tailproof fit on its first run, over importing pandas", ours / importing, "at most 3", ours, importing)
