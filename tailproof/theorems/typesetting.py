"""A theorem as a LaTeX document, which opens with the one statement that a paper would print."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from tailproof import __version__
from tailproof.derivations.algebra.floats import is_numerical, value_at
from tailproof.derivations.symbols import n
from tailproof.derivations.text.statements import ESTIMATE
from tailproof.derivations.theorems.cases import Case
from tailproof.derivations.theorems.nodes import COLUMN_LETTERS, gamma, k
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
    **{"G^2": "$G^2$", "-log t": r"$-\log t$", "<=": r"$\le$"},
    **{**_SIGNS, "<": "$<$", ">": "$>$", '"': "''"},
}
_SYMBOL_IN_WORDS = re.compile(
    r"(sqrt\(k\)|[AaU]\(n/k\)|\b(?:gamma|rho|lambda|alpha|beta|kappa|mu|R)(?:_[12j])?\b|\b[kn]\b)"
)
_IN_CODE = {sign: rf"\char{ord(sign)}{{}}" for sign in (*_SIGNS, "-")} | {"'": r"\textquotesingle{}", "\n": " "}
_LAMBDA = sp.Symbol("lambda")
_LONGEST_IN_LINE = 300  # characters of a mean and a variance that stand within the statement
_NAMES_OF_THE_INDEX = (r"\xi", r"\eta", r"\theta")


def _escaped(words: str, table: dict[str, str] = _IN_WORDS) -> str:
    return re.sub("|".join([*map(re.escape, table), "[^ -~]"]), lambda found: table.get(found[0], "?"), words)


class _Printer(LatexPrinter):
    """It writes in a paper's letters, and 1 - x where SymPy has -x + 1."""

    def __init__(self, derivation: Derivation) -> None:
        letters = derivation.definition.letters
        symbols = (k, n, *derivation.definition.parameters, *sp.symbols(COLUMN_LETTERS))
        names = {symbol: letters[symbol.name] for symbol in symbols if symbol.name in letters}
        names |= {symbol: f"{{{name}}}" for symbol, name in names.items() if "^" in name}
        is_of_gamma = derivation.cases[0].law.limit == gamma
        self.estimate = letters.get(ESTIMATE, r"\hat{\gamma}" if is_of_gamma else r"\hat{\theta}")
        own = re.search(r"\\[a-z]+(?=\})", self.estimate)
        if is_of_gamma and own and own[0] in _NAMES_OF_THE_INDEX:
            names[gamma] = own[0]
        ratio = f"({names.get(n, 'n')}/{names.get(k, 'k')})"
        names |= {size: size.name.replace("(n/k)", ratio) for size in (level, second_level, spread, second_order)}
        self._by_name = {str(part): part for part in (*names, writing.ROOT_OF_K)}
        super().__init__({"symbol_names": names})

    def words(self, text: str) -> str:
        """Return a sentence, with the symbols in it typeset."""
        parts = _SYMBOL_IN_WORDS.split(text)
        parts[::2] = map(_escaped, parts[::2])
        parts[1::2] = (f"${self.doprint(self._by_name.get(name, sp.Symbol(name)))}$" for name in parts[1::2])
        return "".join(parts)

    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        terms = super()._as_ordered_terms(expr, order)
        return sorted(terms, key=lambda term: (term.could_extract_minus_sign(), not term.is_number))


def _with_positive_factors(formula: sp.Expr, case: Case) -> sp.Expr:
    """Return a product in which each sum is positive at the case's point, as 1 - rho is."""
    number, rest = formula.as_coeff_Mul()
    factors = []
    for factor in sp.Mul.make_args(rest):
        base, power = factor.as_base_exp()
        is_known = base.free_symbols <= case.point.keys() and not base.has(*SHOWN.values())
        is_negative = base.is_Add and power.is_Integer and is_known and value_at(base, case.point) < 0
        number *= (-1) ** power if is_negative else 1
        factors.append(sp.Pow(-base, power) if is_negative else factor)
    return sp.Mul(*(factor for factor in (number, *factors) if factor != 1), evaluate=False)


def _display(text: str) -> str:
    return rf"\fitted{{{text}}}"


def _convergence(case: Case, printer: _Printer) -> str:
    """Return the display of the limit law. A long mean and variance follow it, each in a display of its own."""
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
    mean = r"\mu" if law.bias is None else typeset(law.bias, _LAMBDA)
    variance = typeset(law.variance)
    rate = printer.doprint(writing.rate_of(law))
    opening = rf"{rate} \left({error}\right) \xrightarrow{{d}} \mathcal{{N}}"
    if len(mean + variance) <= _LONGEST_IN_LINE and not is_numerical(law.variance):
        return _display(rf"{opening}\left({mean},\ {variance}\right)")
    parts = (_display(rf"\{name} = {text}") for name, text in (("mu", mean), ("sigma^2", variance)) if text != r"\mu")
    return "\n".join([_display(rf"{opening}(\mu, \sigma^2),"), "where", *parts])


def _statement(derivation: Derivation, printer: _Printer) -> Iterator[str]:
    count, size = map(printer.doprint, (k, n))
    definition, *others = writing.understood(derivation.definition.expression).lines
    yield r"\textbf{Theorem.} Let" + _display(f"{printer.estimate} = {writing.typeset(definition.right, printer)}")
    if others:
        yield "where" + "\n".join(_display(line.latex(printer)) for line in others)
    second = rf"\sqrt{{{count}}}\,{printer.doprint(second_order)}"
    growth = r"\infty" if derivation.cases[0].law.bias is None else r"\lambda"
    yield _passage(writing.assumed(derivation), printer)
    yield rf"Suppose that ${count} \to \infty$, ${count}/{size} \to 0$ and ${second} \to {growth}$."
    for case in derivation.cases:
        conditions = ", ".join(f"${printer.doprint(condition)}$" for condition in writing.conditions_of(case))
        yield (f"For {conditions}," if conditions else "Then") + _convergence(case, printer)
        yield from (_passage(each, printer) for each in writing.of_shifts(case))


def _passage(passage: writing.Passage, printer: _Printer) -> str:
    return "\n".join([printer.words(passage.words), *(_display(line.latex(printer)) for line in passage.lines)])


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
