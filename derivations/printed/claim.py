"""What a paper prints."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import sympy as sp

from tailproof.derivations.audit.quantities.stdf_variances import STDFS

# Only a "claim" is counted. A "definition" has nothing to be derived from, a "restatement" is our own rewriting of
# what is printed, and a "repeat" checks a counted claim again, as on another model.
Role: TypeAlias = Literal["claim", "definition", "restatement", "repeat"]


@dataclass(frozen=True)
class Claim:
    """`printed` is said, at `place`, to equal the derived `quantity`.

    `recorded` is the verdict that the audit should reach; it plays no part in reaching it. `damage` says how
    the extraction of our copy's text could explain a difference, which then decides nothing. `finding` names
    the cause that it shares with other claims.
    """

    name: str
    place: str
    printed: sp.Expr
    quantity: str
    recorded: str = "holds"
    remark: str = ""
    damage: str = ""
    finding: str = ""
    role: Role = "claim"


def model_claims(name: str, place: str, model: str, **terms: sp.Expr) -> list[Claim]:
    """Printed tail terms of one model, such as eta or c1."""
    return [Claim(f"{name}.{term}", place, sp.S(printed), f"{model}_{term}") for term, printed in terms.items()]


def on_each_stdf(
    name: str, place: str, printed: Callable[[sp.Expr], sp.Expr], quantity: str, **verdict: Any
) -> list[Claim]:
    """A formula for any L, on several. It is counted once."""
    return [
        Claim(
            name + suffix.replace("_", ".", 1).replace("_", "-"),
            place,
            printed(stdf),
            quantity + suffix,
            role="repeat" if suffix else "claim",
            **verdict,
        )
        for suffix, stdf in STDFS.items()
    ]


@dataclass(frozen=True)
class TableRow:
    """A printed estimate with its k, from samples of `model`, or with no model from the Loss-ALAE data.

    `rule` is the one that is said to have chosen k.
    """

    method: str
    estimate: float
    m: int
    model: str = ""
    n: int = 0
    rule: str = ""


@dataclass(frozen=True)
class TableEntry:
    """One printed number of a row."""

    name: str
    place: str
    printed: float
    statistic: Literal["estimate", "mse", "k"]
    row: TableRow
    recorded: str
    finding: str
    remark: str = ""
    role: Role = "claim"
