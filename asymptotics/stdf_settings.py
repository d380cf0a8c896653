"""The choices that define an estimator of the stdf, and the points at which it is wanted."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.options import STDF_ALPHA, STDF_METHOD, STDF_RHO, TAU, A, Estimable, StdfMethod
from tailproof.core.types import Flags, Floats

LARGE_SHARE = 0.99  # of n, for second-order quantities: the papers' 990 of 1,000
PENG_CONTRACTION = 0.5
_MOST_POINTS = 100_000


@dataclass(frozen=True)
class StdfSettings:
    method: StdfMethod = STDF_METHOD.default
    a: float = A.default
    rho: Estimable = STDF_RHO.default
    tau: Estimable = TAU.default
    alpha: float = STDF_ALPHA.default
    m_rho: int | None = None

    @classmethod
    def checked(
        cls, method: object, a: object, rho: object, tau: object, alpha: object, m_rho: int | None = None
    ) -> Self:
        method = STDF_METHOD.checked(method)
        contraction = checks.FRACTION.number("a", a) if method == "ratio" else A.checked(a)
        return cls(method, contraction, STDF_RHO.checked(rho), TAU.checked(tau), STDF_ALPHA.checked(alpha), m_rho)

    @property
    def is_bivariate(self) -> bool:
        return self.method == "robust"


def checked_points(points: object, dimension: int) -> Floats:
    array = checks.Range(0, 1e100, "[]").array("each coordinate of a point", points)
    if array.ndim not in (1, 2) or array.shape[-1] != dimension:
        raise InputError(f"a point needs {dimension} coordinates, one for each column; got shape {array.shape}")
    if array.size > _MOST_POINTS * dimension:
        raise InputError(f"there are {len(array):,} points; give at most {_MOST_POINTS:,}")
    return array


def off_axes(points: Floats) -> Flags:
    """For each point, whether there is anything to estimate: on an axis L is the coordinate itself."""
    return np.count_nonzero(points, axis=-1) > 1
