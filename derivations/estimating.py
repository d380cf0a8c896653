"""The limit law of any estimator that solves average(psi(Z; theta)) = 0 over the relative excesses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from tailproof.core.docstrings import documented
from tailproof.core.precision import exclusive
from tailproof.derivations.algebra import tidy
from tailproof.derivations.display import FormulaResult
from tailproof.derivations.errors import DerivationError, require_expression
from tailproof.derivations.pareto import covariance_matrix, drift, expectation, on_log_scale, terms_in_log_z
from tailproof.derivations.symbols import eta, log_z


@dataclass(frozen=True, repr=False)
class LimitLaw(FormulaResult):
    """sqrt(m) (estimate - limit) is normal: the result of `estimating_law`.

    Attributes
    ----------
    influence, covariance, bias : sympy.Matrix
        With a row for each parameter. The mean is `bias` times lambda xi c^rho_0.
    """

    influence: sp.Matrix
    covariance: sp.Matrix
    bias: sp.Matrix

    @property
    def variance(self) -> sp.Expr:
        """Of the first parameter."""
        return self.covariance[0, 0]

    def _title(self) -> str:
        return "Limit law of sqrt(m) (estimate - limit)"

    def _formulas(self) -> dict[str, sp.Basic]:
        return {"influence": self.influence, "covariance": self.covariance, "bias": self.bias}

    def _headline(self) -> dict[str, object]:
        return {"variance": self.variance, "bias": self.bias[0]}


def _collected(expression: sp.Expr) -> sp.Expr:
    return sp.Add(*(tidy(weight) * sp.powsimp(term) for term, weight in terms_in_log_z(expression).items()))


def sandwich(statistics: sp.Matrix, loadings: sp.Matrix) -> LimitLaw:
    """The law of an estimator whose error is, to first order, loadings * (average of statistics - limit)."""
    spread = covariance_matrix(statistics).applyfunc(tidy)
    centred = statistics - statistics.applyfunc(expectation)
    return LimitLaw(
        influence=sp.ImmutableMatrix(loadings * on_log_scale(centred)).applyfunc(_collected),
        covariance=sp.ImmutableMatrix(loadings * spread * loadings.T).applyfunc(tidy),
        bias=sp.ImmutableMatrix(loadings * statistics.applyfunc(drift)).applyfunc(tidy),
    )


@documented
@exclusive
def estimating_law(
    psi: sp.Expr | Sequence[sp.Expr] | sp.Matrix, limits: Mapping[sp.Symbol, sp.Expr] | None = None
) -> LimitLaw:
    """Influence function, covariance and bias of the estimator that solves average(psi) = 0.

    Parameters
    ----------
    psi : sympy.Expr or a sequence of them
        One function of z for each parameter.
    limits : dict, optional
        The value of each parameter under an exact Pareto tail; by default the one parameter is eta itself.

    Returns
    -------
    LimitLaw

    References
    ----------
    {DUTANG}

    Examples
    --------
    >>> from tailproof.symbolic import eta, z
    >>> estimating_law(sp.log(z) - eta).variance
    eta**2
    """
    entries = list(psi) if isinstance(psi, Sequence | sp.MatrixBase) and not isinstance(psi, str) else [psi]
    functions = on_log_scale(sp.ImmutableMatrix([require_expression(entry, "psi") for entry in entries]))
    truth = {name: require_expression(value, "a limit") for name, value in (limits or {eta: eta}).items()}
    if len(functions) != len(truth):
        raise DerivationError(f"psi has {len(functions)} entries for {len(truth)} parameters; give one each")
    if not functions.has(log_z):
        raise DerivationError("psi does not depend on z; write it with tailproof.symbolic.z")
    at_truth = functions.subs(truth, simultaneous=True)
    means = at_truth.applyfunc(lambda entry: sp.simplify(expectation(entry)))
    if any(mean != 0 for mean in means):
        raise DerivationError(
            f"psi has mean {list(means)} under a Pareto tail, so the estimator is inconsistent; subtract it"
        )
    slope = -functions.jacobian(list(truth)).subs(truth, simultaneous=True).applyfunc(expectation)
    if sp.simplify(slope.det()) == 0:
        raise DerivationError("psi does not identify the parameters: its expected derivative is singular")
    law = sandwich(at_truth, slope.applyfunc(tidy).inv().applyfunc(tidy))
    if law.covariance.has(sp.oo, sp.nan, sp.zoo):
        raise DerivationError("psi has no finite variance under a Pareto tail; let it grow more slowly in z")
    return law
