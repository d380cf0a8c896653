"""Expectations under the limiting Pareto law, and their second-order drift."""

from functools import cache

import sympy as sp

from tailproof.derivations.errors import NoClosedForm
from tailproof.derivations.symbols import eta, log_z, s, s1, s2, s3, tau, true_rho, z


def power_moment() -> sp.Expr:
    """E[Z^s] when P(Z > z) = z^(-1/eta), so that log Z is exponential."""
    density = -sp.diff(sp.exp(-log_z / eta), log_z)
    rate = sp.Dummy(positive=True)
    laplace = sp.integrate(sp.powsimp(density * sp.exp((1 / eta - rate) * log_z)), (log_z, 0, sp.oo))
    return sp.cancel(laplace.subs(rate, 1 / eta - s))


POWER_MOMENT = power_moment()


def on_log_scale(expression: sp.Expr) -> sp.Expr:
    return expression.subs(z, sp.exp(log_z))


DENSITY = sp.exp(-log_z / eta) / eta  # of log Z


def expectation(expression: sp.Expr) -> sp.Expr:
    """E[expression(Z)] for a sum of powers of z times powers of log z, where that converges. It is unconfirmed."""
    terms = terms_in_log_z(on_log_scale(sp.sympify(expression, strict=True)))
    return sp.Add(*(weight * _term_expectation(term) for term, weight in terms.items()))


def terms_in_log_z(expression: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """{function of log_z: coefficient}, leaving the coefficients unexpanded."""
    if not expression.has(log_z):
        return {sp.S.One: expression}
    terms: dict[sp.Expr, sp.Expr] = {}
    if expression.is_Add:
        for summand in expression.args:
            for term, weight in terms_in_log_z(summand).items():
                terms[term] = terms.get(term, 0) + weight
        return terms
    if expression.is_Mul:
        left, right = expression.as_two_terms()
    elif expression.is_Pow and expression.base.is_Add and expression.exp.is_Integer and expression.exp > 1:
        left = expression.base
        right = expression.base ** (expression.exp - 1)
    elif isinstance(expression, sp.exp):
        constant, varying = sp.expand(expression.exp).as_independent(log_z, as_Add=True)
        return {sp.exp(varying): sp.exp(constant)}
    else:
        return {expression: sp.S.One}
    right_terms = terms_in_log_z(right)
    for first, first_weight in terms_in_log_z(left).items():
        for second, second_weight in right_terms.items():
            terms[first * second] = terms.get(first * second, 0) + first_weight * second_weight
    return terms


@cache
def _term_expectation(term: sp.Expr) -> sp.Expr:
    """A term z^s log(z)^k is the k-th derivative of E[Z^s], far quicker than integrating."""
    order = sp.S(term.as_powers_dict().get(log_z, 0))
    rest = term / log_z**order
    power = sp.cancel(sp.powsimp(sp.diff(rest, log_z) / rest))
    if power.has(log_z) or not order.is_Integer:
        raise NoClosedForm(f"{term} is no power of z times a whole power of log z")
    return rest.subs(log_z, 0) * sp.diff(POWER_MOMENT, s, order).subs(s, power)


def covariance(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    return expectation(first * second) - expectation(first) * expectation(second)


def log_excess_shift() -> sp.Expr:
    """The mean shift of a log excess, per unit of lambda xi c^rho_0 / sqrt(m).

    The second-order model multiplies the survival function by 1 + epsilon (z^-tau - 1) / tau.
    A quantile moves by the change in log survival divided by the hazard.
    """
    epsilon = sp.Dummy()
    log_survival = -log_z / eta + sp.log(1 + epsilon * (sp.exp(-tau * log_z) - 1) / tau)
    shift = -sp.diff(log_survival, epsilon) / sp.diff(log_survival, log_z)
    return shift.subs(epsilon, 0).subs(tau, -true_rho / eta)


@cache
def _density_change() -> sp.Expr:
    """The relative change in the density of log Z that the shift makes."""
    return sp.expand(sp.powsimp(sp.expand(-sp.diff(log_excess_shift() * DENSITY, log_z) / DENSITY)))


def drift(expression: sp.Expr) -> sp.Expr:
    """The limiting mean of sqrt(m) (average of expression - its limit), per unit of lambda xi c^rho_0.

    It is taken through the density, and not the expression's slope, which would miss a jump.
    """
    return expectation(expression * _density_change())


# The three kinds of statistic in Theorem 2 of Dutang et al. (2014).
STATISTICS = sp.ImmutableMatrix([z**s1, z**s2 * sp.log(z), z**s3 * sp.log(z) ** 2])


def statistic_limits() -> sp.Matrix:
    return STATISTICS.applyfunc(expectation)


def statistic_drift() -> sp.Matrix:
    """mu of Theorem 2."""
    return STATISTICS.applyfunc(drift).subs(true_rho, -tau * eta).applyfunc(sp.factor)


def covariance_matrix(statistics: sp.Matrix) -> sp.Matrix:
    entry = cache(lambda i, j: covariance(statistics[i], statistics[j]))
    return sp.ImmutableMatrix(len(statistics), len(statistics), lambda i, j: entry(min(i, j), max(i, j)))


def statistic_covariance() -> sp.Matrix:
    """Sigma of Theorem 2."""
    return covariance_matrix(STATISTICS)
