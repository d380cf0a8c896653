"""The inverted extreme value copula of a model's stdf."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from tailproof.asymptotics.generated.models import independence_L, inverted_eta
from tailproof.asymptotics.models.base import UNIT, Model, invert_conditional, require_pair
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.types import Floats, Values

if TYPE_CHECKING:
    from tailproof.derivations.models.expansion import TailExpansion


@documented
@dataclass(frozen=True, repr=False)
class Inverted(Model):
    """P(1 - U < x, 1 - V < y) = exp(-L(-log x, -log y)), with the model's stdf L. eta is 1 / L(1, 1).

    For an extreme value copula, such as the logistic, this is its survival copula. Off the diagonal the tail has
    no power expansion, so rho is 0 and the second-order terms do not exist.

    Parameters
    ----------
    model : Model
        Any bivariate model with eta = 1.

    References
    ----------
    {LEDFORD}
    """

    model: Model

    def __post_init__(self) -> None:
        if require_pair(self.model).eta < 1:
            raise InputError(
                f"{self.model} has eta below 1, so its inverted stdf is independence; for its lower tail use Survival"
            )

    @property
    def _has_expansion(self) -> bool:
        return False

    def _derived(self, name: str, *arguments: Any) -> Any:
        eta = inverted_eta(self.model.stdf(1, 1))
        if name == "exponents":
            return eta, 0.0, 0.0, 1 - 1 / eta
        if name == "L":
            return independence_L(*arguments)
        if name == "c":
            _, slopes = self.model._stdf_with_slopes([np.ones(()), np.ones(())])
            return arguments[0] ** slopes[0] * arguments[1] ** slopes[1]
        raise self._no_expansion()

    def expansion(self) -> TailExpansion:
        """Refused, since there is none."""
        raise self._no_expansion()

    def _reflected(self) -> Model:
        if self.model._is_extreme_value:
            return self.model
        raise InputError(f"the lower tail of {self} is not derived; invert an extreme value model, such as Logistic")

    def _probability(self, given: tuple[ArrayLike, ...], above: bool) -> Values:
        u, v = self._point(given, UNIT, 2)
        inside = np.maximum(u, v) < 1
        exponent = self.model.stdf(*(-np.log1p(-np.where(inside, level, 0)) for level in (u, v)))
        if above:
            return np.where(inside, np.exp(-exponent), 0.0)[()]
        return np.where(inside, np.maximum(u + v + np.expm1(-exponent), 0), np.minimum(u, v))[()]

    def _tails(self, n: int, random: Generator) -> Floats:
        if self.model._is_extreme_value:
            return 1 - self.model._draw(n, random)

        def conditional(x: Floats, y: Floats) -> Floats:
            value, (slope, _) = self.model._stdf_with_slopes([-np.log(x), -np.log(y)])
            return np.exp(-value) / x * slope

        return invert_conditional(conditional, n, random)
