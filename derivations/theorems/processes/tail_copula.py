"""The tail copula R of pairs, with its slopes and its second order M, as symbols and as formulas.

A law is derived for a general R. Homogeneity leaves functions of one ratio, so that equal values look equal.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Protocol

import sympy as sp

from tailproof.derivations.algebra.exact import lowest_terms, tidy_powers
from tailproof.derivations.algebra.floats import value_at
from tailproof.derivations.algebra.nodes import Opaque
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import rho, x, y

dependence = sp.Symbol("dependence", positive=True)  # its value is a Dependence
joint_rho = sp.Symbol("rho_L", negative=True)  # M is homogeneous of the order 1 - joint_rho
# As results show them, and as a claim may use them.
SHOWN = {name: sp.Function(name, real=True) for name in ("R", "R_1", "R_2", "M")}
_FEW_DIGITS = 3


class Dependence(Protocol):
    def section(self, name: str, ratio: float) -> float:
        """Return R, R_1, R_2 or M at (ratio, 1)."""


class Section(Opaque):
    """A function of two relative ranks, at (ratio, 1)."""

    name: str
    degree: sp.Expr = sp.S.Zero

    @classmethod
    def at(cls, first: sp.Expr, second: sp.Expr) -> sp.Expr:
        return second**cls.degree * cls(sp.factor(lowest_terms(first / second)), dependence)

    def computed(self, *values: Any) -> float:
        ratio, measure = values
        return measure.section(self.name, ratio)

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        raise DerivationError(
            "the law needs a second derivative of the tail copula, which is not covered; weight each pair by its "
            "values, or count along one ray"
        )


class Joint(Section):
    """R itself."""

    name = "R"
    degree = sp.S.One
    is_positive = True

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return FirstSlope(*self.args) * self.args[0].diff(symbol)


class FirstSlope(Section):
    name = "R_1"


class SecondSlope(Section):
    name = "R_2"


class SecondOrder(Section):
    """M: at the level n/k the stable tail dependence function is x + y - R + A(n/k) M (Fougeres et al. 2015)."""

    name = "M"
    degree = 1 - joint_rho


SLOPES = (FirstSlope, SecondSlope)


@dataclass(frozen=True)
class TailCopula:
    """R as a formula in x and y. A model also gives M and its rho."""

    formula: sp.Expr
    second_order: sp.Expr | None = None
    rho: sp.Expr = rho

    @cached_property
    def formulas(self) -> dict[str, sp.Expr]:
        """On a kink a slope has no value."""
        terms = sp.Add.make_args(self.formula)
        # In factors, each term's slope keeps its digits far from the diagonal.
        slopes = (sp.Add(*(tidy_powers(_slope(term, side)) for term in terms)) for side in (x, y))
        found = dict(zip(("R", "R_1", "R_2"), (self.formula, *slopes), strict=True))
        return found if self.second_order is None else found | {"M": self.second_order}

    def section(self, name: str, ratio: float) -> float:
        formula = self.formulas[name]
        lost_digits = abs(math.log10(ratio))
        if lost_digits < _FEW_DIGITS or not _subtracts(formula):
            return value_at(formula, {x: ratio, y: 1.0})
        return _precisely(formula, ratio, 20 + 2 * math.ceil(lost_digits))


@lru_cache(maxsize=64)
def _subtracts(formula: sp.Expr) -> bool:
    return any(term.could_extract_minus_sign() for part in formula.atoms(sp.Add) for term in part.args)


@lru_cache(maxsize=8192)
def _precisely(formula: sp.Expr, ratio: float, digits: int) -> float:
    """Near an axis a formula such as x + y - L is a small difference of large terms."""
    value = formula.xreplace({x: sp.Float(ratio, digits), y: sp.S.One}).evalf(digits)
    return float(value) if value.is_real else math.nan


def _slope(function: sp.Expr, side: sp.Symbol) -> sp.Expr:
    return function.diff(side).replace(sp.Heaviside, lambda gap, _: (1 + gap / sp.Abs(gap)) / 2)


def _harmonic(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    return first * second / (first + second)


# It stands for a general R at the reference point. It is not symmetric, and leaves some of each margin's tail alone.
UNREMARKABLE = TailCopula(
    _harmonic(5 * x / 7, 4 * y / 11) + _harmonic(3 * x / 13, 7 * y / 12), _harmonic(x, 3 * y) * (x + y / 5)
)


def shown(formula: sp.Basic, copula: TailCopula | None) -> sp.Basic:
    """Return a formula with the stated copula put in, or else with R, R_1, R_2 and M of two arguments."""

    def written(section: Section) -> sp.Expr:
        first, second = sp.fraction(sp.together(section.args[0]))
        stated = copula.formulas.get(section.name) if copula else None
        value = SHOWN[section.name](first, second) if stated is None else stated.xreplace({x: first, y: second})
        return value / second**section.degree

    formula = formula.replace(lambda part: isinstance(part, Section), written)
    return formula.xreplace({joint_rho: copula.rho if copula else rho})


def in_fewest_terms(formula: sp.Expr) -> sp.Expr:
    """Return a shown formula with each second argument 1, and R_2 by Euler's identity, so that equals look equal."""
    joint, first_slope, second_slope, second_order = SHOWN.values()
    formula = formula.replace(second_slope, lambda a, b: (joint(a, b) - a * first_slope(a, b)) / b)
    for function, degree in ((joint, 1), (first_slope, 0), (second_order, 1 - rho)):
        formula = formula.replace(function, lambda a, b, f=function, d=degree: b**d * f(sp.cancel(a / b), 1))
    return formula


def at_unremarkable(formula: sp.Expr) -> sp.Expr:
    """Return a shown formula with an explicit function for each general one, so that it has a value."""
    for name, function in SHOWN.items():
        explicit = UNREMARKABLE.formulas[name] * ((x + y) ** (-1 - rho) if name == "M" else 1)
        formula = formula.replace(function, lambda a, b, explicit=explicit: explicit.xreplace({x: a, y: b}))
    return formula
