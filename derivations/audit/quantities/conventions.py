"""The ways in which papers differ when they state one and the same variance or bias."""

import sympy as sp

from tailproof.derivations.audit.quantities.quantity import Convention
from tailproof.derivations.symbols import eta, true_rho
from tailproof.derivations.theorems.tails import dutang_unit


def other_sign(rho: sp.Symbol) -> Convention:
    return Convention(
        "with the sign of rho turned, so that it is positive", lambda formula: formula.xreplace({rho: -rho})
    )


STANDARD_DEVIATION = Convention("as a standard deviation, and not a variance", sp.sqrt)
OF_A_VARIANCE = [[STANDARD_DEVIATION]]
OF_A_RELEASED_BIAS = [
    [
        Convention(
            "in the literature's usual unit, sqrt(m) A(n/m); ours, that of Dutang et al., gives -eta^2 times it",
            lambda bias: bias / dutang_unit(eta),
            is_usual=True,
        )
    ],
    [other_sign(true_rho)],
]
