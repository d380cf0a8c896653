"""A joint probability, whichever way it was estimated."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import inf
from typing import TYPE_CHECKING, Literal, Protocol

from tailproof.core import checks
from tailproof.core.display import Facts, Result, TableColumns, View, one_row
from tailproof.core.docstrings import documented
from tailproof.core.options import FEWER_RESAMPLES, LEVEL, RNG, BlockLength, Event, ProbabilityMethod
from tailproof.core.text import listing, show
from tailproof.core.types import Floats, Seed
from tailproof.estimators.answers.record_check import RecordCheck
from tailproof.estimators.inference.bootstrap import NOT_RESAMPLED, Resampling
from tailproof.estimators.inference.intervals import ConfidenceInterval

if TYPE_CHECKING:
    from tailproof.estimators.answers.events import Events

_MOST_LISTED = 6  # columns


class Uncertainty(Protocol):
    """How an estimator makes its intervals: with the resampling asked for, or else in its own way."""

    @property
    def is_quick(self) -> bool: ...

    def interval(self, level: float, resampling: Resampling | None) -> ConfidenceInterval[float]: ...


def period_of(probability: float) -> float:
    return 1 / probability if probability else inf


@dataclass(frozen=True, eq=False, repr=False)
class JointProbability(Result):
    """The probability of a joint extreme, from `JointTail.probability` or `joint_probability`.

    Attributes
    ----------
    value : float
        The probability for one row.
    return_period : float
        Its reciprocal, in rows. In a series that is not the time between events, which `JointTail.events` gives.
    event : {'both', 'either', 'at_least', 'conditional', 'region'}
        What must happen: all columns are extreme, or one, or so many; the others are, given that one is; or the
        function of `JointTail.probability_of` is true.
    method, m
        The estimator, and its number of upper order statistics; None for a median over m. For the joint
        tail, m is the number of rows in its widest corner.
    marginal_probabilities : ndarray
        The chance of each column alone. A region has none.
    n, dropped : int
        The numbers of rows used, and of incomplete rows left out.
    observed, expected
        In how many rows the event happened, and in how many it should. A conditional one counts with its condition.
    agrees : bool
        Whether chance explains the difference.
    notes : tuple of str
        Warnings and remarks. A contradiction by the record comes first.
    sampling_error : float or None
        For a region, the standard error of `value` from simulating: from its random rows, and from their grid.
    per_year, events
        For a region, where the times are dates: the events a year, and the `Events` with their interval and check.
    """

    value: float
    return_period: float
    event: Event | Literal["at_least", "conditional", "region"]
    method: ProbabilityMethod
    m: int | None
    marginal_probabilities: Floats
    n: int
    dropped: int
    observed: int
    expected: float
    agrees: bool
    notes: tuple[str, ...]
    _check: RecordCheck = field(repr=False)
    _subject: str = field(repr=False)
    _uncertainty: Uncertainty = field(repr=False)
    _clusters: bool = field(default=False, repr=False)
    _combination: str | None = field(default=None, repr=False)  # how the estimates at several m become one
    sampling_error: float | None = None
    per_year: float | None = None
    events: Events | None = None

    @documented
    def confidence_interval(
        self,
        level: float = LEVEL.default,
        *,
        method: Literal["bootstrap"] | None = None,
        resamples: int = FEWER_RESAMPLES.default,
        block_length: BlockLength = None,
        rng: Seed = RNG.default,
    ) -> ConfidenceInterval[float]:
        """An interval for the probability. With thresholds it carries the uncertainty of the margins.

        Parameters
        ----------
        {LEVEL}
        method : {'bootstrap'}, optional
            The papers' estimators always use the bootstrap's spread of the log probability. The joint tail uses
            its posterior; the bootstrap, or a `block_length`, widens that by the variance which the resamples show.
        {FEWER_RESAMPLES}
        {BLOCK_LENGTH}
        {RNG}

        Returns
        -------
        ConfidenceInterval
        """
        checks.choice("the interval's method", method or "bootstrap", ("bootstrap",))
        is_own = self.method == "joint-tail" and method is None and block_length is None
        resampling = None if is_own else Resampling(resamples, block_length, rng)
        return self._uncertainty.interval(LEVEL.checked(level), resampling)

    def _headline(self) -> dict[str, object]:
        interval = tuple(self.confidence_interval()) if self.method == "joint-tail" else None  # no bootstrap in a repr
        return {"value": self.value, "interval": interval, "event": self.event, "method": self.method}

    def _alone_text(self) -> str | None:
        tails = self.marginal_probabilities.tolist()
        if len(tails) <= _MOST_LISTED:
            return listing(list(map(show, tails))) or None
        least, greatest = show(min(tails)), show(max(tails))
        return least if least == greatest else f"{least} to {greatest}"

    def _facts(self, interval: ConfidenceInterval[float] | None) -> Facts:
        period = f"{show(self.return_period)} {'such ' * (self.event == 'conditional')}rows"
        if interval is not None:
            period += f" ({show(period_of(interval.high))} to {show(period_of(interval.low))})"
        period += "; such rows come in clusters, so events are further apart" * self._clusters
        threshold = f"m = {self.m}, " if self.m else ""
        if self.m is None and self._combination:
            threshold = f"{self._combination} over m, "
        return [
            ("probability", self.value),
            ("interval", interval and interval._text()),
            ("sampling error", self.sampling_error and f"{self.sampling_error:.2g}"),
            ("return period", period),
            ("per year", self.events and self.events._rate_text(interval.level if interval else LEVEL.default)),
            ("each alone", self._alone_text()),
            ("check", self._check.finding()),
            ("method", f"{self.method}, {threshold}{self.n} rows"),
        ]

    def _view(self, interval: ConfidenceInterval[float] | None = None) -> View:
        facts = self._facts(interval or self.confidence_interval())
        return View(f"Probability that {self._subject}", facts, notes=self.notes)

    def _repr_html_(self) -> str:
        if self._uncertainty.is_quick:
            return super()._repr_html_()
        return View(f"Probability that {self._subject}", self._facts(None), notes=(*self.notes, NOT_RESAMPLED)).html()

    def _table(self) -> TableColumns:
        low, high = self.confidence_interval()
        return one_row(event=self.event, value=self.value, low=low, high=high, return_period=self.return_period)
