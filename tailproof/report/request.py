"""What the user asked of a report."""

from dataclasses import dataclass

from tailproof.core.options import BlockLength, Threshold
from tailproof.core.types import Duration, Numbers, Seed
from tailproof.estimators.eta.settings import Settings


@dataclass(frozen=True, kw_only=True)
class Request:
    level: float
    robust: bool
    block_length: BlockLength
    rng: Seed
    # The decision.
    levels: Numbers | None
    thresholds: Numbers | None
    probability: float | None
    years: float | None
    gap: Duration | None
    margin_m: int | None
    garch: bool
    # The papers' estimators.
    settings: Settings
    m: Threshold
