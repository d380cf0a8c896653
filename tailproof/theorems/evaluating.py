"""An estimator's own code: its definition, computed with NumPy just as it is written."""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, reduce
from typing import Any, TypeAlias, cast

import numpy as np
import sympy as sp

from tailproof.core.quadrature import on_unit_interval
from tailproof.core.types import Floats
from tailproof.derivations.algebra.shared_parts import symbols_of
from tailproof.derivations.symbols import n
from tailproof.derivations.theorems.nodes import (
    COLUMNS,
    INDICES,
    ROW_RANKS,
    STATISTICS,
    Above,
    AtLeast,
    Column,
    Integrated,
    Order,
    Root,
    RowSum,
    Sorted,
    Total,
    in_steps,
    k,
    outermost,
)
from tailproof.theorems.samples import Observed, ObservedPairs, Sample
from tailproof.theorems.solving import solve

Scope: TypeAlias = Mapping[sp.Expr, Any]
Starts: TypeAlias = Callable[[Root], Sequence[Sequence[Floats]]]

_MOST_TERMS = 200  # of an outer sum at once, when each holds a sum of its own
_MOST_FACTORS = 4  # of a whole power that is multiplied out, which is far quicker
_SHARES, _WEIGHTS = np.transpose(on_unit_interval(*np.linspace(-3.5, 3.5, 169, retstep=True)))
_IS_AT_AN_END = np.minimum(_SHARES, _SHARES[::-1]) < 0.02
_FUNCTIONS: dict[type, Callable[..., Floats]] = {
    **{getattr(sp, name): getattr(np, name) for name in ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{getattr(sp, f"a{name}"): getattr(np, f"arc{name}") for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    sp.Add: lambda *terms: reduce(np.add, terms),
    sp.Pow: np.power,
}


def _special(name: str, *arguments: Floats) -> Floats:
    from scipy import special

    return getattr(special, name)(*arguments)


class _Run:
    def __init__(self, sample: Sample, starts: Starts) -> None:
        self._sample = sample
        self._starts = starts
        self._known: dict[sp.Expr, tuple[list[Any], Any]] = {}
        self._rows: dict[int, Scope] = {}
        self._made: dict[Column, Sample] = {}
        self._terms: dict[Total, tuple[list[Any], list[tuple[Floats, Floats]]]] = {}

    def value(self, expression: sp.Expr, scope: Scope) -> Floats:
        """Each part is computed anew only when something that it depends on has changed."""
        if expression in scope:  # a symbol, or a row's own value
            return np.asarray(scope[expression], float)
        inputs = [scope[symbol] for symbol in _inputs(expression)]
        key = expression.system if isinstance(expression, Root) else expression
        if key not in self._known or any(map(operator.is_not, inputs, self._known[key][0])):
            self._known[key] = inputs, self._computed(key, scope)
        value = self._known[key][1]
        return value[expression.unknowns.index(expression.unknown)] if isinstance(expression, Root) else value

    def _computed(self, expression: sp.Expr, scope: Scope) -> Any:
        if not symbols_of(expression) and expression.is_number:
            number = complex(expression)
            return np.array(np.nan if number.imag else number.real)
        if isinstance(expression, Total):
            return self._total(expression, scope)
        if isinstance(expression, RowSum):
            return self._over_rows(expression, scope)
        if isinstance(expression, Integrated):
            return self._integral(expression, scope)
        if isinstance(expression, Root):
            return self._roots(expression, scope)
        if isinstance(expression, Order):
            return self._column(expression, scope).order(np.atleast_1d(self.value(expression.rank, scope)))
        parts = [self.value(part, scope) for part in expression.args]
        if isinstance(expression, Above):
            return np.heaviside(parts[0], isinstance(expression, AtLeast))
        if expression.is_Pow and expression.exp.is_Integer and abs(expression.exp) <= _MOST_FACTORS:
            product = reduce(np.multiply, [parts[0]] * abs(int(expression.exp)))
            return product if expression.exp > 0 else 1 / product
        if expression.is_Mul:
            product = reduce(np.multiply, sorted(parts, key=np.size))
            for factor, part in zip(expression.args, parts, strict=True):
                if isinstance(factor, Above):  # what it switches off need not be a number
                    product = np.where(part == 0, 0.0, product)
            return product
        if isinstance(expression, sp.floor | sp.ceiling):
            rounding = np.floor if isinstance(expression, sp.floor) else np.ceil
            return self._sample.rounded(rounding, parts[0]) if expression.has(k, n, *INDICES) else rounding(parts[0])
        if expression.func in _FUNCTIONS:
            return _FUNCTIONS[expression.func](*parts)
        return _special(expression.func.__name__, *parts)

    def _axes(self, expression: sp.Expr, scope: Scope) -> int:
        """Return how many axes the expression has. A sum within it takes a new one before them."""
        return max(np.ndim(scope[symbol]) for symbol in (k, *symbols_of(expression)))

    @property
    def _pairs(self) -> ObservedPairs:
        return cast(ObservedPairs, self._sample)

    def _by_row(self, function: sp.Expr, scope: Scope, axes: int) -> Floats:
        if axes not in self._rows:
            shaped = (np.expand_dims(each, tuple(range(1, axes))) for each in (*self._pairs.ranks, *self._pairs.rows))
            own_values = (kind(rank) for kind, rank in zip(COLUMNS, ROW_RANKS, strict=True))
            self._rows[axes] = dict(zip((*ROW_RANKS, *own_values), shaped, strict=True))
        return self.value(function, {**scope, **self._rows[axes]})

    def _column(self, order: Order, scope: Scope) -> Sample:
        if not isinstance(order, Sorted):
            return self._pairs.second if order.column else self._sample
        if order.column not in self._made:
            self._made[order.column] = self._pairs.column_of(self._by_row(in_steps(order.column), scope, 1))
        return self._made[order.column]

    def _over_rows(self, row_sum: RowSum, scope: Scope) -> Floats:
        terms = self._by_row(row_sum.body, scope, self._axes(row_sum, scope))
        rest = self._sample.n - len(terms)
        return terms.sum(axis=0) + (rest * terms[-1] if rest else 0)

    def _integral(self, node: Integrated, scope: Scope) -> Floats:
        shape = (-1, *[1] * self._axes(node, scope))
        low, high = (self.value(end, scope) for end in node.ends)
        if node.ends[1] == sp.oo:
            points, weights = (
                low + (_SHARES / _SHARES[::-1]).reshape(shape),
                (_WEIGHTS / _SHARES[::-1] ** 2).reshape(shape),
            )
        else:
            points, weights = low + (high - low) * _SHARES.reshape(shape), (high - low) * _WEIGHTS.reshape(shape)
        terms = weights * self.value(node.body, {**scope, node.index: points})
        is_rounded_away = _IS_AT_AN_END.reshape(shape) & ~np.isfinite(terms)
        return np.where(is_rounded_away, 0.0, terms).sum(axis=0)

    def _total(self, total: Total, scope: Scope) -> Floats:
        value = np.zeros(1)
        for indices, weights in self._terms_of(total, scope):
            terms = self.value(total.body, {**scope, total.index: indices})
            value = value + np.where(weights == 0, 0.0, weights * terms).sum(axis=0)
        return value

    def _terms_of(self, total: Total, scope: Scope) -> list[tuple[Floats, Floats]]:
        """Return a sum's indices and weights, in runs. While its ends and jumps stay, they are the same arrays."""
        gaps = [gap for gap in _gaps(total.body) if total.index in gap.free_symbols]
        axes = self._axes(total, scope)
        inputs = [axes, *(scope[each] for each in _inputs(sp.Tuple(*total.ends, *gaps)) if each != total.index)]
        last_inputs, runs = self._terms.get(total, ([], []))
        if runs and all(map(operator.is_, inputs, last_inputs)):
            return runs

        def along(gap: sp.Expr) -> Callable[[Floats], Floats]:
            return lambda indices: self.value(gap, {**scope, total.index: indices})

        low, high = (self.value(end, scope) + np.zeros([1] * axes) for end in total.ends)
        indices, weights = self._sample.terms(low, high, list(map(along, gaps)))
        size = _MOST_TERMS if is_nested(total) else len(indices)
        runs = [
            (indices[first : first + size], weights[first : first + size]) for first in range(0, len(indices), size)
        ]
        self._terms[total] = inputs, runs
        return runs

    def _roots(self, root: Root, scope: Scope) -> list[Floats]:
        def equations(values: Sequence[Floats]) -> list[Floats]:
            trial = {**scope, **dict(zip(root.unknowns, values, strict=True))}
            return [self.value(equation, trial) for equation in root.equations]

        return solve(equations, self._starts(root))


@lru_cache(maxsize=20_000)
def _inputs(expression: sp.Basic) -> tuple[sp.Symbol, ...]:
    return tuple(symbols_of(expression))


@lru_cache(maxsize=256)
def is_nested(total: Total) -> bool:
    """Whether each term holds a sum of its own."""
    return any(total.index in inner.free_symbols for inner in total.body.atoms(Total, RowSum))


@lru_cache(maxsize=256)
def _gaps(expression: sp.Expr) -> tuple[sp.Expr, ...]:
    """Return what the indicators of a summand compare with 0, each once and after those that it holds."""
    switches = [part for part in outermost(expression, (Above, *STATISTICS)) if isinstance(part, Above)]
    gaps = (gap for switch in switches for gap in (*_gaps(switch.gap), switch.gap))
    return tuple(dict.fromkeys(-gap if gap.could_extract_minus_sign() else gap for gap in gaps))


def evaluate(definition: sp.Expr, sample: Sample, values: Mapping[sp.Symbol, float], starts: Starts) -> Floats:
    """Return the estimate for each case of the sample, or NaN. `starts` gives where to look for a root."""
    scope = {**values, k: np.array([sample.k], float), n: sample.n}
    with np.errstate(all="ignore"):
        return _Run(sample, starts).value(in_steps(definition), scope)


def made_column(function: sp.Expr, rows: Sequence[Floats], ranks: Sequence[Floats]) -> Floats:
    """Return a function of a row for each row of the data, which have one column or two."""
    scope = {n: len(rows[0]), **dict(zip(ROW_RANKS, ranks, strict=False))}
    scope |= {kind(rank): values for kind, rank, values in zip(COLUMNS, ROW_RANKS, rows, strict=False)}
    with np.errstate(all="ignore"):
        return _Run(Observed(np.empty((0, 1)), 0, len(rows[0])), lambda root: []).value(in_steps(function), scope)
