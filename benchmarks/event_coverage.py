"""Events a year against their true rate, from five years of hourly rows. Give the number of samples to run fewer."""

import sys
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from series import Process, held_back, ordinary
from studies import print_table

import tailproof as tp

SEED = 2026
HOURS = pd.date_range("2001", "2006", freq="h", inclusive="left")
YEARS = len(HOURS) / 8766
GAP = 48
LONG_RUNS = 300
FEWEST_FOR_TRUTH = 50


def count_events(data: np.ndarray, thresholds: np.ndarray) -> int:
    rows = np.flatnonzero((data > thresholds).all(axis=1))
    return np.count_nonzero(np.diff(rows, prepend=-2 * GAP) > GAP)


def cells(part: Callable[[], list[Process]], place: int, samples: int) -> list[dict]:
    warnings.simplefilter("ignore", tp.TailproofWarning)
    process = part()[place]
    runs = np.array([process.draw(len(HOURS), np.random.default_rng([SEED, number])) for number in range(LONG_RUNS)])
    fits = [tp.joint_tail(run, times=HOURS) for run in runs[:samples]]
    found = []
    for level in (0.99, 0.999, 0.9999):
        thresholds = np.quantile(runs, level, axis=(0, 1))
        counts = np.array([count_events(run, thresholds) for run in runs])
        if counts.sum() < FEWEST_FOR_TRUTH:
            continue
        rate = counts.mean() / YEARS
        rows = []
        for fit, later in zip(fits, counts[::-1], strict=False):
            events = fit.events(thresholds=thresholds, gap=GAP)
            low, high = events.confidence_interval()
            fewest, most = events.prediction_interval(YEARS)
            rows.append((events.per_year / rate, low <= rate <= high, fewest <= later <= most))
        ratios, covered, predicted = np.transpose(rows)
        figures = {"median ratio": np.median(ratios), "coverage": covered.mean(), "prediction": predicted.mean()}
        found.append({"part": part.__name__, "process": process.name, "level": level, "a year": rate, **figures})
    return found


if __name__ == "__main__":
    samples = int(sys.argv[1]) if sys.argv[1:] else 30
    tasks = [
        delayed(cells)(part, place, samples)
        for part in (ordinary, held_back)
        for place, process in enumerate(part())
        if "GARCH" not in process.name  # nobody counts storms in returns
    ]
    table = pd.DataFrame([row for rows in Parallel(-1)(tasks) for row in rows]).set_index(["part", "process", "level"])
    print_table("Events a year", table, 3)
    print(table.groupby("part").agg(["mean", "min", "max"]).round(3).T.to_string())
