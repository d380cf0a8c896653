"""Model (2) of Dutang et al. (2014), and the tail quantile process under it."""

from functools import partial

import sympy as sp
from sympy import Rational as R

from tailproof.core.precision import digits, mp
from tailproof.derivations.audit.quantities.numeric import COPULAS, Number
from tailproof.derivations.audit.quantities.quantity import MODEL_VALUES, Quantity
from tailproof.derivations.models import copulas
from tailproof.derivations.models.expansion import TailExpansion, expand_tail, joint_tail
from tailproof.derivations.symbols import eta, r, t, tau, x, y

_DIGITS = 400
_FAR_OUT = -50
_LARGE_M = 60  # a power of ten
_EXAMPLES = ("fgm", "fgm_lowest", "frank")


def _general_expansion() -> TailExpansion:
    """Of a tail with any eta and tau, d1 = 2 d2, g = 1 + x / (x + y) and delta = x^tau + 2 y^tau."""
    leading = x ** (2 / (3 * eta)) * y ** (1 / (3 * eta)) * (1 + x / (x + y))
    tail = leading * t ** (1 / eta) * (1 + ((t * x) ** tau + 2 * (t * y) ** tau) / eta)
    return expand_tail(tail, {eta: R(5, 13), tau: R(7, 11)})


def _general_second_order(x: Number, y: Number, eta: Number, tau: Number) -> Number:
    """q1(1) c1(x, y), from condition (SO) far out in that tail."""

    def ratio(step: Number) -> Number:
        def tail(p: Number, q: Number) -> Number:
            return mp.cbrt(p * p * q) ** (1 / eta) * (2 * p + q) / (p + q) * (eta + p**tau + 2 * q**tau)

        return tail(step * x, step * y) / tail(step, step)

    with digits(_DIGITS):
        step = mp.mpf(10) ** (_FAR_OUT / tau)
        return (ratio(step) - ratio(step**3)) / step**tau


def _general_c1(x: Number, y: Number, eta: Number, tau: Number) -> Number:
    """Scaled so that its slope along the diagonal is 1 at x = 1, as (SO) is usually normalised."""
    with digits(_DIGITS):
        near = 1 + mp.mpf(10) ** _FAR_OUT
        unit = _general_second_order(near, near, eta, tau) / (near - 1)
        return _general_second_order(x, y, eta, tau) / unit


def _tail(name: str, p: Number, q: Number, parameters: tuple[Number, ...]) -> Number:
    return p + q - 1 + COPULAS[name](1 - p, 1 - q, *parameters)


def _power(name: str, parameters: tuple[Number, ...]) -> Number:
    with digits(_DIGITS):
        step = mp.mpf(10) ** _FAR_OUT
        return mp.nint(mp.log(_tail(name, 2 * step, 2 * step, parameters) / _tail(name, step, step, parameters), 2))


def _g(name: str, x: Number, y: Number, *parameters: Number) -> Number:
    with digits(_DIGITS):
        step = mp.mpf(10) ** _FAR_OUT
        return _tail(name, step * x, step * y, parameters) / (step * mp.sqrt(x * y)) ** _power(name, parameters)


def _derived_g(name: str) -> sp.Expr:
    found = copulas.expansion(name)
    return found.terms[0] / (x * y) ** (found.powers[0] / 2)


def _delta(name: str, x: Number, y: Number, *parameters: Number) -> Number:
    """For Frank's copula, only its first-order part."""
    with digits(_DIGITS):
        power = _power(name, parameters)
        far = mp.mpf(10) ** (2 * _FAR_OUT)
        step = mp.mpf(10) ** _FAR_OUT if name == "frank" else mp.one
        scaled, limit = (_tail(name, h * x, h * y, parameters) / h**power for h in (step, far))
        return (scaled / limit - 1) / power / step


def _derived_delta(name: str) -> sp.Expr:
    found = copulas.expansion(name)
    tail = sum(found.terms[:2]) if name == "frank" else joint_tail(copulas.FAMILIES[name].copula).subs(t, 1)
    return found.eta * sp.factor(tail / found.terms[0] - 1)


def _derived_drift(name: str) -> sp.Expr:
    """The quantile at t is k/n over the depth at which the tail along (1, r) is t times that at (k/n, k/n)."""
    found = copulas.expansion(name)
    depth, rate = sp.symbols("depth rate", positive=True)

    def log_tail(scale: sp.Expr, side: sp.Expr) -> sp.Expr:
        first, second = (term.subs({x: 1, y: side}) for term in found.terms[:2])
        return sp.log(first * scale ** found.powers[0]) + sp.log(1 + rate * scale**found.tau * second / first)

    equation = log_tail(depth, r) - log_tail(sp.S.One, sp.S.One) - sp.log(t)
    limit = (t / found.c.subs({x: 1, y: r})) ** found.eta
    slope = sp.factor((-sp.diff(equation, rate) / sp.diff(equation, depth)).subs(rate, 0))
    return (-slope / depth**2).subs(depth, limit) / found.q1.subs(t, 1)


