"""read_table against pandas with pyarrow, on three million rows: time, and the memory that reading adds."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow
from pyarrow import csv
from timing import best_time, report

import tailproof as tp

ROWS = 3_000_000
PEAK = """
import sys, pandas as pd, pyarrow.csv, tailproof as tp
def peak():
    return int(next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1])
read = tp.read_table
before = peak()
{}
print(peak() - before)
"""


def added_memory(call: str, path: Path) -> int:
    """In kB, in a new process. It needs Linux."""
    return int(subprocess.run([sys.executable, "-c", PEAK.format(call), path], capture_output=True, check=True).stdout)


if __name__ == "__main__":
    x, y = np.random.default_rng(0).lognormal(size=(2, ROWS)).round(5)
    dates = pd.date_range("2000-01-01", periods=ROWS, freq="min").to_numpy().astype("datetime64[s]")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, table in (("two columns", {"x": x, "y": y}), ("with dates", {"date": dates, "x": x, "y": y})):
            csv.write_csv(pyarrow.table(table), path)
            ours = best_time(partial(tp.read_table, path), 7)
            theirs = best_time(partial(pd.read_csv, path, engine="pyarrow"), 7)
            report(f"{name}: read_table over pandas with pyarrow", ours / theirs, "at most 2", ours, theirs)
            calls = ("read(sys.argv[1])", "pd.read_csv(sys.argv[1], engine='pyarrow')")
            used, allowed = (added_memory(call, path) for call in calls)
            print(f"{name}: memory, {used / allowed:.2f} times (at most 1.5): {used // 1000} and {allowed // 1000} MB")
