"""Coverage of the chance that 3 of 5, or 8 of 10, columns are extreme. Give the number of samples to run fewer.

The thresholds have one level, at which that chance is 1 in 2,000. Each sample has 5,000 rows.
"""

import sys
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
import portfolios
from joblib import Parallel, delayed
from studies import print_table

import tailproof as tp

SEED = 2027
ROWS = 5000
CHANCE = 1 / 2000
ROWS_FOR_TRUTH = 2_000_000
SIZES = ((3, 5), (8, 10))

Portfolio = Callable[[int, int, np.random.Generator], np.ndarray]


def true_level(portfolio: Portfolio, at_least: int, columns: int) -> tuple[float, np.ndarray]:
    """Return the level at which so many columns are extreme with the chance `CHANCE`, and its thresholds."""
    rows = portfolio(columns, ROWS_FOR_TRUTH, np.random.default_rng([SEED, 0]))
    levels = pd.DataFrame(rows).rank().to_numpy() / len(rows)
    level = np.quantile(np.sort(levels, axis=1)[:, -at_least], 1 - CHANCE)
    return level, np.quantile(rows, level, axis=0)


def cell(part: str, portfolio: Portfolio, at_least: int, columns: int, samples: int) -> dict[str, object]:
    warnings.simplefilter("ignore", tp.TailproofWarning)
    thresholds = true_level(portfolio, at_least, columns)[1]
    found = []
    for number in range(samples):
        fit = tp.joint_tail(portfolio(columns, ROWS, np.random.default_rng([SEED, 1, number])))
        chance = fit.probability(thresholds=thresholds, at_least=at_least)
        found.append([chance.value, *chance.confidence_interval(), len(fit.groups)])
    value, low, high, groups = np.transpose(found)
    return {
        "part": part,
        "mechanism": portfolio.__name__,
        "event": f"{at_least} of {columns}",
        "coverage (%)": 100 * np.mean((low <= CHANCE) & (high >= CHANCE)),
        "median over truth": np.median(value) / CHANCE,
        "upper over lower end": np.median(high / low),
        "groups": groups.mean(),
    }


if __name__ == "__main__":
    samples = int(sys.argv[1]) if sys.argv[1:] else 30
    parts = {"practice": portfolios.PRACTICE, "held back": portfolios.HELD_BACK}
    tasks = [(part, each, *size, samples) for part, listed in parts.items() for each in listed for size in SIZES]
    cells = pd.DataFrame(Parallel(-1)(delayed(cell)(*task) for task in tasks))
    print_table("So many columns", cells.set_index(["part", "mechanism", "event"]), 2)
