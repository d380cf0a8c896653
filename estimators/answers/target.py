"""The event whose probability is wanted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Literal, Self

import numpy as np

from tailproof.asymptotics.joint_settings import SETTINGS
from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.options import EVENT, Event
from tailproof.core.text import listing, short_listing
from tailproof.core.types import Flags, Floats, PerColumn
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.joint.chances import frechet_bounds
from tailproof.estimators.margins.margin import Margin, checked_m, usual_m

_MOST_NAMED = 6  # columns in a title
_LEVELS = checks.Range(0.5, 1 - 1e-9, "[]")


@dataclass(frozen=True, eq=False)
class Target:
    """Each column is beyond a level, or beyond a threshold in its own units, with the chosen tail turned upwards.

    The event is that `at_least` columns are. A column that is left out has the tail probability 1, or the threshold
    minus infinity, so it always counts among them.
    """

    at_least: int
    known_tails: Floats | None
    thresholds: Floats | None = None
    margin_m: int | None = None
    given: int | None = None  # the column on which the chance of the others is conditioned

    @classmethod
    def checked(
        cls,
        sample: RankedSample,
        event: Event,
        levels: PerColumn | None,
        thresholds: PerColumn | None,
        margin_m: int | None,
        at_least: int | None = None,
    ) -> Self:
        event = EVENT.checked(event)
        if (levels is None) == (thresholds is None):
            raise InputError("give either levels, such as 0.999 0.999, or thresholds in the data's units")
        if thresholds is None:
            given = one_each("levels", checks.FRACTION, levels, sample)
            if np.nanmin(given) < 0.5:
                raise InputError(
                    "levels count towards the chosen tail, so 0.999 is its most extreme 0.1%; give at least 0.5"
                )
            return cls(_needed(given, event, at_least), 1 - np.nan_to_num(given))
        upwards = one_each("thresholds", checks.Range(), thresholds, sample) * sample.signs
        if margin_m is not None:
            margin_m = checked_m(margin_m, sample.n)
        return cls(_needed(upwards, event, at_least), None, np.nan_to_num(upwards, nan=-np.inf), margin_m)

    @property
    def is_named(self) -> Flags:
        """Whether each column is part of the event."""
        return np.array(self.known_tails) < 1 if self.thresholds is None else np.isfinite(self.thresholds)

    @property
    def _among_named(self) -> int:
        return self.at_least - int(np.count_nonzero(~self.is_named))

    @property
    def event(self) -> Event | Literal["at_least"]:
        if self.at_least == len(self.is_named):
            return "both"
        return "either" if self._among_named == 1 else "at_least"

    def conditioned_on(self, column: int) -> Self:
        if not self.is_named[column] or np.count_nonzero(self.is_named) < 2:
            raise InputError("a conditional probability needs a level or threshold for the given column and another")
        return replace(self, given=column)

    def tails(self, upwards: Sequence[Floats], names: tuple[str, ...]) -> Floats:
        """Return the chance of each column alone, for the papers' estimators."""
        if self.thresholds is None:
            return np.array(self.known_tails)
        m = self.margin_m or usual_m(len(upwards[0]), SETTINGS)
        parts = zip(upwards, names, self.thresholds, strict=True)
        return np.array([Margin(column, name, m).chance(value) for column, name, value in parts])

    def subject(self, names: tuple[str, ...]) -> str:
        named = [name for j, name in enumerate(names) if self.is_named[j] and j != self.given]
        listed = listing(named) if len(named) <= _MOST_NAMED else short_listing(named)
        if self.given is not None:
            return f"{listed} {'are' if len(named) > 1 else 'is'} extreme, given that {names[self.given]} is"
        if self._among_named == 1 and len(named) <= _MOST_NAMED:
            return f"{listing(named, 'or')} is extreme"
        if self.event == "both":
            return f"{'both' if len(named) == 2 else 'all of'} {listed} are extreme"
        return f"at least {self._among_named} of {listed} {'is' if self._among_named == 1 else 'are'} extreme"

    def bounds(self, tails: Floats) -> tuple[float, float]:
        """Return the least and the greatest chance that any dependence allows."""
        low, high = frechet_bounds(tails, self.at_least)
        return float(low), float(high)


def checked_level(name: str, level: object) -> float:
    if isinstance(level, float) and 0 < level < 0.5:
        raise InputError(f"{name} counts towards the chosen tail, so 0.99 is its most extreme 1%; give at least 0.5")
    return _LEVELS.number(name, level)


def _needed(values: Floats, event: Event, at_least: object) -> int:
    """Return how many columns must be extreme, with those that have no value and always are."""
    left_out = int(np.count_nonzero(np.isnan(values)))
    named = len(values) - left_out
    if at_least is None:
        return left_out + (named if event == "both" else 1)
    if event != EVENT.default:
        raise InputError("event and at_least both say how many columns must be extreme; give only one of them")
    return left_out + checks.Range(1, named, "[]").integer("at_least", at_least)


def _listed(name: str, values: object, sample: RankedSample) -> object:
    """Put values that are given by column in the columns' order. With many columns, one number serves them all."""
    count = len(sample.names)
    if isinstance(values, Mapping):
        by_place = {sample.position(f"a column in {name}", column): value for column, value in values.items()}
        return [by_place.get(place) for place in range(count)]
    return [values] * count if count > 2 and isinstance(values, Real) else values


def one_each(name: str, allowed: checks.Range, values: object, sample: RankedSample) -> Floats:
    """Check a value for each column, and return NaN for any that is left out."""
    count = len(sample.names)
    values = _listed(name, values, sample)
    is_named = np.ones(count, bool)
    if isinstance(values, list | tuple) and len(values) == count:
        is_named = np.array([value is not None for value in values])
        values = [value for value in values if value is not None]
    given = allowed.array(name, values)
    if given.shape != (np.count_nonzero(is_named),):
        raise InputError(
            f"{name} takes {'two' if count == 2 else count} numbers, one for each column; got {given.size}"
        )
    found = np.full(count, np.nan)
    found[is_named] = given
    return found
