"""The grammar of a formula, with what an estimator adds: order statistics, sums, counts, names and roots."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

import sympy as sp

from tailproof.derivations.algebra.expressions import require_expression
from tailproof.derivations.algebra.nodes import Node
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import alpha, n, rho
from tailproof.derivations.text.grammar import CONSTANTS, FUNCTION_LETTERS, FUNCTIONS, Parser, refusing_unreal
from tailproof.derivations.text.joint_counts import REMARK, Partner, in_one_column
from tailproof.derivations.text.statements import (
    RELATIONS,
    Naming,
    Slots,
    Statements,
    System,
    Tokens,
    group_at,
    is_sign,
    names_in,
    slot_at,
    split,
    statements_of,
    unwrapped,
)
from tailproof.derivations.text.tokens import END, LETTERS, Token
from tailproof.derivations.theorems.nodes import (
    STATISTICS,
    Above,
    AtLeast,
    Order,
    Root,
    beta,
    in_steps,
    k,
    parameters_of,
    total,
)

_LONGEST_WRITTEN_OUT = 20  # terms of a sum whose length is a number
_SHARED = {"alpha": alpha, "rho": rho, "rhohat": rho, "beta": beta, "betahat": beta}
_SAMPLE_SIZE = (Token("name", "n"),)


@dataclass(frozen=True)
class Definition:
    """An estimator, with every name written out.

    `remarks` say how anything ambiguous was read, and `constants` are the parameters that were given a number.
    """

    expression: sp.Expr
    remarks: tuple[str, ...] = ()
    constants: Mapping[str, sp.Expr] = field(default_factory=dict)

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        return parameters_of(self.expression)


@dataclass(frozen=True)
class _Use:
    """A naming that fits the tokens ahead: where they end, and what they put for its parameters."""

    naming: Naming
    end: int
    arguments: dict[str, Tokens]
    as_written: int  # how many items are just as the naming has them


def parameter(name: str) -> sp.Symbol:
    """Return the symbol of a free parameter."""
    return _SHARED.get(name) or sp.Symbol(name, real=True)


def _items(slot: list[Tokens]) -> list[Tokens]:
    """Leave out the sample size, which papers add to a name at will."""
    return [item for item in slot if item != _SAMPLE_SIZE]


def _parameter_in(naming: Naming, item: Tokens) -> str | None:
    """Return the item's name if the body varies with it. Otherwise it is a mere label."""
    is_parameter = len(item) == 1 and item[0].text in ("k", "i", "j", *names_in(naming.body))
    return item[0].text if is_parameter else None


def _whole_k(name: str, value: sp.Expr) -> sp.Expr:
    """Return what is put for the k of a name. As in papers, H(k/2) is H at the whole part of k/2."""
    if value.has(n, *STATISTICS):
        raise DerivationError(f"the bracket after {name} is read as its k, and is none; write * for a product")
    is_whole = all(factor.is_Integer for factor in value.as_coefficients_dict().values())
    return value if is_whole else sp.floor(value)


