"""Everything that the page shows, computed from one ranked sample."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from tailproof.asymptotics.stdf_settings import StdfSettings
from tailproof.core.errors import InputError
from tailproof.core.options import FEWER_RESAMPLES, BlockLength, Threshold
from tailproof.core.types import Floats, Seed, Values
from tailproof.estimators.diagnostics.chi import Chi, count_chi
from tailproof.estimators.eta.fit import fit_eta, paths_around
from tailproof.estimators.eta.problem import Problem
from tailproof.estimators.eta.results import TailDependence, TailDependencePath
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.inference.bootstrap import Resampling
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.estimators.joint.fit import fit_joint_tail
from tailproof.estimators.joint.result import JointTail
from tailproof.estimators.joint.serial import bootstrap_inflation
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
    joint: JointTail
    level: float
    fit: TailDependence
    interval: ConfidenceInterval[float]
    paths: dict[TailDependencePath, ConfidenceInterval[Floats]]
    chi: Chi | Refusal
    pickands: tuple[Pickands, ConfidenceInterval[Values]] | Refusal | None
    probabilities: dict[int, tuple[JointProbability, ConfidenceInterval[float]]]
    resamples: int
    cautions: list[str]


def _pickands(
    sample: RankedSample, level: float, resampling: Resampling
) -> tuple[Pickands, ConfidenceInterval[Values]]:
    curve = fit_stdf(Pickands, sample, pickands_points(np.linspace(0, 1, 21)), StdfSettings(), quiet=True)
    return curve, curve.confidence_interval(level, **vars(resampling))


def _probability(joint: JointTail, once_in: int, level: float) -> tuple[JointProbability, ConfidenceInterval[float]]:
    found = joint._probability(
        Target.checked(joint._fitted.sample, "both", [1 - 1 / once_in] * 2, None, None), quiet=True
    )
    return found, found.confidence_interval(level)


def analyse(
    sample: RankedSample, settings: Settings, m: Threshold, level: float, block_length: BlockLength, rng: Seed
) -> Analysis:
    """Only the two fits raise their warnings; the other parts would repeat them."""
    resamples = int(np.clip(_ROWS_RESAMPLED // sample.n, _FEWEST_RESAMPLES, FEWER_RESAMPLES.default))
    resampling = Resampling(resamples, block_length, rng)
    joint = fit_joint_tail(sample, inflation=None if block_length is None else bootstrap_inflation(sample, resampling))
    fit = fit_eta(Problem.prepare(sample, settings), m, lambda _: joint)
    if fit.status == "failed":
        raise InputError(f"no fit was found at m = {fit.m}, so there is nothing to report; choose another m or method")
    interval = fit.confidence_interval(
        level, method="rank" if block_length is None else "bootstrap", **vars(resampling)
    )
    cautions = list(joint.notes)
    if block_length is not None:
        cautions.append("the bands of η and χ treat the rows as independent")
    return Analysis(
        sample=sample,
        joint=joint,
        level=level,
        fit=fit,
        interval=interval,
        paths={path: path.confidence_interval(level) for path in paths_around(fit)},
        chi=_attempt(count_chi, sample, None, level),
        pickands=None if joint.verdict == "fades" else _attempt(_pickands, sample, level, resampling),
        probabilities={once_in: _probability(joint, once_in, level) for once_in in _ONCE_IN},
        resamples=resamples,
        cautions=cautions,
    )
