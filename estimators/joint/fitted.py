"""What every question to a joint tail starts from."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from tailproof.asymptotics.tail_curves import even_normals
from tailproof.core.errors import InputError
from tailproof.core.types import Floats, Values
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.joint.ladder import Ladder, diagonal_ladder
from tailproof.estimators.joint.posterior import DRAWS, Posterior, Steps
from tailproof.estimators.joint.serial import Serial
from tailproof.estimators.margins.margin import Margin, checked_m, usual_m

_TYPICAL_RANK = 25  # of the rows that set a margin's error


def _margin_normals(correlation: Values, column: int) -> Floats:
    """Three for each curve. Every other column's are correlated with the first's."""
    first, own = (np.array([even_normals(DRAWS, 2 + 3 * j + place) for place in range(3)]) for j in (0, column))
    return correlation * first + np.sqrt(1 - correlation**2) * own if column else first


@dataclass(frozen=True, eq=False)
class Fitted:
    sample: RankedSample
    serial: Serial
    posterior: Posterior

    @classmethod
    def of(cls, sample: RankedSample, serial: Serial) -> Self:
        return cls(sample, serial, Posterior.tolerant(serial.steps(sample, diagonal_ladder(sample))))

    @property
    def ladder(self) -> Ladder:
        return self.posterior.steps.ladder

    @property
    def has_memory(self) -> bool:
        """Whether the rows have times, in whose order extremes cluster."""
        return self.serial.part is not None

    @property
    def tail_inflation(self) -> float:
        """At the deepest rungs where it can be measured."""
        return float(np.ravel(self.posterior.steps.inflation)[-1])

    def inflation_at(self, counts: Values) -> Floats:
        """In the corners that hold so many rows."""
        by_rung = np.broadcast_to(self.posterior.steps.inflation, self.ladder.counts.shape)
        return np.interp(np.asarray(counts), self.ladder.counts[::-1], by_rung[::-1])

    def steps_along(self, ladder: Ladder) -> Steps:
        return self.serial.steps(self.sample, ladder, self.posterior.steps.roughness)

    def require_pair(self, purpose: str) -> None:
        if (count := len(self.sample.names)) > 2:
            raise InputError(f"{purpose} takes two columns, and this fit has {count}; fit the two that you want")

    @property
    def _typical_log_t(self) -> Floats:
        return np.log(min(_TYPICAL_RANK / self.sample.n, 0.5))

    def shared_error(self, is_conditional: bool = False) -> Values:
        """The correlation of the margins' errors. Columns that share their extremes share their errors too.

        Under a dependent curve the joint chance follows the rarer margin, and the smaller of two estimates is
        already too small. Drawing them apart would count that twice, so there they are drawn together.
        """
        log_t = self._typical_log_t
        shared = float(np.exp(np.median(self.posterior.log_q(log_t)) - log_t))
        return shared if is_conditional else np.maximum(2 * self.posterior.draws[0].limit - 1, shared)

    def _tied_to_curves(self, normals: Floats, share: float) -> Floats:
        """A record that lacks the wild spells understates its margins and its dependence at once.

        So the share of a count's variance that is due to spells follows each curve's place among the curves.
        """
        places = np.argsort(np.argsort(self.posterior.log_q(self._typical_log_t), kind="stable"))
        by_curve = np.sort(normals[0])[places]
        by_count = np.sqrt(share) * by_curve + np.sqrt(1 - share) * normals[0]
        return np.array([by_count, *normals[1:]])

    def margin(self, column: int, m: int | None, correlation: Values = 0.0) -> Margin:
        """In a series it rests on as many clusters as it would otherwise have rows."""
        n = self.sample.n
        ranked = self.sample.ranked[column]
        inflation = partial(self.serial.of_column, ranked)
        # Clusters of geometric sizes inflate a count's variance by twice their mean size, less 1.
        cluster_size = (inflation(usual_m(n)) + 1) / 2 if self.has_memory else 1.0
        m = usual_m(n, cluster_size) if m is None else checked_m(m, n)
        upwards = self.sample.signs[column] * self.sample.columns.values[column]
        normals = _margin_normals(correlation, column)
        volatility = self.serial.of_volatility(ranked)
        if self.serial.shares_volatility:
            normals = self._tied_to_curves(normals, 1 - 1 / volatility)
        return Margin(upwards, self.sample.names[column], m, normals, inflation, cluster_size, volatility)
