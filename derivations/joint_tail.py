"""Curves for q(t) = P(U < t, V < t), where U and V are tail probabilities, and their extension to unequal levels.

A curve gives log q(t) - log q(1/2) at the depth log(1 / (2 t)). Its local index, -1 / slope, moves from
`start` at depth 0 to eta.
"""

from functools import cache

import sympy as sp

from tailproof.derivations import stdf
from tailproof.derivations.copulas import dependence, logistic_stdf
from tailproof.derivations.symbols import eta, tau

depth = sp.Symbol("depth", nonnegative=True)
start, hidden_eta = sp.symbols("start hidden_eta", positive=True)
bend, size = sp.symbols("bend size", real=True)
hidden_share, blend = sp.symbols("hidden_share blend", nonnegative=True)
chi = sp.Symbol("chi", positive=True)
CURVE = (eta, start, tau, bend, hidden_share, hidden_eta)

# A power with a second-order term. With bend = -eta it is the EPD, and with bend = 1 a sum of two powers.
_SECOND_ORDER = 1 - bend * size * (1 - sp.exp(-tau * depth))
LOG_MAIN = -depth / eta + sp.log(_SECOND_ORDER) / bend


@cache
def size_from_start() -> sp.Expr:
    return sp.solve(sp.diff(LOG_MAIN, depth).subs(depth, 0) + 1 / start, size)[0]


def final_factor() -> sp.Expr:
    """What the second-order factor tends to. The curve exists at every depth only if this is positive."""
    return sp.limit(_SECOND_ORDER, depth, sp.oo).subs(size, size_from_start())


def log_curve() -> sp.Expr:
    """The main term, mixed with a pure power that may take over only far out. hidden_eta is at least eta."""
    relative = sp.exp(LOG_MAIN.subs(size, size_from_start()) + depth / hidden_eta)
    return -depth / hidden_eta + sp.log((1 - hidden_share) * relative + hidden_share)


def first_exponent() -> sp.Expr:
    """-slope at depth 0."""
    return sp.cancel(-sp.diff(log_curve(), depth).subs(depth, 0))


# For more than two columns, q(t) / t is a power of a pair's: d - 1 for independent columns, 1 for copies of a pair.
power, pair_log_curve, pair_exponent = sp.symbols("power pair_log_curve pair_exponent", real=True)


def powered_curve() -> sp.Expr:
    return -depth + power * (pair_log_curve + depth)


def powered_exponent() -> sp.Expr:
    """-slope, wherever that of the pair's curve is `pair_exponent`."""
    return -sp.diff(powered_curve().subs(pair_log_curve, -pair_exponent * depth), depth)


# Off the diagonal, in terms of rarer = -log x >= commoner = -log y.
rarer, commoner = sp.symbols("rarer commoner", positive=True)
log_q_between, log_q_commoner = sp.symbols("log_q_between log_q_commoner", negative=True)


def log_inverted_logistic() -> sp.Expr:
    """log P(U < x, V < y) for the inverted logistic copula that has the given q at t = sqrt(x y).

    If eta is 1, then q(t) / t has a positive limit, that copula tends to the comonotone one, and along a ray
    y = x^gamma the chance of y given x rises to 1, as it does under most dependent copulas.
    """
    between = (rarer + commoner) / 2
    on_diagonal = between * logistic_stdf(sp.S.One, sp.S.One)  # L is homogeneous
    (matching,) = sp.solve(on_diagonal + log_q_between, dependence)
    return -rarer * logistic_stdf(sp.S.One, commoner / rarer).subs(dependence, matching)


def log_common_shock() -> sp.Expr:
    """The same if the chance of y does not grow with the rarity of x, as when only some extremes share a cause."""
    return -rarer + log_q_commoner + commoner


def log_corner() -> sp.Expr:
    """A blend of the two, which agree on the diagonal, under independence and under perfect dependence."""
    return blend * log_inverted_logistic() + (1 - blend) * log_common_shock()


columns, exponent = sp.symbols("columns exponent", positive=True)


def logistic_exponent() -> sp.Expr:
    """log q / log t for so many columns of an inverted logistic copula. It is L(1, ..., 1)."""
    return columns**dependence


def matching_dependence() -> sp.Expr:
    """The parameter for which that is `exponent`."""
    return sp.solve(logistic_exponent() - exponent, dependence)[0]


def rank_factor() -> sp.Expr:
    """The variance of a count of joint exceedances between ranks, over its Poisson variance.

    The count is W(1, 0) + W(0, 1) - W(1, 1), and ranking takes chi / 2 times each margin's own count from it.
    """
    value = {(1, 0): sp.S.One, (0, 1): sp.S.One, (1, 1): 2 - chi}  # of L
    weight = {(1, 0): 1 - chi / 2, (0, 1): 1 - chi / 2, (1, 1): -1}

    def covariance(p: tuple[int, int], q: tuple[int, int]) -> sp.Expr:
        larger = value[max(p[0], q[0]), max(p[1], q[1])]
        return stdf.w_covariance().subs({stdf.at_first: value[p], stdf.at_second: value[q], stdf.at_larger: larger})

    return sp.factor(sp.Add(*(weight[p] * weight[q] * covariance(p, q) for p in value for q in value)) / chi)


def step_factor() -> sp.Expr:
    """The same for the rows that one short step adds. Each column admits one, which is joint with chance chi / 2."""
    mean = chi / 2  # also the mean square, as the count is 0 or 1
    return sp.factor((mean - mean**2) / mean)


scale, widest_scale, score = sp.symbols("scale widest_scale score", positive=True)
shift, correlation = sp.symbols("shift correlation", real=True)


def depth_rate() -> sp.Expr:
    """How many times deeper a far normal score is within one population than within the mixture.

    The widest population makes the mixture's tail, and a normal depth grows as half the squared standard score.
    """
    return sp.limit(((score - shift) / scale) ** 2 / (score / widest_scale) ** 2, score, sp.oo)


def normal_ray_exponent() -> sp.Expr:
    """Minus the log of the normal density, to leading order, at the point that has these two depths."""
    point = sp.Matrix([sp.sqrt(2 * rarer), sp.sqrt(2 * commoner)])
    covariance = sp.Matrix([[1, correlation], [correlation, 1]])
    return sp.factor((point.T * covariance.inv() * point)[0] / 2)


def normal_ray_slope() -> sp.Expr:
    """The slope of that exponent in the commoner depth. Unless it is positive, the rarer side alone sets the chance."""
    return sp.factor(sp.diff(normal_ray_exponent(), commoner))
