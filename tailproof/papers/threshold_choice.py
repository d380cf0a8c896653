"""The paper on threshold choice in Afrika Statistika. Its margins are Frechet."""

from typing import Any

import numpy as np
import pandas as pd

import tailproof as tp
from tailproof.derivations.printed.claim import TableRow
from tailproof.derivations.printed.threshold_tables import TABLE_5_TRUTH, TABLES
from tailproof.model_names import parse_model
from tailproof.models import FGM, Normal
from tailproof.papers.exhibit import Exhibit, Run, agreement, count, entitle, panels, span, without_data
from tailproof.plots.style import new_figure, reference_line, shared_legend

_ON_LOSS_ALAE = "On Loss-ALAE all three estimators give about 0.80, at k of 419 to 484."


def _rows(*tables: int) -> list[TableRow]:
    prefixes = tuple(f"table-{number}." for number in tables)
    return [entry.row for entry in TABLES if entry.name.startswith(prefixes) and entry.statistic == "estimate"]


def _study(run: Run, models: Any, n: int, method: Any, m: Any) -> tp.Study:
    return tp.simulate(
        models, n, run.samples(1000), method=method, m=m, margins="frechet", interval=None, jobs=run.jobs
    )


def paths(run: Run) -> list[Exhibit]:
    study = _study(run, [FGM(-1), FGM(0.75), Normal(-0.5)], 500, ["hill", "moment", "epd-linear"], range(10, 491, 10))
    frame = study.to_frame()
    best = frame.loc[frame.groupby(["model", "method"], sort=False).mse.idxmin()]
    table = best.set_index(["model", "method"])[["m", "mean", "mse"]].rename(columns={"m": "best k"})
    ks = table["best k"].unstack()
    return [
        Exhibit(
            "Figures 1 to 5",
            "The mean and the MSE depend strongly on k, and the best k differs between the estimators.",
            f"With n = 500 the best k is {span(ks['hill'], 'd')} for Hill, {span(ks['moment'], 'd')} for the moment "
            f"estimator and {span(ks['epd-linear'], 'd')} for the linear one.",
            agreement(ks["hill"] < ks["moment"]),
            study.plot(new_figure()),
            table,
        )
    ]


def _beside(row: TableRow, ours: pd.Series, m: float) -> dict[str, object]:
    printed = {"printed k": row.m, "our k": m, "printed η": row.estimate}
    return {"model": row.model, "n": row.n, "method": row.method, **printed, "our mean": ours["mean"], "MSE": ours.mse}


def best_k(run: Run) -> list[Exhibit]:
    found = []
    for row in _rows(1):
        frame = _study(run, parse_model(row.model), row.n, row.method, range(10, row.n, row.n // 50)).to_frame()
        best = frame.loc[frame.mse.idxmin()]
        found.append(_beside(row, best, best.m))
    table = pd.DataFrame(found).set_index(["model", "n", "method"])
    ratios = (table["printed k"] / table["our k"]).unstack()
    is_near = (ratios > 0.5) & (ratios < 2)
    return [
        Exhibit(
            "Table 1",
            "The k with the least MSE is a third to a half of n for Hill, and more for the moment estimator.",
            f"The printed k is {span(ratios['hill'], '.1f')} times ours for Hill, and {span(ratios['moment'], '.1f')} "
            f"times for the moment estimator. The least MSE is {span(table.MSE, '.3f')}.",
            agreement(is_near.to_numpy().flat),
            table=table,
        )
    ]


def chosen_k(run: Run) -> list[Exhibit]:
    rows = _rows(2, 3, 4)
    studies = [_study(run, parse_model(row.model), row.n, row.method, row.rule).to_frame().iloc[0] for row in rows]
    found = [{"rule": row.rule, **_beside(row, ours, ours.mean_m)} for row, ours in zip(rows, studies, strict=True)]
    table = pd.DataFrame(found).set_index(["rule", "model", "n", "method"])
    figure, (ax,) = panels(1, 1, "k", "mean of Hill's estimate")
    path = _study(run, FGM(0.75), 1000, "hill", range(5, 401, 5)).to_frame()
    ax.plot(path.m, path["mean"], color="0.2")
    reference_line(ax, 0.5)
    entitle(ax, "FGM(0.75), n = 1,000")
    for k, (row, ours) in enumerate(zip(rows[-2:], studies[-2:], strict=True)):
        ax.axvline(row.m, color=f"C{k}", ls="--", label=f"{row.rule}, printed")
        ax.axvline(ours.mean_m, color=f"C{k}", label=f"{row.rule}, our mean")
    shared_legend(figure)
    errors = np.sqrt(table.MSE)
    return [
        Exhibit(
            "Tables 2 to 4, and Figure 6",
            "The rules of Cheng and Peng and of Reiss and Thomas both give estimates very close to the true η.",
            f"Over repeated samples their root mean squared error is {span(errors)}, and below 0.05 in "
            f"{count(errors < 0.05)} settings. One sample can be as close as those printed.",
            agreement(errors < 0.05),
            figure,
            table,
        )
    ]


def loss_alae(run: Run) -> list[Exhibit]:
    place = "Table 5, and Figures 7 to 10"
    if (data := run.read("loss_alae.csv")) is None:
        return [without_data(place, _ON_LOSS_ALAE, "loss_alae.csv")]
    figure, grid = panels(3, 2, "k", "η")
    counts = np.arange(20, 1001)
    found: dict[str, dict[str, float]] = {}
    for row, left, right in zip(_rows(5), grid[::2], grid[1::2], strict=True):
        found[row.method] = {"k": row.m, "printed": row.estimate}
        for margins in ("frechet", "pareto"):
            options: dict[str, Any] = {"method": row.method, "margins": margins}
            eta = tp.tail_dependence_path(data.Loss, data.ALAE, m=counts, **options).eta
            left.plot(counts, eta, label=f"{margins} margins")
            right.plot(counts, (eta - TABLE_5_TRUTH) ** 2)
            found[row.method][margins] = eta[counts == row.m][0]
        left.plot(row.m, row.estimate, "ko", label="printed")
        right.set_ylabel(f"(estimate − {TABLE_5_TRUTH})²")
        entitle(left, row.method)
    shared_legend(figure)
    table = pd.DataFrame(found).T
    ours = f"At those k they give {span(table.frechet)} on Fréchet margins, and {span(table.pareto)} on Pareto margins."
    return [Exhibit(place, _ON_LOSS_ALAE, ours, agreement((table.frechet - table.printed).abs() < 0.02), figure, table)]


STEPS = [paths, best_k, chosen_k, loss_alae]
