"""Expectations and limit laws at a point, by quadrature of their definitions.

It shares no algebra with the closed forms, which it confirms or replaces. Call it at DIGITS of precision.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import Any

import sympy as sp

from tailproof.core.precision import mp, precise
from tailproof.core.quadrature import Rule, on_half_line, on_unit_interval
from tailproof.derivations.algebra.points import ROUNDING, Number
from tailproof.derivations.audit.switches import all_gaps
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import log_z, position
from tailproof.derivations.theorems.equation import Equation

Vector = Callable[[Number], list[Number]]

_STEPS_PER_UNIT = 16
_ROUGHEST = 1e-6  # the relative change on leaving out every other node; the error is about its square
_DIFFERENCE_STEP = 1e-7
_NEARLY_NOTHING = 1e-14
_FURTHEST = 3000  # in log z, over eta
_SEARCH = [k / 16 for k in range(1, 160)] + [2 ** (k / 4) for k in (*range(-80, -16), *range(14, 32))]


class Diverges(DerivationError):
    """An integral is infinite at this point."""


class Unreliable(DerivationError):
    """Quadrature does not settle at this point."""


@cache
def _unit_rules() -> tuple[Rule, Rule]:
    """Double exponential nodes and weights, for (0, 1) and for (0, infinity)."""
    spacing = mp.one / _STEPS_PER_UNIT
    steps = [count * spacing for count in range(-4 * _STEPS_PER_UNIT, 9 * _STEPS_PER_UNIT)]
    finite = on_unit_interval((step for step in steps if abs(step) <= 3.5), spacing, mp)
    return finite, [(node, weight) for node, weight in on_half_line(steps, spacing, mp) if node < _FURTHEST]


def _root(function: Callable[[Number], Number], low: Number, high: Number) -> Number:
    is_rising = function(low) < 0
    for _ in range(80):
        middle = (low + high) / 2
        low, high = (middle, high) if (function(middle) < 0) == is_rising else (low, middle)
    return (low + high) / 2


def _turning_point(function: Callable[[Number], Number], low: Number, high: Number, sign: int) -> Number:
    """Where sign times the function is least."""
    for _ in range(60):
        third = (high - low) / 3
        is_rising = sign * function(low + third) < sign * function(high - third)
        low, high = (low, high - third) if is_rising else (low + third, high)
    return (low + high) / 2


def _roots(gap: Callable[[Number], Number], grid: list[Number]) -> list[Number]:
    """A gap can also dip through 0 and back between two places, so its turning points are looked at too."""
    values = {place: gap(place) for place in grid}
    for before, here, after in zip(grid, grid[1:], grid[2:], strict=False):
        if abs(values[here]) < abs(values[before]) and abs(values[here]) <= abs(values[after]):
            turn = _turning_point(gap, before, after, 1 if values[here] > 0 else -1)
            values[turn] = gap(turn)
    return [_root(gap, low, high) for low, high in pairwise(sorted(values)) if (values[low] < 0) != (values[high] < 0)]


def _cuts(gaps: Iterable[Callable[[Number], Number]], scale: Number) -> list[Number]:
    """0, and the places where any gap changes sign."""
    grid = [scale * mp.mpf(place) for place in sorted(_SEARCH)]
    roots = sorted([mp.zero, *(root for gap in gaps for root in _roots(gap, grid))])
    return [roots[0], *(later for earlier, later in pairwise(roots) if later - earlier > 1e-20)]


@dataclass(frozen=True)
class _Rule:
    """For the mean of a function of an exponential log z."""

    nodes: list[Number]
    weights: list[Number]
    is_even: list[bool]

    @classmethod
    def between(cls, cuts: list[Number], scale: Number) -> "_Rule":
        finite, endless = _unit_rules()
        parts = [(low, high - low, finite) for low, high in pairwise(cuts)] + [(cuts[-1], scale, endless)]
        points = [
            (low + width * x, width * w, k % 2 == 0) for low, width, rule in parts for k, (x, w) in enumerate(rule)
        ]
        weights = [weight * mp.exp(-node / scale) / scale for node, weight, _ in points]
        return cls([node for node, _, _ in points], weights, [is_even for _, _, is_even in points])

    def mean(self, values: Iterable[Number], rounding: float = ROUNDING) -> Number:
        terms = [weight * value for weight, value in zip(self.weights, values, strict=True)]
        size = mp.fsum(terms, absolute=True)
        if not mp.isfinite(size) or max(abs(terms[0]), abs(terms[-1])) > 1e-10 * size + rounding:
            raise Diverges("the integral is infinite, or too nearly so")
        total = mp.fsum(terms)
        rough = 2 * mp.fsum(term for term, is_even in zip(terms, self.is_even, strict=True) if is_even)
        if abs(rough - total) > _ROUGHEST * size + rounding:
            raise Unreliable("quadrature does not settle: the function has a pole, or too many kinks or waves")
        return total


@lru_cache(maxsize=64)
def _lambdified(expressions: tuple[sp.Expr, ...], symbols: tuple[sp.Symbol, ...]) -> Callable[..., list[Number]]:
    function = precise(sp.lambdify(symbols, list(expressions), "mpmath", dummify=True))

    def real(*values: Number) -> list[Number]:
        try:
            return [mp.mpf(value) for value in function(*values)]
        except (ArithmeticError, TypeError, ValueError, NameError):
            raise Unreliable("it is not a real number for every z above 1") from None

    return real


class _Functions:
    """Expressions in log z, the position and other symbols, with the places where they switch."""

    def __init__(self, expressions: Sequence[sp.Expr], symbols: Sequence[sp.Symbol]) -> None:
        arguments = (log_z, position, *symbols)
        self.values = _lambdified(tuple(expressions), arguments)
        gaps = [gap for gap in all_gaps(sp.Tuple(*expressions)) if gap.has(log_z, position)]
        self._gaps = [_lambdified((gap,), arguments) for gap in gaps]

    def cuts(self, scale: Number, others: Sequence[Number]) -> list[Number]:
        def along(gap: Callable[..., list[Number]]) -> Callable[[Number], Number]:
            return lambda w: gap(w, mp.exp(-w / scale), *others)[0]

        return _cuts(map(along, self._gaps), scale)

    def columns(self, scale: Number, others: Sequence[Number]) -> tuple[_Rule, list[tuple[Number, ...]]]:
        rule = _Rule.between(self.cuts(scale, others), scale)
        rows = [self.values(w, mp.exp(-w / scale), *others) for w in rule.nodes]
        return rule, list(zip(*rows, strict=True))

    def means(self, scale: Number, others: Sequence[Number]) -> list[Number]:
        rule, columns = self.columns(scale, others)
        return list(map(rule.mean, columns))


def sign_changes(gap: sp.Expr) -> list[Number]:
    """Return the positions at which a function of the position alone changes sign."""
    return [mp.exp(-cut) for cut in _Functions([sp.sign(gap)], ()).cuts(mp.one, ())[1:]]


def mean_at(function: sp.Expr, symbols: Sequence[sp.Symbol], values: Sequence[Number]) -> tuple[Number, Number]:
    """The mean, and roughly that of the absolute value. The first symbol is eta."""
    rule, (column,) = _Functions([function], symbols).columns(values[0], values)
    return rule.mean(column, rounding=0), mp.fdot(rule.weights, map(abs, column))


@cache
def _panel_rule() -> list[tuple[Number, Number]]:
    nodes, weights = mp.gauss_quadrature(4, "legendre01")
    return list(zip(nodes, weights, strict=True))


class _Accumulated:
    """psi's change with log z at fixed positions, added up from 0: the statistic of an equation with rank weights."""

    def __init__(
        self, psi: Callable[[Number, Number], list[Number]], scale: Number, stops: list[Number], cuts: list[Number]
    ) -> None:
        self._psi = psi
        self._scale = scale
        self._stops = sorted({*stops, *cuts})
        self._totals = [0 * self._at(scale, scale)]
        for low, high in pairwise(self._stops):
            jump = self._at(high * (1 + 1e-15), high) - self._at(high * (1 - 1e-15), high) if high in cuts else None
            total = self._totals[-1] + self._rise(low, high)
            self._totals.append(total if jump is None else total + jump)

    def _at(self, w: Number, position_at: Number) -> Any:
        return mp.matrix(self._psi(w, mp.exp(-position_at / self._scale)))

    def _rise(self, low: Number, high: Number) -> Any:
        total = 0 * self._totals[0]
        if high - low < 1e-13 * high:  # too close to a cut to tell its slope from its jump
            return total
        step = min((high - low) * mp.mpf(1e-6), mp.mpf(1e-6))
        for node, weight in _panel_rule():
            w = low + (high - low) * node
            total += (self._at(w + step, w) - self._at(w - step, w)) * (weight * (high - low) / (2 * step))
        return total

    def __call__(self, w: Number) -> list[Number]:
        below = bisect_right(self._stops, w) - 1
        return list(self._totals[below] + self._rise(self._stops[below], w) if w else self._totals[0])


