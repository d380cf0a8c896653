"""How fast joint tails fall: along a ray, in a mixture of two populations, and with more than two columns.

The depth of a tail probability is minus its log. Of a corner's two sides, the rarer has the greater depth.
"""

import sympy as sp

from tailproof.derivations.models.copulas import correlation

depth, rarer, commoner = sp.symbols("depth rarer commoner", positive=True)
scale, widest_scale, score = sp.symbols("scale widest_scale score", positive=True)
shift, power, pair_log_chance, pair_exponent = sp.symbols("shift power pair_log_chance pair_exponent", real=True)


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


def powered_curve() -> sp.Expr:
    """The log chance that all columns are beyond one depth, if the chance given one of them is a power of a pair's."""
    return -depth + power * (pair_log_chance + depth)


def powered_exponent() -> sp.Expr:
    """Minus the slope of that log chance, where minus the slope of the pair's is `pair_exponent`."""
    return -sp.diff(powered_curve().subs(pair_log_chance, -pair_exponent * depth), depth)
