"""A theorem in words and formulas, from which its text, its notebook view and its LaTeX are all made."""

import html
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from tailproof.core.text import printable
from tailproof.derivations.algebra.conditions import Condition
from tailproof.derivations.algebra.floats import is_numerical
from tailproof.derivations.symbols import rho, x as _x, y as _y
from tailproof.derivations.theorems.cases import Case
from tailproof.derivations.theorems.laws import Law, knows_second_order
from tailproof.derivations.theorems.linear import At, Corner, Corners, Density, Over, Residual, Source
from tailproof.derivations.theorems.nodes import (
    INDICES,
    Order,
    Root,
    RowSum,
    Sorted,
    Total,
    by_row,
    gamma,
    k,
    outermost,
)
from tailproof.derivations.theorems.processes.pairs import Pairs, margin_shares
from tailproof.derivations.theorems.processes.tail_copula import SHOWN
from tailproof.derivations.theorems.sizes import distance
from tailproof.derivations.theorems.tails import ANY, ANY_POSITIVE, relative_rank, second_index, second_order
from tailproof.theorems.confirming import is_simulated
from tailproof.theorems.derivation import Derivation

_LONGEST_SHOWN = 400  # operations, in a formula that holds an integral
_RELATIONS = {"=": "=", "~": r"\sim", "->": r"\to"}
_U, _a, _A, _W = map(sp.Function, "UaAW")
ROOT_OF_K = sp.sqrt(k)
_BY_QUADRATURE = "(by quadrature)"


def is_too_long(formula: sp.Basic) -> bool:
    return (
        is_numerical(formula) and next(islice(sp.preorder_traversal(formula), _LONGEST_SHOWN, None), None) is not None
    )


def typeset(formula: sp.Basic, printer: LatexPrinter) -> str:
    if is_too_long(formula):
        return rf"\text{{{_BY_QUADRATURE}}}"
    text = printer.doprint(formula)
    return text.removeprefix(r"\left[").removesuffix(r"\right]") if isinstance(formula, Total | RowSum) else text


@dataclass(frozen=True)
class Line:
    """`left relation right`, for the range `where`. A left side that is text is a word."""

    left: sp.Basic | str
    right: sp.Basic
    relation: str = "="
    where: tuple[sp.Expr, sp.Expr] | None = None

    def text(self) -> str:
        right = _BY_QUADRATURE if is_too_long(self.right) else self.right.replace(sp.gamma, sp.Function("Gamma"))
        return f"{self.left} {self.relation} {right}" + (
            f", for {self.where[0]} < t < {self.where[1]}" if self.where else ""
        )

    def latex(self, printer: LatexPrinter) -> str:
        left = rf"\text{{{self.left}}}" if isinstance(self.left, str) else printer.doprint(self.left)
        where = r", \quad {} < t < {}".format(*map(printer.doprint, self.where)) if self.where else ""
        return f"{left} {_RELATIONS[self.relation]} {typeset(self.right, printer)}{where}"

    def stated(self, case: Case) -> "Line":
        """Return the line as a result shows it: in k and n, and in the tail copula that was stated."""

        def shown(part: Any) -> Any:
            return case.stated(in_k_and_n(part, case.law)) if isinstance(part, sp.Expr) else part

        return Line(shown(self.left), shown(self.right), self.relation, self.where and tuple(map(shown, self.where)))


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
    return ROOT_OF_K * in_k_and_n(law.rate_factor, law)


def shown_briefly(case: Case, formula: sp.Expr) -> str:
    shown = case.stated(in_k_and_n(formula, case.law))
    return _BY_QUADRATURE if is_too_long(shown) else str(shown)


def _names(definition: sp.Expr) -> dict[sp.Expr, sp.Symbol]:
    """Name each sum of a definition that has several, so that it can be read."""
    statistics = outermost(definition, (Total, RowSum, Root, Order))
    sums = [part for part in statistics if not isinstance(part, Order)]
    totals = sorted((part for part in sums if not isinstance(part, Root)), key=lambda part: len(str(part)))
    return {total: sp.Symbol(f"S_{number}") for number, total in enumerate(totals, 1)} if len(sums) > 1 else {}


def understood(definition: sp.Expr) -> Passage:
    names = _names(definition)
    lines = [Line("estimate", definition.xreplace(names)), *(Line(name, total) for total, name in names.items())]
    made = dict.fromkeys(part.column for part in sp.ordered(definition.atoms(Sorted)))
    lines += [Line(sp.Indexed("Z", INDICES[0]), by_row(column)) for column in made]
    systems = dict.fromkeys(root.system for root in sp.ordered(definition.atoms(Root)))
    lines += [Line(sp.S.Zero, equation) for system in systems for equation in system.equations]
    unknowns = " and ".join(str(unknown).removesuffix("hat") for system in systems for unknown in system.unknowns)
    return Passage(
        "The definition is understood as" + f" follows, with the equations for {unknowns}" * bool(systems) + ":", lines
    )


