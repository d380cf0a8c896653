"""From the text of a definition to its confirmed laws, within the time allowed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp

from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.types import Floats
from tailproof.derivations.algebra.conditions import as_text
from tailproof.derivations.algebra.deadline import SECONDS, OutOfTime, finish_within, within
from tailproof.derivations.algebra.floats import is_numerical, value_at
from tailproof.derivations.algebra.removable import continuous
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import rho
from tailproof.derivations.text.definitions import Definition
from tailproof.derivations.theorems.cases import Case, Domain, cases_of
from tailproof.derivations.theorems.laws import knows_second_order
from tailproof.derivations.theorems.nodes import beta, gamma
from tailproof.lambdifying import lambdified
from tailproof.theorems.confirming import confirmed

Point = Mapping[sp.Symbol, Any]  # numbers, or arrays that broadcast


@dataclass(frozen=True, eq=False)
class Derivation:
    """A definition with its laws. `error` is the largest relative gap between them and the numerical route."""

    definition: Definition
    domain: Domain
    cases: tuple[Case, ...]
    error: float
    notes: tuple[str, ...]

    @property
    def is_numerical(self) -> bool:
        return any(is_numerical(sp.Tuple(case.law.limit, case.law.variance, case.law.bias or 0)) for case in self.cases)

    @property
    def known(self) -> tuple[sp.Symbol, ...]:
        """The parameters that are the tail's own, and count as known."""
        if knows_second_order(self.definition.expression):
            return beta, rho
        return (rho,) if rho in self.definition.parameters else ()

    def values_of(self, given: Mapping[str, object]) -> dict[sp.Symbol, float]:
        """Return a number for each free parameter."""
        symbols = {symbol.name: symbol for symbol in self.definition.parameters}
        if unknown := sorted(given.keys() - symbols.keys()):
            listed = f"its parameters are {', '.join(symbols)}" if symbols else "it has none"
            fixed = ", or set it in `theorem`" * (unknown[0] in self.definition.constants)
            raise InputError(f"the estimator has no free parameter {unknown[0][:30]}, as {listed}; leave it out{fixed}")
        if missing := [name for name in symbols if name not in given]:
            raise InputError(
                f"the estimator needs a value for {' and '.join(missing)}; give one, as in {missing[0]}=..."
            )
        ranges = {name: checks.NEGATIVE if symbol == rho else checks.Range() for name, symbol in symbols.items()}
        return {symbol: ranges[name].number(name, given[name]) for name, symbol in symbols.items()}

    def point_of(self, index: float, decay: float, given: Mapping[str, object]) -> dict[sp.Symbol, float]:
        """Return the values of a tail and of the parameters. A known beta has no part in the law."""
        known = {symbol.name: -1.0 for symbol in self.known}
        return self.values_of({**known, **given}) | {gamma: index, rho: decay}

    @property
    def needs(self) -> str:
        """The conditions, in words."""
        ranges = (as_text(case.conditions) or "a finite variance" for case in self.cases)
        return f"the theorem needs {', or '.join(ranges)}"

    def at(self, formula_of: Callable[[Case], sp.Expr], point: Point) -> Floats:
        """Return a formula of whichever case holds at each point, and NaN where none does."""
        found = np.array(np.nan)
        for case in self.cases:
            holds = np.isin(np.where(np.asarray(point[gamma]) > 0, 1, -1), case.signs)
            for condition in case.law.conditions:
                holds = holds & (on_arrays(condition.gts - condition.lts, point) > 0)
            found = np.where(holds, on_arrays(formula_of(case), point) if holds.any() else np.nan, found)
        return found


@lru_cache(maxsize=512)
def _function(formula: sp.Expr) -> tuple[tuple[sp.Symbol, ...], Callable[..., Any]]:
    symbols = tuple(sp.ordered(formula.free_symbols | {gamma}))
    if is_numerical(formula):
        return symbols, np.vectorize(lambda *at: value_at(formula, dict(zip(symbols, at, strict=True))), otypes=[float])
    function = lambdified(symbols, [continuous(formula)])
    return symbols, lambda *at: function(*at)[0]


def on_arrays(formula: sp.Expr, point: Point) -> Floats:
    symbols, function = _function(sp.S(formula))
    with np.errstate(all="ignore"):
        return function(*(point[symbol] for symbol in symbols))


def _cases(definition: Definition, domain: Domain, seconds: float) -> tuple[tuple[Case, ...], tuple[str, ...]]:
    """Return the laws in closed form or, if that takes too long or fails, by quadrature."""
    work = partial(cases_of, definition.expression, domain)
    try:
        return within(seconds, work)
    except DerivationError:
        raise
    except OutOfTime:
        note = f"no closed form was found in {seconds:g} seconds"
    except Exception:  # SymPy raises many kinds on an expression that it cannot handle
        note = "the search for a closed form failed"
    cases, notes = finish_within(max(seconds, SECONDS), partial(work, wants_closed_forms=False), "the derivation")
    return cases, (*notes, note)


def derivation_of(definition: Definition, domain: Domain, seconds: float) -> Derivation:
    def confirm() -> list[tuple[Case, float]]:
        return [confirmed(definition.expression, case) for case in cases]

    try:
        cases, notes = _cases(definition, domain, seconds)
        cases, errors = zip(*finish_within(2 * max(seconds, SECONDS), confirm, "the numerical route"), strict=True)
    except DerivationError:
        raise
    except Exception as error:  # as in _cases, but nothing is left to try
        cause = f"{type(error).__name__} in the algebra or in its own code"
        raise DerivationError(
            f"the definition is beyond what can be derived ({cause}); write it more simply"
        ) from error
    return Derivation(definition, domain, cases, max(errors), (*definition.remarks, *notes))
