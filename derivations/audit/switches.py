"""Where a SymPy expression may have a kink or a jump."""

import sympy as sp
from sympy.core.relational import Relational

_SWITCHES = (sp.Abs, sp.sign, sp.Heaviside, sp.Min, sp.Max, sp.Piecewise)


def _gaps_of(switch: sp.Expr) -> list[sp.Expr]:
    """The functions at whose changes of sign the switch acts."""
    if isinstance(switch, sp.Piecewise):
        relations = (relation for _, condition in switch.args for relation in condition.atoms(Relational))
        return [relation.lhs - relation.rhs for relation in relations]
    if isinstance(switch, sp.Min | sp.Max):
        return [first - second for i, first in enumerate(switch.args) for second in switch.args[:i]]
    return [switch.args[0]]


def all_gaps(expression: sp.Basic) -> list[sp.Expr]:
    gaps = {gap for switch in expression.atoms(*_SWITCHES) for gap in _gaps_of(switch)}
    return list(sp.ordered(gaps))
