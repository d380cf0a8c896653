"""The committed numerical code against a fresh derivation, and against mpmath."""

import importlib
import itertools

import numpy as np
import pytest
import sympy as sp
from mpmath import mp

import tailproof as tp
from tailproof.asymptotics.generated import epd as generated_epd
from tailproof.asymptotics.generated.formulas import FORMULAS
from tailproof.derivations import generate, symbols, targets
from tailproof.derivations.audit.quantities import numeric
from tailproof.derivations.papers import epd, epd_limits

MPMATH = [
    {
        "box_cox": lambda w, power: mp.expm1(w * power) / power if power else w,
        "student_cdf": lambda x, nu: 0.5 + mp.sign(x) * mp.betainc(0.5, nu / 2, 0, x * x / (nu + x * x), True) / 2,
    },
    "mpmath",
]
SHIFTS = {"beta": 2, "value": 3, "columns": 2}  # only a value above its location is transformed
LARGE_MODULES = ("laws", "models")
EXTREMES = list(itertools.product([0, 1e-10, 0.5, 3], [-0.01, -1, -20]))


def admissible_value(symbol, random):
    return random.uniform(0.2, 0.8) * (-1 if symbol.is_negative else 1) + SHIFTS.get(symbol.name, 0)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in LARGE_MODULES)) for name in targets.MODULES]
)
def test_committed_code_equals_a_fresh_lambdification(name):
    module, random = importlib.import_module(f"tailproof.asymptotics.generated.{name}"), np.random.default_rng(0)
    functions = targets.MODULES[name]()
    committed = {key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__}
    assert committed == {function.name for function in functions}
    for function in functions:
        fresh = sp.lambdify(function.arguments, function.expressions, MPMATH)
        for _ in range(3):
            point = [admissible_value(symbol, random) for symbol in function.arguments]
            with mp.workdps(40):
                expected = [float(value) for value in fresh(*map(mp.mpf, point))]
            found = np.atleast_1d(getattr(module, function.name)(*point))
            np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-11, err_msg=function.name)


@pytest.mark.slow
def test_displayed_formulas_are_current():
    point = {"eta": 0.6, "alpha": 0.4, "rho": -1.3, "rho_0": -0.7}
    for method, named in targets.displayed_formulas().items():
        assert set(named) == set(FORMULAS["text"][method]) == set(FORMULAS["latex"][method])
        for name, expression in named.items():
            if not expression.has(sp.Integral):
                fresh = expression.subs({symbol: point[symbol.name] for symbol in expression.free_symbols})
                assert eval(FORMULAS["text"][method][name], dict(point)) == pytest.approx(float(fresh))


def test_the_generator_writes_working_code(tmp_path):
    generate.generate(["epd"], tmp_path)
    names = {}
    exec((tmp_path / "epd.py").read_text(), names)
    assert names["log_density"](0.3, 0.5, 0.2, -1.0) == pytest.approx(generated_epd.log_density(0.3, 0.5, 0.2, -1.0))


@pytest.mark.parametrize(("alpha", "rho"), EXTREMES)
def test_limit_law_keeps_its_digits(alpha, rho):
    law, derived = tp.asymptotic_law(0.4, alpha, rho, -0.3), epd_limits.law()
    arguments = (symbols.eta, symbols.alpha, symbols.rho, symbols.true_rho)
    with mp.workdps(60):
        exact = sp.lambdify(arguments, [*derived.covariance, *derived.bias], "mpmath")(
            *map(mp.mpf, (0.4, alpha, rho, -0.3))
        )
    np.testing.assert_allclose([*law.covariance.ravel(), *law.bias], [float(value) for value in exact], rtol=1e-13)


@pytest.mark.parametrize(("alpha", "rho"), EXTREMES)
def test_divergence_terms_keep_their_digits(alpha, rho):
    """Both the NumPy and the compiled form, against numerical derivatives of the survival function."""
    from tailproof.estimators.compiled.epd_divergence import _data_terms

    eta, delta = 0.6, -0.02

    def share(z, eta, delta):
        h = -mp.diff(lambda w: numeric.epd_survival(w, eta, delta, mp.mpf(rho)), z)
        return -(1 + mp.mpf(alpha)) * (mp.expm1(alpha * mp.log(h)) / alpha if alpha else mp.log(h))

    for log_z in (1e-3, 0.7, 9.0):
        with mp.workdps(40):
            orders = [(0, 0, 0), (0, 1, 0), (0, 0, 1), (0, 2, 0), (0, 1, 1), (0, 0, 2)]
            exact = [float(mp.diff(share, (mp.exp(log_z), eta, delta), order)) for order in orders]
        for terms in (generated_epd.data_terms, _data_terms):
            np.testing.assert_allclose(
                terms(log_z, eta, delta, float(rho), float(alpha)), exact, rtol=1e-10, atol=1e-14
            )


def test_c_is_the_expected_hessian_of_the_divergence():
    from tailproof.derivations.algebra.exact import reduces_to_zero
    from tailproof.derivations.papers.pareto import expectation

    log_h = epd.log_density().subs(symbols.delta, 0)
    for k, (i, j) in enumerate([(0, 0), (0, 1), (1, 1)], start=3):
        terms = epd.data_terms()[k] + epd.model_terms()[k] / sp.exp(log_h + symbols.log_z)
        hessian = expectation(sp.powsimp(sp.expand(terms.subs(symbols.delta, 0))))
        assert reduces_to_zero(hessian - (1 + symbols.alpha) * epd_limits.matrix_c()[i, j])
