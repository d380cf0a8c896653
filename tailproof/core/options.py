"""The one home of each option: its type, its default, its check and its help.

Signatures take the type and the default from here, and docstrings and flags take the help.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, Literal, TypeAlias, TypeVar, get_args

from tailproof.core import checks
from tailproof.core.checks import Range
from tailproof.core.errors import InputError

T = TypeVar("T")

Tail: TypeAlias = Literal["upper", "lower", "upper-lower", "lower-upper"]
Side: TypeAlias = Literal["upper", "lower"]
Tails: TypeAlias = Tail | Sequence[Side]
Ties: TypeAlias = Literal["average", "min", "max", "random"]
NanPolicy: TypeAlias = Literal["raise", "omit"]
EtaMethod: TypeAlias = Literal["epd", "epd-linear", "hill", "moment", "exponential", "regression"]
StdfMethod: TypeAlias = Literal["empirical", "corrected", "ratio", "kernel", "robust", "peng"]
JointMethod: TypeAlias = Literal["joint-tail", "joint-tail-robust"]
ProbabilityMethod: TypeAlias = Literal["joint-tail", "epd", "weissman"] | StdfMethod
MarginMethod: TypeAlias = Literal["average", "gpd", "gev", "epd"]
Rule: TypeAlias = Literal["auto", "power", "amse", "stability", "reiss-thomas", "reiss-thomas-squared", "cheng-peng"]
Threshold: TypeAlias = int | Rule
Estimable: TypeAlias = float | Literal["estimate"]
Margins: TypeAlias = Literal["pareto", "frechet"]
Interval: TypeAlias = Literal["rank", "asymptotic", "bootstrap"]
BlockLength: TypeAlias = int | Literal["auto"] | None
Event: TypeAlias = Literal["both", "either"]


@dataclass(frozen=True)
class Option(Generic[T]):
    """`kind` is the type as a docstring shows it. An option without a `check` is checked where the data are known."""

    name: str
    kind: str
    default: T
    help: str
    check: Callable[[str, object], Any] | None = None
    choices: tuple[str, ...] = ()

    def checked(self, value: object) -> T:
        if self.check is None:
            raise TypeError(f"{self.name} has no check of its own")
        checked: T = self.check(self.name, value)
        return checked


def _choice(name: str, literal: object, default: T, help: str) -> Option[T]:
    choices = get_args(literal)
    kind = "{" + ", ".join(map(repr, choices)) + "}"
    return Option(name, kind, default, help, partial(checks.choice, options=choices), choices)


def _number(name: str, allowed: Range, default: float, help: str) -> Option[float]:
    return Option(name, "float", default, help, allowed.number)


def _estimable(name: str, allowed: Range, default: float, help: str) -> Option[Estimable]:
    def check(name: str, value: object) -> Estimable:
        return "estimate" if checks.is_word(value, "estimate") else allowed.number(name, value)

    return Option(name, "float or 'estimate'", default, help, check)


# Ranking.
TAIL: Option[Tail] = _choice(
    "tail", Tail, "upper", "The corner to study; two words are for x, then y. Losses in returns are the lower tail."
)


def _joined_sides(name: str, value: Any) -> str:
    """Hyphenated, as the choices for a pair are."""
    sides = re.split("[-, ]", value) if isinstance(value, str) else value
    if not (isinstance(sides, list | tuple) and sides and all(side in get_args(Side) for side in map(str, sides))):
        raise InputError(f"{name} must be upper, lower, or one of them for each column; got {value!r:.40}")
    return "-".join(sides)


TAILS: Option[Any] = Option(
    "tail",
    "str or sequence of str",
    TAIL.default,
    "upper or lower; or one for each column, as in upper-lower-upper. Losses in returns are the lower tail.",
    _joined_sides,
)
TIES: Option[Ties] = _choice("ties", Ties, "average", "The rank that equal values get.")
METHODS_TIES: Option[None] = _choice("ties", Ties, None, f"{TIES.help} By default average, or max where a stdf counts.")
COUNTING_TIES: Option[Ties] = replace(TIES, default="max")  # every value that reaches an order statistic counts
NAN_POLICY: Option[NanPolicy] = _choice(
    "nan_policy", NanPolicy, "raise", "Whether to refuse missing values, or to drop incomplete rows."
)
RNG = Option("rng", "int or numpy.random.Generator", 0, "The seed of anything random.")

ROBUST = Option(
    "robust",
    "bool",
    False,
    "Take joint extremes that stand apart from the rest as errors, and set them aside.",
    checks.flag,
)

TIMES = Option(
    "times",
    "array_like",
    None,
    "A date, its text or a number for each row, such as table.index. Intervals then allow for dependence between "
    "rows. Rows are sorted by time, and rows with one time are kept, with a warning.",
)

SEASON = Option("season", "bool", False, "Let the extremes follow the day of the year. It needs two years of dates.")
TREND = Option("trend", "bool", False, "Let the extremes change smoothly over the record. It needs times.")
COVARIATES = Option(
    "covariates",
    "table",
    None,
    "Columns that the extremes may follow: numbers, categories or angles, which may have missing values.",
)
ANGLES = Option(
    "angles", "sequence of str", None, "The covariates that are angles. By default they are told by name or by range."
)
CATEGORIES = Option("categories", "sequence of str", None, "The covariates whose numbers are codes of categories.")
WINDOW = Option(
    "window",
    "str, timedelta or float",
    None,
    "Pair each row of the first column with the others' most extreme values within this time before or after it, such "
    "as 4d. A plain number counts time steps.",
)

# The estimators of eta. The ranges are far beyond any use; further out the variance overflows.
METHOD: Option[EtaMethod] = _choice(
    "method", EtaMethod, "epd", "The estimator of eta; in Python also one from symbolic.estimator."
)
M: Option[Threshold] = Option(
    "m",
    "int or str",
    "auto",
    "The number of upper order statistics, or the rule that chooses it.",
    None,
    get_args(Rule),
)
ALPHA = _number("alpha", Range(0, 1000, "[]"), 0.5, "Robustness; 0 is maximum likelihood. Only robust methods use it.")
TEST_ALPHA = replace(ALPHA, default=0.0, help="Robustness; 0 has the most power, so raise it only for outliers.")
FIXED_RHO = _number("rho", Range(-1e6, -1e-12, "[]"), -1.0, "The second-order parameter that the fit assumes, below 0.")
RHO = _estimable("rho", Range(-1e6, -1e-12, "[]"), FIXED_RHO.default, f"{FIXED_RHO.help} It may be estimate.")
OMEGA = _number("omega", checks.FRACTION, 0.5, "The ray along which the joint tail is read, between 0 and 1.")
MARGINS: Option[Margins] = _choice("margins", Margins, "pareto", "The scale to which the ranks are taken.")

# The estimators of the stdf.
STDF_METHOD: Option[StdfMethod] = _choice(
    "method", StdfMethod, "corrected", "The estimator of the stdf; robust takes two columns only."
)
A = _number("a", Range(0, 1, "(]"), 0.4, "The contraction of the point, for corrected and ratio.")
STDF_RHO = _estimable("rho", Range(-100, -0.01, "[]"), FIXED_RHO.default, RHO.help)
FIXED_TAU = _number("tau", Range(0.01, 20, "[]"), 1.0, "The second-order power of kernel and robust.")
TAU = _estimable("tau", Range(0.01, 20, "[]"), FIXED_TAU.default, f"{FIXED_TAU.help} It may be estimate.")
STDF_ALPHA = replace(ALPHA, default=0.25)
MAX_M = Option("max_m", "int", None, "The largest m in the median over m.")
M_RHO = Option("m_rho", "int", None, "The large m at which second-order quantities are estimated; by default 0.99 n.")
CLIP = Option("clip", "bool", True, "Keep results between max(x) and sum(x).")

# Probabilities.
LEVELS = Option(
    "levels",
    "sequence of float",
    None,
    "A quantile level for each column, counted towards its chosen tail, such as 0.999 and 0.99.",
)
THRESHOLDS = Option(
    "thresholds",
    "sequence of float",
    None,
    "Or a value for each, in the data's units. Each column's tail is then fitted too.",
)
EVENT: Option[Event] = _choice(
    "event", Event, "both", "Whether both columns (all, if there are more) must be extreme, or at least one."
)
AT_LEAST = Option("at_least", "int", None, "Or how many of the columns must be extreme, such as 3 of 5.")
PROBABILITY_METHOD = Option(
    "method",
    "str",
    None,
    "joint-tail; or epd or weissman for both, and a stdf method for either. For both the default is joint-tail, "
    "or epd if m, alpha or rho is chosen. For either it is corrected.",
)
METHODS_RHO = Option("rho", RHO.kind, None, f"{RHO.help} By default {RHO.default:g}.")
METHODS_ALPHA = Option(
    "alpha", "float", None, f"Robustness: by default {ALPHA.default} for epd, and {STDF_ALPHA.default} for robust."
)
MARGIN_M = Option("margin_m", "int", None, "How many large values each column's tail is fitted to.")

# One column.
SIDE: Option[Side] = _choice("tail", Side, "upper", "The end to study. Losses in returns are the lower tail.")
MARGIN_METHOD: Option[MarginMethod] = _choice(
    "method",
    MarginMethod,
    "average",
    "For one column: the average over laws; or the classical generalised Pareto law over a threshold, the GEV law of "
    "block maxima, or the robust extended Pareto law.",
)
REPORT_MARGIN_METHOD = replace(MARGIN_METHOD, name="margin_method")
OVER = Option("over", "float", None, "For gpd and epd: the threshold, in the data's units. Or give margin_m.")
BLOCK = Option(
    "block",
    "str, timedelta or int",
    None,
    "For gev: year, month, a length such as 90d, or a number of rows. By default a calendar year; without dates, "
    "each row is one year's maximum.",
)
EPD_ALPHA = Option("alpha", "float", None, f"For epd: robustness, by default {ALPHA.default}; 0 is maximum likelihood.")
EPD_RHO = Option("rho", "float", None, f"For epd: the second-order parameter, by default {FIXED_RHO.default:g}.")
SHORTFALL_CHANCE = Option("probability", "float", 0.01, "The share of the rows that the mean is taken over.")

# Answers in the user's units.
_DURATION = "str, timedelta or float"
GAP = Option(
    "gap",
    _DURATION,
    None,
    "Extreme rows belong to one event until a longer pause than this, such as 48h, 5d or 1month. A plain number "
    "counts time steps. By default it comes from the data.",
)
LAG = Option(
    "lag",
    _DURATION,
    None,
    "How long after the first column the second is taken, such as 6h, -2d or 1month. A plain number counts time steps.",
)
PROBABILITY = Option(
    "probability", "float", None, "The return curve or level for this chance in one row, such as 1e-4."
)
YEARS = Option("years", "float", None, "Or that for this mean time between events. It needs dates.")
GIVEN_LEVEL = Option(
    "given_level", "float", 0.99, "The level that the given column is beyond, counted towards its chosen tail."
)
OVERSAMPLE = Option(
    "oversample",
    "bool",
    False,
    "Put most rows in the tails, down to 1 in 100,000, and add a column with each row's chance as its weight.",
    checks.flag,
)
RISK_QUANTILE = Option(
    "quantile",
    "float",
    None,
    "The level, such as 0.995. If every column's tail is the lower one, it counts towards the sum's lower end.",
)
WEIGHTS = Option(
    "weights", "sequence of float, or dict", None, "The amount of each column in the sum. By default each has 1."
)
CLUSTER_QUANTILE = Option(
    "quantile", "float", 0.95, "The level beyond which the extremal index takes a value as extreme."
)
GARCH = Option("garch", "bool", False, "For returns: answer also with each column's volatility taken out.", checks.flag)
OF = Option(
    "of", "int or str", None, "The column to answer about: its name, or its place from 0. By default the second."
)

# Intervals.
LEVEL = _number("level", checks.FRACTION, 0.95, "The confidence level.")
INTERVAL: Option[Interval] = _choice(
    "interval",
    Interval,
    "rank",
    "rank accounts for ranking the margins, asymptotic is the limit law's, and bootstrap ranks each resample anew.",
)
INTERVAL_METHOD = replace(INTERVAL, name="method")
RESAMPLES = Option("resamples", "int", 400, "How many the bootstrap draws.", Range(20, 100_000, "[]").integer)
FEWER_RESAMPLES = replace(RESAMPLES, default=200)  # where one resample is costly
BLOCK_LENGTH = Option(
    "block_length", "int or 'auto'", None, "Bootstrap in blocks of this many rows, or auto: for time series."
)

TITLE = Option("title", "str", None, "The page's heading.")

# Long runs.
JOBS = Option("jobs", "int", 1, "The number of processes, or -1 for all cores. The result does not depend on it.")
PROGRESS = Option("progress", "bool", None, "Whether to show progress; by default only in a terminal.")
