"""Chooses the settings of the library's weights and of the tilt, by stochastic gradient descent on interval scores.

It runs on the ordinary copulas, the reference mechanisms and the practice mechanisms, with new samples at each step.
It starts from the settings that ship, and prints new ones. Give the number of steps to run another than 40.
"""

import sys
from dataclasses import fields, replace

import numpy as np
from cases import Case, corners, of_copula, of_mechanism, reference_cases
from copulas import ORDINARY
from joblib import Parallel, delayed
from mechanisms import PRACTICE
from scipy import special

from tailproof.asymptotics.joint_settings import SETTINGS, JointSettings
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.joint.counting import Counts
from tailproof.estimators.joint.likelihood import PairLikelihood, batch_key
from tailproof.estimators.joint.model import LibraryModel
from tailproof.estimators.joint.prior import prior_weights

SEED = 11  # no published figure uses it
SAMPLES = {1000: 5, 10_000: 3, 100_000: 1}  # for each case and step
GROUP_WEIGHTS = (0.35, 1.6, 0.4)  # of the copulas, the reference mechanisms and the practice ones
SCORE_UNITS = {"1 in 100": 2.0, "1 in n": 3.5, "unequal": 4.5}  # about a usual score; there are two unequal corners
LARGEST_PENALTY = 40.0  # a miss costs less and less beyond this, so that one odd mechanism cannot rule
ALLOWED_MISSES = {"1 in 100": 0.05, "1 in n": 0.12, "unequal": 0.12}
MISS_PRICE = 15.0  # for each miss, times the share by which its case misses too often
PULL = 0.03  # towards the starting values, which keeps the prior broad where the cases do not object
NUDGE = 0.15  # in the log of a setting
LEARNING_RATE = 0.025

WEIGHTS, TILT = (
    [each.name for each in fields(SETTINGS) if each.metadata["part"] == part] for part in ("weights", "tilt")
)
NAMES = WEIGHTS + TILT

Cell = tuple[Case, int, float]  # a case, a number of rows, and their weight


def cells() -> list[Cell]:
    groups = (list(map(of_copula, ORDINARY)), reference_cases(), list(map(of_mechanism, PRACTICE)))
    weighted = [
        (case, weight / len(group)) for group, weight in zip(groups, GROUP_WEIGHTS, strict=True) for case in group
    ]
    return [(case, n, weight / (1 + (n > 10_000))) for n in SAMPLES for case, weight in weighted]


def settings_at(logs: np.ndarray) -> JointSettings:
    return replace(SETTINGS, **dict(zip(NAMES, np.exp(logs).tolist(), strict=True)))


