"""From a tail probability to the standard normal score that has it, and back."""

from functools import cache

import numpy as np

from tailproof.core.types import Floats, Singles, Values

_TABLE_START = -8.5
_TABLE_STEP = 0.0005


def tails_of(scores: Values) -> Floats:
    """Return the chance that a standard normal value exceeds each score."""
    from scipy import special

    return special.ndtr(np.negative(scores))


@cache
def _tail_table() -> Floats:
    return tails_of(np.arange(_TABLE_START, -2 * _TABLE_START, _TABLE_STEP))


def tabulated_tails(scores: Floats | Singles) -> Floats:
    """Return `tails_of` from a fine table, which is several times quicker, and right to about three digits."""
    table = _tail_table()
    return table.take(((scores - _TABLE_START) / _TABLE_STEP + 0.5).clip(0, len(table) - 1).astype(np.intp))


def scores_of(tails: Values) -> Floats:
    """Return the inverse of `tails_of`."""
    from scipy import special

    return -special.ndtri(tails)


def depths_of(scores: Floats) -> Floats:
    """Return minus the log of `tails_of`, which keeps its digits at both ends."""
    from scipy import special

    return -special.log_ndtr(-scores)


def scores_at_depths(depths: Floats) -> Floats:
    """Return the inverse of `depths_of`."""
    from scipy import special

    return -special.ndtri_exp(-np.maximum(depths, np.finfo(float).tiny))


def beyond(normals: Floats, tails: Values) -> Floats:
    """Turn standard normals into ones that are conditioned to lie beyond these tail probabilities."""
    return scores_of(tails * tails_of(normals))


def rank_scores(ranks: Floats) -> Floats:
    """Return the score of each rank (last axis), where rank 1 is the most extreme."""
    return scores_of(ranks / (ranks.shape[-1] + 1))