def _scaled_quantile(name: str, level: Number, side: Number, step: Number, parameters: tuple[Number, ...]) -> Number:
    wanted = level * _tail(name, step, step, parameters)

    def mismatch(log_depth: Number) -> Number:
        depth = step * mp.exp(log_depth)
        return mp.log(_tail(name, depth, side * depth, parameters) / wanted)

    return mp.exp(-mp.findroot(mismatch, (0, 0.1), tol=mp.mpf(10) ** (4 * _FAR_OUT)))


def _drift(name: str, level: Number, side: Number, *parameters: Number) -> Number:
    """q1 is the slope, in log depth, of the relative second-order term on the diagonal."""
    with digits(2 * _DIGITS):
        step = mp.mpf(10) ** _FAR_OUT
        near, far = (_scaled_quantile(name, level, side, h, parameters) for h in (step, step**2))
        log_slope = mp.diff(lambda w: mp.log(_tail(name, step * mp.exp(w), step * mp.exp(w), parameters)), 0)
        return (near - far) / (log_slope - _power(name, parameters))


def _derived_drift_factor(name: str) -> sp.Expr:
    """From the term that the numerical code uses."""
    drift = copulas.expansion(name).drift
    return drift.subs({x: 1, y: r}) / drift.subs({x: 1, y: 1})


def _drift_factor(name: str, side: Number, *parameters: Number) -> Number:
    def log_excess_shift(along: Number) -> Number:
        with digits(2 * _DIGITS):
            step = mp.mpf(10) ** _FAR_OUT
            near, far = (
                _scaled_quantile(name, 0.5, along, h, parameters) / _scaled_quantile(name, 1, along, h, parameters)
                for h in (step, step**2)
            )
            return mp.log(near / far)

    return log_excess_shift(side) / log_excess_shift(mp.one)


def _derived_covariance(rate: sp.Expr, index: sp.Expr) -> sp.Expr:
    """The count beyond a level is a Poisson process, and a quantile moves by its error over its slope."""
    quantile = (t / rate) ** -index
    return sp.diff(quantile, t) * sp.diff(quantile, t).subs(t, 1) * t


def _covariance(level: Number, rate: Number, index: Number) -> Number:
    """From the exact law of the order statistics: a gamma variable, and an independent beta share of it."""
    with digits(_DIGITS):
        m = mp.mpf(10) ** _LARGE_M

        def gamma_moment(shape: Number, power: Number) -> Number:
            return mp.exp(mp.loggamma(shape - power) - mp.loggamma(shape)) * (m * rate) ** power

        share = gamma_moment(m * level, index) / gamma_moment(m, index)
        return m * share * (gamma_moment(m, 2 * index) - gamma_moment(m, index) ** 2)


def _example_quantities(name: str) -> dict[str, Quantity]:
    parameters = tuple(copulas.FAMILIES[name].typical)
    parts = {
        "g": ("g", (x, y), _derived_g, _g),
        "delta": ("delta", (x, y), _derived_delta, _delta),
        "quantile_drift": ("The drift of the quantile process at t along (1, r)", (t, r), _derived_drift, _drift),
        "drift_factor": ("The bias along (1, r) over that on the diagonal", (r,), _derived_drift_factor, _drift_factor),
    }
    return {
        f"{name}_{part}": Quantity(
            f"{text}, in the model {name}",
            (*symbols, *parameters),
            partial(derive, name),
            partial(define, name),
            MODEL_VALUES,
        )
        for part, (text, symbols, derive, define) in parts.items()
    }


QUANTITIES = {name: found for example in _EXAMPLES for name, found in _example_quantities(example).items()} | {
    "general_c1": Quantity(
        "c1 of a tail with any eta and tau", (x, y, eta, tau), lambda: _general_expansion().c1, _general_c1
    ),
    "general_c1_on_diagonal": Quantity(
        "c1(x, x) of a tail with any eta and tau",
        (x, eta, tau),
        lambda: _general_expansion().c1.subs(y, x),
        lambda x, eta, tau: _general_c1(x, x, eta, tau),
    ),
    "quantile_covariance": Quantity(
        "The covariance of the quantile process at t < 1 and at 1, where c is r",
        (t, r, eta),
        partial(_derived_covariance, r, eta),
        _covariance,
    ),
    "independent_quantile_covariance": Quantity(
        "The covariance of the quantile process at t < 1 and at 1, under independence and along (1, r)",
        (t, r),
        lambda: _derived_covariance(
            copulas.expansion("independence").c.subs({x: 1, y: r}), copulas.expansion("independence").eta
        ),
        lambda level, side: _covariance(level, side, mp.mpf(0.5)),
    ),
    "independence_power": Quantity(
        "d1 + d2 under independence",
        (),
        lambda: copulas.expansion("independence").powers[0],
        partial(_power, "independence", ()),
    ),
}
