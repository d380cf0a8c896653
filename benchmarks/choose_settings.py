"""Measures how much each setting of the joint tail matters, and says which would do better moved up or down.

Each part of the model has its own trials, none of them on a model that is held back. A setting is worth moving if that
lowers the mean interval score by 2% and by two standard errors. Apply such moves and run again, until none is left.
The settings of the weights and of the tilt interact, so choose_pair_settings.py moves those together.
choose_margin_settings.py chooses those of one column's laws, on more samples.
Name parts, and any of their settings, to run only those: choose_settings.py series "many columns" copies_ridge
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from functools import partial

import at_least
import laws
import many_columns
import numpy as np
import pandas as pd
import portfolios
import series
from cases import SIZES, Case, corners, of_copula, of_mechanism, reference_cases
from copulas import HARD, ORDINARY, SWEEP, UNLIKE
from event_coverage import GAP, HOURS, YEARS, count_events
from joblib import Parallel, delayed
from joint_accuracy import lognormal, pareto
from mechanisms import PRACTICE
from studies import interval_score, print_table

import tailproof as tp
from tailproof.asymptotics.joint_settings import SETTINGS, JointSettings, Part
from tailproof.estimators.answers.fit import fit_joint_tail
from tailproof.estimators.data.inputs import Columns
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.data.timing import timed
from tailproof.models import Model, ShiftedOutliers

SEED = 12  # no published figure uses it
FACTOR = 1.5
LEAST_GAIN = 0.02
ETA_SCALE = 5  # makes an error in eta about as large as the one it causes in a log probability
LEAST_CHANCE = 1e-15  # gives a log to an end of 0

Answer = tuple[float, float, float, float]  # the estimate, the ends of its interval, and the truth if it is known


@dataclass(frozen=True)
class Trial:
    """How to draw samples of one kind, and what to ask of their fits."""

    draw: Callable[[np.random.Generator], np.ndarray]
    ask: Callable[[tp.JointTail], list[Answer]]
    samples: int
    times: object = None
    robust: bool = False


def in_logs(estimate: float, result: tp.JointProbability | tp.Events | tp.StressedValue, truth: float) -> Answer:
    return tuple(np.log(np.maximum([estimate, *result.confidence_interval(), truth], LEAST_CHANCE)))


def ask_eta(eta: float, fit: tp.JointTail) -> list[Answer]:
    return [tuple(ETA_SCALE * np.array([fit.eta, *fit.confidence_interval(), eta]))]


def ask_chances(questions: list[tuple[dict, float]], fit: tp.JointTail) -> list[Answer]:
    found = [(fit.probability(**question), truth) for question, truth in questions]
    return [in_logs(chance.value, chance, truth) for chance, truth in found]


def ask_both(eta: float, questions: list[tuple[dict, float]], fit: tp.JointTail) -> list[Answer]:
    return ask_eta(eta, fit) + ask_chances(questions, fit)


def pair_trial(case: Case, n: int) -> Trial:
    questions = [
        ({"levels": 1 - np.array(tails)}, case.truths[tails]) for _, tails in corners(n) if tails in case.truths
    ]
    return Trial(partial(case.draw, n), partial(ask_chances, questions), samples=4)


def pair_trials() -> Iterator[Trial]:
    cases = [*map(of_copula, ORDINARY), *reference_cases(), *map(of_mechanism, PRACTICE)]
    return (pair_trial(case, n) for case in cases for n in SIZES)


def eta_trials() -> Iterator[Trial]:
    models = [*ORDINARY, *SWEEP, *UNLIKE, *HARD]
    return (Trial(partial(model.sample, n), partial(ask_eta, model.eta), 15) for model in models for n in SIZES)


def robust_trials() -> Iterator[Trial]:
    for model in ORDINARY:
        for sampler in (model, ShiftedOutliers(model, 0.003), ShiftedOutliers(model, 0.01)):
            yield Trial(partial(sampler.sample, 1000), partial(ask_eta, model.eta), 10, robust=True)


def series_trials() -> Iterator[Trial]:
    for process in series.ordinary():
        questions = [({"levels": at}, process.both_above(*at)) for at in ((0.95, 0.95), (0.99, 0.99), (0.999, 0.99))]
        for n in (2000, 10_000):
            yield Trial(partial(process.draw, n), partial(ask_both, process.eta, questions), 25, times=range(n))


def ask_rates(truths: list[tuple[np.ndarray, float]], fit: tp.JointTail) -> list[Answer]:
    """The default gap depends on the sample, so its events have no true rate."""
    found = [(fit.events(thresholds=thresholds, gap=GAP), rate) for thresholds, rate in truths]
    found.append((fit.events(thresholds=truths[0][0]), np.nan))
    return [in_logs(events.per_year, events, rate) for events, rate in found]


def event_trials() -> Iterator[Trial]:
    for process in (each for each in series.ordinary() if "GARCH" not in each.name):
        runs = np.array([process.draw(len(HOURS), np.random.default_rng([SEED, 0, number])) for number in range(150)])
        counted = [(at, sum(count_events(run, at) for run in runs)) for at in np.quantile(runs, [0.99, 0.999], (0, 1))]
        truths = [(at, count / len(runs) / YEARS) for at, count in counted if count >= 30]
        yield Trial(partial(process.draw, len(HOURS)), partial(ask_rates, truths), 20, times=HOURS)


def ask_in_units(questions: list[tuple[dict, float]], fit: tp.JointTail) -> list[Answer]:
    """A shortfall may be refused, and its truth is left to answer_accuracy.py."""
    try:
        shortfall = fit.marginal_expected_shortfall()
    except tp.InputError:
        return [*ask_chances(questions, fit), (np.nan,) * 4]
    return [*ask_chances(questions, fit), in_logs(shortfall.value, shortfall, np.nan)]


def on_margins(model: Model, margins: Callable, n: int, random: np.random.Generator) -> np.ndarray:
    return margins(model.sample(n, random))


def margin_trials() -> Iterator[Trial]:
    levels = np.array([(0.99, 0.99), (0.999, 0.99), (0.999, 0.999)])
    for model in ORDINARY[::2]:
        for margins in (lognormal, pareto):
            questions = [({"thresholds": margins(at)}, model.survival(*at)) for at in levels]
            yield from (
                Trial(partial(on_margins, model, margins, n), partial(ask_in_units, questions), 6) for n in SIZES
            )


def beside_noise(law: laws.Law, n: int, random: np.random.Generator) -> np.ndarray:
    return np.c_[law.draw(n, random), random.random(n)]


def ask_levels(base: float, truths: dict[float, float], fit: tp.JointTail) -> list[Answer]:
    """Levels are scored by the log of their height above the base."""
    tail = fit.margin(0)
    found = [(tail.return_level(probability=chance), truth) for chance, truth in truths.items()]
    return [
        tuple(np.log(np.array([level.value, *level.confidence_interval(), truth]) - base)) for level, truth in found
    ]


def law_trials() -> Iterator[Trial]:
    for n in SIZES:
        for law in laws.ordinary(n):
            truths = {chance: law.level(chance) for chance in (1 / n, 0.1 / n)}
            yield Trial(partial(beside_noise, law, n), partial(ask_levels, law.level(0.1), truths), 10)


def upwards(law: many_columns.Law, n: int, random: np.random.Generator) -> np.ndarray:
    return -law.draw(n, random)


def many_column_trials() -> Iterator[Trial]:
    """A fit of many columns is slow, so these are few."""
    for law in many_columns.ordinary(3)[::2]:
        questions = [({"levels": 1 - tails}, law.all_below(tails)) for tails in many_columns.points(3, 1000).values()]
        yield Trial(partial(upwards, law, 1000), partial(ask_both, law.eta, questions), 2)
    for portfolio in portfolios.PRACTICE:
        question = {"levels": at_least.true_level(portfolio, 3, 5)[0], "at_least": 3}
        yield Trial(partial(portfolio, 5, at_least.ROWS), partial(ask_chances, [(question, at_least.CHANCE)]), 2)


TRIALS: dict[Part, Callable[[], Iterator[Trial]]] = {
    "weights": pair_trials,
    "tilt": pair_trials,
    "eta": eta_trials,
    "robust": robust_trials,
    "series": series_trials,
    "events": event_trials,
    "laws": law_trials,
    "margins": margin_trials,
    "many columns": many_column_trials,
}


def answers(trial: Trial, place: int, variants: list[JointSettings]) -> np.ndarray:
    """Return the answers of one trial, by variant of the settings, sample, question and figure."""
    warnings.simplefilter("ignore", tp.TailproofWarning)
    found = []
    for number in range(trial.samples):
        rows = trial.draw(np.random.default_rng([SEED, 1 + place, number]))
        columns = Columns(tuple(rows.T.copy()), tuple(map(str, range(rows.shape[1]))))
        sample = RankedSample.of(timed(columns, trial.times, "raise"))
        found.append([trial.ask(fit_joint_tail(sample, trial.robust, settings=settings)) for settings in variants])
    return np.swapaxes(found, 0, 1)


def effects(part: Part, names: list[str]) -> Iterator[dict[str, object]]:
    """Yield a row for each setting: how its estimates and their score change when it is moved down and up."""
    settings = [each for each in fields(SETTINGS) if each.metadata["part"] == part]
    settings = [each for each in settings if each.name in names] or settings
    moved = [replace(SETTINGS, **{each.name: each.default * by}) for each in settings for by in (1 / FACTOR, FACTOR)]
    found = Parallel(-1)(
        delayed(answers)(trial, place, [SETTINGS, *moved]) for place, trial in enumerate(TRIALS[part]())
    )
    scores = np.hstack([np.nanmean(interval_score(*np.moveaxis(each[..., 1:], -1, 0)), axis=-1) for each in found])
    changes = ((scores[1:] - scores[0]) / scores[0].mean()).reshape(len(settings), 2, -1)
    estimates = np.hstack([each[..., 0].reshape(len(each), -1) for each in found])
    shifts = np.nanmean(np.abs(estimates[1:] - estimates[0]), axis=1).reshape(-1, 2).max(axis=1)
    for setting, change, shift in zip(settings, changes, shifts, strict=True):
        means = change.mean(axis=1)
        is_better = means < -np.maximum(LEAST_GAIN, 2 * change.std(axis=1) / np.sqrt(change.shape[1]))
        yield {
            "setting": f"`{setting.name}`",
            "value": f"{setting.default:g}",
            "meaning": setting.metadata["meaning"],
            "estimates move (%)": 100 * shift,
            "score, lower (%)": f"{100 * means[0]:+.1f}" + " move" * bool(is_better[0]),
            "score, higher (%)": f"{100 * means[1]:+.1f}" + " move" * bool(is_better[1]),
        }


if __name__ == "__main__":
    for part in [word for word in sys.argv[1:] if word in TRIALS] or TRIALS:
        print_table(f"## {part.capitalize()}", pd.DataFrame(effects(part, sys.argv[1:])).set_index("setting"))
