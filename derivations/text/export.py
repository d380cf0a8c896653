"""Derived formulas as LaTeX, Python or R."""

import keyword
from collections.abc import Mapping
from typing import Literal, TypeAlias, get_args

import sympy as sp
from sympy.printing.pycode import MpmathPrinter, PythonCodePrinter
from sympy.printing.rcode import RCodePrinter

from tailproof.core.precision import exclusive
from tailproof.derivations.algebra.removable import Continuous, plain
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import log_z, z

Language: TypeAlias = Literal["latex", "python", "r"]

_PYTHON_STUDENT = """
from scipy import stats


def student_cdf(x, degrees):
    return stats.t.cdf(x, degrees)
"""
_ZERO_OVER_ZERO = "The formula reads 0 / 0 at some points"


class _RPrinter(RCodePrinter):
    def _print_NaN(self, _: sp.Expr) -> str:
        return "NaN"


def _python_name(symbol: sp.Symbol) -> str:
    return symbol.name + "_" * keyword.iskeyword(symbol.name)


def _python_body(symbols: tuple[sp.Symbol, ...], formula: sp.Expr) -> list[str]:
    if not formula.has(Continuous):
        return [f"return {PythonCodePrinter({'user_functions': {'student_cdf': 'student_cdf'}}).doprint(formula)}"]
    steps = (
        f"    {name} = mpmath.mpf({name}) {'-' if symbol.is_nonpositive else '+'} mpmath.sqrt({2 + index}) / 10**20"
        for index, (symbol, name) in enumerate(zip(symbols, map(_python_name, symbols), strict=True))
    )
    return [
        f"# {_ZERO_OVER_ZERO}, so it is taken just beside the arguments, with many digits.",
        "with mpmath.workdps(260):",
        *steps,
        f"    return float({MpmathPrinter().doprint(plain(formula))})",
    ]


def _python(symbols: tuple[sp.Symbol, ...], formulas: Mapping[str, sp.Expr]) -> str:
    arguments = ", ".join(map(_python_name, symbols))
    functions = "".join(
        f"\n\ndef {name}({arguments}):\n" + "".join(f"    {line}\n" for line in _python_body(symbols, formula))
        for name, formula in formulas.items()
    )
    helpers = "\nimport mpmath\n" * ("mpmath" in functions) + _PYTHON_STUDENT * ("student_cdf" in functions)
    return f"import math\n{helpers}{functions}"


def _r(name: str, symbols: tuple[sp.Symbol, ...], formula: sp.Expr) -> str:
    code = _RPrinter({"user_functions": {"student_cdf": "pt", "expm1": "expm1"}}).doprint(plain(formula))
    caution = f"  # {_ZERO_OVER_ZERO}, and loses digits near them.\n" * formula.has(Continuous)
    return f"{name} <- function({', '.join(map(str, symbols))}) {{\n{caution}  {' '.join(code.split())}\n}}\n"


def checked_language(language: object) -> Language:
    if not isinstance(language, str) or language not in get_args(Language):
        raise DerivationError(f"language must be one of {', '.join(get_args(Language))}; got {language!r:.40}")
    return language  # type: ignore[return-value]


@exclusive
def functions_text(symbols: tuple[sp.Symbol, ...], formulas: Mapping[str, sp.Expr], language: Language) -> str:
    """Return a function of the symbols for each formula. In LaTeX a single formula stands alone, without its name."""
    formulas = {
        name: formula.replace(lambda part: type(part).__name__ == "box_cox", lambda part: part.rewrite(sp.exp))
        for name, formula in formulas.items()
    }
    if checked_language(language) == "latex":
        typeset = {name: sp.latex(formula.xreplace({log_z: sp.log(z)})) for name, formula in formulas.items()}
        if len(typeset) == 1:
            return typeset.popitem()[1]
        rows = (rf"\text{{{name}}} &= {text}" for name, text in typeset.items())
        return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"
    try:
        if language == "python":
            return _python(symbols, formulas)
        return "\n".join(_r(name, symbols, formula) for name, formula in formulas.items())
    except NotImplementedError:
        raise DerivationError(
            f"the formula is numerical, or has a function that {language} lacks; export it as latex"
        ) from None
