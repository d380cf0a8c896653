"""The parts from which an estimator's definition is built, as SymPy expressions."""

from functools import lru_cache
from typing import Any, TypeAlias

import sympy as sp

from tailproof.derivations.algebra.nodes import Integration, Node, Ranging
from tailproof.derivations.algebra.shared_parts import derivative, symbols_of
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import n

gamma = sp.Symbol("gamma", real=True)
k = sp.Symbol("k", positive=True)
beta = sp.Symbol("beta", real=True)  # beside rho, the scale of the bias: A(t) = gamma beta t^rho
# An index is named by how many sums lie within its own, so that equal statistics are equal expressions.
INDICES = sp.symbols("i j l h", positive=True)
# Of one row of pairs: its rank from the top in each column.
ROW_RANKS = sp.symbols("r_X r_Y", positive=True)
SMALLER_OF_PAIR = sp.Min(*((n + 1) / rank for rank in ROW_RANKS))  # on the Pareto scale
COLUMN_LETTERS = ("X", "Y", "Z")

Column: TypeAlias = int | sp.Expr  # 0, 1, or the function of a row that makes a column of its own


class Order(Node):
    """The order statistic of a rank counted from the top: Order(k + 1) is X(n - k)."""

    is_positive = True
    letter = "X"

    @property
    def rank(self) -> sp.Expr:
        return self.args[0]

    @property
    def column(self) -> Column:
        return 0

    def _index(self, printer: Any) -> str:
        steps = 1 - self.rank
        size = printer._print(n)
        if steps == 0:
            return size
        if steps.has(n):
            return printer._print(n + steps)
        text = printer._print(steps)
        return f"{size} - {text[1:].lstrip()}" if text.startswith("-") else f"{size} + {text}"

    def _sympystr(self, printer: Any) -> str:
        return f"{self.letter}[{self._index(printer)}]"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        letter = printer._print(sp.Symbol(self.letter))
        return f"{{{letter}}}_{{{self._index(printer)},{printer._print(n)}}}" + (f"^{{{exp}}}" if exp else "")


class Partner(Order):
    """An order statistic of the second column."""

    letter = "Y"

    @property
    def column(self) -> Column:
        return 1


class Sorted(Order):
    """An order statistic of a column that is made from the two, by its second argument: a function of a row."""

    letter = "Z"

    @property
    def column(self) -> Column:
        return self.args[1]

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return self.rank.free_symbols | (self.args[1].free_symbols - set(ROW_RANKS))


COLUMNS = (Order, Partner)


class _OfRow(Node):
    """How the value or the rank of the row i is shown. The arguments are the column, and whether it is the rank."""

    def _sympystr(self, printer: Any) -> str:
        value = f"{COLUMN_LETTERS[self.args[0]]}[i]"
        return f"rank({value})" if self.args[1] else value

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        letter = printer._print(sp.Symbol(COLUMN_LETTERS[self.args[0]]))
        text = f"R_i^{{{letter}}}" if self.args[1] else f"{{{letter}}}_i"
        return f"{{{text}}}^{{{exp}}}" if exp else text


def by_row(function: sp.Expr) -> sp.Expr:
    """Return a function of a row as a paper shows it, in the values and the ranks of the row i."""
    shown = {inner: inner for inner in function.atoms(RowSum, Sorted)}
    for column, (kind, rank) in enumerate(zip(COLUMNS, ROW_RANKS, strict=True)):
        shown |= {kind(rank): _OfRow(column, 0), rank: n + 1 - _OfRow(column, 1)}
    return function.xreplace(shown)


