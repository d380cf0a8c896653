"""What every model offers, from the functions generated for its copula."""

import itertools
from collections.abc import Callable
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from tailproof.asymptotics.generated import models as generated
from tailproof.asymptotics.models.sampler import Sampler
from tailproof.core import checks
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.types import Floats, Values

if TYPE_CHECKING:
    from tailproof.derivations.models.expansion import TailExpansion

_OWN_REFLECTIONS = ("independence", "fgm", "fgm_lowest", "frank", "student")
UNIT = checks.Range(0, 1, "[]")
_BISECTIONS = 53
_DIGITS = 80  # the joint tail is what is left of 1 - u - v + C(u, v)
_TERMS = ("c", "c1", "xi", "M", "N", "drift")


def _with_all_digits(term: Callable[..., Any], values: tuple[Any, ...]) -> Any:
    """Return a term of the expansion. Some read 0 / 0 on an axis, or where a parameter is 0."""
    from tailproof.core.precision import digits, mp, precise, with_lost_digits_restored

    def careful(*point: float) -> float:
        with digits(_DIGITS):
            return float(precise(term)(*map(mp.mpf, point)))

    return with_lost_digits_restored(term, careful, values)


@documented
class Model(Sampler):
    """A copula whose tail behaviour is known.

    In more than two dimensions eta, rho and the second-order terms are those of any pair.

    References
    ----------
    {DUTANG}
    {FOUGERES}
    """

    _is_extreme_value = False

    def _family(self) -> tuple[Any, ...]:
        """The name of the generated functions, then their parameters."""
        raise NotImplementedError

    def _derived(self, name: str, *arguments: Any) -> Any:
        family, *parameters = self._family()
        function = getattr(generated, f"{family}_{name}")
        if name in _TERMS:
            return _with_all_digits(function, (*arguments, *parameters))
        with np.errstate(all="ignore"):
            return function(*arguments, *map(np.float64, parameters))

    def _precise_copula(self) -> Callable[[Any, Any], Any]:
        from tailproof.core.precision import mp, precise

        family, *parameters = self._family()
        copula = precise(getattr(generated, f"{family}_copula"))
        return lambda u, v: copula(u, v, *map(mp.mpf, parameters))

    def _reflected(self) -> "Model":
        """A model whose upper tail behaves as this one's lower tail does."""
        name, *parameters = self._family()
        if name in _OWN_REFLECTIONS:
            return self
        if name == "clayton":
            return TailOfFamily("bpii", 2 + 1 / parameters[0])
        if name == "bpii":
            return TailOfFamily("clayton", 1 / (parameters[0] - 2))
        return TailOfFamily(f"survival_{name}", *parameters)

    @property
    def _has_expansion(self) -> bool:
        """Whether the tail is a sum of powers, so that the second-order terms exist."""
        return True

    def _exact_expansion(self) -> "TailExpansion":
        from tailproof.derivations.models.copulas import exact_expansion

        name, *parameters = self._family()
        return exact_expansion(name, parameters)

    def _no_expansion(self) -> InputError:
        return InputError(
            f"the tail of {self} has no power expansion, so it has no second-order terms; simulate to find the bias"
        )

    @property
    def clean(self) -> "Model":
        return self

    @property
    def eta(self) -> float:
        """The coefficient of tail dependence."""
        return float(self._derived("exponents")[0])

    @property
    def tau(self) -> float:
        """The power of the second-order term; infinite if there is none."""
        return float(self._derived("exponents")[1])

    @property
    def rho(self) -> float:
        """-tau eta."""
        return float(self._derived("exponents")[2])

    @property
    def stdf_rho(self) -> float:
        """The rho of the stdf's expansion: `rho` if eta is 1, and otherwise 1 - 1/eta."""
        return float(self._derived("exponents")[3])

    def _point(self, given: tuple[Any, ...], allowed: checks.Range, dimension: int) -> list[Floats]:
        if len(given) == 1:
            given = tuple(np.moveaxis(np.atleast_1d(allowed.array("each coordinate", given[0])), -1, 0))
        if len(given) != dimension:
            raise InputError(f"the point has {len(given)} coordinates; give {dimension}")
        return checks.broadcast(**{f"x{j + 1}": allowed.array("each coordinate", x) for j, x in enumerate(given)})

    def _probability(self, given: tuple[ArrayLike, ...], above: bool) -> Values:
        from tailproof.core.precision import digits, mp

        copula = self._precise_copula()

        def below(levels: tuple[Any, ...]) -> Any:
            # Every model with more than two dimensions is Archimedean, so its copula nests.
            inner = [level for level in levels if level < 1]
            return 0 if 0 in inner else reduce(copula, inner) if inner else 1

        def at(*point: float) -> float:
            levels = tuple(map(mp.mpf, point))
            if not above:
                return float(below(levels))
            subsets = (s for size in range(len(levels) + 1) for s in itertools.combinations(levels, size))
            return max(float(mp.fsum((-1) ** len(subset) * below(subset) for subset in subsets)), 0.0)

        if above and self.dimension > 16:
            raise InputError("the survival function sums 2^dimension terms; use at most 16 dimensions")
        # A very large or very small parameter cancels digits too.
        spare = sum(abs(p) + 2 * abs(np.log10(abs(p))) for p in self._family()[1:])
        with digits(_DIGITS + int(spare)):
            return np.vectorize(at, otypes=[float])(*self._point(given, UNIT, self.dimension))[()]

    def _corner(self, first: Floats, second: Floats) -> Floats:
        """Return P(1 - U < first, 1 - V < second), also for tail probabilities that 1 - U cannot hold as a float."""
        from tailproof.core.precision import digits, mp

        copula = self._precise_copula()

        def at(x: float, y: float) -> float:
            if max(x, y) == 1:
                return min(x, y)
            return float(mp.mpf(x) + mp.mpf(y) - 1 + copula(1 - mp.mpf(x), 1 - mp.mpf(y)))

        with digits(_DIGITS):
            return np.vectorize(at, otypes=[float])(first, second)

    @documented
    def cdf(self, *point: ArrayLike) -> Values:
        """The copula: P(U <= u, V <= v).

        Parameters
        ----------
        {COORDINATES}

        Returns
        -------
        float or ndarray
        """
        return self._probability(point, above=False)

    @documented
    def survival(self, *point: ArrayLike) -> Values:
        """P(U > u, V > v), with full relative precision in the tail.

        Parameters
        ----------
        {COORDINATES}

        Returns
        -------
        float or ndarray
        """
        return self._probability(point, above=True)

    def _pair_stdf(self, x: Floats, y: Floats) -> list[Floats]:
        """L and its two slopes. Homogeneity keeps the powers in range, and the axes are exact."""
        size = np.maximum(x, y)
        on_axis = np.minimum(x, y) <= 1e-15 * np.maximum(x, y)
        inside = self._derived("L", *(np.where(on_axis, 1, side) / np.where(on_axis, 1, size) for side in (x, y)))
        edge = (np.ones_like(size), x >= y, x < y)
        value, *slopes = (np.where(on_axis, a, b) for a, b in zip(edge, inside, strict=True))
        return [size * value, *slopes]

    def _stdf_with_slopes(self, point: list[Floats]) -> tuple[Floats, list[Floats]]:
        value = point[0]
        slopes = [np.ones_like(point[0])]
        for coordinate in point[1:]:
            value, earlier, last = self._pair_stdf(value, coordinate)
            slopes = [*(slope * earlier for slope in slopes), last]
        return value, slopes

    @documented
    def stdf(self, *point: ArrayLike) -> Values:
        """The stable tail dependence function L.

        Parameters
        ----------
        {COORDINATES}

        Returns
        -------
        float or ndarray
        """
        return self._finite(self._stdf_with_slopes(self._point(point, checks.NON_NEGATIVE, self.dimension))[0])

    def _finite(self, values: Floats) -> Values:
        if not np.isfinite(values).all():
            raise InputError(f"{self} overflows floating point there; use less extreme parameters or coordinates")
        return np.array(values, float)[()]

    def _term(self, name: str, *point: ArrayLike) -> Values:
        x, y = self._point(point, checks.POSITIVE, 2)
        return self._finite(self._derived(name, x, y) + 0 * x)

    @documented
    def c(self, *point: ArrayLike) -> Values:
        """The limit of P(1 - U < t x, 1 - V < t y) over its value at x = y = 1.

        Parameters
        ----------
        {COORDINATES}

        Returns
        -------
        float or ndarray
        """
        return self._term("c", *point)

    @documented
    def c1(self, *point: ArrayLike) -> Values:
        """The second-order term: that ratio is about c + q1(t) c1.

        Parameters
        ----------
        {COORDINATES}

        Returns
        -------
        float or ndarray
        """
        return self._term("c1", *point)

    @documented
    def xi(self, *point: ArrayLike) -> Values:
        """The shape of the second-order term: c1 = c (xi - 1) / tau.

        Parameters
        ----------
        {COORDINATES}

        Returns
        -------
        float or ndarray
        """
        return self._term("xi", *point)

    def q1(self, t: ArrayLike) -> Values:
        """The leading power of the second-order rate.

        Parameters
        ----------
        t : float or array_like
            A tail probability.

        Returns
        -------
        float or ndarray
        """
        probability = checks.POSITIVE.array("t", t)
        return self._finite(self._derived("q1", probability) + 0 * probability)

    @documented
    def M(self, *point: ArrayLike) -> Values:
        """The stdf's second-order term: (1 - C(1 - t x, 1 - t y)) / t is about L + t^-stdf_rho M.

        Parameters
        ----------
        {COORDINATES}

        Returns
        -------
        float or ndarray
        """
        return self._term("M", *point)

    @documented
    def N(self, *point: ArrayLike) -> Values:
        """The term after M.

        Parameters
        ----------
        {COORDINATES}

        Returns
        -------
        float or ndarray
        """
        return self._term("N", *point)

    def expansion(self) -> "TailExpansion":
        """The same terms as SymPy expressions, with the parameters as symbols."""
        from tailproof.derivations.models.copulas import expansion

        return expansion(self._family()[0])


class TailOfFamily(Model):
    """The tail behaviour of a derived family, for a model that shares it."""

    def __init__(self, name: str, *parameters: float) -> None:
        self._name = name
        self._parameters = parameters

    def _family(self) -> tuple[Any, ...]:
        return self._name, *self._parameters


def require_pair(model: object) -> Model:
    if not isinstance(model, Model) or model.dimension != 2:
        raise InputError(f"this needs a bivariate model without outliers, such as Logistic(0.5); got {model!r:.40}")
    return model


def invert_conditional(conditional: Callable[[Floats, Floats], Floats], n: int, random: np.random.Generator) -> Floats:
    """Pairs from P(second <= b | first = a), by bisection to the last bit."""
    first, target = np.maximum(random.random((2, n)), 2.0**-54)
    second = np.zeros(n)
    for step in 2.0 ** -np.arange(1, _BISECTIONS + 1):
        chance = conditional(first, second + step)
        if np.isnan(chance).any():
            raise InputError("the copula overflows floating point, so it cannot be sampled; use milder parameters")
        second += step * (chance < target)
    return np.column_stack([first, second])
