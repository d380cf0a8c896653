"""The other ways in which a paper may state a theorem's variance or bias."""

import sympy as sp

from tailproof.derivations.algebra.floats import is_numerical
from tailproof.derivations.audit.quantities.conventions import STANDARD_DEVIATION, other_sign
from tailproof.derivations.audit.quantities.quantity import Convention
from tailproof.derivations.symbols import rho
from tailproof.derivations.theorems.cases import Case
from tailproof.derivations.theorems.nodes import gamma
from tailproof.derivations.theorems.processes.pairs import Pairs
from tailproof.derivations.theorems.tails import ANY_POSITIVE, HEAVY, WEIBULL, dutang_unit, level, relative_rank, spread

# For gamma > 0, a bias per unit of the heavy domain's A(n/k) over the same bias per unit of the other domain's.
_HEAVY_OVER_ALL = sp.factor(
    (HEAVY.drift.diff(relative_rank) / ANY_POSITIVE.drift.diff(relative_rank)).subs(
        {relative_rank: 1, HEAVY.index: gamma}
    )
)


def heavy_unit(case: Case) -> sp.Expr:
    """Return the factor that takes a case's bias to the unit of the heavy domain."""
    return sp.S.One if case.tail == HEAVY else _HEAVY_OVER_ALL


def at_multiple(part: str, multiple: sp.Expr) -> sp.Expr:
    """Return the factor that a variance or a bias takes when `multiple` times k is called k.

    The rate gains sqrt(multiple), and A(n/k) is regularly varying with the index rho.
    """
    return multiple if part == "variance" else multiple**rho


def _times(name: str, factor: sp.Expr) -> Convention:
    return Convention(name, lambda formula: formula * factor)


def _multiples(case: Case, part: str) -> list[Convention]:
    """A paper's k is one of the ranks that its estimator uses, so no other multiple is an excuse."""
    ends = (segment.high for segment in case.law.segments if segment.high.is_Rational and segment.high != 1)
    return [_times(f"if the paper's k is {end} times that of the definition", at_multiple(part, end)) for end in ends]


def _units(case: Case) -> list[Convention]:
    if case.tail == WEIBULL or isinstance(case.process, Pairs):
        return []
    heavy = heavy_unit(case)
    units = [
        _times("in the unit of Dutang et al., which gives -gamma^2 times the usual bias", heavy * dutang_unit(gamma)),
        _times("in the unit beta (n/k)^rho, where A(n/k) is gamma times that", heavy * gamma),
    ]
    if case.tail == HEAVY:
        return [
            *units,
            _times('in the unit of the domain "all", whose A(n/k) is that of U and not of log U', 1 / _HEAVY_OVER_ALL),
        ]
    return [*units, _times('in the unit of the domain "heavy", whose A(n/k) is that of log U', heavy)] * (
        1 in case.signs
    )


def _other_biases(case: Case) -> list[Convention]:
    """Return the biases that are those of another regime or another centre, and no multiple of ours."""
    law = case.law
    others = []
    shift = law.shift
    if case.tail == ANY_POSITIVE and law.bias is not None:
        shift = sp.cancel(law.bias * heavy_unit(case)).xreplace({rho: -gamma})
    if shift is not None and not is_numerical(shift):
        name = "as the bias that a shift of the data makes, where that outweighs A(n/k)"
        others += [Convention(name, lambda _: shift), Convention(name, lambda _: -shift)]
    if law.unit != 1 and law.rate_factor == 1:
        others.append(Convention("if the estimate is centred at its value in the population", lambda _: sp.S.Zero))
    return others


def _scales(case: Case, part: str) -> list[Convention]:
    """An error in the data's units may be divided by the threshold or the scale, as well as by the limit."""
    unit = case.stated(case.law.unit)
    scale = case.tail.scale.xreplace({case.tail.index: gamma})
    own = {spread: gamma * level} if case.tail == ANY_POSITIVE else {}
    found = []
    for name, other in (("U(n/k)", level), ("a(n/k)", scale)):
        factor = sp.cancel((unit / other).xreplace(own)) if not is_numerical(unit) else unit
        if factor != 1 and factor.free_symbols <= case.point.keys():
            found.append(_times(f"if the error is divided by {name}", factor ** (2 if part == "variance" else 1)))
    return found


def conventions_of(case: Case, part: str) -> list[list[Convention]]:
    shared = [_multiples(case, part), _scales(case, part) if case.law.unit != 1 else []]
    if part == "variance":
        return [*shared, [other_sign(rho)], [STANDARD_DEVIATION]]
    return [*shared, _units(case) + _other_biases(case), [other_sign(rho)]]
