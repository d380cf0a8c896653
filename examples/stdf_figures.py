"""Redraws the main comparisons of the two stdf papers into output/, and prints the figures behind them."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from matplotlib import pyplot

import tailproof as tp
from tailproof.models import BPII, Archimax, Cauchy, Logistic, Student, TwoRays

N = 1000
METHODS = ["empirical", "corrected", "ratio", "kernel", "robust"]
T = np.linspace(0, 1, 31)
EMPIRICAL_M = [25, 50, 100, 200, 400, 800]
POINTS = np.column_stack([1 - T, T])


def against_m(models: list, name: str) -> None:
    study = tp.simulate(
        models, N, 500, method=METHODS, alpha=0.25, m=["auto", *range(20, 981, 40)], interval=None, jobs=-1
    )
    study.plot().savefig(f"output/{name}.png", dpi=110)
    table = study.to_frame().assign(mse=lambda rows: 1e4 * rows.mse)
    views = {
        "best m": table[table.m != "auto"],
        "m = 500": table[table.m == 500],
        "median over m": table[table.m == "auto"],
    }
    best = {view: rows.pivot_table("mse", "model", "method", "min", sort=False) for view, rows in views.items()}
    print(f"output/{name}.png: MSE times 10,000\n{pd.concat(best).round(1).to_string()}\n")


def l1_errors(model: tp.models.Model, seed: int) -> dict[str, float]:
    data = model.sample(N, seed)
    truth = model.stdf(POINTS)
    with warnings.catch_warnings(action="ignore", category=tp.TailproofWarning):
        corrected = tp.pickands(data, T)
        curves = {
            "corrected": corrected.value,
            "convex": corrected.convex,
            "ratio": tp.pickands(data, T, method="ratio").value,
        }
    empirical = tp.stable_tail_dependence(data, POINTS, method="empirical", m=EMPIRICAL_M).value.T
    curves |= {f"m = {m}": curve for m, curve in zip(EMPIRICAL_M, empirical, strict=True)}
    return {name: np.abs(curve - truth).mean() for name, curve in curves.items()}


def l1_boxplots(models: list) -> None:
    figure, axes = pyplot.subplots(3, 2, figsize=(10, 10), layout="constrained")
    medians = {}
    for model, ax in zip(models, axes.flat, strict=True):
        errors = pd.DataFrame(Parallel(-1)(delayed(l1_errors)(model, seed) for seed in range(100)))
        ax.boxplot(errors)
        ax.set_xticks(range(1, errors.shape[1] + 1), errors.columns, rotation=45, ha="right")
        ax.set(title=repr(model), ylabel="L1 error", ylim=(0, 0.1))
        medians[repr(model)] = 1e3 * errors.median()
    figure.savefig("output/fougeres-l1.png", dpi=110)
    print(f"output/fougeres-l1.png: median L1 error times 1,000\n{pd.DataFrame(medians).T.round(1).to_string()}")


if __name__ == "__main__":
    Path("output").mkdir(exist_ok=True)
    clean = [Logistic(0.5), BPII(3), BPII(4), Cauchy()]
    against_m([Student(2, 0.5)], "fougeres-mse")
    against_m(clean, "escobar-bach-clean")
    against_m([TwoRays(model, 0.05) for model in clean], "escobar-bach-contaminated")
    l1_boxplots([Cauchy(), Student(2, 0.5), BPII(3), Logistic(1 / 3), Archimax("logistic"), Archimax("mixed")])
