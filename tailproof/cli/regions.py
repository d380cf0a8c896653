"""The flags of `tailproof fit` whose answers are simulated: any region, sums, contours and event sets."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from tailproof.cli import options as o
from tailproof.cli.arguments import number_or_word, numbers
from tailproof.cli.output import say
from tailproof.cli.questions import Questions, position
from tailproof.core import options
from tailproof.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from tailproof.estimators.answers.joint_tail import JointTail

ANSWERS = ("probability_of", "quantile_of", "value_at_risk", "expected_shortfall", "contour")


@dataclass(frozen=True)
class Regions:
    probability_of: Annotated[
        str | None,
        Option(
            help="The chance of any region, such as 'x + y > 10' or 'x > 2 and x y^2 > 50'. A column is its name, or "
            "x, y and z, or x1, x2 and so on; total is their sum."
        ),
    ] = None
    quantile_of: Annotated[
        str | None, Option(help="The --quantile of a formula such as 'x + y', or its level for so many --years.")
    ] = None
    value_at_risk: Annotated[
        float | None,
        Option(help="The value at risk of the columns' sum at this level, such as 0.995, and its expected shortfall."),
    ] = None
    weights: Annotated[o.Words, o.flag(options.WEIGHTS)] = None
    contour: Annotated[
        bool, Option("--contour", help="For --years or --probability, a closed contour in place of the return curve.")
    ] = False
    sample: Annotated[int | None, Option(help="Write so many simulated rows to the file of --output.")] = None
    oversample: Annotated[bool, o.flag(options.OVERSAMPLE, "--oversample")] = options.OVERSAMPLE.default
    rng: Annotated[int | None, o.flag(options.RNG, "--rng", "--seed", also="By default 0.")] = None

    @property
    def _is_asked(self) -> bool:
        asked = (self.probability_of, self.quantile_of, self.value_at_risk, self.sample)
        return self.contour or any(each is not None for each in asked)

    def _takes_years(self, questions: Questions) -> bool:
        return self.quantile_of is not None and questions.quantile is None

    def check(self, questions: Questions, has_output: bool) -> None:
        """Refuse a flag that would be ignored, or that lacks another."""
        if self.weights and self.value_at_risk is None:
            raise InputError("--weights are those of a sum; add --value-at-risk, such as 0.995")
        if self.oversample and self.sample is None:
            raise InputError("--oversample is for simulated rows; add --sample, such as 100000")
        if self.sample is not None and not has_output:
            raise InputError("--sample writes its rows to a file; add --output, such as events.csv")
        if self.rng is not None and not self._is_asked:
            raise InputError("--rng seeds a simulated answer, and none is asked for; leave it out")
        if self._takes_years(questions) and questions.years is None:
            raise InputError("--quantile-of needs its level; add --quantile, such as 0.995, or --years")

    def left_over(self, questions: Questions) -> Questions:
        """Return the other questions, without the flags that only these answers have used."""
        left = questions
        if self.contour or self._takes_years(questions):
            left = replace(left, years=None, probability=None if self.contour else left.probability)
        if self.quantile_of is not None and not left.extremal_index:
            left = replace(left, quantile=None)
        if self.sample is not None and not left.has_stress:
            left = replace(left, given=left.given if left.has_event else None, given_level=None)
        if (self.probability_of is not None or left.years != questions.years) and not left.counts_events:
            left = replace(left, gap=None)
        return replace(left, margin_m=None) if self._is_asked and not left.has_units else left

    def _shared(self, questions: Questions) -> dict[str, Any]:
        return {"margin_m": questions.margin_m, "rng": options.RNG.default if self.rng is None else self.rng}

    def _of_formulas(self, fit: "JointTail", questions: Questions) -> Iterator[tuple[str, Any]]:
        from tailproof.cli.formulas import number_function, region_function

        shared = self._shared(questions)
        gap = number_or_word(questions.gap)
        if self.probability_of is not None:
            region = region_function(self.probability_of, fit.columns)
            yield "probability_of", fit.probability_of(region, gap=gap, **shared)
        if self.quantile_of is not None:
            rarity = {"years": questions.years, "gap": gap} if self._takes_years(questions) else {}
            function = number_function(self.quantile_of, fit.columns)
            yield "quantile_of", fit.quantile_of(function, questions.quantile, **rarity, **shared)

    def answers(self, fit: "JointTail", questions: Questions) -> Iterator[tuple[str, Any]]:
        """Yield the answers by their names in `ANSWERS`."""
        shared = self._shared(questions)
        if self.probability_of is not None or self.quantile_of is not None:
            yield from self._of_formulas(fit, questions)
        if self.value_at_risk is not None:
            weights = numbers("--weights", self.weights) if self.weights else None
            yield "value_at_risk", fit.value_at_risk(self.value_at_risk, weights=weights, **shared)
            try:
                yield "expected_shortfall", fit.expected_shortfall(self.value_at_risk, weights=weights, **shared)
            except InputError as error:
                say(f"note: there is no expected shortfall, since {str(error).partition(';')[0]}")
        if self.contour:
            gap = None if questions.years is None else number_or_word(questions.gap)
            yield "contour", fit.contour(probability=questions.probability, years=questions.years, gap=gap, **shared)

    def event_set(self, fit: "JointTail", questions: Questions, names: tuple[str, ...]) -> "pd.DataFrame | None":
        if self.sample is None:
            return None
        given = None if questions.given_column is None else position("--given", questions.given_column, names)
        level = questions.stated_level if given is not None or not questions.has_stress else None
        return fit.sample(
            self.sample, given=given, given_level=level, oversample=self.oversample, **self._shared(questions)
        )
