"""Plain text and LaTeX, cut into one kind of tokens."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Literal

from tailproof.derivations.errors import DerivationError

LONGEST_TEXT = 4000
LETTERS = frozenset(
    {"alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu", "xi"}
    | {"omicron", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega", "ell", "varepsilon", "varphi"}
    | {"Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega", "varsigma", "varkappa"}
)
WHOLE = "\u2060"  # stands before a name that is no command, and yet no product of its letters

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
COMMAND_SIGNS = {
    **{"cdot": "*", "times": "*", "div": "/", "over": "over"},
    **{"lvert": "|", "rvert": "|", "vert": "|", "{": "(", "}": ")"},
}
COMMAND_NAMES = {
    **{"dfrac": "frac", "tfrac": "frac", "cfrac": "frac"},
    **{"varrho": "rho", "vartheta": "theta", "lamda": "lambda", "infty": "oo"},
}
_DECORATION = re.compile(
    r"\\(left|right)\.|\\(left|right|middle|[bB]igg?[lrm]?|(display|text|script|scriptscript)style|q?quad)(?![A-Za-z])"
    r"|\\[,;:!> ]|^\s*\\[(\[]|\\[)\]]\s*$|[$~]"
)
_FONT = re.compile(
    r"\\(?:boldsymbol|bm|pmb|math(?:bf|sf|normal))(?![A-Za-z])\s*(?:\{([^{}]*)\}|(\\?\w))"
    r"|\\(?:bf|cal|boldsymbol|bm)(?![A-Za-z])"
)
_UPRIGHT = re.compile(
    r"\\(?:mathrm|operatorname\*?|text(?:rm|it|sc|sf|bf|tt|normal)?|mathit|mathtt|[mh]box)\s*\{\s*(\w+)\s*\}"
    r"|\{\s*\\(?:rm|it|sf|tt)\s+(\w+)\s*\}|\\(?:rm|mathrm)\s+(\w+)"
)
_ACCENT = re.compile(
    r"\\(?:wide)?(?P<accent>hat|tilde|bar|overline|check|breve)(?![A-Za-z])\s*(?P<open>\{\s*)?(?P<inner>\{\s*)?"
    r"(?P<stem>(?:\\|\u2060|(?<=\{))[A-Za-z]+|[A-Za-z])(?(inner)\s*\})"
    r"(?(open)\s*(?P<subscript>(?:[_^](?:\w|\{[^{}]*\})\s*)+)?\})"
)
_COMBINING_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar"}
NUMBER = r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
_TOKEN = re.compile(
    NUMBER + r"|(?P<name>[\\\u2060]?[A-Za-z]+[0-9]*(?:_(?:\{\s*[A-Za-z0-9]+\s*\}|[A-Za-z0-9]+))*)"
    r"|(?P<sign>[-+*/^()\[\]{}|,=]|\\[{}])"
    r"|(?P<blank>\s+)"
)


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "name", "sign", "end"]
    text: str
    is_command: bool = field(default=False, compare=False)
    is_attached: bool = field(default=False, compare=False)  # to the letter before it, as the p of np

    def __str__(self) -> str:
        return "the end" if self.kind == "end" else repr(self.text[:20])


END = Token("end", "")


def _accented(found: re.Match[str]) -> str:
    """Name an accented letter as SymPy does, which prints rhohat as a rho with a hat."""
    stem = found["stem"].lstrip("\\" + WHOLE)
    accent = found["accent"].replace("overline", "bar")
    ending = found["subscript"] or ("" if found.string.startswith("_", found.end()) else " ")
    return f" {WHOLE}{COMMAND_NAMES.get(stem, stem)}{accent}{ending}"


def _upright(found: re.Match[str]) -> str:
    """An upright word is one name, and no product of its letters."""
    return f" {WHOLE}{found[1] or found[2] or found[3]}" + " " * found.string[found.end() :][:1].isalnum()


def unknown_command(name: str) -> DerivationError:
    return DerivationError(f"the LaTeX command \\{name[:30]} is not known here; write the formula without it")


def in_ascii(text: str) -> str:
    """Greek letters become commands, and raised or lowered digits get their ^ or _."""
    if len(text) > LONGEST_TEXT:
        raise DerivationError(f"the formula has {len(text):,} characters; give at most {LONGEST_TEXT:,}")

    def plain(found: re.Match[str]) -> str:
        return unicodedata.normalize("NFKC", found[0])

    def letter(found: re.Match[str]) -> str:
        return "\\" + unicodedata.name(plain(found)).split()[-1].lower() + ("" if text_follows(found) else " ")

    def text_follows(found: re.Match[str]) -> bool:
        return found.string[found.end() : found.end() + 1] == "_"

    for mark, accent in _COMBINING_ACCENTS.items():
        text = re.sub(f"(.){mark}", rf"\\{accent}{{\1}}", text)
    text = re.sub("[⁻⁺]?[⁰¹²³⁴-⁹]+", lambda found: f"^({plain(found)})", text)
    text = re.sub("[₀-₉]+", lambda found: f"_{{{plain(found)}}}", text)
    text = re.sub("[α-ωϱϑ]", letter, text)
    for sign, replacement in _SIGNS.items():
        text = text.replace(sign, replacement)
    text = _FONT.sub(r" \1\2", _DECORATION.sub(" ", text.replace("Γ", "\\Gamma ")))
    return _ACCENT.sub(_accented, _UPRIGHT.sub(_upright, text))


def _name_tokens(written: str, known: Collection[str]) -> Iterator[Token]:
    """A known name stays whole. Otherwise it is read as in mathematics, where xy is a product and \\frac12 a half."""
    is_command = written.startswith("\\")
    is_whole = is_command or written.startswith(WHOLE)
    name = re.sub(r"[\\\u2060{}\s]", "", written)
    head, _, subscript = name.partition("_")
    stem = head.rstrip("0123456789")
    digits = name.removeprefix(stem) if not subscript else ""
    name = COMMAND_NAMES.get(stem, stem) + name.removeprefix(stem)
    stem = COMMAND_NAMES.get(stem, stem)
    if is_command and stem in COMMAND_SIGNS and not subscript:
        yield Token("sign", COMMAND_SIGNS[stem])
    elif name in known:
        yield Token("name", name, is_command)
        return
    elif head == "log" and subscript:
        yield from (Token("name", head), Token("sign", "_"))
        yield Token("number" if subscript.isdecimal() else "name", subscript)
    elif is_whole and digits and stem in known:
        yield Token("name", stem, is_command)
    elif is_command and stem not in LETTERS and stem not in known:
        raise unknown_command(stem)
    else:
        is_product = not is_whole and all(letter in known for letter in name)
        yield from (Token("name", part, is_command) for part in (name if is_product else [name]))
        return
    if digits:
        yield Token("number", digits)


def matches_in(text: str, pattern: re.Pattern[str]) -> Iterator[re.Match[str]]:
    """Yield the matches that cover the text from end to end."""
    index = 0
    while index < len(text):
        if (found := pattern.match(text, index)) is None:
            raise DerivationError(f"the formula holds {text[index]!r}, which has no meaning here; remove it")
        index = found.end()
        yield found


def tokens_of(text: str, known: Collection[str]) -> list[Token]:
    tokens: list[Token] = []
    for found in matches_in(in_ascii(text), _TOKEN):
        if found["name"]:
            tokens += _name_tokens(found[0], known)
        elif found["number"]:
            tokens.append(Token("number", found[0]))
        elif found["sign"]:
            tokens.append(Token("sign", COMMAND_SIGNS[found[0][1]] if len(found[0]) > 1 else found[0]))
    return [*tokens, END]
