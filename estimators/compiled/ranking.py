"""Ranks by sorting 64-bit keys that carry their row, which is several times quicker than an argsort."""

import math
from typing import Any

import numpy as np

from tailproof.estimators.compiled.jit import kernel


@kernel
def sort_keys(bits: Any, row_bits: int) -> Any:
    """Integers that rise as the floats with these bits fall, with the row in their lowest bits."""
    keys = np.empty(len(bits), np.int64)
    for row in range(len(bits)):
        size = bits[row] & 0x7FFFFFFFFFFFFFFF  # so that -0.0 is 0.0
        keys[row] = ((size if bits[row] < 0 else -size) >> row_bits << row_bits) | row
    return keys


@kernel
def place_ranks(column: Any, keys: Any, row_bits: int, place: float, ranks: Any) -> bool:
    """Fills `ranks` from sorted keys. Returns whether that succeeded.

    Keys that agree above the row bits are ordered by their values here; too many such make it give up.
    """
    n, mask, start, moves = len(keys), (1 << row_bits) - 1, 0, 0
    while start < n:
        end = start + 1
        while end < n and keys[end] >> row_bits == keys[start] >> row_bits:
            key, i = keys[end], end
            while i > start and column[keys[i - 1] & mask] < column[key & mask]:
                keys[i], i, moves = keys[i - 1], i - 1, moves + 1
            keys[i], end = key, end + 1
            if moves > 8 * n:
                return False
        while start < end:
            last = start
            while last + 1 < end and column[keys[last + 1] & mask] == column[keys[start] & mask]:
                last += 1
            for i in range(start, last + 1):
                ranks[keys[i] & mask] = start + 1 + place * (last - start)
            start = last + 1
    return True


@kernel
def tie_blur(ranks: Any, rows: Any) -> tuple[float, int]:
    """Half the log-width of each row's group of ties, averaged over these rows; and the largest group."""
    deepest = 0.0
    for row in rows:
        deepest = max(deepest, ranks[row])
    # Two groups never share the whole part of their rank.
    sizes, chosen = np.zeros(int(deepest) + 1, np.int32), np.zeros(int(deepest) + 1, np.int32)
    for rank in ranks:
        if rank <= deepest:
            sizes[int(rank)] += 1
    for row in rows:
        chosen[int(ranks[row])] += 1
    blur, before, largest = 0.0, 0, 0
    for group in range(len(sizes)):
        if sizes[group] > 1 and chosen[group]:
            blur += chosen[group] * math.log((before + sizes[group]) / (before + 1)) / 2
            largest = max(largest, sizes[group])
        before += sizes[group]
    return blur / len(rows), largest
