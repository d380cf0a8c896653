"""Data that one part of the page cannot use stop no other."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from tailproof.core.errors import InputError

Part = TypeVar("Part")


@dataclass(frozen=True)
class Refusal:
    reason: str


def attempt(compute: Callable[[], Part], is_required: bool = False) -> Part | Refusal:
    """A part that the user asked for by an option `is_required`."""
    try:
        return compute()
    except InputError as error:
        if is_required:
            raise
        return Refusal(str(error))
