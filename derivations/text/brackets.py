"""Runs of tokens, and the brackets, subscripts and superscripts in them."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.grammar import BRACKETS
from tailproof.derivations.text.tokens import Token

Tokens: TypeAlias = tuple[Token, ...]
Slots: TypeAlias = dict[str, list[Tokens]]  # the items of a name's subscript, superscript and arguments

RELATIONS = ("<", "<=", ">", ">=")
SAMPLE_SIZE = (Token("name", "n"),)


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
    if not group or group[0].kind == "end":
        raise DerivationError("the definition ends too early; complete the formula")
    inside = unwrapped(group)
    brackets = group[: (len(group) - len(inside)) // 2]
    if kind == "^" and Token("sign", "(") in brackets:
        kind = "^("
    return kind.replace("[", "_"), split(inside, ",", ":", ";"), opening + len(group)


def slots_at(tokens: Sequence[Token], start: int) -> tuple[Slots, int]:
    """Return all the slots that follow here, and where they end."""
    slots: Slots = {}
    while (slot := slot_at(tokens, start)) is not None and slot[0] not in slots:
        kind, slots[kind], start = slot
    return slots, start
