"""Estimates of the coefficient of tail dependence, at one threshold or along a path."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from tailproof.asymptotics.methods import LIMITS
from tailproof.core import checks
from tailproof.core.errors import FitWarning, InputError
from tailproof.core.types import Integers
from tailproof.estimators import status
from tailproof.estimators.diagnostics.outliers import OutlierCheck, check_outliers
from tailproof.estimators.diagnostics.ties import check_blur, check_sensitivity
from tailproof.estimators.eta.intervals import ConfidenceInterval, asymptotic_errors, eta_interval
from tailproof.estimators.eta.methods import METHODS, Estimates
from tailproof.estimators.eta.second_order import estimate_rho
from tailproof.estimators.eta.settings import DEFAULT_RHO, Settings
from tailproof.estimators.eta.tail import RankedPair
from tailproof.estimators.eta.thresholds import check_drift, choose_m, even_grid
from tailproof.estimators.inference.bootstrap import Resampling
from tailproof.estimators.inputs import Columns
from tailproof.estimators.notes import Notes

_DEFAULT_PATH_SIZE = 100
ABOVE_ONE = "eta is above 1, its largest possible value; it is reported as found"


@dataclass(frozen=True, eq=False)
class Problem:
    """Ranked data with checked settings."""

    columns: Columns
    pair: RankedPair
    settings: Settings
    notes: Notes

    @classmethod
    def prepare(
        cls, columns: Columns, *, rng: Any, rho: Any = DEFAULT_RHO, quiet: bool = False, **choices: Any
    ) -> Self:
        estimated = isinstance(rho, str) and rho == "estimate"
        settings, notes = Settings.checked(rho=DEFAULT_RHO if estimated else rho, **choices), Notes(quiet)
        pair = settings.rank(columns.values, rng)
        notes.extend(columns.notes)
        if estimated and LIMITS[settings.method].uses_rho:
            settings = replace(settings, rho=estimate_rho(pair, notes))
        return cls(columns, pair, settings, notes)

    def thresholds(self, m: Any) -> Integers:
        counts = checks.Range(1, self.pair.n - 1, "[]").integers(f"m (for {self.pair.n} rows)", m)
        if counts.ndim > 1:
            raise InputError(f"m must be a flat sequence; got shape {counts.shape}")
        return np.atleast_1d(counts)

    def fit_one(self, m: Any) -> tuple[Estimates, str | None]:
        """The estimate at one m, given as a number or a rule, and the rule that chose it."""
        rule = None
        if m is None or isinstance(m, str):
            m, rule = choose_m(self.pair, self.settings, m or "auto", self.notes)
        if checks.is_sequence(m):
            raise InputError("m must be one number here; use tail_dependence_path for several")
        fitted, method = self.settings.estimate(self.pair, self.thresholds(m)), self.settings.method
        if (above := int(fitted.exceedances[0])) < METHODS[method].fewest:
            found = "no value is" if above == 0 else f"only {above} values are" if above > 1 else "only 1 value is"
            raise InputError(
                f"{found} strictly above the threshold at m = {m}, and {method} needs {METHODS[method].fewest}; "
                + ("the largest values are tied, so raise m or break the ties at random" if above < m else "raise m")
            )
        if (ended := status.NAMES[fitted.status[0]]) != "converged":
            self.notes.warn(f"status {ended} at m = {m}: {status.EXPLANATIONS[ended]}", FitWarning)
        if self.check_ties(fitted.threshold[0]):
            check_sensitivity(self.pair, fitted, self.settings, self.notes)
        return fitted, rule

    def check_ties(self, threshold: float) -> bool:
        return check_blur(self.pair.ranks, self.pair.tail_rows(threshold), self.columns.names, self.notes)


@dataclass(frozen=True, eq=False)
class EtaResult:
    """What a fit and a path share. A path holds arrays where a fit holds numbers."""

    eta: Any
    delta: Any
    m: Any
    exceedances: Any
    status: Any
    standard_error: Any
    n: int
    dropped: int
    method: str
    alpha: float
    rho: float | None
    omega: float
    margins: str
    tail: str
    ties: str
    notes: tuple[str, ...]
    _pair: RankedPair = field(repr=False)
    _settings: Settings = field(repr=False)
    _estimates: Estimates = field(repr=False)

    def confidence_interval(
        self,
        level: float = 0.95,
        *,
        method: str = "rank",
        resamples: int = 400,
        block_length: int | str | None = None,
        rng: Any = 0,
    ) -> ConfidenceInterval:
        """An interval for eta; along a path, a pointwise band.

        "rank" accounts for ranking the margins, "asymptotic" is the limit law's Wald interval, and
        "bootstrap" ranks each resample anew. For a time series give the bootstrap a `block_length`,
        or "auto".
        """
        if block_length is not None and method != "bootstrap":
            raise InputError("block_length applies to the bootstrap alone; choose that interval too")
        resampling = Resampling(resamples, block_length, rng)
        interval = eta_interval(self._pair, self._estimates, self._settings, level, method, resampling)
        return interval._reshaped(np.shape(self.eta))


def _fields(problem: Problem, fitted: Estimates, single: bool) -> dict[str, Any]:
    settings, uses_rho = problem.settings, LIMITS[problem.settings.method].uses_rho
    arrays = {
        "eta": fitted.eta,
        "delta": fitted.delta,
        "m": fitted.m,
        "exceedances": fitted.exceedances,
        "status": np.array(status.NAMES)[fitted.status],
        "standard_error": asymptotic_errors(fitted, settings),
    }
    return {
        **{name: array.item() if single else array.copy() for name, array in arrays.items()},
        **vars(settings),
        **({} if uses_rho else {"delta": None, "rho": None}),
        "n": problem.pair.n,
        "dropped": problem.columns.dropped,
        "notes": tuple(problem.notes),
        "_pair": problem.pair,
        "_settings": settings,
        "_estimates": fitted,
    }


@dataclass(frozen=True, eq=False)
class EtaFit(EtaResult):
    threshold_rule: str | None
    outliers: OutlierCheck | None

    @classmethod
    def _solve(cls, problem: Problem, m: Any) -> Self:
        fitted, rule = problem.fit_one(m)
        if fitted.eta[0] > 1:
            problem.notes.append(ABOVE_ONE)
        if rule is not None:
            check_drift(problem.pair, fitted, problem.settings, problem.notes)
        outliers = check_outliers(problem.pair, fitted, problem.settings, problem.columns, problem.notes)
        return cls(**_fields(problem, fitted, single=True), threshold_rule=rule, outliers=outliers)


@dataclass(frozen=True, eq=False)
class EtaPath(EtaResult):
    @classmethod
    def _solve(cls, problem: Problem, m: Any) -> Self:
        if m is None:
            m = even_grid(min(10, problem.pair.n // 4), problem.pair.n // 2, _DEFAULT_PATH_SIZE)
        fitted = problem.settings.estimate(problem.pair, problem.thresholds(m))
        ended = np.bincount(fitted.status, minlength=len(status.NAMES))
        if ended[status.CONVERGED] < len(fitted.m):
            counts = ", ".join(f"{count} {name}" for name, count in zip(status.NAMES, ended, strict=True) if count)
            problem.notes.warn(f"not every threshold converged ({counts}); see the status of each", FitWarning)
        problem.check_ties(fitted.threshold.min())
        return cls(**_fields(problem, fitted, single=False))
