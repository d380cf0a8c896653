"""The value of a formula in floating point, with the integrals and roots that have no closed form."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache, partial
from itertools import pairwise
from typing import Any, TypeAlias

import sympy as sp

from tailproof.core.quadrature import Rule, on_half_line, on_unit_interval
from tailproof.derivations.algebra.newton import newton
from tailproof.derivations.algebra.nodes import Integration, Node, Opaque, Ranging
from tailproof.derivations.algebra.shared_parts import symbols_of
from tailproof.derivations.errors import DerivationError

Values: TypeAlias = Mapping[sp.Symbol, Any]  # floats, and the objects that compute opaque functions
Compiled: TypeAlias = Callable[[Values], float]

_STEPS_PER_UNIT = 8
_DEEPEST = 700.0  # in -log t, beyond which t underflows
_UNFINISHED = 1e-6  # a last term of this relative size, or one that rises, shows that an integral diverges
_NEAR_AN_END = 1e-5
_SCAN = 160
_SCANNED_DEPTH = 30.0
_FUNCTIONS: dict[type, Callable[..., float]] = {
    **{getattr(sp, name): getattr(math, name) for name in ("exp", "log", "gamma", "floor")},
    **{getattr(sp, a + name): getattr(math, a + name) for name in ("sin", "cos", "tan") for a in ("", "a")},
    **{getattr(sp, a + name): getattr(math, a + name) for name in ("sinh", "cosh", "tanh") for a in ("", "a")},
    **{
        sp.Abs: abs,
        sp.ceiling: math.ceil,
        sp.Pow: math.pow,
        sp.Min: min,
        sp.Max: max,
        sp.erf: math.erf,
        sp.erfc: math.erfc,
    },
}


class NumericIntegral(Integration):
    """An integral that has no closed form, over a positive variable."""

    def _shown(self) -> sp.Integral:
        name = sp.Symbol("t" + "'" * len(self.body.atoms(NumericIntegral)))
        return sp.Integral(self.body.xreplace({self.index: name}), (name, *self.ends))

    def _sympystr(self, printer: Any) -> str:
        return printer._print(self._shown())

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\left[{printer._print(self._shown())}\right]" + (f"^{{{exp}}}" if exp else "")


class NumericRoot(Ranging):
    """The point between two positive ends where the body changes sign, if that has no closed form."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return (-self.body.diff(symbol) / self.body.diff(self.index)).xreplace({self.index: self})

    def _sympystr(self, printer: Any) -> str:
        return f"root({printer._print(self.body.xreplace({self.index: sp.Symbol('r')}))}, r)"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        body = printer._print(self.body.xreplace({self.index: sp.Symbol("r")}))
        return rf"\left\{{r : {body} = 0\right\}}" + (f"^{{{exp}}}" if exp else "")


class NumericSolution(Node):
    """An unknown without a closed form. The arguments are it, all the unknowns, the equations and the starts."""

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return sp.Tuple(*self.args[2:]).free_symbols - set(self.args[1])

    def _sympystr(self, printer: Any) -> str:
        return f"limit_of_{self.args[0].name}"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\left[\lim {printer._print(sp.Symbol(self.args[0].name))}\right]" + (f"^{{{exp}}}" if exp else "")


def is_numerical(expression: sp.Basic) -> bool:
    return expression.has(NumericIntegral, NumericRoot, NumericSolution)


@cache
def _rule(is_endless: bool) -> Rule:
    """Return double exponential nodes and weights, for (0, infinity) or for (0, 1)."""
    steps = [
        count / _STEPS_PER_UNIT for count in range(-4 * _STEPS_PER_UNIT, (7 if is_endless else 4) * _STEPS_PER_UNIT)
    ]
    rule = (on_half_line if is_endless else on_unit_interval)(steps, 1 / _STEPS_PER_UNIT)
    return [(node, weight) for node, weight in rule if 1e-13 < node < (_DEEPEST if is_endless else 1 - 1e-13)]


