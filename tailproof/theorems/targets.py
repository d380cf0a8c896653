"""A theorem's variance and bias, as something that a printed formula can be held against."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from itertools import cycle, islice, zip_longest
from typing import Any

import sympy as sp

from tailproof.derivations.algebra.conditions import allowed_ranges
from tailproof.derivations.algebra.floats import is_numerical, value_at
from tailproof.derivations.algebra.points import ENOUGH_POINTS
from tailproof.derivations.algebra.removable import plain
from tailproof.derivations.audit.claims import LAMBDA_VALUES, Part, Target
from tailproof.derivations.audit.quantities.quantity import Quantity
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import rho, true_rho, x, y
from tailproof.derivations.theorems.cases import Case
from tailproof.derivations.theorems.nodes import gamma
from tailproof.derivations.theorems.processes import tail_copula
from tailproof.derivations.theorems.processes.pairs import Pairs, margin_shares
from tailproof.derivations.theorems.processes.tail_copula import SHOWN
from tailproof.derivations.theorems.ranges import signs_of
from tailproof.derivations.theorems.restating import conventions_of
from tailproof.derivations.theorems.tails import second_index
from tailproof.theorems.confirming import finding_at, is_simulated
from tailproof.theorems.derivation import Derivation

_QUADRATURE_PRECISION = 1e-6
_PROBED_SIZES = (0.0317, 0.3719, 1.4371, 5.713)
_ALIASES = {
    **{sp.Symbol(name): gamma for name in ("eta", "xi", "theta", "gamma_0", "gamma_1", "gamma1")},
    **{true_rho: rho, sp.Symbol("rhohat"): rho, sp.Symbol("tau"): -rho / gamma},
}
_FOR_PAIRS = {sp.Symbol("gamma2"): second_index}


def _by_own_code(derivation: Derivation, case: Case, part: Part, quantity: Quantity) -> Callable[..., float]:
    def define(*values: Any) -> float:
        point = {**case.point, **dict(zip(quantity.symbols, map(float, values), strict=True))}
        found, derived = (getattr(each, part) for each in finding_at(derivation.problem, case, point)[:2])
        if case.law.finite[0] == case.law.variance and not is_simulated(case):
            return found
        # The code ran at a finite distance, or at the simulation's own point, so it confirms the law in proportion.
        formula = getattr(case.law, part)
        is_general = case.stated(formula).has(*SHOWN.values())
        ours = value_at(quantity.explicit(case.stated(formula)), point) if is_general else case.value(formula, point)
        # A simulated bias may be near 0 at its own point, where a proportion would say nothing.
        size = abs(derived) + (abs(ours) if is_simulated(case) and part == "bias" else 0)
        return ours + (found - derived) * abs(ours) / (size or 1)

    return define


def _exact(point: Mapping[sp.Symbol, Any], symbols: tuple[sp.Symbol, ...]) -> dict[sp.Symbol, sp.Expr]:
    return {symbol: sp.Rational(str(point[symbol])) for symbol in symbols}


def _probes(
    case: Case, base: Mapping[sp.Symbol, Any], symbols: tuple[sp.Symbol, ...]
) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    """Yield points of the case in which one symbol is small or large, and of either sign."""
    for symbol in symbols:
        for value in (sign * size for sign in signs_of(symbol) for size in _PROBED_SIZES):
            if case.holds_at(point := {**base, symbol: value}):
                yield _exact(point, symbols)


def _ranges(case: Case) -> dict[sp.Symbol, sp.Expr]:
    """Return substitutions that cover each bounded symbol's range, and show SymPy its bounds."""
    ranges = {}
    for symbol, interval in allowed_ranges(case.all_conditions).items():
        low, high, size = interval.inf, interval.sup, sp.Dummy(positive=True)
        is_two_sided = low.is_finite and high.is_finite
        ranges[symbol] = (
            (low + high * size) / (1 + size) if is_two_sided else low + size if low.is_finite else high - size
        )
    return ranges


