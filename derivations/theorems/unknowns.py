"""The limits of an estimator's unknowns, from the limits of its equations.

Newton's method solves them at the reference point. The root is then given a formula, which must solve them exactly.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice, product
from typing import TypeAlias

import sympy as sp

from tailproof.derivations.algebra.floats import NumericSolution, is_numerical, solution, value_at
from tailproof.derivations.algebra.powers import crossings, neat
from tailproof.derivations.algebra.reference import BadPoint, Reference
from tailproof.derivations.errors import NoLaw

Limits: TypeAlias = tuple[sp.Expr, ...]
# The leading term of each equation, with these for the unknowns. One that cancels is 0.
Equations: TypeAlias = Callable[[Limits], list[sp.Expr]]

_MOST_COMPARED = 1500
_MOST_STARTS = 8
_MOST_ROUNDS = 4  # the pieces of a sum may change as the root is neared
_ASIDE = 0.00137  # from a start or a root, so that nothing cancels by chance
_NUDGE = 1e-3
_NOTHING = 1e-8
_LARGEST_DENOMINATOR = 120


class _Search:
    def __init__(self, names: Sequence[sp.Symbol], equations: Equations, reference: Reference) -> None:
        self._unknowns = tuple(sp.Dummy(name.name, real=True) for name in names)
        self._equations = equations
        self._reference = reference

    def near(self, point: Sequence[float], is_closed: bool = False) -> list[sp.Expr]:
        """Return the equations as functions of the unknowns, as they are near this point."""
        for number, (unknown, value) in enumerate(zip(self._unknowns, point, strict=True), 1):
            self._reference.values[unknown] = value + number * _ASIDE * (value or 1)
        with self._reference.trying(is_closed):
            return self._equations(self._unknowns)

    def residual(self, equations: Sequence[sp.Expr], point: Sequence[float]) -> float:
        values = self._reference.values | dict(zip(self._unknowns, point, strict=True))
        size = math.hypot(*(value_at(equation, values) for equation in equations))
        return size if math.isfinite(size) else math.inf

    def limits_from(self, equations: list[sp.Expr], start: Sequence[float]) -> Limits | None:
        for _ in range(_MOST_ROUNDS):
            root = solution(equations, self._unknowns, start, self._reference.values)
            if root is None:
                return None
            root = [value if abs(value) > _NOTHING else 0.0 for value in root]
            local = self._as_powers(equations, root)
            for limits in self._formulas(local, root):
                if self._solves(limits):
                    return limits
            if all(math.isclose(*pair, rel_tol=_NOTHING) for pair in zip(root, start, strict=True)):
                system = sp.Tuple(*self._unknowns), sp.Tuple(*equations), sp.Tuple(*local)
                return tuple(NumericSolution(unknown, *system) for unknown in self._unknowns)
            equations, start = self.near(root), root
        return None

    def _solves(self, limits: Limits) -> bool:
        with suppress(NoLaw), self._reference.trying():
            return not any(self._equations(limits))
        return False

    def _as_powers(self, equations: Sequence[sp.Expr], root: Sequence[float]) -> Limits:
        """Return the products of powers that have the root's value, and its elasticity in every symbol."""
        values = self._reference.values
        formulas = [sp.Float(value) if value else sp.S.Zero for value in root]
        for symbol in sp.ordered(sp.Tuple(*equations).free_symbols - set(self._unknowns)):
            if not isinstance(values[symbol], float) or not values[symbol]:
                continue
            nudged = solution(equations, self._unknowns, root, values | {symbol: values[symbol] * (1 + _NUDGE)})
            for row, (before, after) in enumerate(zip(root, nudged or root, strict=True)):
                if before * after > 0:
                    elasticity = _simple(math.log(after / before) / math.log1p(_NUDGE), 1e-4)
                    size = abs(values[symbol]) ** float(elasticity)
                    formulas[row] *= (symbol if values[symbol] > 0 else -symbol) ** elasticity / size
        return tuple(formulas)

    def _formulas(self, local: Limits, root: Sequence[float]) -> Iterator[Limits]:
        """Yield formulas that have the root's value: a simple product of powers, and then exact solutions."""
        simple = tuple(
            part.xreplace({each: _simple(float(each), 1e-6) for each in part.atoms(sp.Float)}) for part in local
        )
        if not sp.Tuple(*simple).has(sp.Float):
            yield simple
        if not self._reference.wants_closed_forms:
            return
        for limits in self._exact(self.near(root, is_closed=True), root):
            values = map(self._reference.value, limits)
            if all(math.isclose(*pair, rel_tol=1e-6, abs_tol=_NOTHING) for pair in zip(values, root, strict=True)):
                yield tuple(map(neat, limits))

    def _exact(self, equations: Sequence[sp.Expr], root: Sequence[float]) -> list[Limits]:
        if is_numerical(sp.Tuple(*equations)):
            return []
        if all(equation.is_rational_function(*self._unknowns) for equation in equations):
            found = sp.solve(equations, self._unknowns, dict=True, check=False, simplify=False)
            return [tuple(each[unknown] for unknown in self._unknowns) for each in found if len(each) == len(root)]
        if len(root) > 1 or root[0] <= 0:
            return []
        size = sp.Dummy(positive=True)
        self._reference.values[size] = root[0] * (1 + _ASIDE)
        low, high = (sp.Rational(root[0] * multiple) for multiple in (0.5, 2))
        with self._reference.trying():
            found = crossings(equations[0].xreplace({self._unknowns[0]: size}), size, low, high, self._reference)
        return [(each,) for each in found if not is_numerical(each)]


def _simple(number: float, tolerance: float) -> sp.Expr:
    """Return the simple fraction that is this near to the number, or else the number."""
    fraction = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
    return sp.Rational(fraction) if abs(fraction - number) <= tolerance else sp.Float(number)


def solved_limits(
    names: Sequence[sp.Symbol], equations: Equations, sizes: Sequence[float], reference: Reference
) -> Limits:
    """Return the limit of each unknown. Newton's method starts from these sizes, those that fit best first."""
    search = _Search(names, equations, reference)
    starts = list(islice(product(sizes, repeat=len(names)), _MOST_COMPARED))
    failures = []
    # The pieces of a sum depend on where the equations are taken, so a few starts are tried for those too.
    for first in starts[: len(sizes)]:
        try:
            near = search.near(first)
            for start in sorted(starts, key=lambda each: search.residual(near, each))[:_MOST_STARTS]:
                if (limits := search.limits_from(near, start)) is not None:
                    return limits
        except NoLaw as error:
            failures.append(error)
    if len(failures) == len(sizes):
        raise failures[0]
    raise BadPoint(f"no limit of {' and '.join(map(str, names))} was found that solves the equations; check them")
