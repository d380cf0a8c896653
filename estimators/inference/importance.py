"""Importance sampling of standard normals: draw them where they are wanted, and weigh them back.

A proposal is a mixture of changed normal laws. A point's weight is the standard density over that of the whole
mixture, so one part that misses its aim does no harm (Hesterberg 1995).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tailproof.asymptotics.generated.simulation import scaled_log_ratio, shifted_log_ratio
from tailproof.core.types import Flags, Floats

# These settle how large the sampling error is, which is reported. None of them moves what is estimated.
_SEARCH_SCALES = (1.0, 1.5, 2.2, 3.2)
_SEARCH_WIDENING = 3.5
_SEARCH_SHARE = 0.25  # that the search keeps in an aimed proposal
_PILOT = 20_000
_ROUNDS = 3
_MOST_CENTRES = 12
_FEWEST_EFFECTIVE = 30.0
_EM_STEPS = 6
_LARGEST_LOG = 700.0


class Change(Protocol):
    """A law of points, which have their coordinates along the first axis."""

    def apply(self, normals: Floats, random: np.random.Generator) -> Floats:
        """Turn standard normals into points of this law."""

    def density_ratio(self, points: Floats) -> Floats:
        """Return this law's density over the standard one."""


def _exp(logs: Floats) -> Floats:
    return np.exp(logs.clip(-_LARGEST_LOG, _LARGEST_LOG - 100))


@dataclass(frozen=True)
class Scaled:
    """Every coordinate is multiplied by `scale`."""

    scale: float

    def apply(self, normals: Floats, random: np.random.Generator) -> Floats:
        return self.scale * normals

    def density_ratio(self, points: Floats) -> Floats:
        return _exp(scaled_log_ratio(np.einsum("ij,ij->j", points, points), self.scale, len(points)))


@dataclass(frozen=True, eq=False)
class Widened:
    """A point is stretched by `scale` along one of the `directions`, which are rows of length 1."""

    directions: Floats
    scale: float

    def apply(self, normals: Floats, random: np.random.Generator) -> Floats:
        chosen = self.directions[random.integers(len(self.directions), size=normals.shape[1])].T
        return normals + (self.scale - 1) * chosen * np.einsum("ij,ij->j", chosen, normals)

    def density_ratio(self, points: Floats) -> Floats:
        return _exp(scaled_log_ratio((self.directions @ points) ** 2, self.scale, 1)).mean(axis=0)


@dataclass(frozen=True, eq=False)
class Shifted:
    """A point is moved by one of the `centres` (rows), which are chosen with the chances `shares`."""

    centres: Floats
    shares: Floats

    def apply(self, normals: Floats, random: np.random.Generator) -> Floats:
        return normals + self.centres[random.choice(len(self.shares), normals.shape[1], p=self.shares)].T

    def parts(self, points: Floats) -> Floats:
        """Return what each centre (rows) adds to the density ratio."""
        logs = shifted_log_ratio(self.centres @ points, (self.centres**2).sum(axis=1, keepdims=True))
        return self.shares[:, None] * _exp(logs)

    def density_ratio(self, points: Floats) -> Floats:
        return self.parts(points).sum(axis=0)


@dataclass(frozen=True, eq=False)
class Proposal:
    """A mixture of laws of points with so many coordinates. Each of the `parts` has its share and its law."""

    dimension: int
    parts: Sequence[tuple[float, Change]]

    def draw(self, size: int, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Return independent points (last axis), and weights whose expected value is 1."""
        shares = np.array([share for share, _ in self.parts], dtype=float)
        shares /= shares.sum()
        points = random.standard_normal((self.dimension, size))
        chosen = random.choice(len(shares), size, p=shares)
        for place, (_, change) in enumerate(self.parts):
            points[:, chosen == place] = change.apply(points[:, chosen == place], random)
        return points, 1 / (shares @ [change.density_ratio(points) for _, change in self.parts])


def effective_size(weights: Floats) -> float:
    """Return how many equally weighted points these are worth."""
    relative = weights / weights.max()
    return float(relative.sum() ** 2 / (relative**2).sum())


def _search(dimension: int) -> list[tuple[float, Change]]:
    """Return laws that reach far out: everywhere, along each axis, and along all axes at once."""
    scaled = [(0.6 / len(_SEARCH_SCALES), Scaled(scale)) for scale in _SEARCH_SCALES]
    diagonal = np.full((1, dimension), dimension**-0.5)
    return [*scaled, (0.3, Widened(np.eye(dimension), _SEARCH_WIDENING)), (0.1, Widened(diagonal, _SEARCH_WIDENING))]


def _flattened(weights: Floats) -> Floats:
    """Take roots of the weights until enough points count, so that a first few hits can lead the way."""
    while effective_size(weights) < min(_FEWEST_EFFECTIVE, len(weights) / 2):
        weights = np.sqrt(weights)
    return weights / weights.sum()


def _fitted_to(hits: Floats, weights: Floats, random: np.random.Generator) -> Shifted:
    """Fit shifted normals to weighted points by EM. A coordinate that chance explains is shrunk to 0."""
    count = int(np.clip(effective_size(weights) / (3 * len(hits)), 1, _MOST_CENTRES))
    found = Shifted(hits[:, random.choice(len(weights), count, p=weights)].T, np.full(count, 1 / count))
    for _ in range(_EM_STEPS):
        parts = found.parts(hits)
        owned = parts / parts.sum(axis=0) * weights + np.finfo(float).tiny
        shares = owned.sum(axis=1)
        owned /= shares[:, None]
        means = owned @ hits.T
        noise = (owned**2).sum(axis=1, keepdims=True)
        found = Shifted(means * (1 - noise / np.maximum(means**2, noise)), shares / shares.sum())
    return found


def aimed_at(is_hit: Callable[[Floats, Floats], Flags], dimension: int, random: np.random.Generator) -> Proposal:
    """Adapt a proposal to a region, by the cross-entropy method with a normal mixture (Kurtz and Song 2013).

    `is_hit` takes points and their weights. The work is the same however rare the region is.
    """
    search = _search(dimension)
    proposal = Proposal(dimension, search)
    for _ in range(_ROUNDS):
        points, weights = proposal.draw(_PILOT, random)
        hits = is_hit(points, weights)
        if hits.any():
            shifted = _fitted_to(points[:, hits], _flattened(weights[hits]), random)
            kept = [(_SEARCH_SHARE * share, change) for share, change in search]
            proposal = Proposal(dimension, [*kept, (1 - _SEARCH_SHARE, shifted)])
    return proposal
