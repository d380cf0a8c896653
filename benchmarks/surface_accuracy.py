"""Coverage and interval scores of the fitted surface, on copulas and on mechanisms.

Writes every cell to output/surface_accuracy.csv, and prints the summaries. Give the number of samples to run fewer.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from cases import SIZES, Case, corners, of_copula, of_mechanism, reference_cases
from copulas import ORDINARY
from joblib import Parallel, delayed
from mechanisms import HELD_BACK, PRACTICE
from studies import interval_score, print_table

import tailproof as tp

SEED = 2026  # none of the tuning used it
LEAST_COVERAGE = {"1 in 100": 0.88, "1 in n": 0.8, "unequal": 0.8}


def groups() -> dict[str, list[Case]]:
    return {
        "23 copulas": list(map(of_copula, ORDINARY)),
        "14 mechanisms": reference_cases(),
        "22 for practice": list(map(of_mechanism, PRACTICE)),
        "10 held back": list(map(of_mechanism, HELD_BACK)),
    }


def cells(group: str, case: Case, n: int, samples: int) -> pd.DataFrame:
    warnings.simplefilter("ignore", tp.TailproofWarning)
    known = [(corner, tails) for corner, tails in corners(n) if tails in case.truths]
    rows = []
    for number in range(samples):
        fit = tp.joint_tail(case.draw(n, np.random.default_rng([SEED, n, number])))
        notes = {"misfit": not fit.check.agrees, "separate": any("separate population" in note for note in fit.notes)}
        for corner, tails in known:
            found = fit.probability(levels=1 - np.array(tails))
            # The truth may be the upper bound itself, which 1 - level gives only to its last digits.
            errors = np.log(
                np.array([found.value, *found.confidence_interval(), *found.confidence_interval(0.5)])
                / case.truths[tails]
            )
            error, low, high, lower, upper = errors.round(9)
            scores = {"coverage": low <= 0 <= high, "half": lower <= 0 <= upper, "score": interval_score(low, high, 0)}
            rows.append({"corner": corner, "tails": tails, **scores, "bias": error, "square": error**2, **notes})
    means = pd.DataFrame(rows).groupby(["corner", "tails"]).mean().reset_index()
    return means.assign(group=group, case=case.name, n=n, rmse=np.sqrt(means.square)).drop(columns="square")


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """Each cell is the worst coverage (%), then the mean interval score."""
    by_cell = table.groupby(["corner", "n", "group"], sort=False)
    worst = (100 * by_cell.coverage.min()).map("{:.0f}".format)
    return (worst + ", " + by_cell.score.mean().map("{:.2f}".format)).unstack(sort=False).sort_index()


if __name__ == "__main__":
    samples = int(sys.argv[1]) if sys.argv[1:] else 300
    tasks = [
        delayed(cells)(group, case, n, samples) for group, cases in groups().items() for case in cases for n in SIZES
    ]
    table = pd.concat(Parallel(-1)(tasks))
    Path("output").mkdir(exist_ok=True)
    table.to_csv("output/surface_accuracy.csv", index=False)
    print_table("Worst coverage (%), and mean interval score of the log probability", summary(table))
    means = table.groupby(["group", "n"], sort=False)[["coverage", "half", "misfit", "separate"]].mean()
    print_table("Mean coverage of the 95% and the 50% intervals, and how often the fit remarks (%)", 100 * means)
    misses = table[table.coverage < table.corner.map(LEAST_COVERAGE)].set_index(["group", "case", "n"])
    print_table("Every cell below its target", misses[["tails", "coverage", "bias"]], 2)
    print_table("Median RMSE of the log probability", table.pivot_table("rmse", ["corner", "n"], "group", "median"), 2)
