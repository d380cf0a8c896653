"""A user's function of the columns, and the checks on what it returns."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from tailproof.core.errors import InputError
from tailproof.core.text import short_listing, show
from tailproof.core.types import Floats, RowFunction
from tailproof.estimators.data.sample import RankedSample

_TRIAL_ROWS = 7


@dataclass(frozen=True, eq=False)
class ColumnFunction:
    """`function` takes an array for each column. It marks a region if `is_region`, and otherwise gives numbers."""

    function: RowFunction
    names: tuple[str, ...]
    is_region: bool

    @classmethod
    def checked(cls, function: object, sample: RankedSample, is_region: bool) -> Self:
        if not callable(function):
            example = "lambda x, y: x + y" + " > 10" * is_region
            raise InputError(f"give a function of the columns, such as {example}; got {function!r:.40}")
        checked = cls(function, sample.names, is_region)
        checked._require_each_row_alone(np.array(sample.columns.values))
        return checked

    @property
    def text(self) -> str:
        """The function's name, which on the command line is its formula; a lambda is named by its columns."""
        name = getattr(self.function, "__name__", "<lambda>")
        return f"the function of {short_listing(self.names)}" if name == "<lambda>" else name

    def _require_each_row_alone(self, record: Floats) -> None:
        """Refuse a function such as x > x.mean(), whose meaning would change with the simulated rows."""
        whole = self(record)
        top = np.argsort(whole, kind="stable")[-_TRIAL_ROWS:]
        if not np.allclose(self(record[:, top]), whole[top], atol=0) and np.array_equal(self(record), whole):
            raise InputError(
                "the function's result for a row changes with the other rows, as with a mean or a quantile of a "
                "column; work that number out first, and use it as a constant"
            )

    def _called(self, values: Floats) -> Any:
        try:
            with np.errstate(over="ignore", divide="ignore"):
                result: Any = np.ma.asarray(self.function(*values.copy()))
                return result.astype(float).filled(np.nan) if np.ma.is_masked(result) else result.data
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"the function failed with {type(error).__name__}: {error!s:.200}. It gets {len(values)} arrays, one "
                "for each column, so use NumPy's functions such as np.maximum, and & and | for and and or"
            ) from error

    def __call__(self, values: Floats) -> Floats:
        """Return the function at each row (last axis). A region is 1 inside and 0 outside."""
        result = self._called(values)
        if result.shape != values.shape[1:]:
            raise InputError(
                f"the function returned the shape {result.shape} for {values.shape[1]:,} rows; return one value a row"
            )
        if result.dtype.kind not in "biuf":
            raise InputError(f"the function returned values of the type {result.dtype}; return real numbers")
        if (is_missing := np.isnan(result)).any():
            row = values[:, is_missing.argmax()].tolist()
            where = short_listing([f"{name} = {show(value)}" for name, value in zip(self.names, row, strict=True)])
            raise InputError(f"the function is not a number at {where}; define it there, also beyond the record")
        if self.is_region and result.dtype != bool:
            raise InputError("the function returned numbers; compare them with a limit, as in x + y > 10")
        if not self.is_region and result.dtype == bool:
            raise InputError("the function returned true or false; leave out the comparison, or ask for a probability")
        return result.astype(float)
