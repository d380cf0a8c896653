"""The derivations, for your own formulas. Importing this loads SymPy; every result renders in a notebook."""

import sympy as sp

from tailproof.checking import check, export
from tailproof.derivations.algebra.removable import continuous as _continuous
from tailproof.derivations.audit.quantities import QUANTITIES as _QUANTITIES, find_quantity as _find_quantity
from tailproof.derivations.audit.verdicts import Verdict
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.models.expansion import TailExpansion
from tailproof.derivations.models.own_copula import expand_copula
from tailproof.derivations.symbols import (
    a,
    alpha,
    delta,
    eta,
    log_z,
    m,
    n,
    position,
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
from tailproof.derivations.text.reading import parse
from tailproof.derivations.theorems.estimating import LimitLaw, estimating_law
from tailproof.derivations.theorems.means import expectation
from tailproof.derivations.theorems.nodes import gamma
from tailproof.derivations.theorems.rank_weights import kernel_hill, weighted_moments
from tailproof.own_method import Estimator, estimator
from tailproof.theorems.comparison import Comparison, compare
from tailproof.theorems.fitting import TheoremFit
from tailproof.theorems.stating import catalogue, theorem
from tailproof.theorems.theorem import Theorem
from tailproof.theorems.trial import TheoremTrial

__all__ = [
    "Comparison",
    "DerivationError",
    "Estimator",
    "LimitLaw",
    "TailExpansion",
    "Theorem",
    "TheoremFit",
    "TheoremTrial",
    "Verdict",
    "a",
    "alpha",
    "catalogue",
    "check",
    "compare",
    "delta",
    "derived",
    "estimating_law",
    "estimator",
    "eta",
    "expand_copula",
    "expectation",
    "export",
    "gamma",
    "kernel_hill",
    "log_z",
    "m",
    "n",
    "parse",
    "position",
    "quantities",
    "r",
    "rho",
    "s",
    "s1",
    "s2",
    "s3",
    "t",
    "tau",
    "theorem",
    "true_rho",
    "true_tau",
    "u",
    "v",
    "weighted_moments",
    "x",
    "y",
    "z",
]


def quantities(search: str = "") -> dict[str, str]:
    """The name and description of everything that `derived`, `check` and `export` know.

    Parameters
    ----------
    search : str, optional
        Words that must all be in the name or the description.

    Returns
    -------
    dict

    Examples
    --------
    >>> quantities("moment variance")
    {'moment_variance': "The moment estimator's variance"}
    """
    described = {name: quantity.description for name, quantity in _QUANTITIES.items()}
    words = search.casefold().split()
    return {
        name: text for name, text in described.items() if all(word in f"{name} {text}".casefold() for word in words)
    }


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
    return _continuous(_find_quantity(quantity).expression)