def _within_ranges(ranges: Mapping[sp.Symbol, sp.Expr], formula: sp.Expr) -> sp.Expr:
    """Put the substitutions in, except in exponents, which they would only obscure."""
    formula = tail_copula.in_fewest_terms(formula)
    exponents = {symbol: sp.Dummy(real=True) for symbol in ranges}
    needs_signs = any(not power.exp.is_Integer and not power.base.is_number for power in formula.atoms(sp.Pow))
    if not needs_signs and not formula.has(sp.log, sp.Abs, sp.sign, sp.Min, sp.Max):
        return formula
    apart = formula.replace(sp.Pow, lambda base, power: base ** power.xreplace(exponents))
    return apart.xreplace(ranges)


def _functions(case: Case, parameters: tuple[sp.Symbol, ...]) -> dict[str, Callable[..., sp.Expr]]:
    """Return what a formula for pairs may call R, L, their slopes, and M."""
    if not isinstance(case.process, Pairs):
        return {}
    stated = case.process.copula.formulas if case.process.copula else {}
    usual = tuple(side if side in parameters else sp.S.One for side in (x, y))

    def value(name: str, *point: sp.Expr) -> sp.Expr:
        first, second = point or usual
        if name.startswith("L"):
            return (first + second if name == "L" else 1) - value(f"R{name[1:]}", first, second)
        return stated[name].xreplace({x: first, y: second}) if name in stated else SHOWN[name](first, second)

    names = {name: name for name in (*SHOWN, "L", "L_1", "L_2")}
    names |= {
        spelling: name
        for name in names
        for spelling in (name.replace("_", ""), name.replace("1", "x").replace("2", "y"))
    }
    return {spelling: partial(value, name) for spelling, name in names.items()}


def _target_of(derivation: Derivation, case: Case, part: Part) -> Target:
    formula = getattr(case.law, part)
    if formula is None:
        raise DerivationError(
            "at the rate sqrt(k) A(n/k) the bias needs a third order, so it is not derived; check the variance"
        )
    definition = derivation.definition
    by_sign = (point for points in zip_longest(*map(case.points, case.signs)) for point in points if point)
    settled = (point for point in by_sign if not math.isnan(finding_at(derivation.problem, case, point).error))
    points = list(islice(cycle(settled), ENOUGH_POINTS))
    is_pairs = isinstance(case.process, Pairs)
    symbols = tuple(dict.fromkeys((gamma, rho, *definition.parameters, *(second_index, *margin_shares) * is_pairs)))
    quantity = Quantity(
        part,
        symbols,
        lambda: plain(case.shown(part, formula)),
        float,
        values={symbol: tuple(_exact(point, symbols)[symbol] for point in points) for symbol in symbols}
        | LAMBDA_VALUES,
        conventions=conventions_of(case, part),
        accuracy=finding_at(derivation.problem, case, points[0]).allowed,
        ranges={gamma: case.signs[0] * sp.Dummy(positive=True)} if len(case.signs) == 1 else {},
        canonical=partial(_within_ranges, _ranges(case)),
        explicit=tail_copula.at_unremarkable if is_pairs else sp.S,
        precision=_QUADRATURE_PRECISION * is_numerical(formula),
    )
    quantity = replace(quantity, define=_by_own_code(derivation, case, part, quantity))
    constants = {sp.Symbol(name): value for name, value in definition.constants.items()}
    aliases = _ALIASES | _FOR_PAIRS if is_pairs else _ALIASES
    return Target(
        quantity,
        tuple(map(str, case.all_conditions)),
        {symbol: value for symbol, value in aliases.items() if symbol.name not in definition.constants} | constants,
        derivation.apart(case),
        tuple(_probes(case, points[0], symbols)),
        _functions(case, definition.parameters),
    )


@lru_cache(maxsize=128)
def targets_of(derivation: Derivation, part: Part) -> list[Target]:
    return [_target_of(derivation, case, part) for case in derivation.cases]
