"""Laws with a known joint tail, as the studies of the joint tail see them: copulas and mechanisms alike."""

import importlib.util
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Memory

from tailproof.models import Model

REFERENCE = Path(__file__).parents[2] / "shared" / "reference"
SIZES = (1000, 10_000)
_ROWS_FOR_TRUTH = 40_000_000
_FEWEST_FOR_TRUTH = 30  # joint rows; a corner with fewer is left out
_MEMORY = Memory(Path(__file__).parents[1] / "output" / "truths", verbose=0)

Tails = tuple[float, float]
Mechanism = Callable[[int, np.random.Generator], Sequence[np.ndarray]]


def corners(n: int) -> list[tuple[str, Tails]]:
    """The corners that are scored for a sample of this size."""
    return [
        ("1 in 100", (0.01, 0.01)),
        ("1 in n", (1 / n, 1 / n)),
        ("unequal", (1 / n, 0.01)),
        ("unequal", (0.01, 1 / n)),
    ]


ALL_TAILS = sorted({tails for n in SIZES for _, tails in corners(n)})


@dataclass(frozen=True)
class Case:
    """`truths` has the true chance of each corner for which it is known. `eta` is NaN for a mechanism."""

    name: str
    draw: Callable[[int, np.random.Generator], np.ndarray]
    truths: dict[Tails, float]
    eta: float = np.nan


def of_copula(model: Model) -> Case:
    truths = {tails: float(model.survival(1 - tails[0], 1 - tails[1])) for tails in ALL_TAILS}
    return Case(repr(model), model.sample, truths, model.eta)


def _rows(mechanism: Mechanism, n: int, random: np.random.Generator) -> np.ndarray:
    return np.column_stack(mechanism(n, random))


@_MEMORY.cache
def _counted_truths(mechanism: Mechanism) -> dict[Tails, float]:
    parts = [mechanism(_ROWS_FOR_TRUTH // 10, np.random.default_rng([1, part])) for part in range(10)]
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    wanted = sorted({tail for tails in ALL_TAILS for tail in tails})
    first, second = (
        {tail: column > value for tail, value in zip(wanted, np.quantile(column, 1 - np.array(wanted)), strict=True)}
        for column in columns
    )
    counts = {tails: np.count_nonzero(first[tails[0]] & second[tails[1]]) for tails in ALL_TAILS}
    return {tails: count / _ROWS_FOR_TRUTH for tails, count in counts.items() if count >= _FEWEST_FOR_TRUTH}


def of_mechanism(mechanism: Mechanism) -> Case:
    return Case(mechanism.__name__, partial(_rows, mechanism), _counted_truths(mechanism))


def reference_cases() -> list[Case]:
    """The 14 reference mechanisms, or none if their folder is not beside the checkout."""
    if not REFERENCE.is_dir():
        return []
    specification = importlib.util.spec_from_file_location("reference_mechanisms", REFERENCE / "mechanisms.py")
    module = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    return [
        Case(name, partial(_rows, getattr(module, name)), {(row.p_x, row.p_y): row.both for row in rows.itertuples()})
        for name, rows in pd.read_csv(REFERENCE / "mechanisms.csv").groupby("mechanism")
    ]
