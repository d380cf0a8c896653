"""The papers' models, each defined by its copula alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import sympy as sp

from tailproof.core.precision import exclusive, mp
from tailproof.derivations.models.expansion import TailExpansion, expand_tail, joint_tail
from tailproof.derivations.models.own_copula import exact_parameters
from tailproof.derivations.symbols import t, u, v, x, y
from tailproof.derivations.text.codegen import Function

theta = sp.Symbol("theta", real=True)
correlation = sp.Symbol("correlation", real=True)
dependence = sp.Symbol("s", positive=True)  # of the logistic model
first_weight, second_weight = sp.symbols("first_weight second_weight", positive=True)
beta, nu = sp.symbols("beta nu", positive=True)


class student_cdf(sp.Function):
    """Student's distribution function, of (w, degrees of freedom)."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        w, degrees = self.args
        return student_constant(degrees) * (1 + w**2 / degrees) ** (-(degrees + 1) / 2)

    def canonical(self, w: sp.Expr) -> sp.Expr:
        """The same value at w in lowest terms, by the law's symmetry and its closed form for two degrees."""
        if self.args[1] == 2:
            return (1 + w / sp.sqrt(2 + w**2)) / 2
        return 1 - self.func(-w, self.args[1]) if sp.numer(w).could_extract_minus_sign() else self.func(w, self.args[1])

    @exclusive
    def _eval_evalf(self, bits: int) -> Any:
        if not all(argument.is_number for argument in self.args):
            return None
        with mp.workprec(bits + 20):
            w, degrees = (mp.mpf(argument._to_mpmath(bits + 20)) for argument in self.args)
            beyond = mp.betainc(degrees / 2, 0.5, 0, degrees / (degrees + w * w), regularized=True) / 2
            return sp.Float(beyond if w < 0 else 1 - beyond, precision=bits)


def student_constant(degrees: sp.Expr) -> sp.Expr:
    return sp.gamma((degrees + 1) / 2) / (sp.sqrt(sp.pi * degrees) * sp.gamma(degrees / 2))


