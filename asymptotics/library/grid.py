"""The grid of tail probabilities on which every copula of the library is tabulated.

Band i of a column holds the tail probabilities from TAILS[i] down to TAILS[i + 1], and the last band reaches 0.
A cell is a band of one column crossed with a band of the other. The depth of a tail probability is minus its log.
"""

from typing import TypeVar

import numpy as np

from tailproof.core.types import Floats, Integers, Singles

_Table = TypeVar("_Table", Floats, Singles)

# The grid is finest in the body, where counts are large enough to show an error of interpolation.
_HALVINGS = np.r_[0, 0.125, np.arange(0.5, 8, 0.5), np.arange(8, 16), 17, 19, 22, 26, 32]

TAILS: Floats = 0.5**_HALVINGS
DEPTHS: Floats = _HALVINGS * np.log(2)
WIDTHS: Floats = -np.diff(TAILS, append=0)
SIZE = len(TAILS)
WHOLE_HALVINGS = np.flatnonzero(_HALVINGS % 1 == 0)  # the places of the tail probabilities that are whole powers of 1/2


def band_shares(edges: Floats) -> Floats:
    """Return the share of each band of the grid (columns) that lies in each of some other bands (rows).

    The other bands start at the falling tail probabilities `edges`, and the last of them reaches 0.
    """
    within = np.clip((np.append(edges, 0)[:, None] - (TAILS - WIDTHS)) / WIDTHS, 0, 1)
    return within[:-1] - within[1:]


def in_bands(cells: Singles, first_edges: Floats, second_edges: Floats) -> Singles:
    """Add up the grid's cells, on the first two axes, into the cells of bands that start at these edges."""
    first, second = (band_shares(edges).astype(np.float32) for edges in (first_edges, second_edges))
    return second @ (first @ cells.reshape(SIZE, -1)).reshape(len(first), SIZE, -1)


def from_the_rarest(table: _Table, combine: np.ufunc) -> _Table:
    """Combine each entry in place with all that are as deep or deeper on the first two axes, and return the table."""
    for view in (table, table.swapaxes(0, 1)):
        for band in range(len(view) - 2, -1, -1):
            combine(view[band], view[band + 1], out=view[band])
    return table


def triangle(first: Floats, second: Floats, *, size: int = SIZE) -> list[tuple[tuple[Integers, Integers], Floats]]:
    """Return the three corners of the grid around points that are given in bands, each with its weight.

    A cell is cut along the diagonal, so interpolating log chances is exact for equal and for independent columns.
    """
    row, column = (np.minimum(place.astype(np.intp), size - 2) for place in (first, second))
    down = first - row
    across = second - column
    is_lower = down > across
    return [
        ((row, column), 1 - np.maximum(down, across)),
        ((row + is_lower, column + ~is_lower), np.abs(down - across)),
        ((row + 1, column + 1), np.minimum(down, across)),
    ]
