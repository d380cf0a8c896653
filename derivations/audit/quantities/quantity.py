"""A derived quantity, paired with an independent way to compute it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any, NamedTuple

import sympy as sp
from sympy import Rational as R

from tailproof.core.precision import exclusive
from tailproof.derivations import symbols as s
from tailproof.derivations.models.copulas import beta, correlation, dependence, nu, theta

Point = Mapping[sp.Symbol, sp.Expr]

# Unremarkable values, so that a wrong formula cannot agree by coincidence.
_VALUES: dict[sp.Symbol, tuple[sp.Expr, ...]] = {
    s.eta: (R(3, 5), R(2, 7), R(9, 10)),
    s.delta: (R(3, 10), R(-1, 11), R(7, 4)),
    s.alpha: (R(2, 5), R(9, 7), R(1, 13)),
    s.rho: (R(-5, 4), R(-3, 7), R(-8, 3)),
    s.true_rho: (R(-7, 10), R(-13, 7), R(-1, 5)),
    s.tau: (R(7, 6), R(4, 9), R(13, 5)),
    s.true_tau: (R(3, 4), R(11, 7), R(2, 9)),
    s.z: (R(17, 10), R(29, 7), R(12, 11)),
    s.log_z: (R(7, 10), R(19, 7), R(2, 11)),
    s.s: (R(-4, 5), R(-15, 7), R(-2, 9)),
    s.s1: (R(-4, 5), R(-15, 7), R(-2, 9)),
    s.s2: (R(-13, 10), R(-3, 7), R(-11, 4)),
    s.s3: (R(-3, 10), R(-9, 7), R(-7, 3)),
    s.u: (R(3, 10), R(6, 7), R(5, 9)),
    s.v: (R(4, 5), R(2, 7), R(7, 13)),
    s.x: (R(2, 5), R(5, 7), R(2, 9)),
    s.y: (R(7, 10), R(3, 11), R(8, 9)),
    s.t: (R(3, 5), R(2, 11), R(6, 7)),
    s.a: (R(2, 5), R(5, 7), R(2, 9)),
    s.r: (R(3, 10), R(4, 7), R(7, 9)),
    s.m: (R(120), R(700), R(45)),
    s.n: (R(1000), R(9000), R(650)),
}

MODEL_VALUES = {
    theta: (R(3, 5), R(2, 7), R(9, 10)),
    dependence: (R(2, 5), R(5, 7), R(1, 4)),
    beta: (R(7, 2), R(13, 5), R(4)),
    nu: (R(3), R(3, 2), R(4)),
    correlation: (R(2, 5), R(-3, 7), R(1, 9)),
}


class Convention(NamedTuple):
    """Another way in which papers state a quantity. If it `is_usual`, a formula that follows it holds."""

    name: str
    restate: Callable[[sp.Expr], sp.Expr]
    is_usual: bool = False


@dataclass(frozen=True, eq=False)
class Quantity:
    """`derive` gives the expression. `define` computes it from its definition alone, in mpmath.

    `define` takes the values of `symbols`, in order. `values` replaces a symbol's usual test values.
    A formula may follow one of the `conventions` from each group. `accuracy` is that of `define`, and
    `precision` that of the expression, where they are not exact.
    """

    description: str
    symbols: tuple[sp.Symbol, ...]
    derive: Callable[[], sp.Expr]
    define: Callable[..., Any]
    values: Mapping[sp.Symbol, tuple[sp.Expr, ...]] = field(default_factory=dict)
    # Substitutions that cover a symbol's whole range and show SymPy its bounds, such as u = 1 / (1 + t).
    ranges: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    conventions: Sequence[Sequence[Convention]] = ()
    accuracy: float = 0.0
    precision: float = 0.0
    # For a formula in general functions: with explicit ones put in, and in a form in which equals look equal.
    explicit: Callable[[sp.Expr], sp.Expr] = sp.S
    canonical: Callable[[sp.Expr], sp.Expr] = sp.S

    @property
    def expression(self) -> sp.Expr:
        return _derived(self)

    def points(self, extra: tuple[sp.Symbol, ...] = ()) -> list[Point]:
        table = {**_VALUES, **self.values}
        return [{symbol: table[symbol][k] for symbol in (*self.symbols, *extra)} for k in range(3)]

    def all_symbols(self) -> list[sp.Symbol]:
        """Those that have test values, whether or not the quantity depends on them."""
        return [*_VALUES, *self.values]


@lru_cache(maxsize=2048)
@exclusive
def _derived(quantity: Quantity) -> sp.Expr:
    return sp.S(quantity.derive())


def entries(
    name: str,
    description: str,
    symbols: tuple[sp.Symbol, ...],
    shape: tuple[int, ...],
    derive: Callable[[], sp.Matrix],
    define: Callable[..., Any],
    values: Mapping[sp.Symbol, tuple[sp.Expr, ...]] | None = None,
) -> dict[str, Quantity]:
    """A quantity for each entry of a vector or matrix, named as in mu_1 or C_12."""
    derive = cache(derive)
    define = cache(define)

    def entry(i: int, j: int) -> Quantity:
        place = f"{i + 1}, {j + 1}" if len(shape) == 2 else i + 1
        return Quantity(
            f"{description}, entry {place}",
            symbols,
            lambda: derive()[i, j],
            lambda *at: define(*at)[i, j],
            values or {},
        )

    if len(shape) == 1:
        return {f"{name}_{i + 1}": entry(i, 0) for i in range(shape[0])}
    return {f"{name}_{i + 1}{j + 1}": entry(i, j) for i in range(shape[0]) for j in range(shape[1])}
