"""An estimator of eta from pairs, put in one column: the smaller of each pair on the Pareto scale, T.

Both columns pass their order statistics of rank c k just where T passes n / (c k). So if the largest joint count is
called k, as for Peng (1999), every other is that of T beyond a multiple of T(n - k).
"""

import sympy as sp

from tailproof.derivations.symbols import n
from tailproof.derivations.theorems.nodes import COLUMNS, ROW_RANKS, Above, Order, RowSum, Sorted, k, outermost, total

OF_COUNTS = (
    "the joint counts are read for one column, the smaller of each pair on the Pareto scale, and the largest count is "
    "called k; where eta is 1, ranking changes the variance, as variance_on_ranks shows"
)


def _multiple(count: RowSum) -> sp.Expr | None:
    """Return c, if this counts the rows in which both columns pass their order statistics of rank c k."""
    factors = sp.Mul.make_args(count.body)
    for threshold in count.atoms(Order):
        gaps = {column(rank) - column(threshold.rank) for column, rank in zip(COLUMNS, ROW_RANKS, strict=True)}
        multiple = threshold.rank.replace(sp.floor, sp.Id).coeff(k)
        is_joint = all(isinstance(factor, Above) for factor in factors) and {factor.gap for factor in factors} == gaps
        if is_joint and multiple.is_positive and multiple.is_number:
            return multiple
    return None


def counts_in_one_column(definition: sp.Expr) -> sp.Expr | None:
    """Return the definition for T, if it holds nothing but joint counts at several multiples of k."""
    multiples = {count: multiple for count in definition.atoms(RowSum) if (multiple := _multiple(count)) is not None}
    if len({*multiples.values()}) < 2 or definition.xreplace({count: sp.Dummy() for count in multiples}).has(
        Order, RowSum, k
    ):
        return None
    largest = max(multiples.values())
    index = sp.Dummy(positive=True)

    def one_column(count: RowSum) -> sp.Expr:
        ratio = largest / multiples[count]
        return k if ratio == 1 else total(Above(Order(index) - ratio * Order(k + 1)), index, sp.S.One, n)

    return definition.xreplace({count: one_column(count) for count in multiples})


def made_column_alone(definition: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """Return the definition for one column, and that column, if it holds nothing else of the pairs."""
    parts = outermost(definition, (Order, RowSum))
    if not all(isinstance(part, Sorted) for part in parts) or len({part.column for part in parts}) != 1:
        return None
    return definition.xreplace({part: Order(part.rank) for part in parts}), parts[0].column
