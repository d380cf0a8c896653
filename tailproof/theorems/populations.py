"""The tails on which a theorem is tried: each has exactly the second order that its domain assumes, and no third."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from tailproof.core.types import Floats
from tailproof.derivations.algebra.floats import value_at
from tailproof.derivations.symbols import n as rows, rho
from tailproof.derivations.theorems.cases import Case, Problem
from tailproof.derivations.theorems.laws import knows_second_order
from tailproof.derivations.theorems.nodes import Root, beta, gamma, k as count
from tailproof.derivations.theorems.processes.pairs import Pairs, margin_shares
from tailproof.derivations.theorems.processes.tail_copula import dependence
from tailproof.derivations.theorems.sizes import distance
from tailproof.derivations.theorems.tails import (
    ANY,
    HEAVY,
    WEIBULL,
    level,
    second_index,
    second_level,
    second_order as own_second_order,
    spread,
)
from tailproof.theorems.evaluating import evaluate
from tailproof.theorems.samples import Ideal, Observed, ObservedPairs, Sample
from tailproof.theorems.spectral import Spectral, spectral_of

LEVEL = 3.7
_SPARE_RANKS = 1.5  # times those that the limit uses
_FARTHEST = 1e100  # the relative rank of a value that is not extreme at all
_SLOPE_STEP = 1e-5


def _box_cox(depth: Floats, power: float) -> Floats:
    return np.expm1(power * depth) / power if power else depth


@dataclass(frozen=True)
class _Thinned:
    """A tail copula, with the second order that the simulation gives it."""

    copula: Any
    rays: Spectral

    def section(self, name: str, ratio: float) -> float:
        return (self.rays if name == "M" else self.copula).section(name, ratio)


@dataclass(frozen=True)
class Population:
    """One case of a theorem at one `point`, for the k largest of n values."""

    problem: Problem
    case: Case
    point: Mapping[sp.Symbol, Any]
    k: float
    n: float
    nearness: float = 1e-5  # a(n/k) / U(n/k), for gamma <= 0 and an estimator that a shift changes

    @property
    def _spread(self) -> float:
        if self.case.tail != ANY:
            return self.point[gamma] * LEVEL
        return LEVEL * (0.8 if self.case.law.is_shift_free else self.nearness)

    @property
    def index_scale(self) -> float:
        """The size of A(n/k) at which the second order is as large as the first."""
        return 1.0 if self.case.tail == ANY else self.point[gamma]

    @property
    def is_pairs(self) -> bool:
        return isinstance(self.case.process, Pairs)

    @cached_property
    def _rays(self) -> Spectral:
        return replace(spectral_of(self.point[dependence]), rho=self.point[rho])

    def beta(self, second_order: Any) -> Any:
        """Return the beta for which gamma beta (n/k)^rho is this A(n/k)."""
        return second_order / (self.point[gamma] * (self.n / self.k) ** self.point[rho])

    def value(self, formula: sp.Expr) -> float:
        """Return one of the law's formulas here."""
        values = {**self.point, count: self.k, rows: self.n, level: LEVEL, second_level: LEVEL, spread: self._spread}
        if self.is_pairs:
            values[dependence] = _Thinned(self.point[dependence], self._rays)
        with np.errstate(all="ignore"):
            return value_at(formula, values | {distance: float(np.log(value_at(self.case.law.ratio, values)))})

    def quantile(self, depth: Floats, second_order: Floats, column: int = 0) -> Floats:
        """Return U(e^depth n/k), where A(n/k) is `second_order`."""
        index, decay = self.point[second_index if column else gamma], self.point[rho]
        if self.is_pairs:
            second_order = second_order * self.point[margin_shares[column]]
        if self.case.tail == WEIBULL:
            depth = np.log1p(np.maximum(depth / math.log(self.n / self.k), -1))
        if self.case.tail in (HEAVY, WEIBULL):
            return LEVEL * np.exp(index * depth + second_order * _box_cox(depth, decay))
        first = _box_cox(depth, index)
        second = (_box_cox(depth, index + decay) - first) / decay
        if self.case.tail != ANY:  # without the constant, which would shift a heavy tail
            second = second + (1 / (index + decay) - 1 / index) / decay
        return LEVEL + self._spread * (first + second_order * second)

    @cached_property
    def rows_drawn(self) -> int:
        """How many of a sample's most extreme rows the estimator can need."""
        reach = _SPARE_RANKS * max(self.case.reach(self.point), 1) * (1 + self.is_pairs)
        return min(math.ceil(reach * self.k) + 10, int(self.n))

    def drawn(self, samples: int, second_orders: Sequence[float], random: np.random.Generator) -> list[Observed]:
        """Return the same samples under each A(n/k). A large sample's top lies at the points of a Poisson process."""
        if not self.is_pairs:
            times = random.exponential(size=(samples, self.rows_drawn)).cumsum(axis=1).T
            depths = np.log(self.k / times)
            return [Observed(self.quantile(depths, np.array(size)), self.k, self.n) for size in second_orders]
        first, second = (each / self.k for each in self._rays.draw(self.rows_drawn, samples, random))
        chances = random.uniform(size=first.shape)
        complete = 1 / (1 / first[-1] + 1 / second[-1])  # the relative rank down to which no row is missing
        return [self._pairs(self._rays.thinned(first, second, size, chances), size, complete) for size in second_orders]

    def _pairs(self, relative_ranks: Sequence[Floats], second_order: float, complete: Floats) -> ObservedPairs:
        values, ranks = [], []
        for column, drawn in enumerate(relative_ranks):
            known = np.minimum(np.r_[drawn, np.full(drawn[:1].shape, np.inf)], _FARTHEST)
            among_drawn = np.empty(known.shape)
            np.put_along_axis(among_drawn, known.argsort(axis=0), np.arange(1.0, len(known) + 1)[:, None], axis=0)
            ranks.append(np.where(known < complete, among_drawn, np.clip(self.k * known, among_drawn, self.n)))
            with np.errstate(over="ignore"):
                values.append(self.quantile(-np.log(known), np.array(second_order), column))
        return ObservedPairs.of(values, ranks, self.k, self.n)

    def ideal(self, second_orders: Floats) -> Ideal:
        """Return a sample without noise, for each A(n/k)."""
        edges = np.exp(np.arange(0, math.log(self.n), 0.5))
        return Ideal(lambda relative_rank: self.quantile(-np.log(relative_rank), second_orders), self.k, self.n, edges)

    def estimates(self, sample: Sample, second_order: Floats) -> Floats:
        """Return the estimates. A root is looked for near its limit."""
        return self._evaluated(self.problem.definition, sample, second_order)

    def _evaluated(self, expression: sp.Expr, sample: Sample, second_order: Floats) -> Floats:
        values: dict[sp.Symbol, Any] = {**self.point, own_second_order: second_order}
        if knows_second_order(self.problem.definition):
            values[beta] = self.beta(second_order)

        def starts(root: Root) -> list[list[Floats]]:
            limits = [self.value(limit) for limit in self.case.law.roots[root]]
            return [[np.array([limit * multiple]) for limit in limits] for multiple in (1.01, 0.7, 1.5)]

        return evaluate(expression, sample, values, starts)

    def target_slope(self) -> float:
        """Return how far the target moves per unit of A(n/k), by differences of its own code."""
        if self.problem.target is None:
            return 0.0
        sizes = np.array([_SLOPE_STEP, -_SLOPE_STEP])
        large = replace(self, k=1e12, n=1e12 * self.n / self.k)
        above, below = large._evaluated(self.problem.target, large.ideal(sizes), sizes) + np.zeros(2)
        return float(above - below) / (2 * _SLOPE_STEP)
