"""tailproof fit"""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import tailproof as tp
from tailproof.cli import options as o
from tailproof.cli.arguments import number_or_word
from tailproof.cli.following import Following, effect_drawings
from tailproof.cli.one_column import ColumnFlags, fit_one_column, refuse_flags
from tailproof.cli.output import print_json, print_results, save_panels, save_table, say, with_interval
from tailproof.cli.questions import ANSWERS, Questions
from tailproof.cli.regions import ANSWERS as REGION_ANSWERS, Regions
from tailproof.core.errors import InputError
from tailproof.core.options import LAG, LEVEL, ROBUST, TAILS

if TYPE_CHECKING:
    from tailproof.estimators.answers.joint_tail import JointTail

_Answers = dict[str, Any]


def fit(
    reading: o.Reading,
    questions: Questions,
    regions: Regions,
    of_column: ColumnFlags,
    following: Following,
    tail: Annotated[o.Words, o.flag(TAILS, also="By default upper.")] = None,
    robust: o.Robust = ROBUST.default,
    series: o.Series = False,
    lag: Annotated[str | None, o.flag(LAG)] = None,
    garch: o.Garch = False,
    all_pairs: Annotated[
        bool, Option("--all-pairs", help="Fit every pair of columns; --plot draws a heat map.")
    ] = False,
    level: o.Level = LEVEL.default,
    json: o.Json = False,
    output: o.Output = None,
    plot: o.Plot = None,
) -> None:
    """Fit the joint tail, or one column's: probabilities, events a year, curves, levels, sums and event sets."""
    from tailproof.cli.loading import load
    from tailproof.cli.pairs import all_pairs_of
    from tailproof.estimators.answers.conditioned_joint import fit_any_joint_tail
    from tailproof.files.writing import check_outputs

    check_outputs(output, plot, reading.files)
    LEVEL.checked(level)
    ranking = o.Ranking(TAILS.checked("-".join(tail or [TAILS.default])))
    if all_pairs and (questions != Questions() or regions != Regions() or following != Following() or lag or garch):
        raise InputError("--all-pairs gives eta and the verdict alone; choose a pair with --columns to ask more")
    life = following.life(bool(questions.thresholds))
    loaded = load(
        reading,
        pair=False,
        every=all_pairs,
        timed=True,
        series=series,
        or_one=not all_pairs,
        covariates=following.covariates,
    )
    if loaded.is_one_column:
        refuse_flags({"robust": robust, "lag": lag, "garch": garch} | vars(regions), is_one_column=True)
        return fit_one_column(
            loaded.sample(ranking, following), questions, of_column, following, level, json, output, plot
        )
    refuse_flags(vars(of_column), is_one_column=False)
    regions.check(questions, output is not None)
    asked = questions
    questions = regions.left_over(asked)
    questions.check()
    if all_pairs:
        keywords = {"tail": ranking.tail, "robust": robust, "nan_policy": "omit", "level": level}
        return all_pairs_of(loaded, keywords, json, output, plot)
    sample = loaded.sample(ranking, following)
    result = fit_any_joint_tail(sample, robust, lag is not None, following.stated(sample.covariate_names))
    if lag is not None:
        result = result.at_lag(number_or_word(lag))
    answers = dict(questions.answers(result, sample.names)) | dict(regions.answers(result, asked))
    if life is not None:
        answers["design_life"] = questions.design_life(result, *life)
    if result.effects:
        answers["shared_dependence"] = result.shared_dependence()
    filtered: _Answers = {}
    if garch:
        answers["garch"] = result.garch()
        if questions.thresholds:
            say("note: thresholds have no meaning for filtered returns; give --levels to compare the probabilities")
        filtered = dict(
            questions.answers(answers["garch"].filtered, sample.names, skips_event=bool(questions.thresholds))
        )
    simulated = regions.event_set(result, asked, sample.names)
    _save(result, answers, level, output if simulated is None else None, plot)
    if simulated is not None:
        save_table(dict(simulated.items()), output)
    if json:
        return print_json(_document(result, answers, filtered, level))
    return _print(result, [*answers.values(), *filtered.values()], level)


def _drawings(answers: _Answers, level: float) -> Iterator[Callable[[Any], Any]]:
    for name, answer in answers.items():
        if name not in ("probability", "probability_of"):
            yield partial(answer.plot, level=level)
        if name == "return_curve":
            yield partial(answer.plot_counts, level=level)


def _save(result: "JointTail", answers: _Answers, level: float, output: Path | None, plot: Path | None) -> None:
    """Each answer's plot, and the first long table; without them, the check of the counts."""
    check = result._check_at(level)
    save_panels([*effect_drawings(result.effects, level), *_drawings(answers, level)] or [check.plot], plot)
    tabled = next(
        (answers[name] for name in ("contour", "return_curve", "lag_profile", "margin") if name in answers), None
    )
    save_table(check._table() if tabled is None else tabled._table(level), output)


def _entry(answer: Any, level: float) -> dict[str, Any]:
    """Return an answer's attributes and its interval, with those that are worked out only when asked for."""
    entry = with_interval(answer, level)
    if isinstance(answer, tp.ReturnCurve):
        entry["most_likely"] = answer.most_likely
    if isinstance(answer, tp.StressedValue):
        entry["delta_interval"] = None if answer.delta is None else answer.delta_interval(level)
    if isinstance(answer, tp.JointProbability) and answer.events is not None:
        entry["events"] = with_interval(answer.events, level)
    return entry


def _document(result: "JointTail", answers: _Answers, filtered: _Answers, level: float) -> dict[str, Any]:
    """An answer that was not asked for is null."""
    names = (*ANSWERS, *REGION_ANSWERS)
    found = {name: _entry(answers[name], level) if name in answers else None for name in names}
    document = with_interval(result, level) | found | {"garch": None}
    document["effects"] = [with_interval(effect, level) for effect in result.effects]
    if (garch := answers.get("garch")) is not None:
        inner = {"raw": with_interval(result, level), "filtered": _document(garch.filtered, filtered, {}, level)}
        document["garch"] = with_interval(garch, level) | inner
    return document


def _print(result: "JointTail", answers: list[Any], level: float) -> None:
    views = [
        each._view(each.confidence_interval(level) if isinstance(each, tp.JointProbability) else level)
        for each in answers
    ]
    print_results([result._view(level), *views], result._remarks)
