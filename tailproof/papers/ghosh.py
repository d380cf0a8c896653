"""Ghosh, Robust estimation of bivariate tail dependence coefficient."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp
from matplotlib.figure import Figure

import tailproof as tp
from tailproof.asymptotics.models.sampler import Sampler
from tailproof.core.options import Margins
from tailproof.derivations import symbols
from tailproof.derivations.audit.quantities.other_estimators import regression_information, regression_term
from tailproof.models import Clayton, Gumbel, Mixture, Normal
from tailproof.papers.exhibit import Exhibit, Run, agreement, count, entitle, panels, span
from tailproof.plots.style import shared_legend
from tailproof.simulation.study import StudyMethod

_ETA = 0.5
_INFLUENCE_ALPHAS = (0, 0.1, 0.5, 1)
_ALPHAS = (0, 0.1, 0.25, 0.5, 1)
_KS = (50, 100, 250, 500)
_ADVICE = ("regression, Fréchet", 0.1, 250)
_DASHES = {"exponential, Fréchet": "-", "regression, Fréchet": ":", "regression, Pareto": "--"}
# Each model, and its contaminant.
_MODELS = {
    "M1": (Normal(0), Normal(0.75)),
    "M2": (Normal(0.75), Normal(-0.9)),
    "M3": (Gumbel(1), Gumbel(20)),
    "M4": (Clayton(1), Clayton(200)),
}


def exponential_influence(run: Run) -> list[Exhibit]:
    figure, (ax,) = panels(1, 1, "min(t₁, t₂) / b", "influence")
    excesses = np.geomspace(1, 1e4, 200)
    laws = {alpha: tp.asymptotic_law(_ETA, alpha, method="exponential") for alpha in _INFLUENCE_ALPHAS}
    for alpha, law in laws.items():
        ax.semilogx(excesses, law.influence(excesses), label=f"α = {alpha:g}")
    shared_legend(figure)
    largest = np.array([law.gross_error_sensitivity for law in laws.values()])
    return [
        Exhibit(
            "Figure 1",
            "The exponential fit's influence is bounded for α > 0, and its supremum falls as α grows.",
            f"With the corrected argument, its largest size is {', '.join(f'{value:.2f}' for value in largest[1:])} at "
            "α = 0.1, 0.5 and 1. For a large α it lies at the threshold, and is negative. k changes only b.",
            agreement([np.isinf(largest[0]), np.isfinite(largest[1:]).all(), (np.diff(largest[1:]) < 0).all()]),
            figure,
        )
    ]


def regression_influence(run: Run) -> list[Exhibit]:
    u, t, alpha = symbols.u, symbols.t, symbols.alpha
    term = sp.lambdify((u, t, alpha), regression_term(u).subs(symbols.eta, _ETA))
    information = sp.lambdify((u, alpha), regression_information(u).subs(symbols.eta, _ETA))
    responses = np.linspace(0, 100, 2001)
    figure, grid = panels(2, 3, "t₀", "influence")
    largest = {}
    for ax, (k, j) in zip(grid, product((50, 250), (1, 10, 40)), strict=True):
        for power in _INFLUENCE_ALPHAS:
            curve = -term(j / (k + 1), responses, power) / information(np.arange(1, k) / (k + 1), power).sum()
            ax.plot(responses[:400], curve[:400], label=f"α = {power:g}")
            largest[k, j, power] = np.abs(curve).max()
        entitle(ax, f"k = {k}, j₀ = {j}")
    shared_legend(figure)
    table = pd.Series(largest).rename_axis(["k", "j₀", "largest influence at α"]).unstack().drop(columns=0)
    falls = {
        "α": (table.diff(axis=1).iloc[:, 1:] < 0).to_numpy(),
        "k": (table.loc[250] < table.loc[50]).to_numpy(),
        "j₀": (table.groupby("k").diff().dropna() < 0).to_numpy(),
    }
    steps = ", ".join(f"in {count(checks)} steps of {name}" for name, checks in falls.items())
    return [
        Exhibit(
            "Figure 2",
            "The regression fit's influence is bounded for α > 0, and its supremum falls as α, k or j₀ grows.",
            f"With the corrected normaliser it is bounded, and its largest size falls {steps}.",
            agreement(checks.all() for checks in falls.values()),
            figure,
            table,
        )
    ]


def _errors(run: Run, models: Sequence[Sampler], names: Sequence[str]) -> pd.DataFrame:
    def study(method: list[StudyMethod], margins: Margins) -> pd.DataFrame:
        samples = run.samples(1000)
        return tp.simulate(
            models, 1000, samples, method=method, alpha=_ALPHAS, m=_KS, margins=margins, interval=None, jobs=run.jobs
        ).to_frame()

    frechet = study(["exponential", "regression"], "frechet")
    pareto = study(["regression"], "pareto")
    table = pd.concat([frechet.assign(method=frechet.method + ", Fréchet"), pareto.assign(method="regression, Pareto")])
    return table.assign(model=table.model.map(dict(zip(map(repr, models), names, strict=True))))


def _against_alpha(errors: pd.DataFrame) -> Figure:
    figure, grid = panels(len(_MODELS), 2, "α", "bias")
    for (name, rows), left, right in zip(errors.groupby("model"), grid[::2], grid[1::2], strict=True):
        for (method, k), curve in rows.groupby(["method", "m"]):
            style: dict[str, Any] = {"color": f"C{_KS.index(k)}", "ls": _DASHES[method]}
            left.plot(curve.alpha, curve.bias, label=f"{method}, k = {k}", **style)
            right.semilogy(curve.alpha, curve.mse, **style)
        right.set_ylabel("MSE")
        entitle(left, name)
    shared_legend(figure, 3)
    return figure


def _advice(place: str, setting: str, errors: pd.DataFrame) -> Exhibit:
    mse = errors.pivot_table("mse", "model", ["method", "alpha", "m"])
    advised = mse[_ADVICE]
    table = pd.DataFrame(
        {
            "MSE as advised": advised,
            "with α = 0": mse[_ADVICE[0], 0, 250],
            "with k = 500": mse[_ADVICE[0], 0.1, 500],
            "Hill's best": mse["exponential, Fréchet", 0].min(axis=1),
            "the best": mse.min(axis=1),
            "the best is": [f"{method}, α = {alpha:g}, k = {k}" for method, alpha, k in mse.idxmin(axis=1)],
        }
    )
    beats_zero = advised < 0.95 * table["with α = 0"]
    beats_hill = advised < table["Hill's best"]
    beats_hill_later = table["with k = 500"] < table["Hill's best"]
    return Exhibit(
        place,
        f"{setting}, the regression fit with α near 0.1 and k near n/4, or at times up to n/2, does much better than "
        "α = 0 and than Hill.",
        f"At α = 0.1 and k = 250 its MSE is {span(advised / table['with α = 0'])} times that of α = 0, and "
        f"{span(advised / table['the best'], '.1f')} times the best on the grid. It beats Hill's best k in "
        f"{count(beats_hill)} models. k = 500 is better in {count(table['with k = 500'] < advised)}, and beats Hill in "
        f"{count(beats_hill_later)}.",
        agreement([*beats_zero, *(beats_hill | beats_hill_later)]),
        _against_alpha(errors),
        table,
    )


def clean_study(run: Run) -> list[Exhibit]:
    errors = _errors(run, [model for model, _ in _MODELS.values()], list(_MODELS))
    return [_advice("Figures 3 to 6", "On clean data", errors)]


def _contaminated(run: Run, fraction: float, place: str) -> list[Exhibit]:
    models = [Mixture(model, fraction, contaminant) for model, contaminant in _MODELS.values()]
    errors = _errors(run, models, [f"{name}′" for name in _MODELS])
    return [_advice(place, f"With {fraction:.0%} contamination", errors)]


def light_contamination(run: Run) -> list[Exhibit]:
    return _contaminated(run, 0.05, "Figures 7, 9, 11 and 13")


def heavy_contamination(run: Run) -> list[Exhibit]:
    return _contaminated(run, 0.15, "Figures 8, 10, 12 and 14")


STEPS = [exponential_influence, regression_influence, clean_study, light_contamination, heavy_contamination]
