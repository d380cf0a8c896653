"""One claim with its verdict."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Entry:
    """`recorded` is the verdict on file. `damage` says how our copy of the text could explain a difference.

    Only the `role` "claim" is counted. `finding` is the id of the cause that it shares with other claims.
    """

    id: str
    paper: str
    place: str
    verdict: str
    recorded: str
    reason: str
    printed: str
    remark: str = ""
    damage: str = ""
    quantity: str | None = None
    derived: str | None = None
    reduces_to_zero: bool | None = None
    point: dict[str, str] = field(default_factory=dict)
    printed_value: str | None = None
    derived_value: str | None = None
    definition_value: str | None = None
    monte_carlo: dict[str, Any] | None = None
    role: str = "claim"
    finding: str | None = None
