"""A theorem beside a simulation of its estimator."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import sympy as sp

from tailproof.core.display import Result, TableColumns, View
from tailproof.core.errors import InputError
from tailproof.derivations.symbols import rho
from tailproof.derivations.theorems.laws import knows_second_order
from tailproof.derivations.theorems.nodes import beta, gamma
from tailproof.derivations.theorems.tails import second_order
from tailproof.theorems.derivation import Derivation
from tailproof.theorems.estimates import Estimates, estimates_on, interval_of
from tailproof.theorems.populations import Population
from tailproof.theorems.simulating import batches, mean_of


@dataclass(frozen=True, eq=False, repr=False)
class TheoremTrial(Result):
    """A Monte Carlo check of a theorem: the result of `Theorem.simulate`.

    Attributes
    ----------
    name, gamma, rho, m, replicates
        What was simulated.
    theory, simulated, monte_carlo_error : dict
        Each has the "variance", the "bias" and the "coverage" of the interval where there is no bias.
    failures : int
        The samples that gave no estimate, and are left out.
    """

    name: str
    gamma: float
    rho: float
    m: int
    replicates: int
    theory: dict[str, float]
    simulated: dict[str, float]
    monte_carlo_error: dict[str, float]
    failures: int

    def _headline(self) -> dict[str, object]:
        return {"name": self.name, "gamma": self.gamma, "m": self.m, **self.simulated}

    def _table(self) -> TableColumns:
        columns = {name: list(getattr(self, name).values()) for name in ("theory", "simulated", "monte_carlo_error")}
        return {"quantity": list(self.theory), **columns}

    def _view(self) -> View:
        title = (
            f"{self.name} on {self.replicates:,} samples: gamma = {self.gamma:g}, rho = {self.rho:g}, m = {self.m:,}"
        )
        notes = [f"{self.failures:,} samples gave no estimate, and are left out"] * bool(self.failures)
        return View(title, table=self._table(), notes=notes)


def _simulated(
    derivation: Derivation, population: Population, size: float, replicates: int, random: np.random.Generator
) -> Estimates:
    """Return the estimates where A(n/k) has this size."""
    parameters = {symbol: population.point[symbol] for symbol in derivation.definition.parameters}
    if knows_second_order(derivation.definition.expression):
        parameters[beta] = population.beta(size)
    drawn = batches(population, replicates, [size], random)
    return Estimates.joined(estimates_on(derivation, sample, parameters) for (sample,) in drawn)


def trial_of(
    derivation: Derivation,
    name: str,
    point: Mapping[sp.Symbol, float],
    sizes: tuple[int, int, int],
    level: float,
    random: np.random.Generator,
) -> TheoremTrial:
    """Simulate twice at `sizes`, which are m, n and the replicates: without a second order, and with a small one."""
    m, n, replicates = sizes
    case = next((case for case in derivation.cases if case.holds_at(point)), None)
    if case is None:
        raise InputError(f"{derivation.needs}, and gamma is {point[gamma]:g}; choose other values")
    if case.law.rate_factor == second_order:
        raise InputError(
            "at the rate sqrt(k) A(n/k) no sample of a usual size is near the limit; rely on the differences"
        )
    population = Population(derivation.problem, case, {**case.point, **point}, m, n)
    limit, unit, variance, bias = map(population.value, (case.law.limit, case.law.unit, *case.law.finite))
    # This much second order moves the estimate by a standard error at most, so that its own square does not show.
    size = math.sqrt(variance / m) / max(abs(bias), math.sqrt(variance) / population.index_scale)
    plain, biased = (_simulated(derivation, population, each, replicates, random) for each in (0.0, size))
    errors, biased_errors = ((found.value[~np.isnan(found.value)] - limit) / unit for found in (plain, biased))
    if min(len(errors), len(biased_errors)) < replicates / 2:
        raise InputError("most samples gave no estimate; raise m")
    (centre, centre_error), (biased_centre, biased_error) = mean_of(errors), mean_of(biased_errors)
    low, high = interval_of(case.law.is_relative, plain.value, plain.standard_error, level)
    is_covered = (low <= limit) & (limit <= high)
    found = {
        "variance": mean_of(m * (errors - centre) ** 2),
        "bias": (
            (biased_centre - centre) / size - population.target_slope() / unit,
            math.hypot(centre_error, biased_error) / size,
        ),
        "coverage": mean_of(is_covered[~np.isnan(plain.value)]),
    }
    return TheoremTrial(
        name,
        point[gamma],
        point[rho],
        m,
        replicates,
        theory={"variance": variance, "bias": bias, "coverage": level},
        simulated={quantity: value for quantity, (value, _) in found.items()},
        monte_carlo_error={quantity: error for quantity, (_, error) in found.items()},
        failures=2 * replicates - len(errors) - len(biased_errors),
    )
