"""An estimator that chooses its own m, after Peng (2010).

It follows that paper's abstract: a bias reduction, at the m where the bias starts to show. The constants are ours.
"""

import numpy as np

from tailproof.asymptotics.generated import stdf as derived
from tailproof.asymptotics.stdf_settings import PENG_CONTRACTION, StdfSettings
from tailproof.core.types import Floats, Integers
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.stdf.ray import Ray

_LOWEST_SHARE = 0.05
_HIGHEST_SHARE = 0.9


def candidates(n: int) -> Integers:
    return np.arange(max(int(min(_LOWEST_SHARE * n, np.sqrt(n))), 1), int(_HIGHEST_SHARE * n) + 1)


def path(ray: Ray, m: Integers, settings: StdfSettings, notes: Notes) -> Floats:
    atoms = derived.ratio_weights(PENG_CONTRACTION, settings.rho)
    pairs = zip(atoms[::2], atoms[1::2], strict=True)
    return np.sum([weight * ray.along(m, contraction) for contraction, weight in pairs], axis=0)


def gap_variance(ray: Ray, m: float) -> float:
    """Of sqrt(m) times the gap, from each row's part in the limit process."""
    sides = np.flatnonzero(ray.point).tolist()
    entries = np.array([ray.ranks[j] / ray.point[j] for j in sides])
    first = entries.min(axis=0)
    counted = first <= m
    leads = entries[:, counted] == first[counted]
    # The rows that column j brings in first number m x_j times the slope of L in x_j.
    slopes = (leads / leads.sum(axis=0)).sum(axis=1) / (m * ray.point[sides])

    def parts(contraction: float) -> Floats:
        reach = contraction * m
        return ((first <= reach) - slopes @ (entries <= reach)) / contraction

    return float(np.sum((parts(PENG_CONTRACTION) - parts(1.0)) ** 2) / m)


def at_chosen_m(ray: Ray, m: Integers, values: Floats) -> float:
    """The value at the last m whose gap could be chance, by the law of the iterated logarithm."""
    bound = 2 * np.log(np.log(ray.n)) * gap_variance(ray, ray.n ** (2 / 3))
    by_chance = np.flatnonzero(m * ray.gap(m, PENG_CONTRACTION) ** 2 <= bound)
    return float(values[by_chance[-1] if len(by_chance) else 0])
