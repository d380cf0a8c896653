"""Drawing a group's mixtures from their posterior, given how many rows are beyond each level in so many columns."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.asymptotics.library import grid
from tailproof.asymptotics.sequences import DRAWS
from tailproof.core.types import Floats, Integers, Singles
from tailproof.estimators.inference.scores import scores_of, tails_of
from tailproof.estimators.inference.tempering import posterior_points
from tailproof.estimators.joint.counting import Counts, from_the_deepest
from tailproof.estimators.joint.likelihood import count_powers, poisson_factors, ring_errors, with_logs
from tailproof.estimators.joint.many.laws import PARAMETERS, MixtureMargins, Mixtures
from tailproof.estimators.joint.many.own_parts import OwnParts

_COUNTED_SHARES = (0.5, 0.8, 1.0)  # of the columns, beside one column and two
# The tables' sizes.
_ANGLES = np.linspace(0, np.pi / 2, 256)  # whose squared sine is the shared correlation
_KNOTS = np.arange(-6, 9.1, 0.3)
_FINE_STEP = 0.01
_LINES = 16_384
_BINS = 64
_MARGIN_NODES = 16


def _order_table(parts: OwnParts, orders: Integers) -> Singles:
    """Return the chance that so many columns (last axis) pass a standard score in one state, by angle and score."""
    points, weights = parts.across(_LINES)
    shared = np.sin(_ANGLES)[:, None, None]
    own = np.cos(_ANGLES)[:, None, None]
    fine = np.arange(_KNOTS[0], _KNOTS[-1], _FINE_STEP)
    spread = np.array([np.interp(fine, _KNOTS, row) for row in np.eye(len(_KNOTS))])
    tables = []
    for values in np.sort(points, axis=0)[-orders]:
        chances, edges = np.histogram(values, _BINS, weights=weights / len(weights))
        middles = np.histogram(values, edges, weights=values * weights / len(weights))[0][chances > 0]
        middles /= chances[chances > 0]
        passing = tails_of((_KNOTS[:, None] - own * middles) / np.hypot(shared, own * parts.along))
        tables.append(np.exp(np.log(passing @ chances[chances > 0] + 1e-35) @ spread))
    return np.stack(tables, axis=-1).astype(np.float32)


@dataclass(frozen=True, eq=False)
class _Rings:
    """A ring holds the rows in which so many columns are beyond one level, but not beyond the next.

    `scores` are those of the levels, and `factors` those of the rings' terms in the log likelihood, by order.
    """

    table: Singles
    scores: Floats
    factors: Floats

    @classmethod
    def of(cls, counts: Counts, parts: OwnParts, settings: JointSettings) -> Self:
        columns = len(counts.bands)
        orders = np.unique([1, 2, *(round(share * columns) for share in _COUNTED_SHARES)])
        places = np.union1d([1, 2], counts.bands[0].halvings)
        places = places[places < counts.size]
        tails = np.exp(np.log([bands.edges[places] for bands in counts.bands]).mean(axis=0))
        numbers = np.sort(counts.numbers, axis=0)[-orders]
        passing = np.array([from_the_deepest(np.bincount(each, minlength=counts.size))[places] for each in numbers])
        rings = -np.diff(passing, append=0).astype(float)
        dispersion = settings.order_dispersion * len(orders) * counts.inflation_at(passing)
        errors = np.sqrt(len(orders)) * ring_errors(settings.order_error, tails, settings)
        factors = poisson_factors(rings, count_powers(rings, dispersion, errors), counts.n)
        return cls(_order_table(parts, orders), scores_of(tails[1:]), factors)

    def chances(self, laws: Mixtures) -> Floats:
        """Return the chance that so many columns pass each level, by level, law and order."""
        values = MixtureMargins.of(laws, self.scores, _MARGIN_NODES).values_at(self.scores[:, None])
        standard = laws.scores_of(values[:, None])
        size = self.table.shape[1]
        places = ((standard - _KNOTS[0]) / _FINE_STEP + 0.5).clip(0, size - 1).astype(np.intp)
        angles = np.rint(np.arcsin(np.sqrt(laws.correlations)) / _ANGLES[1]).astype(np.intp)
        in_states = self.table.reshape(-1, self.table.shape[-1]).take(angles * size + places, axis=0)
        return (laws.chances.T[:, None, :].astype(np.float32) @ in_states.swapaxes(1, 2))[:, :, 0].astype(float)

    def log_likelihood(self, points: Floats) -> Floats:
        rings = -np.diff(self.chances(Mixtures.of(points).in_single_precision()), axis=0, prepend=1, append=0)
        return np.einsum("or,rlo->l", self.factors, with_logs(rings.clip(grid.TAILS[-1] ** 2)))


def drawn_mixtures(counts: Counts, parts: OwnParts, settings: JointSettings) -> Mixtures:
    """Draw equally likely laws, from the one whose columns least often meet at the record's end to the most."""
    rings = _Rings.of(counts, parts, settings)
    laws = Mixtures.of(posterior_points(rings.log_likelihood, PARAMETERS, DRAWS))
    return laws.take(np.argsort(np.log(rings.chances(laws)[-1, :, 1:]).sum(axis=1), kind="stable"))
