"""A model from a user's own copula."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.random import Generator

from tailproof.asymptotics.models.base import Model
from tailproof.core.errors import InputError
from tailproof.core.precision import exclusive, precise
from tailproof.core.types import Floats

if TYPE_CHECKING:
    from sympy import Expr, Symbol

    from tailproof.derivations.expansion import TailExpansion

_BISECTIONS = 53


class _CopulaModel(Model):
    def __init__(self, copula: Expr, expansion: TailExpansion, name: str) -> None:
        self._copula = copula
        self._expansion = expansion
        self._name = name

    def __repr__(self) -> str:
        return self._name

    def __reduce__(self) -> tuple[Any, ...]:
        return _CopulaModel, (self._copula, self._expansion, self._name)

    def _family(self) -> tuple[Any, ...]:
        return (self._name,)

    @cached_property
    @exclusive
    def _functions(self) -> dict[str, Callable[..., Any]]:
        import sympy as sp

        from tailproof.derivations.copulas import model_functions
        from tailproof.derivations.symbols import u, v

        def numerical(arguments: Any, outputs: Any) -> Callable[..., Any]:
            # The slope of a sign is 0 everywhere but on one curve.
            return sp.lambdify(
                arguments,
                outputs.replace(sp.DiracDelta, lambda *_: sp.S.Zero),
                ["scipy", "numpy"],
                cse=True,
                dummify=True,
            )

        functions = {
            f.name: numerical(f.arguments, f.outputs if isinstance(f.outputs, sp.Expr) else sp.Tuple(*f.outputs))
            for f in model_functions("", None, self._expansion, [])
        }
        return functions | {"conditional": numerical((u, v), sp.diff(self._copula, u))}

    def _derived(self, name: str, *arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return self._functions[name](*arguments)

    def _precise_copula(self) -> Callable[[Any, Any], Any]:
        import sympy as sp

        from tailproof.derivations.symbols import u, v

        return precise(sp.lambdify((u, v), self._copula, "mpmath", dummify=True))

    def expansion(self) -> TailExpansion:
        return self._expansion

    def _tails(self, n: int, random: Generator) -> Floats:
        """Inverts the conditional law by bisection, to the last bit."""
        first, target = np.maximum(random.random((2, n)), 2.0**-54)
        second = np.zeros(n)
        for step in 2.0 ** -np.arange(1, _BISECTIONS + 1):
            chance = self._derived("conditional", first, second + step)
            if np.isnan(chance).any():
                raise InputError("the copula overflows floating point, so it cannot be sampled; use milder parameters")
            second += step * (chance < target)
        return 1 - np.column_stack([first, second])


@exclusive
def from_copula(
    copula: Expr,
    variables: Sequence[Symbol] | None = None,
    parameters: Mapping[Symbol, float] | None = None,
    *,
    name: str = "copula",
) -> Model:
    """A model from a SymPy expression C(u, v), with its tail behaviour derived as ours is.

    Parameters
    ----------
    copula : sympy.Expr
        C(u, v), in closed form.
    variables : pair of sympy.Symbol, optional
        Its two arguments; by default in alphabetical order.
    parameters : dict, optional
        A value for each other symbol.
    name : str, default 'copula'
        How tables show the model.

    Returns
    -------
    Model

    Examples
    --------
    >>> import sympy as sp
    >>> u, v = sp.symbols("u v")
    >>> model = from_copula(u * v / (1 - 0.5 * (1 - u) * (1 - v)), name="Ali-Mikhail-Haq")
    >>> model.eta, model.rho
    (0.5, -0.5)
    """
    from tailproof.derivations.errors import DerivationError
    from tailproof.derivations.expansion import exact_parameters, expand_tail, joint_tail, standard_copula

    try:
        values = exact_parameters(parameters)
        expression = standard_copula(copula, variables, values).xreplace(values)
        return _CopulaModel(expression, expand_tail(joint_tail(expression), {}), str(name))
    except DerivationError as error:
        raise InputError(str(error)) from error
