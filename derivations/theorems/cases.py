"""A definition's laws over a whole domain, each for the range of gamma in which it holds."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from itertools import islice, product
from typing import Any, Literal, TypeAlias

import sympy as sp

from tailproof.derivations.algebra.conditions import Condition, guarded, simplified
from tailproof.derivations.algebra.floats import Values, is_numerical, value_at
from tailproof.derivations.algebra.points import numerical
from tailproof.derivations.algebra.removable import continuous
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import rho
from tailproof.derivations.theorems.laws import InfluenceSegment, Law, derive
from tailproof.derivations.theorems.linear import At, Over
from tailproof.derivations.theorems.nodes import gamma
from tailproof.derivations.theorems.tails import ANY, ANY_POSITIVE, HEAVY, Tail

Domain: TypeAlias = Literal["heavy", "all"]

_SIZES = (0.003, 0.07, 0.45, 1.3, 6.1, 43.0)  # at which a condition must fail, to be worth stating
_MOST_POINTS = 2000
_GAMMAS = {1: (0.21, 0.09, 0.57, 0.023, 1.7, 3.1), -1: (-0.17, -0.06, -0.37, -0.013, -0.8)}
_RHOS = (-0.7, -1.3, -0.4)
_STRETCHES = (1.0, 0.9, 1.1)  # of the parameters


@dataclass(frozen=True)
class Case:
    """A law in `gamma`, for the `signs` that gamma may have."""

    tail: Tail
    law: Law
    signs: tuple[int, ...]

    @property
    def sign_condition(self) -> Condition:
        return sp.true if len(self.signs) > 1 else gamma > 0 if self.signs == (1,) else gamma <= 0

    @property
    def conditions(self) -> tuple[Condition, ...]:
        return tuple(condition for condition in (self.sign_condition, *self.law.conditions) if condition != sp.true)

    def holds_at(self, point: Values) -> bool:
        return (1 if point[gamma] > 0 else -1) in self.signs and all(
            _holds(each, point) for each in self.law.conditions
        )

    def points(self, sign: int) -> Iterator[dict[sp.Symbol, float]]:
        """Yield unremarkable values, of two digits or three, at which the law holds and gamma has this sign."""
        for turn, index in enumerate(_GAMMAS[sign]):
            for stretch in dict.fromkeys((_STRETCHES[turn % len(_STRETCHES)], 1.0)):
                point = {symbol: round(value * stretch, 2) for symbol, value in self.law.point.items()}
                point |= {gamma: index, rho: _RHOS[turn % len(_RHOS)]}
                if self.holds_at(point):
                    yield point
                    break

    def reach(self, point: Values) -> float:
        """Return the rank, over k, of the lowest order statistic that the estimator uses."""
        return value_at(self.law.segments[-1].high, point)

    def shown(self, name: str, formula: sp.Expr) -> sp.Expr:
        """Return one of the law's formulas as users get it: right at its removable singularities, or numerical."""
        if not is_numerical(formula):
            return continuous(formula)
        symbols = tuple(sp.ordered(formula.free_symbols))

        def compute(*values: Any) -> float:
            return value_at(formula, dict(zip(symbols, map(float, values), strict=True)))

        return numerical(name, symbols, compute)


def _holds(condition: Condition, point: Values) -> bool:
    return value_at(condition.gts - condition.lts, point) > 0


def _needed(conditions: tuple[Condition, ...], signs: tuple[int, ...]) -> tuple[Condition, ...]:
    """Leave out each condition that the signs and the other conditions imply, as far as a wide grid shows."""
    kept = [condition for condition in simplified(conditions) if condition.free_symbols]
    symbols = tuple(sp.ordered({symbol for condition in kept for symbol in condition.free_symbols}))

    def values(symbol: sp.Symbol) -> list[float]:
        own = signs if symbol == gamma else (1,) if symbol.is_nonnegative else (-1,) if symbol.is_negative else (1, -1)
        return [sign * size for size in _SIZES for sign in own]

    grid = list(product(*map(values, symbols)))
    every = math.ceil(len(grid) / _MOST_POINTS) | 1
    points = [dict(zip(symbols, point, strict=True)) for point in islice(grid, 0, None, every)]
    truths = {condition: [_holds(condition, point) for point in points] for condition in kept}
    for condition in sorted(kept, key=lambda each: (-len(each.free_symbols), -sum(truths[each]))):
        others = [truths[other] for other in kept if other != condition]
        if all(own or not all(rest) for own, *rest in zip(truths[condition], *others, strict=True)):
            kept.remove(condition)
    return tuple(kept)


def _renamed(value: Any, names: Mapping[sp.Symbol, sp.Symbol]) -> Any:
    """Return a law, or any part of one, with other symbols."""
    if isinstance(value, sp.Basic):
        return value.xreplace(names)
    if isinstance(value, Law | InfluenceSegment | At | Over):
        return type(value)(*(_renamed(getattr(value, part.name), names) for part in fields(value)))
    if isinstance(value, dict):
        return {_renamed(key, names): _renamed(item, names) for key, item in value.items()}
    return tuple(_renamed(item, names) for item in value) if isinstance(value, tuple) else value


def _case(definition: sp.Expr, tail: Tail, wants_closed_forms: bool) -> Case:
    law = _renamed(derive(definition, tail, wants_closed_forms), {tail.index: gamma})
    signs = (1,) if tail != ANY else (1, -1) if law.is_shift_free else (-1,)
    return Case(tail, replace(law, conditions=_needed(law.conditions, signs)), signs)


def cases_of(
    definition: sp.Expr, domain: Domain, wants_closed_forms: bool = True
) -> tuple[tuple[Case, ...], tuple[str, ...]]:
    """Return the cases, and what keeps them from covering the domain.

    An estimator that a shift of the data changes, as one in logs, has one law for gamma > 0 and another for the rest.
    """
    if domain == "heavy":
        return (_case(definition, HEAVY, wants_closed_forms),), ()
    cases = []
    failures = {}
    for tail, where in ((ANY, "gamma <= 0"), (ANY_POSITIVE, "gamma > 0")):
        try:
            cases.append(_case(definition, tail, wants_closed_forms))
        except DerivationError as error:
            failures[where] = error
        if cases and cases[0].law.is_shift_free:
            return tuple(cases), ()
    if cases and cases[-1].tail == ANY_POSITIVE and cases[-1].law.unit != 1:
        failures["gamma > 0"] = DerivationError('its error is relative to a heavy tail\'s level; use domain="heavy"')
        cases.pop()
    if len(cases) == 2 and (cases[0].law.unit != 1 or cases[0].law.rate_factor != cases[1].law.rate_factor):
        failures["gamma <= 0"] = DerivationError("there it has another limit, and another rate")
        cases.pop(0)
    if not cases:
        raise next(iter(failures.values()))
    return tuple(reversed(cases)), tuple(f"this is no theorem for {where}: {why}" for where, why in failures.items())


def over_cases(cases: tuple[Case, ...], formulas: list[sp.Expr], otherwise: sp.Expr | None, domain: Domain) -> sp.Expr:
    """Return one formula for all the cases. With `otherwise`, that is its value where a law's conditions fail."""
    pieces = []
    for case, formula in zip(cases, formulas, strict=True):
        formula = formula if otherwise is None else guarded(formula, case.law.conditions, otherwise)
        pieces.append((formula, sp.true if domain == "heavy" else case.sign_condition))
    return sp.Piecewise(*pieces, (sp.nan, True)) if len(pieces) == 1 else sp.Piecewise(pieces[0], (pieces[1][0], True))
