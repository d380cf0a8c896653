"""The types of data, as users give them and as results hold them."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Singles: TypeAlias = NDArray[np.float32]  # for large tables, where speed matters more than the last digits
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Words: TypeAlias = NDArray[np.str_]

# A result has the shape of its arguments: one number for one number, and otherwise an array.
Values: TypeAlias = float | Floats
Counts: TypeAlias = int | Integers

Numbers: TypeAlias = float | Sequence[float] | NDArray[np.number[Any]]
# A number for each column, in their order or by their names. A column that has None, or no entry, is left out.
PerColumn: TypeAlias = Numbers | Sequence[float | None] | Mapping[str, float] | Mapping[int, float]
Points: TypeAlias = Sequence[float] | Sequence[Sequence[float]] | NDArray[np.number[Any]]
Thresholds: TypeAlias = int | Sequence[int] | NDArray[np.integer[Any]]
RowFunction: TypeAlias = Callable[..., ArrayLike]  # takes an array for each column, and returns a value for each row
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None


class Frame(Protocol):
    """A pandas or Polars DataFrame."""

    @property
    def columns(self) -> Any: ...


Column: TypeAlias = ArrayLike | Sequence[float | None]
Table: TypeAlias = ArrayLike | Frame | Mapping[str, Column]
Times: TypeAlias = ArrayLike | Sequence[date] | Sequence[str]
Duration: TypeAlias = str | float | timedelta | np.timedelta64


class Named(Protocol):
    """Values by name, as a dict or one row of a pandas table holds them."""

    def items(self) -> Iterable[tuple[Hashable, object]]: ...
