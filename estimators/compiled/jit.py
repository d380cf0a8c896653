"""Compiling kernels, and the generated functions they call, with a disk cache that cannot go stale."""

import hashlib
import types
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

import tailproof.asymptotics.generated

# Sums may be reordered, which lets them vectorise. NaN and infinity keep their meaning.
_REORDER = {"contract", "reassoc", "arcp", "nsz"}


@cache
def _source_digest() -> str:
    folders = (Path(__file__).parent, Path(tailproof.asymptotics.generated.__file__).parent)
    sources = (path.read_bytes() for folder in folders for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]


def helper(function: Callable[..., Any], **options: Any) -> Any:
    """A function called only from other compiled code."""
    return numba.njit(error_model="numpy", no_cfunc_wrapper=True, **{"fastmath": False, **options})(function)


def inline(function: Callable[..., Any]) -> Any:
    """Exact arithmetic that is pasted into its caller's loop."""
    return helper(function, forceinline=True, fastmath={"contract"})


def summing(function: Callable[..., Any]) -> Any:
    return helper(function, fastmath=_REORDER)


def kernel(function: Any) -> Any:
    """An entry point from Python: cached on disk, and free of the interpreter lock."""
    # Numba watches only the kernel's own file, so the cache's name covers everything the kernel calls.
    function.__qualname__ += "_" + _source_digest()
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # no writable folder for the cache
        return numba.njit(nogil=True, error_model="numpy")(function)


def generated(function: Any) -> Any:
    """A generated function, compiled against the vectorisable exp and log."""
    from tailproof.estimators.compiled import simd

    names = {name: getattr(simd, name) for name in function.__code__.co_names}
    rebound = types.FunctionType(function.__code__, {**names, "__name__": function.__module__})
    return helper(rebound, forceinline=True, fastmath={"contract", "nsz"})
