"""`tailproof fit` on one column."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from tailproof.cli import options as o
from tailproof.cli.arguments import number_or_word, numbers, unchecked
from tailproof.cli.following import Following, effect_drawings
from tailproof.cli.output import plain, print_json, print_results, save_panels, save_table, with_interval
from tailproof.cli.questions import Questions
from tailproof.core import checks, options
from tailproof.core.errors import InputError

if TYPE_CHECKING:
    from tailproof.estimators.answers.marginal import MarginalTail
    from tailproof.estimators.data.sample import RankedSample

_ANSWERS = ("return_level", "probability", "events", "expected_shortfall", "extremal_index", "design_life")
_OF_A_PAIR = ("event", "at_least", "given", "given_level", "conditional_quantile", "of", "margin", "lag_profile")


@dataclass(frozen=True)
class ColumnFlags:
    """The flags that only one column takes."""

    method: Annotated[str | None, o.flag(options.MARGIN_METHOD)] = None
    over: o.Over = None
    block: o.Block = None
    alpha: Annotated[float | None, o.flag(options.EPD_ALPHA)] = None
    rho: Annotated[float | None, o.flag(options.EPD_RHO)] = None
    threshold_path: Annotated[
        bool, Option("--threshold-path", help="For one column: the mean excess and the fit along thresholds.")
    ] = False


def refuse_flags(given: dict[str, object], is_one_column: bool) -> None:
    """Refuse the first of these flags that was given, since it belongs to another number of columns."""
    for name, value in given.items():
        if value is not None and value is not False:
            needs = "two or more columns" if is_one_column else "one column"
            raise InputError(f"--{name.replace('_', '-')} takes {needs}; choose with --columns, or leave it out")


def only_number(flag: str, words: o.Words) -> float | None:
    """Return the one value of a flag that takes one for each column."""
    if not words:
        return None
    if len(values := numbers(flag, words)) != 1:
        raise InputError(f"{flag} takes one number for each column, and there is one column; got {len(values)}")
    return values[0]


def _level_chance(questions: Questions) -> float | None:
    """Return the chance whose return level is asked for: by --probability, or as a quantile by --levels."""
    if (level := only_number("--levels", questions.levels)) is None:
        return questions.probability
    if questions.probability is not None:
        raise InputError("--levels and --probability both ask for a return level; leave out one")
    return 1 - checks.Range(0.5, 1, "[)").number("--levels, which counts towards the chosen tail,", level)


def _answers(tail: "MarginalTail", questions: Questions, following: Following) -> Iterator[tuple[str, Any]]:
    chance = _level_chance(questions)
    if chance is not None or questions.years is not None:
        yield "return_level", tail.return_level(probability=chance, years=questions.years)
    if (threshold := only_number("--thresholds", questions.thresholds)) is not None:
        yield "probability", tail.probability(threshold=threshold)
        if tail.years is not None:
            yield "events", tail.events(threshold=threshold)
        if life := following.life(has_thresholds=True):
            yield "design_life", tail.design_life(*life, threshold=threshold)
    if questions.marginal_expected_shortfall:
        yield "expected_shortfall", tail.expected_shortfall(probability=chance or options.SHORTFALL_CHANCE.default)
    if questions.extremal_index:
        quantile = options.CLUSTER_QUANTILE.default if questions.quantile is None else questions.quantile
        yield "extremal_index", tail.extremal_index(quantile)


def fit_one_column(
    sample: "RankedSample",
    questions: Questions,
    flags: ColumnFlags,
    following: Following,
    level: float,
    json: bool,
    output: Path | None,
    plot: Path | None,
) -> None:
    """Fit the column, and show its tail with every answer that was asked for."""
    from tailproof.estimators.answers.threshold_path import QUANTITIES
    from tailproof.marginal import ColumnSettings

    asked = {name: value for name in _OF_A_PAIR if (value := getattr(questions, name)) != getattr(Questions(), name)}
    refuse_flags(asked, is_one_column=True)
    questions.check_quantile()
    tail = ColumnSettings(
        method=unchecked(flags.method or options.MARGIN_METHOD.default),
        margin_m=questions.margin_m,
        gap=number_or_word(questions.gap),
        over=flags.over,
        block=number_or_word(flags.block),
        alpha=flags.alpha,
        rho=flags.rho,
    ).fit(sample, following.stated(sample.covariate_names))
    answers = dict(_answers(tail, questions, following))
    path = tail.threshold_path(level=level) if flags.threshold_path else None
    drawn = [tail, *(answers[name] for name in ("events", "extremal_index", "design_life") if name in answers)]
    drawings = effect_drawings(tail.effects, level) + [partial(each.plot, level=level) for each in drawn]
    save_panels(drawings + ([partial(path.plot, of=name) for name in QUANTITIES] if path else []), plot)
    if output is not None:
        save_table(path._table() if path else tail._table(level), output)
    if json:
        found = {name: with_interval(answers[name], level) if name in answers else None for name in _ANSWERS}
        effects = [with_interval(effect, level) for effect in tail.effects]
        more = {"effects": effects, "threshold_path": path and plain(path._table())}
        return print_json(with_interval(tail, level) | found | more)
    views = [each._view(level) for each in (tail, *answers.values())]
    return print_results(views + ([path._view()] if path else []), tail._remarks)
