"""The fit to all the rows, against the fit without those that look like a separate population."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from tailproof.core.display import Result, TableColumns, View
from tailproof.core.errors import OutlierWarning
from tailproof.core.options import LEVEL
from tailproof.core.text import all_of
from tailproof.core.types import Integers
from tailproof.estimators.data.inputs import FEWEST_ROWS
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.joint.counting import Counts
from tailproof.estimators.joint.verdict import Verdict
from tailproof.estimators.joint.weighing import Weighing

SEPARATE = "the extremes look like a separate population"
_ROWS_NAMED = 10


def fits_disagree(first: Weighing, second: Weighing) -> bool:
    """Say whether two fits differ in their verdicts, or either estimate of eta is outside the other's interval."""
    bounds = (fit.posterior.eta_bounds(LEVEL.default) for fit in (second, first))
    overlap = all(low <= fit.posterior.eta <= high for fit, (low, high) in zip((first, second), bounds, strict=True))
    return not overlap or first.verdict != second.verdict


def without_rows(sample: RankedSample, rows: Integers) -> RankedSample | None:
    """Rank the other rows anew, or return None if there are none to leave out, or no tail is left without them."""
    if not len(rows) or sample.n - len(rows) < FEWEST_ROWS:
        return None
    others = np.delete(np.arange(sample.n), rows)
    if not all(np.ptp(column[others]) for column in sample.columns.values):
        return None
    cleaned = sample.take(others)
    return cleaned if Counts.of(cleaned.ranked).shows_trend else None


@dataclass(frozen=True, eq=False, repr=False)
class SeparateRows(Result):
    """Joint extremes that look like a separate population: more often a crisis than errors, but data cannot tell.

    Attributes
    ----------
    rows : list
        Their labels, or positions from 0, the most extreme first.
    classical_eta, classical_interval, classical_verdict
        The fit with them, and its 95% interval.
    robust_eta, robust_interval, robust_verdict
        The fit without them.
    disagree : bool
        Whether the verdicts differ, or either estimate is outside the other's interval.
    """

    rows: list[Hashable]
    classical_eta: float
    classical_interval: tuple[float, float]
    classical_verdict: Verdict
    robust_eta: float
    robust_interval: tuple[float, float]
    robust_verdict: Verdict
    disagree: bool
    _positions: Integers = field(repr=False)  # among the complete rows
    _columns: int = field(repr=False)

    @classmethod
    def _compare(cls, sample: RankedSample, positions: Integers, classical: Weighing, robust: Weighing) -> Self:
        return cls(
            rows=sample.columns.row_labels(positions),
            classical_eta=classical.posterior.eta,
            classical_interval=classical.posterior.eta_bounds(LEVEL.default),
            classical_verdict=classical.verdict,
            robust_eta=robust.posterior.eta,
            robust_interval=robust.posterior.eta_bounds(LEVEL.default),
            robust_verdict=robust.verdict,
            disagree=fits_disagree(classical, robust),
            _positions=positions,
            _columns=len(sample.names),
        )

    def _named_rows(self) -> str:
        more = len(self.rows) - _ROWS_NAMED
        return ", ".join(map(str, self.rows[:_ROWS_NAMED])) + (f" and {more:,} more" if more > 0 else "")

    def _description(self) -> str:
        fits = (
            (self.classical_eta, *self.classical_interval, self.classical_verdict),
            (self.robust_eta, *self.robust_interval, self.robust_verdict),
        )
        with_them, without = (f"{eta:.2f} ({low:.2f} to {high:.2f}, {verdict})" for eta, low, high, verdict in fits)
        return (
            f"{SEPARATE}: {len(self.rows):,} rows are extreme in {all_of(self._columns)} columns, far more than the "
            f"rest would suggest (rows {self._named_rows()}). "
            f"With them eta is {with_them}, and without them {without}"
        )

    def _tell(self, notes: Notes, are_set_aside: bool) -> None:
        advice = "This fit takes them as real; use the robust fit if they are errors"
        if are_set_aside:
            advice = "This fit sets them aside, which understates the risk if they are real"
        if self.disagree:
            notes.warn(f"{self._description()}. {advice}", OutlierWarning)
        else:
            notes.append(f"{self._description()}. {advice}")

    def _headline(self) -> dict[str, object]:
        return {"rows": len(self.rows), "classical_eta": self.classical_eta, "robust_eta": self.robust_eta}

    def _view(self) -> View:
        return View(
            "The joint tail with and without the rows that stand apart", [("rows", self._named_rows())], self._table()
        )

    def _table(self) -> TableColumns:
        low, high = zip(self.classical_interval, self.robust_interval, strict=True)
        etas = [self.classical_eta, self.robust_eta]
        verdicts = [self.classical_verdict, self.robust_verdict]
        return {"fit": ["classical", "robust"], "eta": etas, "low": list(low), "high": list(high), "verdict": verdicts}
