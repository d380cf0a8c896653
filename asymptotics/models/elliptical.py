"""The normal, Student and Cauchy models."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.random import Generator
from scipy import special

from tailproof.asymptotics.generated.models import normal_eta
from tailproof.asymptotics.models.base import Model
from tailproof.asymptotics.models.families import INDEPENDENCE
from tailproof.core import checks
from tailproof.core.checks import Range
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.quadrature import on_unit_interval
from tailproof.core.types import Floats

if TYPE_CHECKING:
    from tailproof.derivations.models.expansion import TailExpansion

_CORRELATION = Range(-1, 1)
_NODES, _WEIGHTS = np.transpose(on_unit_interval(*np.linspace(-3.2, 3.2, 257, retstep=True)))


def _correlated_normals(n: int, correlation: float, random: Generator) -> Floats:
    first, noise = random.standard_normal((2, n))
    return np.column_stack([first, correlation * first + np.sqrt(1 - correlation**2) * noise])


class _Elliptical(Model):
    """The copula has no closed form, and is its own survival copula."""

    def _conditional(self, u: Floats, v: float) -> Floats:
        """P(V <= v | U = u)."""
        raise NotImplementedError

    def _corner(self, first: Floats, second: Floats) -> Floats:
        return np.asarray(self.cdf(first, second))

    def _probability(self, given: tuple[Any, ...], above: bool) -> Any:
        def at(low: float, high: float) -> float:
            if low == 0 or high == 1:
                return low
            # Under strong correlation the integrand steps near u = v or u = 1 - v, so panels end there.
            bend = min(low, 1 - high)
            panels = ((0, bend), (bend, low - bend))
            return sum(w * _WEIGHTS @ self._conditional(start + w * _NODES, high) for start, w in panels if w)

        u, v = (1 - level if above else level for level in self._point(given, Range(0, 1, "[]"), 2))
        return np.vectorize(at, otypes=[float])(np.minimum(u, v), np.maximum(u, v))[()]


@documented
@dataclass(frozen=True, repr=False)
class Normal(_Elliptical):
    """The normal copula.

    Its tail has no power expansion, so eta = (1 + correlation) / 2 and rho = 0 are cited, and the second-order
    terms do not exist.

    Parameters
    ----------
    correlation : float
        Between -1 and 1.

    References
    ----------
    {LEDFORD}
    """

    correlation: float

    def __post_init__(self) -> None:
        self._set(correlation=_CORRELATION.number("the correlation", self.correlation))

    def _family(self) -> tuple[Any, ...]:
        return INDEPENDENCE

    @property
    def _has_expansion(self) -> bool:
        return self.correlation == 0

    def _no_expansion(self) -> InputError:
        return InputError(
            f"the tail of {self} has no power expansion, so it has no second-order terms; its eta, {self.eta:g}, "
            "is cited from Ledford and Tawn (1996); simulate to find the bias"
        )

    def _derived(self, name: str, *arguments: Any) -> Any:
        if self.correlation == 0 or name == "L":
            return super()._derived(name, *arguments)
        eta = normal_eta(self.correlation)
        if name == "exponents":
            return eta, 0.0, 0.0, 1 - 1 / eta
        if name == "c":
            return (arguments[0] * arguments[1]) ** (1 / (2 * eta))
        raise self._no_expansion()

    def expansion(self) -> "TailExpansion":
        if self.correlation:
            raise self._no_expansion()
        return super().expansion()

    def _conditional(self, u: Floats, v: float) -> Floats:
        return special.ndtr((special.ndtri(v) - self.correlation * special.ndtri(u)) / np.sqrt(1 - self.correlation**2))

    def _tails(self, n: int, random: Generator) -> Floats:
        return special.ndtr(_correlated_normals(n, self.correlation, random))


@dataclass(frozen=True, repr=False)
class Student(_Elliptical):
    """Student's copula. eta is 1 and rho is -2 / nu.

    Parameters
    ----------
    nu : float
        The degrees of freedom, from 0.5 to 50.
    correlation : float, default 0
        Between -1 and 1.
    """

    nu: float
    correlation: float = 0.0

    def __post_init__(self) -> None:
        self._set(nu=Range(0.5, 50, "[]").number("Student's nu", self.nu))
        self._set(correlation=_CORRELATION.number("the correlation", self.correlation))

    def _family(self) -> tuple[Any, ...]:
        return "student", self.nu, self.correlation

    def _conditional(self, u: Floats, v: float) -> Floats:
        given = special.stdtrit(self.nu, u)
        other = special.stdtrit(self.nu, v)
        spread = np.hypot(np.sqrt(self.nu), given) * np.sqrt((1 - self.correlation**2) / (self.nu + 1))
        return special.stdtr(self.nu + 1, (other - self.correlation * given) / spread)

    def _tails(self, n: int, random: Generator) -> Floats:
        scale = np.sqrt(random.chisquare(self.nu, (n, 1)) / self.nu)
        return special.stdtr(self.nu, _correlated_normals(n, self.correlation, random) / scale)


@dataclass(frozen=True, repr=False)
class Cauchy(Model):
    """The density (1 + x^2 + y^2)^(-3/2) on the "quadrant", where L = sqrt(x^2 + y^2), or on the "plane".

    Parameters
    ----------
    support : {'quadrant', 'plane'}, default 'quadrant'
        Where the density lives.
    """

    support: Literal["quadrant", "plane"] = "quadrant"

    def __post_init__(self) -> None:
        checks.choice("the support", self.support, ("quadrant", "plane"))

    def _family(self) -> tuple[Any, ...]:
        return ("cauchy_quadrant",) if self.support == "quadrant" else Student(1)._family()

    def _probability(self, given: tuple[Any, ...], above: bool) -> Any:
        if self.support == "plane":
            return Student(1)._probability(given, above)
        return super()._probability(given, above)

    def _tails(self, n: int, random: Generator) -> Floats:
        plane = Student(1)._tails(n, random)
        return plane if self.support == "plane" else 2 * np.minimum(plane, 1 - plane)
