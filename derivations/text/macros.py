"""An author's LaTeX macros, read and written out as text. Nothing is run, and no other file is read."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.grammar import DEEPEST_NESTING
from tailproof.derivations.text.tokens import LONGEST_TEXT

LONGEST_DOCUMENT = 2_000_000
_MOST_USES = 5000  # in one formula, since macros can multiply and yet write nothing
_COMMENT = re.compile(r"(?<!\\)((?:\\\\)*)%[^\n]*")
_COMMAND = re.compile(r"\\(?:[A-Za-z]+|.)", re.DOTALL)
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
_BLANKS = re.compile(r"\s*")
_DEFINING = re.compile(
    r"\\(?P<kind>(?:re)?newcommand|providecommand|DeclareRobustCommand|DeclareMathOperator|DeclarePairedDelimiter"
    r"|[gex]?def|let)\*?\s*(?P<open>\{\s*)?(?P<name>\\(?:[A-Za-z]+|[^A-Za-z\s]))(?(open)\s*\})"
)
_COUNT = re.compile(r"\s*(?:\[\s*(\d)\s*\]\s*(?:\[([^\]]{0,200})\])?|((?:#\d)*))")
# Whatever an author makes of these, they keep their meaning.
_KEPT = frozenset(rf"\{name}" for name in ("frac", "sum", "log", "ln", "exp", "hat", "tilde", "bar", "left", "right"))
# A 1 or an I that is built of overlapping strokes, to look like a double-struck one.
_DRAWN_INDICATOR = re.compile(r"1.*(kern|hskip|hspace|\\!).*[1lI]|\{\\rm I\}.*(kern|\\!)")


@dataclass(frozen=True)
class Macro:
    body: str
    count: int = 0
    default: str | None = None  # of a first argument that may be left out


def without_comments(text: str) -> str:
    return _COMMENT.sub(r"\1", text)


def argument_at(text: str, start: int) -> tuple[str, int] | None:
    """Return the content of the braces that open here, or else the one command or letter, and where that ends."""
    start = _BLANKS.match(text, start).end()  # type: ignore[union-attr]
    if not text.startswith("{", start):
        command = _COMMAND.match(text, start)
        end = command.end() if command else start + 1
        return (text[start:end], end) if start < len(text) and text[start] != "}" else None
    depth = 0
    for brace in _BRACE.finditer(text, start, start + LONGEST_TEXT + 2):
        depth += (brace[0] == "{") - (brace[0] == "}")
        if not depth:
            return text[start + 1 : brace.start()], brace.end()
    return None


def _macro_at(text: str, kind: str, start: int) -> tuple[Macro, int] | None:
    counted = _COUNT.match(text, start + (kind == "let" and text.startswith("=", start)))
    if counted is None or (body := argument_at(text, counted.end())) is None:
        return None
    if kind == "DeclarePairedDelimiter":
        closing = argument_at(text, body[1])
        return closing and (Macro(f"{body[0]} #1 {closing[0]}", 1), closing[1])
    if kind == "DeclareMathOperator":
        return Macro(rf"\operatorname{{{body[0]}}}" if body[0].isalnum() else body[0]), body[1]
    count = int(counted[1]) if counted[1] else len(counted[3] or "") // 2
    is_indicator = not count and len(body[0]) < 80 and _DRAWN_INDICATOR.search(body[0])
    return Macro(r"\mathbb{1}" if is_indicator else body[0], count, counted[2]), body[1]


def _definitions(text: str) -> Iterator[tuple[re.Match[str], Macro, int]]:
    end = 0
    for found in _DEFINING.finditer(text):
        if found.start() >= end and (read := _macro_at(text, found["kind"], found.end())):
            macro, end = read
            yield found, macro, end


def split_macros(text: str) -> tuple[dict[str, Macro], str]:
    """Return the macros that a text defines, and the rest of it with its lines where they were."""
    if len(text) > LONGEST_DOCUMENT:
        raise DerivationError(f"the LaTeX has {len(text):,} characters; give at most {LONGEST_DOCUMENT:,}")
    text = without_comments(text)
    macros: dict[str, Macro] = {}
    rest = []
    start = 0
    for found, macro, end in _definitions(text):
        if found["name"] not in _KEPT and not (found["kind"] == "providecommand" and found["name"] in macros):
            macros[found["name"]] = macro
        rest += [text[start : found.start()], "\n" * text.count("\n", found.start(), end)]
        start = end
    return macros, "".join([*rest, text[start:]])


class _Expansion:
    def __init__(self, macros: Mapping[str, Macro]) -> None:
        self._macros = macros
        self._uses = 0

    def _arguments(self, name: str, text: str, start: int) -> tuple[list[str], int]:
        macro = self._macros[name]
        arguments = []
        start += bool(macro.count) and text.startswith("*", start)
        if macro.default is not None:
            given = re.compile(r"\s*\[([^\]]*)\]").match(text, start)
            arguments.append(given[1] if given else macro.default)
            start = given.end() if given else start
        while len(arguments) < macro.count:
            if (argument := argument_at(text, start)) is None:
                raise DerivationError(f"the macro {name[:30]} lacks an argument; check its braces")
            arguments.append(argument[0])
            start = argument[1]
        return arguments, start

    def of(self, text: str) -> str:
        """Put each macro's body in its place and read on from there, as TeX does."""
        written = ""
        ends: list[int] = []  # for each macro that is being read, the length of the text that follows it
        while (command := _COMMAND.search(text)) is not None:
            name = command[0]
            written += text[: command.start()]
            ends = [end for end in ends if end < len(text) - command.start()]
            if name not in self._macros:
                written += name
                text = text[command.end() :]
                continue
            self._uses += 1
            if len(ends) >= DEEPEST_NESTING or self._uses > _MOST_USES:
                raise DerivationError(
                    f"the macro {name[:30]} nests more than {DEEPEST_NESTING} deep, or is used without end; check "
                    "whether it is defined by itself"
                )
            arguments, end = self._arguments(name, text, command.end())
            body = _filled(self._macros[name].body, arguments)
            ends.append(len(text) - end)
            is_script = written.rstrip().endswith(("_", "^")) and not body.startswith("{")
            text = (f"{{{body}}}" if is_script else f" {body} ") + text[end:]
            if len("".join((written + text).split())) > LONGEST_TEXT:
                raise DerivationError(
                    f"with its macros written out, the formula has over {LONGEST_TEXT:,} characters; simplify it"
                )
        return re.sub(r"[^\S\n]+", " ", written + text)


def _filled(body: str, arguments: list[str]) -> str:
    def argument(found: re.Match[str]) -> str:
        number = int(found[1])
        return f" {arguments[number - 1]} " if number <= len(arguments) else found[0]

    return re.sub(r"(?<!\\)#([1-9])", argument, body)


def expanded(text: str, macros: Mapping[str, Macro]) -> str:
    """Return a formula with every macro written out."""
    if len(text) > LONGEST_TEXT:
        raise DerivationError(f"the formula has {len(text):,} characters; give at most {LONGEST_TEXT:,}")
    return _Expansion(macros).of(text) if macros else text
