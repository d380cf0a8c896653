"""Recomputing the numbers in the papers' tables. Agreement is never more than "undecided"."""

from functools import cache
from typing import Any

import numpy as np

from tailproof.derivations.printed.claim import TableEntry
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.sample import RankedSample
from tailproof.model_names import parse_model
from tailproof.simulation.study import simulate

_SAMPLES = 1000  # as in the paper, so that a printed mean has the same standard error as ours
_REJECTION = 5.0  # standard errors
_PRINTED_DIGITS = 5e-5


@cache
def _study(model: str, n: int, method: Any, m: int) -> dict[str, Any]:
    return simulate(
        parse_model(model), n, _SAMPLES, method=method, m=m, margins="frechet", interval=None, progress=False
    ).rows[0]


def recompute(entry: TableEntry, data: RankedSample | None) -> dict[str, Any]:
    """The verdict and its evidence. `data` holds the two Loss-ALAE columns, or is None."""
    if entry.model:
        row = _study(entry.model, entry.n, entry.method, entry.m)
        value = row[entry.statistic]
        error = np.sqrt(2) * row["mse_se" if entry.statistic == "mse" else "bias_se"]
        z = (value - entry.printed) / error
        differs = abs(z) > _REJECTION
        reason = f"{_SAMPLES:,} simulated samples give {value:.4g}, {abs(z):.1f} standard errors away"
        evidence = {"monte_carlo": {"value": value, "standard_error": error, "z_printed": z, "z_derived": None}}
    elif data is None:
        return {"verdict": "undecided", "recorded": "undecided", "reason": "this needs the Loss-ALAE data: give --data"}
    else:
        value, on_pareto = (
            settings.estimate(settings.pair(data), np.array([entry.m])).eta[0]
            for settings in (Settings.checked(entry.method, margins=margins) for margins in ("frechet", "pareto"))
        )
        differs = abs(value - entry.printed) > _PRINTED_DIGITS
        evidence = {}
        reason = f"the data give {value:.4f} on Frechet margins, and {on_pareto:.4f} on Pareto margins"
    return {"verdict": "differs" if differs else "undecided", "reason": reason, "derived": f"{value:.6g}", **evidence}
