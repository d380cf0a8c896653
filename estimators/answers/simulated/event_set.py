"""Simulated events in the data's units: plain, given that one column is extreme, or with the tails oversampled."""

import numpy as np

from tailproof.core import checks
from tailproof.core.display import TableColumns
from tailproof.core.errors import InputError
from tailproof.core.options import GIVEN_LEVEL
from tailproof.core.types import Floats, Seed
from tailproof.estimators.answers.fitted import Fitted
from tailproof.estimators.answers.simulated.rows import FittedRows, require_own_names
from tailproof.estimators.answers.target import checked_level
from tailproof.estimators.data.notes import Notes
from tailproof.estimators.inference.scores import scores_of
from tailproof.estimators.joint.interface import Given

WEIGHT = "weight"
_MOST_VALUES = 500_000_000
_VALUES_AT_ONCE = 131_072  # few enough to stay in the processor's cache
_OVERSAMPLED_TAILS = 0.1 ** np.arange(1, 6)
_PLAIN_SHARE = 0.25  # of an oversampled set


def _scores(rows: FittedRows, size: int, given: Given | None, random: np.random.Generator) -> Floats:
    return rows.fitted.dependence.simulator.estimate(random.standard_normal((rows.dimension, size)), given)


def _oversampled(
    rows: FittedRows, size: int, given: Given | None, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Mix plain rows with rows in which one column is ever rarer. Return their scores and their weights.

    A condition leaves only its own column to be made rarer.
    """
    columns = [given.column] if given else list(range(len(rows.scales)))
    deeper = [Given(column, tail * (given.tail if given else 1)) for column in columns for tail in _OVERSAMPLED_TAILS]
    shares = np.r_[_PLAIN_SHARE, np.full(len(deeper), (1 - _PLAIN_SHARE) / len(deeper))]
    chosen = random.choice(len(shares), size, p=shares)
    scores = np.empty((len(rows.scales), size))
    for place, condition in enumerate([given, *deeper]):
        if count := int(np.count_nonzero(chosen == place)):
            scores[:, chosen == place] = _scores(rows, count, condition, random)
    density_ratios = np.full(size, shares[0])
    for share, (column, tail) in zip(shares[1:], deeper, strict=True):
        density_ratios += share * (scores[column] >= scores_of(tail)) * (given.tail if given else 1) / tail
    return scores, 1 / density_ratios


def _condition(rows: FittedRows, given: object, given_level: object) -> Given | None:
    if given is None:
        if given_level is not None:
            raise InputError("given_level is the level of a given column; name that with given")
        return None
    column = rows.fitted.sample.position("given", given)
    tail = 1 - checked_level("given_level", GIVEN_LEVEL.default if given_level is None else given_level)
    rows.scales[column].margin.require_short_of_cap(tail)
    return Given(column, tail)


def event_set(
    fitted: Fitted,
    size: object,
    given: object,
    given_level: object,
    oversample: bool,
    m: int | None,
    rng: Seed,
    notes: Notes,
) -> TableColumns:
    """Return the simulated columns by name. An oversampled set has one more, with weights that add up to 1."""
    names = fitted.sample.names
    count = checks.Range(1, _MOST_VALUES // len(names), "[]").integer("size", size)
    titles = [*names, WEIGHT] if oversample else names
    require_own_names(titles)
    random = checks.generator(rng)
    rows = FittedRows.of(fitted, m, notes, is_drawn=False)
    condition = _condition(rows, given, given_level)
    table = np.empty((len(titles), count))
    at_once = _VALUES_AT_ONCE if oversample else max(_VALUES_AT_ONCE // len(names), 20_000)
    for done in range(0, count, at_once):
        part = table[:, done : done + at_once]
        if oversample:
            scores, part[-1] = _oversampled(rows, part.shape[1], condition, random)
        else:
            scores = _scores(rows, part.shape[1], condition, random)
        part[: len(names)] = rows.values_of(scores, is_smooth=True)
    if oversample:
        table[-1] /= table[-1].sum()
    return dict(zip(titles, table, strict=True))
