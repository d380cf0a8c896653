"""One column's fitted tail, and the questions that it answers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from tailproof.core import checks
from tailproof.core.display import Facts, Result, TableColumns, View, plotter
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.options import CLUSTER_QUANTILE, LEVEL, SHORTFALL_CHANCE, MarginMethod, Side
from tailproof.core.text import gap_text, show
from tailproof.core.types import Duration, Named
from tailproof.estimators.answers.column_questions import ColumnQuestions
from tailproof.estimators.answers.design_life import DesignLife, design_life_of
from tailproof.estimators.answers.effects import Effect, chosen_effect, effect_facts
from tailproof.estimators.answers.events import Events
from tailproof.estimators.answers.extremal_index import ExtremalIndex, extremal_index_at
from tailproof.estimators.answers.levels import ExpectedShortfall, MarginalProbability, ReturnLevel
from tailproof.estimators.answers.return_path import ReturnPath
from tailproof.estimators.answers.threshold_path import ThresholdPath, threshold_path_of
from tailproof.estimators.data.conditions import NO_CONDITIONS, Stated, conditions_text, in_year, merged
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.estimators.margins.interface import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LAW_NAMES: dict[MarginMethod, str] = {
    "average": "an average over laws",
    "gpd": "the generalised Pareto law",
    "gev": "the GEV law",
    "epd": "the extended Pareto law",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MarginalTail(Result):
    """One column's tail, from `marginal_tail` or `JointTail.margin`. It is behind every answer in that column's units.

    Attributes
    ----------
    column : str
        Its name.
    method : {'average', 'gpd', 'gev', 'epd'}
        The law that is fitted.
    threshold : float or None
        The value beyond which it is fitted. None for the GEV law.
    m : int
        The number of rows beyond that, or of the peaks or block maxima that a classical law is fitted to.
    shape, scale : float
        As SciPy's genpareto has them. Above 0 the tail is heavy, and from 1 on its mean is infinite. For the average
        they are those of the one generalised Pareto law that fits the m rows best; its answers do not rest on them.
        For the GEV law they are its own, so SciPy's genextreme has c = -shape.
    location : float or None
        That of the GEV law.
    delta : float or None
        The EPD's second-order parameter. Its eta is `shape`.
    tail : {'upper', 'lower'}
        The end that is studied.
    n, dropped : int
        The numbers of rows used, and of incomplete rows left out.
    years : float or None
        How long the record is without its gaps, if that is known.
    gap, block : str or None
        The pause that ends an event, if there are dates and extremes cluster; and the block of the GEV law.
    agrees : bool
        Whether chance explains the record's counts beyond the fitted levels.
    notes : tuple of str
        Warnings and remarks. A contradiction by the record comes first.
    conditions : dict
        What `at` has stated, as text.
    effects : tuple of Effect
        What the season, the trend and each covariate do.
    """

    column: str
    method: MarginMethod
    threshold: float | None
    m: int
    shape: float
    scale: float
    location: float | None = None
    delta: float | None = None
    tail: Side
    n: int
    dropped: int
    years: float | None
    gap: str | None
    block: str | None
    agrees: bool
    notes: tuple[str, ...]
    _remarks: tuple[str, ...] = field(repr=False)  # the notes that were not raised as warnings
    _path: ReturnPath = field(repr=False)
    conditions: dict[str, str] = field(default_factory=dict)
    effects: tuple[Effect, ...] = ()
    _stated: Stated = field(default_factory=dict, repr=False)
    _at: Callable[[Stated, bool], MarginalTail] | None = field(default=None, repr=False)

    @documented
    def confidence_interval(self, level: float = LEVEL.default) -> ConfidenceInterval[float]:
        """An interval for the shape.

        Parameters
        ----------
        {LEVEL}

        Returns
        -------
        ConfidenceInterval
        """
        return self._questions.law.shape.interval(LEVEL.checked(level))

    @documented
    def return_level(
        self, *, probability: float | None = None, years: float | None = None, gap: Duration | None = None
    ) -> ReturnLevel:
        """The value that is passed with this chance, or once in so many years; also far beyond the record.

        Parameters
        ----------
        {PROBABILITY}
        {YEARS}
        {GAP}

        Returns
        -------
        ReturnLevel
        """
        return self._questions.return_level(probability, years, gap, self._notes())

    @documented
    def probability(self, *, threshold: float) -> MarginalProbability:
        """The chance that one row is beyond a value.

        Parameters
        ----------
        {THRESHOLD}

        Returns
        -------
        MarginalProbability
        """
        return self._questions.probability(threshold, self._notes())

    @documented
    def events(self, *, threshold: float, gap: Duration | None = None) -> Events:
        """How many events a year pass a value, and their return period in years. It needs times that are dates.

        Parameters
        ----------
        {THRESHOLD}
        {GAP}

        Returns
        -------
        Events
        """
        return self._questions.events(threshold, gap, self._notes())

    @documented
    def expected_shortfall(self, *, probability: float = SHORTFALL_CHANCE.default) -> ExpectedShortfall:
        """The mean of the most extreme share of the rows. It is refused if it may be infinite.

        Parameters
        ----------
        {SHORTFALL_CHANCE}

        Returns
        -------
        ExpectedShortfall
        """
        return self._questions.expected_shortfall(probability, self._notes())

    @documented
    def at(self, conditions: Named | None = None, /, **named: object) -> MarginalTail:
        """The same fit under stated conditions, such as a month, the year 2050 or a wind direction.

        Parameters
        ----------
        {CONDITIONS}
        {NAMED_CONDITIONS}

        Returns
        -------
        MarginalTail
        """
        return self._under(merged(self._stated, conditions, named))

    @documented
    def design_life(self, first: int, last: int, *, threshold: float, gap: Duration | None = None) -> DesignLife:
        """The chance of at least one event beyond a value in a span of years, which follows any trend.

        Parameters
        ----------
        {DESIGN_YEARS}
        {THRESHOLD}
        {GAP}

        Returns
        -------
        DesignLife
        """
        column = self._questions.column
        threshold = checks.Range().number("threshold", threshold)
        notes = self._notes()

        def rate_in(year: int | None) -> Estimate:
            tail = self if year is None else self._under(in_year(self._stated, year), quiet=True)
            return tail._questions.rate(column.sign * threshold, gap, notes)

        subject = f"{self.column} is beyond {show(threshold)}"
        return design_life_of(first, last, column.sample.columns.covariates, rate_in, subject, notes)

    @documented
    def effect(self, covariate: str) -> Effect:
        """What the season, the trend or one covariate does to this column.

        Parameters
        ----------
        {EFFECT_COVARIATE}

        Returns
        -------
        Effect
        """
        return chosen_effect(self.effects, covariate)

    @documented
    def plot_effects(self, *, level: float = LEVEL.default) -> Figure:
        """Each effect with its band, beside observed against fitted exceedances.

        Parameters
        ----------
        {LEVEL}

        Returns
        -------
        matplotlib.figure.Figure
        """
        return plotter("conditions.all_effects")(self.effects, LEVEL.checked(level))

    @documented
    def extremal_index(self, quantile: float = CLUSTER_QUANTILE.default) -> ExtremalIndex:
        """One over the mean number of extreme rows in a cluster. It needs times.

        Parameters
        ----------
        {CLUSTER_QUANTILE}

        Returns
        -------
        ExtremalIndex
        """
        return extremal_index_at(self._questions.column.sample, quantile, 0, self._notes())

    @documented
    def threshold_path(self, *, level: float = LEVEL.default) -> ThresholdPath:
        """The mean excess and the generalised Pareto fit at many thresholds, for choosing `over`.

        Parameters
        ----------
        {LEVEL}

        Returns
        -------
        ThresholdPath
        """
        return threshold_path_of(self._questions.column, self._questions.gap, LEVEL.checked(level), self.threshold)

    @documented
    def plot(self, ax: Axes | None = None, *, level: float = LEVEL.default) -> Axes:
        """The return levels and their band over the observed peaks: by years if there are dates, and else by rows.

        Parameters
        ----------
        {AX}
        {LEVEL}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("one_column.return_levels")(self, ax, LEVEL.checked(level))

    @property
    def _questions(self) -> ColumnQuestions:
        return self._path.questions

    def _under(self, stated: Stated, quiet: bool = False) -> MarginalTail:
        if self._at is None:
            raise InputError(NO_CONDITIONS)
        return self._at(stated, quiet)

    def _notes(self, quiet: bool = False) -> Notes:
        """Start the notes of an answer, which carries the fit's own."""
        return Notes(quiet, self.notes)

    def _headline(self) -> dict[str, object]:
        return {"column": self.column, "method": self.method, "shape": self.shape, "agrees": self.agrees}

    def _fitted_to(self) -> str:
        if self.threshold is None:
            return (
                f"the {'maxima' if self.tail == 'upper' else 'minima'} of {self.m:,} blocks, each of one {self.block}"
            )
        if self.effects:
            return f"the {self.m:,} rows that are most extreme for their conditions"
        unit = "peaks" if self.gap and self._questions.is_declustered else "rows"
        return f"{self.m:,} {unit} beyond {show(self.threshold)}"

    def _facts(self, level: float) -> Facts:
        shape = f"{show(self.shape)}, from {self.confidence_interval(level)._text()}"
        return [
            ("conditions", conditions_text(self.conditions)),
            *effect_facts(self.effects),
            ("fitted to", self._fitted_to()),
            ("shape", shape + ", if it were one generalised Pareto law" * (self.method == "average")),
            ("scale", self.scale),
            ("location", self.location),
            ("delta", self.delta),
            ("one event", gap_text(self.gap)),
        ]

    def _view(self, level: float = LEVEL.default) -> View:
        record = None if self.block else self._questions.column.sample.columns.record
        facts = [*self._facts(level), ("rows", f"{self.n:,}"), ("times", record and record.description())]
        table = dict(self._path.table(level, self._path.round_periods))
        table["expected"] = np.array([float(f"{count:.3g}") for count in table["expected"]])
        return View(f"The {self.tail} tail of {self.column}, by {LAW_NAMES[self.method]}", facts, table, self.notes)

    def _table(self, level: float = LEVEL.default) -> TableColumns:
        """Tabulate the levels by rows, with dates too, and then each one's return period in years."""
        table = replace(self._path, watch=None).table(level)
        if (watch := self._path.watch) is None:
            return table
        starts = self._questions.exceedances(watch)
        chances = np.array([starts.chance(self._questions.column.sign * value).value for value in table["value"]])
        with np.errstate(divide="ignore"):
            return {**table, "years": watch.years / watch.sample.n / chances}
