"""An estimator's definition, cut into tokens and then into statements: names, equations and the estimator."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.grammar import BRACKETS, CONSTANTS, FUNCTIONS
from tailproof.derivations.text.tokens import (
    COMMAND_NAMES,
    COMMAND_SIGNS,
    LETTERS,
    NUMBER,
    WHOLE,
    Token,
    in_ascii,
    matches_in,
    unknown_command,
)

Tokens: TypeAlias = tuple[Token, ...]
Slots: TypeAlias = dict[str, list[Tokens]]  # the items of a name's subscript, superscript and arguments

RELATIONS = ("<", "<=", ">", ">=")
_SYSTEMS = ("solve", "argmin", "argmax")
_WORDS = {"frac", "sum", "prod", "floor", "ceil", "where", *_SYSTEMS, *FUNCTIONS, *CONSTANTS, *LETTERS}
_INDICATORS = ("1", "I", "ind", "indicator")
_USUAL_UNKNOWNS = [name + accent for name in ("gamma", "xi", "eta", "theta", "sigma") for accent in ("", "hat")]
_LAYOUT = {
    r"\\\\|\\q?quad(?![A-Za-z])": "\n",
    r"\\(begin|end|label|tag)\{[^{}]*\}|\\(no)?limits|\\nonumber|\\notag|&": " ",
    r"\\math(bbm|bb|bf|ds|cal) ?(\{ ?[1I] ?\}|[1I])|𝟙": " I",
}
_SPELLINGS = {
    r"≤|\\le(q|qslant)?(?![A-Za-z])": "<=",
    r"≥|\\ge(q|qslant)?(?![A-Za-z])": ">=",
    r":=|==|\\coloneqq|\\equiv": "=",
    r"⌊|\\lfloor": " floor(",
    r"⌈|\\lceil": " ceil(",
    r"[⌋⌉]|\\r(floor|ceil)": ")",
    r"[Σ∑]|\bSum\b": " sum",
    r"\bceiling\b": "ceil",
    r"\\?arg[\s\u2060]*\\?m(in|ax)|\bm(in|ax)imi[sz]e\b": r" argm\1\2",
    r"\b(and|with)\b": ",",
    # A range such as "j = 1, 2" or "i = 1, ..., k" only says where a definition is meant.
    r"[,;\n][\s\u2060]*(for)?\s*\w+\s*=\s*\d+(\s*,\s*(\d+(?=\s*([,;\n]|\.?\s*$))|\\[lc]?dots|\.\.\.|…))+(\s*,\s*[kn](\s*-\s*1)?)?": "",  # noqa: E501
}
_TOKEN = re.compile(
    NUMBER + r"|(?P<name>[\\\u2060]?[A-Za-z]+[0-9]*)"
    r"|(?P<sign>[<>]=|[-+*/^()\[\]{}|,=_:;<>#!\n]|\\[{}#_])"
    r"|(?P<blank>[^\S\n]+|\u2060|\.(?=\s|$))"
)


@dataclass(frozen=True)
class Naming:
    """A statement such as `M_n^{(j)} = ...`, which gives a name to its body."""

    name: str
    slots: Slots = field(compare=False)
    body: Tokens


@dataclass
class System:
    """Equations for some unknowns, or with `is_objective` one function whose slopes are the equations."""

    unknowns: list[str]
    equations: list[Tokens]
    is_objective: bool = False


@dataclass
class Statements:
    namings: list[Naming] = field(default_factory=list)
    systems: list[System] = field(default_factory=list)
    estimator: Tokens = ()

    def names(self) -> set[str]:
        """Return every name that a body or an equation uses."""
        equations = (equation for system in self.systems for equation in system.equations)
        bodies = (self.estimator, *(naming.body for naming in self.namings), *equations)
        return {name for body in bodies for name in names_in(body)}


def is_sign(token: Token, *signs: str) -> bool:
    return token.kind == "sign" and token.text in signs


def names_in(tokens: Sequence[Token]) -> list[str]:
    return [token.text for token in tokens if token.kind == "name"]


def outside_brackets(tokens: Sequence[Token]) -> Iterator[tuple[int, Token]]:
    depth = 0
    for index, token in enumerate(tokens):
        depth -= is_sign(token, *BRACKETS.values())
        if depth <= 0:
            yield index, token
        depth += is_sign(token, *BRACKETS)


def split(tokens: Sequence[Token], *signs: str) -> list[Tokens]:
    """Return the parts between these signs, where they stand outside brackets."""
    indices = [index for index, token in outside_brackets(tokens) if is_sign(token, *signs)]
    return [tuple(tokens[start + 1 : end]) for start, end in zip([-1, *indices], [*indices, len(tokens)], strict=True)]


def group_at(tokens: Sequence[Token], start: int) -> Tokens:
    """Return the bracket that opens here, whole, or else the one token."""
    if start >= len(tokens) or not is_sign(tokens[start], *BRACKETS):
        return tuple(tokens[start : start + 1])
    closings = (index for index, token in outside_brackets(tokens[start:]) if index)
    if (length := next(closings, None)) is None:
        raise DerivationError(f"a {tokens[start]} is never closed; check the brackets")
    return tuple(tokens[start : start + length + 1])


def unwrapped(group: Tokens) -> Tokens:
    """Return the tokens without the brackets that enclose them all."""
    while len(group) > 1 and len(group_at(group, 0)) == len(group):
        group = group[1:-1]
    return group


def slot_at(tokens: Sequence[Token], start: int) -> tuple[str, list[Tokens], int] | None:
    """Return the kind, the items and the end of a subscript, superscript or list of arguments that starts here."""
    if start >= len(tokens) or not is_sign(tokens[start], "_", "^", "(", "["):
        return None
    kind = tokens[start].text
    opening = start + (kind in "_^")
    group = group_at(tokens, opening)
    inside = unwrapped(group)
    brackets = group[: (len(group) - len(inside)) // 2]
    if kind == "^" and Token("sign", "(") in brackets:
        kind = "^("
    return kind.replace("[", "_"), split(inside, ",", ":"), opening + len(group)


def _tokens(text: str) -> Iterator[Token]:
    for pattern, replacement in _LAYOUT.items():
        text = re.sub(pattern, replacement, text)
    text = in_ascii(text)
    for pattern, replacement in _SPELLINGS.items():
        text = re.sub(pattern, replacement, text)
    for found in matches_in(text, _TOKEN):
        written = found[0]
        if found["number"]:
            yield Token("number", written)
        elif found["sign"]:
            yield Token("sign", COMMAND_SIGNS.get(written[1], written[1]) if written[0] == "\\" else written)
        elif written.startswith("\\"):
            yield from _command(written[1:])
        elif found["name"]:
            yield Token("name", written.lstrip(WHOLE), is_command=written.startswith(WHOLE))


def _command(written: str) -> Iterator[Token]:
    stem = written.rstrip("0123456789")
    name = COMMAND_NAMES.get(stem, stem)
    if name not in _WORDS and name not in COMMAND_SIGNS:
        raise unknown_command(name)
    yield Token("sign", COMMAND_SIGNS[name]) if name in COMMAND_SIGNS else Token("name", name, is_command=True)
    if stem != written:
        yield Token("number", written.removeprefix(stem))


def _with_products(tokens: Sequence[Token]) -> Iterator[Token]:
    """Drop the 1 or I before an indicator's bracket, and write the product before it, or before a sum, with *."""
    index = 0
    previous = Token("sign", ";")
    while index < len(tokens):
        token = tokens[index]
        index += 1
        bracket = index + (index < len(tokens) and is_sign(tokens[index], "_"))
        group = group_at(tokens, bracket) if token.text in _INDICATORS and not is_sign(previous, "_", "^") else ()
        is_indicator = len(group) > 1 and len(split(unwrapped(group), *RELATIONS)) > 1
        ends_a_factor = is_sign(previous, *BRACKETS.values()) or previous.kind != "sign"
        is_argument = previous.text in (*FUNCTIONS, "frac", "where")
        if (is_indicator or token.text in ("sum", "prod", "#")) and ends_a_factor and not is_argument:
            yield Token("sign", "*")
        if is_indicator:
            index = bracket
        else:
            yield token
        previous = token


