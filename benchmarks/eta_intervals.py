"""Coverage of the intervals for eta, and the size and power of the test of eta = 1."""

import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import signal
from studies import FIVE_MODELS, SAMPLES, N, pivot, print_table

import tailproof as tp
from tailproof.models import BPII, Cauchy, Logistic, Normal, Student


def coverage(**options: object) -> pd.DataFrame:
    table = tp.simulate(FIVE_MODELS, N, SAMPLES, jobs=-1, **options).to_frame()
    return table.assign(coverage=100 * table.coverage)


def mean_over_samples(outcome: object, *arguments: object) -> np.ndarray:
    def quietly(seed: int) -> object:
        with warnings.catch_warnings(action="ignore", category=tp.TailproofWarning):
            return outcome(np.random.default_rng(seed), *arguments)

    return 100 * np.mean(Parallel(-1)(delayed(quietly)(seed) for seed in range(SAMPLES)), axis=0)


def covers_on_a_series(random: np.random.Generator, memory: float) -> list[bool]:
    """Two independent autoregressions: eta is 1/2, and extremes come in runs."""
    x, y = signal.lfilter([1], [1, -memory], random.normal(size=(2, N + 200)))[:, 200:]
    fit = tp.tail_dependence(x, y, m=200, alpha=0.25)
    resampled = [
        fit.confidence_interval(method="bootstrap", resamples=100, block_length=b, rng=random) for b in (None, "auto")
    ]
    return [interval.low < 0.5 < interval.high for interval in (fit.confidence_interval(), *resampled)]


def rejects(random: np.random.Generator, model: object) -> list[bool]:
    x, y = model.sample(N, random).T
    return [tp.dependence_test(x, y).p_value < 0.05, tp.tail_dependence(x, y).outliers.disagree]


def probability_found(random: np.random.Generator, model: object, level: float) -> list[bool]:
    fit = tp.joint_probability(*model.sample(N, random).T, levels=(level, level), method="epd")
    truth = model.survival(level, level)
    interval = fit.confidence_interval(resamples=100, rng=random)
    return [interval.low < truth < interval.high]


def by_model(outcome: object, models: list, columns: list[str], *arguments: object) -> pd.DataFrame:
    rows = {repr(model): mean_over_samples(outcome, model, *arguments) for model in models}
    return pd.DataFrame(rows, columns).T.rename_axis("model")


if __name__ == "__main__":
    grid = {"alpha": [0, 0.25, 0.5], "m": [100, 200]}
    rank = coverage(**grid)
    paper = coverage(**grid, interval="asymptotic")
    print_table("EPD, rank interval: coverage (%) by m, alpha", pivot(rank, "coverage", "model", ["m", "alpha"]))
    print(f"\nThe paper's interval covers {paper.coverage.min():.1f} to {paper.coverage.max():.1f}%.")
    print(f"Mean over the cells of our width over the paper's: {(rank.width / paper.width).mean():.3f}")
    others = coverage(method=["epd-linear", "hill", "moment", "exponential", "regression"], m=[50, 200])
    variants = {"omega = 0.3": {"omega": 0.3}, "Frechet": {"margins": "frechet"}}
    variants["bootstrap"] = {"interval": "bootstrap", "resamples": 100}
    tables = [coverage(m=[100, 200], **options).assign(method=f"epd, {name}") for name, options in variants.items()]
    print_table(
        "Other settings, alpha = 0.5: coverage (%)",
        pivot(pd.concat([others, *tables]), "coverage", ["method", "m"], "model"),
    )
    series = {memory: mean_over_samples(covers_on_a_series, memory) for memory in (0.0, 0.7, 0.9)}
    table = pd.DataFrame(series, ["rank", "bootstrap", "block bootstrap"]).T.rename_axis("autocorrelation")
    print_table("Time series: coverage (%)", table)
    dependent = [Logistic(0.5), BPII(3), Cauchy(), Student(2, 0.5), Logistic(0.75), BPII(4), Student(4, 0.5)]
    columns = ["rejects eta = 1", "warns of outliers"]
    print_table("Rejections (%)", by_model(rejects, [*dependent, *FIVE_MODELS, Normal(0.75)], columns))
    print_table(
        "Joint probability at 0.999: coverage (%)", by_model(probability_found, FIVE_MODELS, ["coverage"], 0.999)
    )
