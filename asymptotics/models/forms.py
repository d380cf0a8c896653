"""Models made from other models: turned about, or mixed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from tailproof.asymptotics.models.base import UNIT, Model, require_pair
from tailproof.asymptotics.models.custom import tail_functions
from tailproof.core import checks
from tailproof.core.types import Floats, Values

if TYPE_CHECKING:
    from tailproof.derivations.models.expansion import TailExpansion


@lru_cache(maxsize=64)
def _reflection(model: Model) -> Model:
    return model._reflected()


@dataclass(frozen=True, repr=False)
class Survival(Model):
    """The copula of (1 - U, 1 - V): the model's lower tail becomes the upper one.

    Parameters
    ----------
    model : Model
        Any bivariate model.
    """

    model: Model

    def __post_init__(self) -> None:
        _reflection(require_pair(self.model))  # a tail that cannot be derived is refused now

    @property
    def _has_expansion(self) -> bool:
        return _reflection(self.model)._has_expansion

    def _derived(self, name: str, *arguments: Any) -> Any:
        return _reflection(self.model)._derived(name, *arguments)

    def expansion(self) -> TailExpansion:
        """The same terms as SymPy expressions."""
        return self._exact_expansion()

    def _exact_expansion(self) -> TailExpansion:
        if not self._has_expansion:
            raise self._no_expansion()
        return _reflection(self.model)._exact_expansion()

    def _reflected(self) -> Model:
        return self.model

    def _corner(self, first: Floats, second: Floats) -> Floats:
        return np.asarray(self.model.cdf(first, second))

    def _probability(self, given: tuple[ArrayLike, ...], above: bool) -> Values:
        return self.model._probability(tuple(1 - level for level in self._point(given, UNIT, 2)), not above)

    def _tails(self, n: int, random: Generator) -> Floats:
        return 1 - self.model._draw(n, random)


@dataclass(frozen=True, repr=False)
class Mixed(Model):
    """Each row comes from one of two models. The true eta is the larger of theirs, where `Mixture` keeps the first's.

    Parameters
    ----------
    first, second : Model
        Any bivariate models.
    weight : float, default 0.5
        The chance of the first, between 0 and 1.
    """

    first: Model
    second: Model
    weight: float = 0.5

    def __post_init__(self) -> None:
        require_pair(self.first)
        require_pair(self.second)
        self._set(weight=checks.FRACTION.number("the weight", self.weight))

    def _average(self, of_first: Any, of_second: Any) -> Any:
        return self.weight * of_first + (1 - self.weight) * of_second

    @property
    def eta(self) -> float:
        """The coefficient of tail dependence."""
        return max(self.first.eta, self.second.eta)

    @property
    def _has_expansion(self) -> bool:
        return self.first._has_expansion and self.second._has_expansion

    def _exponents(self) -> tuple[float, float, float, float]:
        """From the two leading powers of each part. A logarithmic factor counts as tau = 0."""
        parts = (self.first, self.second)
        leading = 1 / self.eta
        later = [1 / part.eta for part in parts if part.eta < self.eta]
        tau = min(later + [1 / part.eta + part.tau for part in parts]) - leading
        return self.eta, tau, -tau * self.eta, -tau if self.eta == 1 else 1 - leading

    def _derived(self, name: str, *arguments: Any) -> Any:
        if name == "L":
            return list(
                map(self._average, self.first._derived(name, *arguments), self.second._derived(name, *arguments))
            )
        if name == "exponents" and not self._has_expansion:
            return self._exponents()
        with np.errstate(all="ignore"):
            return tail_functions(self.expansion())[name](*arguments)

    def expansion(self) -> TailExpansion:
        """The same terms as SymPy expressions."""
        return self._exact_expansion()

    def _exact_expansion(self) -> TailExpansion:
        if not self._has_expansion:
            raise self._no_expansion()
        return _mixed_expansion(self)

    def _reflected(self) -> Model:
        return Mixed(Survival(self.first), Survival(self.second), self.weight)

    def _probability(self, given: tuple[ArrayLike, ...], above: bool) -> Values:
        return self._average(self.first._probability(given, above), self.second._probability(given, above))

    def _tails(self, n: int, random: Generator) -> Floats:
        from_first = random.random((n, 1)) < self.weight
        return np.where(from_first, self.first._draw(n, random), self.second._draw(n, random))


@lru_cache(maxsize=32)
def _mixed_expansion(model: Mixed) -> TailExpansion:
    from tailproof.derivations.models.expansion import mixed_expansion

    return mixed_expansion(model.first._exact_expansion(), model.second._exact_expansion(), model.weight)
