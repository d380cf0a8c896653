"""From an estimator's definition, or its name in the catalogue, to its limit theorem."""

import difflib
from collections.abc import Mapping
from functools import lru_cache, partial
from typing import get_args

import sympy as sp

from tailproof.core.docstrings import documented
from tailproof.core.precision import exclusive
from tailproof.derivations.algebra.deadline import SECONDS, checked_seconds, finish_within
from tailproof.derivations.algebra.expressions import require_expression
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.definitions import parameter, parse_definition
from tailproof.derivations.text.reading import PARSING_SECONDS, Formula, parse
from tailproof.derivations.theorems.cases import Domain, over_cases
from tailproof.derivations.theorems.catalogue import CATALOGUE
from tailproof.theorems import writing
from tailproof.theorems.derivation import Derivation, derivation_of
from tailproof.theorems.theorem import Theorem


def _stated(derivation: Derivation, name: str) -> Theorem:
    cases = derivation.cases
    law = cases[0].law

    def formula(part: str, otherwise: sp.Expr | None) -> sp.Expr:
        formulas = [case.shown(part, writing.in_k_and_n(getattr(case.law, part), case.law)) for case in cases]
        is_common = otherwise is None and len(set(formulas)) == 1
        return formulas[0] if is_common else over_cases(cases, formulas, otherwise, derivation.domain)

    ranges = [sp.And(*case.conditions) for case in cases]
    everywhere = len(cases) > 1 and not any(case.law.conditions for case in cases)
    conditions = () if everywhere else sp.And.make_args(sp.Or(*ranges))
    return Theorem(
        name=name,
        domain=derivation.domain,
        definition=derivation.definition.expression,
        limit=formula("limit", None),
        rate=writing.rate_of(law),
        unit=writing.in_k_and_n(law.unit, law),
        variance=formula("variance", sp.oo),
        bias=None if law.bias is None else formula("bias", sp.nan),
        parameters=derivation.definition.parameters,
        conditions=tuple(sp.ordered(condition for condition in conditions if condition != sp.true)),
        numerical=derivation.is_numerical,
        notes=writing.notes_of(derivation),
        _derivation=derivation,
    )


def _value(name: str, value: Formula) -> sp.Expr:
    """Return a parameter's value, in which any symbol is a free parameter."""
    expression = require_expression(parse(value) if isinstance(value, str) else value, f"the value of {name[:30]}")
    if not expression.is_finite and expression.is_number:
        raise DerivationError(f"the value of {name[:30]} is not finite; give a number")
    return expression.xreplace({symbol: parameter(symbol.name) for symbol in expression.free_symbols})


def _text_of(definition: object) -> str:
    if not isinstance(definition, str):
        raise DerivationError(f"the definition must be text, in LaTeX or plain; got {type(definition).__name__}")
    name = definition.strip().lower().replace("-", "_")
    if name in CATALOGUE:
        return CATALOGUE[name].definition
    if name.isidentifier():
        close = difflib.get_close_matches(name[:60], CATALOGUE)
        hint = f"perhaps {' or '.join(close)}" if close else "see tailproof derive --list, or symbolic.catalogue()"
        raise DerivationError(f"the catalogue has no estimator {definition!r:.40}; {hint}")
    return definition


@lru_cache(maxsize=64)
@exclusive
def _derivation(text: str, domain: Domain, values: tuple[tuple[str, sp.Expr], ...], seconds: float) -> Derivation:
    definition = finish_within(PARSING_SECONDS, partial(parse_definition, text, dict(values)), "reading the definition")
    return derivation_of(definition, domain, seconds)


@documented
@exclusive
def theorem(
    definition: str,
    domain: Domain = "heavy",
    *,
    parameters: Mapping[str, Formula] | None = None,
    name: str | None = None,
    seconds: float = SECONDS,
) -> Theorem:
    r"""The limit, rate, variance, bias and conditions of an estimator, from its definition in order statistics.

    Differences of the estimator's own code confirm the result before it is returned. What cannot be derived or
    confirmed raises DerivationError, with the reason.

    Parameters
    ----------
    definition : str
        LaTeX or plain text, such as ``"A = ...; B = ...; B/(2A)"``, or a name from `catalogue()`. It has at most
        4,000 characters, nested at most 30 deep, and is never evaluated as code.
    domain : {'heavy', 'all'}, default 'heavy'
        Whether gamma is above 0, or any number. Each has its own second-order condition, and so its own unit of bias.
    parameters : dict, optional
        Values that replace those in the definition, as in ``{"p": 2}``. A name, as in ``{"p": "p"}``, frees one.
    name : str, optional
        How results and tables show it.
    {SECONDS}

    Returns
    -------
    Theorem

    Examples
    --------
    >>> hill = theorem(r"\frac{1}{k}\sum_{i=1}^{k} \log X_{n-i+1,n} - \log X_{n-k,n}")
    >>> hill.limit, hill.variance, hill.bias
    (gamma, gamma**2, -1/(rho - 1))
    >>> hill.check(variance=r"\gamma^2", bias=r"\frac{\lambda}{1-\rho}").verdict
    'holds'
    """
    if not isinstance(domain, str) or domain not in get_args(Domain):
        raise DerivationError(f"domain must be one of {', '.join(get_args(Domain))}; got {domain!r:.40}")
    if not isinstance(parameters, Mapping | None):
        raise DerivationError("parameters must map names to values, as in {'p': 2}; check its form")
    if not isinstance(name, str | None) or name == "":
        raise DerivationError(f"name must be text; got {name!r:.40}")
    text = _text_of(definition)
    values = tuple((str(key).lstrip("\\"), _value(str(key), value)) for key, value in (parameters or {}).items())
    derivation = _derivation(text, domain, values, checked_seconds(seconds))
    return _stated(derivation, name or (definition.strip() if text != definition else "your estimator"))


def catalogue() -> dict[str, str]:
    """The published estimators that `theorem` knows by name, each with its source.

    Examples
    --------
    >>> catalogue()["hill"]
    'Hill (1975): the mean log excess'
    """
    return {name: entry.description for name, entry in CATALOGUE.items()}
