"""The grammar of a definition: that of a formula with its operators, and the data, names and roots."""

import re
from collections.abc import Mapping, Sequence

import sympy as sp

from tailproof.derivations.algebra.shared_parts import derivative
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import alpha, n, rho, x, y
from tailproof.derivations.text.brackets import SAMPLE_SIZE, Slots, Tokens, is_sign, names_in, slot_at
from tailproof.derivations.text.grammar import CONSTANTS, FUNCTION_LETTERS, FUNCTIONS
from tailproof.derivations.text.namings import Naming, Use, best_use, without_size
from tailproof.derivations.text.notation import is_data_letter
from tailproof.derivations.text.operators import Choice, OperatorParser
from tailproof.derivations.text.rows import RowRank, RowValue, is_of_pairs, of_one_row
from tailproof.derivations.text.statements import Statements, System
from tailproof.derivations.text.tokens import LETTERS, Token
from tailproof.derivations.theorems.nodes import (
    COLUMNS,
    STATISTICS,
    Above,
    Order,
    Root,
    Sorted,
    beta,
    gamma,
    in_steps,
    k,
)
from tailproof.derivations.theorems.tails import second_order

_SHARED = {"alpha": alpha, "rho": rho, "rhohat": rho, "beta": beta, "betahat": beta}
_ACCENT = re.compile("(hat|tilde|bar|check|breve|prime)$")
_COLUMN_NUMBERS = ((Token("number", "1"),), (Token("number", "2"),))
_LABELS = ((Token("sign", "*"),), (Token("name", "X"),), (Token("name", "Y"),))
_LABELS_IN_BRACKETS = (SAMPLE_SIZE, *_COLUMN_NUMBERS)
_DISTRIBUTIONS = ("F", "G", "Fhat", "Ghat")


def parameter(name: str) -> sp.Symbol:
    """Return the symbol of a free parameter."""
    return _SHARED.get(name) or sp.Symbol(name, real=True)


def _whole_k(name: str, value: sp.Expr) -> sp.Expr:
    """Return what is put for the k of a name. As in papers, H(k/2) is H at the whole part of k/2."""
    if value.has(n, *STATISTICS):
        raise DerivationError(f"the bracket after {name} is read as its k, and is none; write * for a product")
    is_whole = all(factor.is_Integer for factor in value.as_coefficients_dict().values())
    return value if is_whole else sp.floor(value)


def _from_top(index: sp.Expr) -> sp.Expr:
    """Return the rank from the top. An index without n is that already."""
    unrounded = index.replace(lambda part: isinstance(part, sp.floor | sp.ceiling), lambda part: part.args[0])
    if sp.expand(unrounded).coeff(n) == 0:
        return sp.expand(index)
    return sp.expand(n + 1 - (index if sp.expand(index).coeff(n) else unrounded))


