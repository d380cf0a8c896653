import dataclasses

import pytest
import sympy as sp

import tailproof as tp
from tailproof.derivations.models import own_copula
from tailproof.symbolic import DerivationError, expand_copula, t, u, v, x, y

k = sp.Symbol("k")
s = sp.Symbol("s", positive=True)
ALI_MIKHAIL_HAQ = u * v / (1 - k * (1 - u) * (1 - v))
INVERTED_LOGISTIC = u + v - 1 + sp.exp(-(((-sp.log(1 - u)) ** (1 / s) + (-sp.log(1 - v)) ** (1 / s)) ** s))


def test_the_inverted_logistic_has_a_first_term_and_no_second():
    expansion = expand_copula(INVERTED_LOGISTIC, parameters={s: 0.3})
    assert (expansion.eta, expansion.rho) == (2**-s, 0) and "1 / log t" in expansion.summary()
    assert float(expansion.c.subs({x: 2, y: 3, s: 0.5})) == pytest.approx(6 ** (2**0.5 / 2))
    with pytest.raises(DerivationError, match="powers of 1 / log t"):
        _ = expansion.q1
    model = tp.models.from_copula(INVERTED_LOGISTIC, parameters={s: 0.5})
    assert model.eta == pytest.approx(2**-0.5) and tp.predicted_error(model, 1000, 100).bias is None


def test_a_special_value_of_a_parameter_gives_a_result_for_that_value_alone():
    expansion = expand_copula(ALI_MIKHAIL_HAQ, parameters={k: -1})
    assert (expansion.eta, expansion.q1, expansion.conditions) == (sp.Rational(1, 3), -2 * t**2, (sp.Eq(k, -1),))
    assert "k = -1" in repr(expansion) and "valid only for k = -1" in expansion.summary()


def test_a_usual_value_gives_a_result_that_names_the_special_ones():
    assert set(expand_copula(ALI_MIKHAIL_HAQ, parameters={k: 0.5}).conditions) == {sp.Ne(k, -1), sp.Ne(k, 0)}


def test_powers_that_depend_on_a_parameter_must_keep_their_order():
    mixed = (u * v + u + v - 1 + ((1 - u) ** -k + (1 - v) ** -k - 1) ** (-1 / k)) / 2
    expansion = expand_copula(mixed, parameters={k: 0.7})
    assert expansion.tau == k and sp.And(*expansion.conditions).subs(k, 1.5) == sp.false


def test_a_wrong_expansion_is_withheld(monkeypatch):
    right = own_copula.expand_tail

    def wrong(*arguments):
        found = right(*arguments)
        return dataclasses.replace(found, terms=(found.terms[0], 2 * found.terms[1], found.terms[2]))

    monkeypatch.setattr(own_copula, "expand_tail", wrong)
    with pytest.raises(DerivationError, match="not confirmed"):
        expand_copula(ALI_MIKHAIL_HAQ.subs(k, 0.5))
