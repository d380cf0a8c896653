"""All pairs of 100 columns of 5,000 rows: the joint tail against the EPD, pair by pair."""

import warnings

import numpy as np
from timing import best_time, report

import tailproof as tp

if __name__ == "__main__":
    warnings.simplefilter("ignore", tp.TailproofWarning)
    random = np.random.default_rng(0)
    normal = random.normal(size=(5000, 1)) + random.normal(size=(5000, 100))
    heavy = random.standard_t(4, (5000, 1)) + random.standard_t(4, (5000, 100))
    tables = {
        "normal": normal,
        "heavy-tailed": heavy,
        "rounded": normal.round(2),
        "with gaps": np.where(random.random(normal.shape) < 0.02, np.nan, normal),
    }
    tp.tail_dependence_matrix(normal[:, :3], method="epd")  # compiles
    seconds = {}
    for name, table in tables.items():
        theirs = best_time(lambda table=table: tp.tail_dependence_matrix(table, method="epd", nan_policy="omit"), 1)
        ours = best_time(lambda table=table: tp.tail_dependence_matrix(table, nan_policy="omit"), 2)
        report(f"{name}: the EPD over the joint tail", theirs / ours, "at least 5", theirs, ours)
        seconds[name] = ours
    report("with gaps, over without", seconds["with gaps"] / seconds["normal"], "at most 2")
    volatile = normal * np.exp(np.sin(np.arange(5000) / 40))[:, None]
    for name, table in {"with times": normal, "with times and shared volatility": volatile}.items():
        theirs = best_time(lambda table=table: tp.tail_dependence_matrix(table, method="epd"), 1)
        ours = best_time(lambda table=table: tp.tail_dependence_matrix(table, times=range(5000)), 1)
        report(f"{name}: the EPD over the joint tail", theirs / ours, "none", theirs, ours)