class _DefinitionParser(Parser):
    """A name's body is read anew wherever it is used, so that it takes the k and the indices that hold there."""

    def __init__(self, statements: Statements, values: Mapping[str, sp.Expr]) -> None:
        super().__init__([*statements.estimator, END], {"k": k, "n": n, **values}, others_allowed=True)
        self._statements = statements
        self._open: list[Naming] = []
        self._columns: dict[str, type[Node]] = {}
        self.remarks: dict[str, None] = {}
        self.constants = {name: value for name, value in values.items() if value.is_number}

    @contextmanager
    def _with_names(self, names: Mapping[str, sp.Expr]) -> Iterator[None]:
        outer = self._symbols
        self._symbols = {**outer, **names}
        yield
        self._symbols = outer

    def _read(self, tokens: Tokens, names: Mapping[str, sp.Expr] | None = None) -> sp.Expr:
        outer = self._tokens, self._cursor
        self._tokens, self._cursor = [*tokens, END], 0
        with self._deeper(in_bars=False), self._with_names(names or {}):
            value = self.formula()
        self._tokens, self._cursor = outer
        return value

    def _take_group(self) -> Tokens:
        group = group_at(self._tokens, self._cursor)
        if group == (END,):
            raise DerivationError("the definition ends too early; complete the formula")
        self._cursor += len(group)
        return unwrapped(group)

    def _ratio(self) -> sp.Expr:
        """A comparison is its indicator."""
        left = super()._ratio()
        indicators = []
        while relation := self._take(*RELATIONS):
            right = super()._ratio()
            kind = AtLeast if "=" in relation else Above
            indicators.append(kind(left - right if ">" in relation else right - left))
            left = right
        return sp.Mul(*indicators) if indicators else left

    def _bracketed(self) -> list[sp.Expr] | None:
        values = super()._bracketed()
        is_conjunction = values is not None and all(isinstance(value, Above) for value in values)
        return [sp.Mul(*values or ())] if is_conjunction else values

    def _atom(self) -> sp.Expr:
        value = self._count() if self._take("#") else super()._atom()
        slot = slot_at(self._tokens, self._cursor)
        if slot is not None and slot[1] == [(Token("sign", "+"),)]:
            self._cursor = slot[2]
            return sp.Max(value, 0)
        if self._take("!"):
            return self._read((Token("name", "Gamma"), Token("name", "x")), {"x": value + 1})
        return value

    def _numeral(self, text: str) -> sp.Expr:
        return require_expression(super()._numeral(text), "a number")

    def _named(self, token: Token) -> sp.Expr:
        name = token.text
        if name in self._symbols and not is_sign(self._next, "_"):
            return self._symbols[name]
        if (use := self._best_use(name)) is not None:
            return self._written_out(use)
        for system in self._statements.systems:
            if (unknown := next((u for u in system.unknowns if name in (u, f"{u}hat")), None)) is not None:
                return self._root(system, unknown)
        if name in ("sum", "prod"):
            return self._sum_or_product(is_product=name == "prod")
        if name in ("floor", "ceil"):
            return (sp.floor if name == "floor" else sp.ceiling)(self._atom())
        if name == "frac" or name in FUNCTIONS or (name in CONSTANTS and not is_sign(self._next, "_")):
            return super()._named(token)
        if any(naming.name == name for naming in self._statements.namings):
            raise DerivationError(f"{name} is used with other indices than in its definition; write them alike")
        slot = slot_at(self._tokens, self._cursor)
        if slot is not None and len(name) == 1 and name.isupper() and (slot[0] == "_" or (name, slot[0]) == ("X", "(")):
            self._cursor = slot[2]
            return self._order_statistic(name, slot[1])
        return self._free_parameter(name)

    def _free_parameter(self, name: str) -> sp.Expr:
        letter = name.rstrip("0123456789").removesuffix("hat").removesuffix("tilde").removesuffix("bar")
        label = self._take_group() if self._take("_") else ()
        is_labelled = len(label) == 1 and label[0].kind == "number"
        is_called = is_sign(self._next, "(") and (letter in (*FUNCTION_LETTERS, *"fghw") or letter.isupper())
        if name.removesuffix("hat") == "gamma" and not label:
            raise DerivationError(
                "the definition uses gamma, which the data do not give; define it, or write `solve gamma: ...`"
            )
        if name in ("i", "j"):
            raise DerivationError(f"{name} is used outside its sum; put the whole summand in brackets")
        if is_called or (label and not is_labelled) or (len(letter) > 1 and letter not in LETTERS):
            raise DerivationError(f"{name[:30]} is not defined; add a statement such as `{name[:30]} = ...`")
        name += f"_{label[0].text}" if label else ""
        return self._symbols.get(name, parameter(name))

    def _order_statistic(self, column: str, items: list[Tokens]) -> sp.Expr:
        self._columns.setdefault(column, Partner if self._columns else Order)
        kind = self._columns[column]
        indices = _items(items) or items[:1]
        if len(indices) > 1:
            raise DerivationError(f"an index of {column} has two parts, and neither is n; write X_{{n-k,n}} or X[n-k]")
        index = self._read(indices[0])
        if index.has(*STATISTICS):
            raise DerivationError("an order statistic's rank depends on the data; give it in k, n and the indices")
        if sp.expand(index).coeff(n) != 0:
            return kind(sp.expand(n + 1 - index))
        self.remarks[f"an index of {column} without n counts from the top, so {column}_1 is the largest"] = None
        return kind(sp.expand(index))

    def _use_of(self, naming: Naming) -> _Use | None:
        end = self._cursor
        given: Slots = {}
        while (slot := slot_at(self._tokens, end)) is not None and slot[0] in naming.slots.keys() - given.keys():
            kind, given[kind], end = slot
        arguments = {}
        as_written = 0
        for kind, slot_items in naming.slots.items():
            wanted = _items(slot_items)
            if kind not in given and all(_parameter_in(naming, item) for item in wanted):
                continue
            found = _items(given.get(kind, []))
            if len(found) != len(wanted):
                return None
            for ours, theirs in zip(wanted, found, strict=True):
                as_written += ours == theirs
                if (name := _parameter_in(naming, ours)) is not None:
                    arguments[name] = theirs
                elif ours != theirs:
                    return None
        has_subscript = slot is not None and slot[0] == "_" and _items(slot[1]) not in ([], [(Token("sign", "+"),)])
        if slot is not None and slot[0] == "_" and not _items(slot[1]):
            end = slot[2]
        return None if has_subscript else _Use(naming, end, arguments, as_written)

    def _best_use(self, name: str) -> _Use | None:
        uses = (self._use_of(naming) for naming in self._statements.namings if naming.name == name)
        return max(filter(None, uses), key=lambda use: (use.end, use.as_written), default=None)

    def _written_out(self, use: _Use) -> sp.Expr:
        if any(naming is use.naming for naming in self._open):
            name = use.naming.name
            raise DerivationError(f"{name} is defined by itself; for an equation write `solve {name}: ...`")
        values = {name: self._read(tokens) for name, tokens in use.arguments.items()}
        if "k" in values:
            values["k"] = _whole_k(use.naming.name, values["k"])
        self._cursor = use.end
        self._open.append(use.naming)
        value = self._read(use.naming.body, values)
        self._open.pop()
        if value.is_number and not use.naming.slots:
            self.constants[use.naming.name] = value
        return value

    def _root(self, system: System, unknown: str) -> sp.Expr:
        symbols = {name: sp.Symbol(name.removesuffix("hat") + "hat", real=True) for name in system.unknowns}
        equations = [self._read(equation, symbols) for equation in system.equations]
        if system.is_objective:
            (objective,) = equations
            if any(step.has(*symbols.values()) for step in objective.atoms(Above, sp.sign)):
                raise DerivationError("the objective jumps as its unknowns vary, so it has no slope; give equations")
            equations = [in_steps(objective).diff(symbol) for symbol in symbols.values()]
        return Root(symbols[unknown], sp.Tuple(*symbols.values()), sp.Tuple(*equations))

    def _range(self, below: Tokens, high: sp.Expr | None) -> tuple[str, sp.Expr, sp.Expr]:
        """Return the index and the ends of `i = 1`, `1 <= i <= k`, `i < k` or `i`."""
        parts = split(below, "=", *RELATIONS)
        signs = [token.text for token in below if is_sign(token, "=", *RELATIONS)]
        if signs == ["="] and high is not None and len(parts[0]) == 1:
            return parts[0][0].text, self._read(parts[1]), high
        if len(parts) < 3:
            parts.insert(0, (Token("number", "1"),))
            signs.insert(0, "<=")
        if len(parts[1]) != 1 or len(parts) > 3 or {*signs} - {"<", "<="} or (len(parts) == 2 and high is None):
            raise DerivationError("a sum lacks its range; write as in \\sum_{i=1}^{k} or sum(..., i, 1, k)")
        if len(parts) == 3:
            high = self._read(parts[2]) - int(signs[1] == "<")
        return parts[1][0].text, self._read(parts[0]) + int(signs[0] == "<"), high

    def _count(self) -> sp.Expr:
        *opening, condition = split(self._take_group(), ":")
        name, low, high = self._range(opening[0] if opening else (Token("name", "i"),), n)
        with self._indexed(name, low, high) as summed:
            summed.body = sp.Mul(*map(self._read, split(condition, ",")))
        return summed.value()

    def _sum_or_product(self, is_product: bool) -> sp.Expr:
        body = None
        if is_sign(self._next, "("):
            body, *rest = split(self._take_group(), ",")
            rest = split(unwrapped(rest[0]), ",") if len(rest) == 1 else rest
            if len(rest) != 3 or len(rest[0]) != 1:
                raise DerivationError("sum takes a summand, an index and two ends; write as in sum(..., i, 1, k)")
            name, low, high = rest[0][0].text, self._read(rest[1]), self._read(rest[2])
        else:
            scripts = {}
            while sign := self._take("_", "^"):
                scripts[sign] = self._take_group()
            name, low, high = self._range(scripts.get("_", ()), self._read(scripts["^"]) if "^" in scripts else None)
            self._take("*")
        with self._indexed(name, low, high) as summed, self._deeper(self._in_bars):
            term = self._product() if body is None else self._read(body)
            summed.body = sp.log(term) if is_product else term
        return sp.exp(summed.value()) if is_product else summed.value()

    @contextmanager
    def _indexed(self, name: str, low: sp.Expr, high: sp.Expr) -> Iterator["_Sum"]:
        """An index that runs near n is turned about, so that it counts from the top."""
        if sp.Tuple(low, high).has(*STATISTICS):
            raise DerivationError("a sum's range depends on the data; sum to n, with an indicator in the summand")
        is_turned = low.has(n)
        summed = _Sum(sp.Dummy(positive=True), *((n + 1 - high, n + 1 - low) if is_turned else (low, high)))
        with self._with_names({name: n + 1 - summed.index if is_turned else summed.index}):
            yield summed


