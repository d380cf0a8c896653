"""The models with a closed-form copula, and their exact samplers."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.random import Generator

from tailproof.asymptotics.models.base import Model
from tailproof.asymptotics.models.inverted import Inverted
from tailproof.core import checks
from tailproof.core.checks import Range
from tailproof.core.errors import InputError
from tailproof.core.types import Floats

_LOGISTIC_RANGE = Range(0.002, 1, "[]")
INDEPENDENCE = ("independence",)


def _open_uniforms(random: Generator, *shape: int) -> Floats:
    return np.maximum(random.random(shape), 2.0**-54)


def _clayton(n: int, theta: float, random: Generator) -> Floats:
    """log U and log V, by inverting the conditional law."""
    log_u, log_w = -random.standard_exponential((2, n))
    odds = np.log(np.expm1(-theta / (1 + theta) * log_w))
    return np.column_stack([log_u, -np.logaddexp(0, odds - theta * log_u) / theta])


def _logistic_exponentials(n: int, dimension: int, s: float, random: Generator) -> Floats:
    """E with P(E > x) = exp(-L(x)): independent exponentials sharing a positive stable factor (Kanter's form)."""
    exponentials = random.standard_exponential((n, dimension))
    if s == 1:
        return exponentials
    angle = np.pi * _open_uniforms(random, n)
    weight = random.standard_exponential(n)
    factor = np.sin(s * angle) ** s / np.sin(angle) * (np.sin((1 - s) * angle) / weight) ** (1 - s)
    return exponentials**s / factor[:, None]


def _mixed_exponentials(n: int, theta: float, random: Generator) -> Floats:
    """The same for the mixed stdf, whose spectral measure is uniform with weight theta, and else on the axes."""
    smallest = np.full((n, 2), np.inf)
    arrivals = np.zeros(n)
    rows = np.arange(n)
    while len(rows):
        arrivals[rows] += random.standard_exponential(len(rows)) / 2
        share = _open_uniforms(random, len(rows))
        smallest[rows] = np.minimum(smallest[rows], arrivals[rows, None] / np.column_stack([share, 1 - share]))
        rows = rows[arrivals[rows] < smallest[rows].max(axis=1)]  # later points can still lower these
    with np.errstate(divide="ignore"):
        return np.minimum(smallest / theta, random.standard_exponential((n, 2)) / (1 - theta))


@dataclass(frozen=True, repr=False)
class Independence(Model):
    """Independent components: eta = 1/2, and no second-order term."""

    def _family(self) -> tuple[Any, ...]:
        return INDEPENDENCE

    def _tails(self, n: int, random: Generator) -> Floats:
        return _open_uniforms(random, n, 2)


@dataclass(frozen=True, repr=False)
class FGM(Model):
    """Farlie-Gumbel-Morgenstern. eta is 1/2, or 1/3 at theta = -1.

    Parameters
    ----------
    theta : float
        From -1 to 1.
    """

    theta: float

    def __post_init__(self) -> None:
        self._set(theta=Range(-1, 1, "[]").number("FGM's theta", self.theta))

    def _family(self) -> tuple[Any, ...]:
        return {0.0: INDEPENDENCE, -1.0: ("fgm_lowest",)}.get(self.theta, ("fgm", self.theta))

    def _tails(self, n: int, random: Generator) -> Floats:
        # This copula is its own survival copula, as is Frank's.
        u, w = _open_uniforms(random, 2, n)
        tilt = self.theta * (1 - 2 * u)
        return np.column_stack([u, 2 * w / (1 + tilt + np.sqrt((1 + tilt) ** 2 - 4 * tilt * w))])


@dataclass(frozen=True, repr=False)
class Frank(Model):
    """Frank's copula. eta is 1/2.

    Parameters
    ----------
    theta : float
        From -100 to 100; 0 is independence.
    """

    theta: float

    def __post_init__(self) -> None:
        self._set(theta=Range(-100, 100, "[]").number("Frank's theta", self.theta))

    def _family(self) -> tuple[Any, ...]:
        return ("frank", self.theta) if self.theta else INDEPENDENCE

    def _tails(self, n: int, random: Generator) -> Floats:
        u, w = _open_uniforms(random, 2, n)
        if self.theta == 0:
            return np.column_stack([u, w])
        rest = (1 - w) * np.exp(-self.theta * u)
        size = abs(self.theta)
        # exp(theta v) - 1 for a positive theta and its mirror image otherwise: nothing cancels in either.
        gain = w * np.expm1(size) / (w + rest * (np.exp(size) if self.theta > 0 else 1))
        return np.column_stack([u, np.log1p(gain) / size])


@dataclass(frozen=True, repr=False)
class Clayton(Model):
    """Clayton's copula. Only its lower tail is dependent: eta is 1/2 for every theta.

    Parameters
    ----------
    theta : float
        Above 0, and at most 1000.
    """

    theta: float

    def __post_init__(self) -> None:
        self._set(theta=Range(0, 1000, "(]").number("Clayton's theta", self.theta))

    def _family(self) -> tuple[Any, ...]:
        return "clayton", self.theta

    def _tails(self, n: int, random: Generator) -> Floats:
        return -np.expm1(_clayton(n, self.theta, random))


class _ExtremeValue(Model):
    _is_extreme_value = True

    def _reflected(self) -> Model:
        return Inverted(self) if self.eta == 1 else self


@dataclass(frozen=True, repr=False)
class Logistic(_ExtremeValue):
    """The symmetric logistic model, L(x) = (sum of x_j^(1/s))^s, in any dimension.

    Parameters
    ----------
    s : float
        From 0.002 to 1, which is independence.
    dimension : int, default 2
        The number of columns.
    """

    s: float
    dimension: int = 2

    def __post_init__(self) -> None:
        self._set(s=_LOGISTIC_RANGE.number("the logistic model's s", self.s))
        self._set(dimension=Range(2, 2000, "[]").integer("dimension", self.dimension))

    def __repr__(self) -> str:
        return super().__repr__().replace(", 2)", ")")

    def _family(self) -> tuple[Any, ...]:
        return ("logistic", self.s) if self.s < 1 else INDEPENDENCE

    def _tails(self, n: int, random: Generator) -> Floats:
        return -np.expm1(-_logistic_exponentials(n, self.dimension, self.s, random))


@dataclass(frozen=True, repr=False)
class AsymmetricLogistic(_ExtremeValue):
    """The logistic model for a share of each column's extremes; the rest come alone. eta is 1.

    Parameters
    ----------
    s : float
        From 0.01 to 1, which is independence.
    first_weight, second_weight : float
        The two shares, from 0.01 to 1.
    """

    s: float
    first_weight: float
    second_weight: float

    def __post_init__(self) -> None:
        for name, value in vars(self).copy().items():
            self._set(**{name: Range(0.01, 1, "[]").number(f"the asymmetric logistic model's {name}", value)})

    def _family(self) -> tuple[Any, ...]:
        return ("asymmetric_logistic", self.s, self.first_weight, self.second_weight) if self.s < 1 else INDEPENDENCE

    def _tails(self, n: int, random: Generator) -> Floats:
        weights = np.array([self.first_weight, self.second_weight])
        shared = _logistic_exponentials(n, 2, self.s, random) / weights
        with np.errstate(divide="ignore"):
            alone = random.standard_exponential((n, 2)) / (1 - weights)
        return -np.expm1(-np.minimum(shared, alone))


def Gumbel(theta: float, dimension: int = 2) -> Logistic:
    """Gumbel's copula: the logistic model with s = 1 / theta.

    Parameters
    ----------
    theta : float
        From 1, which is independence, to 500.
    dimension : int, default 2
        The number of columns.

    Returns
    -------
    Logistic
    """
    return Logistic(1 / Range(1, 1 / _LOGISTIC_RANGE.low, "[]").number("Gumbel's theta", theta), dimension)


@dataclass(frozen=True, repr=False)
class BPII(Model):
    """The bivariate Pareto law of type II, with density proportional to (1 + x + y)^-beta.

    Parameters
    ----------
    beta : float
        Above 2, and at most 100.
    """

    beta: float

    def __post_init__(self) -> None:
        self._set(beta=Range(2, 100, "(]").number("BPII's beta", self.beta))

    def _family(self) -> tuple[Any, ...]:
        return "bpii", self.beta

    def _tails(self, n: int, random: Generator) -> Floats:
        return np.exp(_clayton(n, 1 / (self.beta - 2), random))


@dataclass(frozen=True, repr=False)
class Archimax(Model):
    """C(u, v) = 1 / (1 + L(1/u - 1, 1/v - 1)), with a "logistic" or a "mixed" generator L.

    Parameters
    ----------
    generator : {'logistic', 'mixed'}, default 'logistic'
        The stdf L.
    parameter : float, optional
        s of the logistic L, by default 1/2, or theta of x + y - theta x y / (x + y), by default 1.
    """

    generator: Literal["logistic", "mixed"] = "logistic"
    parameter: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.generator, str):
            raise InputError("Archimax takes the generator first, as in Archimax('logistic', 0.5)")
        is_logistic = checks.choice("the generator", self.generator, ("logistic", "mixed")) == "logistic"
        allowed, default = (_LOGISTIC_RANGE, 0.5) if is_logistic else (Range(0, 1, "[]"), 1.0)
        self._set(parameter=allowed.number("the parameter", default if self.parameter is None else self.parameter))

    def _family(self) -> tuple[Any, ...]:
        if (self.generator, self.parameter) in (("logistic", 1), ("mixed", 0)):
            return "clayton", 1.0  # L = x + y
        return f"archimax_{self.generator}", self.parameter

    def _tails(self, n: int, random: Generator) -> Floats:
        assert self.parameter is not None  # set on creation
        if self.generator == "logistic":
            exponentials = _logistic_exponentials(n, 2, self.parameter, random)
        else:
            exponentials = _mixed_exponentials(n, self.parameter, random)
        return exponentials / (exponentials + random.standard_exponential((n, 1)))
