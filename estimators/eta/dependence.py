"""The test of eta = 1 from the EPD fit."""

from dataclasses import dataclass, replace
from math import erfc, sqrt

import numpy as np

from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View, one_row
from tailproof.core.errors import InputError
from tailproof.core.options import Threshold
from tailproof.core.text import show
from tailproof.estimators.answers.fit import quiet_joint_tail
from tailproof.estimators.compiled.status import FAILED, NAMES, Status
from tailproof.estimators.eta.intervals import rank_errors, rank_ratios
from tailproof.estimators.eta.methods import Estimates
from tailproof.estimators.eta.problem import Problem
from tailproof.estimators.eta.tail import RankedPair
from tailproof.estimators.eta.thresholds import candidate_range, scaled_m
from tailproof.estimators.joint.verdict import Verdict, verdict_text

# Bias pulls the estimate below 1, so the test looks further into the tail than the estimate does.
_TEST_M = 150  # from 1,000 rows


@dataclass(frozen=True, eq=False, repr=False)
class DependenceTest(Result):
    """The test of eta = 1 against eta < 1, from `dependence_test`.

    Attributes
    ----------
    verdict : {'persists', 'fades', 'undecided'}
        The joint tail's, and the conclusion to use.
    p_value : float
        A small one rejects eta = 1. Where the limit is approached slowly it is small far too often.
    statistic : float
        Standard normal if eta is 1.
    eta, m, status
        Of the EPD fit behind the test.
    standard_error : float
        That of the estimate if eta is 1.
    notes : tuple of str
        Warnings and remarks.
    """

    eta: float
    statistic: float
    p_value: float
    standard_error: float
    m: int
    status: Status
    notes: tuple[str, ...]
    verdict: Verdict

    def _headline(self) -> dict[str, object]:
        return {
            "verdict": self.verdict,
            "p_value": self.p_value,
            "statistic": self.statistic,
            "eta": self.eta,
            "m": self.m,
        }

    def _view(self) -> View:
        facts = [
            ("verdict", verdict_text(self.verdict)),
            ("EPD fit", f"eta {show(self.eta)} at m = {self.m}"),
            ("statistic", self.statistic),
            (
                "p-value",
                f"{show(self.p_value)}, with no allowance for bias or outliers; the verdict is the joint tail's",
            ),
        ]
        return View("Test of eta = 1 against eta < 1", facts, notes=self.notes)

    def _table(self) -> TableColumns:
        return one_row(**self._headline(), standard_error=self.standard_error, status=self.status)


def _expected_under_dependence(problem: Problem, fitted: Estimates) -> float:
    """Ranks cut the tail off at n, so even identical columns give an estimate a little under 1.

    That shortfall comes from the randomness that ranking removes, and is scaled by the share removed.
    """
    ranks = np.arange(1.0, fitted.m[0] + 2)
    shortfall = 1 - problem.settings.estimate(RankedPair((ranks, ranks)), fitted.m).eta[0]
    removed = 1 - rank_ratios(problem.pair, fitted.threshold, np.ones(1), problem.settings)[0]
    return float(1 - np.clip(shortfall, 0, 1) * max(removed, 0))


def run_dependence_test(problem: Problem, m: Threshold) -> DependenceTest:
    if checks.is_word(m, "auto"):
        n = problem.pair.n
        m = problem.above_ties(max(min(round(scaled_m(_TEST_M, n)), n // 4), candidate_range(n)[0]))
    fitted, _ = problem.fit_one(m)
    if fitted.status[0] == FAILED:
        raise InputError(f"eta cannot be fitted at m = {fitted.m[0]}, so it cannot be tested; choose another m")
    eta = float(fitted.eta[0])
    error = float(rank_errors(problem.pair, replace(fitted, eta=np.ones(1)), problem.settings)[0])
    statistic = (eta - _expected_under_dependence(problem, fitted)) / error
    p_value = erfc(-statistic / sqrt(2)) / 2
    ended = NAMES[fitted.status[0]]
    joint = quiet_joint_tail(problem.sample)
    if joint is not None and joint.outliers is not None:
        joint.outliers._tell(problem.notes, joint.robust)
    verdict = "undecided" if joint is None else joint.verdict
    return DependenceTest(eta, statistic, p_value, error, int(fitted.m[0]), ended, tuple(problem.notes), verdict)
