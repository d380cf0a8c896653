"""The convex version of an estimated Pickands function."""

import numpy as np

from tailproof.core.types import Floats


def convex_minorant(t: Floats, values: Floats) -> Floats:
    """At each t, the greatest convex function below the values that is 1 at both ends.

    Its slopes are the increasing regression of the values' own.
    """
    from scipy.optimize import isotonic_regression

    grid, first = np.unique(np.r_[0, 1, t], return_index=True)
    widths = np.diff(grid)
    slopes = isotonic_regression(np.diff(np.r_[1, 1, values][first]) / widths, weights=widths).x
    return np.interp(t, grid, 1 + np.r_[0, np.cumsum(slopes * widths)])
