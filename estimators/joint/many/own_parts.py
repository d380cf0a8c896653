"""The correlations of the columns' own parts, which are those of the data without what all columns share."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from tailproof.asymptotics.generated.simulation import common_correlation, correlation_left
from tailproof.core.types import Floats
from tailproof.estimators.inference.importance import Change, Proposal, Scaled, Widened

_RIDGE = 1e-4  # leaves an inverse where columns are copies
# These settle the error of integration alone. Narrow points serve a corner, and widened ones a few of many columns.
_SCALES = (1.0, 1.0, 0.8, 0.6, 0.4)
_WIDENING = 2.5
_WIDENED_SHARE = 3  # over that of one scale


def _shrunk(correlations: Floats, rows: float) -> Floats:
    """Draw the pairs towards their mean, by the share of their spread that is noise (Ledoit and Wolf 2004)."""
    is_pair = ~np.eye(len(correlations), dtype=bool)
    pairs = correlations[is_pair]
    noise = np.mean((1 - pairs**2) ** 2) / rows
    kept = 1 - noise / max(pairs.var(), noise, np.finfo(float).tiny)
    return np.where(is_pair, (1 - _RIDGE) * (pairs.mean() + kept * (correlations - pairs.mean())), 1)


def _least_variance(correlations: Floats) -> float:
    """Return the least variance of a weighted mean of the columns, which is the most that a shared factor can have."""
    return 1 / float(np.linalg.solve(correlations, np.ones(len(correlations))).sum())


def _root(covariances: Floats) -> Floats:
    """Return the symmetric square root, which no choice of axes changes."""
    variances, axes = np.linalg.eigh(covariances)
    return axes * np.sqrt(variances.clip(0)) @ axes.T


@dataclass(frozen=True, eq=False)
class OwnParts:
    """Standard normal columns with these `correlations`. They are independent if all pairs of the data are alike."""

    correlations: Floats

    @classmethod
    def of(cls, scores: Floats, independent_rows: float) -> Self:
        """Take the correlations of the columns' normal scores, and remove the greatest factor that they allow."""
        whole = _shrunk(np.asarray(np.corrcoef(scores)), independent_rows)
        common = max(common_correlation(_least_variance(whole), len(whole)), 0.0)
        return cls(correlation_left(whole, common))

    @cached_property
    def root(self) -> Floats:
        return _root(self.correlations)

    @cached_property
    def along(self) -> float:
        """The deviation with which the parts move together, along the diagonal."""
        return float(np.sqrt(_least_variance(self.correlations)))

    def across(self, count: int) -> tuple[Floats, Floats]:
        """Return fixed points (last axis) of what is left beside that move, with their weights.

        Through each runs a line along the diagonal, on which a chance is exact: line sampling (Koutsourelakis,
        Pradlwarter and Schueller 2004).
        """
        loadings = _root(self.correlations - self.along**2)
        directions = loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
        parts: list[tuple[float, Change]] = [(1, Scaled(scale)) for scale in _SCALES]
        parts.append((_WIDENED_SHARE, Widened(directions, _WIDENING)))
        normals, weights = Proposal(len(loadings), parts).draw(count // 2, np.random.default_rng(0))
        points = loadings @ normals
        return np.stack([points, -points], axis=-1).reshape(len(points), -1), weights.repeat(2) / weights.mean()
