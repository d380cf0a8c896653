"""A theorem's estimator on data, at one m or along many."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
import sympy as sp

from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View, plotter
from tailproof.core.docstrings import documented
from tailproof.core.errors import FitWarning, InputError, SerialWarning, TiesWarning
from tailproof.core.options import LEVEL, SIDE, NanPolicy
from tailproof.core.types import Flags, Floats, Integers, Values
from tailproof.derivations.algebra.deadline import SECONDS
from tailproof.derivations.algebra.floats import value_at
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.readings import parse_definition
from tailproof.derivations.theorems.cases import Problem
from tailproof.derivations.theorems.catalogue import PARETO_CHECK
from tailproof.derivations.theorems.laws import Law
from tailproof.derivations.theorems.nodes import gamma
from tailproof.derivations.theorems.sizes import distance
from tailproof.derivations.theorems.tails import level as threshold, second_order, spread
from tailproof.estimators.data import inputs
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.estimators.inference.memory import clusters_in_row_order
from tailproof.marginal import column_sample
from tailproof.theorems.derivation import Derivation, derivation_of
from tailproof.theorems.estimates import Estimates, estimates_on, interval_of, law_for
from tailproof.theorems.evaluating import made_column
from tailproof.theorems.samples import Observed, ObservedPairs, OutsideSample

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Shape = TypeVar("Shape", bound=Values, covariant=True)

FEWEST = 4
_PATH_POINTS = 100
_PATH_START = 10
_PATH_SHARE = 0.5
_CLEARLY = 3.3  # standard errors, which chance passes once in a thousand times
_FEWEST_DISTINCT = 0.5  # of the m largest values
_WITHOUT_BIAS = "the interval leaves out the bias, which grows with m; the path over m shows where that sets in"


@dataclass(frozen=True, eq=False, repr=False)
class TheoremFit(Result, Generic[Shape]):
    """A theorem's estimate on data: the result of `Theorem.fit`, or with arrays that of `Theorem.path`.

    Attributes
    ----------
    name : str
        The theorem's.
    n, m : int
        The number of values, and the k of the definition.
    value, standard_error : float or ndarray
        The standard error is the theorem's at `gamma`. It is infinite where the theorem does not hold.
    gamma : float or ndarray
        The estimate if that is one of gamma. Otherwise it is Hill's, or in the domain "all" that of
        probability-weighted moments.
    notes : tuple of str
        What to know before using it.
    """

    name: str
    n: int
    m: int | Integers
    value: Shape
    standard_error: Shape
    gamma: Shape
    notes: tuple[str, ...]
    _is_relative: bool

    @documented
    def confidence_interval(self, level: float = LEVEL.default) -> ConfidenceInterval[Shape]:
        """The normal interval, without the bias. For a relative error it is taken on the log scale.

        Parameters
        ----------
        {LEVEL}

        Returns
        -------
        ConfidenceInterval
        """
        return interval_of(self._is_relative, self.value, self.standard_error, level)._reshaped(np.shape(self.value))

    @documented
    def plot(self, ax: Axes | None = None, *, level: float = LEVEL.default) -> Axes:
        """The estimate against m, with its pointwise interval.

        Parameters
        ----------
        {AX}
        {LEVEL}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("theorems.path")(self, ax, level)

    def _headline(self) -> dict[str, object]:
        return {"name": self.name, "value": self.value, "standard_error": self.standard_error, "m": self.m}

    def _table(self, level: float = LEVEL.default) -> TableColumns:
        low, high = self.confidence_interval(level)
        columns = {"m": self.m, "value": self.value, "standard_error": self.standard_error, "low": low, "high": high}
        return {name: np.ravel(values) for name, values in columns.items()}

    def _view(self, level: float = LEVEL.default) -> View:
        title = f"The estimate of {self.name}, from {self.n:,} values"
        if np.ndim(self.value):
            return View(title, table=self._table(level), notes=self.notes)
        facts = [("value", self.value), ("interval", self.confidence_interval(level)._text()), ("m", self.m)]
        return View(title, facts, notes=self.notes)


@cache
def _pareto_check() -> Derivation:
    definition = parse_definition(PARETO_CHECK, {})
    return derivation_of(definition, Problem(definition.expression), SECONDS)


