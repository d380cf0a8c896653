"""The results of questions to one column: a return level, the chance of a threshold, and the expected shortfall."""

from dataclasses import dataclass, field

from tailproof.core.display import Result, TableColumns, View, one_row
from tailproof.core.docstrings import documented
from tailproof.core.options import LEVEL
from tailproof.core.text import gap_text, rough, show
from tailproof.estimators.answers.joint_probability import period_of
from tailproof.estimators.answers.record_check import RecordCheck
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.estimators.margins.interface import Estimate


@dataclass(frozen=True, eq=False, repr=False)
class _ColumnAnswer(Result):
    """One number about one column, with the count that checks it."""

    value: float
    column: str
    observed: int
    expected: float
    agrees: bool
    notes: tuple[str, ...]
    _estimate: Estimate = field(repr=False)
    _check: RecordCheck = field(repr=False)

    @documented
    def confidence_interval(self, level: float = LEVEL.default) -> ConfidenceInterval[float]:
        """An interval for `value`: from the posterior, the profile likelihood, or for the EPD its limit law.

        Parameters
        ----------
        {LEVEL}

        Returns
        -------
        ConfidenceInterval
        """
        return self._estimate.interval(LEVEL.checked(level))

    def _headline(self) -> dict[str, object]:
        return {"value": self.value, "interval": tuple(self.confidence_interval()), "observed": self.observed}

    def _row(self, level: float, **question: object) -> TableColumns:
        low, high = self.confidence_interval(level)
        return one_row(**question, value=self.value, low=low, high=high, observed=self.observed, expected=self.expected)


@dataclass(frozen=True, eq=False, repr=False)
class ReturnLevel(_ColumnAnswer):
    """The value that one column passes with a given rarity, from `MarginalTail.return_level`.

    Attributes
    ----------
    value : float
        The level, in the column's units and with its own sign. For a rounded column it is that before rounding.
    column : str
        The column's name.
    probability : float or None
        That one row is beyond it.
    years : float or None
        Or the mean time between events that are.
    gap : str or None
        With `years`, a longer pause ends an event. None if every row is its own.
    observed, expected
        How many rows, or with `years` events, the record has beyond it, and how many it should.
    agrees : bool
        Whether chance explains the difference.
    notes : tuple of str
        Warnings and remarks. A contradiction by the record comes first.
    """

    probability: float | None
    years: float | None
    gap: str | None

    @property
    def _rarity(self) -> str:
        if self.probability is not None:
            return f"once in {rough(1 / self.probability)} {self._check.unit}"
        return "once a year" if self.years == 1 else f"once in {show(self.years)} years"

    def _view(self, level: float = LEVEL.default) -> View:
        facts = [
            ("level", self.value),
            ("interval", self.confidence_interval(level)._text()),
            ("beyond it", self._check.finding()),
            ("one event", gap_text(self.gap)),
        ]
        return View(f"The level that {self.column} passes {self._rarity}", facts, notes=self.notes)

    def _table(self, level: float = LEVEL.default) -> TableColumns:
        return self._row(level, probability=self.probability, years=self.years)


@dataclass(frozen=True, eq=False, repr=False)
class MarginalProbability(_ColumnAnswer):
    """The chance that one column passes a threshold, from `MarginalTail.probability`.

    Attributes
    ----------
    value : float
        The probability for one row, or under the GEV law for one block.
    return_period : float
        Its reciprocal, in rows. In a series that is not the time between events, which `MarginalTail.events` gives.
    column : str
        The column's name.
    threshold : float
        The value that must be passed.
    observed, expected
        How many rows the record has beyond it, and how many it should.
    agrees : bool
        Whether chance explains the difference.
    notes : tuple of str
        Warnings and remarks. A contradiction by the record comes first.
    """

    return_period: float
    threshold: float

    def _view(self, level: float = LEVEL.default) -> View:
        interval = self.confidence_interval(level)
        periods = f"{show(period_of(interval.high))} to {show(period_of(interval.low))}"
        facts = [
            ("probability", self.value),
            ("interval", interval._text()),
            ("return period", f"{show(self.return_period)} {self._check.unit} ({periods})"),
            ("beyond it", self._check.finding()),
        ]
        return View(f"Probability that {self.column} is beyond {show(self.threshold)}", facts, notes=self.notes)

    def _table(self, level: float = LEVEL.default) -> TableColumns:
        return self._row(level, threshold=self.threshold)


@dataclass(frozen=True, eq=False, repr=False)
class ExpectedShortfall(_ColumnAnswer):
    """The mean of one column's most extreme values, from `MarginalTail.expected_shortfall`.

    Attributes
    ----------
    value : float
        The mean, in the column's units and with its own sign.
    column : str
        The column's name.
    probability : float
        The share of the rows that it is taken over.
    return_level : float
        The value at which those begin: the value at risk.
    observed, expected
        How many rows the record has beyond that, and how many it should.
    observed_mean : float or None
        The mean of those rows, if there are any.
    agrees : bool
        Whether chance explains the difference between the counts.
    notes : tuple of str
        Warnings and remarks. A contradiction by the record comes first.
    """

    probability: float
    return_level: float
    observed_mean: float | None

    def _view(self, level: float = LEVEL.default) -> View:
        facts = [
            ("shortfall", self.value),
            ("interval", self.confidence_interval(level)._text()),
            ("that level", self.return_level),
            ("beyond it", self._check.finding()),
            ("their mean", self.observed_mean),
        ]
        rarity = f"once in {rough(1 / self.probability)} {self._check.unit}"
        return View(f"The mean of {self.column} beyond the level that it passes {rarity}", facts, notes=self.notes)

    def _table(self, level: float = LEVEL.default) -> TableColumns:
        return self._row(level, probability=self.probability, return_level=self.return_level)
