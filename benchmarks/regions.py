"""The chance of a sum and of two curved regions, with quantiles and shortfalls.

Each region has the true chance 1 in 2,000, and each sample 5,000 rows. Give the number of samples to run fewer.
"""

import sys
import warnings
from collections.abc import Callable
from functools import partial

import mechanisms
import numpy as np
import pandas as pd
import portfolios
from cases import reference_cases
from joblib import Parallel, delayed
from studies import print_table

import tailproof as tp

SEED = 2028
ROWS = 5000
CHANCE = 1 / 2000
ROWS_FOR_TRUTH = 4_000_000
MANY = 5  # columns

Draw = Callable[[int, np.random.Generator], np.ndarray]


def total(columns: np.ndarray) -> np.ndarray:
    return columns.sum(axis=0)


def circle(columns: np.ndarray) -> np.ndarray:
    """A convex safe region, whose failures lie at every end."""
    return np.sqrt((columns**2).sum(axis=0))


def product(columns: np.ndarray) -> np.ndarray:
    """A convex failure region, which needs both columns to be large."""
    return np.prod(np.maximum(columns, 0), axis=0)


def scores(fit: tp.JointTail, load: Callable[..., np.ndarray], level: float) -> dict[str, float]:
    """A region that is refused counts as missed, with the estimate 0."""
    low, high = fit.quantile_of(load, 1 - CHANCE).confidence_interval()
    found = {"quantile covered": low <= level <= high, "covered": False, "ratio": 0.0, "width": np.nan}
    try:
        chance = fit.probability_of(lambda *columns: load(*columns) > level)
    except tp.InputError:
        return found
    low, high = chance.confidence_interval()
    return found | {"covered": low <= CHANCE <= high, "ratio": chance.value / CHANCE, "width": high / max(low, 1e-12)}


def shortfall_scores(fit: tp.JointTail, weights: np.ndarray, truth: float) -> dict[str, float]:
    try:
        shortfall = fit.expected_shortfall(0.995, weights=weights)
    except tp.InputError:
        return {}
    low, high = shortfall.confidence_interval()
    return {"shortfall covered": low <= truth <= high, "shortfall ratio": shortfall.value / truth}


def cells(part: str, name: str, draw: Draw, shapes: list[Callable], samples: int) -> list[dict[str, object]]:
    """Each column is measured from its median, in units of the distance to its 99% level."""
    warnings.simplefilter("ignore", tp.TailproofWarning)
    population = draw(ROWS_FOR_TRUTH, np.random.default_rng([SEED, 0]))
    median, high = np.quantile(population, [0.5, 0.99], axis=0)[..., None]

    def load(shape: Callable, *columns: np.ndarray) -> np.ndarray:
        return shape((np.array(columns) - median) / (high - median))

    levels = {shape: np.quantile(load(shape, *population.T), 1 - CHANCE) for shape in shapes}
    weights = 1 / (high - median)[:, 0]
    shortfall = np.sort(population @ weights)[-ROWS_FOR_TRUTH // 200 :].mean()
    found = []
    for number in range(samples):
        fit = tp.joint_tail(draw(ROWS, np.random.default_rng([SEED, 1, number])))
        for shape, level in levels.items():
            more = shortfall_scores(fit, weights, shortfall) if shape is total else {}
            own = scores(fit, partial(load, shape), level)
            found.append({"part": part, "mechanism": name, "region": shape.__name__, **own, **more})
    return found


def stacked(mechanism: Callable, n: int, random: np.random.Generator) -> np.ndarray:
    return np.column_stack(mechanism(n, random))


def run(samples: int) -> pd.DataFrame:
    shapes = [total, circle, product]
    tasks = [("reference", case.name, case.draw, shapes, samples) for case in reference_cases()]
    tasks += [
        ("held back", each.__name__, partial(stacked, each), shapes, samples // 2) for each in mechanisms.HELD_BACK
    ]
    for each in portfolios.HELD_BACK:
        tasks.append((f"{MANY} columns, held back", each.__name__, partial(each, MANY), [total], samples // 2))
    found = pd.DataFrame([row for rows in Parallel(-1)(delayed(cells)(*task) for task in tasks) for row in rows])
    summaries = {name: "mean" if name.endswith("covered") else "median" for name in found.columns[3:]}
    return found.astype(dict.fromkeys(summaries, float)).groupby(list(found.columns[:3]), sort=False).agg(summaries)


if __name__ == "__main__":
    table = run(int(sys.argv[1]) if sys.argv[1:] else 40)
    print_table("Coverage, the median over the truth, and an interval's upper over its lower end", table, 2)
    print(table.groupby(["part", "region"], sort=False).agg(["mean", "min", "max"]).round(2).T.to_string())