def assumed(derivation: Derivation) -> Passage:
    """Return what is assumed of the sample, with its second order."""
    t = sp.Symbol("t")

    def box_cox(power: sp.Expr) -> sp.Expr:
        return (_x**power - 1) / power

    first, limit = sp.log(_U(t * _x)) - sp.log(_U(t)) - gamma * sp.log(_x), box_cox(rho)
    words = (
        "The values are independent, k grows more slowly than n, and the tail quantile function U has a second order:"
    )
    if derivation.domain == "all":
        first, limit = (_U(t * _x) - _U(t)) / _a(t) - box_cox(gamma), (box_cox(gamma + rho) - box_cox(gamma)) / rho
    elif derivation.domain == "weibull":
        first = sp.log(_U(t**_x)) - sp.log(_U(t)) - gamma * sp.log(_x)
        words = words.replace(
            "has a second order", "is that of a Weibull tail with the coefficient gamma, and a second order"
        )
    if not isinstance(process := derivation.problem.process, Pairs):
        return Passage(words, [Line(first / _A(t), limit, "->")])
    joint, _, _, second = (function(_x, _y) for function in SHOWN.values())
    lines = [Line((joint - t * sp.Function("C")(_x / t, _y / t)) / _A(t), second, "->")]
    stated = process.copula.formulas if process.copula else {}
    lines += [Line(SHOWN[name](_x, _y), stated[name]) for name in ("R", "M") if name in stated]
    words = (
        "The pairs are independent, and k grows more slowly than n. Their survival copula C has the tail copula R, "
        "with the slopes R_1 and R_2"
    )
    if not derivation.cases[0].law.variance.has(gamma, second_index):
        return Passage(f"{words}, and a second order:", lines)
    return Passage(
        f"{words}. The margins have heavy tails, with the indices gamma and gamma_2. Margin j has a second order too, "
        "which is kappa_j times that of the copula:",
        [*lines, Line(first / _A(t), margin_shares[0] * limit, "->")],
    )


def of_shifts(case: Case) -> Iterator[Passage]:
    law = case.law
    if case.tail not in (ANY, ANY_POSITIVE) or law.is_shift_free:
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


def conditions_of(case: Case) -> tuple[Condition, ...]:
    """A law on ranks alone needs nothing of gamma."""
    is_on_ranks = isinstance(case.process, Pairs) and not sp.Tuple(case.law.limit, case.law.variance).has(gamma)
    return case.all_conditions[is_on_ranks:]


def _statement(case: Case, has_target: bool) -> Iterator[Passage]:
    law = case.law
    centre = sp.Symbol("target" if has_target else "limit")
    error = sp.Symbol("estimate") - centre
    scaled = error / (centre if law.is_relative else law.unit)
    everywhere = "any margins" if isinstance(case.process, Pairs) else "any gamma"
    where = f"For {' and '.join(map(str, conditions_of(case))) or everywhere}"
    mean = "a mean that needs a third order" if law.bias is None else "the mean lambda times the bias"
    growth = "grows, slowly enough" if law.bias is None else "tends to lambda"
    lines = [Line("limit", law.limit), Line("rate", rate_of(law)), Line("variance", law.variance)]
    yield Passage(
        f"{where}, if sqrt(k) A(n/k) {growth}, the rate times {scaled if scaled != error else f'({error})'} tends to "
        f"a normal law with {mean}:",
        [line.stated(case) for line in lines + [Line("bias", sp.S(law.bias or 0))] * (law.bias is not None)],
    )
    yield from of_shifts(case)


def _by_column(name: str, column: int, case: Case) -> sp.FunctionClass:
    return sp.Function(f"{name}_{column + 1}" if isinstance(case.process, Pairs) else name)


def _weight(source: Source, weight: sp.Expr, case: Case) -> Line:
    where = (source.low, source.high) if isinstance(source, Density) else None
    if isinstance(source, At):
        return Line(_by_column("mass", source.column, case)(source.where), weight)
    if isinstance(source, Over):
        return Line(_by_column("w", source.column, case)(relative_rank), weight, where=where)
    if isinstance(source, Corner | Corners):
        return Line(sp.Function("w" if where else "mass")(source.x, source.y), weight, where=where)
    if isinstance(source, Residual):
        return Line("the residual of the spacing -log v", weight, where=where)
    return Line("the weight of A(n/k) itself", weight)


def _noise(case: Case) -> Passage:
    own = {case.tail.index: gamma}
    change = _W(relative_rank) / (relative_rank * ROOT_OF_K) + second_order * sp.Symbol("b(t)")
    words = (
        "The order statistic of rank kt from the top is Q(t), but for a small change e(t) in -log t, where W is a "
        "Brownian motion"
    )
    lines = [
        Line(sp.Symbol("Q(t)"), case.tail.quantile.xreplace(own)),
        Line(sp.Symbol("e(t)"), change),
        Line(sp.Symbol("b(t)"), sp.factor(case.process.tails[0].drift.xreplace(own))),
    ]
    if not isinstance(case.process, Pairs):
        return Passage(f"{words}:", lines)
    joint, *slopes, second = (function(_x, _y) for function in SHOWN.values())
    noise = _W(_x, _y) - slopes[0] * _W(_x, sp.oo) - slopes[1] * _W(sp.oo, _y)
    return Passage(
        f"{words}. The count of the pairs within the ranks kx and ky is k (R + e(x, y)), since both thresholds are "
        "order statistics. The covariance of W is the measure that R gives to the overlap of two corners:",
        [*lines, Line(sp.Symbol("e(x, y)"), noise / ROOT_OF_K - second_order * second)],
    )


