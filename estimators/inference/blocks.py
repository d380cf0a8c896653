"""How much more a sum varies over a stretch of a series than it would over independent rows."""

import numpy as np

from tailproof.core.types import Floats, Integers

PARTS = 4  # of a block. Blocks overlap: one starts at each part


def part_counts(rows: Integers, n: int, part: int) -> Floats:
    """Count these rows in each whole part of the series."""
    return np.bincount(rows // part, minlength=n // part + 1)[: n // part].astype(float)


def block_variance(sums: Floats, part: int) -> Floats:
    """Return the variance that one row adds to a block, from the sums over each part along the first axis.

    Each block is held against the next, and not against the mean, so that seasons do not count as chance.
    """
    running = np.concatenate([np.zeros_like(sums[:1]), sums.cumsum(axis=0)])
    blocks = running[PARTS:] - running[:-PARTS]
    return np.mean((blocks[PARTS:] - blocks[:-PARTS]) ** 2, axis=0) / (2 * PARTS * part)


def count_inflation(rows: Integers, n: int, part: int) -> float:
    """Return the variance of the number of these rows in a block, over the binomial one."""
    share = len(rows) / n
    return float(block_variance(part_counts(rows, n, part), part)) / (share * (1 - share)) if 0 < share < 1 else 1.0
