"""From an estimator's definition, or its name in the catalogue, to its limit theorem."""

import difflib
import math
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, get_args

import sympy as sp

from tailproof.asymptotics.models.base import Model
from tailproof.core.docstrings import documented
from tailproof.core.precision import exclusive
from tailproof.derivations.algebra.deadline import SECONDS, checked_seconds, finish_within
from tailproof.derivations.algebra.expressions import require_expression
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.definitions import parameter
from tailproof.derivations.text.macros import expanded, split_macros
from tailproof.derivations.text.reading import PARSING_SECONDS, Formula, parse
from tailproof.derivations.text.readings import Definition, SampleKind, parse_assumptions, parse_target, readings_of
from tailproof.derivations.theorems.cases import Case, Domain, Problem, over_cases
from tailproof.derivations.theorems.catalogue import CATALOGUE, TARGETS
from tailproof.derivations.theorems.processes.independent import Independent
from tailproof.derivations.theorems.processes.pairs import Pairs
from tailproof.derivations.theorems.processes.tail_copula import TailCopula
from tailproof.derivations.theorems.tails import HEAVY
from tailproof.theorems import writing
from tailproof.theorems.choosing import Posed, chosen
from tailproof.theorems.derivation import Derivation
from tailproof.theorems.tail_copulas import tail_copula_of
from tailproof.theorems.theorem import Theorem

_NO_VARIANCE = 1e-10


@dataclass(frozen=True)
class _Request:
    text: str
    macros: str
    domain: Domain
    values: tuple[tuple[str, sp.Expr], ...]
    sample: SampleKind | None
    copula: TailCopula | None
    assume: str
    target: str
    seconds: float

    def posed(self) -> tuple[list[Posed], list[Posed]]:
        """Return the readings that are candidates, and those that are resorts."""
        macros, _ = split_macros(self.macros)
        own, text = split_macros(self.text)
        macros |= own

        def with_problem(definition: Definition) -> Posed:
            process = Pairs(copula=self.copula) if definition.sample == "pairs" else Independent(HEAVY)
            target = parse_target(expanded(self.target, macros), definition) if self.target else None
            assumptions = parse_assumptions(expanded(self.assume, macros), definition)
            return definition, Problem(definition.expression, self.domain, process, target, assumptions)

        readings = readings_of(expanded(text, macros), dict(self.values), self.sample)
        if readings.candidates[0].sample == "pairs" and self.domain != "heavy":
            raise DerivationError(
                f"pairs are not yet derived in the domain {self.domain}; use heavy, which serves ranks too"
            )
        resorts = (
            each for each in readings.resorts if each.sample != "pairs" or (self.domain == "heavy" and not self.target)
        )
        return list(map(with_problem, readings.candidates)), list(map(with_problem, resorts))


def _require_law_under_copula(case: Case) -> None:
    """A law for a general R may have no value, or no noise, for the one that was stated."""
    variance = case.value(case.law.variance, {}) if case.holds_at(case.point) else math.nan
    unit = case.value(case.law.unit, dict.fromkeys(case.law.unit.free_symbols - case.point.keys(), 1.0))
    if unit == 0 or abs(variance) < _NO_VARIANCE:
        raise DerivationError(
            "under this tail copula the estimator has no noise of the order 1/sqrt(k), as where the columns are "
            "asymptotically independent; use an estimator of eta"
        )
    if not variance > 0:
        raise DerivationError(
            "the tail copula has a kink where the estimator needs its slopes, so the limit is not normal; choose "
            "another point, or a smooth tail copula"
        )


@lru_cache(maxsize=64)
@exclusive
def _derivation(request: _Request) -> Derivation:
    for_reading = PARSING_SECONDS * max(request.seconds / SECONDS, 1)
    derivation = chosen(*finish_within(for_reading, request.posed, "reading the definition"), request.seconds)
    if request.copula is not None:
        _require_law_under_copula(derivation.cases[0])
    return derivation


