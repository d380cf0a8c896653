"""A user's estimating function, lambdified into a method that works wherever ours do."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from tailproof.asymptotics import methods
from tailproof.core.docstrings import documented
from tailproof.core.precision import digits, mp
from tailproof.core.types import Floats
from tailproof.derivations.algebra.deadline import SECONDS
from tailproof.derivations.algebra.points import DIGITS
from tailproof.derivations.audit.quadrature import Diverges, Unreliable, law_at
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import alpha, eta, log_z, position, rho, true_rho
from tailproof.derivations.theorems.closed_form import ClosedForm
from tailproof.derivations.theorems.equation import Equation, Limits, Psi
from tailproof.derivations.theorems.estimating import LimitLaw, shown_law, solve_law
from tailproof.estimators.eta.roots import solve_equation
from tailproof.lambdifying import lambdified

_SETTINGS = (eta, alpha, rho)
_NODE_SPACING = 0.05  # in log eta, between the points at which a numerical law is computed
_LOG_EXCESSES = np.linspace(0, 6, 241) ** 2  # over eta


def _closed_limits(law: LimitLaw, row: int) -> tuple[methods.Formula, methods.Formula, methods.Formula]:
    parts = (
        (_SETTINGS, law.covariance[row, row]),
        ((*_SETTINGS, true_rho), law.bias[row]),
        ((log_z, *_SETTINGS), law.influence[row]),
    )
    variance, bias, influence = (lambdified(arguments, (formula,)) for arguments, formula in parts)
    return (lambda *at: tuple(variance(*at))), (lambda *at: tuple(bias(*at))), (lambda *at: tuple(influence(*at)))


class _NumericalLimits:
    """Quadrature is too slow for every estimate of a study, so its results are interpolated in log eta."""

    def __init__(self, equation: Equation, row: int) -> None:
        self._equation = equation
        self._row = row
        self._at_node = lru_cache(maxsize=4096)(self._compute)

    def _compute(self, part: str, node: int, *settings: float) -> Floats:
        """Scaled by the power of eta that leaves it nearly constant."""
        scale = np.exp(node * _NODE_SPACING)
        values = dict(zip((*_SETTINGS, true_rho), (scale, *settings), strict=False))
        with digits(DIGITS):
            try:
                law = law_at(self._equation, tuple(mp.mpf(float(values[name])) for name in self._equation.constants))
                if part == "variance":
                    return np.array(float(law.covariance[self._row, self._row]) / scale**2)
                if part == "bias":
                    return np.array(float(law.bias(mp.mpf(values[true_rho]))[self._row]) / scale**2)
                places = np.maximum(scale * _LOG_EXCESSES, 1e-12).tolist()
                return np.array([float(law.influence(mp.mpf(place))[self._row]) for place in places]) / scale
            except (Diverges, Unreliable):
                return np.full(len(_LOG_EXCESSES) if part == "influence" else (), np.inf)

    def _between_nodes(self, part: str, at: float, *settings: float) -> Floats:
        """By the cubic through the four nearest nodes."""
        place = np.log(at) / _NODE_SPACING
        nodes = range(int(np.floor(place)) - 1, int(np.floor(place)) + 3)
        values = np.array([self._at_node(part, node, *settings) for node in nodes])
        weights = [np.prod([(place - other) / (node - other) for other in nodes if other != node]) for node in nodes]
        return np.dot(weights, values) if np.isfinite(values).all() else np.full(values.shape[1:], np.inf)

    def _each(self, part: str, *point: Any) -> tuple[Floats]:
        return (np.vectorize(lambda at, *rest: at**2 * self._between_nodes(part, at, *rest), otypes=[float])(*point),)

    def variance(self, *point: Any) -> tuple[Floats]:
        return self._each("variance", *point)

    def bias(self, *point: Any) -> tuple[Floats]:
        return self._each("bias", *point)

    def influence(self, *point: Any) -> tuple[Floats]:
        log_excess, *settings = np.broadcast_arrays(*point)
        found = np.empty(log_excess.shape)
        for at, *rest in np.unique(np.reshape(settings, (3, -1)), axis=1).T.tolist():
            here = (settings[0] == at) & (settings[1] == rest[0]) & (settings[2] == rest[1])
            found[here] = at * np.interp(
                log_excess[here] / at, _LOG_EXCESSES, self._between_nodes("influence", at, *rest)
            )
        return (found,)


@dataclass(frozen=True)
class _Recipe:
    """All that a worker needs to make the method again."""

    equation: Equation
    form: ClosedForm | None
    reason: str

    @property
    def row(self) -> int:
        """The parameter that estimates eta: among those with that limit, the one of that name if there is one."""
        rows = [row for row, limit in enumerate(self.equation.limits) if limit == eta]
        return max(rows, key=lambda row: self.equation.names[row] == eta)


@lru_cache(maxsize=32)
def _limits(recipe: _Recipe) -> methods.Limits:
    law = shown_law(recipe.equation, recipe.form, recipe.reason, {})
    numerical = _NumericalLimits(recipe.equation, recipe.row)
    parts = (numerical.variance, numerical.bias, numerical.influence)
    covariance, bias, influence = parts if recipe.form is None else _closed_limits(law, recipe.row)
    return methods.Limits(
        variance=lambda *point: covariance(*point)[0],
        covariance=covariance,
        bias=bias,
        influence=influence,
        uses_alpha=alpha in recipe.equation.constants,
        uses_rho=rho in recipe.equation.constants,
        validity=f"its law is {law.notes[0]}" if law.conditions else "its variance is infinite there",
    )


@lru_cache(maxsize=32)
def _functions(equation: Equation) -> tuple[Callable[..., list[Floats]], Callable[..., list[Floats]]]:
    """psi, and the parameters' limits."""
    psi = lambdified((log_z, position, alpha, rho, *equation.parameters), equation.psi)
    return psi, lambdified(_SETTINGS, equation.limits)


