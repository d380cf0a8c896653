"""Reading tables of curves, with a row for each knot and a column for each draw."""

import numpy as np

from tailproof.core.types import Floats, Integers, Values


def values_at(knots: Floats, table: Floats, points: Floats) -> Floats:
    """Interpolate each column at points whose last axis runs over the columns, or has one entry."""
    places = np.interp(points, knots, np.arange(len(knots), dtype=float))
    lower = np.minimum(places.astype(np.intp), len(knots) - 2)
    below, above = (table[row, np.arange(table.shape[1])] for row in (lower, lower + 1))
    return below + (places - lower) * (above - below)


def where_falling(knots: Floats, table: Floats, wanted: Values) -> Floats:
    """Find where each falling column passes the wanted value, or else its nearer end."""
    after = np.clip(np.count_nonzero(table > wanted, axis=0), 1, len(knots) - 1)
    columns = np.arange(table.shape[1])
    above = table[after - 1, columns]
    fall = np.maximum(above - table[after, columns], 1e-300)
    share = np.clip(above - wanted, 0, fall) / fall
    return knots[after - 1] + share * (knots[after] - knots[after - 1])


def on_columns(points: Floats, knots: Floats, table: Floats, columns: Integers | slice = slice(None)) -> Floats:
    """Interpolate as `values_at` does, where each column has its own rising knots, which are of a moderate size.

    `columns` may name each point's column. They are laid end to end, so that one search serves them all.
    """
    offsets = (np.ptp(knots) + 1.0) * np.arange(knots.shape[1])
    inside = np.clip(points, knots[0, columns], knots[-1, columns]) + offsets[columns]
    return np.interp(inside.T, (knots + offsets).T.ravel(), np.broadcast_to(table, knots.shape).T.ravel()).T
