"""High precision that leaves mpmath's global context alone, and is safe in threads."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from types import FunctionType
from typing import Any, ParamSpec, TypeVar

from mpmath import MPContext

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")

mp = MPContext()
# One thread at a time: for our context, for mpmath's caches, and for SymPy, which borrows the global precision.
_TURN = threading.RLock()


@contextmanager
def digits(count: int) -> Iterator[None]:
    with _TURN, mp.workdps(count):
        yield


def exclusive(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """For an entry into symbolic work."""

    @wraps(function)
    def run(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Outcome:
        with _TURN:
            return function(*arguments, **keywords)

    return run


def precise(function: Any) -> Callable[..., Any]:
    """A generated or lambdified function, calling our context's functions in place of its own."""
    ours = {name: getattr(mp, name) for name in function.__code__.co_names if hasattr(mp, name)}
    return FunctionType(function.__code__, function.__globals__ | ours)
