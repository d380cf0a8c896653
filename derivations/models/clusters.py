"""The sizes of clusters, and the extremal index from the pauses between exceedances (Ferro and Segers 2003).

An exceedance ends its cluster with the chance `index`. The next then follows a geometric pause, and else at once.
"""

import sympy as sp

index, staying = sp.symbols("index staying", positive=True)
first_moment, second_moment = sp.symbols("first_moment second_moment", positive=True)
size, inflation = sp.symbols("size inflation", positive=True)


def factorial_moment(order: int) -> sp.Expr:
    """Of the number of rows between one exceedance and the next."""
    z = sp.Symbol("z")
    generating = 1 - index * staying + index * staying * (1 - staying) * z / (1 - staying * z)
    return sp.simplify(sp.diff(generating, z, order).subs(z, 1))


def intervals_estimate() -> sp.Expr:
    """From the first two factorial moments."""
    equations = [factorial_moment(1) - first_moment, factorial_moment(2) - second_moment]
    return sp.simplify(sp.solve(equations, [index, staying], dict=True)[0][index])


def log_variance() -> sp.Expr:
    """Of the estimate's log, times the number of pauses, in the limit of rare exceedances."""
    moments = {order: sp.limit(factorial_moment(order) * (1 - staying) ** order, staying, 1) for order in range(1, 5)}
    at_limit = {first_moment: moments[1], second_moment: moments[2]}
    slopes = {
        order: sp.diff(sp.log(intervals_estimate()), symbol).subs(at_limit)
        for order, symbol in ((1, first_moment), (2, second_moment))
    }
    terms = (slopes[i] * slopes[j] * (moments[i + j] - moments[i] * moments[j]) for i in slopes for j in slopes)
    return sp.simplify(sp.Add(*terms))


def _size_moment(order: int) -> sp.Expr:
    """A moment of the number of rows in a cluster, which is geometric with the mean `size`."""
    t = sp.Symbol("t")
    generating = index * sp.exp(t) / (1 - (1 - index) * sp.exp(t))
    return sp.simplify(sp.diff(generating, t, order).subs({t: 0, index: 1 / size}))


def log_size_variance() -> sp.Expr:
    """The variance of the log of the mean size of many clusters, times their number."""
    return sp.expand(_size_moment(2) / _size_moment(1) ** 2 - 1)


def size_at_inflation() -> sp.Expr:
    """The mean size at which a Poisson number of clusters gives a count of rows this variance over its mean."""
    return sp.solve(_size_moment(2) / _size_moment(1) - inflation, size)[0]
