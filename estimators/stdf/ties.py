"""Whether ties are moving an estimate of the stdf."""

from dataclasses import replace

import numpy as np

from tailproof.asymptotics.stdf_settings import off_axes
from tailproof.core.errors import TiesWarning
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.eta.ties import FEWEST_THAT_MATTER, REMEDY
from tailproof.estimators.stdf.request import StdfRequest

_MOST_POINTS = 3
_DEEPEST = 4  # times m x: the corrections look beyond the point itself
# Of sqrt(m) times the empirical estimate on the unit simplex: about its value under moderate dependence.
_TYPICAL_VARIANCE = 0.09
_AGGREGATE_SHARE = 0.25  # the median over m is no more precise than one m at this share of the rows


def check_ties(sample: RankedSample, request: StdfRequest, notes: Notes) -> None:
    """Warns when the two extreme ways of ranking ties lie further apart than the counts' sampling error."""
    reach = sample.n if request.aggregate else _DEEPEST * request.m.max() * request.points.max()
    largest = max(column.groups.size[column.groups.before < reach].max(initial=0) for column in sample.ranked)
    points = request.points[off_axes(request.points)]
    if sample.ties == "random" or largest < FEWEST_THAT_MATTER or not len(points):
        return
    points = points[np.argsort(points.max(axis=1) / points.sum(axis=1))[:_MOST_POINTS]]  # the most central
    central = replace(request, points=points)
    by_min, by_max = (
        central.clipped(central.values(RankedSample.of(sample.columns, sample.tail, ties).ranks, Notes(quiet=True)))
        for ties in ("min", "max")
    )
    sizes = points.sum(axis=1, keepdims=True)
    m = min(np.median(request.m), _AGGREGATE_SHARE * sample.n) / sizes if request.aggregate else request.m
    moves = np.nan_to_num(np.abs(by_max - by_min) / np.sqrt(_TYPICAL_VARIANCE * sizes / m))
    row, column = np.unravel_index(moves.argmax(), moves.shape)
    if moves[row, column] <= 1:
        return
    where = "" if request.aggregate else f" at m = {request.m[column]}"
    point = ", ".join(f"{side:.3g}" for side in points[row])
    values = f"{by_min[row, column]:.3f} to {by_max[row, column]:.3f}"
    notes.warn(f"ties in the tail matter{where}: their ranking moves L({point}) from {values}; {REMEDY}", TiesWarning)
