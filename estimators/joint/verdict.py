"""The one conclusion. Python, the command line and the report only display it."""

from typing import Literal, TypeAlias

from tailproof.estimators.joint.posterior import Posterior

Verdict: TypeAlias = Literal["persists", "fades", "undecided"]

_RULED_OUT = 0.025  # the weight of eta = 1 below which the 95% interval leaves it out
_CONVINCING = 0.75
_CONVINCING_WITH_VOLATILITY = 0.95  # that prior starts eta = 1 at about five times the odds

MEANINGS: dict[Verdict, str] = {
    "persists": "however rare an extreme of one is, the other keeps a real chance of joining it",
    "fades": "the rarer an extreme of one is, the less likely the other is to join it",
    "undecided": "these data cannot tell whether the dependence persists or fades far out",
}


def verdict_for(persistence: float, shares_volatility: bool) -> Verdict:
    """From the weight of eta = 1."""
    if persistence < _RULED_OUT:
        return "fades"
    convincing = _CONVINCING_WITH_VOLATILITY if shares_volatility else _CONVINCING
    return "persists" if persistence > convincing else "undecided"


def verdict_of(posterior: Posterior) -> Verdict:
    return verdict_for(posterior.persistence, posterior.steps.shares_volatility)


def agreed_verdict(classical: Verdict, robust: Verdict) -> Verdict:
    """Gross rows are errors or the very signal, and the data cannot say which."""
    return classical if classical == robust else "undecided"


def verdict_text(verdict: Verdict) -> str:
    return f"{verdict}: {MEANINGS[verdict]}"
