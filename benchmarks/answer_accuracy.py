"""Return curves, conditional quantiles and shortfalls against the truth, at n = 10,000 on lognormal margins.

Give the number of samples to run fewer.
"""

import sys
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from copulas import ORDINARY, held_back
from joblib import Parallel, delayed
from scipy import special
from studies import print_table

import tailproof as tp
from tailproof.models import Model

SEED = 2026
N = 10_000
CHANCE = 1e-3
QUANTILE = 0.95
GIVEN = 0.99
SIGMA = 0.6
POINTS = slice(None, None, 2)


def ordinary() -> list[Model]:
    return ORDINARY


def both_above(model: Model, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    levels = (special.ndtr(np.log(np.maximum(values, 1e-9)) / SIGMA).clip(1e-12, 1 - 1e-12) for values in (x, y))
    return np.asarray(model.survival(*levels))


def true_mean(model: Model, given_value: float) -> float:
    y = np.exp(SIGMA * np.linspace(-5, 6.5, 400))
    return y[0] + np.trapezoid(both_above(model, np.array(given_value), y), y) / (1 - GIVEN)


def cell(part: Callable[[], list[Model]], place: int, samples: int) -> dict:
    warnings.simplefilter("ignore", tp.TailproofWarning)
    model = part()[place]
    given_value = np.exp(SIGMA * special.ndtri(GIVEN))
    mean = true_mean(model, given_value)
    ratios = []
    covered = []
    rows = []
    for number in range(samples):
        fit = tp.joint_tail(np.exp(SIGMA * special.ndtri(model.sample(N, np.random.default_rng([SEED, number])))))
        curve = fit.return_curve(probability=CHANCE)
        ratios.append(both_above(model, curve.x[POINTS], curve.y[POINTS]) / CHANCE)
        mild, extreme = (both_above(model, *edge[POINTS].T) for edge in curve.confidence_interval())
        covered.append((extreme <= CHANCE) & (mild >= CHANCE))
        quantile = fit.conditional_quantile(QUANTILE, given=GIVEN)
        values = np.array([quantile.value, *quantile.confidence_interval()])
        ratio, most, least = both_above(model, np.array(given_value), values) / (1 - GIVEN) / (1 - QUANTILE)
        shortfall = fit.marginal_expected_shortfall(given=GIVEN)
        low, high = shortfall.confidence_interval()
        rows.append((ratio, shortfall.value / mean, least <= 1 <= most, low <= mean <= high, not curve.agrees))
    along = np.median(ratios, axis=0)
    table = np.array(rows)
    return {
        "part": part.__name__,
        "model": repr(model),
        "eta": model.eta,
        "curve: least ratio": along.min(),
        "greatest": along.max(),
        "typical factor, worst point": np.exp(np.median(np.abs(np.log(ratios)), axis=0).max()),
        "coverage, worst point": np.mean(covered, axis=0).min(),
        "misfit": table[:, 4].mean(),
        "quantile: ratio": np.median(table[:, 0]),
        "quantile: typical factor": np.exp(np.median(np.abs(np.log(table[:, 0])))),
        "quantile: coverage": table[:, 2].mean(),
        "shortfall: ratio": np.median(table[:, 1]),
        "shortfall: coverage": table[:, 3].mean(),
    }


def run(parts: tuple[Callable[[], list[Model]], ...], samples: int) -> pd.DataFrame:
    cells = [(part, place) for part in parts for place in range(len(part()))]
    return pd.DataFrame(Parallel(-1)(delayed(cell)(*each, samples) for each in cells)).set_index(["part", "model"])


if __name__ == "__main__":
    found = run((ordinary, held_back), int(sys.argv[1]) if sys.argv[1:] else 20)
    print_table("Medians of the true chance over the wanted one, and of the shortfall over the true one", found, 2)
    print(found.groupby("part").agg(["mean", "min", "max"]).round(3).T.to_string())
