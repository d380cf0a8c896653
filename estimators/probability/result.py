"""A joint probability, whichever way it was estimated."""

from dataclasses import dataclass, field
from math import inf
from typing import Literal, Protocol

from tailproof.core import checks
from tailproof.core.display import Facts, Result, TableColumns, View, one_row
from tailproof.core.docstrings import documented
from tailproof.core.options import FEWER_RESAMPLES, LEVEL, RNG, BlockLength, Event, ProbabilityMethod
from tailproof.core.text import show
from tailproof.core.types import Floats, Seed
from tailproof.estimators.inference.bootstrap import NOT_RESAMPLED, Resampling
from tailproof.estimators.inference.intervals import ConfidenceInterval


class Uncertainty(Protocol):
    """How an estimator makes its intervals."""

    @property
    def is_quick(self) -> bool: ...

    def interval(self, level: float, resampling: Resampling) -> ConfidenceInterval[float]: ...


def period_of(probability: float) -> float:
    return 1 / probability if probability else inf


@dataclass(frozen=True, eq=False, repr=False)
class JointProbability(Result):
    """The probability of a joint extreme, from `joint_probability`.

    Attributes
    ----------
    value : float
        The probability for one row.
    return_period : float
        Its reciprocal, in rows.
    event : {'both', 'either'}
        What must be extreme.
    method, m
        The estimator, and its number of upper order statistics; None for a median over m.
    marginal_probabilities : ndarray
        The chance of each column alone.
    n, dropped : int
        The numbers of rows used, and of incomplete rows left out.
    notes : tuple of str
        Warnings and remarks.
    """

    value: float
    return_period: float
    event: Event
    method: ProbabilityMethod
    m: int | None
    marginal_probabilities: Floats
    n: int
    dropped: int
    notes: tuple[str, ...]
    _uncertainty: Uncertainty = field(repr=False)

    @documented
    def confidence_interval(
        self,
        level: float = LEVEL.default,
        *,
        method: Literal["bootstrap"] = "bootstrap",
        resamples: int = FEWER_RESAMPLES.default,
        block_length: BlockLength = None,
        rng: Seed = RNG.default,
    ) -> ConfidenceInterval[float]:
        """An interval from the bootstrap's spread of the log probability. Fitted margins are fitted anew each time.

        Parameters
        ----------
        {LEVEL}
        method : {'bootstrap'}
            The only one.
        {FEWER_RESAMPLES}
        {BLOCK_LENGTH}
        {RNG}

        Returns
        -------
        ConfidenceInterval
        """
        checks.choice("the interval's method", method, ("bootstrap",))
        return self._uncertainty.interval(LEVEL.checked(level), Resampling(resamples, block_length, rng))

    def _headline(self) -> dict[str, object]:
        return {"value": self.value, "return_period": self.return_period, "event": self.event, "method": self.method}

    def _facts(self, interval: ConfidenceInterval[float] | None) -> Facts:
        period = f"{show(self.return_period)} rows"
        if interval is not None:
            period += f" ({show(period_of(interval.high))} to {show(period_of(interval.low))})"
        return [
            ("probability", self.value),
            ("interval", interval and interval._text()),
            ("return period", period),
            ("each alone", " and ".join(map(show, self.marginal_probabilities.tolist()))),
            ("method", f"{self.method}, " + (f"m = {self.m}" if self.m else "median over m") + f", {self.n} rows"),
        ]

    def _title(self) -> str:
        return "Probability that both are extreme" if self.event == "both" else "Probability that either is extreme"

    def _view(self) -> View:
        return View(self._title(), self._facts(self.confidence_interval()), notes=self.notes)

    def _repr_html_(self) -> str:
        if self._uncertainty.is_quick:
            return super()._repr_html_()
        return View(self._title(), self._facts(None), notes=(*self.notes, NOT_RESAMPLED)).html()

    def _table(self) -> TableColumns:
        low, high = self.confidence_interval()
        return one_row(event=self.event, value=self.value, low=low, high=high, return_period=self.return_period)
