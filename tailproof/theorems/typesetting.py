"""A theorem as a LaTeX document, which opens with the one statement that a paper would print."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from tailproof import __version__
from tailproof.derivations.algebra.floats import value_at
from tailproof.derivations.symbols import n
from tailproof.derivations.text.statements import ESTIMATE
from tailproof.derivations.theorems.cases import Case
from tailproof.derivations.theorems.nodes import gamma, k
from tailproof.derivations.theorems.processes.tail_copula import SHOWN
from tailproof.derivations.theorems.tails import level, second_level, second_order, spread
from tailproof.theorems import writing
from tailproof.theorems.derivation import Derivation

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,amssymb,graphicx}
\newsavebox{\formula}
% A displayed formula, shrunk if it is wider than the page.
\newcommand{\fitted}[1]{\sbox{\formula}{$\displaystyle #1$}%
  \[\ifdim\wd\formula>\linewidth\resizebox{\linewidth}{!}{\usebox{\formula}}\else\usebox{\formula}\fi\]}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\begin{document}"""
_SIGNS = {sign: "\\" + sign for sign in "&%$#_{}"} | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"}
_IN_WORDS = {
    **{name: f"$\\{name}$" for name in ("gamma", "rho", "lambda", "alpha", "beta")},
    **{"sqrt(k)": r"$\sqrt{k}$", "G^2": "$G^2$", "-log t": r"$-\log t$", "<=": r"$\le$"},
    **{**_SIGNS, "<": "$<$", ">": "$>$", '"': "''"},
}
_IN_CODE = {sign: rf"\char{ord(sign)}{{}}" for sign in (*_SIGNS, "-")} | {"'": r"\textquotesingle{}", "\n": " "}
_LAMBDA = sp.Symbol("lambda")
_NAMES_OF_THE_INDEX = (r"\xi", r"\eta", r"\theta")


def _escaped(words: str, table: dict[str, str] = _IN_WORDS) -> str:
    return re.sub("|".join([*map(re.escape, table), "[^ -~]"]), lambda found: table.get(found[0], "?"), words)


class _Printer(LatexPrinter):
    """It writes in a paper's letters, and 1 - x where SymPy has -x + 1."""

    def __init__(self, derivation: Derivation) -> None:
        letters = derivation.definition.letters
        symbols = (k, n, *derivation.definition.parameters, *sp.symbols("X Y Z"))
        names = {
            symbol: f"{{{letters[symbol.name]}}}" if "^" in letters[symbol.name] else letters[symbol.name]
            for symbol in symbols
            if symbol.name in letters
        }
        self.estimate = letters.get(
            ESTIMATE, r"\hat{\gamma}" if derivation.cases[0].law.limit == gamma else r"\hat{\theta}"
        )
        own = re.search(r"\\[a-z]+(?=\})", self.estimate)
        if derivation.cases[0].law.limit == gamma and own and own[0] in _NAMES_OF_THE_INDEX:
            names[gamma] = own[0]
        ratio = f"({names.get(n, 'n')}/{names.get(k, 'k')})"
        names |= {size: size.name.replace("(n/k)", ratio) for size in (level, second_level, spread, second_order)}
        super().__init__({"symbol_names": names})

    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        terms = super()._as_ordered_terms(expr, order)
        return sorted(terms, key=lambda term: (term.could_extract_minus_sign(), not term.is_number))


def _with_positive_factors(formula: sp.Expr, case: Case) -> sp.Expr:
    """Return a product in which each sum is positive at the case's point, as 1 - rho is."""
    sign, factors = 1, []
    for factor in sp.Mul.make_args(formula):
        base, power = factor.as_base_exp()
        is_plain = (
            base.is_Add
            and power.is_Integer
            and base.free_symbols <= case.point.keys()
            and not base.has(*SHOWN.values())
        )
        if is_plain and value_at(base, case.point) < 0:
            sign, factor = sign * (-1) ** power, sp.Pow(-base, power)
        factors.append(factor)
    number, rest = (
        sp.Mul(sign, *(each for each in factors if each.is_Rational)),
        [each for each in factors if not each.is_Rational],
    )
    return sp.Mul(*[number] * (number != 1), *rest, evaluate=False) if rest else number


def _display(text: str) -> str:
    return rf"\fitted{{{text}}}"


def _convergence(case: Case, printer: _Printer) -> str:
    law = case.law

    def typeset(formula: sp.Expr, factor: sp.Expr = sp.S.One) -> str:
        stated = factor * case.stated(writing.in_k_and_n(formula, law))
        return writing.typeset(stated if writing.is_too_long(stated) else _with_positive_factors(stated, case), printer)

    limit = typeset(law.limit)
    is_bracketed = case.stated(law.limit).is_Add or limit.startswith("-")
    error = f"{printer.estimate} - " + (rf"\left({limit}\right)" if is_bracketed else limit)
    if law.is_relative:
        error = rf"\frac{{{printer.estimate}}}{{{limit}}} - 1"
    elif law.unit != 1:
        error = rf"\frac{{{error}}}{{{typeset(law.unit)}}}"
    bias = None if law.bias is None else case.stated(law.bias)
    mean = r"\mu" if bias is None else "0" if bias == 0 else typeset(law.bias, _LAMBDA)
    rate = printer.doprint(writing.rate_of(law))
    return rf"{rate} \left({error}\right) \xrightarrow{{d}} \mathcal{{N}}\left({mean},\ {typeset(law.variance)}\right)"


def _statement(derivation: Derivation, printer: _Printer) -> Iterator[str]:
    count, size = map(printer.doprint, (k, n))
    definition, *others = writing.understood(derivation.definition.expression).lines
    yield r"\textbf{Theorem.} Let" + _display(f"{printer.estimate} = {writing.typeset(definition.right, printer)}")
    if others:
        yield "where" + "\n".join(_display(line.latex(printer)) for line in others)
    second = rf"\sqrt{{{count}}}\,{printer.doprint(second_order)}"
    growth = r"\infty" if derivation.cases[0].law.bias is None else r"\lambda"
    assumed = writing.assumed(derivation)
    yield _escaped(assumed.words) + "\n".join(_display(line.latex(printer)) for line in assumed.lines)
    yield rf"Suppose that ${count} \to \infty$, ${count}/{size} \to 0$ and ${second} \to {growth}$."
    for case in derivation.cases:
        conditions = ", ".join(f"${printer.doprint(condition)}$" for condition in case.all_conditions)
        yield (f"For {conditions}," if conditions else "Then") + _display(_convergence(case, printer))
        yield from (_passage(each, printer) for each in writing.of_shifts(case))


def _passage(passage: writing.Passage, printer: _Printer) -> str:
    return "\n".join([_escaped(passage.words), *(_display(line.latex(printer)) for line in passage.lines)])


def as_latex(title: str, derivation: Derivation, command: str) -> str:
    printer = _Printer(derivation)
    typed = _escaped(command, _IN_CODE)
    later: Sequence[writing.Passage] = [*writing.steps_of(derivation), *writing.closing_notes(derivation)]
    parts = [
        _PREAMBLE,
        rf"\section*{{{_escaped(title)}}}",
        "\n".join(_statement(derivation, printer)),
        rf"{{\small\raggedright Derived by tailproof {__version__}, with \texttt{{{typed}}}\par}}",
        r"\subsection*{The derivation}",
        *(_passage(passage, printer) for passage in later),
    ]
    return "\n\n".join([*parts, "\\end{document}\n"])
