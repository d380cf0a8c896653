"""One grammar for plain text and LaTeX. The text is never evaluated: it can name only what is listed here.

formula := [anything "="] ratio
ratio   := sum ["\\over" sum]
sum     := product (("+" | "-") product)*
product := signed (("*" | "/") signed | power)*
signed  := ("+" | "-")* power
power   := atom ["^" signed]
atom    := number | symbol | bracket | "|" sum "|" | frac group group | function ["^" atom] (arguments | power)
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache

import sympy as sp

from tailproof.derivations.algebra.expressions import LARGEST_EXPONENT, require_moderate, standard_name
from tailproof.derivations.algebra.shared_parts import symbols_of
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.tokens import LETTERS, Token, tokens_of

DEEPEST_NESTING = 30
AMBIGUOUS_DIVISOR = "a product after / is ambiguous, as in a/bc; write a/(b c) or (a/b) c"
_MOST_DIGITS = 40
_MOST_ARGUMENTS = 4
BRACKETS = {"(": ")", "[": "]", "{": "}"}
CONSTANTS = {"pi": sp.pi, "e": sp.E, "E": sp.E, "oo": sp.oo}
_INVERSES = {name: getattr(sp, f"a{name}") for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")}
FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    **{name: getattr(sp, name) for name in ("log", "exp", "sqrt", "sign", *_INVERSES)},
    **{prefix + name: inverse for name, inverse in _INVERSES.items() for prefix in ("a", "arc")},
    **{"ln": sp.log, "abs": sp.Abs, "Abs": sp.Abs, "Gamma": sp.gamma, "sgn": sp.sign},
    **{"min": sp.Min, "Min": sp.Min, "max": sp.Max, "Max": sp.Max},
}
# Before a bracket these letters usually name a function, so a product is not assumed.
FUNCTION_LETTERS = frozenset({"zeta", "phi", "varphi", "psi", "Phi", "Psi"})


def _raised(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    _require_small_exponent(exponent)
    if exponent.is_number:
        _require_moderate(sp.Pow(base, exponent, evaluate=False))
    return _checked(base**exponent)


def _require_small_exponent(exponent: sp.Expr) -> None:
    for number in exponent.atoms(sp.Rational, sp.Float):
        if abs(number) > LARGEST_EXPONENT:
            raise DerivationError(f"an exponent holds {float(number):.4g}; keep exponents within {LARGEST_EXPONENT}")


@lru_cache(maxsize=1024)
def _checked(expression: sp.Expr) -> sp.Expr:
    """Powers multiply as they nest, so the result is checked as well as the parts."""
    if expression.has(sp.zoo, sp.nan):
        raise DerivationError("part of the formula is undefined, such as a division by zero; check it")
    for factor in sp.Mul.make_args(expression):
        _require_small_exponent(factor.as_base_exp()[1])
    _require_moderate(expression)
    return expression


def _require_moderate(expression: sp.Expr) -> None:
    require_moderate(expression, dict.fromkeys(symbols_of(expression), sp.Rational(3, 7)))


def _number(text: str) -> sp.Expr:
    if (
        len(text) > _MOST_DIGITS
        or float(text) > 1e100
        or (float(text) < 1e-100 and text.lower().split("e")[0].strip("0."))
    ):
        raise DerivationError(f"the number {text[:_MOST_DIGITS]} is too long, large or small; simplify it")
    return sp.Integer(int(text)) if text.isdecimal() else sp.Float(float(text))


class Parser:
    """The grammar of a formula. Given `decimals`, it reads each decimal as a symbol, and lists it there."""

    def __init__(
        self,
        tokens: list[Token],
        symbols: Mapping[str, sp.Expr],
        others_allowed: bool,
        decimals: dict[sp.Symbol, sp.Float] | None = None,
    ) -> None:
        self._symbols = symbols
        self._others_allowed = others_allowed
        self._decimals = decimals
        self._tokens = tokens
        self._cursor = 0
        self._depth = 0
        self._in_bars = False

    @property
    def _next(self) -> Token:
        return self._tokens[self._cursor]

    def _take(self, *signs: str) -> str | None:
        if self._next.kind != "sign" or self._next.text not in signs:
            return None
        self._cursor += 1
        return self._tokens[self._cursor - 1].text

    def _expect(self, sign: str) -> None:
        if not self._take(sign):
            raise DerivationError(f"expected {sign!r} but found {self._next}; check the brackets")

    @contextmanager
    def _deeper(self, in_bars: bool) -> Iterator[None]:
        self._depth += 1
        if self._depth > DEEPEST_NESTING:
            raise DerivationError(f"the formula nests more than {DEEPEST_NESTING} deep; simplify it")
        outer = self._in_bars
        self._in_bars = in_bars
        yield
        self._in_bars = outer
        self._depth -= 1

    def formula(self) -> sp.Expr:
        value = self._ratio()
        if self._next.kind != "end":
            raise DerivationError(f"cannot read the formula at {self._next}; check the operators and brackets")
        return _checked(value)

    def _ratio(self) -> sp.Expr:
        value = self._sum()
        return value / self._sum() if self._take("over") else value

    def _sum(self) -> sp.Expr:
        terms = [self._product()]
        while sign := self._take("+", "-"):
            terms.append(self._product() if sign == "+" else -self._product())
        return sp.Add(*terms)

    def _starts_a_factor(self) -> bool:
        if self._next.kind == "sign":
            return self._next.text in BRACKETS or (self._next.text == "|" and not self._in_bars)
        return self._next.kind != "end"

    def _product(self) -> sp.Expr:
        factors = [self._signed()]
        while True:
            if self._starts_a_factor():
                if self._next.kind == "number" and self._tokens[self._cursor - 1].kind != "sign":
                    raise DerivationError(f"there is no operator before {self._next}; write * or ^")
                factors.append(self._power())
            elif operator := self._take("*", "/"):
                factors.append(self._signed() if operator == "*" else 1 / self._divisor())
            else:
                return _checked(sp.Mul(*factors))

    def _divisor(self) -> sp.Expr:
        divisor = self._signed()
        if self._starts_a_factor():
            raise DerivationError(AMBIGUOUS_DIVISOR)
        return divisor

    def _bare_argument(self, name: str) -> sp.Expr:
        """The argument of a function that has no bracket."""
        argument = self._power()
        if self._starts_a_factor() and self._next.text not in FUNCTIONS:
            raise DerivationError(f"it is ambiguous where the argument of {name} ends; put it in brackets")
        return argument

    def _signed(self) -> sp.Expr:
        factor = 1
        while sign := self._take("+", "-"):
            factor *= 1 if sign == "+" else -1
        return factor * self._power()

    def _power(self) -> sp.Expr:
        base = self._atom()
        if not self._take("^"):
            return base
        with self._deeper(self._in_bars):
            return _raised(base, self._signed())

    def _bracketed(self) -> list[sp.Expr] | None:
        if not (opening := self._take(*BRACKETS)):
            return None
        with self._deeper(in_bars=False):
            values = [self._ratio()]
            while self._take(","):
                values.append(self._ratio())
        self._expect(BRACKETS[opening])
        return values

    def _atom(self) -> sp.Expr:
        if (values := self._bracketed()) is not None:
            if len(values) > 1:
                raise DerivationError("a comma stands outside min or max; write decimals with a point")
            return values[0]
        if self._take("|"):
            with self._deeper(in_bars=True):
                inside = self._sum()
            self._expect("|")
            return sp.Abs(inside)
        token = self._next
        if token.kind not in ("number", "name"):
            raise DerivationError(f"expected a number, a symbol or a bracket but found {token}; complete the formula")
        self._cursor += 1
        return self._numeral(token.text) if token.kind == "number" else self._named(token)

    def _numeral(self, text: str) -> sp.Expr:
        number = _number(text)
        if self._decimals is None or not number.is_Float:
            return number
        symbol = sp.Dummy(positive=True)
        self._decimals[symbol] = number
        return symbol

    def _named(self, token: Token) -> sp.Expr:
        name = token.text
        for table in (self._symbols, CONSTANTS):
            if (value := table.get(name, table.get(standard_name(name)))) is not None:
                return value if isinstance(value, sp.Basic) else self._applied(name, value)
        if name == "frac" or name in FUNCTIONS:
            with self._deeper(self._in_bars):
                return _checked(self._group() / self._group() if name == "frac" else self._call(name))
        is_letter = token.is_command and name.partition("_")[0] in LETTERS - FUNCTION_LETTERS
        if self._others_allowed and (is_letter or self._next.text != "("):
            return sp.Symbol(name, real=True)
        raise DerivationError(f"the formula uses {name[:30]}, which is no symbol or function here; rename it")

    def _applied(self, name: str, function: Callable[..., sp.Expr]) -> sp.Expr:
        """A function of a point, such as R(x, y) or R_1^2(x, y). Without its point it is meant at the usual one."""
        power = self._group() if self._take("^") else sp.S.One
        has_point = self._next.text == "(" and any(token.text == "," for token in self._within_bracket())
        point = (self._bracketed() or []) if has_point else []
        if len(point) not in (0, 2):
            raise DerivationError(f"{name} takes two arguments; write as in {name}(x, y)")
        return _raised(function(*point), power)

    def _within_bracket(self) -> Iterator[Token]:
        """Yield the tokens of the bracket that opens next, but for those of any bracket within it."""
        depth = 0
        for token in self._tokens[self._cursor :]:
            depth += (token.text in BRACKETS) - (token.text in BRACKETS.values())
            if not depth:
                return
            if depth == 1:
                yield token

    def _group(self) -> sp.Expr:
        """An argument of \\frac, where a bare number is only its first digit."""
        token = self._next
        if token.kind == "number" and token.text.isdecimal() and len(token.text) > 1:
            self._tokens[self._cursor] = Token("number", token.text[1:])
            return _number(token.text[0])
        return self._atom()

    def _call(self, name: str) -> sp.Expr:
        base = self._atom() if name == "log" and self._take("_") else None
        power = self._group() if self._take("^") else sp.S.One
        if name == "sqrt" and self._next.text == "[":
            root = self._atom()
            return _raised(self._group(), 1 / root) if self._starts_a_factor() else sp.sqrt(root)
        if (arguments := self._bracketed()) is None:
            arguments = [self._group() if name == "sqrt" else self._bare_argument(name)]
        function = FUNCTIONS[name]
        if power == -1 and name in _INVERSES:
            function = _INVERSES[name]
            power = sp.S.One
        if len(arguments) > (_MOST_ARGUMENTS if function in (sp.Min, sp.Max) else 1):
            raise DerivationError(f"{name} has too many arguments; check the commas")
        if function in (sp.exp, sp.gamma, sp.sinh, sp.cosh):
            _require_small_exponent(arguments[0])
        value = function(*arguments)
        return _raised(value if base is None else value / sp.log(base), power)


@contextmanager
def refusing_unreal() -> Iterator[None]:
    """Turn what SymPy raises, as for the larger of two complex numbers, into a refusal."""
    try:
        yield
    except DerivationError:
        raise
    except (ArithmeticError, TypeError, ValueError):
        raise DerivationError("part of the formula is not a real number; check it") from None


def parse_text(
    text: str,
    symbols: Mapping[str, sp.Expr],
    others_allowed: bool = False,
    decimals: dict[sp.Symbol, sp.Float] | None = None,
) -> sp.Expr:
    """Anything up to a single equals sign is the formula's name. A final point or comma ends a sentence."""
    if text.count("=") == 1:
        text = text.partition("=")[2]
    tokens = tokens_of(text.strip().rstrip(".,;"), {*symbols, *FUNCTIONS, *CONSTANTS, "frac"})
    with refusing_unreal():
        return Parser(tokens, symbols, others_allowed, decimals).formula()
