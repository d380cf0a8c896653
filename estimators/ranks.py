"""Ranks counted from the extreme end of each column."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.types import Floats
from tailproof.estimators.parallel import ROWS_WORTH_THREADS, map_threads

TAILS = ("upper", "lower", "upper-lower", "lower-upper")
# Where in its group a tied value is placed, from the extreme end. "max" is the largest ordinary rank.
_TIE_PLACES = {"average": 0.5, "min": 1.0, "max": 0.0}
TIES = (*_TIE_PLACES, "random")


def oriented(columns: Sequence[Floats], tail: str) -> list[Floats]:
    """The columns with the chosen tail at the top."""
    sides = checks.choice("tail", tail, TAILS).split("-")
    if len(sides) == 1:
        sides *= len(columns)
    if len(sides) != len(columns):
        raise InputError(f"tail {tail} names two columns but there are {len(columns)}; use upper or lower")
    return [column if side == "upper" else -column for column, side in zip(columns, sides, strict=True)]


def _ranks(column: Floats, place: float) -> Floats:
    from tailproof.estimators.compiled.ranking import place_ranks, sort_keys

    column = np.ascontiguousarray(column, dtype=float).view()
    column.flags.writeable = False  # one compiled version then serves every input
    row_bits, ranks = len(column).bit_length(), np.empty(len(column))
    keys = sort_keys(column.view(np.int64), row_bits)
    keys.sort()
    if not place_ranks(column, keys, row_bits, place, ranks):
        # The values share their leading digits, as times in nanoseconds do. Their places in order do not.
        return _ranks((np.unique(column, return_inverse=True)[1] << row_bits).view(float), place)
    return ranks


def descending_ranks(columns: Sequence[Floats], ties: str = "average", rng: Any = 0) -> list[Floats]:
    """Rank 1 is the largest value of each column."""
    if checks.choice("ties", ties, TIES) != "random":
        worthwhile = len(columns[0]) >= ROWS_WORTH_THREADS
        return map_threads(lambda column: _ranks(column, _TIE_PLACES[ties]), columns, worthwhile)
    # Draws are dealt to the rows in sorted order, so that the order given does not matter.
    random, rows = checks.generator(rng), np.lexsort(tuple(columns))
    ranks = [np.empty(len(rows)) for _ in columns]
    for column, out in zip(columns, ranks, strict=True):
        shuffled = random.permutation(rows)
        out[shuffled[np.argsort(-column[shuffled], kind="stable")]] = np.arange(1.0, len(rows) + 1)
    return ranks


def has_ties(ranks: Floats) -> bool:
    """Any tie moves the sum of the squared ranks."""
    n = len(ranks)
    return float(np.einsum("i,i", ranks, ranks)) != n * (n + 1) * (2 * n + 1) // 6
