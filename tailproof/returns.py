"""Prices to log returns."""

from typing import Any, Protocol, TypeVar, overload

import numpy as np

from tailproof.core.errors import InputError
from tailproof.core.types import Column, Floats, Table
from tailproof.estimators.data.inputs import as_floats, split_table, warn_of_codes
from tailproof.estimators.data.notes import Notes


class _Labelled(Protocol):
    """A pandas Series or DataFrame."""

    @property
    def iloc(self) -> Any: ...


Labelled = TypeVar("Labelled", bound=_Labelled)


def _oldest_first(prices: Any) -> Any:
    index = getattr(prices, "index", None)
    if type(index).__name__ not in ("DatetimeIndex", "PeriodIndex") or prices.index.is_monotonic_increasing:
        return prices
    if prices.index.hasnans or prices.index.has_duplicates:
        raise InputError(
            "the prices' dates are out of order, and some are missing or repeated; keep one row for each date"
        )
    Notes().warn("the prices were not oldest first, so they are sorted by their dates before taking returns")
    return prices.sort_index()


@overload
def log_returns(prices: Labelled) -> Labelled: ...
@overload
def log_returns(prices: Column | Table) -> Floats: ...
def log_returns(prices: Any) -> Any:
    """log(price / previous price).

    Parameters
    ----------
    prices : array_like or table
        One column or several, oldest first, or pandas prices indexed by their dates in any order. A missing
        price leaves both returns beside it missing.

    Returns
    -------
    ndarray, Series or DataFrame
        One row fewer. pandas input keeps its labels; anything else gives an array.

    Examples
    --------
    >>> log_returns([100, 110, 99]).round(3).tolist()
    [0.095, -0.105]
    """
    prices = _oldest_first(prices)
    is_table = np.ndim(prices) == 2 or isinstance(prices, dict)
    is_pandas = hasattr(prices, "iloc")
    columns, names = split_table(prices, fewest=1) if is_table else ([prices], ("prices",))
    logs = []
    for column, name in zip(columns, names, strict=True):
        values = as_floats(column, name)
        if (refused := (values <= 0) | np.isinf(values)).any():
            row = prices.index[refused.argmax()] if is_pandas else refused.argmax()
            raise InputError(
                f"{name} is {values[refused][0]:g} in row {row}, and log returns need positive, finite prices; "
                "if these are returns already, use them as they are"
            )
        warn_of_codes([values], [name])
        logs.append(np.log(values[1:] / values[:-1]))
    returns = np.column_stack(logs) if is_table else logs[0]
    if not is_pandas:
        return returns
    labels = {"columns": prices.columns} if is_table else {"name": prices.name}
    return type(prices)(returns, index=prices.index[1:], **labels)
