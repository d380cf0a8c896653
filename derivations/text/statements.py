"""An estimator's definition, cut into statements: names, equations and the estimator."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.brackets import RELATIONS, Tokens, is_sign, names_in, slot_at, slots_at, split
from tailproof.derivations.text.grammar import BRACKETS, CONSTANTS
from tailproof.derivations.text.namings import Naming, best_use
from tailproof.derivations.text.notation import Notation
from tailproof.derivations.text.spellings import SYSTEMS, WORDS, as_latex, as_letters, tokens_of_definition
from tailproof.derivations.text.tokens import LETTERS, Token

ESTIMATE = "estimate"  # among a paper's letters, the key of its name for the estimator
_USUAL_UNKNOWNS = [name + accent for name in ("gamma", "xi", "eta", "theta", "sigma") for accent in ("", "hat")]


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
    letters: dict[str, str] = field(default_factory=dict)  # the paper's LaTeX for each name that we changed
    share: str | None = None  # its letter for k / n or 1 - k / n, if it has none for k

    def names(self) -> set[str]:
        """Return every name that a body or an equation uses."""
        equations = (equation for system in self.systems for equation in system.equations)
        bodies = (self.estimator, *(naming.body for naming in self.namings), *equations)
        return {name for body in bodies for name in names_in(body)}


def _naming(head: Tokens, body: Tokens) -> Naming | None:
    """Return the naming of a left side that is no more than a name with its slots."""
    if not head or head[0].kind != "name" or head[0].text in WORDS - {*LETTERS, *CONSTANTS}:
        return None
    slots, end = slots_at(head, 1)
    return Naming(head[0].text, slots, body, head) if end == len(head) else None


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
    index = next((index for index, token in enumerate(sentence) if token.text in SYSTEMS), None)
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
    if len(sides) > 2 and _naming(sides[-1], ()) and not _naming(sides[-2], ()):  # as in "... =: H"
        sides.insert(0, sides.pop())
    heads = [_naming(side, sides[-1]) for side in sides[:-1]]
    system = found.systems[-1] if found.systems else None
    is_unknown = system is not None and any(head and head.name in system.unknowns for head in heads)
    if system is not None and not system.equations and len(sides) == 1:
        system.equations.append(clause)
    elif len(sides) == 1:
        if len(split(clause, *RELATIONS, "≠")) > 1:  # a range, such as alpha > 0
            return
        if found.estimator:
            raise DerivationError("two statements have no name; give the estimator last, and name the rest with =")
        found.estimator = clause
    elif heads[0] is not None and not is_unknown:
        found.namings += filter(None, heads)
    else:
        if system is None:
            found.systems.append(system := System([], []))
        opening, closing = Token("sign", "("), Token("sign", ")")
        system.equations.append((*sides[0], Token("sign", "-"), opening, *sides[-1], closing))


def _is_used(naming: Naming, found: Statements) -> bool:
    equations = (equation for system in found.systems for equation in system.equations)
    for body in (*(other.body for other in found.namings if other.body != naming.body), *equations):
        ends = (end for end, token in enumerate(body, 1) if token == Token("name", naming.name))
        uses = (best_use(found.namings, body, end) for end in ends)
        if any(use is None or use.naming.body == naming.body for use in uses):
            return True
    return False


def _unused(found: Statements) -> Tokens:
    """Return the last statement that no other uses, which is the estimator where none stands alone."""
    for naming in reversed(found.namings):
        aliases = [other for other in found.namings if other.body == naming.body]
        if not any(_is_used(alias, found) for alias in aliases) and names_in(naming.body):
            found.letters[ESTIMATE] = as_latex(aliases[0].head)
            return naming.body
    if found.systems:
        return (Token("name", found.systems[-1].unknowns[0]),)
    if found.namings:
        return found.namings[-1].body
    raise DerivationError("the definition is empty; give an estimator, or a name from the catalogue")


def gathered(tokens: Sequence[Token]) -> Statements:
    """Return the statements as they are written, before any letter is changed."""
    found = Statements()
    for part in split([Token("sign", ";") if token.text == "where" else token for token in tokens], ";"):
        for sentence in _lines(part):
            if (opened := _opened_system(sentence)) is not None:
                found.systems.append(opened[0])
                sentence = opened[1]
            for clause in filter(None, split(sentence, ",")):
                _add(found, clause)
    return found


def with_letters_apart(tokens: Sequence[Token]) -> Tokens:
    """Return the tokens with each word that is no name, such as np, as its letters."""
    first = gathered(tokens)
    labels = (item for naming in first.namings for items in naming.slots.values() for item in items)
    known = {name for item in labels for name in names_in(item) if not {*name} <= {*"ijkn"}}
    known |= {*WORDS, *(naming.name for naming in first.namings)}
    known |= {name for system in first.systems for name in system.unknowns}
    return tuple(as_letters(tokens, known))


def statements_of(text: str, is_in_k: bool = False) -> Statements:
    """Return the statements of a definition, which may come in any order. Unless it `is_in_k`, any letter may be k."""
    tokens = with_letters_apart(tokens_of_definition(text))
    notation = Notation(tokens, {naming.name for naming in gathered(tokens).namings}, is_in_k)
    tokens = notation.tokens
    found = gathered(tokens)
    found.letters, found.share = notation.letters, notation.share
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
