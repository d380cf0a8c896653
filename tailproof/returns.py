"""Prices to log returns."""

from typing import Any

import numpy as np

from tailproof.core.errors import InputError
from tailproof.estimators.inputs import as_floats, split_table


def log_returns(prices: Any) -> Any:
    """log(price / previous price), for one column or a table, oldest first.

    A missing price leaves both returns beside it missing. pandas input keeps its labels; anything else
    gives an array.

    >>> log_returns([100, 110, 99]).round(3).tolist()
    [0.095, -0.105]
    """
    is_table, is_pandas = np.ndim(prices) == 2 or isinstance(prices, dict), hasattr(prices, "iloc")
    columns, names = split_table(prices) if is_table else ([prices], ("prices",))
    logs = []
    for column, name in zip(columns, names, strict=True):
        values = as_floats(column, name)
        if (refused := (values <= 0) | np.isinf(values)).any():
            row = prices.index[refused.argmax()] if is_pandas else refused.argmax()
            raise InputError(
                f"{name} is {values[refused][0]:g} in row {row}, and log returns need positive, finite prices; "
                "if these are returns already, use them as they are"
            )
        logs.append(np.log(values[1:] / values[:-1]))
    returns = np.column_stack(logs) if is_table else logs[0]
    if not is_pandas:
        return returns
    labels = {"columns": prices.columns} if is_table else {"name": prices.name}
    return type(prices)(returns, index=prices.index[1:], **labels)
