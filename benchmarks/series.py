"""Pairs of time series whose joint tail in one row is known."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import accumulate

import numpy as np
from scipy import ndimage, signal

from tailproof.models import Independence, Logistic, Model, Normal

_WARM_UP = 1000


@dataclass(frozen=True)
class Process:
    """`both_above` takes two levels."""

    name: str
    eta: float
    draw: Callable[[int, np.random.Generator], np.ndarray]
    both_above: Callable[[float, float], float]


def _normal_pairs(rho: float, shape: tuple[int, ...], random: np.random.Generator) -> np.ndarray:
    first, own = random.normal(size=(2, *shape))
    return np.stack([first, rho * first + np.sqrt(1 - rho**2) * own], axis=-1)


def independent_rows(model: Model) -> Process:
    return Process(f"independent rows of {model!r}", model.eta, model.sample, model.survival)


def autoregressive(phi: float, rho: float) -> Process:
    """With standard normal margins."""

    def draw(n: int, random: np.random.Generator) -> np.ndarray:
        shocks = _normal_pairs(rho, (n + _WARM_UP,), random)
        return signal.lfilter([np.sqrt(1 - phi**2)], [1, -phi], shocks, axis=0)[_WARM_UP:]

    model = Normal(rho) if rho else Independence()
    return Process(f"AR({phi}), correlation {rho}", model.eta, draw, model.survival)


def moving_maximum(window: int, model: Model) -> Process:
    """The maximum keeps an extreme value copula as it is."""

    def draw(n: int, random: np.random.Generator) -> np.ndarray:
        return ndimage.maximum_filter1d(model.sample(n, random), window, axis=0, mode="wrap") ** window

    return Process(f"maximum of {window} rows of {model!r}", model.eta, draw, model.survival)


def garch(alpha: float, beta: float, shared: bool, rho: float = 0) -> Process:
    """With one volatility for both, its heavy tail makes eta 1. With one each, eta is known only if rho is 0."""

    def paths(n: int, count: int, random: np.random.Generator) -> np.ndarray:
        shocks = _normal_pairs(rho, (n + _WARM_UP, count), random)
        growth = beta + alpha * (shocks[..., :1] if shared else shocks) ** 2
        # Plain floats are far quicker than arrays for a single path.
        series = growth[:-1].transpose(2, 0, 1) if count > 1 else growth[:-1, 0].T.tolist()
        start = np.ones(count) if count > 1 else 1.0
        columns = [
            list(accumulate(own, lambda last, by: 1 - alpha - beta + by * last, initial=start)) for own in series
        ]
        variances = np.moveaxis(columns, 0, -1).reshape(growth.shape)
        return (shocks * np.sqrt(variances))[_WARM_UP:].reshape(-1, 2)

    @cache
    def long_run() -> tuple[np.ndarray, np.ndarray]:
        rows = paths(4000, 5000, np.random.default_rng(0))
        return rows, np.sort(rows, axis=0)

    def counted(first: float, second: float) -> float:
        rows, rising = long_run()
        return np.mean(
            (rows[:, 0] > rising[int(first * len(rows)), 0]) & (rows[:, 1] > rising[int(second * len(rows)), 1])
        )

    def draw(n: int, random: np.random.Generator) -> np.ndarray:
        return paths(n, 1, random)

    name = f"GARCH({alpha}, {beta}), {'one volatility' if shared else 'a volatility each'}, correlation {rho}"
    if shared or rho:
        return Process(name, 1 if shared else np.nan, draw, counted)
    return Process(name, 0.5, draw, Independence().survival)


def ordinary() -> list[Process]:
    """The allowance for time was made with these in view."""
    return [
        *(autoregressive(phi, rho) for phi in (0.9, 0.98) for rho in (0, 0.5)),
        garch(0.1, 0.85, shared=False),
        garch(0.1, 0.85, shared=False, rho=0.5),
        garch(0.1, 0.85, shared=True),
        garch(0.15, 0.83, shared=True),
        garch(0.08, 0.9, shared=True, rho=0.5),
        moving_maximum(10, Independence()),
        moving_maximum(10, Logistic(0.6)),
    ]


def held_back() -> list[Process]:
    return [
        autoregressive(0.6, 0.8),
        autoregressive(0.99, -0.3),
        garch(0.08, 0.91, shared=False),
        garch(0.1, 0.88, shared=False, rho=0.6),
        garch(0.3, 0.65, shared=True),
        garch(0.06, 0.93, shared=True, rho=-0.3),
        garch(0.2, 0.77, shared=True, rho=0.3),
        moving_maximum(24, Independence()),
        moving_maximum(48, Logistic(0.4)),
        moving_maximum(3, Logistic(0.85)),
    ]