def _steps(case: Case, definition: sp.Expr) -> Iterator[Passage]:
    law = case.law
    yield _noise(case)
    names = _names(definition)
    limits = [
        Line(names.get(part, part), limit, "~") for part, limit in law.statistics.items() if not isinstance(part, Root)
    ]
    limits += [
        Line(unknown, limit, "~")
        for root, each in law.roots.items()
        for unknown, limit in zip(root.unknowns, each, strict=True)
    ]
    yield Passage("Without that change, sums are integrals and each statistic has a limit:", limits)
    weights = [_weight(source, weight, case) for source, weight in law.weights.items()]
    yield Passage("To first order the error is the integral of e(t) against these masses and densities:", weights)
    is_pairs = isinstance(case.process, Pairs)
    yield Passage(
        f"Its noise {'from each margin ' * is_pairs}is the integral of G dW over sqrt(k), where G(t) adds up the "
        "weights beyond t, each over its relative rank:",
        [
            Line(_by_column("G", part.column, case)(relative_rank), part.influence, where=(part.low, part.high))
            for part in law.segments
        ],
    )
    square, drift = ("the square of a pair's whole influence", "the drift") if is_pairs else ("G^2", "b")
    if any(isinstance(source, Residual) for source in law.weights):
        square += " and of the mean square of the residual"
    closing = f"The variance is the integral of {square}, and the bias is that of {drift} against the weights."
    yield Passage(
        closing + f" Only the leading order in {in_k_and_n(1 / law.rate_factor, law)} is kept." * (law.rate_factor != 1)
    )


def steps_of(derivation: Derivation) -> list[Passage]:
    steps = []
    for case in derivation.cases:
        for number, step in enumerate(_steps(case, derivation.definition.expression), 1):
            where = f" for {derivation.apart(case)}" * (len(derivation.cases) > 1)
            lines = step.lines if number == 1 else [line.stated(case) for line in step.lines]
            steps.append(Passage(f"Step {number}{where}. {step.words}", lines))
    return steps


def notes_of(derivation: Derivation) -> tuple[str, ...]:
    definition = derivation.definition
    notes = [*definition.remarks, *(gap.words for gap in derivation.gaps), *derivation.notes]
    notes += [*(f"{name} is {value}" for name, value in definition.constants.items())]
    if knows_second_order(definition.expression):
        notes.append("beta and rho are those of A(t) = gamma beta t^rho, and count as known")
    elif rho in definition.parameters:
        notes.append("rho counts as known, as it does when it is estimated at a much larger k")
    if derivation.is_numerical:
        notes.append(
            "this theorem is numerical: it has no closed form that we can find, so its values come from quadrature"
        )
    if derivation.problem.target is not None:
        notes.append("the estimate is centred at the target, which the second order moves too")
    finding = derivation.finding
    if any(map(is_simulated, derivation.cases)):
        general = " for a general R" * (definition.sample == "pairs")
        notes.append(
            f"the estimator's own code confirms it on draws of the limit process{general}: the variances differ by "
            f"{finding.error:.0%}, where chance allows {finding.allowed:.0%}"
        )
    else:
        error = max(finding.error, 1e-6)
        notes.append(f"differences of the estimator's own code confirm it, to a relative error of {error:.0e}")
    return (*notes, "the regularity conditions that a proof would need are assumed")


def closing_notes(derivation: Derivation) -> list[Passage]:
    return [Passage(f"Note: {note}.") for note in notes_of(derivation)]


def passages_of(derivation: Derivation, with_steps: bool = True) -> list[Passage]:
    has_target = derivation.problem.target is not None
    return [
        understood(derivation.definition.expression),
        assumed(derivation),
        *(passage for case in derivation.cases for passage in _statement(case, has_target)),
        *(steps_of(derivation) if with_steps else ()),
        *closing_notes(derivation),
    ]


def as_text(title: str, passages: Sequence[Passage]) -> str:
    return "\n".join([printable(title), *(passage.text() for passage in passages)])


def as_html(title: str, passages: Sequence[Passage]) -> str:
    """A notebook typesets what stands between dollars."""
    parts = [f"<p><strong>{html.escape(printable(title))}</strong></p>"]
    for passage in passages:
        parts.append(f"<p>{html.escape(passage.words)}</p>")
        parts += [f"<p>$${html.escape(line.latex(LatexPrinter()))}$$</p>" for line in passage.lines]
    return f"<div>{''.join(parts)}</div>"
