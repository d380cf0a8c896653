"""The grammar of a formula, with comparisons, sums, counts, integrals, derivatives and cases."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import sympy as sp

from tailproof.derivations.algebra.expressions import require_expression
from tailproof.derivations.algebra.shared_parts import derivative, symbols_of
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import n
from tailproof.derivations.text.brackets import (
    RELATIONS,
    Tokens,
    group_at,
    is_sign,
    names_in,
    outside_brackets,
    slot_at,
    split,
    unwrapped,
)
from tailproof.derivations.text.grammar import FUNCTIONS, Parser
from tailproof.derivations.text.rows import summed
from tailproof.derivations.text.tokens import END, Token
from tailproof.derivations.theorems.nodes import STATISTICS, Above, AtLeast, Integrated, k, outermost, total

_LONGEST_WRITTEN_OUT = 20  # terms of a sum whose length is a number
_DIFFERENTIAL = Token("name", "d")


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
        return summed(self.body, self.index, self.low, self.high)


@dataclass(frozen=True)
class Choice:
    """A place where a formula can be read in two ways: narrowly, or with more under its divisor or its function."""

    token: int  # its identity
    is_usual_narrow: bool  # whether the narrow way is the usual one, and the other only a second resort


def _is_indicator(value: sp.Expr) -> bool:
    return all(isinstance(factor, Above) for factor in sp.Mul.make_args(value))


class OperatorParser(Parser):
    """It takes the wide way at the `wide` choices, and lists in `choices` all that it meets."""

    def __init__(self, tokens: Tokens, symbols: Mapping[str, sp.Expr], wide: frozenset[Choice]) -> None:
        super().__init__([*tokens, END], symbols, others_allowed=True)
        self._wide = wide
        self._rows: set[sp.Expr] = set()  # the indices of the sums over the whole sample
        self.choices: dict[Choice, None] = {}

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

    def _is_wide(self, is_usual_narrow: bool) -> bool:
        choice = Choice(id(self._next), is_usual_narrow)
        self.choices[choice] = None
        return choice in self._wide

    def _divisor(self) -> sp.Expr:
        """The letters of a word stay together, as in k/np."""
        divisor = self._signed()
        while self._next.is_attached:
            divisor *= self._power()
        if self._starts_a_factor() and self._is_wide(is_usual_narrow=False):
            while self._starts_a_factor():
                divisor *= self._power()
        return divisor

    def _bare_argument(self, name: str) -> sp.Expr:
        argument = self._power()
        while self._next.is_attached:
            argument *= self._power()
        if is_sign(self._next, "/") and self._is_wide(is_usual_narrow=True):
            self._take("/")
            argument /= self._divisor()
        while self._starts_a_factor() and self._next.text not in FUNCTIONS and self._is_wide(is_usual_narrow=False):
            argument *= self._power()
        return argument

    def _extreme(self) -> sp.Expr:
        value = super()._ratio()
        while sign := self._take("∧", "∨"):
            value = (sp.Min if sign == "∧" else sp.Max)(value, super()._ratio())
        return value

    def _comparison(self) -> sp.Expr:
        """A comparison is its indicator."""
        left = self._extreme()
        indicators: list[sp.Expr] = []
        while relation := self._take(*RELATIONS):
            if indicators and isinstance(left, sp.Min | sp.Max):
                raise DerivationError("a wedge or a vee stands between two comparisons; write `and` or `or`")
            right = self._extreme()
            kind = AtLeast if "=" in relation else Above
            indicators.append(kind(left - right if ">" in relation else right - left))
            left = right
        return sp.Mul(*indicators) if indicators else left

    def _ratio(self) -> sp.Expr:
        value = self._comparison()
        while self._take("⊔"):
            value = 1 - (1 - value) * (1 - self._comparison())
        return value

    def _bracketed(self) -> list[sp.Expr] | None:
        values = super()._bracketed()
        return [sp.Mul(*values)] if values is not None and all(map(_is_indicator, values)) else values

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

    def _operator(self, name: str) -> sp.Expr | None:
        """Return the value of a sum, an integral or the like that starts with this word."""
        if name in ("sum", "prod"):
            return self._sum_or_product(is_product=name == "prod")
        if name in ("floor", "ceil"):
            return (sp.floor if name == "floor" else sp.ceiling)(self._atom())
        if name == "cases":
            return self._cases(split(self._take_group(), ","))
        if name == "diff":
            return self._derivative(split(self._take_group(), ","))
        return self._integral() if name == "integral" else None

    def _condition(self, tokens: Tokens) -> sp.Expr:
        """Return the indicator of a case. A free parameter equals nothing, and a bound in gamma only limits the law."""
        if {"gamma", "xi"} & {*names_in(tokens)}:
            return sp.S.One
        for sign in ("=", "≠"):
            if len(sides := split(tokens, sign)) == 2:
                return sp.S(int((self._read(sides[0]) == self._read(sides[1])) == (sign == "=")))
        value = self._read(tokens)
        known = {
            switch: int(bool(switch.relation(switch.gap, 0))) for switch in value.atoms(Above) if switch.gap.is_number
        }
        return sp.S(value.xreplace(known))

    def _cases(self, parts: list[Tokens]) -> sp.Expr:
        value, rest = sp.S.Zero, sp.S.One
        for body, condition in zip(parts[::2], parts[1::2], strict=False):
            holds = sp.Mul(*map(self._condition, filter(None, split(unwrapped(condition), ","))))
            if rest * holds != 0:
                value += rest * holds * self._read(body)
            rest *= 1 - holds
        return value

    def _derivative(self, parts: list[Tokens]) -> sp.Expr:
        if len(parts) != 2 or len(parts[1]) != 1 or parts[1][0].kind != "name":
            raise DerivationError("diff takes a formula and a name; write as in diff(F(z), z)")
        variable = sp.Dummy(real=True)
        slope = derivative(self._read(parts[0], {parts[1][0].text: variable}), variable)
        return slope.xreplace({variable: self._read(parts[1])})

    def _integrand(self) -> tuple[Tokens, str]:
        """Return what stands before a differential such as dz, and its variable."""
        rest = self._tokens[self._cursor :]
        for position, token in outside_brackets(rest[:-1]):
            over = unwrapped(group_at(rest, position + 1)) if token.text == "frac" else ()
            if token == _DIFFERENTIAL and rest[position + 1].kind == "name":
                self._cursor += position + 2
                return tuple(rest[:position]) or (Token("number", "1"),), rest[position + 1].text
            if len(over) == 2 and over[0] == _DIFFERENTIAL:
                self._cursor += position + 1 + len(group_at(rest, position + 1))
                return (
                    *rest[:position],
                    Token("sign", "/"),
                    Token("sign", "("),
                    *self._take_group(),
                    Token("sign", ")"),
                ), over[1].text
        raise DerivationError("an integral lacks its differential; end it as in dz, or write integral(..., z, 1, oo)")

    def _integral(self) -> sp.Expr:
        if is_sign(self._next, "("):
            body, name, low, high = self._plain_range("integral")
        else:
            scripts = self._scripts()
            if len(scripts) < 2:
                raise DerivationError("an integral lacks its ends; write as in \\int_0^1 ... dt")
            low, high = self._read(scripts["_"]), self._read(scripts["^"])
            body, name = self._integrand()
        if low.is_infinite or (high.is_infinite and high != sp.oo):
            raise DerivationError("an integral starts at infinity; split it, and turn its variable about")
        variable = sp.Symbol(name, real=True)
        integrand = self._read(body, {name: variable})
        if not any(variable in symbols_of(statistic) for statistic in outermost(integrand, STATISTICS)):
            return Integrated(integrand, variable, low, high)
        # A statistic is a step function of its rank, so this integral is a sum.
        index = sp.Dummy(positive=True)
        ends = (k * low + 1, n if high == sp.oo else k * high)
        self._require_fixed(*ends)
        return total(integrand.xreplace({variable: (index - sp.S.Half) / k}), index, *ends) / k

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
        with self._indexed(name, low, high) as open_sum:
            open_sum.body = sp.Mul(*map(self._read, split(condition, ",")))
        return open_sum.value()

    def _plain_range(self, word: str) -> tuple[Tokens, str, sp.Expr, sp.Expr]:
        body, *rest = split(self._take_group(), ",")
        rest = split(unwrapped(rest[0]), ",") if len(rest) == 1 else rest
        if len(rest) != 3 or len(rest[0]) != 1:
            raise DerivationError(f"{word} takes a formula, a variable and two ends; write as in {word}(..., i, 1, k)")
        return body, rest[0][0].text, self._read(rest[1]), self._read(rest[2])

    def _scripts(self) -> dict[str, Tokens]:
        scripts = {}
        while sign := self._take("_", "^"):
            scripts[sign] = self._take_group()
        self._take("*")
        return scripts

    def _sum_or_product(self, is_product: bool) -> sp.Expr:
        body = None
        if is_sign(self._next, "("):
            body, name, low, high = self._plain_range("sum")
        else:
            scripts = self._scripts()
            name, low, high = self._range(scripts.get("_", ()), self._read(scripts["^"]) if "^" in scripts else None)
        with self._indexed(name, low, high) as open_sum, self._deeper(self._in_bars):
            term = self._product() if body is None else self._read(body)
            open_sum.body = sp.log(term) if is_product else term
        return sp.exp(open_sum.value()) if is_product else open_sum.value()

    def _require_fixed(self, *ends: sp.Expr) -> None:
        if sp.Tuple(*ends).has(*STATISTICS):
            raise DerivationError("a sum's range depends on the data; sum to n, with an indicator in the summand")

    @contextmanager
    def _indexed(self, name: str, low: sp.Expr, high: sp.Expr) -> Iterator[_Sum]:
        """An index that runs near n is turned about, so that it counts from the top."""
        self._require_fixed(low, high)
        is_turned = low.has(n)
        open_sum = _Sum(sp.Dummy(positive=True), *((n + 1 - high, n + 1 - low) if is_turned else (low, high)))
        if (low, high) == (1, n):
            self._rows.add(open_sum.index)
        with self._with_names({name: n + 1 - open_sum.index if is_turned else open_sum.index}):
            yield open_sum
