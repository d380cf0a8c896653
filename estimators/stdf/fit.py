"""Estimating the stdf of a ranked sample."""

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from tailproof.asymptotics.stdf_settings import StdfSettings, checked_points
from tailproof.core import checks
from tailproof.core.options import CLIP
from tailproof.core.types import Counts, Floats, Points
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.eta.ties import check_margins
from tailproof.estimators.stdf.methods import METHODS
from tailproof.estimators.stdf.request import StdfRequest
from tailproof.estimators.stdf.results import StableTailDependence
from tailproof.estimators.stdf.ties import check_ties

Estimate = TypeVar("Estimate", bound=StableTailDependence)


def pickands_points(t: Floats) -> Floats:
    return np.column_stack([1 - t, t])


def fit_stdf(
    kind: type[Estimate],
    sample: RankedSample,
    points: Points,
    settings: StdfSettings,
    m: ArrayLike | None = None,
    max_m: int | None = None,
    clip: bool = CLIP.default,
    quiet: bool = False,
) -> Estimate:
    grid = checked_points(points, len(sample.names))
    request = StdfRequest.checked(settings, sample.n, grid, m, max_m)
    notes = sample.new_notes(quiet)
    check_margins(sample, notes)
    values = request.values(sample.ranks, notes)
    request.require_values(values, notes)
    check_ties(sample, request, notes)
    is_path = not request.aggregate and checks.is_sequence(m)
    shaped = (request.clipped(values) if clip else values.copy()).reshape(grid.shape[:-1] + (-1,) * is_path)
    counts: Counts = request.m if is_path else int(request.m[0])
    needs = METHODS[settings.method].parameters
    return kind(
        value=shaped if shaped.ndim else float(shaped),
        points=grid,
        m=None if request.aggregate else counts,
        method=settings.method,
        a=settings.a if "a" in needs else None,
        rho=request.parameter("rho", sample.ranks, grid.shape[:-1]) if "rho" in needs else None,
        tau=request.parameter("tau", sample.ranks, grid.shape[:-1]) if "tau" in needs else None,
        alpha=settings.alpha if "alpha" in needs else None,
        clip=bool(clip),
        n=sample.n,
        dropped=sample.columns.dropped,
        notes=tuple(notes),
        _request=request,
        _sample=sample,
        _unclipped=values,
    )
