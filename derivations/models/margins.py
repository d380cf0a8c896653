"""The tail of one margin: the generalised Pareto law with its profile likelihood, and a law that nears it slowly."""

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


depth, knee, power, excess = sp.symbols("depth knee power excess", positive=True)
rate_ratio, within, beyond, extra = sp.symbols("rate_ratio within beyond extra", positive=True)


def box_cox_excess() -> sp.Expr:
    """The quantile, at unit scale, of a law that nears the generalised Pareto one slowly. `depth` is -log survival.

    It is that law's quantile at a Box-Cox power of the depth, as Weibull's is the exponential's. `knee` is the depth
    that lies below the threshold. The power 1 gives the generalised Pareto law itself.
    """
    transformed = knee * ((1 + depth / knee) ** power - 1) / power
    return excess_at().subs({slope: shape, log_chance: -transformed})


def box_cox_depth() -> sp.Expr:
    """The inverse of that quantile function."""
    base, transformed = sp.symbols("base transformed", positive=True)
    (at_transformed,) = sp.solve(knee * (base**power - 1) / power - transformed, base)
    (from_base,) = sp.solve(1 + depth / knee - base, depth)
    return from_base.subs(base, at_transformed).subs(transformed, -LOG_SURVIVAL.subs({slope: shape, x: excess}))


def box_cox_slope() -> list[sp.Expr]:
    """The slope of that quantile function, and the slope of its log: the shape of the law at this depth."""
    first = sp.powsimp(sp.simplify(sp.diff(box_cox_excess(), depth)))
    return [first, sp.expand(sp.diff(sp.expand_log(sp.log(first), force=True), depth))]


def depth_with_extra() -> sp.Expr:
    """The depth among all rows, once a population that lies wholly beyond is added with the odds `extra`."""
    return -sp.log((sp.exp(-depth) + extra) / (1 + extra))


def depth_without_extra() -> sp.Expr:
    """The inverse of that."""
    chance = sp.Symbol("chance", positive=True)
    (own,) = sp.solve(sp.exp(-depth_with_extra()).subs(sp.exp(-depth), chance) - sp.exp(-depth), chance)
    return -sp.log(sp.expand(own))


def interval_likelihood() -> sp.Expr:
    """The log likelihood that, of the values that reach an interval of this depth, some end within it."""
    return sp.expand_log(sp.log((1 - sp.exp(-depth)) ** within * sp.exp(-depth) ** beyond), force=True)


def rate_deviance() -> sp.Expr:
    """Twice the Poisson log likelihood that one count loses, at this multiple of the best rate."""
    likelihood = sp.log(rate_ratio) - rate_ratio
    return 2 * (likelihood.subs(rate_ratio, 1) - likelihood)
