"""A fingerprint of all that a kernel is compiled from.

It is taken from the loaded code, and not from files, which can change after they are imported.
"""

import hashlib
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType

import numpy as np


def _code_parts(code: CodeType) -> Iterator[object]:
    yield code.co_code, code.co_names
    for constant in code.co_consts:
        yield from _code_parts(constant) if isinstance(constant, CodeType) else [constant]


def _names(code: CodeType) -> list[str]:
    inner = (name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant))
    return [*code.co_names, *inner]


def _function_parts(function: FunctionType, seen: set[int]) -> Iterator[object]:
    yield from _code_parts(function.__code__)
    names = _names(function.__code__)
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    ours = [value for value in used if isinstance(value, ModuleType) and value.__name__.startswith("tailproof")]
    used += [getattr(module, name) for module in ours for name in names if hasattr(module, name)]
    used += [cell.cell_contents for cell in function.__closure__ or ()]
    for value in (*used, function.__defaults__):
        yield from _parts(value, seen)


def _parts(value: object, seen: set[int]) -> Iterator[object]:
    if hasattr(value, "targetoptions"):  # a compiled helper
        options = sorted(value.targetoptions.items())
        yield [(name, sorted(option) if isinstance(option, set) else option) for name, option in options]
    value = getattr(value, "__wrapped__", value)
    if isinstance(value, FunctionType):
        if id(value) not in seen:
            seen.add(id(value))
            yield from _function_parts(value, seen)
    elif isinstance(value, np.ndarray):
        yield value.shape, value.tobytes()
    elif isinstance(value, int | float | str | tuple):
        yield value
    else:
        yield getattr(value, "__name__", getattr(value, "name", None))  # a module, or one of Numba's types


def digest(function: FunctionType) -> str:
    """Of the function, and of every function and constant that it reaches. They must be defined by now."""
    return hashlib.sha256(repr(list(_parts(function, set()))).encode()).hexdigest()[:12]
