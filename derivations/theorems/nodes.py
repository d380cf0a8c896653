"""The parts from which an estimator's definition is built, as SymPy expressions."""

from typing import Any

import sympy as sp

from tailproof.derivations.algebra.nodes import Node, Ranging
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import n

gamma = sp.Symbol("gamma", real=True)
k = sp.Symbol("k", positive=True)
beta = sp.Symbol("beta", real=True)  # beside rho, the scale of the bias: A(t) = gamma beta t^rho
# An index is named by how many sums lie within its own, so that equal statistics are equal expressions.
INDICES = sp.symbols("i j l h", positive=True)


class Order(Node):
    """The order statistic of a rank counted from the top: Order(k + 1) is X(n - k)."""

    is_positive = True

    @property
    def rank(self) -> sp.Expr:
        return self.args[0]

    def _index(self, printer: Any) -> str:
        steps = 1 - self.rank
        if steps == 0:
            return "n"
        text = printer._print(steps)
        return f"n - {text[1:].lstrip()}" if text.startswith("-") else f"n + {text}"

    def _sympystr(self, printer: Any) -> str:
        return f"X[{self._index(printer)}]"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return f"X_{{{self._index(printer)},n}}" + (f"^{{{exp}}}" if exp else "")


class Total(Ranging):
    """A sum, over the whole numbers between its ends."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return Total(self.body.diff(symbol), self.index, *self.ends)

    def _sympystr(self, printer: Any) -> str:
        return f"sum({', '.join(map(printer._print, self.args))})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        body, index, low, high = map(printer._print, self.args)
        if self.body.is_Add:
            body = rf"\left({body}\right)"
        return rf"\left[\sum_{{{index}={low}}}^{{{high}}} {body}\right]" + (f"^{{{exp}}}" if exp else "")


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


STATISTICS = (Order, Total, Root)


def total(body: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Total:
    """Return a sum, with the standard name for its index."""
    height = max((INDICES.index(inner.index) + 1 for inner in body.atoms(Total)), default=0)
    if height == len(INDICES):
        raise DerivationError(f"sums nest more than {len(INDICES)} deep; simplify the definition")
    return Total(body.xreplace({index: INDICES[height]}), INDICES[height], low, high)


def outermost(expression: sp.Basic, kinds: tuple[type, ...]) -> list[sp.Expr]:
    """Return the parts of these kinds that lie within no other such part."""
    if isinstance(expression, kinds):
        return [expression]
    return list(dict.fromkeys(part for argument in expression.args for part in outermost(argument, kinds)))


def in_steps(expression: sp.Expr) -> sp.Expr:
    """Return the expression with every kink and jump written by indicators."""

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
