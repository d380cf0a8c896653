"""The papers' estimators, on the rows and with the allowance for time that the conclusion has."""

from dataclasses import dataclass, replace

import numpy as np

from tailproof.asymptotics.stdf_settings import StdfSettings
from tailproof.core.errors import InputError
from tailproof.core.options import Interval
from tailproof.core.types import Floats, Values
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.joint_tail import JointTail
from tailproof.estimators.eta.chi import Chi, count_chi
from tailproof.estimators.eta.fit import fit_eta, paths_around
from tailproof.estimators.eta.problem import Problem
from tailproof.estimators.eta.results import TailDependence, TailDependencePath
from tailproof.estimators.inference.bootstrap import Resampling
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.estimators.stdf.fit import fit_stdf, pickands_points
from tailproof.estimators.stdf.results import Pickands
from tailproof.report.attempt import Refusal, attempt
from tailproof.report.request import Request

_PICKANDS_POINTS = 21


@dataclass(frozen=True)
class Evidence:
    """The Pickands function is None unless the dependence persists: it describes nothing else."""

    fit: TailDependence
    interval: ConfidenceInterval[float]
    paths: dict[TailDependencePath, ConfidenceInterval[Floats]]
    chi: Chi | Refusal
    pickands: tuple[Pickands, ConfidenceInterval[Values]] | Refusal | None
    resampling: Resampling


def _band(path: TailDependencePath, fitted: Fitted, level: float) -> ConfidenceInterval[Floats]:
    """Widened as the joint tail's counts are, which is far quicker than a bootstrap of every m."""
    band = path.confidence_interval(level)
    factor = np.sqrt(fitted.counts.inflation_at(path.m.astype(float)))
    low, high = (path.eta + factor * (end - path.eta) for end in band)
    return replace(band, low=np.maximum(low, 0), high=high, standard_error=factor * band.standard_error)


def _pickands(fitted: Fitted, request: Request, resampling: Resampling) -> tuple[Pickands, ConfidenceInterval[Values]]:
    points = pickands_points(np.linspace(0, 1, _PICKANDS_POINTS))
    m = None if isinstance(request.m, str) else request.m
    curve = fit_stdf(Pickands, fitted.sample, points, StdfSettings(), m, quiet=True)
    return curve, curve.confidence_interval(request.level, **vars(resampling))


def gather(joint: JointTail, request: Request, resampling: Resampling) -> Evidence:
    """Its warnings stay on the page, beside the estimate that they are about."""
    fitted = joint._fitted
    level = request.level
    resampling = replace(resampling, block_length=resampling.block_length or fitted.serial.block_length)
    fit = fit_eta(Problem.prepare(fitted.sample, request.settings, quiet=True), request.m, lambda _: None)
    if fit.status == "failed":
        raise InputError(f"no fit was found at m = {fit.m}; choose another m or method")
    method: Interval = "rank" if resampling.block_length is None else "bootstrap"
    return Evidence(
        fit=fit,
        interval=fit.confidence_interval(level, method=method, **vars(resampling)),
        paths={path: _band(path, fitted, level) for path in paths_around(fit)},
        chi=attempt(lambda: count_chi(fitted.sample, None, level, fitted.counts.inflation_at)),
        pickands=attempt(lambda: _pickands(fitted, request, resampling)) if joint.verdict == "persists" else None,
        resampling=resampling,
    )
