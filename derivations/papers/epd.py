"""The extended Pareto distribution (EPD): from its survival function to the divergence's Hessian."""

from functools import cache

import sympy as sp

from tailproof.derivations.papers.divergence import data_term, model_integrand, with_derivatives
from tailproof.derivations.papers.pareto import on_log_scale
from tailproof.derivations.symbols import alpha, delta, eta, log_z, rho, z

PARAMETERS = (eta, delta)
SURVIVAL = (z * (1 + delta - delta * z ** (rho / eta))) ** (-1 / eta)


def log_survival() -> sp.Expr:
    """As a function of log z."""
    return sp.expand_log(sp.log(on_log_scale(SURVIVAL)), force=True)


@cache
def log_density() -> sp.Expr:
    """log h(z) as a function of log z: the density is the survival function times the hazard."""
    numerator, denominator = sp.fraction(sp.together(-sp.diff(log_survival(), log_z)))
    log_hazard = sp.log(numerator) - sp.expand_log(sp.log(denominator), force=True) - log_z
    return log_survival() + log_hazard


def density() -> sp.Expr:
    return sp.together(-sp.diff(SURVIVAL, z))


def scores() -> sp.Matrix:
    return sp.ImmutableMatrix([sp.diff(log_density(), parameter) for parameter in PARAMETERS])


def data_terms() -> list[sp.Expr]:
    return with_derivatives(data_term(log_density()), PARAMETERS)


def model_terms() -> list[sp.Expr]:
    """To be integrated over log z."""
    return with_derivatives(model_integrand(log_density(), log_jacobian=log_z), PARAMETERS)


def weighted_scores() -> sp.Matrix:
    """h^alpha times the scores. The estimating equations set their average to their mean under h."""
    return -sp.ImmutableMatrix(data_terms()[1:3]) / (1 + alpha)


def density_at_threshold() -> sp.Expr:
    return sp.factor(density().subs(z, 1))


def integrand_decay() -> sp.Expr:
    """The exponential rate, in log z, at which the model integrand finally falls."""
    log_integrand = sp.expand_log(sp.log(model_terms()[0].subs(delta, 0)), force=True)
    return sp.factor(-sp.diff(log_integrand, log_z))


# Newton steps are taken in (log eta, b). With b = h(1) the curved valley of the divergence is nearly
# straight and the bound delta > eta/rho is b > 0; with b = delta the bound delta > -1 is as simple.
b = sp.Symbol("b", real=True)
JET = sp.symbols("d_eta d_delta d_eta_eta d_eta_delta d_delta_delta", real=True)


def delta_from_density() -> sp.Expr:
    return sp.solve(density_at_threshold() - b, delta)[0]


def pull_back(delta_of_b: sp.Expr, b_of_delta: sp.Expr) -> list[sp.Expr]:
    """b, then the gradient and Hessian in (log eta, b) of a function whose own are JET."""
    step_a, step_b = sp.symbols("step_a step_b", real=True)
    moved_eta = eta * sp.exp(step_a)
    moved_delta = delta_of_b.subs({eta: moved_eta, b: b + step_b}, simultaneous=True)
    move = sp.Matrix([moved_eta - eta, moved_delta - delta_of_b])
    gradient = sp.Matrix(JET[:2])
    hessian = sp.Matrix([JET[2:4], JET[3:5]])
    taylor = gradient.dot(move) + move.dot(hessian * move) / 2
    derivatives = with_derivatives(taylor, (step_a, step_b))[1:]
    return [b_of_delta, *(d.subs({step_a: 0, step_b: 0}).subs(b, b_of_delta) for d in derivatives)]