def _as_letters(tokens: Sequence[Token], known: set[str]) -> Iterator[Token]:
    """Read an unknown word such as np as the product of its letters."""
    letters = {"k", "n", *(name for name in names_in(tokens) if len(name) == 1)}
    for token in tokens:
        is_word = token.kind == "name" and token.text.isalpha() and not token.is_command and token.text not in known
        if is_word and sum(letter not in letters for letter in token.text) <= (len(token.text) == 2):
            yield from (Token("name", letter) for letter in token.text)
        else:
            yield token


def _head(tokens: Tokens) -> tuple[str, Slots] | None:
    """Return the name and the slots of a left side, if it is no more than that."""
    if not tokens or tokens[0].kind != "name" or tokens[0].text in {*_WORDS} - {*LETTERS, *CONSTANTS}:
        return None
    slots: Slots = {}
    index = 1
    while (slot := slot_at(tokens, index)) is not None:
        kind, slots[kind], index = slot
    return (tokens[0].text, slots) if index == len(tokens) else None


def _lines(tokens: Sequence[Token]) -> list[Tokens]:
    """Split at a new line only before an equation, or before a last line that uses the names above it."""
    lines = [tuple(t for t in line if not is_sign(t, "\n")) for line in split(tokens, "\n")]
    lines = [line for line in lines if line]
    joined = lines[:1]
    for line in lines[1:]:
        is_open = joined[-1][-1].kind == "sign" and not is_sign(joined[-1][-1], "|", "!", *BRACKETS.values())
        is_going_on = is_open or is_sign(line[0], "+", "-", "*", "/", "^", "=")
        named = {name for above in joined for name in names_in(split(above, "=")[0]) if len(split(above, "=")) > 1}
        is_estimator = line is lines[-1] and line[0].text != "sum" and named & {*names_in(line)} - {"k", "n", "i", "j"}
        if is_going_on or not (is_estimator or len(split(line, "=")) > 1):
            joined[-1] += line
        else:
            joined.append(line)
    return joined