class PointLaw:
    """The law of an equation at one value of each of its constants."""

    def __init__(self, equation: Equation, values: tuple[Number, ...]) -> None:
        self._functions = _Functions(equation.psi, (*equation.constants, *equation.parameters))
        self._values = values
        self._scale = values[0]
        self._truth = _lambdified(equation.limits, equation.constants)(*values)
        others = (*values, *self._truth)
        cuts = self._functions.cuts(self._scale, others)
        self._rule = _Rule.between(cuts, self._scale)
        self.mean = self._functions.means(self._scale, others)
        self._statistic: Vector = lambda w: self._functions.values(w, None, *others)
        if equation.is_rank_weighted:
            self._statistic = _Accumulated(
                lambda w, p: self._functions.values(w, p, *others), self._scale, self._rule.nodes, cuts
            )
        columns = list(zip(*map(self._statistic, self._rule.nodes), strict=True))
        self._centre = [self._rule.mean(column) for column in columns]
        self._columns = [
            [value - centre for value in column] for column, centre in zip(columns, self._centre, strict=True)
        ]

    @cached_property
    def spread(self) -> Any:
        """The covariance of the statistics."""
        return mp.matrix([[self._rule.mean(map(mp.fmul, a, b)) for b in self._columns] for a in self._columns])

    @cached_property
    def _loadings(self) -> Any:
        size = len(self._truth)
        slopes = mp.matrix(size)
        for j, value in enumerate(self._truth):
            step = _DIFFERENCE_STEP * (abs(value) or 1)
            moved = ([*self._truth[:j], value + change, *self._truth[j + 1 :]] for change in (step, -step))
            above, below = (mp.matrix(self._functions.means(self._scale, (*self._values, *point))) for point in moved)
            slopes[:, j] = (below - above) / (2 * step)
        if abs(mp.det(slopes)) ** 2 <= _NEARLY_NOTHING**2 * mp.fprod(self.spread[i, i] for i in range(size)):
            raise DerivationError("psi does not identify the parameters: its expected derivative is singular")
        return slopes**-1

    @property
    def covariance(self) -> Any:
        return self._loadings * self.spread * self._loadings.T

    def bias(self, true_rho: Number) -> Any:
        """The survival function gains the factor 1 + epsilon (z^-tau - 1) / tau; this is the effect per epsilon."""
        tau = -true_rho / self._scale

        def gain(w: Number) -> Number:
            return mp.exp(-w / self._scale) * mp.expm1(-tau * w) / tau

        step = mp.mpf(1e-9)
        changes = [
            (gain(w - step) - gain(w + step)) / (2 * step) * self._scale * mp.exp(w / self._scale)
            for w in self._rule.nodes
        ]
        return self._loadings * mp.matrix([self._rule.mean(map(mp.fmul, column, changes)) for column in self._columns])

    def influence(self, w: Number) -> Any:
        return self._loadings * (mp.matrix(self._statistic(w)) - mp.matrix(self._centre))


@lru_cache(maxsize=256)
def law_at(equation: Equation, values: tuple[Number, ...]) -> PointLaw:
    return PointLaw(equation, values)