def _usual_ms(derivation: Derivation, rows: int, parameters: Mapping[sp.Symbol, float]) -> Integers:
    """Return the m of a path, which uses half the column at most."""
    case = derivation.case_for(parameters) or derivation.cases[0]
    largest = min(max(_PATH_SHARE * rows / case.reach(parameters), FEWEST), rows - 1)
    return np.unique(np.geomspace(min(_PATH_START, largest), largest, _PATH_POINTS).astype(np.int64))


def _at(derivation: Derivation, data: Observed, m: int, parameters: Mapping[sp.Symbol, float]) -> Estimates:
    try:
        return estimates_on(derivation, replace(data, k=m), parameters)
    except OutsideSample:
        raise InputError(
            f"at m = {m:,} the estimator needs an order statistic beyond the {data.n:,} values; choose another m"
        ) from None


def _cause_of_failure(values: Floats, m: int) -> str:
    if values[0] <= 0:
        return "no value in this tail is positive, which a log or a power needs; use an estimator for the domain all"
    if values[m] <= 0:
        return f"the value below the {m:,} largest is not positive, which a log or a power needs; lower m"
    if len(np.unique(values[: m + 1])) <= m:
        return "tied values make it divide by 0 or take the log of 0, or its equations have no root; choose another m"
    return "part of it is not a real number, or its equations have no root; choose another m"


def _warn_of_estimates(derivation: Derivation, values: Floats, ms: Integers, found: Estimates, notes: Notes) -> None:
    """Warn of each m without an estimate or without an interval."""

    def where(is_so: Flags) -> str:
        chosen = ms[is_so]
        return f"at m = {chosen[0]:,}" + f" and {len(chosen) - 1:,} more" * (len(chosen) > 1)

    if (failed := np.isnan(found.value)).any():
        message = f"there is no estimate {where(failed)}: {_cause_of_failure(values, int(ms[failed][0]))}"
        if failed.all():
            raise InputError(message)
        notes.warn(message, FitWarning)
    if derivation.cases[0].law.rate_factor == second_order:
        notes.warn(
            "the rate holds A(n/k), which the data do not give, so there is no interval; compare several m", FitWarning
        )
    elif (unbounded := np.isinf(found.standard_error)).any():
        cause = f"gamma seems to be {found.gamma[unbounded][0]:.3g}, and {derivation.needs}"
        if derivation.definition.sample == "pairs" and not derivation.cases[0].law.variance.has(gamma):
            cause = "the pairs show too little of their joint tail"
        notes.warn(f"{where(unbounded)} {cause}, so there is no interval; use another estimator or m", FitWarning)


def _warn_of_top(derivation: Derivation, values: Floats, m: int, notes: Notes) -> None:
    """Warn where the m largest values are clearly not as the theorem takes them to be."""
    if (distinct := len(np.unique(values[:m]))) < _FEWEST_DISTINCT * m:
        notes.warn(
            f"the {m:,} largest values hold only {distinct:,} distinct ones, which the theorem ignores", TiesWarning
        )
    uses_values = derivation.definition.sample == "independent" or derivation.cases[0].law.variance.has(gamma)
    if derivation.domain == "heavy" and uses_values and values[m] > 0:
        check = _at(_pareto_check(), Observed(values[:, None], m, len(values)), m, {})
        if abs(check.value.item() - 1) > _CLEARLY * check.standard_error.item():
            remedy = 'lower m, or use an estimator for the domain "all"'
            notes.warn(
                f"the {m:,} largest values do not follow a power law, so the bias may be large; {remedy}", FitWarning
            )


def sample_of(derivation: Derivation, x: Any, tail: object, nan_policy: NanPolicy) -> RankedSample:
    """Check and rank the data. A column that the definition makes from pairs may also be given as it is."""
    definition = derivation.definition
    shape = x.shape if hasattr(x, "shape") else np.shape(np.array(x, dtype=object)) if isinstance(x, list) else ()
    is_table = isinstance(x, dict | tuple) or (len(shape) == 2 and shape[1] > 1)
    if not definition.takes_pairs or (definition.sample == "independent" and not is_table):
        return column_sample(x, tail, None, nan_policy)
    if not is_table:
        raise InputError("this theorem is for pairs; give a table of two columns, or a tuple (x, y)")
    columns = inputs.several(x, nan_policy) if isinstance(x, tuple) and len(x) == 2 else inputs.table(x, nan_policy)
    if len(columns.values) != 2:
        raise InputError(f"this theorem is for pairs, and the table has {len(columns.values)} columns; choose two")
    return RankedSample.of(columns, SIDE.checked(tail)).detached()


