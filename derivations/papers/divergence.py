"""The density power divergence of Basu et al. (1998), for any log density."""

from collections.abc import Sequence

import sympy as sp

from tailproof.derivations.symbols import alpha


class box_cox(sp.Function):
    """(exp(alpha w) - 1) / alpha, continued to w at alpha = 0."""

    @classmethod
    def eval(cls, w: sp.Expr, power: sp.Expr) -> sp.Expr | None:
        return w if power.is_zero else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        w, power = self.args
        return sp.exp(power * w) if argindex == 1 else (w * sp.exp(power * w) - self) / power

    def _eval_rewrite_as_exp(self, w: sp.Expr, power: sp.Expr, **hints: object) -> sp.Expr:
        return (sp.exp(power * w) - 1) / power


def data_term(log_density: sp.Expr) -> sp.Expr:
    """One observation's share of the divergence, -(1 + 1/alpha) h^alpha, less a constant.

    Without the constant 1 + 1/alpha the term is -log h at alpha = 0, and loses no digits near it.
    """
    return -(1 + alpha) * box_cox(log_density, alpha)


def model_integrand(log_density: sp.Expr, log_jacobian: sp.Expr = sp.S.Zero) -> sp.Expr:
    """h^(1 + alpha), whose integral is the model's share of the divergence."""
    return sp.exp((1 + alpha) * log_density + log_jacobian)


def with_derivatives(expression: sp.Expr, parameters: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """The value, the gradient, and the upper triangle of the Hessian by rows."""
    gradient = [sp.diff(expression, parameter) for parameter in parameters]
    hessian = [sp.diff(first, second) for i, first in enumerate(gradient) for second in parameters[i:]]
    return [expression, *gradient, *hessian]
