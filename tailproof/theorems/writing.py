"""A theorem in words and formulas, from which its text, its notebook view and its LaTeX are all made."""

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy as sp

from tailproof.core.text import printable
from tailproof.derivations.algebra.floats import is_numerical
from tailproof.derivations.symbols import rho
from tailproof.derivations.theorems.cases import Case
from tailproof.derivations.theorems.laws import Law, distance, knows_second_order
from tailproof.derivations.theorems.linear import At, Over, Source
from tailproof.derivations.theorems.nodes import Root, Total, gamma, k, outermost
from tailproof.derivations.theorems.tails import HEAVY, relative_rank, second_order
from tailproof.theorems.derivation import Derivation

_LONGEST_SHOWN = 150  # operations, in a formula that holds an integral
_RELATIONS = {"=": "=", "~": r"\sim", "->": r"\to"}
_x = sp.Symbol("x", positive=True)
_U, _a, _A, _W, _X, _G, _w = (sp.Function(name) for name in "UaAWXGw")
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
_IN_LATEX = {
    **{name: f"$\\{name}$" for name in ("gamma", "rho", "lambda", "alpha", "beta")},
    **{"sqrt(k)": r"$\sqrt{k}$", "G^2": "$G^2$", "-log t": r"$-\log t$", "<=": r"$\le$"},
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$", '"': "''"},
}


@dataclass(frozen=True)
class Line:
    """`left relation right`, for the range `where`. A left side that is text is a word."""

    left: sp.Basic | str
    right: sp.Basic
    relation: str = "="
    where: tuple[sp.Expr, sp.Expr] | None = None

    @property
    def _is_too_long(self) -> bool:
        return is_numerical(self.right) and sum(1 for _ in sp.preorder_traversal(self.right)) > _LONGEST_SHOWN

    def text(self) -> str:
        right = "(by quadrature)" if self._is_too_long else self.right.replace(sp.gamma, sp.Function("Gamma"))
        return f"{self.left} {self.relation} {right}" + (
            f", for {self.where[0]} < t < {self.where[1]}" if self.where else ""
        )

    def latex(self) -> str:
        left = rf"\text{{{self.left}}}" if isinstance(self.left, str) else sp.latex(self.left)
        right = r"\text{(by quadrature)}" if self._is_too_long else sp.latex(self.right)
        where = rf", \quad {sp.latex(self.where[0])} < t < {sp.latex(self.where[1])}" if self.where else ""
        return f"{left} {_RELATIONS[self.relation]} {right}{where}"


@dataclass(frozen=True)
class Passage:
    words: str
    lines: Sequence[Line] = ()

    def text(self) -> str:
        return "\n".join([printable(self.words), *(f"    {line.text()}" for line in self.lines)])


def in_k_and_n(formula: sp.Expr, law: Law) -> sp.Expr:
    """Return a formula with the distance written out."""
    powers = formula.replace(
        sp.exp,
        lambda power: (
            law.ratio ** power.coeff(distance) * sp.exp(power.coeff(distance, 0))
            if power.has(distance)
            else sp.exp(power)
        ),
    )
    return powers.xreplace({distance: sp.log(law.ratio)})


def rate_of(law: Law) -> sp.Expr:
    return sp.sqrt(k) * in_k_and_n(law.rate_factor, law)


def _names(definition: sp.Expr) -> dict[sp.Expr, sp.Symbol]:
    """Name each sum of a definition that has several, so that it can be read."""
    sums = outermost(definition, (Total, Root))
    totals = [part for part in sums if isinstance(part, Total)]
    return {total: sp.Symbol(f"S_{number}") for number, total in enumerate(totals, 1)} if len(sums) > 1 else {}


def understood(definition: sp.Expr) -> Passage:
    names = _names(definition)
    lines = [Line("estimate", definition.xreplace(names)), *(Line(name, total) for total, name in names.items())]
    systems = dict.fromkeys(root.system for root in sp.ordered(definition.atoms(Root)))
    lines += [Line(sp.S.Zero, equation) for system in systems for equation in system.equations]
    unknowns = " and ".join(str(unknown).removesuffix("hat") for system in systems for unknown in system.unknowns)
    return Passage(
        "The definition is understood as" + f" follows, with the equations for {unknowns}" * bool(systems) + ":", lines
    )


def _second_order(domain: str) -> Passage:
    t = sp.Symbol("t")

    def box_cox(power: sp.Expr) -> sp.Expr:
        return (_x**power - 1) / power

    if domain == "heavy":
        first = sp.log(_U(t * _x)) - sp.log(_U(t)) - gamma * sp.log(_x)
        limit = box_cox(rho)
    else:
        first = (_U(t * _x) - _U(t)) / _a(t) - box_cox(gamma)
        limit = (box_cox(gamma + rho) - box_cox(gamma)) / rho
    words = (
        "The values are independent, k grows more slowly than n, and the tail quantile function U has a second order:"
    )
    return Passage(words, [Line(first / _A(t), limit, "->")])


