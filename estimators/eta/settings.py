"""The choices that define an estimate of eta, checked once."""

from dataclasses import dataclass
from typing import Self

from tailproof.asymptotics.methods import AnyMethod, checked_method, limits_of
from tailproof.core.options import ALPHA, FIXED_RHO, MARGINS, METHOD, OMEGA, RHO, Margins
from tailproof.core.types import Integers
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.eta.methods import Estimates, estimate
from tailproof.estimators.eta.tail import RankedPair


@dataclass(frozen=True)
class Settings:
    """With `estimates_rho`, `rho` stands in until there are data to estimate it from."""

    method: AnyMethod = METHOD.default
    alpha: float = ALPHA.default
    rho: float = FIXED_RHO.default
    omega: float = OMEGA.default
    margins: Margins = MARGINS.default
    estimates_rho: bool = False

    @classmethod
    def checked(
        cls,
        method: object = METHOD.default,
        alpha: object = ALPHA.default,
        rho: object = RHO.default,
        omega: object = OMEGA.default,
        margins: object = MARGINS.default,
    ) -> Self:
        name = checked_method(method)
        limits = limits_of(name)
        wanted_rho = RHO.checked(rho)
        return cls(
            name,
            ALPHA.checked(alpha) * limits.uses_alpha,
            FIXED_RHO.default if wanted_rho == "estimate" else wanted_rho,
            OMEGA.checked(omega),
            MARGINS.checked(margins),
            wanted_rho == "estimate" and limits.uses_rho,
        )

    def pair(self, sample: RankedSample) -> RankedPair:
        return RankedPair(sample.ranks, self.omega, self.margins)

    def estimate(self, pair: RankedPair, m: Integers) -> Estimates:
        return estimate(pair.excesses(m), self.method, self.alpha, self.rho)
