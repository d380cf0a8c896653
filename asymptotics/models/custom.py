"""A model from a user's own copula."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.random import Generator

from tailproof.asymptotics.models.base import Model, invert_conditional
from tailproof.core.errors import InputError
from tailproof.core.precision import exclusive, precise
from tailproof.core.types import Floats

if TYPE_CHECKING:
    from sympy import Expr, Symbol

    from tailproof.derivations.models.expansion import TailExpansion


def _numerical(arguments: Sequence[Symbol], outputs: Expr | Sequence[Expr]) -> Callable[..., Any]:
    import sympy as sp

    whole = outputs if isinstance(outputs, sp.Expr) else sp.Tuple(*outputs)
    smooth = whole.replace(sp.DiracDelta, lambda *_: sp.S.Zero)  # the slope of a sign is 0 but on one curve
    return sp.lambdify(arguments, smooth, ["scipy", "numpy"], cse=True, dummify=True)


@lru_cache(maxsize=32)
@exclusive
def tail_functions(expansion: TailExpansion) -> dict[str, Callable[..., Any]]:
    """What is generated for our families, for an expansion that is known only now."""
    from tailproof.derivations.models.copulas import model_functions

    return {f.name: _numerical(f.arguments, f.outputs) for f in model_functions("", None, expansion, [])}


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
    def _conditional(self) -> Callable[..., Any]:
        from tailproof.derivations.symbols import u, v

        return _numerical((u, v), self._copula.diff(u))

    @property
    def _has_expansion(self) -> bool:
        return not self._expansion.slowly_varying

    def _derived(self, name: str, *arguments: Any) -> Any:
        if name not in (functions := tail_functions(self._expansion)):
            raise self._no_expansion()
        with np.errstate(all="ignore"):
            return functions[name](*arguments)

    def _reflected(self) -> Model:
        from tailproof.derivations.models.copulas import survival_copula

        return from_copula(survival_copula(self._copula), name=f"Survival({self})")

    def _exact_expansion(self) -> TailExpansion:
        return self._expansion

    def _precise_copula(self) -> Callable[[Any, Any], Any]:
        import sympy as sp

        from tailproof.derivations.symbols import u, v

        return precise(sp.lambdify((u, v), self._copula, "mpmath", dummify=True))

    def expansion(self) -> TailExpansion:
        return self._expansion

    def _tails(self, n: int, random: Generator) -> Floats:
        with np.errstate(all="ignore"):
            return 1 - invert_conditional(self._conditional, n, random)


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
    from tailproof.derivations.models.own_copula import exact_parameters, expand_copula, standard_copula

    try:
        values = exact_parameters(parameters)
        expression = standard_copula(copula, variables, values).xreplace(values)
        return _CopulaModel(expression, expand_copula(expression), str(name))
    except DerivationError as error:
        raise InputError(str(error)) from error