def _statement(case: Case) -> Iterator[Passage]:
    law = case.law
    error = sp.Symbol("estimate") - sp.Symbol("limit")
    scaled = error / (sp.Symbol("limit") if law.is_relative else law.unit)
    where = f"For {' and '.join(map(str, case.conditions)) or 'any gamma'}"
    mean = "a mean that needs a third order" if law.bias is None else "the mean lambda times the bias"
    growth = "grows, slowly enough" if law.bias is None else "tends to lambda"
    lines = [Line("limit", in_k_and_n(law.limit, law)), Line("rate", rate_of(law)), Line("variance", law.variance)]
    yield Passage(
        f"{where}, if sqrt(k) A(n/k) {growth}, the rate times {scaled if scaled != error else f'({error})'} tends to "
        f"a normal law with {mean}:",
        lines + [Line("bias", law.bias)] * (law.bias is not None),
    )
    if case.tail == HEAVY or law.is_shift_free:
        return
    if case.signs == (1,):
        yield Passage("A shift of the data changes this estimator, so the bias needs gamma + rho > 0, or no shift.")
    elif law.shift is None:
        yield Passage("A shift of the data changes this estimator, so sqrt(k) a(n/k)/U(n/k) must tend to 0.")
    else:
        words = (
            "A shift of the data changes this estimator. If sqrt(k) a(n/k)/U(n/k) tends to mu, which is 0 where "
            "gamma < rho, the mean gains mu times:"
        )
        yield Passage(words, [Line("shift", law.shift)])


def _weight(source: Source, weight: sp.Expr) -> Line:
    if isinstance(source, At):
        return Line(sp.Function("mass")(source.where), weight)
    if isinstance(source, Over):
        return Line(_w(relative_rank), weight, where=(source.low, source.high))
    return Line("the weight of A(n/k) itself", weight)


def _steps(case: Case, definition: sp.Expr) -> Iterator[Passage]:
    law = case.law
    tail = case.tail
    own = {tail.index: gamma}
    noise = sp.Symbol("e(t)")
    change = _W(relative_rank) / (relative_rank * sp.sqrt(k)) + second_order * sp.Symbol("b(t)")
    yield Passage(
        "The order statistic of rank kt from the top is Q(t), but for a small change e(t) in -log t, "
        "where W is a Brownian motion:",
        [
            Line(sp.Symbol("Q(t)"), tail.quantile.xreplace(own)),
            Line(noise, change),
            Line(sp.Symbol("b(t)"), sp.factor(tail.drift.xreplace(own))),
        ],
    )
    names = _names(definition)
    limits = [
        Line(names.get(part, part), in_k_and_n(limit, law), "~")
        for part, limit in law.statistics.items()
        if not isinstance(part, Root)
    ]
    limits += [
        Line(unknown, limit, "~")
        for root, each in law.roots.items()
        for unknown, limit in zip(root.unknowns, each, strict=True)
    ]
    yield Passage("Without that change, sums are integrals and each statistic has a limit:", limits)
    weights = [_weight(source, in_k_and_n(weight, law)) for source, weight in law.weights.items()]
    yield Passage("To first order the error is the integral of e(t) against these masses and densities:", weights)
    yield Passage(
        "Its noise is the integral of G dW over sqrt(k), where G(t) adds up the weights beyond t, each over its place:",
        [
            Line(_G(relative_rank), in_k_and_n(part.influence, law), where=(part.low, part.high))
            for part in law.segments
        ],
    )
    closing = "The variance is the integral of G^2, and the bias is that of b against the weights."
    yield Passage(
        closing + f" Only the leading order in {in_k_and_n(1 / law.rate_factor, law)} is kept." * (law.rate_factor != 1)
    )


def steps_of(derivation: Derivation) -> list[Passage]:
    steps = []
    for case in derivation.cases:
        for number, step in enumerate(_steps(case, derivation.definition.expression), 1):
            where = f" for {case.sign_condition}" * (len(derivation.cases) > 1)
            steps.append(Passage(f"Step {number}{where}. {step.words}", step.lines))
    return steps


def notes_of(derivation: Derivation) -> tuple[str, ...]:
    definition = derivation.definition
    notes = [*derivation.notes, *(f"{name} is {value}" for name, value in definition.constants.items())]
    if knows_second_order(definition.expression):
        notes.append("beta and rho are those of A(t) = gamma beta t^rho, and count as known")
    elif rho in definition.parameters:
        notes.append("rho counts as known, as it does when it is estimated at a much larger k")
    if derivation.is_numerical:
        notes.append(
            "this theorem is numerical: it has no closed form that we can find, so its values come from quadrature"
        )
    notes.append(
        f"differences of the estimator's own code confirm it, to a relative error of {max(derivation.error, 1e-6):.0e}"
    )
    return (*notes, "the regularity conditions that a proof would need are assumed")


def passages_of(derivation: Derivation, with_steps: bool = True) -> list[Passage]:
    return [
        understood(derivation.definition.expression),
        _second_order(derivation.domain),
        *(passage for case in derivation.cases for passage in _statement(case)),
        *(steps_of(derivation) if with_steps else ()),
        *(Passage(f"Note: {note}.") for note in notes_of(derivation)),
    ]


def as_text(title: str, passages: Sequence[Passage]) -> str:
    return "\n".join([printable(title), *(passage.text() for passage in passages)])


def as_html(title: str, passages: Sequence[Passage]) -> str:
    """A notebook typesets what stands between dollars."""
    parts = [f"<p><strong>{html.escape(printable(title))}</strong></p>"]
    for passage in passages:
        parts.append(f"<p>{html.escape(passage.words)}</p>")
        parts += [f"<p>$${html.escape(line.latex())}$$</p>" for line in passage.lines]
    return f"<div>{''.join(parts)}</div>"


def _escaped(words: str) -> str:
    def escaped(found: re.Match[str]) -> str:
        return _IN_LATEX.get(found[0], "?")

    return re.sub("|".join([*map(re.escape, _IN_LATEX), "[^ -~]"]), escaped, words)


def as_latex(title: str, passages: Sequence[Passage]) -> str:
    """Return a whole document."""
    parts = [_PREAMBLE, rf"\section*{{{_escaped(title)}}}"]
    for passage in passages:
        parts.append("\n".join([_escaped(passage.words), *(rf"\fitted{{{line.latex()}}}" for line in passage.lines)]))
    return "\n\n".join([*parts, "\\end{document}\n"])
