"""Deriving something in every range of its symbols.

A derivation settles each comparison at one point, and so holds in the range about that point. It is repeated at a
point on the other side of each comparison.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise, product
from typing import Generic, TypeVar

import sympy as sp

from tailproof.derivations.algebra.conditions import Condition, as_text, bound_of, simplified
from tailproof.derivations.algebra.floats import Values, is_numerical, value_at
from tailproof.derivations.algebra.nodes import Opaque
from tailproof.derivations.algebra.reference import BadPoint, Reference
from tailproof.derivations.errors import DerivationError, NoLaw
from tailproof.derivations.symbols import rho
from tailproof.derivations.theorems.processes.independent import Independent
from tailproof.derivations.theorems.sizes import TRIAL_SIZES
from tailproof.derivations.theorems.tails import second_order

Outcome = TypeVar("Outcome")

_USUAL_SIZES = (0.6137, 1.7319, 0.2371, 2.6173)
_RARE_SIZES = (0.0413, 7.319, 0.8713, 1.1371, 31.73, 0.00317)
_TRIAL_RHO = -0.7131
_TRIAL_SECOND_ORDER = 0.0137
_INSIDE = 0.4371
_MOST_FIRST_TRIES = 32
_MOST_LATER_TRIES = 16
_MOST_POINTS = 5000
_WIDE_SIZES = (0.003, 0.07, 0.45, 1.3, 6.1, 43.0)  # at which a condition must fail, to be worth stating


@dataclass(frozen=True)
class Range(Generic[Outcome]):
    """What was derived at a point. It holds where the `branches` do, and there it exists where `convergence` does."""

    outcome: Outcome
    point: Values
    branches: tuple[Condition, ...]
    convergence: tuple[Condition, ...]


def holds(condition: Condition, point: Values) -> bool:
    margin = value_at(condition.gts - condition.lts, point)
    return margin > 0 or (margin == 0 and isinstance(condition, sp.GreaterThan | sp.LessThan))


def signs_of(symbol: sp.Symbol) -> tuple[int, ...]:
    return (1,) if symbol.is_nonnegative else (-1,) if symbol.is_nonpositive else (1, -1)


def _stretch(order: int) -> float:
    """Return a factor of its own for each parameter, so that no two are equal."""
    return 1 + order / 97


def _about_bounds(symbol: sp.Symbol, conditions: Iterable[Condition]) -> list[float]:
    """Return a value between each two bounds that the conditions put on a symbol, and one beyond each end."""
    bounds = (bound[1] for bound in map(bound_of, conditions) if bound and bound[0] == symbol)
    ends = sorted({float(end) for interval in bounds for end in (interval.inf, interval.sup) if end.is_finite})
    if not ends:
        return []
    ends = [ends[0] - abs(ends[0]) - 1, *ends, ends[-1] + abs(ends[-1]) + 1]
    return [low + _INSIDE * (high - low) for low, high in pairwise(ends)]


def needed(conditions: Iterable[Condition], signs: dict[sp.Symbol, tuple[int, ...]]) -> tuple[Condition, ...]:
    """Leave out each condition that the signs and the other conditions imply, as far as a wide grid shows."""
    kept = [condition for condition in simplified(conditions) if condition.free_symbols]
    plain = [condition for condition in kept if not condition.has(Opaque)]
    symbols = tuple(sp.ordered({symbol for condition in plain for symbol in condition.free_symbols}))

    def values(symbol: sp.Symbol) -> list[float]:
        own = signs.get(symbol) or signs_of(symbol)
        near = [value for value in _about_bounds(symbol, plain) if (1 if value > 0 else -1) in own]
        return [sign * size for size in _WIDE_SIZES for sign in own] + near

    grid = list(product(*map(values, symbols)))
    every = -(-len(grid) // _MOST_POINTS) | 1
    points = [dict(zip(symbols, point, strict=True)) for point in islice(grid, 0, None, every)]
    truths = {condition: [holds(condition, point) for point in points] for condition in plain}
    for condition in sorted(plain, key=lambda each: (-len(each.free_symbols), -sum(truths[each]))):
        others = [truths[other] for other in kept if other != condition and other in truths]
        if all(own or not all(rest) for own, *rest in zip(truths[condition], *others, strict=True)):
            kept.remove(condition)
    return tuple(kept)


class Explorer(Generic[Outcome]):
    """`derive` works at a reference point. The points vary gamma and the `parameters`, within the `assumptions`."""

    def __init__(
        self,
        derive: Callable[[Reference], Outcome],
        process: Independent,
        parameters: Sequence[sp.Symbol],
        assumptions: Sequence[Condition] = (),
        wants_closed_forms: bool = True,
    ) -> None:
        self._derive = derive
        self._tail = process.tail
        self._fixed = {rho: _TRIAL_RHO, **process.trial_values}
        self._parameters = [symbol for symbol in parameters if symbol not in self._fixed]
        self._assumptions = tuple(assumptions)
        self._wants_closed_forms = wants_closed_forms
        self._seen: list[Condition] = []
        self.is_whole = True  # whether no point was found that lies in no range
        self.gaps: list[str] = []  # why nothing was derived in some range, although something may hold there

    def _values(self, symbol: sp.Symbol) -> list[float]:
        if symbol != self._tail.index and symbol not in self._parameters and symbol != rho:
            return [self._fixed[symbol]]
        is_index = symbol == self._tail.index
        signs = (1 if self._tail.trial_indices[0] > 0 else -1,) if is_index else signs_of(symbol)
        values = [*self._tail.trial_indices] if is_index else []
        values += [sign * size for sizes in (_USUAL_SIZES, _RARE_SIZES) for sign in signs for size in sizes]
        values += _about_bounds(symbol, (*self._assumptions, *self._seen))
        stretch = _stretch(self._parameters.index(symbol)) if symbol in self._parameters else 1
        return [value * stretch for value in values if (1 if value > 0 else -1) in signs]

    def _varied(self, base: Values, conditions: Iterable[Condition]) -> Iterator[Values]:
        """Yield the points that differ from a base in the symbols of the conditions, the least remarkable first."""
        symbols = list(sp.ordered(sp.Tuple(*conditions).free_symbols))
        choices = product(*(enumerate(self._values(symbol)) for symbol in symbols))
        for choice in sorted(islice(choices, 4 * _MOST_POINTS), key=lambda each: sum(rank for rank, _ in each)):
            point = {**base, **{symbol: value for symbol, (_, value) in zip(symbols, choice, strict=True)}}
            if all(holds(assumption, point) for assumption in self._assumptions):
                yield point

    def _first_points(self) -> Iterator[Values]:
        """Yield points with each parameter positive if it may be, and then with other signs."""
        turns = range(len(_USUAL_SIZES) if self._parameters else 1)
        for number, signs in enumerate(product(*map(signs_of, self._parameters))):
            for turn, index in product(turns, self._tail.trial_indices[: 1 if number else None]):
                point = {**self._fixed, self._tail.index: index}
                for order, (symbol, sign) in enumerate(zip(self._parameters, signs, strict=True)):
                    point[symbol] = sign * _USUAL_SIZES[(turn + order) % len(_USUAL_SIZES)] * _stretch(order)
                if all(holds(assumption, point) for assumption in self._assumptions):
                    yield point
                else:
                    yield from islice(self._varied(point, self._assumptions), turn, turn + 1)

    def _at(self, point: Values) -> Range[Outcome]:
        reference = Reference({**TRIAL_SIZES, second_order: _TRIAL_SECOND_ORDER, **point}, self._wants_closed_forms)

        def known(conditions: list[Condition]) -> tuple[Condition, ...]:
            own = (each for each in conditions if each.free_symbols and each.free_symbols <= point.keys())
            return tuple(sp.ordered({each for each in own if not is_numerical(each)}))

        try:
            outcome = self._derive(reference)
        except DerivationError:
            self._seen += known(reference.branches + reference.convergence)
            raise
        self._seen += known(reference.branches)
        return Range(outcome, point, known(reference.branches), known(reference.convergence))

    def first(self) -> Range[Outcome]:
        """Return the first range in which the derivation succeeds."""
        failures = []
        for point in islice(self._first_points(), _MOST_FIRST_TRIES):
            try:
                return self._at(point)
            except BadPoint as error:
                failures.append(error)
        if not failures:
            raise NoLaw(f"no values were found at which {as_text(self._assumptions)}; check the assumptions")
        raise NoLaw(str(failures[0]))

    def others(self, first: Range[Outcome]) -> Iterator[Range[Outcome]]:
        """Yield the other ranges. A point is tried unless every comparison there is as at an earlier one."""
        found = [first]
        tried = [first.point]

        def sides(point: Values) -> list[bool]:
            return [holds(condition, point) for condition in self._seen]

        def is_new(point: Values, known: list[list[bool]]) -> bool:
            is_covered = any(all(holds(condition, point) for condition in each.branches) for each in found)
            return not is_covered and sides(point) not in known

        while first.branches:
            self._seen = list(dict.fromkeys(self._seen))
            known = list(map(sides, tried))
            point = next((each for each in self._varied(first.point, self._seen) if is_new(each, known)), None)
            if point is None:
                return
            if len(tried) > _MOST_LATER_TRIES:
                self.gaps.append("nothing was derived for some ranges of the parameters, as there are too many")
                return
            tried.append(point)
            try:
                found.append(self._at(point))
            except NoLaw:
                self.is_whole = False
                continue
            except DerivationError as error:
                at = ", ".join(f"{symbol} = {point[symbol]:.2g}" for symbol in self._parameters)
                self.gaps.append(f"nothing was derived near {at or 'some gamma'}: {error}")
                continue
            yield found[-1]
