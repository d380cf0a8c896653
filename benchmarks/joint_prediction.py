"""Fitted on half the rows of real pairs, how well does each method predict the other half's joint exceedances?

Give the folder that holds loss_alae.csv, workers_comp.csv and eurostoxx.csv.
"""

import itertools
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special, stats
from studies import print_table

import tailproof as tp

LEVELS = (0.9, 0.95, 0.98, 0.99)
QUANTILES = ("of all rows", "of the fitted half", "of the held-out half")
METHODS = {"joint tail": {}, "EPD, alpha = 0": {"alpha": 0}, "EPD, alpha = 0.5": {"alpha": 0.5}}


def exceedances(pair: np.ndarray, fitted: np.ndarray, held: np.ndarray) -> list[np.ndarray]:
    """The held-out rows beyond each level, for each of QUANTILES."""
    beyond = []
    for reference in (pair, fitted):
        quantiles = np.quantile(reference, LEVELS, axis=0)
        beyond.append((held > quantiles[:, None]).all(axis=2).sum(axis=1))
    lesser = stats.rankdata(held, axis=0).min(axis=1) / (len(held) + 1)
    return [*beyond, np.array([np.count_nonzero(lesser > level) for level in LEVELS])]


def deviances(pair: np.ndarray, seed: int) -> np.ndarray:
    """Poisson deviances, summed over the levels: a row for each way to count, and a column for each method."""
    fitted, held = np.array_split(np.random.default_rng(seed).permutation(pair), 2)
    chances = [
        [tp.joint_probability(*fitted.T, levels=(u, u), **how).value for u in LEVELS] for how in METHODS.values()
    ]
    expected = np.maximum(len(held) * np.array(chances), 1e-6)
    return np.array([2 * special.kl_div(seen, expected).sum(axis=1) for seen in exceedances(pair, fitted, held)])


if __name__ == "__main__":
    warnings.simplefilter("ignore", tp.TailproofWarning)
    folder = Path(sys.argv[1])
    stocks = pd.read_csv(folder / "eurostoxx.csv").select_dtypes(float).to_numpy()
    cases = {
        "Loss-ALAE": [(pd.read_csv(folder / "loss_alae.csv").to_numpy(float), 200)],
        "Workers' compensation": [(pd.read_csv(folder / "workers_comp.csv")[["PR", "LOSS"]].to_numpy(float), 200)],
        "Euro Stoxx, all pairs": [(stocks[:, pair], 10) for pair in itertools.combinations(range(stocks.shape[1]), 2)],
    }
    means = {
        name: np.mean([deviances(pair, seed) for pair, splits in pairs for seed in range(splits)], axis=0)
        for name, pairs in cases.items()
    }
    rows = {(name, kind): row for name, table in means.items() for kind, row in zip(QUANTILES, table, strict=True)}
    print_table("Mean deviance", pd.DataFrame(rows, list(METHODS)).T.rename_axis(["data", "quantiles"]), 2)