def _opened_system(sentence: Tokens) -> tuple[System, Tokens] | None:
    """Return the system that `solve a, b:` or `\\arg\\min_{a, b}` opens, and what follows that."""
    index = next((index for index, token in enumerate(sentence) if token.text in _SYSTEMS), None)
    if index is None:
        return None
    if (slot := slot_at(sentence, index + 1)) is not None and slot[0] == "_":
        items = slot[1]
        rest = sentence[slot[2] :]
    else:
        listed = split(sentence[index + 1 :], ":")[0]
        items = split(listed, ",")
        rest = sentence[index + len(listed) + 2 :]
    if is_sign((*rest, Token("end", ""))[0], "*"):
        rest = rest[1:]
    if not rest or not all(map(names_in, items)):
        raise DerivationError("the unknowns or the equations are missing; write as in `solve g, s: ... = 0, ... = 0`")
    return System([names_in(item)[0] for item in items], [], sentence[index].text != "solve"), rest


def _add(found: Statements, clause: Tokens) -> None:
    sides = split(clause, "=")
    heads = [_head(side) for side in sides[:-1]]
    system = found.systems[-1] if found.systems else None
    is_unknown = system is not None and any(head and head[0] in system.unknowns for head in heads)
    if system is not None and not system.equations and len(sides) == 1:
        system.equations.append(clause)
    elif len(sides) == 1:
        if len(split(clause, *RELATIONS)) > 1:  # a range, such as alpha > 0
            return
        if found.estimator:
            raise DerivationError("two statements have no name; give the estimator last, and name the rest with =")
        found.estimator = clause
    elif heads[0] is not None and not is_unknown:
        found.namings += [Naming(*head, sides[-1]) for head in heads if head is not None]
    else:
        if system is None:
            found.systems.append(system := System([], []))
        opening, closing = Token("sign", "("), Token("sign", ")")
        system.equations.append((*sides[0], Token("sign", "-"), opening, *sides[-1], closing))


def _unused(found: Statements) -> Tokens:
    """Return the last statement that no other uses, which is the estimator where none stands alone."""
    equations = [equation for system in found.systems for equation in system.equations]
    for naming in reversed(found.namings):
        others = (other.body for other in found.namings if other.body != naming.body)
        if not any(naming.name in names_in(body) for body in (*others, *equations)) and names_in(naming.body):
            return naming.body
    if found.systems:
        return (Token("name", found.systems[-1].unknowns[0]),)
    if found.namings:
        return found.namings[-1].body
    raise DerivationError("the definition is empty; give an estimator, or a name from the catalogue")


def _gathered(tokens: Sequence[Token]) -> Statements:
    found = Statements()
    for part in split([Token("sign", ";") if token.text == "where" else token for token in tokens], ";"):
        for sentence in _lines(part):
            if (opened := _opened_system(sentence)) is not None:
                found.systems.append(opened[0])
                sentence = opened[1]
            for clause in filter(None, split(sentence, ",")):
                _add(found, clause)
    return found


def statements_of(text: str) -> Statements:
    """Return the statements of a definition. They may come in any order."""
    tokens = list(_with_products(list(_tokens(text))))
    first = _gathered(tokens)
    labels = (item for naming in first.namings for items in naming.slots.values() for item in items)
    known = {*_WORDS, *(naming.name for naming in first.namings), *(name for item in labels for name in names_in(item))}
    known |= {name for system in first.systems for name in system.unknowns}
    tokens = list(_as_letters(tokens, known))
    if "k" not in names_in(tokens) and "m" not in known:
        tokens = [Token("name", "k") if token == Token("name", "m") else token for token in tokens]
    found = _gathered(tokens)
    undefined = {*names_in(tokens)} - {naming.name for naming in found.namings}
    for system in found.systems:
        system.unknowns = system.unknowns or [name for name in _USUAL_UNKNOWNS if name in undefined]
        if len(system.equations) != (1 if system.is_objective else len(system.unknowns)):
            raise DerivationError(
                f"there are {len(system.equations)} equations for {len(system.unknowns)} unknowns; "
                "name one for each, as in `solve g, s: ... = 0, ... = 0`"
            )
    found.estimator = found.estimator or _unused(found)
    return found
