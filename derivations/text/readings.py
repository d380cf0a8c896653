"""The ways in which the text of a definition can be read."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Literal, TypeAlias

import sympy as sp

from tailproof.derivations.algebra.conditions import Condition
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import n, x, y
from tailproof.derivations.text.brackets import RELATIONS, is_sign, split
from tailproof.derivations.text.definitions import DefinitionParser, parameter
from tailproof.derivations.text.grammar import AMBIGUOUS_DIVISOR, refusing_unreal
from tailproof.derivations.text.joint_counts import OF_COUNTS, counts_in_one_column, made_column_alone
from tailproof.derivations.text.operators import Choice
from tailproof.derivations.text.rows import from_the_top
from tailproof.derivations.text.spellings import as_latex, tokens_of_definition
from tailproof.derivations.text.statements import Statements, statements_of
from tailproof.derivations.text.tokens import Token
from tailproof.derivations.theorems.nodes import (
    COLUMN_LETTERS,
    ROW_RANKS,
    SMALLER_OF_PAIR,
    Order,
    Partner,
    RowSum,
    Sorted,
    gamma,
    k,
    parameters_of,
)

SampleKind: TypeAlias = Literal["independent", "pairs"]

_MOST_CHOICES = 3
_TOP = Order(ROW_RANKS[0])
_LOWER_TAILS = {
    1 / _TOP: "an index counts from the bottom, so this is a lower tail that ends at 0; below, X is 1 over the data",
    -_TOP: "an index counts from the bottom, so this is a lower tail without end; below, X is minus the data",
}
_COMPARISONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge}


@dataclass(frozen=True, eq=False)
class Definition:
    """One reading of an estimator, with every name written out.

    `remarks` say how anything ambiguous was read, and `constants` are the parameters that were given a number.
    `letters` has the paper's LaTeX for our names. If X is not the data itself, `column` makes it from a row.
    A reading that is not the usual one has `words` for what sets it apart.
    """

    expression: sp.Expr
    remarks: tuple[str, ...] = ()
    constants: Mapping[str, sp.Expr] = field(default_factory=dict)
    letters: Mapping[str, str] = field(default_factory=dict)
    sample: SampleKind = "independent"
    column: sp.Expr | None = None
    words: str = ""

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        return parameters_of(self.expression)

    @property
    def takes_pairs(self) -> bool:
        """Whether its data have two columns."""
        return self.sample == "pairs" or (self.column is not None and self.column.has(ROW_RANKS[1]))

    def remarking(self, remark: str) -> "Definition":
        return replace(self, remarks=(*self.remarks, remark))


@dataclass(frozen=True)
class Readings:
    """The `candidates` are equally likely. The `resorts` are meant only if none of those makes sense."""

    candidates: tuple[Definition, ...]
    resorts: tuple[Definition, ...] = ()


def _parsed(
    statements: Statements, values: Mapping[str, sp.Expr], wide: frozenset[Choice]
) -> tuple[sp.Expr, DefinitionParser]:
    """The columns of pairs are in the order of the alphabet, whichever comes first in the text."""
    columns: list[str] = []
    while True:
        parser = DefinitionParser(statements, values, wide, columns)
        with refusing_unreal():
            expression = from_the_top(parser.formula())
        if parser.columns == sorted(parser.columns):
            return expression, parser
        columns = sorted(parser.columns)


def _with_share(statements: Statements, values: Mapping[str, sp.Expr]) -> tuple[dict[str, sp.Expr], tuple[str, ...]]:
    """Return the values, with that of a paper's share of the sample: whichever keeps every rank in the tail."""
    if statements.share is not None and statements.share not in values:
        for share in (k / n, 1 - k / n):
            shared = {**values, statements.share: share}
            try:
                orders = _parsed(statements, shared, frozenset())[0].atoms(Order)
            except DerivationError:
                continue
            if not any(sp.expand(order.rank).has(n) for order in orders):
                return shared, (f"{statements.share} is read as {share}",)
    return dict(values), ()


def _definition(expression: sp.Expr, parser: DefinitionParser, statements: Statements) -> Definition:
    if not expression.has(Order, RowSum):
        raise DerivationError("the definition has no order statistic; write them as X_{n-i+1,n} or X[n-i+1]")
    labels = [*parser.columns, ""][:2] + [parser.made_column]
    letters = {
        ours: as_latex([Token("name", label.partition("^")[0])]) + (f"^{{{label[-3:]}}}" if "^" in label else "")
        for ours, label in zip(COLUMN_LETTERS, labels, strict=False)
        if label
    }
    remarks = []
    if parser.counts_from_top:
        remarks.append(f"an index of {labels[0]} without n counts from the top, so {labels[0]}_1 is the largest")
    if len(parser.columns) > 1:
        remarks.append(f"{labels[0]} is the first column of pairs, and {labels[1]} the second")
    return Definition(expression, tuple(remarks), parser.constants, statements.letters | letters)


def _as_pairs(definition: Definition) -> Definition:
    """The coordinates of a point are positive."""
    expression = definition.expression.xreplace({parameter(side.name): side for side in (x, y)})
    return replace(definition, expression=expression, sample="pairs")


