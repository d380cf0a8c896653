"""A quantile of a function of the columns, or the mean beyond it, as a result."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

from tailproof.core.display import Result, TableColumns, View, one_row, plotter
from tailproof.core.docstrings import documented
from tailproof.core.options import LEVEL
from tailproof.core.text import gap_text, percent, show
from tailproof.estimators.answers.record_check import RecordCheck
from tailproof.estimators.answers.simulated.tail import FunctionTail
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.estimators.margins.interface import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Kind: TypeAlias = Literal["quantile", "value at risk", "expected shortfall"]

_MOST_SHOWN = 12  # columns


@dataclass(frozen=True, eq=False, repr=False)
class RiskMeasure(Result):
    """From `JointTail.quantile_of`, `JointTail.value_at_risk` or `JointTail.expected_shortfall`.

    Attributes
    ----------
    value : float
        The quantile, or the mean beyond it, in the data's units and with their own sign.
    kind : {'quantile', 'value at risk', 'expected shortfall'}
        Which of those it is.
    quantile : float or None
        Its level.
    years : float or None
        Or the mean time between the events that pass it.
    gap : str or None
        With `years`, a longer pause ends an event. None if every row is its own.
    sampling_error : float
        The standard error of `value` from simulating alone. The interval has the far greater doubt about the fit.
    contributions, shares : dict or None
        For a sum, what each weighted column adds to `value` on average, and its share of `value`.
    observed, expected
        How many rows, or with `years` events, the record has beyond the quantile, and how many it should.
    agrees : bool
        Whether chance explains the difference.
    notes : tuple of str
        Warnings and remarks. A contradiction by the record comes first.
    """

    value: float
    kind: Kind
    quantile: float | None
    years: float | None
    gap: str | None
    sampling_error: float
    contributions: dict[str, float] | None
    shares: dict[str, float] | None
    observed: int
    expected: float
    agrees: bool
    notes: tuple[str, ...]
    _estimate: Estimate = field(repr=False)
    _check: RecordCheck = field(repr=False)
    _subject: str = field(repr=False)
    _sign: int = field(repr=False)  # that turns the end in question upwards, as `_tail` has it
    _tail: FunctionTail = field(repr=False)

    @documented
    def confidence_interval(self, level: float = LEVEL.default) -> ConfidenceInterval[float]:
        """An interval that carries the uncertainty of the dependence and of every margin.

        Parameters
        ----------
        {LEVEL}

        Returns
        -------
        ConfidenceInterval
        """
        return self._estimate.interval(LEVEL.checked(level))

    @documented
    def plot(self, ax: Axes | None = None, *, level: float = LEVEL.default) -> Axes:
        """The fitted chance of each value or worse, beside the recorded rows.

        Parameters
        ----------
        {AX}
        {LEVEL}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("regions.risk_measure")(self, ax, LEVEL.checked(level))

    @property
    def _name(self) -> str:
        return f"{show(self.years)}-year level" if self.quantile is None else f"{percent(self.quantile)} {self.kind}"

    def _headline(self) -> dict[str, object]:
        return {"value": self.value, "interval": tuple(self.confidence_interval()), "kind": self.kind}

    def _share_table(self, most: int) -> TableColumns | None:
        if self.shares is None or self.contributions is None:
            return None
        shares = self.shares
        greatest = sorted(shares, key=lambda name: -abs(shares[name]))[:most]
        names = [name for name in shares if name in greatest]
        return {
            "column": names,
            "contribution": [self.contributions[name] for name in names],
            "share": [shares[name] for name in names],
        }

    def _view(self, level: float = LEVEL.default) -> View:
        count = len(self.shares or ())
        facts = [
            ("value", self.value),
            ("interval", self.confidence_interval(level)._text()),
            ("sampling error", f"{self.sampling_error:.2g}"),
            ("beyond the quantile", self._check.finding()),
            ("one event", gap_text(self.gap)),
            ("shares", f"the greatest {_MOST_SHOWN} of {count}" if count > _MOST_SHOWN else None),
        ]
        return View(f"The {self._name} of {self._subject}", facts, self._share_table(_MOST_SHOWN), self.notes)

    def _table(self) -> TableColumns:
        low, high = self.confidence_interval()
        shares = {f"share of {name}": share for name, share in (self.shares or {}).items()}
        own = one_row(kind=self.kind, quantile=self.quantile, years=self.years, value=self.value, low=low, high=high)
        return {**own, **one_row(**shares)}
