"""The last step of the EPD's Theorems 3 and 4: from the law of some averages to that of an estimator."""

import sympy as sp

from tailproof.derivations.algebra.exact import tidy
from tailproof.derivations.papers.pareto import covariance_matrix, drift, expectation, on_log_scale, terms_in_log_z
from tailproof.derivations.theorems.closed_form import ClosedForm


def _collected(expression: sp.Expr) -> sp.Expr:
    return sp.Add(*(tidy(weight) * sp.powsimp(term) for term, weight in terms_in_log_z(expression).items()))


def sandwich(statistics: sp.Matrix, loadings: sp.Matrix) -> ClosedForm:
    """The law of an estimator whose error is, to first order, loadings * (average of statistics - limit)."""
    spread = covariance_matrix(statistics).applyfunc(tidy)
    centred = statistics - statistics.applyfunc(lambda entry: tidy(expectation(entry)))
    drifts = statistics.applyfunc(drift)
    return ClosedForm(
        influence=sp.ImmutableMatrix(loadings * on_log_scale(centred)).applyfunc(_collected),
        covariance=sp.ImmutableMatrix(loadings * spread * loadings.T).applyfunc(tidy),
        bias=sp.ImmutableMatrix(loadings * drifts).applyfunc(tidy),
    )
