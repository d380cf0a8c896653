"""A paper's letters for the sample size and for the number of top values, which are n and k from here on."""

from collections.abc import Collection, Iterator, Sequence

from tailproof.derivations.text.brackets import SAMPLE_SIZE, Tokens, is_sign, names_in, slot_at, slots_at, split
from tailproof.derivations.text.spellings import OPERATORS, WORDS, as_latex
from tailproof.derivations.text.tokens import LETTERS, Token

_SPARE_INDEX = "iota"


def is_data_letter(name: str) -> bool:
    """Whether a name may be that of a column."""
    return name[:1].isupper() and name[1:] in ("", "hat", "tilde", "bar") or name in ("x", "y", "z")


def _indices(tokens: Sequence[Token], named: Collection[str]) -> Iterator[list[Tokens]]:
    """Yield the items of each index of an order statistic."""
    for position, token in enumerate(tokens):
        if token.kind == "name" and is_data_letter(token.text):
            slots, _ = slots_at(tokens, position + 1)
            items = slots.get("_") or slots.get("^(") or (token.text == "X" and slots.get("(")) or []
            if items and (token.text not in named or any(len(item) > 2 for item in items)):
                yield items


def _ranges(tokens: Sequence[Token]) -> Iterator[tuple[str, Tokens]]:
    """Yield the index of each sum, and the tokens of its ends."""
    for position, token in enumerate(tokens):
        if token.text in OPERATORS[:2]:
            slots, _ = slots_at(tokens, position + 1)
            if "_" in slots:
                parts = split(slots["_"][0], "=", "<", "<=")
                index = parts.pop(len(parts) == 3)
                parts += slots.get("^", slots.get("^(", []))
            else:
                index, *parts = slots.get("(", [])[1:] or [()]
            if len(index) == 1:
                yield index[0].text, tuple(each for part in parts for each in part)


def _renamed(tokens: Sequence[Token], old: str, new: str) -> Tokens:
    return tuple(
        Token("name", new, is_attached=each.is_attached) if each == Token("name", old) else each for each in tokens
    )


class Notation:
    """`tokens` are in n and k, and `letters` has the LaTeX that the paper has for each name that was changed.

    Where the paper counts by a share of the sample and has no k, `share` is its letter for that.
    """

    def __init__(self, tokens: Sequence[Token], named: Collection[str], is_in_k: bool = False) -> None:
        self.tokens = tuple(tokens)
        self.letters: dict[str, str] = {}
        self.share: str | None = None
        self._named = named
        self._name_the_size()
        self._drop_the_size()
        if not is_in_k:
            self._name_the_count()

    def _name_the_size(self) -> None:
        indices = list(_indices(self.tokens, self._named))
        if any("n" in names_in(item) for items in indices for item in items):
            return
        ranges = list(_ranges(self.tokens))
        running = {index for index, _ in ranges}
        written = [*(item for items in indices for item in items), *(ends for _, ends in ranges)]
        differences = [item for item in written if len(item) > 2 and item[0].kind == "name" and is_sign(item[1], "-")]
        # The size is what a count is taken from, as in N - k, or what an index also gives alone, as in X_{N-j,N}.
        alone = {item[0].text for items in indices if len(items) == 2 for item in items if len(item) == 1}
        sizes = {
            item[0].text
            for item in differences
            if item[0].text in alone or {*names_in(item[2:])} - running - {item[0].text}
        }
        sizes -= {"k", *running}
        if len(sizes) == 1 and "n" not in names_in(self.tokens):
            self._rename(sizes.pop(), "n")

    def _rename(self, old: str, new: str) -> None:
        self.tokens = _renamed(self.tokens, old, new)
        self.letters[new] = self.letters.pop(old, as_latex([Token("name", old)]))

    def _without_slots(self, name: str, slots: Collection[tuple[str, tuple[Tokens, ...]]]) -> None:
        kept = []
        position = 0
        while position < len(self.tokens):
            kept.append(token := self.tokens[position])
            position += 1
            slot = slot_at(self.tokens, position) if token == Token("name", name) else None
            if slot is not None and (slot[0], tuple(slot[1])) in slots:
                self.letters[name] = as_latex(self.tokens[position - 1 : slot[2]])
                position = slot[2]
        self.tokens = tuple(kept)

    def _drop_the_size(self) -> None:
        """A sequence such as k(n), k_n or p_n is just its letter."""
        for name in {*names_in(self.tokens)} - {*self._named, *WORDS - LETTERS}:
            if not is_data_letter(name) or name in ("x", "y"):
                self._without_slots(name, {("_", (SAMPLE_SIZE,)), ("(", (SAMPLE_SIZE,))})

    def _subscripts(self, name: str) -> set[tuple[Tokens, ...] | None]:
        slots = (
            slot_at(self.tokens, after) for after, token in enumerate(self.tokens, 1) if token == Token("name", name)
        )
        return {tuple(slot[1]) if slot and slot[0] == "_" else None for slot in slots}

    def _name_the_count(self) -> None:
        ranges = list(_ranges(self.tokens))
        running = {index for index, _ in ranges}
        in_ranks = {name for items in _indices(self.tokens, self._named) for item in items for name in names_in(item)}
        counts = {*in_ranks, *(name for _, ends in ranges for name in names_in(ends))}
        counts -= {"n", "i", "j", *self._named, *WORDS - LETTERS}
        if "k" in running and len(counts - running) == 1 and not any("k" in names_in(ends) for _, ends in ranges):
            self.tokens = _renamed(self.tokens, "k", _SPARE_INDEX)
        counts -= running
        if "k" not in names_in(self.tokens):
            has_m = "m" in {*names_in(self.tokens)} - {*self._named, *running}
            count = "m" if has_m else min(counts, default="k")
            if self._multiplies_the_size(count):
                self.share = count
            elif count == "m" or len(counts) == 1:
                self._rename(count, "k")
        if "k" not in self._named and len(subscripts := self._subscripts("k")) == 1 and (only := subscripts.pop()):
            self._without_slots("k", {("_", only)})

    def _multiplies_the_size(self, name: str) -> bool:
        """Whether the letter stands in a product with n, as in n tau or n (1 - tau)."""
        letter, (size,) = Token("name", name), SAMPLE_SIZE
        rest = (Token("sign", "("), Token("number", "1"), Token("sign", "-"), letter, Token("sign", ")"))
        products = [(size, letter), (letter, size), (size, *rest), (*rest, size)]
        tokens = tuple(token for token in self.tokens if not is_sign(token, "*"))
        return any(tokens[start : start + len(each)] == each for each in products for start in range(len(tokens)))
