"""Everything that the page shows, computed from one ranked sample."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from tailproof.asymptotics.stdf_settings import StdfSettings
from tailproof.core.errors import InputError
from tailproof.core.options import FEWER_RESAMPLES, TEST_ALPHA, BlockLength, Estimable, M, Threshold
from tailproof.core.types import Floats, Seed, Values
from tailproof.estimators.diagnostics.chi import Chi, count_chi
from tailproof.estimators.eta.dependence import SIGNIFICANCE, DependenceTest, run_dependence_test
from tailproof.estimators.eta.fit import fit_eta, paths_around
from tailproof.estimators.eta.problem import Problem
from tailproof.estimators.eta.results import TailDependence, TailDependencePath
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.inference.bootstrap import Resampling
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.estimators.probability.fit import fit_probability
from tailproof.estimators.probability.result import JointProbability
from tailproof.estimators.probability.target import Target
from tailproof.estimators.sample import RankedSample
from tailproof.estimators.stdf.fit import fit_stdf, pickands_points
from tailproof.estimators.stdf.results import Pickands

Part = TypeVar("Part")

_ONCE_IN = (20, 100, 1000)
_ROWS_RESAMPLED = 5_000_000  # large samples get fewer resamples
_FEWEST_RESAMPLES = 20


@dataclass(frozen=True)
class Refusal:
    """Data that one part cannot use stop no other."""

    reason: str


def _attempt(compute: Callable[..., Part], *arguments: object) -> Part | Refusal:
    try:
        return compute(*arguments)
    except InputError as error:
        return Refusal(str(error))


@dataclass(frozen=True)
class Analysis:
    sample: RankedSample
    fit: TailDependence
    interval: ConfidenceInterval[float]
    test: DependenceTest | None
    paths: dict[TailDependencePath, ConfidenceInterval[Floats]]
    chi: Chi | Refusal
    pickands: tuple[Pickands, ConfidenceInterval[Values]] | Refusal | None
    probabilities: dict[int, tuple[JointProbability, ConfidenceInterval[float]] | Refusal]
    resamples: int
    cautions: list[str]


def _test(sample: RankedSample, fit: TailDependence) -> DependenceTest:
    alpha = fit.outliers.alpha if fit.outliers and fit.outliers.disagree else TEST_ALPHA.default
    return run_dependence_test(Problem.prepare(sample, Settings(alpha=alpha), quiet=True), M.default)


def _pickands(
    sample: RankedSample, level: float, resampling: Resampling
) -> tuple[Pickands, ConfidenceInterval[Values]]:
    curve = fit_stdf(Pickands, sample, pickands_points(np.linspace(0, 1, 21)), StdfSettings(), quiet=True)
    return curve, curve.confidence_interval(level, **vars(resampling))


def _probability(
    sample: RankedSample, once_in: int, settings: Settings, level: float, resampling: Resampling
) -> tuple[JointProbability, ConfidenceInterval[float]]:
    target = Target.checked(sample, "both", [1 - 1 / once_in] * 2, None, None)
    rho: Estimable = "estimate" if settings.estimates_rho else settings.rho
    found = fit_probability(sample, target, "epd", M.default, settings.alpha, rho, quiet=True)
    return found, found.confidence_interval(level, **vars(resampling))


def analyse(
    sample: RankedSample, settings: Settings, m: Threshold, level: float, block_length: BlockLength, rng: Seed
) -> Analysis:
    """Only the main fit raises its warnings; the other parts would repeat them."""
    fit = fit_eta(Problem.prepare(sample, settings), m)
    if fit.status == "failed":
        raise InputError(f"no fit was found at m = {fit.m}, so there is nothing to report; choose another m or method")
    resamples = int(np.clip(_ROWS_RESAMPLED // fit.n, _FEWEST_RESAMPLES, FEWER_RESAMPLES.default))
    resampling = Resampling(resamples, block_length, rng)
    interval = fit.confidence_interval(
        level, method="rank" if block_length is None else "bootstrap", **vars(resampling)
    )
    cautions = list(fit.notes)
    if block_length is not None:
        cautions.append("the test and the bands of η and χ treat the rows as independent")
    test = _attempt(_test, sample, fit)
    if isinstance(test, Refusal):
        cautions.append(f"dependence in the limit could not be tested: {test.reason}")
    may_be_dependent = isinstance(test, Refusal) or test.p_value >= SIGNIFICANCE
    return Analysis(
        sample=sample,
        fit=fit,
        interval=interval,
        test=None if isinstance(test, Refusal) else test,
        paths={path: path.confidence_interval(level) for path in paths_around(fit)},
        chi=_attempt(count_chi, sample, None, level),
        pickands=_attempt(_pickands, sample, level, resampling) if may_be_dependent else None,
        probabilities={k: _attempt(_probability, sample, k, settings, level, resampling) for k in _ONCE_IN},
        resamples=resamples,
        cautions=cautions,
    )
