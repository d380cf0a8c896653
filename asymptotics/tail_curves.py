"""The curves that a joint tail is averaged over: a fixed, evenly spread sample from a stated prior.

docs/joint-tail.md lists the prior, and says how its constants were chosen.
"""

from dataclasses import dataclass, fields, replace
from functools import cache, cached_property, lru_cache
from statistics import NormalDist
from typing import Self

import numpy as np

from tailproof.asymptotics.generated import joint_tail as derived
from tailproof.core.types import Flags, Floats, Integers

WEAKEST_CHI = 0.05  # a lower limit than this counts as none
_CURVES = 20_000
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19)
_LOWEST_ETA = 0.1
_LEAST_FINAL_FACTOR = 0.01
_FAR_OUT = 50.0  # a depth at which every curve has reached its limit
_SMALLEST_BEND = 1e-6


@cache
def even_sequence(count: int, dimension: int) -> Floats:
    """One coordinate of the Halton sequence: numbers in (0, 1) that fill space more evenly than random ones."""
    base = _PRIMES[dimension]
    left = np.arange(1, count + 1)
    points = np.zeros(count)
    scale = 1.0
    while left[-1]:
        scale /= base
        left, digit = np.divmod(left, base)
        points += scale * digit
    points.flags.writeable = False
    return points


@cache
def even_normals(count: int, dimension: int) -> Floats:
    if dimension < len(_PRIMES):
        normals = np.array(list(map(NormalDist().inv_cdf, even_sequence(count, dimension).tolist())))
    else:  # higher coordinates of the sequence are correlated, so these are fixed shuffles of the first
        normals = np.random.default_rng(dimension).permutation(even_normals(count, 0))
    normals.flags.writeable = False
    return normals


@dataclass(frozen=True, eq=False)
class Curves:
    """One entry a curve. `hidden_eta` is the true eta of a pair, and `power` extends the curve to more columns."""

    eta: Floats
    start: Floats
    tau: Floats
    bend: Floats
    hidden_share: Floats
    hidden_eta: Floats
    power: Floats

    def __getitem__(self, chosen: Flags | Integers) -> Self:
        return type(self)(*(getattr(self, part.name)[chosen] for part in fields(self)))

    @property
    def _of_pair(self) -> tuple[Floats, ...]:
        return self.eta, self.start, self.tau, self.bend, self.hidden_share, self.hidden_eta

    @cached_property
    def _is_pair(self) -> bool:
        return bool((self.power == 1).all())

    @cached_property
    def limit(self) -> Floats:
        """The true eta."""
        return self.hidden_eta if self._is_pair else 1 / derived.powered_exponent(1 / self.hidden_eta, self.power)

    @cached_property
    def first_exponent(self) -> Floats:
        return derived.powered_exponent(derived.first_exponent(*self._of_pair), self.power)

    def log_q(self, log_t: Floats) -> Floats:
        """log q(t) - log q(1/2), for t up to 1/2. The last axis is that of the curves."""
        depth = -np.log(2) - log_t
        of_pair = derived.log_curve(depth, *self._of_pair)
        return of_pair if self._is_pair else derived.powered_curve(depth, of_pair, self.power)


class _Draws:
    """Evenly spread values of each parameter, for one kind of curve."""

    def __init__(self, weight: float, columns: int) -> None:
        self.count = round(weight * _CURVES)
        self.columns = columns

    def even(self, dimension: int, low: float, high: float) -> Floats:
        return low + (high - low) * even_sequence(self.count, dimension)

    def normal(self, dimension: int) -> Floats:
        return even_normals(self.count, dimension)

    def curves(
        self,
        eta: Floats | float,
        start: Floats,
        tau: tuple[float, float],
        bend: tuple[float, float],
        hidden_share: Floats | float = 0.0,
        hidden_eta: Floats | None = None,
        power: Floats | None = None,
    ) -> Curves:
        """tau is even on a log scale between its bounds, and bend on a plain one. So is the power, by default."""
        bends = self.even(3, *bend)
        bends[np.abs(bends) < _SMALLEST_BEND] = _SMALLEST_BEND
        taus = np.exp(self.even(2, *np.log(tau)))
        hidden = eta if hidden_eta is None else hidden_eta
        powers = self.even(5, 1, self.columns - 1) if power is None else power
        return Curves(*np.broadcast_arrays(eta, start, taus, bends, hidden_share, hidden, powers))


_SMOOTH_TAU = (0.45, 0.8)
_SMOOTH_BEND = (-0.45, 0.5)


