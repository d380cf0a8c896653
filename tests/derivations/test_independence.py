"""No check is circular: a quantity's definition shares no code with its derivation."""

import dataclasses
import inspect
from functools import partial
from types import CodeType, FunctionType, ModuleType

import pytest

from tailproof.derivations.audit.quantities import QUANTITIES
from tailproof.derivations.models import copulas, expansion
from tailproof.derivations.papers import pareto, stdf
from tailproof.derivations.printed import CLAIMS
from tailproof.symbolic import check

CLAIM = {f"{paper}.{claim.name}": claim for paper, claims in CLAIMS.items() for claim in claims}


def names_in(code):
    return set(code.co_names).union(*(names_in(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


def reachable(start, found=None):
    """The code of the derivations' functions that `start` can call."""
    found = set() if found is None else found
    if isinstance(start, partial):
        following = [start.func, *start.args]
    elif isinstance(start, dict):
        following = list(start.values())
    elif isinstance(function := inspect.unwrap(start) if callable(start) else None, FunctionType):
        if function.__code__ in found or not function.__module__.startswith("tailproof.derivations"):
            return found
        found.add(function.__code__)
        names = names_in(function.__code__)
        following = [function.__globals__[name] for name in names if name in function.__globals__]
        modules = [value for value in following if isinstance(value, ModuleType)]
        following += [vars(module)[name] for module in modules for name in names if name in vars(module)]
        following += [cell.cell_contents for cell in function.__closure__ or ()]
    else:
        following = []
    for value in following:
        reachable(value, found)
    return found


def shared_code(quantity):
    return {code.co_name for code in reachable(quantity.derive) & reachable(quantity.define)}


def test_no_definition_shares_a_function_with_its_derivation():
    assert {name: shared for name, quantity in QUANTITIES.items() if (shared := shared_code(quantity))} == {}


def test_a_shared_function_would_be_seen():
    circular = dataclasses.replace(QUANTITIES["gap_process"], define=partial(stdf.gap_of, abs))
    assert shared_code(circular) == {"gap_of"}


def doubled(function):
    return lambda *arguments: 2 * function(*arguments)


def as_printed(function):
    return lambda empirical, scale, contraction: empirical(contraction) / scale - empirical(contraction)


@pytest.mark.parametrize(
    ("module", "function", "mutate", "name"),
    [
        (stdf, "gap_of", as_printed, "fougeres.lemma-7"),
        (stdf, "gap_of", as_printed, "fougeres.equation-13"),
        (stdf, "gap_of", doubled, "fougeres.remark-12"),
        (stdf, "contracted_bias", doubled, "fougeres.equation-13"),
        (stdf, "dilation", doubled, "fougeres.theorem-3.process"),
        (stdf, "ratio_estimate", doubled, "fougeres.theorem-4.process"),
        (stdf, "rho_estimate", doubled, "fougeres.proposition-6"),
        (stdf, "w_covariance", doubled, "fougeres.equation-9"),
        (stdf, "w_covariance", doubled, "fougeres.remark-8.bpii-3"),
        (stdf, "w_covariance", doubled, "escobar-bach.theorem-1.covariance.asymmetric"),
        (stdf, "kernel_weight", doubled, "escobar-bach.kernel-numerator"),
        (pareto, "drift", doubled, "escobar-bach.theorem-2.bias"),
        (pareto, "expectation", doubled, "escobar-bach.theorem-2.limit"),
        (expansion, "_neat", doubled, "dutang.fgm.c"),
        (copulas, "logistic_stdf", lambda function: lambda first, second: first, "ghosh.gumbel-range"),
    ],
)
def test_a_wrong_derivation_never_reaches_a_verdict(monkeypatch, module, function, mutate, name):
    claim = CLAIM[name]
    assert "fault of tailproof" not in check(claim.printed, claim.quantity).reason  # and what is cached is right
    monkeypatch.setattr(module, function, mutate(getattr(module, function)))
    monkeypatch.setitem(QUANTITIES, claim.quantity, dataclasses.replace(QUANTITIES[claim.quantity]))
    verdict = check(claim.printed, claim.quantity)
    assert verdict.verdict == "undecided" and "fault of tailproof" in verdict.reason
