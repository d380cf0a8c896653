"""The bases of our own kinds of SymPy expression."""

import sympy as sp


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
        return (self.body.free_symbols - {self.index}) | sp.Tuple(*self.ends).free_symbols
