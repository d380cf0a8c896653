"""Compiling kernels with a disk cache that cannot go stale."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numba
import numpy as np

from tailproof.estimators.compiled.digest import digest

IS_COMPILING = not numba.config.DISABLE_JIT
# Sums may be reordered, which lets them vectorise. NaN and infinity keep their meaning.
_REORDER = {"contract", "reassoc", "arcp", "nsz"}


def helper(function: Callable[..., Any], **options: Any) -> Any:
    """A function called only from other compiled code."""
    return numba.njit(error_model="numpy", no_cfunc_wrapper=True, **{"fastmath": False, **options})(function)


def inline(function: Callable[..., Any]) -> Any:
    """Exact arithmetic that is pasted into its caller's loop."""
    return helper(function, forceinline=True, fastmath={"contract"})


def summing(function: Callable[..., Any]) -> Any:
    return helper(function, fastmath=_REORDER)


def _interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    """With the compiled code's arithmetic, in which overflow and division by zero raise nothing."""

    @wraps(function)
    def run(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*(np.float64(value) if isinstance(value, float) else value for value in arguments))

    return run


def kernel(function: Any) -> Any:
    """An entry point from Python: cached on disk, and free of the interpreter lock. Define it below what it calls."""
    if not IS_COMPILING:
        return _interpreted(function)
    # Numba watches only the kernel's own file, so the cache's name covers everything the kernel calls.
    function.__qualname__ += "_" + digest(function)
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # no writable folder for the cache
        return numba.njit(nogil=True, error_model="numpy")(function)
