"""Coverage of the joint tail in three and five dimensions. Give the number of samples to run fewer."""

import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import mpmath
import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import integrate, special, stats
from studies import print_table

import tailproof as tp

SEED = 2026


@dataclass(frozen=True)
class Law:
    """`draw` gives tail probabilities, and `all_below` the chance that each is below its own bound."""

    name: str
    columns: int
    eta: float
    draw: Callable[[int, np.random.Generator], np.ndarray]
    all_below: Callable[[np.ndarray], float]


def logistic(s: float, d: int) -> Law:
    def all_below(tails: np.ndarray) -> float:
        with mpmath.workdps(50):
            terms = [(-mpmath.log1p(-mpmath.mpf(tail))) ** (1 / mpmath.mpf(s)) for tail in tails]
            subsets = (subset for size in range(d + 1) for subset in combinations(terms, size))
            return float(sum((-1) ** len(each) * mpmath.exp(-(mpmath.fsum(each) ** s)) for each in subsets))

    return Law(f"logistic({s})", d, 1, lambda n, random: 1 - tp.models.Logistic(s, d).sample(n, random), all_below)


def inverted_logistic(s: float, d: int) -> Law:
    def all_below(tails: np.ndarray) -> float:
        return np.exp(-(((-np.log(tails)) ** (1 / s)).sum() ** s))

    return Law(f"inverted logistic({s})", d, d**-s, tp.models.Logistic(s, d).sample, all_below)


def normal(loadings: np.ndarray, name: str) -> Law:
    """Of one common factor."""
    own = np.sqrt(1 - loadings**2)

    def draw(n: int, random: np.random.Generator) -> np.ndarray:
        return special.ndtr(loadings * random.normal(size=(n, 1)) + own * random.normal(size=(n, len(own))))

    def all_below(tails: np.ndarray) -> float:
        factor = np.linspace(-12, 12, 4001)
        given = special.ndtr((special.ndtri(tails) - loadings * factor[:, None]) / own).prod(axis=1)
        return integrate.trapezoid(given * stats.norm.pdf(factor), factor)

    weights = np.linalg.solve(np.outer(loadings, loadings) + np.diag(own**2), np.ones(len(own)))
    assert (weights > 0).all(), "eta has this form only if every column binds"
    return Law(name, len(own), 1 / weights.sum(), draw, all_below)


def equal_normal(rho: float, d: int) -> Law:
    return normal(np.full(d, np.sqrt(rho)), f"normal({rho})")


def clayton(theta: float, d: int, is_survival: bool) -> Law:
    def draw(n: int, random: np.random.Generator) -> np.ndarray:
        values = (1 + random.exponential(size=(n, d)) / random.gamma(1 / theta, size=(n, 1))) ** (-1 / theta)
        return values if is_survival else 1 - values

    def all_below(tails: np.ndarray) -> float:
        if is_survival:
            return ((tails**-theta).sum() - d + 1) ** (-1 / theta)
        frailty = stats.gamma(1 / theta).ppf((np.arange(100_000) + 0.5) / 100_000)[:, None]
        return (-np.expm1(-frailty * ((1 - tails) ** -theta - 1))).prod(axis=1).mean()

    return Law(f"{'survival ' * is_survival}Clayton({theta})", d, 1 if is_survival else 1 / d, draw, all_below)


def beside(first: Law, second: Law) -> Law:
    """Two independent groups."""

    def draw(n: int, random: np.random.Generator) -> np.ndarray:
        return np.hstack([first.draw(n, random), second.draw(n, random)])

    def all_below(tails: np.ndarray) -> float:
        return first.all_below(tails[: first.columns]) * second.all_below(tails[first.columns :])

    eta = 1 / (1 / first.eta + 1 / second.eta)
    return Law(f"{first.name} beside {second.name}", first.columns + second.columns, eta, draw, all_below)


def ordinary(d: int) -> list[Law]:
    """The extension to more columns was made with these in view."""
    return [
        *(logistic(s, d) for s in (0.3, 0.6, 0.85)),
        *(equal_normal(rho, d) for rho in (0, 0.3, 0.5, 0.8)),
        *(inverted_logistic(s, d) for s in (0.3, 0.5, 0.7)),
    ]


def held_back(d: int) -> list[Law]:
    return [
        clayton(1, d, is_survival=True),
        clayton(2, d, is_survival=False),
        normal(np.linspace(0.4, 0.8, d), "normal of unequal loadings"),
        beside(logistic(0.5, 2), equal_normal(0.5, d - 2)),
    ]


def points(d: int, n: int) -> dict[str, np.ndarray]:
    """The tail probabilities that are scored."""
    return {"1/n": np.full(d, 1 / n), "0.99": np.full(d, 0.01), "unequal": np.geomspace(0.001, 0.05, d)}


def cell(part: Callable[[int], list[Law]], place: int, d: int, n: int, samples: int) -> dict:
    warnings.simplefilter("ignore", tp.TailproofWarning)
    law = part(d)[place]
    truths = {name: law.all_below(tails) for name, tails in points(d, n).items()}
    rows = []
    for number in range(samples):
        fit = tp.joint_tail(law.draw(n, np.random.default_rng([SEED, n, number])), tail="lower")
        low, high = fit.confidence_interval()
        scores = {"eta": low <= law.eta <= high, "eta width": high - low}
        for name, tails in points(d, n).items():
            found = fit.probability(levels=1 - tails)
            low, high = found.confidence_interval()
            scores |= {name: low <= truths[name] <= high, f"{name} error": abs(np.log(found.value / truths[name]))}
        rows.append(scores)
    return {"part": part.__name__, "model": law.name, "d": d, "n": n, **pd.DataFrame(rows).mean()}


def run(parts: tuple[Callable[[int], list[Law]], ...], samples: int) -> pd.DataFrame:
    one = partial(delayed(cell), samples=samples)
    sizes = [(d, n) for d in (3, 5) for n in (1000, 10_000)]
    tasks = [one(part, place, d, n) for part in parts for d, n in sizes for place in range(len(part(d)))]
    return pd.DataFrame(Parallel(-1)(tasks))


if __name__ == "__main__":
    cells = run((ordinary, held_back), int(sys.argv[1]) if sys.argv[1:] else 15)
    print_table("Coverage, and the mean absolute error of each log probability", cells.set_index(["part", "model"]), 3)
    coverage = cells.groupby(["part", "d", "n"])[["eta", "1/n", "0.99", "unequal"]]
    print(coverage.agg(["mean", "min"]).round(3))
