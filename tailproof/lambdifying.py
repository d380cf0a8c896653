"""A user's formulas as functions of arrays."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp

from tailproof.core.types import Floats
from tailproof.derivations.text.codegen import array_function


def lambdified(arguments: Sequence[sp.Symbol], outputs: Sequence[sp.Expr]) -> Callable[..., list[Floats]]:
    """Return a function that gives each output in the common shape of its arguments."""
    functions = [array_function(arguments, output) for output in outputs]

    def broadcast(*values: Any) -> list[Floats]:
        arrays = np.broadcast_arrays(*(np.asarray(value, float) for value in values))
        with np.errstate(all="ignore"):
            return [
                np.broadcast_to(np.real(function(*arrays)), arrays[0].shape).astype(float) for function in functions
            ]

    return broadcast
