"""A theorem's variance and bias as numbers."""

import math
from collections.abc import Mapping
from contextlib import suppress

import sympy as sp

from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.derivations.algebra.floats import is_numerical
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import rho
from tailproof.derivations.theorems.cases import Case
from tailproof.derivations.theorems.nodes import gamma
from tailproof.derivations.theorems.processes.pairs import Pairs, margin_shares
from tailproof.derivations.theorems.processes.tail_copula import SHOWN, dependence
from tailproof.derivations.theorems.tails import second_index
from tailproof.theorems.derivation import Derivation, on_arrays

_OF_MARGINS = {"gamma_2": second_index, "gamma2": second_index, **{share.name: share for share in margin_shares}}
_ANY_INDEX, _ANY_RHO = 0.21, -1.0  # stand in for what is not given


def point_of(
    derivation: Derivation, index: object, decay: object, given: Mapping[str, object]
) -> dict[sp.Symbol, float]:
    """Return the values that were given, by their symbols. By default pairs have one gamma."""
    is_pairs = derivation.definition.sample == "pairs"
    given = dict(given)
    for alias in ("gamma_1", "gamma1") * is_pairs:
        index = given.pop(alias, index)
    point = {} if index is None else {gamma: checks.Range().number("gamma", index)}
    point |= {} if decay is None else {rho: checks.Range(high=0, ends="(]").number("rho", decay)}
    if is_pairs and gamma in point:
        point[second_index] = point[gamma]
    for name in _OF_MARGINS.keys() & given.keys() if is_pairs else ():
        point[_OF_MARGINS[name]] = checks.Range(low=0 if name.startswith("gamma") else -math.inf).number(
            name, given.pop(name)
        )
    # A known beta has no part in the law, and a known rho is the tail's.
    known = {symbol.name: _ANY_RHO for symbol in derivation.known}
    values = derivation.values_of({**known, **given})
    return {symbol: value for symbol, value in values.items() if symbol != rho} | point


def require_tail_copula(derivation: Derivation, purpose: str) -> None:
    process = derivation.problem.process
    if isinstance(process, Pairs) and process.copula is None:
        raise InputError(f"{purpose} needs a tail copula, and the theorem is in a general R; give it a tail_copula")


def _in_case(derivation: Derivation, case: Case, point: Mapping[sp.Symbol, float]) -> dict[str, float | None]:
    if case.law.variance.has(dependence):
        require_tail_copula(derivation, "a number")
    if gamma not in point and case.law.variance.has(gamma):
        raise InputError("the variance depends on gamma; give it, as in at(0.3)")
    found: dict[str, float | None] = {"variance": None, "bias": None}
    for part in found:
        formula = None if getattr(case.law, part) is None else case.stated(getattr(case.law, part))
        if formula is not None and formula.free_symbols <= point.keys() and not formula.has(*SHOWN.values()):
            values = {gamma: _ANY_INDEX, **point}
            found[part] = (
                case.value(getattr(case.law, part), values)
                if is_numerical(formula)
                else float(on_arrays(formula, values))
            )
    return found


def _if_finite(derivation: Derivation, point: Mapping[sp.Symbol, float]) -> dict[str, float | None] | None:
    case = next((case for case in derivation.cases if case.holds_at({gamma: _ANY_INDEX, rho: _ANY_RHO, **point})), None)
    found = case and _in_case(derivation, case, point)
    return found if found and all(value is None or math.isfinite(value) for value in found.values()) else None


def numbers_at(derivation: Derivation, point: Mapping[sp.Symbol, float]) -> dict[str, float | None]:
    """A condition may be only sufficient, so where no case has a value these very numbers are derived."""
    if found := _if_finite(derivation, point):
        return found
    if free := {symbol: point[symbol] for symbol in derivation.definition.parameters if symbol not in derivation.known}:
        with suppress(DerivationError):
            if found := _if_finite(derivation.with_values(free), point):
                return found
    raise InputError(f"no finite value was derived there, as {derivation.needs}; choose other values")
