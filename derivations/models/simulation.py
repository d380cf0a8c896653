"""What simulating many columns needs: the weights of importance sampling, a skew, and the shared correlation."""

import sympy as sp

scale, square, dimensions, columns, rows = sp.symbols("scale square dimensions columns rows", positive=True)
size, power = sp.symbols("size power", positive=True)
along, point, shift = sp.symbols("along point shift", real=True)
correlation, common, mean_variance = sp.symbols("correlation common mean_variance", real=True)


def _log_normal_density(mean: sp.Expr, deviation: sp.Expr) -> sp.Expr:
    """The log density of a normal law at `point`, but for a constant."""
    return -(((point - mean) / deviation) ** 2) / 2 - sp.log(deviation)


def _log_ratio(mean: sp.Expr, deviation: sp.Expr) -> sp.Expr:
    return sp.expand(_log_normal_density(mean, deviation) - _log_normal_density(sp.S.Zero, sp.S.One))


def scaled_log_ratio() -> sp.Expr:
    """The log density of standard normals times `scale`, over their own, where their squares add up to `square`."""
    of_one = _log_ratio(sp.S.Zero, scale)
    return square * of_one.coeff(point, 2) + dimensions * of_one.coeff(point, 0)


def shifted_log_ratio() -> sp.Expr:
    """The same for shifted normals. `along` is the product of point and shift, and `square` that of the shift alone."""
    return _log_ratio(shift, sp.S.One).subs(point * shift, along).subs(shift**2, square)


def box_cox_size() -> sp.Expr:
    """One side of the transform of Yeo and Johnson (2000), whose slope is 1 at 0 and grows as a power of the size."""
    inner = sp.Dummy(positive=True)
    return sp.integrate(inner ** (power - 1), (inner, 1, 1 + size))


def inverse_box_cox_size() -> sp.Expr:
    """The inverse of that transform."""
    inner = sp.Dummy(positive=True)
    return sp.solve(box_cox_size().subs(1 + size, inner) - size, inner)[0] - 1


def _mean_variance(of_pairs: sp.Expr) -> sp.Expr:
    """The variance of the mean of standard columns, of which each pair has this correlation."""
    return (columns + columns * (columns - 1) * of_pairs) / columns**2


def common_correlation() -> sp.Expr:
    """The one correlation of all pairs that would give the columns' mean the variance `mean_variance`."""
    return sp.factor(sp.solve(_mean_variance(common) - mean_variance, common)[0])


def correlation_left() -> sp.Expr:
    """The correlation of what is left of two standard columns, once a factor with the variance `common` is out."""
    left = sp.Dummy()
    return sp.solve(common + (1 - common) * left - correlation, left)[0]


def independence_error() -> sp.Expr:
    """The relative standard error of eta, for normal columns whose correlations are measured to be about 0.

    Their eta is the variance of their mean. A pair's correlation has the variance 1 / rows, and pairs are independent.
    """
    slope = sp.diff(sp.log(_mean_variance(common)), common).subs(common, 0)
    return sp.sqrt(sp.factor(slope**2 / (rows * sp.binomial(columns, 2).expand(func=True))))
