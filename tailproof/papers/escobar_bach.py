"""Escobar-Bach, Goegebeur, Guillou and You. `TwoRays` is our reading of its contamination."""

from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import tailproof as tp
from tailproof.asymptotics.models.sampler import Sampler
from tailproof.core.options import Estimable, StdfMethod
from tailproof.core.types import Floats
from tailproof.derivations import symbols
from tailproof.derivations.audit.quantities import QUANTITIES
from tailproof.models import BPII, Cauchy, Logistic, TwoRays
from tailproof.papers.exhibit import Exhibit, Run, agreement, count, entitle, panels, span
from tailproof.plots.style import new_figure, shared_legend
from tailproof.verify.simulations import delta_fits_with_estimated_tau

_N = 1000
_CENTRE = (0.5, 0.5)
_CLEAN = [Logistic(0.5), BPII(3), BPII(4), Cauchy()]
_CONTAMINATED = [TwoRays(model, 0.05) for model in _CLEAN]
_METHODS: list[StdfMethod] = ["empirical", "ratio", "kernel", "robust"]
_ALPHAS = (0, 0.25, 0.5, 1, 2)
_TAUS: tuple[Estimable, ...] = (1.0, "estimate")
_MS = list(range(100, 901, 100))


def _comparison(run: Run, models: Sequence[Sampler]) -> tuple[tp.Study, pd.DataFrame]:
    """The study, and each method's least MSE over m."""
    samples = run.samples(500)
    counts = range(20, 981, 40)
    study = tp.simulate(models, _N, samples, method=_METHODS, alpha=0.25, m=counts, interval=None, jobs=run.jobs)
    return study, study.to_frame().pivot_table("mse", "model", "method", "min", sort=False)


def clean_data(run: Run) -> list[Exhibit]:
    study, best = _comparison(run, _CLEAN)
    wins = best.robust < best.empirical
    losses = "".join(f" It loses under {name}." for name in best.index[~wins])
    return [
        Exhibit(
            "Figure 3",
            "On clean data the robust estimator is always better than the empirical one.",
            f"At each one's best m it is better in {count(wins)} models, with "
            f"{span(best.robust / best.empirical)} times the MSE.{losses}",
            agreement(wins),
            study.plot(new_figure()),
            best.rename_axis(columns="least MSE"),
        )
    ]


def contaminated_data(run: Run) -> list[Exhibit]:
    study, best = _comparison(run, _CONTAMINATED)
    wins = best.idxmin(axis=1) == "robust"
    by_m = study.to_frame().pivot_table("mse", ["model", "m"], "method", sort=False)
    early = by_m.xs(100, level="m")
    figure, (ax,) = panels(1, 1, "x on the Pareto scale", "y on the Pareto scale")
    figure.set_size_inches(6, 5)
    scaled = (_N * 1.05 + 1) / pd.DataFrame(_CONTAMINATED[0].sample(_N, 0)).rank(ascending=False).to_numpy()
    ax.loglog(*scaled[:_N].T, "o", markersize=2.5, label="clean")
    ax.loglog(*scaled[_N:].T, "x", label="outliers")
    shared_legend(figure)
    return [
        Exhibit(
            "Figure 2",
            "The outliers lie on two rays from a point near the top of the cloud.",
            "The recipe is ambiguous. This is our reading, on which the results below rest.",
            "not judged",
            figure,
        ),
        Exhibit(
            "Figures 1 and 4",
            "With 5% outliers the robust estimator is always the best.",
            f"At each one's best m it is the best in {count(wins)} models. At m = 100 it has "
            f"{span(early.robust / early.empirical, '.1f')} times the empirical MSE: it needs m far above the number "
            "of outliers.",
            agreement([*wins, *(early.robust < early.empirical)]),
            study.plot(new_figure()),
            best.rename_axis(columns="least MSE"),
        ),
    ]


def _squared_errors(model: Sampler, point: tuple[float, float], taus: Sequence[Estimable], seed: int) -> Floats:
    estimate = partial(tp.stable_tail_dependence, model.sample(_N, seed), point, method="robust", m=_MS)
    values = [estimate(alpha=alpha, tau=tau).value for tau, alpha in product(taus, _ALPHAS)]
    return (np.array(values) - model.clean.stdf(point)) ** 2