class DefinitionParser(OperatorParser):
    """A name's body is read anew wherever it is used, so that it takes the k and the indices that hold there.

    `columns` are the letters of the data, in order. A target may also use the population's U, A and gamma.
    """

    def __init__(
        self,
        statements: Statements,
        values: Mapping[str, sp.Expr],
        wide: frozenset[Choice] = frozenset(),
        columns: Sequence[str] = (),
        is_target: bool = False,
    ) -> None:
        super().__init__(statements.estimator, {"k": k, "n": n, **values}, wide)
        self._statements = statements
        self._is_target = is_target
        self._open: list[Naming] = []
        self._plain: set[Naming] = set()  # those known to make no column of pairs
        if "rank" in statements.names():  # what is read as positive now need not be rebuilt for pairs
            self._symbols = {"x": x, "y": y, **self._symbols}
        self.columns = list(columns)
        self.made_column = ""  # the letter of a column that is made from the two
        self.counts_from_top = False
        self.counts_from_n = False
        self.constants = {name: value for name, value in values.items() if value.is_number}

    def _named(self, token: Token) -> sp.Expr:
        name = token.text
        if name in self._symbols and not is_sign(self._next, "_"):
            return self._symbols[name]
        if (use := best_use(self._statements.namings, self._tokens, self._cursor)) is not None:
            return self._written_out(use)
        for system in self._statements.systems:
            if (unknown := next((u for u in system.unknowns if name in (u, f"{u}hat")), None)) is not None:
                return self._root(system, unknown)
        if (value := self._operator(name)) is not None:
            return value
        if name == "frac" or name in FUNCTIONS or (name in CONSTANTS and not is_sign(self._next, "_")):
            return super()._named(token)
        is_plain_letter = name.islower() and (len(name) == 1 or name in LETTERS)  # as k is, beside a k_1 = 2k
        if any(naming.name == name for naming in self._statements.namings) and not is_plain_letter:
            raise DerivationError(f"{name} is used with other indices than in its definition; write them alike")
        for read in (self._of_population, self._rank, self._datum):
            if (value := read(name)) is not None:
                return value
        return self._free_parameter(name)

    def _of_population(self, name: str) -> sp.Expr | None:
        if not self._is_target or name not in ("U", "A", "gamma"):
            return None
        if name == "gamma":
            return gamma
        argument = self._atom() if is_sign(self._next, "(") else n / k
        return Order(sp.cancel(n / argument)) if name == "U" else second_order * (argument * k / n) ** rho

    def _free_parameter(self, name: str) -> sp.Expr:
        letter = _ACCENT.sub("", name.rstrip("0123456789"))
        labels = slot[1] if (slot := slot_at(self._tokens, self._cursor)) and is_sign(self._next, "_") else []
        self._cursor = slot[2] if slot and labels else self._cursor
        label = [token for item in without_size(labels) for token in item]
        is_labelled = len(label) == 1 and label[0].kind == "number"
        is_called = is_sign(self._next, "(") and (letter in (*FUNCTION_LETTERS, *"fghw") or letter.isupper())
        if name.removesuffix("hat") == "gamma" and not label:
            raise DerivationError(
                "the definition uses gamma, which the data do not give; define it, or write `solve gamma: ...`"
            )
        if name in ("i", "j"):
            raise DerivationError(f"{name} is used outside its sum; put the whole summand in brackets")
        if letter == "k" and (is_labelled or name != "k"):
            raise DerivationError(
                "the definition has two numbers of order statistics, and a theorem is for one; give the other as a "
                "multiple of k, as in `k_1 = 2k`"
            )
        if is_called or (label and not is_labelled) or (len(letter) > 1 and letter not in LETTERS):
            raise DerivationError(f"{name[:30]} is not defined; add a statement such as `{name[:30]} = ...`")
        name += f"_{label[0].text}" if label else ""
        return self._symbols.get(name, parameter(name))

    def _column(self, label: str) -> int:
        if label not in self.columns:
            self.columns.append(label)
        if len(self.columns) > len(COLUMNS):
            raise DerivationError(
                f"{', '.join(self.columns)} are all used as data, and a theorem is for one column or for pairs; define "
                "the others"
            )
        return self.columns.index(label)

    def _scripts_of_datum(self) -> tuple[Slots, Tokens]:
        """Take the subscript, and each superscript that is a label or comes before it. Return its tokens too."""
        slots: Slots = {}
        written: Tokens = ()
        while (slot := slot_at(self._tokens, self._cursor)) is not None and slot[0] not in slots:
            kind, items, end = slot
            is_label = len(items) == 1 and (items[0] in _LABELS or (kind == "^(" and items[0] in _LABELS_IN_BRACKETS))
            if kind == "(" or ("_" in slots and not is_label):
                break
            written = tuple(self._tokens[self._cursor : end]) if kind == "_" else written
            slots[kind], self._cursor = items, end
        return slots, written

    def _rank(self, name: str) -> sp.Expr | None:
        """Return the rank of a row, from R_i^X or rank(X_i), or the empirical distribution function there."""
        start = self._cursor
        if name == "rank" or name in _DISTRIBUTIONS:
            self._scripts_of_datum()
            value = self._atom() if is_sign(self._next, "(") else None
            if isinstance(value, RowValue):
                return (n + 1 - RowRank(*value.args)) / (1 if name == "rank" else n)
            if name == "rank":
                raise DerivationError("rank takes the value in a row; write as in rank(X_i)")
        elif name == "R":
            slots, _ = self._scripts_of_datum()
            items = without_size([*slots.get("_", []), *slots.get("^", []), *slots.get("^(", [])])
            if len(items) == 2 and len(items[1]) == 1 and (label := items[1][0].text.upper()) in ("X", "Y", "1", "2"):
                column = self._column(label if label.isalpha() else f"X^({label})")
                return n + 1 - RowRank(self._read(items[0]), column)
        self._cursor = start
        return None

    def _datum(self, name: str) -> sp.Expr | None:
        if not is_data_letter(name):
            return None
        start = self._cursor
        slots, written = self._scripts_of_datum()
        if not slots and name == "X" and (slot := slot_at(self._tokens, start)) is not None:
            slots, self._cursor = {"_": slot[1]}, slot[2]
        if "_" not in slots and name == "X" and "^(" in slots:  # as in X^{(i)}
            slots = {"_": slots["^("]}
        items = without_size(slots.get("_", [])) or slots.get("_", [])[:1]
        if not items or (name.islower() and not names_in(items[0])):
            self._cursor = start
            return None
        labels = [item[0].text for item in slots.get("^(", []) + items[1:] if item in _COLUMN_NUMBERS]
        if len(items) - len(labels) > 1:
            raise DerivationError(f"an index of {name} has two parts, and neither is n; write X_{{n-k,n}} or X[n-k]")
        column = self._column(name + "".join(f"^({label})" for label in labels))
        is_bare = bool(written) and slots["_"] == items and not any(is_sign(token, "(") for token in written)
        value = self._at_index(column, self._read(items[0]), is_bare)
        power = slots.get("^", [(Token("sign", "*"),)])[0]
        return value if is_sign(power[0], "*") else value ** self._read(power)

    def _at_index(self, column: int, index: sp.Expr, is_bare: bool) -> sp.Expr:
        if index.has(*STATISTICS):
            raise DerivationError("an order statistic's rank depends on the data; give it in k, n and the indices")
        if index.has(n):
            self.counts_from_n = True
            return COLUMNS[column](_from_top(index))
        self.counts_from_top |= index not in self._rows
        return RowValue(sp.expand(index), column) if is_bare else COLUMNS[column](sp.expand(index))

    def _made_column(self, use: Use, values: Mapping[str, sp.Expr]) -> sp.Expr | None:
        """Return the order statistic of a name such as Z_i = min(X_i, Y_i), unless its index is that of a row."""
        subscripts = (
            name for item in use.naming.slots.get("_", use.naming.slots.get("(", [])) for name in names_in(item)
        )
        name = next((name for name in subscripts if name in values and name != "k"), None)
        if name is None or values[name] in self._rows or use.naming in self._plain:
            return None
        row = sp.Dummy(positive=True)
        self._rows.add(row)
        try:
            body = self._read(use.naming.body, {**values, name: row})
        finally:
            self._rows.discard(row)
        if not is_of_pairs(body, row):
            self._plain.add(use.naming)
            return None
        self.made_column = use.naming.name
        return Sorted(_from_top(values[name]), of_one_row(body, row))

    def _written_out(self, use: Use) -> sp.Expr:
        if any(naming is use.naming for naming in self._open):
            name = use.naming.name
            raise DerivationError(f"{name} is defined by itself; for an equation write `solve {name}: ...`")
        values = {name: self._read(tokens) for name, tokens in use.arguments.items()}
        if "k" in values:
            values["k"] = _whole_k(use.naming.name, values["k"])
        self._cursor = use.end
        self._open.append(use.naming)
        value = self._made_column(use, values) or self._read(use.naming.body, values)
        self._open.pop()
        if value.is_number and not use.naming.slots:
            self.constants[use.naming.name] = value
        return value ** self._read(use.power) if use.power else value

    def _root(self, system: System, unknown: str) -> sp.Expr:
        symbols = {name: sp.Symbol(name.removesuffix("hat") + "hat", real=True) for name in system.unknowns}
        equations = [self._read(equation, symbols) for equation in system.equations]
        if system.is_objective:
            (objective,) = equations
            if any(step.has(*symbols.values()) for step in objective.atoms(Above, sp.sign)):
                raise DerivationError("the objective jumps as its unknowns vary, so it has no slope; give equations")
            equations = [derivative(in_steps(objective), symbol) for symbol in symbols.values()]
        return Root(symbols[unknown], sp.Tuple(*symbols.values()), sp.Tuple(*equations))
