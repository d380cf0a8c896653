import json
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

from tailproof.cli import main

os.environ["MPLBACKEND"] = "Agg"
# The workers inherit this. With a thread for each core apiece, they spend their time waiting on each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("tailproof", deadline=None, derandomize=True, max_examples=40, database=None)
settings.load_profile("tailproof")

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def reference():
    """Tables of values that were computed without this package's code."""
    return ROOT / "tests" / "reference"


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the real data in ../shared are not present")
    return folder


@pytest.fixture(scope="session")
def datasets(shared):
    columns = {"workers_comp": ["PR", "LOSS"], "loss_alae": ["Loss", "ALAE"]}
    return {name: pd.read_csv(shared / "data" / f"{name}.csv")[pair].to_numpy() for name, pair in columns.items()}


@pytest.fixture(scope="session")
def sample():
    """600 rows of a normal pair with correlation 0.6."""
    x, noise = np.random.default_rng(0).normal(size=(2, 600))
    return x, 0.6 * x + 0.8 * noise


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=lambda constant: pytest.fail(f"{constant} in JSON"))

    @property
    def error(self):
        """The one line of a refusal."""
        lines = [line for line in self.err.splitlines() if not line.startswith(("note:", "warning:", "Compiling"))]
        assert (self.code, self.out, len(lines)) == (2, "", 1), self
        assert lines[0].startswith("error: ")
        return lines[0]


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return Run(code, *capsys.readouterr())

    return run


@pytest.fixture
def data_file(tmp_path, sample):
    path = tmp_path / "data.csv"
    pd.DataFrame({"a": sample[0], "b": sample[1]}).to_csv(path, index=False)
    return path
