"""A ranked pair with its settings, ready to be fitted at any m."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tailproof.core import checks
from tailproof.core.errors import FitWarning, InputError
from tailproof.core.options import Interval, Threshold
from tailproof.core.types import Floats, Integers
from tailproof.estimators import status
from tailproof.estimators.diagnostics.ties import check_blur, check_sensitivity
from tailproof.estimators.eta.intervals import eta_interval
from tailproof.estimators.eta.methods import METHODS, Estimates
from tailproof.estimators.eta.second_order import estimate_rho
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.eta.tail import RankedPair
from tailproof.estimators.eta.thresholds import choose_m
from tailproof.estimators.inference.bootstrap import Resampling
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.estimators.notes import Notes
from tailproof.estimators.sample import RankedSample


@dataclass(frozen=True, eq=False)
class Problem:
    sample: RankedSample
    pair: RankedPair
    settings: Settings
    notes: Notes

    @classmethod
    def prepare(cls, sample: RankedSample, settings: Settings, quiet: bool = False) -> Self:
        pair = settings.pair(sample)
        notes = sample.new_notes(quiet)
        if settings.estimates_rho:
            settings = replace(settings, rho=estimate_rho(pair, notes), estimates_rho=False)
        return cls(sample, pair, settings, notes)

    def thresholds(self, m: object) -> Integers:
        counts = checks.Range(1, self.pair.n - 1, "[]").integers(f"m (for {self.pair.n} rows)", m)
        if counts.ndim > 1:
            raise InputError(f"m must be a flat sequence; got shape {counts.shape}")
        return np.atleast_1d(counts)

    def fit_one(self, m: Threshold) -> tuple[Estimates, str | None]:
        """The estimate at one m, given as a number or a rule, and the rule that chose it."""
        rule = None
        if m is None or isinstance(m, str):
            m, rule = choose_m(self.pair, self.settings, m or "auto", self.notes)
        if checks.is_sequence(m):
            raise InputError("m must be one number here; use tail_dependence_path for several")
        fitted = self.settings.estimate(self.pair, self.thresholds(m))
        method = self.settings.method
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
        return check_blur(self.sample, self.pair.tail_rows(threshold), self.notes)

    def interval(
        self, fitted: Estimates, level: float, method: Interval, resampling: Resampling
    ) -> ConfidenceInterval[Floats]:
        return eta_interval(self.sample, self.pair, fitted, self.settings, level, method, resampling)