def quantiles(errors: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the ends of the 95% and 50% intervals, by end, row of weights and row of errors."""
    order = np.argsort(errors)
    shares = (weights[:, order].cumsum(axis=-1) - weights[:, order] / 2) / weights.sum(axis=1)[:, None, None]
    offsets = np.arange(shares[..., 0].size).reshape(shares.shape[:2])  # so that one search serves every row
    rising = np.broadcast_to(np.take_along_axis(errors, order, axis=1), shares.shape)
    wanted = np.clip(np.reshape([0.025, 0.25, 0.75, 0.975], (4, 1, 1)), shares[..., 0], shares[..., -1])
    return np.interp(wanted + offsets, (shares + offsets[..., None]).ravel(), rising.ravel())


def losses(ends: np.ndarray, units: np.ndarray, prices: np.ndarray) -> np.ndarray:
    """Add up, over the corners, the scores of both intervals of the log error and the price of a miss."""
    low, lower, upper, high = ends
    penalty = LARGEST_PENALTY * np.log1p(40 * (low.clip(0) - high.clip(None, 0)) / LARGEST_PENALTY)
    middle = upper - lower + 4 * (lower.clip(0) - upper.clip(None, 0))
    nearly_missed = special.expit(25 * np.maximum(low, -high) / (high - low + 1e-9))
    return ((high - low + penalty + 0.3 * middle) / units + prices * nearly_missed).sum(axis=-1)


def log_reweightings(samples: list[Counts], logs: np.ndarray) -> list[np.ndarray]:
    """Return how each member's log weight changes: not at all, then as each setting is nudged up, then down."""
    likelihood = PairLikelihood(samples)

    def log_likelihood(settings: JointSettings) -> np.ndarray:
        return likelihood.of_cells(settings) + likelihood.of_rings(settings, settings.ring_error)

    settings = settings_at(logs)
    usual = log_likelihood(settings)
    changes = [np.zeros(usual.shape)]
    nudges = NUDGE * np.eye(len(WEIGHTS), len(NAMES))
    for nudged in map(settings_at, logs + np.vstack([nudges, -nudges])):
        of_prior = np.log(prior_weights(nudged, False) / prior_weights(settings, False))
        changes.append(np.broadcast_to(of_prior, usual.shape) if of_prior.any() else log_likelihood(nudged) - usual)
    return changes


def gradient(
    cell: Cell, seed: list[int], logs: np.ndarray, miss_rates: np.ndarray
) -> tuple[np.ndarray, float, np.ndarray]:
    """Return one cell's gradient, loss and share of misses.

    A setting of the weights only reweights the same draws, so each gets its own slope. The tilt's share one direction.
    """
    case, n, weight = cell
    random = np.random.default_rng(seed)
    known = [(name, tails) for name, tails in corners(min(n, 10_000)) if tails in case.truths]
    tails = np.transpose([tails for _, tails in known])[..., None]
    truths = np.array([[case.truths[tails]] for _, tails in known])
    units = np.array([SCORE_UNITS[name] for name, _ in known])
    prices = MISS_PRICE * np.maximum(miss_rates - [ALLOWED_MISSES[name] for name, _ in known], 0)
    samples = [RankedSample.of_array(case.draw(n, random)) for _ in range(SAMPLES[n])]
    models = [LibraryModel.of(each.ranked, Counts.of(each.ranked), settings_at(logs)) for each in samples]
    models = [model for model in models if batch_key(model.counts) == batch_key(models[0].counts)]
    changes = log_reweightings([model.counts for model in models], logs)
    scored = []
    for number, model in enumerate(models):
        members, orientations = model.drawn()
        log_weights = np.array([change[number, orientations, members] for change in changes])
        weights = np.exp(log_weights - log_weights.max(axis=1, keepdims=True))
        direction = random.choice([-1, 1], len(TILT))
        for sign in (1, -1):
            tilt = settings_at(logs + np.r_[np.zeros(len(WEIGHTS)), sign * NUDGE * direction])
            ends = quantiles(np.log(replace(model, settings=tilt).chances().draws(tails) / truths), weights)
            loss, *reweighted = losses(ends, units, prices)
            raised, lowered = np.reshape(reweighted, (2, -1))
            slopes = np.r_[(raised - lowered) / 2, sign * loss * direction] / NUDGE
            scored.append((slopes, loss, np.maximum(ends[0, 0], -ends[-1, 0]) > 1e-9))
    slopes, loss, missed = (np.mean(each, axis=0) for each in zip(*scored, strict=True))
    return weight * slopes, weight * loss, missed


def choose(steps: int) -> JointSettings:
    """Descend with steps that are scaled to each setting's own noise, and average the later half."""
    start = logs = np.log([getattr(SETTINGS, name) for name in NAMES])
    every = cells()
    miss_rates = [np.array(min(ALLOWED_MISSES.values()))] * len(every)
    squares = np.zeros(len(NAMES))
    path = []
    with Parallel(-1) as parallel:
        for step in range(steps):
            found = parallel(
                delayed(gradient)(cell, [SEED, step, place], logs, miss_rates[place])
                for place, cell in enumerate(every)
            )
            slopes, cell_losses, missed = zip(*found, strict=True)
            miss_rates = [0.9 * old + 0.1 * new for old, new in zip(miss_rates, missed, strict=True)]
            slope = np.sum(slopes, axis=0) + PULL * (logs - start)
            squares += (slope**2 - squares) / min(step + 1, 20)
            logs = logs - LEARNING_RATE * slope / np.sqrt(squares + 1e-12)
            path.append(logs)
            print(f"step {step}: loss {sum(cell_losses):.2f}", file=sys.stderr, flush=True)
    return settings_at(np.mean(path[steps // 2 :], axis=0))


if __name__ == "__main__":
    chosen = choose(int(sys.argv[1]) if sys.argv[1:] else 40)
    print(",".join(f"{name}={getattr(chosen, name):.2g}" for name in NAMES))