def _tuning(
    run: Run, models: Sequence[Sampler], point: tuple[float, float], taus: Sequence[Estimable]
) -> tuple[pd.DataFrame, Figure]:
    """Each setting's MSE averaged over m, and its curves."""
    figure, grid = panels(len(models) // 2, 2, "m", "MSE")
    settings = list(product(taus, _ALPHAS))
    rows = {}
    for model, ax in zip(models, grid, strict=True):
        mse = np.nanmean(run.repeat(partial(_squared_errors, model, point, taus), 500), axis=0)
        for (tau, alpha), curve in zip(settings, mse, strict=True):
            style = {"color": f"C{_ALPHAS.index(alpha)}", "ls": "--" if tau == "estimate" else "-"}
            ax.semilogy(_MS, curve, label=f"α = {alpha:g}, τ: {tau}", **style)
        entitle(ax, repr(model))
        rows[repr(model)] = mse.mean(axis=1)
    shared_legend(figure)
    return pd.DataFrame(rows, pd.MultiIndex.from_tuples(settings, names=["τ", "α"])).T, figure


def _in_pairs(models: int) -> list[Sampler]:
    return [model for pair in zip(_CLEAN[:models], _CONTAMINATED, strict=False) for model in pair]


def alpha_and_tau(run: Run) -> list[Exhibit]:
    table, figure = _tuning(run, _in_pairs(4), _CENTRE, _TAUS)
    fixed = table[1.0]
    over_best = fixed[0.25] / fixed.min(axis=1)
    is_fixed_better = fixed[0.25] < table["estimate"][0.25]
    is_bpii_4 = table.index.str.contains("BPII(4)", regex=False)
    return [
        Exhibit(
            "Section 4, the study over α and τ",
            "α = 0.25 is close to the best. Fixing τ at 1 is better than estimating it, except under BPII(4).",
            f"Averaged over m, α = 0.25 has {span(over_best)} times the MSE of the best α. A fixed τ is better in "
            f"{count(is_fixed_better[~is_bpii_4])} of the other settings, and in {count(is_fixed_better[is_bpii_4])} "
            "under BPII(4).",
            agreement([*(over_best < 1.5), *(is_fixed_better != is_bpii_4)]),
            figure,
            table,
        )
    ]


def off_centre(run: Run) -> list[Exhibit]:
    table, figure = _tuning(run, _in_pairs(2), (0.4, 0.6), _TAUS[:1])
    over_best = table[1.0][0.25] / table.min(axis=1)
    ours = f"Averaged over m, α = 0.25 has {span(over_best)} times the MSE of the best α."
    theirs = "At (0.4, 0.6) too, α matters little and 0.25 is the best."
    return [Exhibit("Figure 5", theirs, ours, agreement(over_best < 1.5), figure, table)]


def _with_both_taus(n: int, m: int, seed: int) -> list[float]:
    estimate = partial(tp.stable_tail_dependence, _CLEAN[0].sample(n, seed), _CENTRE, method="robust", m=m)
    return [float(estimate(tau=tau).value) for tau in _TAUS]


def estimated_tau(run: Run) -> list[Exhibit]:
    limit = float(tp.stdf_variance(_CLEAN[0], _CENTRE, method="robust", tau="estimate"))
    rows = {}
    for n, m in ((1000, 100), (50_000, 500)):
        draws = np.sqrt(m) * np.array(run.repeat(partial(_with_both_taus, n, m), 500))
        true, estimated = draws.var(axis=0, ddof=1)
        rows[f"n = {n:,}, m = {m}"] = {"true τ": true, "estimated τ": estimated, "limit": limit}
    table = pd.DataFrame(rows).T.rename_axis(columns="m times the variance")
    small, large = table["estimated τ"] / table["true τ"]
    alpha, tau = 0.25, 1.0
    consistent = delta_fits_with_estimated_tau(alpha, tau).covariance(0, 0)
    expected = float(QUANTITIES["delta_variance"].expression.subs({symbols.alpha: alpha, symbols.tau: tau}))
    return [
        Exhibit(
            "Theorem 3, with an estimated τ",
            "A consistent estimate of τ leaves the limit law as it is. The paper estimates τ at n/2.",
            f"A consistent one gives {consistent.value / expected:.2f} times the limit variance, as the theorem says. "
            f"The estimate at n/2 is far from that limit: under logistic(1/2) it multiplies the variance by "
            f"{small:.1f} with 1,000 rows, and by {large:.1f} with 50,000.",
            agreement([abs(consistent.z_score(expected)) < 4, large < 1.5]),
            table=table,
        )
    ]


STEPS = [clean_data, contaminated_data, alpha_and_tau, off_centre, estimated_tau]
