"""The derivations, for your own formulas. Importing this loads SymPy; every result renders in a notebook."""

import sympy as sp

from tailproof.derivations.errors import DerivationError
from tailproof.derivations.estimating import LimitLaw, estimating_law
from tailproof.derivations.expansion import TailExpansion, expand_copula
from tailproof.derivations.pareto import expectation
from tailproof.derivations.quantities import QUANTITIES as _QUANTITIES
from tailproof.derivations.symbols import (
    a,
    alpha,
    delta,
    eta,
    log_z,
    m,
    n,
    r,
    rho,
    s,
    s1,
    s2,
    s3,
    t,
    tau,
    true_rho,
    true_tau,
    u,
    v,
    x,
    y,
    z,
)
from tailproof.derivations.verdicts import Verdict, check, find_quantity as _find_quantity

__all__ = [
    "DerivationError",
    "LimitLaw",
    "TailExpansion",
    "Verdict",
    "a",
    "alpha",
    "check",
    "delta",
    "derived",
    "estimating_law",
    "eta",
    "expand_copula",
    "expectation",
    "log_z",
    "m",
    "n",
    "quantities",
    "r",
    "rho",
    "s",
    "s1",
    "s2",
    "s3",
    "t",
    "tau",
    "true_rho",
    "true_tau",
    "u",
    "v",
    "x",
    "y",
    "z",
]


def quantities() -> dict[str, str]:
    """The name and description of everything that `derived` and `check` know."""
    return {name: quantity.description for name, quantity in _QUANTITIES.items()}


def derived(quantity: str) -> sp.Expr:
    """A derived expression, by name.

    Parameters
    ----------
    quantity : str
        A name from `quantities()`.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> derived("limit_1")
    -1/(eta*s_1 - 1)
    """
    return _find_quantity(quantity).expression
