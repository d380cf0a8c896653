"""An estimator's limit, variance and bias from its own code on draws of the limit process. No algebra enters.

This serves where differences do not: on pairs, whose ranks are not smooth, and for functions of single spacings.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import sympy as sp

from tailproof.core.types import Flags, Floats
from tailproof.derivations.theorems.nodes import Root, Total
from tailproof.derivations.theorems.processes.pairs import margin_shares
from tailproof.theorems.differences import Measured
from tailproof.theorems.evaluating import is_nested
from tailproof.theorems.populations import Population
from tailproof.theorems.samples import Observed

_VALUES_AT_ONCE = 100_000
_VALUES_IN_ALL = 1_500_000
_COST_OF_A_ROOT = 6  # in evaluations, beside that of drawing a sample
_FEWEST_SAMPLES = 300
_SHARE_FOR_BIAS = 0.3  # of the samples, since common random numbers leave a difference little noise
_SECOND_ORDER = 0.02


def mean_of(values: Floats | Flags) -> tuple[float, float]:
    """Return the mean, and its standard error."""
    return float(values.mean()), float(values.std(ddof=1) / math.sqrt(len(values)))


def has_nested_sums(definition: sp.Expr) -> bool:
    return any(map(is_nested, definition.atoms(Total)))


def batches(
    population: Population, samples: int, second_orders: Sequence[float], random: np.random.Generator
) -> Iterator[list[Observed]]:
    """Yield so many samples in all, a few at a time, each under every A(n/k)."""
    at_once = _VALUES_AT_ONCE // population.rows_drawn // (20 if has_nested_sums(population.problem.definition) else 1)
    for first in range(0, samples, max(at_once, 1)):
        yield population.drawn(min(max(at_once, 1), samples - first), second_orders, random)


def _uses_values(population: Population) -> bool:
    """Whether the margins' second order enters, which must be small beside gamma."""
    return not population.is_pairs or sp.S(population.case.law.bias or 0).has(*margin_shares)


def _estimates(population: Population, samples: int, sizes: Sequence[float], random: np.random.Generator) -> Floats:
    """Return a row for each A(n/k), without the samples that give no estimate."""
    parts = [
        [population.estimates(sample, np.array(size)) for sample, size in zip(batch, sizes, strict=True)]
        for batch in batches(population, samples, sizes, random)
    ]
    estimates = np.concatenate(parts, axis=1)
    return estimates[:, np.isfinite(estimates).all(axis=0)]


def simulated(population: Population, seed: int) -> tuple[Measured, Measured] | None:
    """Return the law and its standard errors, or None if many samples give no estimate."""
    random = np.random.default_rng(seed)
    definition = population.problem.definition
    cost = population.rows_drawn * (_COST_OF_A_ROOT if definition.has(Root) or has_nested_sums(definition) else 1)
    samples = max(_VALUES_IN_ALL // cost, _FEWEST_SAMPLES)
    size = _SECOND_ORDER * (population.index_scale if _uses_values(population) else 1)
    plain, moved = _estimates(population, int(_SHARE_FOR_BIAS * samples), (0.0, size), random)
    estimates = np.r_[plain, _estimates(population, samples - len(plain), (0.0,), random)[0]]
    if len(plain) < 0.9 * _SHARE_FOR_BIAS * samples:
        return None
    limit = mean_of(estimates)
    variance = mean_of(population.k * (estimates - limit[0]) ** 2)
    bias = mean_of((moved - plain) / size)
    values, errors = zip(limit, variance, bias, strict=True)
    return Measured(*values), Measured(*errors)
