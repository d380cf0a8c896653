"""A statement that gives a name to a formula, and the places where that name is used."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from tailproof.derivations.text.brackets import SAMPLE_SIZE, Slots, Tokens, slot_at, slots_at
from tailproof.derivations.text.tokens import Token


@dataclass(frozen=True)
class Naming:
    """A statement such as `M_n^{(j)} = ...`. Its `head` is the left side."""

    name: str
    slots: Slots = field(compare=False)
    body: Tokens
    head: Tokens = field(default=(), compare=False)

    def parameter_in(self, item: Tokens) -> str | None:
        """Return the item's name if the body varies with it. Otherwise it is a mere label."""
        if len(item) != 1 or item[0].text == self.name:
            return None
        (token,) = item
        uses = [after for after, each in enumerate(self.body, 1) if each == token and each.kind == "name"]
        if token.text[0].isupper():  # as the M of a moment estimator, whose body has its own M_n
            uses = [after for after in uses if not token.is_command and not self._has_subscript(after)]
        return token.text if uses or token.text in ("k", "i", "j") else None

    def _has_subscript(self, after: int) -> bool:
        return bool(slots_at(self.body, after)[0].keys() - {"^"})


@dataclass(frozen=True)
class Use:
    """A naming that fits some tokens: where they end, and what they put for its parameters."""

    naming: Naming
    end: int
    arguments: dict[str, Tokens]
    as_written: int  # how many items are just as the naming has them
    power: Tokens = ()  # one that stands before another slot, as in U^2_i or A^2(k)


def without_size(items: list[Tokens]) -> list[Tokens]:
    """Leave out the sample size, which papers add to a name at will."""
    return [item for item in items if item != SAMPLE_SIZE]


def _one_by_one(items: list[Tokens]) -> list[Tokens]:
    """Read a subscript such as ik as i, k."""
    is_run = len(items) == 1 and all(token.is_attached for token in items[0][1:])
    return without_size([(token,) for token in items[0]] if is_run else items)


def _use_of(naming: Naming, tokens: Sequence[Token], start: int) -> Use | None:
    end = start
    given: Slots = {}
    power: Tokens = ()
    while (slot := slot_at(tokens, end)) is not None and slot[0] not in given:
        kind, items, after = slot
        following = slot_at(tokens, after) if kind == "^" else None
        if kind in naming.slots:
            given[kind] = items
        elif following is not None and following[0] in naming.slots.keys() - given.keys():
            power = items[0]
        elif (kind, items) != ("^(", [SAMPLE_SIZE]):
            break
        end = after
    arguments = {}
    as_written = 0
    for kind, items in naming.slots.items():
        wanted = _one_by_one(items)
        if kind not in given and all(map(naming.parameter_in, wanted)):
            continue
        found = without_size(given.get(kind, []))
        found = found if len(found) == len(wanted) else _one_by_one(found)
        if len(found) < len(wanted):  # a use may leave out k, as well as n
            wanted = [item for item in wanted if item != (Token("name", "k"),)]
        if len(found) != len(wanted):
            return None
        for ours, theirs in zip(wanted, found, strict=True):
            as_written += ours == theirs
            if (name := naming.parameter_in(ours)) is not None:
                arguments[name] = theirs
            elif ours != theirs:
                return None
    subscript = without_size(slot[1]) if slot is not None and slot[0] == "_" else None
    if slot is not None and subscript == []:
        end = slot[2]
    return Use(naming, end, arguments, as_written, power) if subscript in (None, [], [(Token("sign", "+"),)]) else None


def best_use(namings: Iterable[Naming], tokens: Sequence[Token], start: int) -> Use | None:
    """Return the naming that fits best, for a name that ends at `start`. Of equals it is the first."""
    uses = (_use_of(naming, tokens, start) for naming in namings if naming.name == tokens[start - 1].text)
    return max(filter(None, uses), key=lambda use: (use.end, use.as_written), default=None)
