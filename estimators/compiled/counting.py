"""Counting the rows beyond each multiple of a point."""

import math
from typing import Any

import numpy as np

from tailproof.estimators.compiled.jit import kernel


@kernel
def lower_entries(ranks: Any, per_rank: float, entries: Any) -> None:
    """Lowers each row's entry to the multiple at which this column counts it."""
    for row in range(len(ranks)):
        entries[row] = min(entries[row], np.floor(ranks[row]) * per_rank)


@kernel
def running_counts(entries: Any, contraction: float, m: Any) -> Any:
    """The number of entries up to each m c, over m c."""
    top = m.max()
    stretch = 1 / contraction
    counts = np.zeros(top + 2, np.int64)
    for entry in entries:
        counts[math.ceil(min(entry * stretch, top + 1))] += 1
    for k in range(top):
        counts[k + 1] += counts[k]
    values = np.empty(len(m))
    for i in range(len(m)):
        values[i] = counts[m[i]] / (contraction * m[i])
    return values
