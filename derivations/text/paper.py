"""The equations of a LaTeX document, each with the definitions that it uses. Only the text given is read."""

import difflib
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.brackets import Tokens, names_in, slots_at
from tailproof.derivations.text.grammar import CONSTANTS
from tailproof.derivations.text.macros import expanded, split_macros
from tailproof.derivations.text.namings import Naming, best_use
from tailproof.derivations.text.notation import is_data_letter
from tailproof.derivations.text.spellings import WORDS, as_text, tokens_of_definition
from tailproof.derivations.text.statements import gathered, with_letters_apart
from tailproof.derivations.text.tokens import LETTERS, LONGEST_TEXT

_DISPLAYS = "equation|align|alignat|flalign|eqnarray|gather|multline|displaymath|dmath|IEEEeqnarray"
_OPENING = re.compile(rf"\\begin\{{((?:{_DISPLAYS})\*?)\}}|\\\[|\\\(|\$\$?|\\.", re.DOTALL)
_CLOSINGS = {"\\[": "\\]", "\\(": "\\)", "$$": "$$", "$": "$"}
_SKIPPED = re.compile(r"\\begin\{(verbatim|comment|lstlisting)\}|\\iffalse\b")
_LABEL = re.compile(r"\\label\s*\{([^{}]{1,200})\}")
_STRUCTURE = re.compile(r"\\(begin|end)\b|\\\\|\\.|([{}])", re.DOTALL)
_GOES_ON = re.compile(r"[\s&]*(\\q?quad[\s&]*)*(:?=|[-+]|\\times|\\cdot|\\left\.)")
# They count as known, whatever a paper estimates them by; and the others are set only for an example.
_NEVER_LOOKED_UP = frozenset({"rhohat", "betahat", "rho", "beta", "gamma", "k", "n", "i", "j", "m"})
_MOST_DEFINITIONS = 20


@dataclass(frozen=True)
class Equation:
    """A formula of the document. One that is displayed and has no label is known by its line, as in line:12."""

    text: str
    start: int
    labels: tuple[str, ...]


def _without_skipped(text: str) -> str:
    kept = []
    start = 0
    while (opening := _SKIPPED.search(text, start)) is not None:
        end = text.find(rf"\end{{{opening[1]}}}" if opening[1] else r"\fi", opening.end())
        end = len(text) if end < 0 else end
        kept += [text[start : opening.start()], "\n" * text.count("\n", opening.start(), end)]
        start = end
    return "".join([*kept, text[start:]])


def _rows(text: str) -> Iterator[tuple[int, int]]:
    """Yield the ends of each equation of a display. A row that starts with a sign goes on from the one above."""
    depth = start = 0
    for mark in _STRUCTURE.finditer(text):
        kind = mark[1] or mark[2]
        depth += (kind in ("begin", "{")) - (kind in ("end", "}"))
        if mark[0] == "\\\\" and not depth and not _GOES_ON.match(text, mark.end()):
            yield start, mark.start()
            start = mark.end()
    yield start, len(text)


def _equations(text: str) -> Iterator[Equation]:
    position, line = 0, 1
    while (opening := _OPENING.search(text, position)) is not None:
        closing = rf"\end{{{opening[1]}}}" if opening[1] else _CLOSINGS.get(opening[0])
        end = text.find(closing, opening.end(), opening.end() + 5 * LONGEST_TEXT) if closing else -1
        line += text.count("\n", position, opening.end())
        position = opening.end()
        if closing is None or end < 0:
            continue
        body = text[position:end]
        for first, last in _rows(body):
            row = body[first:last]
            own_line = line + body.count("\n", 0, last - len(row.lstrip()))
            unlabelled = () if closing in ("$", "\\)") else (f"line:{own_line}",)
            labels = tuple(label.strip() for label in _LABEL.findall(row))
            yield Equation(" ".join(row.split()), position + first, labels or unlabelled)
        line += body.count("\n")
        position = end + len(closing)


def _is_order_statistic(tokens: Tokens, after: int) -> bool:
    """Whether the name that ends here has an index such as n - k, or i, n."""
    items = slots_at(tokens, after)[0].get("_", [])
    return any(len(item) > 2 and "n" in names_in(item) for item in items)


