"""The point of a curve at which a pair's fitted density is greatest."""

from collections.abc import Sequence

import numpy as np

from tailproof.core.types import Floats
from tailproof.estimators.inference.scores import scores_of, tails_of
from tailproof.estimators.joint.interface import Surface
from tailproof.estimators.margins.margin import Margin

_HALF_WIDTH = 0.3  # in scores, of the cell over which a density is averaged; about one cell of the fit's grid
_LEAST_SCORE = -3.0


def most_likely_place(both: Surface, margins: Sequence[Margin], tails: Floats) -> int:
    """Return the place of the point (columns) whose cell has the most chance for its area in the data's units.

    A pile of equal values, such as dry days, has no density, so a cell within one is passed over.
    """
    scores = np.maximum(scores_of(tails), _LEAST_SCORE)
    wider = tails_of(scores - _HALF_WIDTH)
    narrower = tails_of(scores + _HALF_WIDTH)
    on_diagonal = both.estimate(wider) + both.estimate(narrower)
    across = both.estimate(np.array([wider[0], narrower[1]])) + both.estimate(np.array([narrower[0], wider[1]]))
    sides = zip(margins, wider, narrower, strict=True)
    widths = np.array([margin.quantile(outer) - margin.quantile(inner) for margin, inner, outer in sides])
    areas = np.prod(widths / np.maximum(widths.max(axis=1, keepdims=True), np.finfo(float).tiny), axis=0)
    return int(np.argmax(np.divide(on_diagonal - across, areas, out=np.zeros(len(areas)), where=areas > 0)))
