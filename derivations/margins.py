"""The generalised Pareto tail of one margin, with its likelihood profiled down to one parameter."""

import sympy as sp

from tailproof.derivations.symbols import x

shape, slope, mean_log = sp.symbols("shape slope mean_log", real=True)  # slope = shape / scale
LOG_SURVIVAL = -sp.log(1 + slope * x) / shape


def log_term() -> sp.Expr:
    """The function of an excess x whose average, `mean_log`, is all that the likelihood needs."""
    return -shape * LOG_SURVIVAL


def log_likelihood() -> sp.Expr:
    """Its mean over the excesses."""
    hazard_at_zero = -sp.diff(LOG_SURVIVAL, x).subs(x, 0)
    relative_hazard = sp.cancel(-sp.diff(LOG_SURVIVAL, x) / hazard_at_zero)
    log_density = LOG_SURVIVAL + sp.log(hazard_at_zero) + sp.expand_log(sp.log(relative_hazard), force=True)
    return log_density.subs(log_term(), mean_log)


def best_shape() -> sp.Expr:
    """For a given slope."""
    return sp.solve(sp.diff(log_likelihood(), shape), shape)[0]


log_chance = sp.Symbol("log_chance", negative=True)


def excess_at() -> sp.Expr:
    """The excess whose log survival is `log_chance`."""
    return sp.solve(LOG_SURVIVAL - log_chance, x)[0]


def mean_excess() -> sp.Expr:
    """How far the mean of the excesses above x lies beyond x, for a shape below 1.

    The hazard's inverse is linear in x, so try a linear function m, for which -(m S)' must be S.
    """
    constant, gradient = sp.symbols("constant gradient")
    trial = constant + gradient * x
    remainder = sp.numer(sp.together(sp.diff(trial, x) + trial * sp.diff(LOG_SURVIVAL, x) + 1))
    return sp.factor(trial.subs(sp.solve(sp.Poly(remainder, x).coeffs(), [constant, gradient])))
