"""The simpler estimators of eta: their definitions, and their laws from the shared machinery."""

from functools import cache

import sympy as sp

from tailproof.derivations.algebra.exact import tidy
from tailproof.derivations.papers import epd_limits
from tailproof.derivations.papers.divergence import data_term, with_derivatives
from tailproof.derivations.papers.pareto import expectation
from tailproof.derivations.symbols import alpha, delta, eta, log_z, rho, true_rho
from tailproof.derivations.text.readings import parse_definition
from tailproof.derivations.theorems.cases import Problem, Search
from tailproof.derivations.theorems.catalogue import CATALOGUE
from tailproof.derivations.theorems.closed_form import ClosedForm, by_log_excess, law_of
from tailproof.derivations.theorems.nodes import gamma
from tailproof.derivations.theorems.tails import dutang_unit

# Averages over the relative excesses: of log z, of its square, and of z^(rho / hill).
hill, second_moment, power_mean = sp.symbols("hill second_moment power_mean", positive=True)
response, theta = sp.symbols("response theta", positive=True)


def _published_law(name: str, **free: sp.Symbol) -> ClosedForm:
    """Return the theorem of an estimator in the catalogue, with its influence by log excess and in Dutang's unit."""
    (case,) = Search(Problem(parse_definition(CATALOGUE[name].definition, free).expression)).cases
    law = case.law
    influence = by_log_excess(law.segments)
    bias = tidy(sp.S(law.bias).xreplace({gamma: eta, rho: true_rho}) * dutang_unit(eta))
    return ClosedForm(*(sp.ImmutableMatrix([part]) for part in (influence, law.variance.xreplace({gamma: eta}), bias)))


@cache
def hill_law() -> ClosedForm:
    return _published_law("hill")


def moment_estimate() -> sp.Expr:
    """Dekkers et al. (1989): Hill, plus the shape of a generalised Pareto law matched to the log excesses."""
    shape, scale, level = sp.symbols("shape scale level", positive=True)
    quantile = scale * (level**shape - 1) / shape  # at the survival probability 1 / level

    def moment(order: int) -> sp.Expr:
        # level is Pareto with eta = 1
        return tidy(expectation((quantile**order).subs(level, sp.exp(log_z))).subs(eta, 1))

    matched = sp.solve(tidy(moment(1) ** 2 / moment(2)) - hill**2 / second_moment, shape, check=False)
    return hill + matched[0]


@cache
def moment_law() -> ClosedForm:
    return _published_law("moment")


@cache
def linear_estimates() -> sp.Matrix:
    """(eta, delta) of Beirlant et al. (2009): one scoring step of the EPD likelihood from (Hill, 0)."""
    mean_scores = epd_limits.pareto_scores().subs(sp.exp(rho * log_z / eta), power_mean).subs(log_z, eta)
    step = epd_limits.matrix_c().subs(alpha, 0).inv() * mean_scores
    return (sp.Matrix([eta, 0]) + step.applyfunc(tidy)).subs(eta, hill)


@cache
def linear_law() -> ClosedForm:
    fitted_eta = sp.Dummy()
    errors = linear_estimates().subs(power_mean, sp.exp(rho * log_z / hill)) - sp.Matrix([fitted_eta, delta])
    law = law_of([*errors, log_z - hill], {fitted_eta: eta, delta: 0, hill: eta})
    return ClosedForm(law.influence[:2, :], law.covariance[:2, :2], law.bias[:2, :])


@cache
def exponential_divergence() -> sp.Expr:
    """The divergence of one response from the exponential law with mean theta."""
    log_density = sp.expand_log(sp.log(-sp.diff(sp.exp(-log_z / eta), log_z)), force=True)
    model_share = tidy(expectation(sp.exp(alpha * log_density)))
    return (model_share + data_term(log_density)).subs({eta: theta, log_z: response})


def exponential_psi() -> sp.Expr:
    """Kim and Lee (2008), as Ghosh applies it: the log excesses are exponential with mean eta."""
    return -sp.diff(exponential_divergence(), theta).subs({theta: eta, response: log_z}) / (1 + alpha)


@cache
def exponential_law() -> ClosedForm:
    return _published_law("kim_lee", alpha=alpha)


def exponential_terms() -> list[sp.Expr]:
    """The divergence and its two derivatives in eta, for a mean theta(eta) with the derivatives SLOPES."""
    step = sp.Dummy()
    moved = exponential_divergence().subs(theta, theta + SLOPES[0] * step + SLOPES[1] * step**2 / 2)
    return [term.subs(step, 0) for term in with_derivatives(moved, [step])]


SLOPES = sp.symbols("slope curvature", real=True)
