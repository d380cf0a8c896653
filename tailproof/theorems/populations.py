"""The tails on which a theorem is tried: each has exactly the second order that its domain assumes, and no third."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from tailproof.core.types import Floats
from tailproof.derivations.algebra.floats import value_at
from tailproof.derivations.symbols import n as rows, rho
from tailproof.derivations.theorems.cases import Case
from tailproof.derivations.theorems.laws import distance, knows_second_order
from tailproof.derivations.theorems.nodes import Root, beta, gamma, k as count
from tailproof.derivations.theorems.tails import ANY, HEAVY, level, spread
from tailproof.theorems.evaluating import evaluate
from tailproof.theorems.samples import Sample

LEVEL = 3.7


def _box_cox(depth: Floats, power: float) -> Floats:
    return np.expm1(power * depth) / power if power else depth


@dataclass(frozen=True)
class Population:
    """One case of a theorem at one `point`, for the k largest of n values."""

    definition: sp.Expr
    case: Case
    point: Mapping[sp.Symbol, float]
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

    def beta(self, second_order: Any) -> Any:
        """Return the beta for which gamma beta (n/k)^rho is this A(n/k)."""
        return second_order / (self.point[gamma] * (self.n / self.k) ** self.point[rho])

    def value(self, formula: sp.Expr) -> float:
        """Return one of the law's formulas here."""
        values = {**self.point, count: self.k, rows: self.n, level: LEVEL, spread: self._spread}
        with np.errstate(all="ignore"):
            return value_at(formula, values | {distance: float(np.log(value_at(self.case.law.ratio, values)))})

    def quantile(self, depth: Floats, second_order: Floats) -> Floats:
        """Return U(e^depth n/k), where A(n/k) is `second_order`."""
        index, decay = self.point[gamma], self.point[rho]
        if self.case.tail == HEAVY:
            return LEVEL * np.exp(index * depth + second_order * _box_cox(depth, decay))
        first = _box_cox(depth, index)
        second = (_box_cox(depth, index + decay) - first) / decay
        if self.case.tail != ANY:  # without the constant, which would shift a heavy tail
            second = second + (1 / (index + decay) - 1 / index) / decay
        return LEVEL + self._spread * (first + second_order * second)

    def estimates(self, sample: Sample, second_order: Floats) -> Floats:
        """Return the estimates. A root is looked for near its limit."""
        values: dict[sp.Symbol, Any] = dict(self.point)
        if knows_second_order(self.definition):
            values[beta] = self.beta(second_order)

        def starts(root: Root) -> list[list[Floats]]:
            limits = [self.value(limit) for limit in self.case.law.roots[root]]
            return [[np.array([limit * multiple]) for limit in limits] for multiple in (1.01, 0.7, 1.5)]

        return evaluate(self.definition, sample, values, starts)
