"""Estimates of the coefficient of tail dependence, at one threshold or along a path."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np

from tailproof.core.display import Result, TableColumns, View, as_frame, plotter
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.options import INTERVAL, LEVEL, RESAMPLES, RNG, BlockLength, Interval, Margins, Tail, Ties
from tailproof.core.text import percent, show
from tailproof.core.types import Floats, Integers, Seed, Words
from tailproof.estimators.answers.joint_tail import JointTail
from tailproof.estimators.compiled.status import Status
from tailproof.estimators.eta.methods import Estimates
from tailproof.estimators.eta.outliers import OutlierCheck
from tailproof.estimators.eta.problem import Problem
from tailproof.estimators.inference.bootstrap import Resampling
from tailproof.estimators.inference.intervals import ConfidenceInterval

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Value = TypeVar("Value", float, Floats)
Count = TypeVar("Count", int, Integers)
Ending = TypeVar("Ending", Status, Words)


@dataclass(frozen=True, eq=False, repr=False)
class _EtaResult(Result, Generic[Value, Count, Ending]):
    """What a fit and a path share. A path holds arrays where a fit holds numbers."""

    eta: Value
    delta: Value | None
    m: Count
    exceedances: Count
    status: Ending
    standard_error: Value
    n: int
    dropped: int
    method: str
    alpha: float
    rho: float | None
    omega: float
    margins: Margins
    tail: Tail
    ties: Ties
    notes: tuple[str, ...]
    _problem: Problem = field(repr=False)
    _estimates: Estimates = field(repr=False)

    @documented
    def confidence_interval(
        self,
        level: float = LEVEL.default,
        *,
        method: Interval = INTERVAL.default,
        resamples: int = RESAMPLES.default,
        block_length: BlockLength = None,
        rng: Seed = RNG.default,
    ) -> ConfidenceInterval[Value]:
        """An interval for eta; along a path, a pointwise band.

        Parameters
        ----------
        {LEVEL}
        {INTERVAL_METHOD}
        {RESAMPLES}
        {BLOCK_LENGTH}
        {RNG}

        Returns
        -------
        ConfidenceInterval
        """
        if block_length is not None and method != "bootstrap":
            raise InputError("block_length applies to the bootstrap alone; choose that interval too")
        interval = self._problem.interval(self._estimates, level, method, Resampling(resamples, block_length, rng))
        return interval._reshaped(np.shape(self.eta))

    def to_frame(self, interval: ConfidenceInterval[Value] | None = None) -> pd.DataFrame:
        """One row for each m.

        Parameters
        ----------
        interval : ConfidenceInterval, optional
            The one to show; by default `confidence_interval()`.

        Returns
        -------
        pandas.DataFrame
            `low`, `high` and `interval_standard_error` come from `interval_method`. `standard_error` is always
            the limit law's, as `standard_error_method` says.
        """
        return as_frame(self._table(interval))

    def _table(self, interval: ConfidenceInterval[Value] | None = None) -> TableColumns:
        interval = interval or self.confidence_interval()
        columns = {
            "m": self.m,
            "eta": self.eta,
            "low": interval.low,
            "high": interval.high,
            "standard_error": self.standard_error,
            "delta": self.delta,
            "exceedances": self.exceedances,
            "status": self.status,
            "standard_error_method": np.full(np.size(self.m), "asymptotic"),
            "interval_method": np.full(np.size(self.m), interval.method),
            "interval_standard_error": interval.standard_error,
        }
        return {name: np.atleast_1d(np.asarray(values)) for name, values in columns.items() if values is not None}

    def _settings_text(self) -> str:
        values = {name: getattr(self, name) for name in ("alpha", "rho", "omega", "margins", "tail", "ties")}
        listed = ", ".join(f"{name} {show(value)}" for name, value in values.items() if value is not None)
        return f"{self.method}: {listed}"


@dataclass(frozen=True, eq=False, repr=False)
class TailDependence(_EtaResult[float, int, Status]):
    """One estimate of eta, from `tail_dependence`.

    Attributes
    ----------
    eta : float
        The estimate. One above 1 is reported as found.
    delta : float or None
        The EPD's second parameter, for the methods that fit it.
    standard_error : float
        The limit law's, as published. Each interval carries its own.
    m, exceedances : int
        The number of upper order statistics, and how many are strictly above the threshold.
    threshold_rule : str or None
        The rule that chose `m`, or None if you did.
    status : {'converged', 'boundary', 'ridge', 'failed'}
        How the fit ended.
    outliers : OutlierCheck or None
        The classical fit against a robust one, with the rows that get the least weight.
    joint_tail : JointTail or None
        The same data fitted without tuning, if a rule chose `m`. A conflict between the two gives a warning.
    n, dropped : int
        The numbers of rows used, and of incomplete rows left out.
    method, alpha, rho, omega, margins, tail, ties
        The settings used.
    notes : tuple of str
        Warnings and remarks.
    """

    threshold_rule: str | None
    outliers: OutlierCheck | None
    joint_tail: JointTail | None

    def _headline(self) -> dict[str, object]:
        return {
            "eta": self.eta,
            "interval": tuple(self.confidence_interval()),
            "method": self.method,
            "m": self.m,
            "n": self.n,
            "status": self.status,
        }

    def _view(self, interval: ConfidenceInterval[float] | None = None) -> View:
        interval = interval or self.confidence_interval()
        chosen = f", chosen by the {self.threshold_rule} rule" if self.threshold_rule else ""
        facts = [
            ("eta", self.eta),
            ("interval", interval._text()),
            ("standard error", f"{show(interval.standard_error)} (limit law: {show(self.standard_error)})"),
            ("delta", self.delta),
            ("m", f"{self.m} of {self.n} rows{chosen}"),
            ("exceedances", self.exceedances),
            ("status", self.status),
            ("method", self._settings_text()),
            *(self.joint_tail._brief_facts(interval.level) if self.joint_tail else ()),
        ]
        return View("Coefficient of tail dependence", facts, notes=self.notes)


@dataclass(frozen=True, eq=False, repr=False)
class TailDependencePath(_EtaResult[Floats, Integers, Words]):
    """Estimates of eta at several m, from `tail_dependence_path`.

    Attributes
    ----------
    eta, delta, standard_error, m, exceedances, status : ndarray
        As in `TailDependence`, with an entry for each m. A failed fit has NaN.
    n, dropped, method, alpha, rho, omega, margins, tail, ties, notes
        As in `TailDependence`.
    """

    def _headline(self) -> dict[str, object]:
        return {"eta": self.eta, "m": self.m, "method": self.method, "n": self.n}

    def _view(self, interval: ConfidenceInterval[Floats] | None = None) -> View:
        interval = interval or self.confidence_interval()
        names = {"interval_standard_error": f"{interval.method}_se", "standard_error": "asymptotic_se"}
        table = {names.get(name, name): values for name, values in self._table(interval).items()}
        del table["standard_error_method"], table["interval_method"]
        facts = [("method", self._settings_text()), ("intervals", f"{percent(interval.level)}, {interval.method}")]
        return View("Coefficient of tail dependence against m", facts, table, self.notes)

    @documented
    def plot(
        self, ax: Axes | None = None, *, interval: ConfidenceInterval[Floats] | None = None, chosen_m: int | None = None
    ) -> Axes:
        """The stability plot: eta against m with its band. Crosses mark fits that did not converge.

        Parameters
        ----------
        {AX}
        interval : ConfidenceInterval, optional
            The band; by default `confidence_interval()`.
        chosen_m : int, optional
            An m to mark.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("estimates.eta_path")(self, ax, interval or self.confidence_interval(), chosen_m)