@dataclass
class _Sum:
    """A sum whose body is being read."""

    index: sp.Symbol
    low: sp.Expr
    high: sp.Expr
    body: sp.Expr = sp.S.Zero

    def value(self) -> sp.Expr:
        length = sp.expand(self.high - self.low + 1)
        if length.is_Integer and length <= _LONGEST_WRITTEN_OUT:
            return sp.Add(*(self.body.xreplace({self.index: self.low + step}) for step in range(length)))
        return total(self.body, self.index, self.low, self.high)


def parse_definition(text: str, values: Mapping[str, sp.Expr]) -> Definition:
    """Read a definition. `values` fix some parameters, and take the place of any statement that names them."""
    statements = statements_of(text)
    written = {name.partition("_")[0] for name in values} - statements.names()
    if written or {"k", "n"} & values.keys():
        raise DerivationError(
            f"the definition has no parameter {min(written or {'k', 'n'} & values.keys())[:30]}; check its name"
        )
    parser = _DefinitionParser(statements, values)
    with refusing_unreal():
        expression = parser.formula()
    if not expression.has(Order):
        raise DerivationError("the definition has no order statistic; write them as X_{n-i+1,n} or X[n-i+1]")
    if expression.has(Partner):
        return Definition(in_one_column(expression), (REMARK,), parser.constants)
    return Definition(expression, tuple(parser.remarks), parser.constants)
