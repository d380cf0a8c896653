"""How a record watches for events: what makes one event, and for how many years one could have been seen."""

from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np

from tailproof.core.errors import InputError
from tailproof.core.text import listing
from tailproof.core.types import Flags, Floats, Integers
from tailproof.estimators.answers.record_check import RecordCheck
from tailproof.estimators.data.calendars import YEAR
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.record import Record, Span
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.data.seasons import MONTH_NAMES, Coverage
from tailproof.estimators.inference.clusters import checked_gap, event_edges, mean_duration
from tailproof.estimators.joint.counting import Counts
from tailproof.estimators.joint.serial import Serial

_FEWEST_COUNTED = 3  # events whose spread over the years is measured
_FEWEST_YEARS = 3  # over which counts are compared
_FEWEST_WEIGHED = 10  # events whose seasons show what uneven gaps do to a rate
_THIN_MONTH = 0.5  # of the years for which the best month was watched
_CLEAR_BIAS = 1.1  # a factor in a rate
COMMONEST_EVENT = 0.25  # a share of the rows; events that are commoner run together
LEAST_CHANCE = 1e-15  # for one row; no fit reaches further


def require_one_rarity(answer: str, probability: object, years: object, gap: object) -> None:
    if (probability is None) == (years is None):
        raise InputError(f"give {answer} either a probability for one row, such as 1e-4, or years, such as 100")
    if years is None and gap is not None:
        raise InputError("a gap defines events, and a probability counts rows; give years, or leave out the gap")


def _typical_events(counts: Counts, gap: Span, many_events: float) -> tuple[Integers, Integers]:
    """Return the rows of the rarest events that are still many, and where among them each event starts."""
    numbers = reduce(np.minimum, counts.numbers)
    rows = np.flatnonzero(numbers >= counts.diagonal.places[0])
    found = []
    for place in counts.diagonal.places:
        rows = rows[numbers[rows] >= place]
        edges = event_edges(rows, gap)
        found.append((min(len(edges) - 1, many_events), place, rows, edges))
    _, _, rows, edges = max(found, key=lambda each: each[:2])
    return rows, edges


def _uneven_caution(coverage: Coverage, months: Integers) -> str | None:
    """Say if some months were watched much less than others, or so unevenly that events in these months are miscounted.

    The count is weighed by the inverse of the years for which each event's month was watched.
    """
    by_month = coverage.by_month
    is_thin = by_month < _THIN_MONTH * by_month.max()
    can_weigh = len(months) >= _FEWEST_WEIGHED
    factor = coverage.years * np.mean(1 / np.maximum(by_month[months], 1)) if can_weigh else 1.0
    is_biased = not 1 / _CLEAR_BIAS < factor < _CLEAR_BIAS
    if not (is_biased or is_thin.any()):
        return None
    (least,) = np.nonzero(is_thin if is_thin.any() else by_month < by_month.mean())
    effect = f"weighed by season, the record has {factor:.2g} times the events a year, so this answer is biased"
    return (
        f"the record covers the seasons unevenly: {listing([MONTH_NAMES[month] for month in least])} "
        f"{'is' if len(least) == 1 else 'are'} observed for {by_month[least].mean():.2g} years on average, against "
        f"{by_month.max():.2g} for the best month; {effect if is_biased else 'a rate misses what happens mostly then'}"
        "; fit whole years, or each season alone"
    )


