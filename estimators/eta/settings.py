"""The choices that define an estimate of eta, checked once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from tailproof.asymptotics.methods import LIMITS
from tailproof.core import checks
from tailproof.core.types import Floats, Integers
from tailproof.estimators.eta.methods import METHODS, Estimates, estimate
from tailproof.estimators.eta.tail import MARGINS, RankedPair
from tailproof.estimators.ranks import TAILS, TIES, descending_ranks, oriented

DEFAULT_RHO = -1.0
# Far beyond any use; further out the variance overflows.
ALPHA_RANGE, _RHO_RANGE = checks.Range(0, 1000, "[]"), checks.Range(-1e6, -1e-12, "[]")


@dataclass(frozen=True)
class Settings:
    method: str = "epd"
    alpha: float = 0.5
    rho: float = DEFAULT_RHO
    omega: float = 0.5
    margins: str = "pareto"
    tail: str = "upper"
    ties: str = "average"

    @classmethod
    def checked(
        cls,
        method: Any = "epd",
        alpha: Any = 0.0,
        rho: Any = DEFAULT_RHO,
        omega: Any = 0.5,
        margins: Any = "pareto",
        tail: Any = "upper",
        ties: Any = "average",
    ) -> Self:
        limits = LIMITS[checks.choice("method", method, METHODS)]
        return cls(
            method,
            ALPHA_RANGE.number("alpha", alpha) * limits.uses_alpha,
            _RHO_RANGE.number("rho", rho),
            checks.FRACTION.number("omega", omega),
            checks.choice("margins", margins, MARGINS),
            checks.choice("tail", tail, TAILS),
            checks.choice("ties", ties, TIES),
        )

    def rank(self, columns: Sequence[Floats], rng: Any = 0) -> RankedPair:
        return RankedPair(
            tuple(descending_ranks(oriented(columns, self.tail), self.ties, rng)), self.omega, self.margins
        )

    def estimate(self, pair: RankedPair, m: Integers) -> Estimates:
        return estimate(pair.excesses(m), self.method, self.alpha, self.rho)
