"""The generalised Pareto tail of one margin, with its likelihood profiled down to one parameter."""

import sympy as sp

from tailproof.derivations.symbols import x

shape, slope, mean_log = sp.symbols("shape slope mean_log", real=True)  # slope = shape / scale
LOG_SURVIVAL = -sp.log(1 + slope * x) / shape


def log_term() -> sp.Expr:
    """The function of an excess x whose average, `mean_log`, is all that the likelihood needs."""
    return -shape * LOG_SURVIVAL


def profile() -> list[sp.Expr]:
    """The best shape for a given slope, and the mean log likelihood there."""
    hazard_at_zero = -sp.diff(LOG_SURVIVAL, x).subs(x, 0)
    relative_hazard = sp.cancel(-sp.diff(LOG_SURVIVAL, x) / hazard_at_zero)
    log_density = LOG_SURVIVAL + sp.log(hazard_at_zero) + sp.expand_log(sp.log(relative_hazard), force=True)
    likelihood = log_density.subs(log_term(), mean_log)
    best = sp.solve(sp.diff(likelihood, shape), shape)[0]
    return [best, likelihood.subs(shape, best)]
