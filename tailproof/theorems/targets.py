"""A theorem's variance and bias, as something that a printed formula can be held against."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import cycle, islice, zip_longest
from typing import Any

import sympy as sp

from tailproof.derivations.algebra.floats import is_numerical, value_at
from tailproof.derivations.algebra.points import ENOUGH_POINTS
from tailproof.derivations.algebra.removable import plain
from tailproof.derivations.audit.claims import LAMBDA_VALUES, Part, Target
from tailproof.derivations.audit.quantities.quantity import Quantity
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import rho, true_rho
from tailproof.derivations.theorems.cases import Case
from tailproof.derivations.theorems.nodes import gamma
from tailproof.derivations.theorems.restating import conventions_of
from tailproof.theorems.confirming import ACCURACY, by_differences, derived
from tailproof.theorems.derivation import Derivation

_QUADRATURE_PRECISION = 1e-6
_ALIASES = {
    **{sp.Symbol(name): gamma for name in ("eta", "xi", "gamma_0")},
    **{true_rho: rho, sp.Symbol("rhohat"): rho, sp.Symbol("tau"): -rho / gamma},
}


def _by_differences(
    derivation: Derivation, case: Case, part: Part, symbols: tuple[sp.Symbol, ...]
) -> Callable[..., float]:
    definition = derivation.definition.expression

    def define(*values: Any) -> float:
        point = dict(zip(symbols, map(float, values), strict=True))
        found = getattr(by_differences(definition, case, point)[0], part)
        if case.law.finite[0] == case.law.variance:
            return found
        # The differences are taken at a finite distance, so they confirm the leading term in proportion.
        return value_at(getattr(case.law, part), point) * found / (getattr(derived(definition, case, point), part) or 1)

    return define


def target_of(derivation: Derivation, case: Case, part: Part) -> Target:
    formula = getattr(case.law, part)
    if formula is None:
        raise DerivationError(
            "at the rate sqrt(k) A(n/k) the bias needs a third order, so it is not derived; check the variance"
        )
    definition = derivation.definition
    by_sign = (point for points in zip_longest(*map(case.points, case.signs)) for point in points if point)
    settled = (point for point in by_sign if not math.isnan(by_differences(definition.expression, case, point)[1]))
    points = list(islice(cycle(settled), ENOUGH_POINTS))
    symbols = tuple(dict.fromkeys((gamma, rho, *definition.parameters)))
    quantity = Quantity(
        part,
        symbols,
        lambda: plain(case.shown(part, formula)),
        _by_differences(derivation, case, part, symbols),
        values={symbol: tuple(sp.Rational(str(point[symbol])) for point in points) for symbol in symbols}
        | LAMBDA_VALUES,
        conventions=conventions_of(case, part),
        accuracy=ACCURACY,
        precision=_QUADRATURE_PRECISION * is_numerical(formula),
    )
    if len(case.signs) == 1:
        quantity = replace(quantity, ranges={gamma: case.signs[0] * sp.Dummy(positive=True)})
    constants = {sp.Symbol(name): value for name, value in definition.constants.items()}
    aliases = {symbol: value for symbol, value in _ALIASES.items() if symbol.name not in definition.constants}
    return Target(quantity, tuple(map(str, case.conditions)), aliases | constants)
