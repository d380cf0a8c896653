"""The questions that a joint tail answers by simulating its rows."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tailproof.core.display import as_frame
from tailproof.core.docstrings import documented
from tailproof.core.options import OVERSAMPLE, RNG
from tailproof.core.types import Duration, PerColumn, RowFunction, Seed
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.joint_probability import JointProbability
from tailproof.estimators.answers.simulated.contour import Contour
from tailproof.estimators.answers.simulated.direct_sampling import contour_of
from tailproof.estimators.answers.simulated.event_set import event_set
from tailproof.estimators.answers.simulated.region import region_probability
from tailproof.estimators.answers.simulated.risk import quantile_of, risk_of_sum
from tailproof.estimators.answers.simulated.risk_measure import RiskMeasure
from tailproof.estimators.data.notes import Notes

if TYPE_CHECKING:
    import pandas as pd


class SimulatedQuestions:
    """The part of `JointTail` that simulates."""

    if TYPE_CHECKING:

        @property
        def _fitted(self) -> Fitted: ...

        def _notes(self, quiet: bool = False) -> Notes: ...

    @documented
    def sample(
        self,
        size: int,
        *,
        given: int | str | None = None,
        given_level: float | None = None,
        oversample: bool = OVERSAMPLE.default,
        margin_m: int | None = None,
        rng: Seed = RNG.default,
    ) -> pd.DataFrame:
        """Independent rows of the fit in the data's units, which reach beyond the record.

        They come from the estimate, and carry none of the doubt about it. In a series a row is one time step, and
        not one storm.

        Parameters
        ----------
        size : int
            The number of rows.
        given : int or str, optional
            A column that is extreme in every row: its name, or its place from 0.
        {GIVEN_LEVEL}
        {OVERSAMPLE}
        {MARGIN_M}
        {RNG}

        Returns
        -------
        pandas.DataFrame
        """
        wanted = OVERSAMPLE.checked(oversample)
        return as_frame(event_set(self._fitted, size, given, given_level, wanted, margin_m, rng, self._notes()))

    @documented
    def probability_of(
        self,
        function: RowFunction,
        *,
        gap: Duration | None = None,
        margin_m: int | None = None,
        rng: Seed = RNG.default,
    ) -> JointProbability:
        """The chance that a row falls in any region, and with dates the events a year. A rare one costs no more.

        Parameters
        ----------
        function : callable
            It takes an array for each column, and is true in the region, as ``lambda x, y: x + y > 10`` is.
        {GAP}
        {MARGIN_M}
        {RNG}

        Returns
        -------
        JointProbability
        """
        return region_probability(self._fitted, function, gap, margin_m, rng, self._notes())

    @documented
    def quantile_of(
        self,
        function: RowFunction,
        quantile: float | None = None,
        *,
        years: float | None = None,
        gap: Duration | None = None,
        margin_m: int | None = None,
        rng: Seed = RNG.default,
    ) -> RiskMeasure:
        """A quantile of any function of the columns, such as a load or a total loss.

        Parameters
        ----------
        function : callable
            It takes an array for each column, and returns a number for each row, as ``lambda x, y: x + y`` does.
        quantile : float, optional
            The share of the rows in which the function is lower, whichever tail was fitted.
        years : float, optional
            Or the mean time between events in which it is higher. It needs dates.
        {GAP}
        {MARGIN_M}
        {RNG}

        Returns
        -------
        RiskMeasure
        """
        return quantile_of(self._fitted, function, quantile, years, gap, margin_m, rng, self._notes())

    @documented
    def value_at_risk(
        self, quantile: float, *, weights: PerColumn | None = None, margin_m: int | None = None, rng: Seed = RNG.default
    ) -> RiskMeasure:
        """A quantile of the columns' weighted sum, with each column's share of it.

        Parameters
        ----------
        {RISK_QUANTILE}
        {WEIGHTS}
        {MARGIN_M}
        {RNG}

        Returns
        -------
        RiskMeasure
        """
        return risk_of_sum(self._fitted, "value at risk", quantile, weights, margin_m, rng, self._notes())

    @documented
    def expected_shortfall(
        self, quantile: float, *, weights: PerColumn | None = None, margin_m: int | None = None, rng: Seed = RNG.default
    ) -> RiskMeasure:
        """The mean of that sum beyond its value at risk, with each column's share. It is refused if it may be infinite.

        Parameters
        ----------
        {RISK_QUANTILE}
        {WEIGHTS}
        {MARGIN_M}
        {RNG}

        Returns
        -------
        RiskMeasure
        """
        return risk_of_sum(self._fitted, "expected shortfall", quantile, weights, margin_m, rng, self._notes())

    @documented
    def contour(
        self,
        *,
        probability: float | None = None,
        years: float | None = None,
        gap: Duration | None = None,
        margin_m: int | None = None,
        rng: Seed = RNG.default,
    ) -> Contour:
        """A closed environmental contour of a pair: every line that touches it is passed equally rarely.

        Parameters
        ----------
        {PROBABILITY}
        {YEARS}
        {GAP}
        {MARGIN_M}
        {RNG}

        Returns
        -------
        Contour

        References
        ----------
        Huseby, Vanem and Natvig (2013). A new approach to environmental contours for ocean engineering applications
        based on direct Monte Carlo simulations.
        """
        return contour_of(self._fitted, probability, years, gap, margin_m, rng, self._notes())
