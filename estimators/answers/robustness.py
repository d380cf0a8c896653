"""The fit to all the rows, against the fit without the gross ones."""

from collections.abc import Hashable, Sequence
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
from tailproof.estimators.joint.ladder import diagonal_ladder
from tailproof.estimators.joint.posterior import Posterior
from tailproof.estimators.joint.verdict import Verdict, verdict_of

_ROWS_NAMED = 10


def fits_disagree(etas: Sequence[float], intervals: Sequence[Sequence[float]], verdicts: Sequence[Verdict]) -> bool:
    """Of two fits: whether their verdicts differ, or either estimate is outside the other's interval."""
    overlap = all(low <= eta <= high for eta, (low, high) in zip(etas, intervals[::-1], strict=True))
    return not overlap or verdicts[0] != verdicts[1]


def without_rows(sample: RankedSample, rows: Integers) -> RankedSample | None:
    """None if there are no such rows, or no tail is left without them."""
    if not len(rows) or sample.n - len(rows) < FEWEST_ROWS:
        return None
    others = np.delete(np.arange(sample.n), rows)
    if not all(np.ptp(column[others]) for column in sample.columns.values):
        return None
    cleaned = sample.take(others)
    return cleaned if len(diagonal_ladder(cleaned).counts) > 1 else None


@dataclass(frozen=True, eq=False, repr=False)
class GrossOutliers(Result):
    """Rows that are too extreme in every column to belong with the rest: errors, or the very signal.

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
    _robust: Posterior = field(repr=False)

    @classmethod
    def _compare(cls, sample: RankedSample, positions: Integers, classical: Posterior, robust: Posterior) -> Self:
        with_them, without = (posterior.eta_bounds(LEVEL.default) for posterior in (classical, robust))
        verdicts = (verdict_of(classical), verdict_of(robust))
        return cls(
            rows=sample.columns.row_labels(positions),
            classical_eta=classical.eta,
            classical_interval=with_them,
            classical_verdict=verdicts[0],
            robust_eta=robust.eta,
            robust_interval=without,
            robust_verdict=verdicts[1],
            disagree=fits_disagree((classical.eta, robust.eta), (with_them, without), verdicts),
            _positions=positions,
            _robust=robust,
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
            f"{len(self.rows):,} rows are grossly extreme in {all_of(self._robust.steps.ladder.columns)} columns: "
            f"{self._named_rows()}. "
            f"With them eta is {with_them}, and without them {without}"
        )

    def _tell(self, notes: Notes, are_set_aside: bool) -> None:
        advice = (
            "This fit sets them aside" if are_set_aside else "Check them, and use the robust fit if they are errors"
        )
        if self.disagree:
            notes.warn(f"{self._description()}. {advice}", OutlierWarning)
        else:
            notes.append(f"{self._description()}. {advice}")

    def _headline(self) -> dict[str, object]:
        return {"rows": len(self.rows), "classical_eta": self.classical_eta, "robust_eta": self.robust_eta}

    def _view(self) -> View:
        return View("The joint tail with and without its gross outliers", [("rows", self._named_rows())], self._table())

    def _table(self) -> TableColumns:
        low, high = zip(self.classical_interval, self.robust_interval, strict=True)
        etas = [self.classical_eta, self.robust_eta]
        verdicts = [self.classical_verdict, self.robust_verdict]
        return {"fit": ["classical", "robust"], "eta": etas, "low": list(low), "high": list(high), "verdict": verdicts}
