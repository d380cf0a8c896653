"""Student's tail terms. Their definitions integrate the elliptical law over its angle."""

from functools import cache, partial

from tailproof.core.precision import digits, mp
from tailproof.derivations.audit.quantities.numeric import Number
from tailproof.derivations.audit.quantities.quantity import MODEL_VALUES, Quantity
from tailproof.derivations.models import copulas
from tailproof.derivations.models.copulas import correlation, nu
from tailproof.derivations.symbols import x, y

_DIGITS = 115
_SMALL = -35  # the power of ten of t^(2 / nu)


def _stdf(x: Number, y: Number, nu: Number, correlation: Number) -> Number:
    """An elliptical law is a heavy-tailed radius times a point on an ellipse."""
    turn = mp.acos(correlation)
    switch = mp.atan(((x / y) ** (1 / nu) - correlation) / mp.sin(turn))

    def beyond(angle: Number) -> Number:
        return mp.quad(lambda w: abs(mp.cos(w)) ** nu, [-mp.pi / 2, angle])

    return (x * beyond(switch) + y * beyond(turn - switch)) / beyond(mp.pi / 2)


def _quantile(tail: Number, nu: Number) -> Number:
    def mismatch(log_value: Number) -> Number:
        return mp.log(mp.betainc(nu / 2, 0.5, 0, nu / (nu + mp.exp(2 * log_value)), regularized=True) / 2 / tail)

    return mp.exp(mp.findroot(mismatch, -mp.log(tail) / nu))


def _either_beyond(tails: list[Number], nu: Number, correlation: Number) -> Number:
    """Over the first tail, so that the quadrature's tolerance is relative."""
    first, second = (_quantile(tail, nu) for tail in tails)
    turn = mp.acos(correlation)
    switch = mp.atan((second / first - correlation) / mp.sin(turn))

    def beyond(level: Number, angle: Number) -> Number:
        return mp.quad(lambda w: (1 + (level / mp.cos(w)) ** 2 / nu) ** (-nu / 2) / tails[0], [-mp.pi / 2, angle])

    return (beyond(first, switch) + beyond(second, turn - switch)) / (2 * mp.pi)


@cache
def _terms(x: Number, y: Number, nu: Number, correlation: Number) -> tuple[Number, Number, Number]:
    """M, N and the power of t in M's term, by differences in t^(2 / nu)."""
    with digits(_DIGITS):
        step = mp.mpf(10) ** _SMALL
        scales = ((k * step) ** (nu / 2) for k in (1, 2, 4))
        one, two, four = (x * _either_beyond([scale * x, scale * y], nu, correlation) for scale in scales)
        near = (two - one) / step
        far = (four - two) / (2 * step)
        return near, (far - near) / (3 * step), mp.log((four - two) / (two - one), 2) * 2 / nu


_ARGUMENTS = (x, y, nu, correlation)
_quantity = partial(Quantity, values=MODEL_VALUES)
QUANTITIES = {
    "student_L": _quantity("L of the Student model", _ARGUMENTS, lambda: copulas.expansion("student").L, _stdf),
    "student_M": _quantity(
        "M of the Student model", _ARGUMENTS, lambda: copulas.expansion("student").M, lambda *at: _terms(*at)[0]
    ),
    "student_N": _quantity(
        "N of the Student model", _ARGUMENTS, lambda: copulas.expansion("student").N, lambda *at: _terms(*at)[1]
    ),
    "student_stdf_rho": _quantity(
        "stdf_rho of the Student model",
        _ARGUMENTS,
        lambda: copulas.expansion("student").stdf_rho,
        lambda *at: -_terms(*at)[2],
    ),
}
