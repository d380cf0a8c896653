"""The bases of our own kinds of SymPy expression."""

from typing import Any

import sympy as sp

from tailproof.derivations.algebra.shared_parts import derivative, symbols_of


class Node(sp.Expr):
    """A real quantity that SymPy leaves as it is."""

    is_commutative = True
    is_real = True

    def __new__(cls, *arguments: object) -> "Node":
        return super().__new__(cls, *map(sp.S, arguments))


class Ranging(Node):
    """A body, with an index that runs between two ends."""

    @property
    def body(self) -> sp.Expr:
        return self.args[0]

    @property
    def index(self) -> sp.Symbol:
        return self.args[1]

    @property
    def ends(self) -> tuple[sp.Expr, sp.Expr]:
        return self.args[2:]

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return {*symbols_of(self.body) - {self.index}} | sp.Tuple(*self.ends).free_symbols


class Integration(Ranging):
    """An integral."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        low, high = (
            self.body.xreplace({self.index: end}) * end.diff(symbol) if end.has(symbol) else 0 for end in self.ends
        )
        return self.func(derivative(self.body, symbol), self.index, *self.ends) + high - low


class Opaque(Node):
    """A function that has no formula. Its last argument is a symbol, whose value is an object that computes it."""

    def computed(self, *values: Any) -> float:
        raise NotImplementedError
