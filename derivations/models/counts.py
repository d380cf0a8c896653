"""The laws of counts: transforms that steady their variance, the effect of ranking, and a count's pull on a model."""

import sympy as sp
from sympy import stats

from tailproof.derivations.text.readings import parse_definition
from tailproof.derivations.theorems.cases import Problem, Search
from tailproof.derivations.theorems.catalogue import CATALOGUE
from tailproof.derivations.theorems.processes.pairs import Pairs
from tailproof.derivations.theorems.processes.tail_copula import SHOWN

share, mean, strength, factor = sp.symbols("share mean strength factor", positive=True)
count, staying, leaving = sp.symbols("count staying leaving", positive=True)
angle, root = sp.symbols("angle root", positive=True)
chi, rows = sp.symbols("chi rows", positive=True)
score = sp.Symbol("score", real=True)


def binomial_angle() -> sp.Expr:
    """The transform of a binomial share whose variance is 1 / n whatever the share: its slope is 1 / deviation."""
    sine = sp.Symbol("sine", positive=True)
    slope = (sp.diff(sine**2, sine) / sp.sqrt(share * (1 - share))).subs(share, sine**2)
    return sp.integrate(sp.simplify(slope), sine).subs(sine, sp.sqrt(share))


def share_at_angle() -> sp.Expr:
    """The inverse of the angular transform."""
    return sp.solve(binomial_angle() - angle, share)[0]


def poisson_root() -> sp.Expr:
    """The transform of a Poisson count whose variance is 1 whatever the mean."""
    return sp.integrate(1 / sp.sqrt(mean), mean)


def mean_at_root() -> sp.Expr:
    """The inverse of the square root transform."""
    return sp.solve(poisson_root() - root, mean)[0]


def cube_root_moments() -> list[sp.Expr]:
    """The mean and variance of the cube root of a gamma variable with mean 1 and shape `strength`.

    That root is nearly normal (Wilson and Hilferty 1931). The moments come from its expansion about 1.
    """
    slope, curvature = (sp.diff(sp.cbrt(factor), factor, order).subs(factor, 1) for order in (1, 2))
    variance = 1 / strength
    return [1 + curvature * variance / 2, slope**2 * variance]


def binomial_deviance() -> sp.Expr:
    """Twice the log likelihood that is lost by fixing the share of the rows that stay."""
    likelihood = staying * sp.log(share) + leaving * sp.log(1 - share)
    (best,) = sp.solve(sp.diff(likelihood, share), share)
    return 2 * (likelihood.subs(share, best).replace(sp.log, lambda w: sp.log(sp.together(w))) - likelihood)


def poisson_factors() -> list[sp.Expr]:
    """The factors of a chance, and of its log, in the Poisson log likelihood of a count out of so many rows."""
    likelihood = sp.expand(sp.expand_log(sp.log(stats.density(stats.Poisson("N", rows * share))(count)), force=True))
    return [likelihood.coeff(share), likelihood.coeff(sp.log(share))]


def unit_lognormal() -> sp.Expr:
    """The lognormal variable with mean 1 whose log has the precision `strength`, at this standard normal score."""
    raw = sp.exp(score / sp.sqrt(strength))
    return sp.powsimp(raw / sp.simplify(stats.E(raw.subs(score, stats.Normal("Z", 0, 1)))))


def _log_joint() -> sp.Expr:
    """The log density of a Poisson count and of the log of a gamma factor on its mean, but for constants."""
    return count * sp.log(factor * mean) - factor * mean + strength * (sp.log(factor) - factor)


def _in_log(expression: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    return sp.factor(symbol * sp.diff(expression, symbol))


def factor_posterior() -> list[sp.Expr]:
    """The mean of that factor given the count, and the shape of its gamma law."""
    slope = _in_log(_log_joint(), factor)
    (best,) = sp.solve(slope, factor)
    return [best, sp.factor(-_in_log(slope, factor).subs(factor, best))]


def count_score() -> sp.Expr:
    """The slope of a count's log likelihood in its log mean, when the gamma factor is unknown."""
    return _in_log(_log_joint().subs(factor, factor_posterior()[0]), mean)


def count_information() -> sp.Expr:
    """Fisher's information about that log mean."""
    return sp.factor(-_in_log(count_score(), mean).subs(count, mean))


def rank_factor() -> sp.Expr:
    """The variance of a count of joint exceedances between ranks, over its Poisson variance.

    It is the variance of the estimator of chi, for a symmetric tail copula.
    """
    (case,) = Search(Problem(parse_definition(CATALOGUE["chi"].definition, {}).expression, process=Pairs())).cases
    symmetric = {SHOWN[name](1, 1): value for name, value in (("R", chi), ("R_1", chi / 2), ("R_2", chi / 2))}
    return sp.factor(case.stated(case.law.variance).xreplace(symmetric) / chi)


def step_factor() -> sp.Expr:
    """The same ratio for the rows that one short step adds. Each column admits one, joint with the chance chi / 2."""
    joint = chi / 2  # also the mean square, as the count is 0 or 1
    return sp.factor((joint - joint**2) / joint)
