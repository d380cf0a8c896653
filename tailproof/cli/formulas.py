"""Turning a formula that was typed into a function of the columns."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import sympy as sp

from tailproof.core.errors import InputError
from tailproof.core.types import Floats, RowFunction
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.regions import ColumnFormulas, Comparison


@contextmanager
def _as_bad_input() -> Iterator[None]:
    try:
        yield
    except DerivationError as error:
        raise InputError(str(error)) from None


def _numerical(formula: sp.Expr, formulas: ColumnFormulas) -> Callable[..., Floats]:
    if formula.has(sp.I):
        raise InputError("part of the formula is not a real number; check it")
    compiled = sp.lambdify(formulas.symbols, formula, ["scipy", "numpy"])

    def evaluate(*columns: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.broadcast_to(compiled(*columns), columns[0].shape).astype(float)

    return evaluate


@_as_bad_input()
def number_function(text: str, names: Sequence[str]) -> RowFunction:
    formulas = ColumnFormulas(names)
    function = _numerical(formulas.number(text), formulas)
    function.__name__ = text
    return function


def _compared(comparison: Comparison, formulas: ColumnFormulas) -> Callable[..., Floats]:
    """Return a function that is 1 where a comparison holds, 0 where it does not, and NaN where a side is."""
    greater = _numerical(comparison.greater, formulas)
    lesser = _numerical(comparison.lesser, formulas)
    holds = np.greater if comparison.is_strict else np.greater_equal

    def evaluate(*columns: Floats) -> Floats:
        sides = greater(*columns), lesser(*columns)
        return np.where(np.isnan(sides).any(axis=0), np.nan, holds(*sides))

    return evaluate


@_as_bad_input()
def region_function(text: str, names: Sequence[str]) -> RowFunction:
    """Return a function that marks the region. It is NaN where that turns on an undefined comparison."""
    formulas = ColumnFormulas(names)
    parts = [[_compared(each, formulas) for each in part] for part in formulas.region(text)]

    def function(*columns: Floats) -> Floats:
        found = [np.array([comparison(*columns) for comparison in part]) for part in parts]
        surely = np.any([(part == 1).all(axis=0) for part in found], axis=0)
        possibly = np.any([(part != 0).all(axis=0) for part in found], axis=0)
        return surely if (surely == possibly).all() else np.where(surely == possibly, surely, np.nan)

    function.__name__ = text
    return function
