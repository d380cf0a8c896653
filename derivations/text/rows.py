"""What an index without n means: a row of the sample, or a rank from the top.

In a sum over all rows that holds both columns, X_i and Y_i are one pair. Elsewhere the rows may as well be sorted.
"""

import sympy as sp

from tailproof.derivations.algebra.nodes import Node
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import n
from tailproof.derivations.theorems.nodes import COLUMNS, ROW_RANKS, Order, RowSum, total


class RowValue(Node):
    """The value in a row and a column, until it is known whether that row has a partner."""

    is_positive = True


class RowRank(Node):
    """Its rank from the top."""

    is_positive = True


def _at(expression: sp.Expr, index: sp.Expr) -> set[Node]:
    return {part for part in expression.atoms(RowValue, RowRank) if part.args[0] == index}


def is_of_pairs(expression: sp.Expr, index: sp.Expr) -> bool:
    return len({part.args[1] for part in _at(expression, index)}) > 1


def _with_ranks(expression: sp.Expr, index: sp.Expr, ranks: tuple[sp.Expr, ...]) -> sp.Expr:
    def by_rank(part: Node) -> sp.Expr:
        column = int(part.args[1])
        return COLUMNS[column](ranks[column]) if isinstance(part, RowValue) else ranks[column]

    return expression.xreplace({part: by_rank(part) for part in _at(expression, index)})


def of_one_row(expression: sp.Expr, index: sp.Symbol) -> sp.Expr:
    """Return a function of the row with this index, in that row's two ranks."""
    if any(inner.has(index) for inner in expression.atoms(RowSum)):
        raise DerivationError("a sum runs over two rows of pairs at once, which is not covered; sum over one")
    function = _with_ranks(expression, index, ROW_RANKS)
    if index in function.free_symbols:
        raise DerivationError("a sum over the pairs uses the number of a row, which has no meaning; use its ranks")
    return function


def summed(body: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    if (low, high) == (1, n) and is_of_pairs(body, index):
        return RowSum(of_one_row(body, index))
    if (low, high) == (1, n):
        body = _with_ranks(body, index, (index, index))
    ranks = [part.args[0] for part in body.atoms(Order, RowValue) if index in part.args[0].free_symbols]
    if ranks and all(rank.diff(index) == -1 for rank in ranks):
        # The index runs towards the top, so it is turned about.
        body = body.xreplace({index: low + high - index})
    return total(body, index, low, high)


def from_the_top(expression: sp.Expr) -> sp.Expr:
    """Read every row that is left as an order statistic."""
    if expression.has(RowRank):
        raise DerivationError("a rank is used outside a sum over all the rows; sum from 1 to n")
    return expression.replace(RowValue, lambda index, column: COLUMNS[int(column)](index))