def _dependent(draws: _Draws) -> Curves:
    """eta is 1, approached at any rate."""
    return draws.curves(1.0, draws.even(1, 0.3, 1), tau=(0.18, 2.8), bend=(-1.9, 1))


def _smooth(draws: _Draws) -> Curves:
    """A density that is finite and positive in the corner gives eta = 1/2. A slight blur lets in its neighbours.

    With more columns eta is one over their number, or over that of the groups which rise together.
    """
    eta = 0.5 + 0.01 * draws.normal(0)
    groups = np.minimum(np.floor(draws.even(5, 2, 2 * draws.columns)), draws.columns)
    return draws.curves(eta, draws.even(1, 0.15, 1), _SMOOTH_TAU, _SMOOTH_BEND, power=groups - 1)


def _slowly_varying(draws: _Draws) -> Curves:
    """Any eta, with a local index that starts near it and moves slowly, as for normal and inverted copulas."""
    eta = draws.even(0, _LOWEST_ETA, 1)
    centre = eta * (0.5 / eta) ** 0.16
    start = centre * np.exp(0.3 * np.sqrt(1.02 - eta) * draws.normal(1))
    return draws.curves(eta, start, tau=(0.25, 0.5), bend=(-0.8, 0.65))


def _hidden(draws: _Draws) -> Curves:
    """A smooth body over a heavier power, which takes over only far out."""
    limit = np.minimum(draws.even(0, 0.6, 1.2), 1)
    return draws.curves(0.5, draws.even(1, 0.5, 1), _SMOOTH_TAU, _SMOOTH_BEND, draws.even(4, 0.1, 0.45), limit)


def _turning(draws: _Draws) -> Curves:
    """A strongly dependent body that gives way abruptly, as the EPD does near the bound of its delta."""
    curves = draws.curves(draws.even(0, _LOWEST_ETA, 0.7), draws.even(1, 0.8, 1), tau=(0.7, 2.5), bend=(1, 1))
    slope_in_bend = derived.final_factor(curves.eta, curves.start, curves.tau, 1.0) - 1
    wanted_factor = np.exp(draws.even(3, np.log(1.1 * _LEAST_FINAL_FACTOR), np.log(0.3)))
    return replace(curves, bend=(wanted_factor - 1) / slope_in_bend)


def _anything(draws: _Draws) -> Curves:
    return draws.curves(draws.even(0, _LOWEST_ETA, 1), draws.even(1, 0.15, 1), tau=(0.3, 1.5), bend=(-1, 1))


def _common_scale(draws: _Draws) -> Curves:
    """One volatility with a heavy tail makes eta 1, but chi may be tiny and show only slowly."""
    return draws.curves(1.0, draws.even(1, 0.3, 1), tau=(0.1, 0.6), bend=(-1, 1))


_KINDS = {_dependent: 0.24, _smooth: 0.31, _slowly_varying: 0.35, _hidden: 0.04, _turning: 0.02, _anything: 0.04}
_COMMON_SCALE_WEIGHT = 1.0


def _joined(kinds: list[Curves]) -> Curves:
    return Curves(*(np.concatenate([getattr(kind, part.name) for kind in kinds]) for part in fields(Curves)))


def _existing(curves: Curves) -> Curves:
    exists = derived.final_factor(curves.eta, curves.start, curves.tau, curves.bend) > _LEAST_FINAL_FACTOR
    return curves[exists & (curves.start <= 1)]


def _has_chi(curves: Curves) -> Flags:
    log_q_half = -np.log(2) * curves.first_exponent  # as for a pure power from t = 1
    log_chi = log_q_half + curves.log_q(np.array(-_FAR_OUT)) + _FAR_OUT
    return log_chi > np.log(WEAKEST_CHI)


@dataclass(frozen=True)
class Prior:
    """All that the choice of curves depends on."""

    columns: int = 2
    shares_volatility: bool = False

    @property
    def curves(self) -> Curves:
        """Equally likely, by rising limit."""
        return _curves_of(self)


@lru_cache(maxsize=16)
def _curves_of(prior: Prior) -> Curves:
    curves = _existing(_joined([kind(_Draws(weight, prior.columns)) for kind, weight in _KINDS.items()]))
    curves = curves[(curves.limit < 1) | _has_chi(curves)]
    if prior.shares_volatility:
        curves = _joined([curves, _existing(_common_scale(_Draws(_COMMON_SCALE_WEIGHT, prior.columns)))])
    return curves[np.argsort(curves.limit, kind="stable")]
