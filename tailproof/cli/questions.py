"""The questions that `tailproof fit` puts to a joint tail."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from tailproof.cli import options as o
from tailproof.cli.arguments import number_or_word, numbers
from tailproof.cli.output import say
from tailproof.core.errors import InputError
from tailproof.core.options import AT_LEAST, CLUSTER_QUANTILE, EVENT, GIVEN_LEVEL, LEVELS, THRESHOLDS
from tailproof.core.text import listing

if TYPE_CHECKING:
    from tailproof.estimators.answers.design_life import DesignLife
    from tailproof.estimators.answers.joint_tail import JointTail

ANSWERS = (
    "probability",
    "events",
    "return_curve",
    "conditional_quantile",
    "marginal_expected_shortfall",
    "margin",
    "extremal_index",
    "lag_profile",
    "design_life",
    "shared_dependence",
)
_OF_MANY = "The word any leaves a column out, and with more than two columns one number serves them all."


def _per_column(flag: str, words: o.Words) -> list[float | None] | float | None:
    """Return a flag's values, with None for the word any. One number stays one, for the fit to judge."""
    if not words:
        return None
    parts = [part for word in words for part in word.split(",")]
    values = [value for part in parts for value in ([None] if part == "any" else numbers(flag, [part]))]
    return values[0] if len(values) == 1 and values[0] is not None else values


def position(flag: str, word: str, names: tuple[str, ...]) -> int:
    places = {str(j + 1): j for j in range(len(names))} | {name: names.index(name) for name in names}
    if word not in places:
        choices = listing([*names, *(str(j + 1) for j in range(len(names)))], "or")
        raise InputError(f"{flag} must be {choices}; got {word}")
    return places[word]