def logistic_stdf(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    return (first ** (1 / dependence) + second ** (1 / dependence)) ** dependence


def mixed_stdf(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    return first + second - theta * first * second / (first + second)


def asymmetric_logistic_stdf(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    alone = (1 - first_weight) * first + (1 - second_weight) * second
    return alone + logistic_stdf(first_weight * first, second_weight * second)


def survival_copula(copula: sp.Expr) -> sp.Expr:
    return u + v - 1 + copula.xreplace({u: 1 - u, v: 1 - v})


def _archimax(stdf: Any) -> sp.Expr:
    return 1 / (1 + stdf(1 / u - 1, 1 / v - 1))


def _clayton(first: sp.Expr, second: sp.Expr, power: sp.Expr) -> sp.Expr:
    return (first**-power + second**-power - 1) ** (-1 / power)


@dataclass(frozen=True)
class Family:
    """`typical` holds each parameter with a generic value. Student's copula has no closed form."""

    copula: sp.Expr | None
    typical: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)


_FGM = u * v * (1 + theta * (1 - u) * (1 - v))
_THETA = {theta: sp.Rational(7, 11)}
_S = {dependence: sp.Rational(5, 13)}
FAMILIES = {
    "independence": Family(u * v),
    "fgm": Family(_FGM, _THETA),
    "fgm_lowest": Family(_FGM.subs(theta, -1)),  # the leading term of the others vanishes
    "frank": Family(
        -sp.log(1 - (1 - sp.exp(-theta * u)) * (1 - sp.exp(-theta * v)) / (1 - sp.exp(-theta))) / theta, _THETA
    ),
    "clayton": Family(_clayton(u, v, theta), _THETA),
    "logistic": Family(sp.exp(-logistic_stdf(-sp.log(u), -sp.log(v))), _S),
    "asymmetric_logistic": Family(
        sp.exp(-asymmetric_logistic_stdf(-sp.log(u), -sp.log(v))),
        {**_S, first_weight: sp.Rational(3, 7), second_weight: sp.Rational(8, 11)},
    ),
    # P(X > x, Y > y) = (1 + x + y)^(2 - beta), so the survival copula is Clayton's.
    "bpii": Family(survival_copula(_clayton(u, v, 1 / (beta - 2))), {beta: sp.Rational(24, 7)}),
    # The density (1 + x^2 + y^2)^(-3/2) projects the uniform law on a sphere, so this is a solid angle.
    "cauchy_quadrant": Family(2 * sp.asin(sp.sin(sp.pi * u / 2) * sp.sin(sp.pi * v / 2)) / sp.pi),
    "archimax_logistic": Family(_archimax(logistic_stdf), _S),
    "archimax_mixed": Family(_archimax(mixed_stdf), _THETA),
    "student": Family(None, {nu: sp.Rational(17, 7), correlation: sp.Rational(3, 11)}),
}
# The other families' lower tails are the upper tails of families above, or have no power expansion.
FAMILIES |= {
    f"survival_{name}": Family(survival_copula(FAMILIES[name].copula), FAMILIES[name].typical)
    for name in ("cauchy_quadrant", "archimax_logistic", "archimax_mixed")
}

# The normal copula's tail holds powers of log t, so it has no power expansion. Ledford and Tawn (1996) give:
NORMAL_ETA = (1 + correlation) / 2


def _student_shrinkage(probability: sp.Expr) -> sp.Expr:
    """1 / (1 + q^2 / nu) at the upper quantile q, by reverting the series of the tail in that variable."""
    w, first, second = sp.symbols("w first second", positive=True)
    # Substituting w turns the tail into the integral of a constant times w^(nu/2 - 1) (1 - w)^(-1/2).
    binomial = sp.Poly(sp.series((1 - w) ** sp.Rational(-1, 2), w, 0, 3).removeO(), w)
    correction = sp.Add(*(c * w**k * nu / (nu + 2 * k) for (k,), c in binomial.terms()))
    guess = 1 + first * w + second * w**2
    mismatch = sp.log(guess) + 2 / nu * sp.log(correction.subs(w, w * guess))
    solved = sp.solve([sp.diff(mismatch, w, k).subs(w, 0) for k in (1, 2)], (first, second), check=False, dict=True)[0]
    leading = _STUDENT_SCALE * probability ** (2 / nu)
    return leading * guess.subs({name: sp.factor(value) for name, value in solved.items()}).subs(w, leading)


_STUDENT_SCALE = sp.Dummy(positive=True)


def _student_expansion() -> TailExpansion:
    """Through t d/dt of the joint tail, which needs only the conditional law: Student's, with nu + 1."""
    shrinkage = {p: _student_shrinkage(t * p) for p in (x, y)}
    gain = sp.sqrt(nu + 1) / sp.sqrt(1 - correlation**2)

    def conditional(own: sp.Expr, other: sp.Expr) -> sp.Expr:
        return student_cdf(gain * (correlation * sp.sqrt(1 - own) - sp.sqrt(own / other) * sp.sqrt(1 - other)), nu + 1)

    slope = t * x * conditional(shrinkage[x], shrinkage[y]) + t * y * conditional(shrinkage[y], shrinkage[x])
    found = expand_tail(slope, {**FAMILIES["student"].typical, _STUDENT_SCALE: sp.Rational(9, 7)}, differentiated=True)
    scale = (sp.sqrt(nu) / student_constant(nu)) ** (2 / nu)
    return TailExpansion(found.powers, tuple(term.subs(_STUDENT_SCALE, scale) for term in found.terms))


@cache
@exclusive
def expansion(name: str) -> TailExpansion:
    family = FAMILIES[name]
    return _student_expansion() if family.copula is None else expand_tail(joint_tail(family.copula), family.typical)


def model_functions(
    prefix: str, copula: sp.Expr | None, e: TailExpansion, parameters: list[sp.Symbol]
) -> list[Function]:
    """What a numerical model needs, whether it is one of ours or a user's."""
    point = (x, y, *parameters)
    functions = [
        Function(
            f"{prefix}exponents", parameters, [e.eta, e.tau, e.rho, e.stdf_rho], "eta, tau, rho and the stdf's rho."
        ),
        *(
            []
            if e.slowly_varying
            else [Function(f"{prefix}q1", (t, *parameters), e.q1, "The rate of the second-order term.")]
        ),
        Function(f"{prefix}L", point, [e.L, sp.diff(e.L, x), sp.diff(e.L, y)], "The stdf and its slopes."),
        *(
            Function(prefix + name, point, getattr(e, name), f"{name}(x, y).")
            for name in (("c",) if e.slowly_varying else ("c", "c1", "xi", "M", "N", "drift"))
        ),
    ]
    return (
        functions
        if copula is None
        else [Function(f"{prefix}copula", (u, v, *parameters), copula, "C(u, v)."), *functions]
    )


_EXTREMAL_COEFFICIENT = sp.Symbol("extremal_coefficient", positive=True)


def _inverted_eta() -> sp.Expr:
    """The joint tail of an inverted model is exp(-L(-log x, -log y)), and L is homogeneous."""
    log_tail = _EXTREMAL_COEFFICIENT * sp.log(t)
    return 1 / (t * sp.diff(log_tail, t))


def exact_expansion(name: str, values: Sequence[float]) -> TailExpansion:
    """With numbers for the parameters."""
    exact = exact_parameters(dict(zip(FAMILIES[name].typical, values, strict=True)))
    found = expansion(name)
    powers, terms = (tuple(part.xreplace(exact) for part in parts) for parts in (found.powers, found.terms))
    return TailExpansion(powers, terms)


def all_model_functions() -> list[Function]:
    functions = [Function("normal_eta", [correlation], NORMAL_ETA, "Cited from Ledford and Tawn (1996).")]
    functions.append(Function("inverted_eta", [_EXTREMAL_COEFFICIENT], _inverted_eta(), "From L(1, 1)."))
    for name, family in FAMILIES.items():
        functions += model_functions(f"{name}_", family.copula, expansion(name), list(family.typical))
    return functions
