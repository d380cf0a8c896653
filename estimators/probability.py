"""The probability that both, or either, of two risks is extreme."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from tailproof.asymptotics.generated.epd import log_survival
from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.types import Floats
from tailproof.estimators.eta.fit import Problem
from tailproof.estimators.eta.intervals import ConfidenceInterval, wald
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.eta.tail import RankedPair, omega_through
from tailproof.estimators.eta.thresholds import candidate_range, choose_m
from tailproof.estimators.inference.bootstrap import Resampling, spread
from tailproof.estimators.inputs import Columns
from tailproof.estimators.margins.pareto import exceedance_probability
from tailproof.estimators.notes import Notes
from tailproof.estimators.ranks import oriented
from tailproof.estimators.stdf import methods as stdf_methods
from tailproof.estimators.stdf.fit import StdfRequest, rank_columns
from tailproof.estimators.stdf.second_order import CONTRACTION

_ETA_METHODS = {"epd": "epd", "weissman": "hill"}
_SHALLOWEST = 0.85  # a margin's tail probability at the threshold, beyond which it is no tail at all


@dataclass(frozen=True, eq=False)
class _Both:
    """The share of rows above the threshold for Z, times the fitted chance of going on to the target."""

    settings: Settings
    m: int
    informative: bool = True

    @classmethod
    def prepare(cls, problem: Problem, tails: Floats, m: Any) -> Self:
        if not tails.all():
            return cls(problem.settings, problem.fit_one(m)[0].m.item())
        along = replace(problem, pair=replace(problem.pair, omega=omega_through(*tails)))
        if m is None or isinstance(m, str):
            # The rule is for the diagonal. Off it, keep the commoner margin as deep in its tail as it was there.
            diagonal = problem.pair.excesses(
                np.array([choose_m(problem.pair, problem.settings, m or "auto", problem.notes)[0]])
            )
            inside = len(along.pair.tail_rows(diagonal.threshold[0] + np.log(tails.max() / tails[0])))
            m = diagonal.m[0] if tails[0] == tails[1] else max(inside, candidate_range(problem.pair.n)[0])
        fitted, _ = along.fit_one(m)
        informative = np.exp(-fitted.threshold[0]) * tails.max() / tails[0] <= _SHALLOWEST
        if not informative:
            problem.notes.warn(
                "at this m one margin is not in its tail, so the fit says little about the pair and the interval "
                "holds every possible value; bring the two levels closer, or lower m"
            )
        return cls(problem.settings, int(fitted.m[0]), bool(informative))

    def probability(self, ranks: Sequence[Floats], tails: Floats, notes: Notes) -> float:
        if not tails.all():
            return 0.0
        pair = RankedPair(tuple(ranks), omega_through(*tails))
        fitted = self.settings.estimate(pair, np.array([self.m]))
        beyond = -np.log(tails[0]) - fitted.threshold[0]
        if beyond <= 0:
            value = len(pair.tail_rows(-np.log(tails[0]))) / pair.n
        else:
            value = (
                fitted.terms[0]
                / pair.n
                * np.exp(log_survival(beyond, fitted.eta[0], np.nan_to_num(fitted.delta[0]), self.settings.rho)[0])
            )
        if value > tails.min() and beyond > 0:
            notes.warn("the estimate exceeded the rarer margin's own probability, and was lowered to it")
        return float(np.minimum(value, tails.min()))

    @staticmethod
    def bounds(tails: Floats) -> tuple[float, float]:
        return max(float(tails.sum()) - 1, 0.0), float(tails.min())


@dataclass(frozen=True, eq=False)
class _Either:
    """L of the two tail probabilities, which homogeneity brings onto the unit simplex."""

    request: StdfRequest
    informative: bool = True

    @classmethod
    def prepare(cls, n: int, method: str, m: Any, alpha: Any, rho: Any) -> Self:
        if checks.is_sequence(m):
            raise InputError("m must be one number here")
        tau = rho if isinstance(rho, str) else -checks.NEGATIVE.number("rho", rho)
        settings = stdf_methods.StdfSettings.checked(method, CONTRACTION, rho, tau, 0.25 if alpha is None else alpha)
        return cls(StdfRequest.checked(settings, n, np.ones(2), m))

    @property
    def m(self) -> int | None:
        return None if self.request.aggregate else int(self.request.m[0])

    def probability(self, ranks: Sequence[Floats], tails: Floats, notes: Notes) -> float:
        if not tails.any():
            return 0.0
        request = replace(self.request, points=tails[None] / tails.sum())
        values = request.values(ranks, notes)
        request.require_values(values, notes)
        return min(float(tails.sum() * request.clipped(values)[0, 0]), 1.0)

    @staticmethod
    def bounds(tails: Floats) -> tuple[float, float]:
        return float(tails.max()), min(float(tails.sum()), 1.0)


@dataclass(frozen=True, eq=False)
class _Margins:
    """The two tail probabilities: known from levels, or fitted at thresholds in the data's units."""

    known: Floats | None
    thresholds: Floats | None = None
    m: int = 0

    @classmethod
    def checked(cls, n: int, levels: Any, thresholds: Any, margin_m: Any, tail: str) -> Self:
        if (levels is None) == (thresholds is None):
            raise InputError("give either levels, such as 0.999 0.999, or thresholds in the data's units")
        name, allowed = ("levels", checks.FRACTION) if thresholds is None else ("thresholds", checks.Range())
        given = allowed.array(name, levels if thresholds is None else thresholds)
        if given.shape != (2,):
            raise InputError(f"{name} takes two numbers, one for each column; got {given.size}")
        if thresholds is not None:
            m = min(max(n // 5, 5), round(2 * n ** (2 / 3))) if margin_m is None else margin_m
            return cls(None, np.array(oriented(list(given), tail)), checks.Range(5, n - 1, "[]").integer("margin_m", m))
        if given.min() < 0.5:
            raise InputError(
                "levels count towards the chosen tail, so 0.999 is its most extreme 0.1%; give at least 0.5"
            )
        return cls(1 - given)

    def tails(self, columns: Sequence[Floats], names: tuple[str, ...]) -> Floats:
        if self.thresholds is None:
            return np.array(self.known)
        parts = zip(columns, self.thresholds, names, strict=True)
        return np.array([exceedance_probability(column, value, self.m, name) for column, value, name in parts])


@dataclass(frozen=True, eq=False)
class ProbabilityFit:
    value: float
    return_period: float
    event: str
    method: str
    m: int | None
    marginal_probabilities: Floats
    n: int
    dropped: int
    notes: tuple[str, ...]
    _columns: Columns = field(repr=False)
    _ranks: list[Floats] = field(repr=False)
    _ties: str = field(repr=False)
    _margins: _Margins = field(repr=False)
    _model: _Both | _Either = field(repr=False)

    @classmethod
    def _solve(
        cls,
        columns: Columns,
        *,
        levels: Any,
        thresholds: Any,
        event: str,
        method: str | None,
        m: Any,
        alpha: Any,
        rho: Any,
        margin_m: Any,
        tail: str,
        ties: str | None,
        rng: Any,
    ) -> Self:
        margins = _Margins.checked(columns.n, levels, thresholds, margin_m, tail)
        columns = replace(columns, values=tuple(column.copy() for column in oriented(columns.values, tail)))
        tails = margins.tails(columns.values, columns.names)
        model: _Both | _Either
        if checks.choice("event", event, ("both", "either")) == "both":
            method = checks.choice("method, for the event both,", method or "epd", _ETA_METHODS)
            ties, alpha = ties or "average", 0.5 if alpha is None else alpha
            problem = Problem.prepare(columns, method=_ETA_METHODS[method], alpha=alpha, rho=rho, ties=ties, rng=rng)
            ranks, notes, model = list(problem.pair.ranks), problem.notes, _Both.prepare(problem, tails, m)
        else:
            method = checks.choice("method, for the event either,", method or "corrected", stdf_methods.METHODS)
            ties, model = (ties or stdf_methods.METHODS[method].ties, _Either.prepare(columns.n, method, m, alpha, rho))
            ranks, notes = rank_columns(columns, "upper", ties, rng)
        value = model.probability(ranks, tails, notes)
        if np.isnan(value):
            raise InputError(f"the fit failed at m = {model.m}; choose another m")
        if not tails.all():
            notes.warn("a threshold lies beyond the fitted upper end of its margin, which gives it probability 0")
        if event == "either" and tails.sum() > 0.2:
            notes.warn("the stdf describes rare events, and these levels are not rare; count the rows instead")
        period = 1 / value if value else np.inf
        return cls(
            value,
            period,
            event,
            method,
            model.m,
            tails,
            columns.n,
            columns.dropped,
            tuple(notes),
            columns,
            ranks,
            ties,
            margins,
            model,
        )

    def confidence_interval(
        self,
        level: float = 0.95,
        *,
        method: str = "bootstrap",
        resamples: int = 200,
        block_length: int | str | None = None,
        rng: Any = 0,
    ) -> ConfidenceInterval:
        """From the bootstrap's spread of the log probability. Fitted margins are fitted anew each time."""
        checks.choice("the interval's method", method, ("bootstrap",))
        checks.normal_quantile(level)

        def probability(ranks: list[Floats], rows: Any) -> float:
            try:
                tails = self._margins.tails([column[rows] for column in self._columns.values], self._columns.names)
                return self._model.probability(ranks, tails, Notes(quiet=True))
            except InputError:
                return np.nan

        draws = Resampling(resamples, block_length, rng).replicates(self._ranks, self._ties, probability)
        if not self._model.informative:
            low, high = self._model.bounds(self.marginal_probabilities)
            return ConfidenceInterval(low, high, float(level), "bounds", float(spread(draws, True)))
        if self.value == 0 or np.mean(draws == 0) > (1 - level) / 2:
            # A margin's fitted end point is in play, and the log scale cannot hold a 0.
            high = max(float(np.nanquantile(np.r_[draws, self.value], (1 + level) / 2)), self.value)
            return ConfidenceInterval(0.0, high, float(level), method, float(spread(draws, True)))
        logs = np.log(np.where(draws > 0, draws, np.nan))
        interval = wald(self.value, self.value * spread(logs, True), level, method, log_scale=True)
        bounds = self._model.bounds(self.marginal_probabilities) if self._margins.thresholds is None else (0, 1)
        return replace(interval, low=np.clip(interval.low, *bounds), high=np.clip(interval.high, *bounds))._reshaped(())
