"""A derived quantity as LaTeX, Python or R."""

import keyword
from typing import Literal, TypeAlias, get_args

import sympy as sp
from sympy.printing.pycode import PythonCodePrinter

from tailproof.core.precision import exclusive
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.quantities import find_quantity
from tailproof.derivations.symbols import log_z, z

Language: TypeAlias = Literal["latex", "python", "r"]

_PYTHON_STUDENT = """
from scipy import stats


def student_cdf(x, degrees):
    return stats.t.cdf(x, degrees)
"""


def _python(name: str, symbols: tuple[sp.Symbol, ...], expression: sp.Expr) -> str:
    code = PythonCodePrinter({"user_functions": {"student_cdf": "student_cdf"}}).doprint(expression)
    arguments = ", ".join(symbol.name + "_" * keyword.iskeyword(symbol.name) for symbol in symbols)
    helper = _PYTHON_STUDENT * ("student_cdf" in code)
    return f"import math\n{helper}\n\ndef {name}({arguments}):\n    return {code}\n"


def _r(name: str, symbols: tuple[sp.Symbol, ...], expression: sp.Expr) -> str:
    code = sp.rcode(expression, user_functions={"student_cdf": "pt", "expm1": "expm1"})
    return f"{name} <- function({', '.join(map(str, symbols))}) {{\n  {code}\n}}\n"


@exclusive
def export(quantity: str, language: Language = "latex") -> str:
    r"""A derived quantity, as text to paste elsewhere.

    Parameters
    ----------
    quantity : str
        A name from `quantities()`.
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
    if language not in get_args(Language):
        raise DerivationError(f"language must be one of {', '.join(get_args(Language))}; got {language!r:.40}")
    target = find_quantity(quantity)
    expression = target.expression.replace(
        lambda part: type(part).__name__ == "box_cox", lambda part: part.rewrite(sp.exp)
    )
    if language == "latex":
        return sp.latex(expression.xreplace({log_z: sp.log(z)}))
    return (_python if language == "python" else _r)(quantity, target.symbols, expression)
