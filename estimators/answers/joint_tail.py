"""A fitted joint tail, and the questions that it answers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

from tailproof.core.display import Facts, Result, TableColumns, View, plotter
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.options import CLUSTER_QUANTILE, EVENT, LEVEL, Event, Tail
from tailproof.core.text import show
from tailproof.core.types import Duration, Named, PerColumn
from tailproof.estimators.answers.column_fit import fit_average
from tailproof.estimators.answers.conditional import StressCondition
from tailproof.estimators.answers.counts import CountCheck, check_counts
from tailproof.estimators.answers.curve import ReturnCurve, return_curve_of
from tailproof.estimators.answers.design_life import DesignLife, design_life_of
from tailproof.estimators.answers.effects import DEPENDENCE, Effect, chosen_effect
from tailproof.estimators.answers.events import Events, events_of, joint_rate
from tailproof.estimators.answers.extremal_index import ExtremalIndex, extremal_index_at
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.joint_probability import JointProbability
from tailproof.estimators.answers.joint_summary import summary_of
from tailproof.estimators.answers.lags import LagProfile, lag_profile_of, lagged
from tailproof.estimators.answers.marginal import MarginalTail
from tailproof.estimators.answers.probability import Question, probability_of
from tailproof.estimators.answers.robustness import SeparateRows
from tailproof.estimators.answers.shared import SharedDependence
from tailproof.estimators.answers.simulated.questions import SimulatedQuestions
from tailproof.estimators.answers.stress import StressedValue, conditional_quantile_of, shortfall_of
from tailproof.estimators.answers.target import Target
from tailproof.estimators.answers.volatility import VolatilityFilter, filter_volatility
from tailproof.estimators.data.conditions import NO_CONDITIONS, Stated, in_year, merged
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.estimators.joint.posterior import Posterior
from tailproof.estimators.joint.verdict import Verdict, verdict_text
from tailproof.estimators.margins.interface import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from tailproof.estimators.answers.conditioned_joint import ConditionedJoint

_HEADLINE_RARITY = 100


@dataclass(frozen=True, eq=False, repr=False)
class JointTail(Result, SimulatedQuestions):
    """How columns behave when all are extreme, from `joint_tail`.

    Attributes
    ----------
    eta : float
        The coefficient of tail dependence, in (0, 1]: 1 if dependence persists, and for independent extremes
        one over the number of columns.
    verdict : {'persists', 'fades', 'undecided'}
        Whether the chance of one extreme, given the other, stays above 0 however rare they are.
    persistence : float
        The weight of the copulas with eta = 1.
    check : CountCheck
        Observed against fitted counts. `to_frame()` and `plot()` show it.
    outliers : SeparateRows or None
        Joint extremes that stand apart from the rest, as a crisis or errors do, and the fits with and without them.
    columns, tail, robust
        The names of the columns, and the settings.
    groups : tuple of tuple of str
        The groups of columns that are nearly independent of each other. A pair is always one group.
    n, dropped : int
        The numbers of rows used, and of incomplete rows left out.
    years : float or None
        How long the record is without its gaps, if the times are dates.
    inflation : float
        How many times more the counts of joint extremes vary than over independent rows. It is 1 without times.
    notes : tuple of str
        Warnings and remarks.
    conditions : dict
        What `at` has stated, as text.
    effects : tuple of Effect
        What the season, the trend and each covariate do to each column, and to the dependence.
    dependence_changes_with : tuple of str
        Those that likely change the dependence itself. With any covariates, eta is that of what they leave.
    """

    eta: float
    verdict: Verdict
    persistence: float
    check: CountCheck
    outliers: SeparateRows | None
    columns: tuple[str, ...]
    groups: tuple[tuple[str, ...], ...]
    tail: Tail
    robust: bool
    n: int
    dropped: int
    years: float | None
    inflation: float
    notes: tuple[str, ...]
    _remarks: tuple[str, ...] = field(repr=False)  # the notes that were not raised as warnings
    _posterior: Posterior = field(repr=False)
    _fitted: Fitted = field(repr=False)
    _whole: RankedSample = field(repr=False)  # with any rows that a robust fit sets aside
    _refit: Callable[..., JointTail] = field(repr=False)  # another sample, with the same settings
    conditions: dict[str, str] = field(default_factory=dict)
    effects: tuple[Effect, ...] = ()
    dependence_changes_with: tuple[str, ...] = ()
    _stated: Stated = field(default_factory=dict, repr=False)
    _conditioned: ConditionedJoint | None = field(default=None, repr=False)

    @documented
    def confidence_interval(self, level: float = LEVEL.default) -> ConfidenceInterval[float]:
        """An interval for eta, which allows for not knowing how fast the tail nears its limit.

        Parameters
        ----------
        {LEVEL}

        Returns
        -------
        ConfidenceInterval
            Its ends belong to it: the upper one is exactly 1 unless that is ruled out.
        """
        level = LEVEL.checked(level)
        low, high = self._posterior.eta_bounds(level)
        return ConfidenceInterval(low, high, level, "posterior", self._posterior.eta_deviation)

    @documented
    def probability(
        self,
        *,
        levels: PerColumn | None = None,
        thresholds: PerColumn | None = None,
        event: Event = EVENT.default,
        at_least: int | None = None,
        margin_m: int | None = None,
    ) -> JointProbability:
        """The chance that all the columns, one of them or so many are extreme in one row; also far beyond the data.

        To leave a column out, give it None, or give the others as a dict. With more than two columns, one number
        serves them all.

        Parameters
        ----------
        {LEVELS}
        {THRESHOLDS}
        {EVENT}
        {AT_LEAST}
        {MARGIN_M}

        Returns
        -------
        JointProbability
        """
        return self._probability(Target.checked(self._fitted.sample, event, levels, thresholds, margin_m, at_least))

    @documented
    def conditional_probability(
        self,
        *,
        levels: PerColumn | None = None,
        thresholds: PerColumn | None = None,
        given: int | str = 0,
        margin_m: int | None = None,
    ) -> JointProbability:
        """The chance that the other columns are extreme, given that one is.

        Parameters
        ----------
        {LEVELS}
        {THRESHOLDS}
        given : int or str, default 0
            The column that is known to be extreme: its name, or its place from 0.
        {MARGIN_M}

        Returns
        -------
        JointProbability
        """
        target = Target.checked(self._fitted.sample, "both", levels, thresholds, margin_m)
        return self._probability(target.conditioned_on(self._fitted.sample.position("given", given)))

    @documented
    def events(
        self,
        *,
        levels: PerColumn | None = None,
        thresholds: PerColumn | None = None,
        gap: Duration | None = None,
        event: Event = EVENT.default,
        at_least: int | None = None,
        margin_m: int | None = None,
    ) -> Events:
        """How many joint events a year there are, and their return period in years. It needs times that are dates.

        Parameters
        ----------
        {LEVELS}
        {THRESHOLDS}
        {GAP}
        {EVENT}
        {AT_LEAST}
        {MARGIN_M}

        Returns
        -------
        Events
        """
        target = Target.checked(self._fitted.sample, event, levels, thresholds, margin_m, at_least)
        return events_of(self._fitted, target, gap, self._notes())

    @documented
    def return_curve(
        self,
        *,
        probability: float | None = None,
        years: float | None = None,
        gap: Duration | None = None,
        event: Event = EVENT.default,
        margin_m: int | None = None,
    ) -> ReturnCurve:
        """The pairs of values, in the data's units, that are exceeded equally rarely: both together, or either one.

        Parameters
        ----------
        {PROBABILITY}
        {YEARS}
        {GAP}
        {EVENT}
        {MARGIN_M}

        Returns
        -------
        ReturnCurve
        """
        return return_curve_of(self._fitted, probability, years, gap, EVENT.checked(event), margin_m, self._notes())

    @documented
    def conditional_quantile(
        self,
        quantile: float,
        *,
        given: int | str | float | None = None,
        given_level: float | None = None,
        of: int | str | None = None,
        margin_m: int | None = None,
    ) -> StressedValue:
        """A quantile of one column, given that another is beyond a level: its CoVaR.

        Parameters
        ----------
        quantile : float
            Its level, counted towards the chosen tail: in the lower tail, 0.95 leaves 5% below.
        {STRESS_GIVEN}
        {GIVEN_LEVEL}
        {OF}
        {MARGIN_M}

        Returns
        -------
        StressedValue
        """
        condition = StressCondition.checked(self._fitted.sample, of, given, given_level)
        return conditional_quantile_of(self._fitted, quantile, condition, margin_m, self._notes())

    @documented
    def marginal_expected_shortfall(
        self,
        *,
        given: int | str | float | None = None,
        given_level: float | None = None,
        of: int | str | None = None,
        margin_m: int | None = None,
    ) -> StressedValue:
        """The mean of one column, given that another is beyond a level. It is refused if it may be infinite.

        Parameters
        ----------
        {STRESS_GIVEN}
        {GIVEN_LEVEL}
        {OF}
        {MARGIN_M}

        Returns
        -------
        StressedValue
        """
        condition = StressCondition.checked(self._fitted.sample, of, given, given_level)
        return shortfall_of(self._fitted, condition, margin_m, self._notes())

    @documented
    def margin(self, column: int | str, *, margin_m: int | None = None) -> MarginalTail:
        """One column's tail, as `marginal_tail` fits it. Look at its plot before you trust an answer in its units.

        Parameters
        ----------
        column : int or str
            Its name, or its place from 0.
        {MARGIN_M}

        Returns
        -------
        MarginalTail
        """
        position = self._whole.position("column", column)
        if self._conditioned is not None:
            return self._conditioned.margin(self, position, margin_m)
        return fit_average(self._fitted.columns[position], margin_m, None, self._notes())

    @documented
    def at(self, conditions: Named | None = None, /, **named: object) -> JointTail:
        """The same fit under stated conditions, such as a month, the year 2050 or a wind direction.

        Parameters
        ----------
        {CONDITIONS}
        {NAMED_CONDITIONS}

        Returns
        -------
        JointTail
        """
        return self._model().at(merged(self._stated, conditions, named))

    @documented
    def design_life(
        self,
        first: int,
        last: int,
        *,
        thresholds: PerColumn,
        gap: Duration | None = None,
        event: Event = EVENT.default,
        at_least: int | None = None,
        margin_m: int | None = None,
    ) -> DesignLife:
        """The chance of at least one joint event in a span of years, which follows any trend.

        Parameters
        ----------
        {DESIGN_YEARS}
        thresholds : sequence of float
            A value for each column, in the data's units.
        {GAP}
        {EVENT}
        {AT_LEAST}
        {MARGIN_M}

        Returns
        -------
        DesignLife
        """
        target = Target.checked(self._fitted.sample, event, None, thresholds, margin_m, at_least)
        notes = self._notes()

        def rate_in(year: int | None) -> Estimate:
            fit = self if year is None else self._model().at(in_year(self._stated, year), quiet=True)
            return joint_rate(fit._fitted, target, gap, notes)

        return design_life_of(first, last, self._whole.columns.covariates, rate_in, target.subject(self.columns), notes)

    @documented
    def effect(self, covariate: str, *, of: int | str | None = None) -> Effect:
        """What the season, the trend or one covariate does to the dependence, or to one column.

        Parameters
        ----------
        {EFFECT_COVARIATE}
        of : int or str, optional
            A column, by its name or its place from 0. By default the dependence.

        Returns
        -------
        Effect
        """
        column = DEPENDENCE if of is None else self.columns[self._whole.position("of", of)]
        return chosen_effect(self.effects, covariate, column)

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

    def shared_dependence(self) -> SharedDependence:
        """How much of the dependence is only that the columns follow the same seasons, trend or covariates.

        Returns
        -------
        SharedDependence
        """
        return self._model().shared_dependence(self)

    @documented
    def extremal_index(
        self, quantile: float = CLUSTER_QUANTILE.default, *, of: int | str | None = None
    ) -> ExtremalIndex:
        """One over the mean number of extreme rows in a cluster. It needs times.

        Parameters
        ----------
        {CLUSTER_QUANTILE}
        of : int or str, optional
            One column, by its name or its place from 0. By default the rows that are extreme in all.

        Returns
        -------
        ExtremalIndex

        References
        ----------
        Ferro and Segers (2003). Inference for clusters of extreme values.
        """
        return extremal_index_at(self._fitted.sample, quantile, of, self._notes())

    @documented
    def at_lag(self, lag: Duration) -> JointTail:
        """The fit of the first column now, and the second that much later. It needs times.

        Parameters
        ----------
        lag : str, timedelta or float
            Such as 6h or -2d. A plain number counts time steps.

        Returns
        -------
        JointTail
        """
        self._fitted.require_pair("a lag")
        return self._refit(lagged(self._whole, lag))

    @documented
    def lag_profile(self, longest: Duration) -> LagProfile:
        """The dependence at lags both ways, to see which column leads. It needs times.

        Parameters
        ----------
        longest : str, timedelta or float
            The longest lag, such as 48h. A plain number counts time steps.

        Returns
        -------
        LagProfile
        """
        self._fitted.require_pair("a lag")
        if self._conditioned is None:
            return lag_profile_of(self._whole, longest, self._refit, self._notes())
        # Each lag would need its own regressions, so the record under the fit's conditions stands in for them.
        moved = self._fitted.sample.without_covariates()
        return lag_profile_of(moved, longest, partial(self._refit, stated=None), self._notes())

    @documented
    def garch(self) -> VolatilityFilter:
        """For returns: the fit with each column's own volatility taken out, beside this one.

        Each column gets a GARCH(1, 1) model with Student's shocks, from the package arch.

        Returns
        -------
        VolatilityFilter
        """
        return filter_volatility(self, self._whole, self._refit, Notes())

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """Observed against fitted counts of joint exceedances.

        Parameters
        ----------
        {AX}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return self.check.plot(ax)

    def _model(self) -> ConditionedJoint:
        if self._conditioned is None:
            raise InputError(NO_CONDITIONS)
        return self._conditioned

    def _check_at(self, level: float) -> CountCheck:
        return self.check if level == LEVEL.default else check_counts(self._fitted, self.check.p_value, level)

    def _notes(self, quiet: bool = False) -> Notes:
        """Start the notes of an answer, which carries the fit's own."""
        return Notes(quiet, self.notes)

    def _probability(self, target: Target, quiet: bool = False) -> JointProbability:
        return probability_of(self._fitted, target, self._notes(quiet))

    @property
    def _headline_rarity(self) -> int:
        """The rarity that a summary speaks of, which is one that the data reach."""
        return _HEADLINE_RARITY if self.n >= _HEADLINE_RARITY else 10

    def _chance_given_first(self, level: float) -> Estimate:
        """Return the chance of the others given the first, for a summary that shows the counts beside it."""
        target = Target.checked(self._fitted.sample, "both", [level] * len(self.columns), None, None)
        question = Question(self._fitted, replace(target, given=0))
        return Estimate.drawn(question.value, question.draws)

    def _one_given_the_other(self) -> tuple[int, Estimate]:
        return self._headline_rarity, self._chance_given_first(1 - 1 / self._headline_rarity)

    def _brief_facts(self, level: float) -> Facts:
        """Return eta and the verdict, for another result to show beside its own."""
        estimate = f"eta {show(self.eta)}, from {self.confidence_interval(level)._text()}"
        return [("joint tail", estimate), ("verdict", verdict_text(self.verdict))]

    def _headline(self) -> dict[str, object]:
        return {"eta": self.eta, "interval": tuple(self.confidence_interval()), "verdict": self.verdict, "n": self.n}

    def _view(self, level: float = LEVEL.default) -> View:
        return summary_of(self, level)

    def _table(self) -> TableColumns:
        return self.check._table()