@dataclass(frozen=True, repr=False)
class Estimator(methods.OwnMethod):
    """Your estimator of eta, from `estimator`. Give it as `method=`.

    Attributes
    ----------
    name : str
        How results and tables show it.
    law : LimitLaw
        Its variance, bias and influence function.
    """

    name: str
    _recipe: _Recipe
    _symbols: dict[sp.Symbol, sp.Symbol] = field(compare=False)

    @property
    def law(self) -> LimitLaw:
        """Its variance, bias and influence function."""
        law = shown_law(self._recipe.equation, self._recipe.form, self._recipe.reason, self._symbols)
        return replace(law, _row=self._recipe.row)

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"Estimator({self.name!r}, {self.law!r})"

    @property
    def _limits(self) -> methods.Limits:
        return _limits(self._recipe)

    def _solve(self, log_excesses: Floats, alpha: float, rho: float) -> float:
        equation = self._recipe.equation
        psi, limits = _functions(equation)
        uses = np.array([[entry.has(parameter) for parameter in equation.parameters] for entry in equation.psi])
        positions = np.arange(1, len(log_excesses) + 1) / (len(log_excesses) + 1)

        def terms(parameters: Floats) -> Floats:
            return np.array(psi(log_excesses, positions, alpha, rho, *parameters[..., None]))

        found = solve_equation(terms, uses, lambda at: np.array(limits(at, alpha, rho)), log_excesses)
        return float(found[self._recipe.row])


@documented
def estimator(psi: Psi, limits: Limits | None = None, *, name: str = "own", seconds: float = SECONDS) -> Estimator:
    """A working estimator of eta, from the function whose average over the relative excesses is 0 at the estimate.

    It serves as `method=` in `tail_dependence`, its path, `asymptotic_law`, `predicted_error` and `simulate`.
    psi may hold `alpha` and `rho`, which then come from the arguments of those names.

    Parameters
    ----------
    {PSI}
    {LIMITS}
    name : str, default 'own'
        How results and tables show it.
    {SECONDS}

    Returns
    -------
    Estimator

    Examples
    --------
    >>> import tailproof as tp
    >>> from tailproof.symbolic import eta, z
    >>> harmonic = estimator(1 / z - 1 / (1 + eta))
    >>> round(tp.tail_dependence(*tp.models.Independence().sample(5000, rng=0).T, method=harmonic, m=500).eta, 1)
    0.5
    """
    equation, back = Equation.checked(psi, limits)
    if eta not in equation.limits:
        raise DerivationError("no parameter has the limit eta, so none estimates it; give one that limit")
    if others := [str(symbol) for symbol in equation.constants if symbol not in _SETTINGS]:
        raise DerivationError(f"psi holds {', '.join(others)}; give it a number, or call it alpha or rho")
    if any(entry.has(eta) for entry in equation.psi):
        raise DerivationError("psi holds the true eta, which data do not have; list eta among the parameters in limits")
    if not isinstance(name, str) or not name or name in methods.LIMITS:
        raise DerivationError(f"name must be text, and not that of one of our methods; got {name!r:.40}")
    return Estimator(name, _Recipe(equation, *solve_law(equation, seconds)), back)
