"""Whether two risks stay dependent in the limit: a test of eta = 1, and chi and chi-bar."""

from dataclasses import dataclass, replace
from math import erfc, sqrt
from typing import Any, Self

import numpy as np

from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.types import Floats
from tailproof.estimators.eta.fit import Problem
from tailproof.estimators.eta.intervals import ConfidenceInterval, rank_errors, rank_ratios
from tailproof.estimators.eta.methods import Estimates
from tailproof.estimators.eta.tail import RankedPair
from tailproof.estimators.eta.thresholds import candidate_range, scaled_m
from tailproof.estimators.status import FAILED, NAMES

# Bias pulls the estimate below 1, so the test looks further into the tail than the estimate does.
_TEST_M = 150  # from 1,000 rows
_LEVELS_IN_GRID = 60
_FEWEST_IN_TAIL = 15


def _expected_under_dependence(problem: Problem, fitted: Estimates) -> float:
    """Ranks cut the tail off at n, so even identical columns give an estimate a little under 1.

    That shortfall comes from the randomness that ranking removes, and is scaled by the share removed.
    """
    ranks = np.arange(1.0, fitted.m[0] + 2)
    shortfall = 1 - problem.settings.estimate(RankedPair((ranks, ranks)), fitted.m).eta[0]
    removed = 1 - rank_ratios(problem.pair, fitted.threshold, np.ones(1), problem.settings)[0]
    return float(1 - np.clip(shortfall, 0, 1) * max(removed, 0))


@dataclass(frozen=True, eq=False)
class EtaTest:
    eta: float
    statistic: float
    p_value: float
    standard_error: float
    m: int
    status: str
    notes: tuple[str, ...]

    @classmethod
    def _solve(cls, problem: Problem, m: Any) -> Self:
        if isinstance(m, str) and m == "auto":
            n = problem.pair.n
            m = max(min(round(scaled_m(_TEST_M, n)), n // 4), candidate_range(n)[0])
        fitted, _ = problem.fit_one(m)
        if fitted.status[0] == FAILED:
            raise InputError(f"eta cannot be fitted at m = {fitted.m[0]}, so it cannot be tested; choose another m")
        eta = float(fitted.eta[0])
        error = float(rank_errors(problem.pair, replace(fitted, eta=np.ones(1)), problem.settings)[0])
        statistic = (eta - _expected_under_dependence(problem, fitted)) / error
        p_value = erfc(-statistic / sqrt(2)) / 2
        return cls(eta, statistic, p_value, error, int(fitted.m[0]), NAMES[fitted.status[0]], tuple(problem.notes))


def _wilson(hits: Floats, trials: Floats, level: float) -> ConfidenceInterval:
    z, share = checks.normal_quantile(level), hits / trials
    shrink = 1 + z**2 / trials
    centre = (share + z**2 / (2 * trials)) / shrink
    error = np.sqrt(share * (1 - share) / trials + z**2 / (4 * trials**2)) / shrink
    low, high = np.where(hits > 0, centre - z * error, 0.0), np.where(hits < trials, centre + z * error, 1.0)
    return ConfidenceInterval(low, high, float(level), "wilson", error)


@dataclass(frozen=True, eq=False)
class ChiCurves:
    levels: Floats
    chi: Floats
    chi_bar: Floats
    chi_interval: ConfidenceInterval
    chi_bar_interval: ConfidenceInterval
    joint_exceedances: Any

    @classmethod
    def _solve(cls, problem: Problem, levels: Any, level: float) -> Self:
        ranks, n = problem.pair.ranks, problem.pair.n
        is_default = levels is None
        if is_default:
            levels = np.linspace(0.5, 1 - np.clip(_FEWEST_IN_TAIL / n, 1e-3, 0.1), _LEVELS_IN_GRID)
        levels = checks.FRACTION.array("levels", levels).ravel()
        depths = (1 - levels) * (n + 1) * (1 - 1e-12)
        first, second, joint = (np.searchsorted(np.sort(r), depths) for r in (*ranks, np.maximum(*ranks)))
        usable = (np.minimum(first, second) > 0) & (first + second < 2 * n)
        if not (usable.any() if is_default else usable.all()):
            raise InputError(f"no value is above the level {levels[~usable][0]:g}, or all are; choose other levels")
        # With ties the two margins can have different counts above the same level.
        trials, joint = np.sqrt(first * second.astype(float))[usable], joint[usable]
        interval = _wilson(joint, trials, level)

        def chi_bar(chi: Floats) -> Floats:
            with np.errstate(divide="ignore"):
                return 2 * np.log(trials / n) / np.log(chi * trials / n) - 1

        low, high = chi_bar(interval.low), chi_bar(interval.high)
        band = replace(interval, low=low, high=high, standard_error=(high - low) / (2 * checks.normal_quantile(level)))
        return cls(levels[usable], joint / trials, chi_bar(joint / trials), interval, band, joint)
