"""An estimator of eta that is written in counts of joint exceedances, as that of Peng (1999), put in one column.

Let T be the smaller of a pair on the Pareto scale. Both columns pass their order statistics of rank c k just where T
passes n / (c k). So if the largest count is called k, every other is that of T beyond a multiple of T(n - k).
"""

import sympy as sp

from tailproof.derivations.algebra.nodes import Node
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import n
from tailproof.derivations.theorems.nodes import Above, Order, Total, k

REMARK = (
    "the joint counts are read for one column, the smaller of each pair on the Pareto scale, and the largest count is "
    "called k; where eta is 1, ranking changes the variance, as variance_on_ranks shows"
)


class Partner(Node):
    """An order statistic of the second column."""


def _multiple(count: Total) -> sp.Expr | None:
    """Return c, if this counts the rows in which both columns pass their order statistics of rank c k."""
    for threshold in count.atoms(Order) - {Order(count.index)}:
        gaps = {column(count.index) - column(threshold.rank) for column in (Order, Partner)}
        factors = sp.Mul.make_args(count.body)
        multiple = threshold.rank.replace(sp.floor, sp.Id).coeff(k)
        is_joint = all(isinstance(factor, Above) for factor in factors) and {factor.gap for factor in factors} == gaps
        if is_joint and count.ends == (1, n) and multiple.is_positive and multiple.is_number:
            return multiple
    return None


def in_one_column(definition: sp.Expr) -> sp.Expr:
    multiples = {count: multiple for count in definition.atoms(Total) if (multiple := _multiple(count)) is not None}
    if definition.xreplace({count: sp.Dummy() for count in multiples}).has(Order, Partner, k):
        raise DerivationError(
            "two letters are used as data, and a theorem is for one column or for joint counts alone; define the "
            "other letter, or write the estimator for the smaller of each pair and give it as method="
        )
    largest = max(multiples.values())

    def one_column(count: Total) -> sp.Expr:
        ratio = largest / multiples[count]
        return k if ratio == 1 else Total(Above(Order(count.index) - ratio * Order(k + 1)), count.index, 1, n)

    return definition.xreplace({count: one_column(count) for count in multiples})
