"""The one conclusion. Python, the command line and the report only display it."""

from typing import Literal, TypeAlias

from tailproof.core.options import LEVEL
from tailproof.estimators.joint.posterior import Posterior

Verdict: TypeAlias = Literal["persists", "fades", "undecided"]

_CONVINCING = 0.75  # the weight of eta = 1
_CONVINCING_WITH_VOLATILITY = 0.95  # that prior starts eta = 1 at far higher odds

MEANINGS: dict[Verdict, str] = {
    "persists": "however rare an extreme of one is, the other keeps a real chance of joining it",
    "fades": "the rarer an extreme of one is, the less likely the other is to join it",
    "undecided": "these data cannot tell whether the dependence persists or fades far out",
}


def verdict_of(posterior: Posterior, shares_volatility: bool) -> Verdict:
    """Say "fades" if the usual interval leaves out eta = 1, and "persists" if its weight is convincing."""
    if posterior.eta_bounds(LEVEL.default)[1] < 1:
        return "fades"
    convincing = _CONVINCING_WITH_VOLATILITY if shares_volatility else _CONVINCING
    return "persists" if posterior.persistence > convincing else "undecided"


def verdict_text(verdict: Verdict) -> str:
    return f"{verdict}: {MEANINGS[verdict]}"