def _stated(derivation: Derivation, name: str, command: str) -> Theorem:
    cases = derivation.cases

    def formula(part: str, is_guarded: bool = False) -> sp.Expr:
        formulas = [case.shown(part, writing.in_k_and_n(getattr(case.law, part), case.law)) for case in cases]
        if not is_guarded and len(set(formulas)) == 1:
            return formulas[0]
        return over_cases(cases, formulas, derivation.domain, is_variance=part == "variance")

    ranges = [sp.And(*case.all_conditions) for case in cases]
    everywhere = len(cases) > 1 and not any(case.conditions for case in cases)
    conditions = () if everywhere else sp.And.make_args(sp.Or(*ranges))
    return Theorem(
        name=name,
        domain=derivation.domain,
        definition=derivation.definition.expression,
        limit=formula("limit"),
        rate=writing.ROOT_OF_K * formula("rate_factor"),
        unit=formula("unit"),
        variance=formula("variance", is_guarded=True),
        bias=None if any(case.law.bias is None for case in cases) else formula("bias", is_guarded=True),
        parameters=derivation.definition.parameters,
        conditions=tuple(sp.ordered(condition for condition in conditions if condition != sp.true)),
        numerical=derivation.is_numerical,
        notes=writing.notes_of(derivation),
        _derivation=derivation,
        sample=derivation.definition.sample,
        _command=command,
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


def _choice(name: str, value: object, choices: tuple[Any, ...]) -> Any:
    if not isinstance(value, str | None) or value not in choices:
        raise DerivationError(f"{name} must be one of {', '.join(filter(None, choices))}; got {value!r:.40}")
    return value


def _text(name: str, value: object) -> str:
    if not isinstance(value, str | None):
        raise DerivationError(f"{name} must be text; got {value!r:.40}")
    return value or ""


def command_of(subject: str, parameters: Mapping[str, object], **options: object) -> str:
    """Return the command line that exports the same theorem."""
    words = ["tailproof", "derive", subject]
    for name, value in options.items():
        words += [f"--{name.replace('_', '-')}", str(value)] * (value not in (None, "", "heavy"))
    words += ["--set", *(f"{name}={value}" for name, value in parameters.items())] * bool(parameters)
    return shlex.join([*words, "--export", "latex"])


@documented
@exclusive
def theorem(
    definition: str,
    domain: Domain = "heavy",
    *,
    parameters: Mapping[str, Formula] | None = None,
    name: str | None = None,
    seconds: float = SECONDS,
    assume: str | None = None,
    target: str | None = None,
    macros: str | None = None,
    sample: SampleKind | None = None,
    tail_copula: Formula | Model | None = None,
) -> Theorem:
    r"""The limit, rate, variance, bias and conditions of an estimator, from its definition in order statistics.

    The estimator's own code confirms the result before it is returned. What cannot be derived or confirmed raises
    DerivationError, with the reason.

    Parameters
    ----------
    definition : str
        LaTeX or plain text, such as ``"A = ...; B = ...; B/(2A)"``, or a name from `catalogue()`. It has at most
        4,000 characters, nested at most 30 deep, and is never evaluated as code.
    domain : {'heavy', 'all', 'weibull'}, default 'heavy'
        Whether gamma is above 0, any number, or the coefficient of a Weibull tail. Each has its own second-order
        condition, and so its own unit of bias.
    parameters : dict, optional
        Values that replace those in the definition, as in ``{"p": 2}``. A name, as in ``{"p": "p"}``, frees one.
    name : str, optional
        How results and tables show it.
    {SECONDS}
    assume : str, optional
        Bounds on the free parameters and on gamma, as in ``"c > 1"``. Without them every range is derived.
    target : str, optional
        What is estimated, if that is not the estimator's own limit: "expectile", "quantile", or a formula in gamma,
        rho, U(...) and A(n/k). The bias is then that about the target.
    macros : str, optional
        LaTeX that defines the author's macros, such as a paper's preamble.
    sample : {'independent', 'pairs'}, optional
        The kind of sample. By default the definition shows it.
    tail_copula : str, sympy.Expr or Model, optional
        For pairs, R in x and y, or a model from `tailproof.models`. Without it the theorem is in a general R.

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
    >>> theorem("chi", tail_copula="x y/(x + y)").variance
    3/16
    """
    if not isinstance(parameters, Mapping | None):
        raise DerivationError("parameters must map names to values, as in {'p': 2}; check its form")
    if not isinstance(name, str | None) or name == "":
        raise DerivationError(f"name must be text; got {name!r:.40}")
    if tail_copula is not None and sample == "independent":
        raise DerivationError('a tail copula is for pairs; leave it out, or give sample="pairs"')
    text = _text_of(definition)
    request = _Request(
        text,
        _text("macros", macros),
        _choice("domain", domain, get_args(Domain)),
        tuple((str(key).lstrip("\\"), _value(str(key), value)) for key, value in (parameters or {}).items()),
        _choice("sample", sample, (None, *get_args(SampleKind))) or (None if tail_copula is None else "pairs"),
        tail_copula_of(tail_copula),
        _text("assume", assume),
        TARGETS.get(_text("target", target).strip(), target or ""),
        checked_seconds(seconds),
    )
    derivation = _derivation(request)
    subject = expanded(definition, split_macros(macros)[0]) if macros else definition
    copula = request.copula and request.copula.formula
    options = {"domain": domain, "assume": assume, "target": target, "sample": sample, "tail_copula": copula}
    command = command_of(subject.strip(), dict(request.values), **options)
    return _stated(derivation, name or (definition.strip() if text != definition else "your estimator"), command)


def catalogue() -> dict[str, str]:
    """The published estimators that `theorem` knows by name, each with its source.

    Examples
    --------
    >>> catalogue()["hill"]
    'Hill (1975): the mean log excess'
    """
    return {name: entry.description for name, entry in CATALOGUE.items()}
