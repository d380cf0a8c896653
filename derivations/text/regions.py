"""Formulas of a table's columns: a number for each row, or a region that comparisons of such numbers mark.

region     := all ("or" all)*
all        := comparison (("and" | "&") comparison)*
comparison := formula (("<" | "<=" | ">" | ">=") formula)+
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import sympy as sp

from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.grammar import CONSTANTS, FUNCTIONS, parse_text

_SIGN = re.compile(r"(<=?|>=?|≤|≥|\\[lg]eq?(?![A-Za-z]))")
_OR = re.compile(r"\bor\b")
_AND = re.compile(r"\band\b|&&?")
_LETTERS = "xyz"


@dataclass(frozen=True)
class Comparison:
    """`greater` is above `lesser`, or if not `is_strict` may equal it."""

    greater: sp.Expr
    lesser: sp.Expr
    is_strict: bool


class ColumnFormulas:
    """Reads formulas in which a column is its own name, or x, y and z, or x1, x2 and so on. `total` is their sum."""

    def __init__(self, names: Sequence[str]) -> None:
        self.symbols = [sp.Symbol(f"column_{place}", real=True) for place in range(len(names))]
        self._names = list(names)
        self._known: dict[str, sp.Expr] = {"total": sp.Add(*self.symbols)}
        self._known |= dict(zip(_LETTERS, self.symbols, strict=False))
        for place, symbol in enumerate(self.symbols):
            self._known |= dict.fromkeys((f"x{place + 1}", f"x_{place + 1}", symbol.name), symbol)

    def _without_names(self, text: str) -> str:
        """Put each column's symbol for its name, which may hold anything. A name that is a number stays a number."""
        named = sorted((name for name in self._names if re.search(r"[^\d.,\s+-]", name)), key=len, reverse=True)
        if not named:
            return text
        pattern = rf"(?<![\w\\])(?:{'|'.join(map(re.escape, named))})(?!\w)"
        return re.sub(pattern, lambda found: self._symbol_text(found[0]), text, flags=re.IGNORECASE)

    def _symbol_text(self, word: str) -> str:
        """Return the symbol of the column that a word names. Its case matters only if it could mean something else."""
        places = [place for place, name in enumerate(self._names) if name == word]
        if not places and word not in FUNCTIONS and word not in CONSTANTS:
            places = [place for place, name in enumerate(self._names) if name.casefold() == word.casefold()]
        if len(places) > 1:
            raise DerivationError(f"several columns are named {word:.30}; write x1, x2 and so on")
        return f" {self.symbols[places[0]]} " if places else word

    def _parsed(self, text: str) -> sp.Expr:
        formula = parse_text(text, self._known, others_allowed=True)
        if unknown := sorted(map(str, formula.free_symbols - set(self.symbols))):
            columns = ", ".join(self._names)
            raise DerivationError(f"{unknown[0]:.30} is no column; use {columns:.200}, or x1, x2 and so on")
        return formula

    def number(self, text: str) -> sp.Expr:
        plain = self._without_names(text)
        if _SIGN.search(plain):
            raise DerivationError("a quantile takes a formula without a comparison, such as x + y; leave that out")
        if not (formula := self._parsed(plain)).free_symbols:
            raise DerivationError("the formula uses no column; name at least one, as in x + y")
        return formula

    def _comparisons(self, text: str) -> list[Comparison]:
        parts = _SIGN.split(text)
        if len(parts) == 1 or any("=" in part for part in parts[::2]):
            raise DerivationError("each part of a region compares with <, <=, > or >=, as in x + y > 10; add one")
        if any(part.count("(") != part.count(")") for part in parts[::2]):
            raise DerivationError("a bracket is left open, or holds a comparison; write x > 1 and y > 2 without them")
        found = []
        for sides, sign in zip(pairwise(map(self._parsed, parts[::2])), parts[1::2], strict=True):
            is_greater = sign[0] in ">≥" or sign.startswith("\\g")
            greater, lesser = sides if is_greater else sides[::-1]
            found.append(Comparison(greater, lesser, is_strict=sign in ("<", ">")))
        return found

    def region(self, text: str) -> list[list[Comparison]]:
        """Return the region's parts. A row is in a part if all its comparisons hold."""
        parts = _OR.split(self._without_names(text))
        return [[each for joined in _AND.split(part) for each in self._comparisons(joined)] for part in parts]
