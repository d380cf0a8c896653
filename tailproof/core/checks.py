"""Checking parameters, with one wording for every refusal."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, TypeVar, cast

import numpy as np

from tailproof.core.errors import InputError
from tailproof.core.types import Floats, Integers, Seed

Word = TypeVar("Word", bound=str)

LARGEST_GRID = 10_000_000


@dataclass(frozen=True)
class Range:
    """An interval of finite numbers; `ends` holds its brackets, as in "[)"."""

    low: float = -math.inf
    high: float = math.inf
    ends: str = "()"

    def __str__(self) -> str:
        low = f"{'at least' if self.ends[0] == '[' else 'above'} {self.low:.12g}"
        high = f"{'at most' if self.ends[1] == ']' else 'below'} {self.high:.12g}"
        bounds = [text for text, bound in ((low, self.low), (high, self.high)) if math.isfinite(bound)]
        return " and ".join(bounds if len(bounds) == 2 else ["finite", *bounds])

    def array(self, name: str, values: object) -> Floats:
        if isinstance(values, range) and len(values) > LARGEST_GRID:
            raise InputError(f"{name} has {len(values):,} values; give at most {LARGEST_GRID:,}")
        try:
            given = (
                np.arange(values.start, values.stop, values.step) if isinstance(values, range) else np.asarray(values)
            )
            if given.dtype.kind not in "iufO" or values is None:
                raise TypeError
            numbers = given.astype(float)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{name} must be a number, {self}; got {values!r:.40}") from None
        if numbers.size == 0:
            raise InputError(f"{name} is empty; give at least one value")
        for extreme in (numbers.min(), numbers.max()):  # both are NaN if any value is
            self._require(name, float(extreme))
        return numbers

    def _require(self, name: str, value: float) -> float:
        above = value >= self.low if self.ends[0] == "[" else value > self.low
        below = value <= self.high if self.ends[1] == "]" else value < self.high
        if not (above and below and math.isfinite(value)):
            raise InputError(f"{name} must be {self}; got {value:.12g}")
        return value

    def number(self, name: str, value: object) -> float:
        if isinstance(value, float):
            return self._require(name, float(value))
        numbers = self.array(name, value)
        if numbers.ndim:
            raise InputError(f"{name} must be one number here; got {numbers.size} in a sequence")
        return float(numbers)

    def integers(self, name: str, values: object) -> Integers:
        numbers = self.array(name, values)
        wholes = np.minimum(numbers, 2.0**53).astype(np.int64)
        if (refused := wholes != numbers).any():
            raise InputError(f"{name} must be a whole number below 2^53; got {numbers[refused].flat[0]:.12g}")
        return wholes

    def integer(self, name: str, value: object) -> int:
        return int(self.integers(name, self.number(name, value)))


POSITIVE = Range(0)
NEGATIVE = Range(high=0)
NON_NEGATIVE = Range(0, ends="[)")
FRACTION = Range(0, 1)
COUNT = Range(1, ends="[)")


def choice(name: str, value: Any, options: Collection[Word]) -> Word:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(options)}; got {value!r:.40}")
    return cast(Word, value)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False; got {value!r:.40}")
    return bool(value)


def is_word(value: object, word: str) -> bool:
    """Safe where the value may be an array."""
    return isinstance(value, str) and value == word


def broadcast(**arrays: Any) -> list[Any]:
    try:
        shape = np.broadcast_shapes(*(np.shape(array) for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {np.shape(array)}" for name, array in arrays.items())
        raise InputError(f"the shapes {shapes} do not broadcast; for a grid give each its own axis") from None
    if math.prod(shape) > LARGEST_GRID:
        raise InputError(f"the grid has {math.prod(shape):,} points; give at most {LARGEST_GRID:,}")
    return [np.broadcast_to(array, shape) for array in arrays.values()]


def normal_quantile(level: object) -> float:
    """The half-width, in standard errors, of a two-sided interval."""
    return -NormalDist().inv_cdf((1 - FRACTION.number("level", level)) / 2)


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"rng must be a whole number from 0 or a NumPy Generator; got {rng!r:.40}") from None


def is_sequence(value: Any) -> bool:
    return isinstance(value, range) or np.ndim(value) > 0  # ndim would first copy a range, slowly