def _integral(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """Return the integral, taken in -log t, and that of the absolute value."""
    width = math.log(high / low) if low else 1.0
    terms = [0.0]
    at_top = 0  # how many terms lie so near the upper end that they may hold only rounding
    for node, weight in _rule(is_endless=not low):
        point = high * math.exp(-node * width)
        try:
            term = function(point) * point * weight * width
            if not math.isfinite(term):
                raise OverflowError
            terms.append(term)
            at_top += node < _NEAR_AN_END
        except (ArithmeticError, ValueError):
            if min(node, abs(1 - node)) < _NEAR_AN_END:  # rounding at an end
                continue
            if low or node < 1:
                raise
            break
    # Towards that end true terms fall fast, so the first that rises is where rounding takes over.
    rising = (j for j in range(min(at_top, len(terms) - 2), 0, -1) if abs(terms[j]) > abs(terms[j + 1]))
    terms[1 : next(rising, 0) + 1] = []
    size = sum(map(abs, terms))
    if not low and abs(terms[-1]) > min(_UNFINISHED * size, 2 * abs(terms[-2]) or math.inf):
        raise OverflowError("the integral diverges")
    return sum(terms), size


def sign_changes(gap: sp.Expr, variable: sp.Symbol, low: float, high: float, values: Values) -> list[float]:
    """Return the points between two positive ends where a gap changes sign."""

    def function(point: float) -> float:
        return value_at(gap, {**values, variable: point})

    low = low or high * math.exp(-_SCANNED_DEPTH)
    points = [high * (low / high) ** (((step + 0.01) / (_SCAN + 0.02)) ** 2) for step in range(_SCAN, -1, -1)]
    found = []
    for (left, before), (right, after) in pairwise((point, function(point)) for point in points):
        if before * after < 0:
            for _ in range(60):
                middle = (left + right) / 2
                left, right = (middle, right) if function(middle) * before > 0 else (left, middle)
            found.append(left)
    return found


def _along(body: sp.Expr, variable: sp.Symbol) -> Callable[[Values], Callable[[float], float]]:
    """Return the body as a function of one variable, in code that computes each distinct part once.

    The code holds only names that are made here. What is free of the variable is computed before the first call.
    """
    names = {variable: "point"}
    constants: list[Compiled] = []
    functions: list[Callable[..., float]] = []
    lines: list[str] = []

    def name_of(part: sp.Expr) -> str:
        if part in names:
            return names[part]
        if variable not in symbols_of(part):
            constants.append(_compiled(part))
            return names.setdefault(part, f"constants[{len(constants) - 1}]")
        if part.is_Add or part.is_Mul:
            code = (" + " if part.is_Add else " * ").join(map(name_of, part.args))
        else:
            is_whole = isinstance(part, Ranging | NumericSolution)
            arguments = "{**values, variable: point}" if is_whole else ", ".join(map(name_of, part.args))
            functions.append(_compiled(part) if is_whole else _function_of(part))
            code = f"functions[{len(functions) - 1}]({arguments})"
        names[part] = f"part_{len(lines)}"
        lines.append(f"    {names[part]} = {code}\n")
        return names[part]

    result = name_of(body)
    scope: dict[str, Any] = {"functions": functions, "variable": variable}
    exec(f"def body(values, constants, point):\n{''.join(lines)}    return {result}", scope)
    return lambda values: partial(scope["body"], values, [constant(values) for constant in constants])


def _ranging(node: Ranging) -> Compiled:
    symbols = tuple(node.free_symbols)
    low, high = map(_compiled, node.ends)
    body = _along(node.body, node.index)

    @lru_cache(maxsize=256)
    def at(*numbers: float) -> float:
        values = dict(zip(symbols, numbers, strict=True))
        if isinstance(node, NumericIntegral):
            total, size = _integral(body(values), low(values), high(values))
            return total if abs(total) > 1e-11 * size else 0.0
        (point,) = sign_changes(node.body, node.index, low(values), high(values), values)
        return point

    return lambda values: at(*(values[symbol] for symbol in symbols))


def solution(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], start: Sequence[float], values: Values
) -> list[float] | None:
    """Return the simple root that Newton's method finds from this start, if it finds one."""

    def residuals(trial: Sequence[float]) -> list[float]:
        point = {**values, **dict(zip(unknowns, trial, strict=True))}
        return [value_at(equation, point) for equation in equations]

    return newton(residuals, start)


@lru_cache(maxsize=64)
def _solved(unknowns: sp.Tuple, equations: sp.Tuple, starts: sp.Tuple, *point: tuple[sp.Symbol, Any]) -> list[float]:
    start = [value_at(each, dict(point)) for each in starts]
    return solution(equations, unknowns, start, dict(point)) or [math.nan] * len(unknowns)


def _solution(node: NumericSolution) -> Compiled:
    symbols = tuple(sp.ordered(node.free_symbols))
    row = node.args[1].index(node.args[0])
    return lambda values: _solved(*node.args[1:], *((symbol, values[symbol]) for symbol in symbols))[row]


def _by_sympy(function: type, *arguments: float) -> float:
    """Return the value of a special function that the math module lacks."""
    try:
        return float(function(*(int(each) if each == int(each) else sp.Float(each) for each in arguments)))
    except TypeError:
        return math.nan


def _function_of(expression: sp.Expr) -> Callable[..., float]:
    if isinstance(expression, Opaque):
        return expression.computed
    if not expression.is_Function and expression.func not in _FUNCTIONS:
        raise DerivationError(f"{expression.func} cannot be used here; write the definition without it")
    return _FUNCTIONS.get(expression.func) or partial(_by_sympy, expression.func)


@lru_cache(maxsize=20_000)
def _compiled(expression: sp.Expr) -> Compiled:
    if expression.is_Symbol:
        return lambda values: values[expression]
    if isinstance(expression, Ranging):
        return _ranging(expression)
    if isinstance(expression, NumericSolution):
        return _solution(expression)
    if expression.is_number and not is_numerical(expression):
        number = complex(expression) if expression.is_finite is not False or expression.is_extended_real else math.nan
        constant = number.real if number.imag == 0 else math.nan
        return lambda values: constant
    parts = [_compiled(part) for part in expression.args]
    if expression.is_Add:
        return lambda values: sum([part(values) for part in parts])
    if expression.is_Mul:
        return lambda values: math.prod([part(values) for part in parts])
    function = _function_of(expression)
    return lambda values: function(*[part(values) for part in parts])


def value_at(expression: sp.Expr, values: Values) -> float:
    """Return the value, or NaN where it is not a real number."""
    function = _compiled(expression)
    try:
        return function(values)
    except (ArithmeticError, ValueError):
        return math.nan
