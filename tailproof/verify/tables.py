"""Recomputing the numbers in the threshold paper's tables. Agreement is never more than "undecided".

The paper does not call its estimates means, so each need only be a value that one sample could give.
"""

from functools import cache
from typing import Any

import numpy as np

from tailproof.core.options import Margins
from tailproof.core.types import Floats
from tailproof.derivations.printed.claim import TableEntry, TableRow
from tailproof.derivations.printed.threshold_tables import TABLE_5_TRUTH
from tailproof.estimators.data import inputs
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.eta.thresholds import choose_m
from tailproof.model_names import parse_model
from tailproof.verify.simulations import mean_of

_SAMPLES = 1000  # as in the paper
_SAMPLES_OF_A_RULE = 200
_REJECTION = 5.0  # standard deviations
_PRINTED_DIGITS = 5e-5
_MARGINS: tuple[Margins, ...] = ("frechet", "pareto")

Evidence = dict[str, Any]


def _estimate(sample: RankedSample, method: str, margins: Margins, m: int | str) -> tuple[float, int]:
    settings = Settings.checked(method, margins=margins)
    pair = settings.pair(sample)
    chosen = choose_m(pair, settings, m, Notes(quiet=True))[0] if isinstance(m, str) else m
    return settings.estimate(pair, np.array([chosen])).eta[0], chosen


@cache
def _draws(row: TableRow) -> dict[str, Floats]:
    """For each sample, the estimate at the printed k on both margins; and if a rule chose k, its estimate and k."""
    model = parse_model(row.model)
    random = np.random.default_rng(0)
    samples = [RankedSample.of(inputs.table(model.sample(row.n, random), "raise")) for _ in range(_SAMPLES)]
    draws: dict[str, Floats] = {
        margins: np.array([_estimate(sample, row.method, margins, row.m)[0] for sample in samples])
        for margins in _MARGINS
    }
    if row.rule:
        chosen = [_estimate(sample, row.method, "frechet", row.rule) for sample in samples[:_SAMPLES_OF_A_RULE]]
        draws["rule"], draws["k"] = np.array(chosen).T
    return draws


def _simulation(value: float, error: float, printed: float) -> Evidence:
    scores = {"z_printed": (value - printed) / error, "z_derived": None}
    return {"derived": f"{value:.6g}", "monte_carlo": {"value": value, "standard_error": error, **scores}}


def _judge_estimate(row: TableRow) -> Evidence:
    draws = _draws(row)
    away = {name: abs(np.nanmean(values) - row.estimate) / np.nanstd(values) for name, values in draws.items()}
    stated = min(("frechet", "rule") if row.rule else ("frechet",), key=away.__getitem__)
    mean, deviation = float(np.nanmean(draws[stated])), float(np.nanstd(draws[stated]))
    where = "the rule's k" if stated == "rule" else "the printed k"
    reason = (
        f"one sample at {where} gives {mean:.3f} ± {deviation:.3f}: it is {away[stated]:.1f} standard deviations "
        f"away on Frechet margins, and {away['pareto']:.1f} on Pareto margins"
    )
    verdict = "differs" if away[stated] > _REJECTION else "undecided"
    return {"verdict": verdict, "reason": reason, **_simulation(mean, deviation, row.estimate)}


def _judge_k(row: TableRow) -> Evidence:
    """The paper leaves out details of its rules, so another k refutes nothing."""
    chosen = _draws(row)["k"]
    low, middle, high = np.quantile(chosen, [0.025, 0.5, 0.975])
    reason = f"our {row.rule} rule chooses {low:.0f} to {high:.0f} in 95% of samples, and {middle:.0f} in the median"
    return {"verdict": "undecided", "reason": reason, "derived": f"{middle:.0f}"}


def is_squared_error(entry: TableEntry) -> bool:
    """Whether the printed MSE is the square of the printed estimate's error, to the digits printed."""
    truth = parse_model(entry.row.model).clean.eta if entry.row.model else TABLE_5_TRUTH
    return bool(abs(np.sqrt(entry.printed) - abs(entry.row.estimate - truth)) <= 2 * _PRINTED_DIGITS)


def _judge_mse(entry: TableEntry) -> Evidence:
    row = entry.row
    square = f"it {'is' if is_squared_error(entry) else 'is not'} the squared error of the printed estimate"
    if not row.model:
        return {
            "verdict": "undecided",
            "reason": f"real data have no known eta; taking it as {TABLE_5_TRUTH}, {square}",
        }
    truth = parse_model(row.model).clean.eta
    readings = [values[np.isfinite(values)] for name, values in _draws(row).items() if name != "k"]
    least = min((mean_of((values - truth) ** 2) for values in readings), key=lambda mse: mse.value)
    verdict = "differs" if abs(least.z_score(entry.printed)) > _REJECTION else "undecided"
    reason = f"the mean squared error is at least {least.value:.2g} on either margins; {square}"
    return {"verdict": verdict, "reason": reason, **_simulation(least.value, least.standard_error, entry.printed)}


def _judge_on_data(row: TableRow, data: RankedSample | None) -> Evidence:
    if data is None:
        return {"verdict": "undecided", "recorded": "undecided", "reason": "this needs the Loss-ALAE data: give --data"}
    value, on_pareto = (_estimate(data, row.method, margins, row.m)[0] for margins in _MARGINS)
    verdict = "differs" if abs(value - row.estimate) > _PRINTED_DIGITS else "undecided"
    reason = f"the data give {value:.4f} on Frechet margins, and {on_pareto:.4f} on Pareto margins"
    return {"verdict": verdict, "reason": reason, "derived": f"{value:.6g}"}


def recompute(entry: TableEntry, data: RankedSample | None) -> Evidence:
    """The verdict and its evidence. `data` holds the two Loss-ALAE columns, or is None."""
    if entry.statistic == "mse":
        return _judge_mse(entry)
    if entry.statistic == "k":
        return _judge_k(entry.row)
    return _judge_estimate(entry.row) if entry.row.model else _judge_on_data(entry.row, data)