def _observed(derivation: Derivation, sample: RankedSample) -> Observed:
    """Return the data as the estimator's code takes them, with the tail that is studied on top."""
    definition = derivation.definition
    rows = [(sign * values)[:, None] for sign, values in zip(sample.signs, sample.columns.values, strict=True)]
    ranks = [np.asarray(each, float)[:, None] for each in sample.ranks]
    if definition.sample == "pairs":
        return ObservedPairs.of(rows, ranks, FEWEST, sample.n)
    if definition.column is not None and not definition.takes_pairs:
        if sample.signs[0] < 0:
            raise InputError("the definition is already that of the lower tail; leave out tail")
        if definition.column.is_positive and rows[0].min() <= 0:
            raise InputError(
                "the definition is for a lower tail that ends at 0, and a value is not positive; check both"
            )
    if definition.column is not None and len(rows) == 1 + definition.takes_pairs:
        rows = [made_column(definition.column, rows, ranks)]
    return Observed(np.sort(rows[0], axis=0)[::-1], FEWEST, sample.n)


def _is_location(law: Law, point: Mapping[sp.Symbol, float]) -> bool:
    """Whether the estimate is a value of the column, as a quantile is. Unlike a scale, it outlasts gamma."""
    ordinary = dict.fromkeys(law.limit.free_symbols, 1.0) | dict(point) | {distance: 0.0}
    light, heavy, doubled = (
        value_at(law.limit, ordinary | {gamma: index, threshold: size, spread: index * size})
        for index, size in ((0.03, 1.0), (0.15, 1.0), (0.15, 2.0))
    )
    return bool(np.isclose(doubled, 2 * heavy) and light > heavy / 2 > 0)


def _for_these(derivation: Derivation, parameters: Mapping[sp.Symbol, float]) -> Derivation:
    """Return the derivation for these values. They may have a law of their own, where no range has one."""
    if derivation.case_for(parameters) is None:
        with suppress(DerivationError):
            return derivation.with_values(parameters)
        raise InputError(f"{derivation.needs}; choose other values")
    return derivation


def fit_sample(
    derivation: Derivation, name: str, sample: RankedSample, m: object, parameters: Mapping[sp.Symbol, float]
) -> TheoremFit:
    """Return the fit at each m, or without any along the usual path."""
    derivation = _for_these(derivation, parameters)
    law = law_for(derivation, parameters)
    data = _observed(derivation, sample)
    values = data.values[:, 0]
    chosen = _usual_ms(derivation, sample.n, parameters) if m is None else m
    ms = checks.Range(FEWEST, sample.n - 1, "[]").integers("m", chosen)
    found = Estimates.joined(_at(derivation, data, int(count), parameters) for count in ms.ravel())
    notes = sample.new_notes()
    _warn_of_estimates(derivation, values, ms.ravel(), found, notes)
    if clusters_in_row_order(sample):
        notes.warn(
            "the largest values come in clusters, which makes the interval too narrow; use marginal_tail with times",
            SerialWarning,
        )
    if sample.signs[0] < 0:
        is_location = _is_location(law, {**derivation.cases[0].point, **parameters})
        found = replace(found, value=-found.value) if is_location else found
        notes.append(
            "the lower tail is studied as the upper tail of minus the values"
            + ", and the estimate has their own sign" * is_location
        )
    if isinstance(data, ObservedPairs):
        notes.append("the standard error is that for the tail copula which these pairs show")
    if not ms.ndim:
        _warn_of_top(derivation, values, int(ms), notes)
        notes.append(_WITHOUT_BIAS)
    value, error, index = (column.reshape(ms.shape) if ms.ndim else column.item() for column in vars(found).values())
    return TheoremFit(name, sample.n, ms if ms.ndim else int(ms), value, error, index, tuple(notes), law.is_relative)
