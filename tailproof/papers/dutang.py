"""Dutang, Goegebeur and Guillou (2014)."""

from functools import partial

import numpy as np
import pandas as pd

import tailproof as tp
from tailproof.core.types import Floats
from tailproof.derivations.audit.quantities import QUANTITIES
from tailproof.derivations.symbols import r, t
from tailproof.estimators.data.ranks import descending_ranks
from tailproof.models import FGM, Frank, Independence, ShiftedOutliers
from tailproof.papers.exhibit import Exhibit, Run, agreement, entitle, panels, span, without_data
from tailproof.plots.style import new_figure
from tailproof.verify import simulations

_LEVELS = np.array([0.5, 1.0])
_COMPARED_M = 40


def _quantiles(n: int, m: int, seed: int) -> Floats:
    depths = np.sort(np.maximum(*descending_ranks(list(Independence().sample(n, seed).T))))
    return np.sqrt(m * n) / depths[(m * _LEVELS).astype(int)]


def quantile_process(run: Run) -> list[Exhibit]:
    limit = float(QUANTITIES["independent_quantile_covariance"].expression.subs({t: _LEVELS[0], r: 1}))
    draws = {(n, 100): np.array(run.repeat(partial(_quantiles, n, 100), 2000)) for n in (1000, 20_000)}
    draws[10**8, simulations.M] = simulations.ranked_quantiles(_LEVELS, 1.0)
    found = [simulations.covariance_of(*np.sqrt(m) * values.T) for (_, m), values in draws.items()]
    table = pd.DataFrame(list(draws), columns=["n", "m"]).assign(
        **{"simulated over limit": [each.value / limit for each in found]},
        **{"standard error": [each.standard_error / limit for each in found]},
    )
    ratios = table["simulated over limit"]
    return [
        Exhibit(
            "Theorem 1",
            "The tail quantile process tends to a weighted Brownian motion, as if the margins were known.",
            f"Under independence, its covariance at t = 1/2 and 1 is {ratios.iloc[-1]:.2f} times the limit with 10⁸ "
            f"rows. With 1,000 rows it is {ratios.iloc[0]:.2f} times the limit: ranking removes variance, and that "
            "effect fades slowly.",
            agreement([abs(found[-1].z_score(limit)) < 4]),
            table=table.set_index("n"),
        )
    ]


def contamination(run: Run) -> list[Exhibit]:
    exhibits = []
    for number, model in enumerate([FGM(-1), FGM(1), Frank(2)], start=1):
        models = [model, ShiftedOutliers(model, 0.01), ShiftedOutliers(model, 0.02)]
        study = tp.simulate(
            models, 100, run.samples(1024), alpha=[0, 0.1, 0.5, 1], m=range(10, 96, 5), interval=None, jobs=run.jobs
        )
        table = study.to_frame().query(f"m == {_COMPARED_M}").pivot_table("mse", "model", "alpha", sort=False)
        clean, spoilt = table.iloc[0], table.iloc[1:]
        exhibits.append(
            Exhibit(
                f"Figure {number}",
                f"Under {model!r}, α = 0 is about the best on clean data, and α = 0.5 is much better with outliers.",
                f"At m = {_COMPARED_M} on clean data, α = 0 has {clean[0] / clean.min():.2f} times the least MSE. With "
                f"one or two outliers it has {span(spoilt[0] / spoilt[0.5], '.1f')} times the MSE of α = 0.5.",
                agreement([clean[0] < 1.25 * clean.min(), *(spoilt[0.5] < spoilt[0])]),
                study.plot(new_figure()),
                table.rename_axis(columns="MSE at α"),
            )
        )
    return exhibits


def _with_outliers(data: pd.DataFrame, fraction: float, random: np.random.Generator) -> pd.DataFrame:
    """The paper's scheme: further rows at the maxima plus unit Frechet noise."""
    noise = 1 / random.standard_exponential((int(fraction * len(data)), 2))
    return pd.concat([data, pd.DataFrame(data.max().to_numpy() + noise, columns=data.columns)], ignore_index=True)


def compensation_figure(data: pd.DataFrame) -> Exhibit:
    data = data[["PR", "LOSS"]]
    random = np.random.default_rng(0)
    figure, grid = panels(3, 2, "", "")
    for ax, draw in zip(grid, (tp.plots.scatter, tp.plots.rank_scatter, tp.plots.pareto_quantiles), strict=False):
        draw(data.PR, data.LOSS, ax=ax)
    rows = {}
    counts = range(20, 501, 2)
    for ax, fraction in zip(grid[3:], (0, 0.01, 0.02), strict=True):
        sample = _with_outliers(data, fraction, random)
        paths = {
            alpha: tp.tail_dependence_path(sample.PR, sample.LOSS, m=counts, alpha=alpha) for alpha in (0, 0.1, 0.2)
        }
        for path in paths.values():
            path.plot(ax)
        entitle(ax, f"{fraction:.0%} outliers")
        rows[f"{fraction:.0%} outliers"] = {alpha: path.eta[counts.index(150)] for alpha, path in paths.items()}
    table = pd.DataFrame(rows).T.rename_axis(columns="η at m = 150 and α")
    moves = (table.iloc[1:] - table.iloc[0]).abs()
    return Exhibit(
        "Figure 4",
        _ON_COMPENSATION,
        f"At m = 150 the three estimates on the data are {span(table.iloc[0])}. Added outliers move that of α = 0 by "
        f"{span(moves[0])}, and that of α = 0.2 by {span(moves[0.2])}.",
        agreement([np.ptp(table.iloc[0]) < 0.05, *(moves[0.2] < moves[0])]),
        figure,
        table,
    )


_ON_COMPENSATION = "The workers' compensation data have no outliers. When some are added, α = 0.2 resists them best."


def compensation(run: Run) -> list[Exhibit]:
    data = run.read("workers_comp.csv")
    return [
        without_data("Figure 4", _ON_COMPENSATION, "workers_comp.csv") if data is None else compensation_figure(data)
    ]


STEPS = [quantile_process, contamination, compensation]