class Paper:
    """A document's displayed equations, by their labels."""

    def __init__(self, text: str, macros: str = "") -> None:
        own, rest = split_macros(text)
        self._macros = split_macros(macros)[0] | own
        # An author may open and close equations by macros.
        short = {
            name: macro.body
            for name, macro in self._macros.items()
            if re.fullmatch(r"\s*\\(begin|end)\s*\{\w+\*?\}\s*", macro.body)
        }
        rest = re.sub(r"\\[A-Za-z]+", lambda command: short.get(command[0], command[0]).strip(), rest)
        self._all = list(_equations(_without_skipped(rest)))
        self.labelled = {label: equation for equation in self._all for label in equation.labels}

    def _tokens(self, equation: Equation) -> Tokens:
        return with_letters_apart(tokens_of_definition(expanded(equation.text, self._macros)))

    @cached_property
    def _namings(self) -> list[tuple[int, Naming]]:
        """Return all that the document names, with where it does."""
        found = []
        for equation in self._all:
            with suppress(DerivationError):
                found += [(equation.start, naming) for naming in gathered(self._tokens(equation)).namings]
        return found

    def _used_by(self, tokens: Tokens, known: list[Naming], start: int) -> Iterator[Naming]:
        """Yield the nearest naming of each name that is no parameter, and no column of the data."""
        nearest = [naming for _, naming in sorted(self._namings, key=lambda each: abs(each[0] - start))]
        for after, token in enumerate(tokens, 1):
            name = token.text
            is_parameter = (name.islower() and len(name) == 1 or name in LETTERS) and not slots_at(tokens, after)[0]
            if (
                token.kind != "name"
                or name in _NEVER_LOOKED_UP | (WORDS - {*LETTERS, *CONSTANTS})
                or is_parameter
                or best_use(known, tokens, after)
            ):
                continue
            candidates = [naming for naming in nearest if naming.name == name and names_in(naming.body)]
            if is_data_letter(name) and (name in ("X", "Y") or _is_order_statistic(tokens, after)):
                candidates = [naming for naming in candidates if self._is_statistic(naming)]
            elif name.islower() and not name.endswith(("hat", "tilde", "bar")):
                candidates = [naming for naming in candidates if self._varies(naming)]
            if use := best_use(candidates, tokens, after):
                yield use.naming

    def _is_statistic(self, naming: Naming) -> bool:
        """Whether a capital is made from the data, and is not the data as some model has them."""
        body = naming.body
        is_of_pairs = any(token.text in ("min", "∧") for token in body)
        holds_order = any(_is_order_statistic(body, after) for after in range(1, len(body)))
        return naming.name not in names_in(body) and (is_of_pairs or holds_order)

    def _varies(self, naming: Naming) -> bool:
        """Whether a small letter is a function or a weight, and not a sequence such as p_n that an example sets."""
        return any(naming.parameter_in(item) not in (None, "n") for items in naming.slots.values() for item in items)

    def definition(self, label: str) -> str:
        """Return an equation as the text of a definition, after those that it uses."""
        if label not in self.labelled:
            close = difflib.get_close_matches(label[:200], self.labelled)
            hint = f"perhaps {' or '.join(close)}" if close else "leave out the label to list them"
            raise DerivationError(f"no equation has the label {label!r:.60}; {hint}")
        equation = self.labelled[label]
        tokens = self._tokens(equation)
        own = gathered(tokens)
        known = list(own.namings)
        bodies = [own.estimator, *(each for system in own.systems for each in system.equations)]
        bodies += [naming.body for naming in known]
        for body in bodies:
            for naming in self._used_by(body, known, equation.start):
                if naming not in known and len(known) < _MOST_DEFINITIONS:
                    known.append(naming)
                    bodies.append(naming.body)
        used = [f"{as_text(naming.head)} = {as_text(naming.body)}" for naming in known[len(own.namings) :]]
        return "; ".join([*used, expanded(equation.text, self._macros)])
