"""The tail copula that a user states for pairs: a formula, or that of a model."""

import math
from contextlib import suppress

import sympy as sp

from tailproof.asymptotics.models.base import Model, require_pair
from tailproof.core.errors import InputError
from tailproof.derivations.algebra.expressions import require_expression
from tailproof.derivations.algebra.floats import value_at
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import x, y
from tailproof.derivations.text.reading import Formula, read
from tailproof.derivations.theorems.processes.tail_copula import TailCopula
from tailproof.theorems.spectral import spectral_of

_POINTS = ((0.37, 1.13), (1.71, 0.59), (0.93, 0.97))
_MULTIPLE = 2.3


def _of_model(model: Model) -> TailCopula:
    try:
        expansion = require_pair(model)._exact_expansion()
    except InputError as error:
        raise DerivationError(f"{str(error).partition(', so')[0]}; give its tail copula as a formula") from None
    formula = expansion.terms[0] if expansion.eta == 1 else sp.S.Zero
    with suppress(DerivationError):  # a tail that nears its limit as slowly as a log has no M
        if expansion.M != 0:
            return TailCopula(formula, expansion.M, expansion.stdf_rho)
        return TailCopula(formula, sp.S.Zero)
    return TailCopula(formula)


def _require_tail_copula(copula: TailCopula) -> None:
    for first, second in _POINTS:
        value, scaled = (value_at(copula.formula, {x: size * first, y: size * second}) for size in (1, _MULTIPLE))
        if not math.isclose(_MULTIPLE * value, scaled, rel_tol=1e-9):
            raise DerivationError(
                "a tail copula is homogeneous, with R(c x, c y) = c R(x, y), and this is not; check it"
            )
        if not 0 <= value <= min(first, second):
            raise DerivationError(
                "a tail copula lies between 0 and min(x, y), and this does not; for a stable tail dependence function "
                "L, give x + y - L"
            )
    if not spectral_of(copula).is_valid:
        raise DerivationError("a tail copula is concave, and this is not; check it")


def tail_copula_of(stated: Formula | Model | None) -> TailCopula | None:
    if stated is None:
        return None
    if isinstance(stated, Model):
        return _of_model(stated)
    formula = require_expression(read(stated, (x, y), None, others_allowed=True).expression, "the tail copula")
    if strangers := formula.free_symbols - {x, y}:
        raise DerivationError(
            f"the tail copula holds {min(map(str, strangers))[:30]}; give it a number, or leave out tail_copula for a "
            "general R"
        )
    copula = TailCopula(formula)
    _require_tail_copula(copula)
    return copula