@dataclass(frozen=True)
class Questions:
    levels: Annotated[o.Words, o.flag(LEVELS, also=_OF_MANY)] = None
    thresholds: Annotated[o.Words, o.flag(THRESHOLDS, "--thresholds", "--threshold")] = None
    event: o.Event = EVENT.default
    at_least: Annotated[int | None, o.flag(AT_LEAST)] = None
    given: Annotated[
        str | None,
        Option(
            help="The column that is known to be extreme: a name, or a number from 1. A fraction is taken as "
            "--given-level."
        ),
    ] = None
    given_level: Annotated[float | None, o.flag(GIVEN_LEVEL, also=f"By default {GIVEN_LEVEL.default}.")] = None
    gap: o.Gap = None
    probability: o.Probability = None
    years: o.Years = None
    conditional_quantile: Annotated[
        float | None, Option(help="This quantile of one column, such as 0.95, given the other's extreme: its CoVaR.")
    ] = None
    marginal_expected_shortfall: Annotated[
        bool,
        Option(
            "--marginal-expected-shortfall",
            "--expected-shortfall",
            "--shortfall",
            help="The mean of one column, given the other's extreme. For one column alone, its "
            "mean beyond the level with --probability, by default 0.01.",
        ),
    ] = False
    of: Annotated[
        str | None,
        Option(help="The column for a quantile, a shortfall or the extremal index: a name, or a number from 1."),
    ] = None
    margin: Annotated[str | None, Option(help="Show this column's own tail: a name, or a number from 1.")] = None
    margin_m: o.MarginM = None
    extremal_index: Annotated[bool, Option("--extremal-index", help="How much the extremes cluster in time.")] = False
    quantile: Annotated[
        float | None,
        Option(
            help="The level for --quantile-of; or that beyond which the extremal index takes a value as extreme, "
            f"by default {CLUSTER_QUANTILE.default}."
        ),
    ] = None
    lag_profile: Annotated[str | None, Option(help="The dependence at lags up to this both ways, such as 48h.")] = None

    @property
    def has_event(self) -> bool:
        return bool(self.levels or self.thresholds)

    @property
    def _has_curve(self) -> bool:
        return self.probability is not None or self.years is not None

    @property
    def has_stress(self) -> bool:
        return self.conditional_quantile is not None or self.marginal_expected_shortfall

    @property
    def has_units(self) -> bool:
        """Whether any answer may rest on the columns' own tails."""
        return self.has_event or self._has_curve or self.has_stress or self.margin is not None

    @property
    def counts_events(self) -> bool:
        return self.years is not None or (self.has_event and not self.given_column)

    @property
    def _given_fraction(self) -> float | None:
        number = number_or_word(self.given)
        return number if isinstance(number, float) and not number.is_integer() else None

    @property
    def given_column(self) -> str | None:
        return self.given if self._given_fraction is None else None

    @property
    def stated_level(self) -> float | None:
        """The given column's level, under either of its flags."""
        if self.given_level is not None and self._given_fraction is not None:
            raise InputError("--given and --given-level both hold a level; give --given a column, or leave it out")
        return self._given_fraction if self.given_level is None else self.given_level

    def check(self) -> None:
        """Refuse any flag that would be ignored."""
        is_partial = self.event != EVENT.default or self.at_least is not None
        if self.stated_level is not None and not self.has_stress:
            raise InputError("a given level goes with --conditional-quantile, --shortfall or --sample; add one")
        if not self.has_event and (
            (self.given_column and not self.has_stress) or (self.event != EVENT.default and not self._has_curve)
        ):
            raise InputError("--event and --given ask about an event; add --levels or --thresholds")
        if self.at_least is not None and not self.has_event:
            raise InputError("--at-least asks about an event; add --levels or --thresholds")
        if self.given_column and self.has_event and is_partial:
            raise InputError("--given and --event or --at-least ask for different probabilities; leave out one")
        if self.margin_m is not None and not self.has_units:
            raise InputError("--margin-m is for an answer in the data's units; add --thresholds, or ask for one")
        if self.gap is not None and not self.counts_events:
            raise InputError("--gap defines events; add --years, or --levels or --thresholds without --given")
        if self.of is not None and not (self.has_stress or self.extremal_index):
            raise InputError("--of goes with --conditional-quantile, --shortfall or --extremal-index; add one")
        self.check_quantile()

    def check_quantile(self) -> None:
        if self.quantile is not None and not self.extremal_index:
            raise InputError(
                "--quantile goes with --quantile-of or --extremal-index; for CoVaR use --conditional-quantile"
            )

    def _of_event(self, fit: "JointTail", names: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
        where: dict[str, Any] = {"margin_m": self.margin_m}
        where["levels"] = _per_column("--levels", self.levels)
        where["thresholds"] = _per_column("--thresholds", self.thresholds)
        if self.given_column:
            yield (
                "probability",
                fit.conditional_probability(**where, given=position("--given", self.given_column, names)),
            )
            return
        where |= {"event": self.event, "at_least": self.at_least}
        yield "probability", fit.probability(**where)
        if fit.years is None and self.gap is None:
            return
        try:
            yield "events", fit.events(**where, gap=number_or_word(self.gap))
        except InputError as error:
            if self.gap is not None:
                raise
            say(f"note: events are not counted, since {error}")

    def design_life(self, fit: "JointTail", first: int, last: int) -> "DesignLife":
        thresholds = _per_column("--thresholds", self.thresholds)
        assert thresholds is not None  # `Following.life` has required them
        gap = number_or_word(self.gap)
        return fit.design_life(
            first,
            last,
            thresholds=thresholds,
            gap=gap,
            event=EVENT.checked(self.event),
            at_least=self.at_least,
            margin_m=self.margin_m,
        )

    def answers(self, fit: "JointTail", names: tuple[str, ...], skips_event: bool = False) -> Iterator[tuple[str, Any]]:
        """By their names in `ANSWERS`. `names` are the columns' in the file."""
        if self.has_event and not skips_event:
            yield from self._of_event(fit, names)
        if self._has_curve:
            gap = None if self.years is None else number_or_word(self.gap)
            # Beside levels or thresholds, --event is theirs.
            event = EVENT.default if self.has_event else EVENT.checked(self.event)
            curve = fit.return_curve(
                probability=self.probability, years=self.years, gap=gap, event=event, margin_m=self.margin_m
            )
            yield "return_curve", curve
        column: dict[str, Any] = {} if self.of is None else {"of": position("--of", self.of, names)}
        stress: dict[str, Any] = column | {"given_level": self.stated_level, "margin_m": self.margin_m}
        if self.given_column and not (self.has_event and len(names) == 2):  # in a pair, --of says it all
            stress["given"] = position("--given", self.given_column, names)
        if self.conditional_quantile is not None:
            yield "conditional_quantile", fit.conditional_quantile(self.conditional_quantile, **stress)
        if self.marginal_expected_shortfall:
            yield "marginal_expected_shortfall", fit.marginal_expected_shortfall(**stress)
        if self.margin is not None:
            yield "margin", fit.margin(position("--margin", self.margin, names), margin_m=self.margin_m)
        if self.extremal_index:
            quantile = CLUSTER_QUANTILE.default if self.quantile is None else self.quantile
            yield "extremal_index", fit.extremal_index(quantile, **column)
        if self.lag_profile is not None:
            yield "lag_profile", fit.lag_profile(number_or_word(self.lag_profile))
