"""Plain text and LaTeX, cut into one kind of tokens."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Literal

from tailproof.derivations.errors import DerivationError

LONGEST_TEXT = 4000

_SIGNS = {
    "−": "-",
    "–": "-",
    "×": "*",
    "·": "*",
    "⋅": "*",
    "∗": "*",
    "÷": "/",
    "⁄": "/",
    "√": " sqrt ",
    "∞": " oo ",
    "**": "^",
}
_COMMAND_SIGNS = {"cdot": "*", "times": "*", "div": "/", "lvert": "|", "rvert": "|", "vert": "|", "{": "(", "}": ")"}
_COMMAND_NAMES = {"dfrac": "frac", "tfrac": "frac", "varrho": "rho", "vartheta": "theta", "infty": "oo"}
_DECORATION = re.compile(
    r"\\(left|right|[bB]igg?[lr]?|displaystyle|q?quad)(?![A-Za-z])|\\[,;:! ]|^\s*\\[(\[]|\\[)\]]\s*$|[$~]"
)
_UPRIGHT = re.compile(r"\\(?:mathrm|operatorname|text|mathit)\s*\{\s*(\w+)\s*\}")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>\\?[A-Za-z]+[0-9]*(?:_(?:\{\s*[A-Za-z0-9]+\s*\}|[A-Za-z0-9]+))*)"
    r"|(?P<sign>[-+*/^()\[\]{}|,=]|\\[{}])"
    r"|(?P<blank>\s+)"
)


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "name", "sign", "end"]
    text: str

    def __str__(self) -> str:
        return "the end" if self.kind == "end" else repr(self.text[:20])


def _in_ascii(text: str) -> str:
    """Greek letters become commands, and raised or lowered digits get their ^ or _."""

    def plain(found: re.Match[str]) -> str:
        return unicodedata.normalize("NFKC", found[0])

    def letter(found: re.Match[str]) -> str:
        return "\\" + unicodedata.name(plain(found)).split()[-1].lower() + ("" if text_follows(found) else " ")

    def text_follows(found: re.Match[str]) -> bool:
        return found.string[found.end() : found.end() + 1] == "_"

    text = re.sub("[⁻⁺]?[⁰¹²³⁴-⁹]+", lambda found: f"^({plain(found)})", text)
    text = re.sub("[₀-₉]+", lambda found: f"_{{{plain(found)}}}", text)
    text = re.sub("[α-ωϱϑ]", letter, text)
    for sign, replacement in _SIGNS.items():
        text = text.replace(sign, replacement)
    return _UPRIGHT.sub(r" \\\1", _DECORATION.sub(" ", text))


def _name_tokens(written: str, known: Collection[str]) -> Iterator[Token]:
    """A known name stays whole. Otherwise it is read as in mathematics, where xy is a product and \\frac12 a half."""
    is_command = written.startswith("\\")
    name = re.sub(r"[\\{}\s]", "", written)
    name = _COMMAND_NAMES.get(name, name)
    stem, digits = re.fullmatch(r"(.*?)([0-9]*)", name).groups()  # type: ignore[union-attr]
    if is_command and stem in _COMMAND_SIGNS:
        yield Token("sign", _COMMAND_SIGNS[stem])
    elif name in known:
        yield Token("name", name)
        return
    elif is_command and digits and _COMMAND_NAMES.get(stem, stem) in known:
        yield Token("name", _COMMAND_NAMES.get(stem, stem))
    else:
        is_product = not is_command and all(letter in known for letter in name)
        yield from (Token("name", part) for part in (name if is_product else [name]))
        return
    if digits:
        yield Token("number", digits)


def tokens_of(text: str, known: Collection[str]) -> list[Token]:
    if len(text) > LONGEST_TEXT:
        raise DerivationError(f"the formula has {len(text):,} characters; give at most {LONGEST_TEXT:,}")
    text = _in_ascii(text)
    tokens: list[Token] = []
    place = 0
    while place < len(text):
        if (found := _TOKEN.match(text, place)) is None:
            raise DerivationError(f"the formula holds {text[place]!r}, which has no meaning here; remove it")
        place = found.end()
        if found["name"]:
            tokens += _name_tokens(found[0], known)
        elif found["number"]:
            tokens.append(Token("number", found[0]))
        elif found["sign"]:
            tokens.append(Token("sign", _COMMAND_SIGNS[found[0][1]] if len(found[0]) > 1 else found[0]))
    return [*tokens, Token("end", "")]
