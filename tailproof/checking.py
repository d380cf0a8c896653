"""Checking a formula against a derived one, and writing a derived one out: the public functions."""

from tailproof.derivations.algebra.deadline import SECONDS
from tailproof.derivations.algebra.removable import continuous
from tailproof.derivations.audit.claims import Checkable, Part
from tailproof.derivations.audit.quantities import find_quantity
from tailproof.derivations.audit.verdicts import Verdict, check_quantity
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.export import Language, checked_language, functions_text
from tailproof.derivations.text.reading import Formula, Renaming


def check(
    expression: Formula,
    quantity: str | Checkable,
    *,
    rename: Renaming | None = None,
    seconds: float = SECONDS,
    part: Part = "variance",
) -> Verdict:
    r"""Whether a formula equals a derived quantity.

    Parameters
    ----------
    expression : str or sympy.Expr
        Plain text, LaTeX or SymPy. It may use z for log z, or tau for rho, and the other way about.
    quantity : str, Theorem or LimitLaw
        A name from `quantities()`, or a result of `theorem` or `estimating_law`.
    rename : dict, optional
        What your names stand for, as in ``{"gamma": "eta"}``.
    seconds : float, default 10
        How long to look for a proof. Past that, equal values give "undecided".
    part : {'variance', 'bias'}, default 'variance'
        Which formula of a theorem or a law is meant. Their own `check` takes both at once.

    Returns
    -------
    Verdict

    Examples
    --------
    >>> check("eta^2 + 1", "moment_variance").verdict, check(r"\frac{1}{1 + \eta s_1}", "limit_1").verdict
    ('holds', 'differs')
    """
    if part not in ("variance", "bias"):
        raise DerivationError(f"part must be variance or bias; got {part!r:.40}")
    if isinstance(quantity, Checkable):
        return quantity.check(**{part: expression}, rename=rename, seconds=seconds)
    return check_quantity(expression, quantity, rename, seconds)


def export(quantity: str | Checkable, language: Language = "latex") -> str:
    r"""A derived quantity, as text to paste elsewhere.

    Parameters
    ----------
    quantity : str, Theorem or LimitLaw
        A name from `quantities()`, or a result of `theorem` or `estimating_law`.
    language : {'latex', 'python', 'r'}, default 'latex'
        Python and R give a function of the quantity's symbols, with its name.

    Returns
    -------
    str

    Examples
    --------
    >>> print(export("moment_variance"))
    \eta^{2} + 1
    """
    if isinstance(quantity, Checkable):
        return quantity.export(language)
    checked_language(language)
    target = find_quantity(quantity)
    return functions_text(target.symbols, {quantity: continuous(target.expression)}, language)
