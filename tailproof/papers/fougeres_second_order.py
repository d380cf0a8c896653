"""Fougeres, de Haan and Mercadier (2015): the failure probability, and the estimates of rho and M."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
import pandas as pd
import sympy as sp

import tailproof as tp
from tailproof.asymptotics.generated.stdf import dilation
from tailproof.asymptotics.models.base import Model
from tailproof.core.types import Floats
from tailproof.derivations.audit.quantities import QUANTITIES
from tailproof.estimators.data.ranks import descending_ranks
from tailproof.estimators.margins.classical import ParetoLaw, Peaks
from tailproof.estimators.stdf.ray import Ray
from tailproof.models import BPII, Archimax, Logistic, Student
from tailproof.papers.exhibit import Exhibit, Run, agreement, boxes, count, short_name, span
from tailproof.papers.fougeres import EMPIRICAL, N, empirical_values

_MODEL = BPII(3)
_THRESHOLDS = np.array([1e4, 2e4])
_TAILS = 1 / (1 + _THRESHOLDS)
_MARGIN_K = 200
_GAP_K = 200
_M_KS = [100, 200, 400, 600, 800, 990]
_INNER = np.linspace(0, 1, 31)[1:-1]
_POINTS = np.column_stack([1 - _INNER, _INNER])


@cache
def _second_order_weight() -> Callable[..., float]:
    quantity = QUANTITIES["second_order_weight"]
    return sp.lambdify(quantity.symbols, quantity.expression)


def _probabilities(data: Floats, tails: Floats) -> dict[str, float]:
    total = tails.sum()
    if not total:  # both fitted margins end below their thresholds
        return dict.fromkeys(["corrected", "Remark 12", *EMPIRICAL], 0.0)
    point = tails / total
    corrected = tp.stable_tail_dependence(data, point, rho="estimate")
    rho = float(np.nan_to_num(np.asarray(corrected.rho), nan=-1))
    gap = Ray(descending_ranks(list(data.T)), point).gap(_GAP_K, dilation(1.0, rho))
    first_order = total * float(corrected.value)
    found = {"corrected": first_order, "Remark 12": first_order + _second_order_weight()(total, _GAP_K / N, rho) * gap}
    return found | {name: total * float(value) for name, value in empirical_values(data, point).items()}


def _pareto_chance(column: Floats, value: float) -> float:
    """Return a margin's chance as the paper finds it: from one generalised Pareto law, fitted to the top values."""
    threshold = float(np.sort(column)[-_MARGIN_K - 1])
    return ParetoLaw.of(Peaks.of(column, threshold, None), 1).chance(value).value


def _both_ways(seed: int) -> tuple[dict[str, float], dict[str, float]]:
    data = 1 / (1 - _MODEL.sample(N, seed)) - 1
    fitted = [_pareto_chance(data[:, j], _THRESHOLDS[j]) for j in range(2)]
    return _probabilities(data, _TAILS), _probabilities(data, np.array(fitted))


def failure_probability(run: Run) -> list[Exhibit]:
    truth = float(1 - _MODEL.cdf(*(1 - _TAILS)))
    known, fitted = (pd.DataFrame(rows) / truth for rows in zip(*run.repeat(_both_ways, 500), strict=True))
    errors, fitted_errors = ((table - 1).abs().median() for table in (known, fitted))
    best = errors[EMPIRICAL].min()
    change = (known["Remark 12"] - known.corrected).abs().median()
    label = "estimate over truth"
    return [
        Exhibit(
            "Figure 5, and Remark 12",
            "With known margins, the corrected median estimates a failure probability well. A second-order term "
            "changes almost nothing.",
            f"Its median error is {errors.corrected:.1%}, against {best:.1%} at the best k. The second-order term, at "
            f"k = {_GAP_K}, moves it by {change:.4%}.",
            agreement([errors.corrected < 1.5 * best, change < errors.corrected / 10]),
            boxes({"BPII(3), known margins": known}, label, 1),
        ),
        Exhibit(
            "Figure 6",
            "With fitted margins, their uncertainty matters far more than that of L.",
            f"The median error grows from {errors.corrected:.1%} to {fitted_errors.corrected:.0%}.",
            agreement([fitted_errors.corrected > 3 * errors.corrected]),
            boxes({"BPII(3), fitted margins": fitted}, label, 1),
        ),
    ]


def _raw_rho(model: Model, seed: int) -> float:
    return float(tp.stdf_second_order(model.sample(N, seed), (0.5, 0.5)).raw_rho)


def rho_estimates(run: Run) -> list[Exhibit]:
    models = [Student(2, 0.5), BPII(3), Logistic(1 / 3), Archimax("logistic"), Archimax("mixed")]
    draws = pd.DataFrame({short_name(model): run.repeat(partial(_raw_rho, model), 500) for model in models})
    table = pd.DataFrame({"median": draws.median(), "0 or undefined": (~(draws < 0)).mean()})
    return [
        Exhibit(
            "Figure 9",
            "The estimate of ρ = −1 is reasonable in the median, but very uncertain.",
            f"Its median is {span(table['median'])}. It is 0 or undefined in {span(table['0 or undefined'], '.0%')} "
            "of samples, and the corrected estimator then needs a fallback.",
            agreement((table["median"] + 1).abs() < 0.5),
            boxes({"k = 990": draws}, "estimate of ρ", -1),
            table,
        )
    ]


def _shape_errors(model: Model, seed: int) -> dict[str, float]:
    ranks = descending_ranks(list(model.sample(N, seed).T))
    gaps = np.array([Ray(ranks, point).gap(np.array(_M_KS), 0.4) for point in _POINTS])
    at_half = gaps[len(_POINTS) // 2]
    shapes = gaps / np.where(at_half == 0, np.nan, at_half)
    truth = np.asarray(model.M(_POINTS) / model.M(0.5, 0.5))
    return {f"k = {k}": error for k, error in zip(_M_KS, np.abs(shapes - truth[:, None]).mean(axis=0), strict=True)}


def shape_estimates(run: Run) -> list[Exhibit]:
    models = [Logistic(0.1), Logistic(0.5), Logistic(0.9), Archimax("mixed")]
    tables = {short_name(model): pd.DataFrame(run.repeat(partial(_shape_errors, model), 100)) for model in models}
    table = pd.DataFrame({name: errors.median() for name, errors in tables.items()}).T
    is_late = table.idxmin(axis=1).isin(table.columns[-2:])
    return [
        Exhibit(
            "Figure 10",
            "The shape of M is best estimated at a large k.",
            f"The median L1 error is least at k of 800 or more in {count(is_late)} models.",
            agreement(is_late),
            boxes(tables, "L1 error"),
            table,
        )
    ]


STEPS = [failure_probability, rho_estimates, shape_estimates]