@dataclass(frozen=True, eq=False)
class Watch:
    """`watched` has the years that each row stands for. `record` is None if the rows are blocks of one length.

    An event outlasts short breaks in the record, for as long as the events at `typical_starts` do.
    """

    sample: RankedSample
    gap: Span
    watched: Floats
    record: Record | None
    typical_starts: Integers
    has_memory: bool = False

    @classmethod
    def of(cls, sample: RankedSample, counts: Counts, serial: Serial, gap: object, purpose: str) -> Self:
        record = sample.record_for(purpose, needs_dates=True)
        has_memory = serial.part is not None
        span = checked_gap(sample, record, gap, has_memory, serial.settings)
        rows, edges = _typical_events(counts, span, serial.settings.size_events)
        watched = record.years_watched(mean_duration(rows, edges, record))
        return cls(sample, span, watched, record, rows[edges[:-1]], has_memory)

    @classmethod
    def of_blocks(cls, maxima: RankedSample, years_each: float) -> Self:
        """Watch block maxima, of which each is its own event."""
        no_gap = Span(0.0, 1.0, np.arange(float(maxima.n)), "")
        return cls(maxima, no_gap, np.full(maxima.n, years_each), None, np.arange(maxima.n))

    @property
    def years(self) -> float:
        return float(self.watched.sum())

    def chance_for(self, years: float, commonest: float) -> float:
        """Return the chance that a row starts an event which comes once in so many years, if that is an extreme."""
        chance = self.years / years / self.sample.n
        if not LEAST_CHANCE <= chance <= commonest:
            remedy = "no extreme; give more years" if chance > commonest else "beyond any fit; give fewer years"
            raise InputError(f"once in {years:g} years is a chance of {chance:.2g} for one row, which is {remedy}")
        return chance

    def starts(self, is_extreme: Flags) -> Integers:
        """Return the first row of each event."""
        (rows,) = np.nonzero(is_extreme)
        return rows[event_edges(rows, self.gap)[:-1]]

    def check(self, marks: tuple[Flags, Flags, Flags], chance: float) -> RecordCheck:
        """Check the events among rows that are surely, as ranked, and possibly extreme against a start's chance."""
        counts = [len(self.starts(each)) for each in marks]
        unit = "events" if self.record else "blocks"
        return RecordCheck.of((min(counts), counts[1], max(counts)), chance * self.sample.n, unit)

    def start_texts(self, starts: Integers) -> tuple[str, ...]:
        """Name these rows by their times, or without times by their labels."""
        if (record := self.sample.columns.record) is None:
            return tuple(map(str, self.sample.columns.row_labels(starts)))
        return tuple(map(record.time_text, record.times[starts].tolist()))

    def dispersion(self, starts: Integers) -> float:
        """Return the variance of a year's count over its mean, which stormy and calm years raise above 1.

        A few years show little of that. So in a series with memory it is raised as the variance of Student's t is.
        """
        if self.record is None or self.record.calendar is None:
            return 1.0
        year = ((self.record.times - self.record.times[0]) // self.record.calendar.year).astype(np.intp)
        shares = np.bincount(year, self.watched) / self.years
        is_full = shares > shares.max() / 2
        freedom = int(is_full.sum()) - 1
        doubt = 1 + 2 / max(freedom - 2, 2) if self.has_memory else 1.0
        if freedom + 1 < _FEWEST_YEARS or len(starts) < _FEWEST_COUNTED:
            return doubt
        expected = len(starts) * shares[is_full]
        observed = np.bincount(year[starts], minlength=len(shares))[is_full]
        return doubt * max(float(((observed - expected) ** 2 / expected).sum() / freedom), 1.0)

    def warn_of_coverage(self, notes: Notes, starts: Integers | None = None) -> None:
        """Warn if the record does not watch all seasons and years alike. `starts` are those of the events asked for."""
        record = self.record
        if record is None or record.calendar is None:
            return
        if len(record.steps) > 1:
            notes.warn(
                f"the time step changes, with a row {record.rhythm_text()}: the finer rows weigh more in the fit, and "
                "the coarser may miss short peaks; to count both alike, thin the record to the coarser step"
            )
        if record.has_chosen_months:
            return
        if starts is None or len(starts) < _FEWEST_WEIGHED:
            starts = self.typical_starts
        coverage = record.coverage()
        if (length := np.ptp(record.times)) < 0.95 * YEAR:
            notes.warn(f"the record spans {record.length_text(length)}, so a rate a year ignores any seasons")
        elif coverage.is_seasonal:
            notes.warn(coverage.season_caution())
        elif caution := _uneven_caution(coverage, record.calendar.months(record.times[starts]) % 12):
            notes.warn(caution)
