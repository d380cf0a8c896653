"""Many columns made by a mechanism. Each function takes the numbers of columns and rows, and a NumPy generator."""

import numpy as np
from numpy.random import Generator


def _correlated(d: int, n: int, random: Generator, correlation: float | np.ndarray) -> np.ndarray:
    return np.sqrt(correlation) * random.normal(size=(n, 1)) + np.sqrt(1 - correlation) * random.normal(size=(n, d))


def normal_factor(d: int, n: int, random: Generator) -> np.ndarray:
    return _correlated(d, n, random, np.linspace(0.15, 0.7, d))


def heavy_factor(d: int, n: int, random: Generator) -> np.ndarray:
    """A market with a heavy tail, which each asset feels in its own measure."""
    return np.linspace(0.5, 1.3, d) * random.standard_t(4, (n, 1)) + random.normal(size=(n, d))


def heavy_everywhere(d: int, n: int, random: Generator) -> np.ndarray:
    return 0.8 * random.standard_t(4, (n, 1)) + random.standard_t(4, (n, d))


def common_scale(d: int, n: int, random: Generator) -> np.ndarray:
    return _correlated(d, n, random, 0.3) / np.sqrt(random.gamma(2, 0.5, (n, 1)))


def crisis(d: int, n: int, random: Generator) -> np.ndarray:
    """One day in 20 has larger moves, which are closely correlated."""
    is_wild = random.random((n, 1)) < 0.05
    return np.where(is_wild, 2.5 * _correlated(d, n, random, 0.8), _correlated(d, n, random, 0.1))


def catastrophe(d: int, n: int, random: Generator) -> np.ndarray:
    """Unrelated lines of business, but for a catastrophe in one period of 100, which hits most of them."""
    sizes = (random.random((n, 1)) < 0.01) * random.lognormal(1.5, 0.7, (n, 1))
    return random.lognormal(0, 0.6, (n, d)) + sizes * (random.random((n, d)) < 0.8)


def gamma_factor(d: int, n: int, random: Generator) -> np.ndarray:
    return random.gamma(1, size=(n, 1)) + random.gamma(1.5, size=(n, d))


def independent(d: int, n: int, random: Generator) -> np.ndarray:
    return random.normal(size=(n, d))


def two_groups(d: int, n: int, random: Generator) -> np.ndarray:
    return np.hstack([heavy_factor(d - 2 * d // 5, n, random), _correlated(2 * d // 5, n, random, 0.6)])


def three_groups(d: int, n: int, random: Generator) -> np.ndarray:
    size = 2 * d // 5
    return np.hstack([crisis(size, n, random), gamma_factor(size, n, random), independent(d - 2 * size, n, random)])


def sectors(d: int, n: int, random: Generator) -> np.ndarray:
    """A light market, and two sectors with a heavy factor each."""
    of_sectors = random.standard_t(4, (n, 2))[:, np.arange(d) % 2]
    return 0.6 * random.normal(size=(n, 1)) + of_sectors + 0.8 * random.normal(size=(n, d))


def river(d: int, n: int, random: Generator) -> np.ndarray:
    """Each gauge has most of the flow of the one before, and its own tributary."""
    flows = random.exponential(size=(n, d))
    for gauge in range(1, d):
        flows[:, gauge] += 0.7 * flows[:, gauge - 1]
    return flows


def lognormal_factor(d: int, n: int, random: Generator) -> np.ndarray:
    """Claims of each line, which inflation and one cycle multiply."""
    return random.lognormal(0, 0.5, (n, 1)) * random.gamma(np.linspace(1.5, 6, d), size=(n, d))


def two_factors(d: int, n: int, random: Generator) -> np.ndarray:
    """A market and a style, on which the assets load from one end to the other."""
    market, style = random.standard_t(5, (2, n, 1))
    return market + np.linspace(-0.6, 0.6, d) * style + random.standard_t(7, (n, d))


def bounded_factor(d: int, n: int, random: Generator) -> np.ndarray:
    """A wet or a dry spell, on which each site's own storm comes."""
    return 3 * random.beta(2, 2, (n, 1)) + random.exponential(size=(n, d))


def three_regimes(d: int, n: int, random: Generator) -> np.ndarray:
    regime = random.choice(3, (n, 1), p=[0.75, 0.22, 0.03])
    return np.array([1, 1.5, 2.8])[regime] * _correlated(d, n, random, np.array([0.15, 0.4, 0.7])[regime])


def worst_shock(d: int, n: int, random: Generator) -> np.ndarray:
    """Each column has the worse of its own shock and its part of a common one."""
    return np.maximum(random.pareto(3, (n, d)), random.pareto(3, (n, 1)) * random.uniform(0.2, 1, (n, d)))


def seasons(d: int, n: int, random: Generator) -> np.ndarray:
    """Independent weather, whose seasons peak a little later from site to site."""
    phase = 2 * np.pi * random.random((n, 1)) + np.linspace(0, 1, d)
    return np.exp(0.6 * np.cos(phase)) * random.weibull(1.5, (n, d))


def unlike_books(d: int, n: int, random: Generator) -> np.ndarray:
    return np.hstack([lognormal_factor(2 * d // 5, n, random), three_regimes(d - 2 * d // 5, n, random)])


def few_events(d: int, n: int, random: Generator) -> np.ndarray:
    """Storms on one day in 50, which strike the sites near their track."""
    nearness = np.exp(-(((np.linspace(0, 1, d) - random.random((n, 1))) / 0.5) ** 2))
    return random.gumbel(size=(n, d)) + (random.random((n, 1)) < 0.02) * random.gamma(3, 2, (n, 1)) * nearness


# These were in view when the model of many columns was made.
PRACTICE = [
    normal_factor,
    heavy_factor,
    heavy_everywhere,
    common_scale,
    crisis,
    catastrophe,
    gamma_factor,
    independent,
    two_groups,
    three_groups,
    sectors,
    river,
]

# Written after it was fixed.
HELD_BACK = [
    lognormal_factor,
    two_factors,
    bounded_factor,
    three_regimes,
    worst_shock,
    seasons,
    unlike_books,
    few_events,
]