def _of_samples(definition: Definition, sample: SampleKind | None) -> list[Definition]:
    """Return the definition for each kind of sample that it may be meant for, the usual one first."""
    expression = definition.expression
    if not expression.has(Partner, RowSum, Sorted):
        if sample != "pairs":
            return [definition]
        ranked = expression.replace(Order, lambda rank: Sorted(rank, SMALLER_OF_PAIR))
        remark = "the one column is read as Z, the smaller of each pair on the Pareto scale of its ranks"
        return [_as_pairs(replace(definition.remarking(remark), expression=ranked))]
    pairs = _as_pairs(definition)
    alone = None
    if (counts := counts_in_one_column(expression)) is not None:
        alone = replace(definition, expression=counts, remarks=(OF_COUNTS,))
    elif (made := made_column_alone(expression)) is not None and (sample or not made[0].has(n)):
        remark = (
            f"{definition.letters['Z']} is read as one column of independent values, X below, which is right where eta "
            '< 1; where eta is 1, sample="pairs" allows for ranking'
        )
        letters = {**definition.letters, "X": definition.letters["Z"]}
        alone = replace(definition.remarking(remark), expression=made[0], column=made[1], letters=letters)
    if sample == "independent" and alone is None:
        raise DerivationError('the definition uses two columns; give sample="pairs", or define the other letter')
    if alone is None or sample is not None:
        return [pairs if alone is None or sample == "pairs" else alone]
    return [alone, replace(pairs, words="for pairs on ranks, where eta is 1")]


def _lower_tails(definition: Definition) -> Iterator[Definition]:
    for column, remark in _LOWER_TAILS.items():
        expression = definition.expression.replace(Order, lambda rank, of=column: of.xreplace({ROW_RANKS[0]: rank}))
        yield replace(definition, expression=expression, remarks=(remark,), column=column, words="for the lower tail")


def _require_parameters(statements: Statements, values: Mapping[str, sp.Expr]) -> None:
    strangers = ({name.partition("_")[0] for name in values} - statements.names()) | ({"k", "n"} & values.keys())
    if strangers:
        raise DerivationError(f"the definition has no parameter {min(strangers)[:30]}; check its name")


def readings_of(text: str, values: Mapping[str, sp.Expr], sample: SampleKind | None = None) -> Readings:
    """Read a definition. `values` fix some parameters, and take the place of any statement that names them."""
    statements = statements_of(text)
    _require_parameters(statements, values)
    values, remarks = _with_share(statements, values)

    def read(wide: frozenset[Choice]) -> tuple[list[Definition], DefinitionParser]:
        expression, parser = _parsed(statements, values, wide)
        definition = _definition(expression, parser, statements)
        return _of_samples(replace(definition, remarks=(*definition.remarks, *remarks)), sample), parser

    (first, *resorts), parser = read(frozenset())
    open_choices = [choice for choice in parser.choices if not choice.is_usual_narrow]
    if len(open_choices) > _MOST_CHOICES:
        raise DerivationError(AMBIGUOUS_DIVISOR)
    candidates = [first]
    for size in range(1, len(open_choices) + 1):
        candidates += [read(frozenset(wide))[0][0] for wide in combinations(open_choices, size)]
    if wider := frozenset(parser.choices) - {*open_choices}:
        words = "with each quotient after a log inside that log"
        resorts += [
            replace(each.remarking(f"it is read {words}"), words=each.words or words) for each in read(wider)[0]
        ]
    if parser.counts_from_top and not parser.counts_from_n and not first.takes_pairs:
        resorts += _lower_tails(first)
    return Readings(tuple({each.expression: each for each in candidates}.values()), tuple(resorts))


def parse_definition(text: str, values: Mapping[str, sp.Expr]) -> Definition:
    """Return the one reading of a definition that is not ambiguous."""
    first, *others = readings_of(text, values).candidates
    if others:
        raise DerivationError(AMBIGUOUS_DIVISOR)
    return first


def parse_target(text: str, definition: Definition) -> sp.Expr:
    """Read what an estimator estimates. A statistic in it stands for its value in the population."""
    statements = statements_of(text, is_in_k=True)
    values = {**definition.constants, **{symbol.name: symbol for symbol in definition.parameters}}
    parser = DefinitionParser(statements, values, is_target=True)
    with refusing_unreal():
        target = from_the_top(parser.formula())
    if any(not choice.is_usual_narrow for choice in parser.choices):
        raise DerivationError(AMBIGUOUS_DIVISOR)
    if target.has(Partner, RowSum, Sorted) or definition.sample == "pairs":
        raise DerivationError("a target is derived only for one column; leave it out")
    return target


def parse_assumptions(text: str, definition: Definition) -> tuple[Condition, ...]:
    """Read bounds such as `c > 1, 0 < gamma < 1/2`."""
    values = {"gamma": gamma, **definition.constants, **{symbol.name: symbol for symbol in definition.parameters}}
    found = []
    for clause in filter(None, split(tokens_of_definition(text), ",", ";", "\n")):
        signs = [token.text for token in clause if is_sign(token, *RELATIONS)]
        sides = split(clause, *RELATIONS)
        if not signs or len(sides) != len(signs) + 1:
            raise DerivationError("assume takes bounds; write as in c > 1, or fix a value with parameters")
        with refusing_unreal():
            read = [DefinitionParser(Statements(estimator=side), values).formula() for side in sides]
            found += [_COMPARISONS[sign](*pair) for sign, *pair in zip(signs, read, read[1:], strict=False)]
    allowed = {gamma, parameter("rho"), *definition.parameters}
    if strangers := sp.Tuple(*found).free_symbols - allowed:
        raise DerivationError(
            f"assume holds {min(map(str, strangers))[:30]}, which is no parameter here; check its name"
        )
    if sp.false in found:
        raise DerivationError("assume contradicts the definition, or the sign that a symbol always has; check it")
    return tuple(condition for condition in found if condition != sp.true)
