"""The models' tail terms. Their definitions evaluate the copula far out in the tail, at 800 digits."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from typing import Any

import sympy as sp
from sympy import Rational as R

from tailproof.core.precision import digits, mp
from tailproof.derivations.audit.quantities.numeric import COPULAS, Number
from tailproof.derivations.audit.quantities.quantity import MODEL_VALUES, Quantity
from tailproof.derivations.models import copulas
from tailproof.derivations.models.copulas import beta, correlation, dependence, nu, theta
from tailproof.derivations.models.expansion import expand_tail, joint_tail
from tailproof.derivations.symbols import t, u, v, x, y

_DIGITS = 800
_FAR_OUT = -90


@cache
def _peel(name: str, x: Number, y: Number, *parameters: Number) -> tuple[list[Number], list[Number]]:
    """The powers and coefficients of the joint tail. f(2t) - 2^p f(t) removes the term in t^p."""
    with digits(_DIGITS):
        exact = [_simple_fraction(value) for value in parameters]
        steps = [mp.mpf(10) ** _FAR_OUT * 2**k for k in range(4)]
        values = [h * x + h * y - 1 + COPULAS[name](1 - h * x, 1 - h * y, *exact) for h in steps]
        powers: list[Number] = []
        terms = []
        while len(values) > 1 and abs(values[0]) > mp.mpf(10) ** (50 - _DIGITS):
            power = _simple_fraction(mp.log(values[1] / values[0], 2))
            terms.append(values[0] / steps[0] ** power / mp.fprod(2**power - 2**earlier for earlier in powers))
            powers.append(power)
            values = [later - 2**power * value for value, later in zip(values, values[1:], strict=False)]
    return [*powers, mp.inf], [*terms, 0, 0]


def _simple_fraction(number: Number) -> Number:
    """The test parameters are simple fractions, and so the powers are too."""
    fraction = Fraction(float(number)).limit_denominator(1000)
    return mp.mpf(fraction.numerator) / fraction.denominator


def _term(name: str, term: str, *arguments: Number) -> Number:
    count = len(_ARGUMENTS[term])
    point = arguments[:count]
    parameters = arguments[count:]
    powers, diagonal = _peel(name, mp.one, mp.one, *parameters)
    terms = _peel(name, *point, *parameters)[1] if count == 2 else diagonal
    tau = powers[1] - powers[0]
    first = int(powers[0] == 1)

    def xi() -> Number:
        return terms[1] / terms[0] * diagonal[0] / diagonal[1]

    definitions: dict[str, Callable[[], Number]] = {
        "eta": lambda: 1 / powers[0],
        "tau": lambda: tau,
        "stdf_rho": lambda: 1 - powers[first],
        "q1": lambda: tau * diagonal[1] / diagonal[0] * point[0] ** tau,
        "c": lambda: terms[0] / diagonal[0],
        "xi": xi,
        "c1": lambda: terms[0] / diagonal[0] * (xi() - 1) / tau,
        "L": lambda: sum(point) - first * terms[0],
        "M": lambda: -terms[first],
        "N": lambda: -terms[first + 1],
    }
    return definitions[term]()


_ARGUMENTS: dict[str, tuple[sp.Symbol, ...]] = {"eta": (), "tau": (), "stdf_rho": (), "q1": (t,)}
_ARGUMENTS |= dict.fromkeys(("c", "xi", "c1", "L", "M", "N"), (x, y))


def _derived_term(name: str, term: str) -> sp.Expr:
    if name == "cauchy_plane":
        return getattr(copulas.expansion("student"), term).subs({nu: 1, correlation: 0})
    return getattr(copulas.expansion(name), term)


def _clayton_by_mixing(p: Number, q: Number, theta: Number) -> Number:
    """Two independent variables that share a gamma frailty."""
    rate = p**-theta + q**-theta - 1
    return mp.quad(lambda w: mp.exp(-rate * w**theta), [0, 1, 100, mp.inf]) * theta / mp.gamma(1 / theta)


def _bpii_failure() -> sp.Expr:
    """P(X > 10^4 or Y > 2 10^4) under BPII(3), cut after the eight decimals printed."""
    exact = 1 - copulas.FAMILIES["bpii"].copula.subs({beta: 3, u: R(10_000, 10_001), v: R(20_000, 20_001)})  # type: ignore[union-attr]
    return sp.floor(exact * 10**8) / 10**8


def _bpii_failure_by_quadrature() -> Number:
    inside = mp.quad(lambda w: (1 + w) ** -2 - (20_001 + w) ** -2, [0, 1, 100, 10_000])
    return mp.floor((1 - inside) * 10**8) / 10**8


def _quantities() -> dict[str, Any]:
    found = {}
    for name in COPULAS:
        parameters = tuple(copulas.FAMILIES[name].typical) if name in copulas.FAMILIES else ()
        for term, arguments in _ARGUMENTS.items():
            if name != "independence" or term in ("eta", "L"):
                derive = partial(_derived_term, name, term)
                define = partial(_term, name, term)
                found[f"{name}_{term}"] = Quantity(
                    f"{term} of the model {name}", (*arguments, *parameters), derive, define, MODEL_VALUES
                )
    return found


def _fgm_tail(x: Number, y: Number, t: Number, theta: Number) -> Number:
    return mp.quad(
        lambda p, q: 1 + theta * (1 - 2 * p) * (1 - 2 * q), [1 - t * x, 1], [1 - t * y, 1], method="gauss-legendre"
    )


def _logistic_diagonal_far_out() -> sp.Expr:
    diagonal = sp.log(sp.exp(-copulas.logistic_stdf(-sp.log(u), -sp.log(u)))).subs(u, sp.exp(-x))
    return sp.exp(sp.limit(sp.simplify(diagonal / x), dependence, sp.oo) * x)


QUANTITIES = _quantities() | {
    "clayton_copula": Quantity(
        "Clayton's copula", (u, v, theta), lambda: copulas.FAMILIES["clayton"].copula, _clayton_by_mixing, MODEL_VALUES
    ),
    "fgm_tail": Quantity(
        "The FGM joint tail at (t x, t y)",
        (x, y, t, theta),
        lambda: joint_tail(copulas.FAMILIES["fgm"].copula),
        _fgm_tail,
        MODEL_VALUES,
    ),
    "frank_first_terms": Quantity(
        "The first two terms of Frank's joint tail",
        (x, y, theta),
        lambda: sum(copulas.expansion("frank").terms[:2]),
        lambda *at: sum(_peel("frank", *at)[1][:2]),
        MODEL_VALUES,
    ),
    "gumbel_diagonal_at_0": Quantity(
        "Gumbel's C(u, u) at u = exp(-x), as its parameter 1/s falls to 0",
        (x,),
        _logistic_diagonal_far_out,
        lambda x: COPULAS["logistic"](mp.exp(-x), mp.exp(-x), mp.mpf(20)),
    ),
    "clayton_200_eta": Quantity(
        "eta of Clayton's copula with theta = 200",
        (),
        lambda: expand_tail(joint_tail(copulas.FAMILIES["clayton"].copula.subs(theta, 200)), {}).eta,  # type: ignore[union-attr]
        lambda: _term("clayton", "eta", mp.mpf(200)),
    ),
    "bpii_failure": Quantity(
        "P(X > 10^4 or Y > 2 10^4) under BPII(3), cut after eight decimals",
        (),
        _bpii_failure,
        _bpii_failure_by_quadrature,
    ),
    "bpii_3_L": Quantity(
        "L of BPII(3)",
        (x, y),
        lambda: _derived_term("bpii", "L").subs(beta, 3),
        lambda *at: _term("bpii", "L", *at, mp.mpf(3)),
    ),
    "bpii_3_M": Quantity(
        "M of BPII(3)",
        (x, y),
        lambda: _derived_term("bpii", "M").subs(beta, 3),
        lambda *at: _term("bpii", "M", *at, mp.mpf(3)),
    ),
    "bpii_3_N": Quantity(
        "N of BPII(3)",
        (x, y),
        lambda: _derived_term("bpii", "N").subs(beta, 3),
        lambda *at: _term("bpii", "N", *at, mp.mpf(3)),
    ),
    "bpii_4_tau": Quantity(
        "tau of BPII(4)",
        (),
        lambda: _derived_term("bpii", "tau").subs(beta, 4),
        lambda: _term("bpii", "tau", mp.mpf(4)),
    ),
    "bpii_c1_on_diagonal": Quantity(
        "c1(x, x) of BPII",
        (x, beta),
        lambda: _derived_term("bpii", "c1").subs(y, x),
        lambda x, beta: _term("bpii", "c1", x, x, beta),
        MODEL_VALUES,
    ),
}
