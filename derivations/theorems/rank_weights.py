"""The estimating functions of two estimators that weight the order statistics by rank."""

import sympy as sp

from tailproof.core.precision import digits
from tailproof.derivations.algebra.exact import tidy
from tailproof.derivations.algebra.expressions import require_expression
from tailproof.derivations.algebra.points import DIGITS
from tailproof.derivations.audit.quadrature import sign_changes
from tailproof.derivations.audit.switches import all_gaps
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.papers import pareto
from tailproof.derivations.symbols import eta, log_z, position, z
from tailproof.derivations.theorems.equation import in_our_symbols
from tailproof.derivations.theorems.means import expectation

_SIDE = sp.Rational(1, 10**12)


def kernel_hill(kernel: sp.Expr | float) -> sp.Expr:
    """The psi of Hill's estimator with a weight on each scaled log spacing.

    Parameters
    ----------
    kernel : sympy.Expr
        A continuous function of `position` on (0, 1]. It is scaled to integrate to 1.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> from tailproof.symbolic import estimating_law, position
    >>> estimating_law(kernel_hill(1 - position)).variance
    4*eta**2/3
    """
    (weight,), _ = in_our_symbols([require_expression(kernel, "the kernel")])
    if weight.has(log_z, eta):
        raise DerivationError(
            "the kernel must be a function of position alone; write it with tailproof.symbolic.position"
        )
    with digits(DIGITS):
        gaps = [gap for gap in all_gaps(weight) if gap.free_symbols == {position}]
        switches = [sp.Float(float(root)) for gap in gaps for root in sign_changes(gap)]
    for root in switches:
        if abs(weight.subs(position, root + _SIDE) - weight.subs(position, root - _SIDE)) > sp.sqrt(_SIDE):
            raise DerivationError(f"the kernel jumps at {float(root):.4g}; give a continuous one, or use a smaller m")
    # Summing by parts moves the weights from the spacings to the log excesses.
    return sp.diff(position * weight, position) * log_z / expectation(weight) - eta


def weighted_moments() -> tuple[list[sp.Expr], dict[sp.Symbol, sp.Expr]]:
    """psi and limits for the first two probability-weighted moments of a generalised Pareto law of z - 1.

    Examples
    --------
    >>> from tailproof.symbolic import estimating_law, eta
    >>> round(float(estimating_law(*weighted_moments()).variance.subs(eta, 0.2)), 3)
    1.462
    """
    scale = sp.Symbol("scale", positive=True)
    excess = z - 1  # generalised Pareto, with the shape eta and the scale eta
    true_position = z ** (-1 / eta)
    psi = [position**k * excess - scale / eta * tidy(pareto.expectation(true_position**k * excess)) for k in (0, 1)]
    return psi, {eta: eta, scale: eta}