class Total(Ranging):
    """A sum, over the whole numbers between its ends."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return Total(derivative(self.body, symbol), self.index, *self.ends)

    def _sympystr(self, printer: Any) -> str:
        return f"sum({', '.join(map(printer._print, self.args))})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        body, index, low, high = map(printer._print, self.args)
        if self.body.is_Add:
            body = rf"\left({body}\right)"
        return rf"\left[\sum_{{{index}={low}}}^{{{high}}} {body}\right]" + (f"^{{{exp}}}" if exp else "")


class RowSum(Node):
    """The sum of a function of a row, over all the pairs."""

    @property
    def body(self) -> sp.Expr:
        return self.args[0]

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return (self.body.free_symbols - set(ROW_RANKS)) | {n}

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return RowSum(derivative(self.body, symbol))

    def _sympystr(self, printer: Any) -> str:
        return Total(by_row(self.body), INDICES[0], 1, n)._sympystr(printer)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return Total(by_row(self.body), INDICES[0], 1, n)._latex(printer, exp)


class Integrated(Integration):
    """An integral within a definition, such as that of a density. No statistic in it varies with its variable."""

    def on_unit_interval(self, share: sp.Symbol) -> sp.Expr:
        """Return the integrand in a variable from 0 to 1, in which powers and exponentials become powers."""
        low, high = self.ends
        if high != sp.oo:
            variable = high * share + low * (1 - share)
        elif any(self.index in symbols_of(power) for power in self.body.atoms(sp.exp)):
            variable = low - sp.log(share)
        else:
            variable = low / share if low.is_positive else low + 1 / share - 1
        return self.body.xreplace({self.index: variable}) * variable.diff(share) * (-1 if high == sp.oo else 1)

    def _sympystr(self, printer: Any) -> str:
        return f"integral({', '.join(map(printer._print, self.args))})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        integral = printer._print(sp.Integral(self.body, (self.index, *self.ends)))
        return rf"\left[{integral}\right]" + (f"^{{{exp}}}" if exp else "")


class Above(Node):
    """The indicator that a gap is above 0."""

    is_nonnegative = True
    relation: Any = sp.StrictGreaterThan

    @property
    def gap(self) -> sp.Expr:
        return self.args[0]

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return sp.S.Zero

    def _condition(self) -> sp.Basic:
        lesser = sp.Add(*(-term for term in sp.Add.make_args(self.gap) if term.could_extract_minus_sign()))
        return self.relation(self.gap + lesser, lesser, evaluate=False)

    def _sympystr(self, printer: Any) -> str:
        return f"I({printer._print(self._condition())})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\mathbf{{1}}\left\{{{printer._print(self._condition())}\right\}}"


class AtLeast(Above):
    """The indicator that a gap is 0 or more."""

    relation = sp.GreaterThan


class Root(Node):
    """One of the unknowns at which some equations are all 0. It is shown by its name."""

    @property
    def unknown(self) -> sp.Symbol:
        return self.args[0]

    @property
    def unknowns(self) -> tuple[sp.Symbol, ...]:
        return self.args[1].args

    @property
    def equations(self) -> tuple[sp.Expr, ...]:
        return self.args[2].args

    @property
    def system(self) -> "Root":
        """The root for the first unknown, which stands for them all."""
        return Root(self.unknowns[0], *self.args[1:])

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return self.args[2].free_symbols - set(self.unknowns)

    def _sympystr(self, printer: Any) -> str:
        return printer._print(self.unknown)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return printer._print(self.unknown) + (f"^{{{exp}}}" if exp else "")


STATISTICS = (Order, Total, RowSum, Integrated, Root)


def total(body: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Total:
    """Return a sum, with the standard name for its index."""
    height = max((INDICES.index(inner.index) + 1 for inner in body.atoms(Total)), default=0)
    if height == len(INDICES):
        raise DerivationError(f"sums nest more than {len(INDICES)} deep; simplify the definition")
    return Total(body.xreplace({index: INDICES[height]}), INDICES[height], low, high)


@lru_cache(maxsize=20_000)
def outermost(expression: sp.Basic, kinds: tuple[type, ...]) -> tuple[sp.Expr, ...]:
    """Return the parts of these kinds that lie within no other such part."""
    if isinstance(expression, kinds):
        return (expression,)
    return tuple(dict.fromkeys(part for argument in expression.args for part in outermost(argument, kinds)))


class _Hidden(Order):
    """Stands for an order statistic of a made column, while the rest is rewritten."""


def _of_each(switch: Above) -> sp.Expr:
    """Write the indicator that a minimum or a maximum passes a level by those of its arguments."""
    for extreme in sp.ordered(outermost(switch.gap, (sp.Min, sp.Max, *STATISTICS))):
        whole = sp.Dummy(real=True)
        slope = switch.gap.xreplace({extreme: whole}).diff(whole)
        if isinstance(extreme, sp.Min | sp.Max) and (slope.is_positive or slope.is_negative):
            each = [_of_each(switch.xreplace({extreme: part})) for part in extreme.args]
            needs_all = isinstance(extreme, sp.Min) == slope.is_positive
            return sp.Mul(*each) if needs_all else 1 - sp.Mul(*(1 - part for part in each))
    return switch


@lru_cache(maxsize=256)
def in_steps(expression: sp.Expr) -> sp.Expr:
    """Return the expression with every kink and jump written by indicators. A made column stays as it is."""
    if not outermost(expression, (sp.Min, sp.Max, sp.Abs, sp.sign)):
        return expression
    if columns := {part.column: sp.Dummy() for part in expression.atoms(Sorted)}:
        hidden = expression.replace(Sorted, lambda rank, column: _Hidden(rank, columns[column]))
        made = {name: column for column, name in columns.items()}
        return in_steps(hidden).replace(_Hidden, lambda rank, name: Sorted(rank, made[name]))
    expression = expression.replace(lambda part: isinstance(part, Above), _of_each)

    def extreme(sign: int, first: sp.Expr, *others: sp.Expr) -> sp.Expr:
        if not others:
            return first
        rest = extreme(sign, *others)
        return first * Above(sign * (first - rest)) + rest * AtLeast(sign * (rest - first))

    expression = expression.replace(sp.Max, lambda *parts: extreme(1, *parts))
    expression = expression.replace(sp.Min, lambda *parts: extreme(-1, *parts))
    expression = expression.replace(sp.Abs, lambda part: part * (Above(part) - Above(-part)))
    return expression.replace(sp.sign, lambda part: Above(part) - Above(-part))


def parameters_of(expression: sp.Expr) -> tuple[sp.Symbol, ...]:
    """Return the symbols of a definition that need a value, besides k and n."""
    return tuple(sp.ordered(expression.free_symbols - {k, n}))
