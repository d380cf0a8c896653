"""The joint tail of every pair of a table's columns."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from tailproof.core.errors import InputError, SerialWarning
from tailproof.core.text import listing
from tailproof.estimators.answers.fit import GIVE_TIMES, is_sparse, require_trend
from tailproof.estimators.answers.matrix import Cell, TailDependenceMatrix, assembled
from tailproof.estimators.answers.robustness import fits_disagree, without_rows
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.pairs import RankedPairs
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.memory import clusters_in_row_order, is_sorted
from tailproof.estimators.joint.batch import Summary, summarise
from tailproof.estimators.joint.gross import gross_rows, have_gross_rows
from tailproof.estimators.joint.ladder import diagonal_ladder
from tailproof.estimators.joint.posterior import Steps
from tailproof.estimators.joint.serial import Serial
from tailproof.estimators.joint.verdict import agreed_verdict

_MOST_COUNTS_AT_ONCE = 2_000_000
_NAMES_SHOWN = 3

_Place = tuple[int, int]


@dataclass(frozen=True, eq=False)
class _Counted:
    """`cleaned` is without the pair's gross outliers, if it has any."""

    steps: Steps
    cleaned: Steps | None = None


def _steps(sample: RankedSample, serial: Serial) -> Steps:
    ladder = diagonal_ladder(sample)
    require_trend(sample, ladder)
    return serial.steps(sample, ladder)


def _counted(pairs: RankedPairs, place: _Place) -> _Counted | InputError:
    try:
        sample = pairs.sample(*place)
        serial = Serial() if sample.columns.record is None else Serial.of(sample)
        steps = _steps(sample, serial)
    except InputError as error:
        return error
    cleaned = without_rows(sample, gross_rows(sample, float(np.ravel(steps.inflation)[-1])))
    return _Counted(steps, None if cleaned is None else _steps(cleaned, serial))


def _counted_quickly(pairs: RankedPairs) -> Iterator[tuple[_Place, _Counted]]:
    """The pairs with no ties, gaps, times or gross outliers. They share one ladder."""
    ranks = pairs.plain_ranks()
    places = list(itertools.combinations(ranks, 2))
    if not places:
        return
    ladder = diagonal_ladder(pairs.sample(*places[0]))
    at_once = _MOST_COUNTS_AT_ONCE // ladder.n + 1
    for first in range(0, len(places), at_once):
        batch = places[first : first + at_once]
        tallies = [np.bincount(np.maximum(ranks[i], ranks[j]))[: ladder.n // 2 + 1] for i, j in batch]
        within = np.cumsum(tallies, axis=1)
        for place, counts, is_gross in zip(
            batch, within[:, ladder.ranks[0]], have_gross_rows(within.astype(float), ladder.n), strict=True
        ):
            if not is_gross:
                yield place, _Counted(Steps(replace(ladder, counts=counts)))


def _cell(counted: _Counted, fit: Summary, cleaned: Summary | None, robust: bool) -> Cell:
    """As `fit_joint_tail` concludes."""
    ladder = (counted.cleaned if robust and counted.cleaned else counted.steps).ladder
    warned = ["the fit rests mostly on the prior, for lack of joint rows"] * is_sparse(ladder)
    low, high = fit.bounds
    verdict = fit.verdict
    if cleaned is not None:
        both = (fit, cleaned)
        disagree = fits_disagree(
            [each.eta for each in both], [each.usual_bounds for each in both], [verdict, cleaned.verdict]
        )
        if disagree:
            warned.append(f"eta is {fit.eta:.2f} with a few gross outliers, and {cleaned.eta:.2f} without them")
            low = min(low, cleaned.bounds[0])
            high = max(high, cleaned.bounds[1])
        verdict = agreed_verdict(verdict, cleaned.verdict)
        if robust:
            fit = cleaned
            low, high = cleaned.bounds
            verdict = cleaned.verdict
    warned += ["observed and fitted counts disagree"] * (not fit.agrees)
    return Cell(fit.eta, low, high, int(ladder.counts[0]), ladder.n, "converged", verdict, tuple(warned))


def _warn_of_clusters(pairs: RankedPairs, notes: Notes) -> None:
    columns = list(pairs.single_columns())
    names = [column.names[0] for column in columns if clusters_in_row_order(column)]
    if names and not any(map(is_sorted, columns)):
        more = [f"{len(names) - _NAMES_SHOWN} more"] * (len(names) > _NAMES_SHOWN)
        notes.warn(f"in {listing(names[:_NAMES_SHOWN] + more)}, {GIVE_TIMES}", SerialWarning)


def survey(pairs: RankedPairs, robust: bool, level: float, advance: Callable[[int], None]) -> TailDependenceMatrix:
    """`advance` gets two steps for each pair: one when it is counted, and one when it is weighed."""
    notes = Notes(opening=pairs.notes)
    if not pairs.has_times:
        _warn_of_clusters(pairs, notes)
    counted: dict[_Place, _Counted] = dict(_counted_quickly(pairs))
    advance(len(counted))
    cells: dict[_Place, Cell] = {}
    for place in [place for place in pairs.places if place not in counted]:
        found = _counted(pairs, place)
        if isinstance(found, InputError):
            cells[place] = Cell(warned=(str(found),))
        else:
            counted[place] = found
        advance(1 + (place in cells))
    fits = summarise([each.steps for each in counted.values()], level, advance)
    cleaned = {place: each.cleaned for place, each in counted.items() if each.cleaned is not None}
    cleaned_fits = dict(zip(cleaned, summarise(list(cleaned.values()), level, lambda _: None), strict=True))
    for (place, each), fit in zip(counted.items(), fits, strict=True):
        cells[place] = _cell(each, fit, cleaned_fits.get(place), robust)
    return assembled(pairs.names, dict(sorted(cells.items())), "joint-tail", level, notes)
