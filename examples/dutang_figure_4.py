"""Redraws Figure 4 of Dutang et al. (2014) into output/, from the workers' compensation data of Klugman (1992).

Usage: python examples/dutang_figure_4.py workers_comp.csv
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import pyplot

import tailproof as tp


def with_outliers(data: pd.DataFrame, fraction: float, random: np.random.Generator) -> pd.DataFrame:
    """The paper's scheme: further rows at the maxima plus unit Frechet noise."""
    noise = 1 / random.standard_exponential((int(fraction * len(data)), 2))
    return pd.concat([data, pd.DataFrame(data.max().to_numpy() + noise, columns=data.columns)], ignore_index=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", tp.FitWarning)  # the plots mark those thresholds with crosses
    data = pd.read_csv(sys.argv[1])[["PR", "LOSS"]]
    random = np.random.default_rng(0)
    figure, axes = pyplot.subplots(3, 2, figsize=(10, 11), layout="constrained")
    for ax, draw in zip(axes.flat, (tp.plots.scatter, tp.plots.rank_scatter, tp.plots.pareto_quantiles), strict=False):
        draw(data.PR, data.LOSS, ax=ax)
    for ax, fraction in zip(axes.flat[3:], (0, 0.01, 0.02), strict=True):
        sample = with_outliers(data, fraction, random)
        for alpha in (0, 0.1, 0.2):
            tp.tail_dependence_path(sample.PR, sample.LOSS, m=range(20, 501, 2), alpha=alpha).plot(ax)
        ax.set_title(f"{fraction:.0%} outliers", loc="right")
    for ax, letter in zip(axes.flat, "abcdef", strict=True):
        ax.set_title(f"({letter})", loc="left")
    Path("output").mkdir(exist_ok=True)
    figure.savefig("output/dutang-figure-4.png", dpi=110)
    print("wrote output/dutang-figure-4.png")
