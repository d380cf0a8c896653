"""An estimator's limit theorem as a result, with what can be asked of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import get_args

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from tailproof.asymptotics import methods
from tailproof.asymptotics.models.base import Model, require_pair
from tailproof.core import checks
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.options import LEVEL, NAN_POLICY, RNG, SIDE, NanPolicy, Side
from tailproof.core.types import Column, Floats, Seed, Table
from tailproof.derivations import symbols
from tailproof.derivations.algebra.conditions import Condition
from tailproof.derivations.audit.claims import Checkable, Claim, Part, Target
from tailproof.derivations.audit.verdicts import Verdict
from tailproof.derivations.text.display import FormulaResult
from tailproof.derivations.text.export import Language, checked_language
from tailproof.derivations.text.readings import SampleKind
from tailproof.derivations.theorems import nodes
from tailproof.derivations.theorems.cases import Domain
from tailproof.derivations.theorems.processes.tail_copula import SHOWN
from tailproof.theorems import method, typesetting, writing
from tailproof.theorems.derivation import Derivation
from tailproof.theorems.fitting import FEWEST, TheoremFit, fit_sample, sample_of
from tailproof.theorems.judging import judged
from tailproof.theorems.numbers import numbers_at, point_of, require_tail_copula
from tailproof.theorems.targets import targets_of
from tailproof.theorems.trial import TheoremTrial, trial_of

_ROWS_PER_M = 100


@dataclass(frozen=True, eq=False, repr=False)
class Theorem(FormulaResult, Checkable, methods.OwnMethod):
    """`rate` (estimate - `limit`) / `unit` tends to a normal law: the result of `theorem`. It serves as `method=` too.

    Printed, it shows the definition as it was understood, the statement, and the steps of the derivation.

    Attributes
    ----------
    name, domain : str
        As they were given.
    definition : sympy.Expr
        The estimator, with every name written out.
    limit, rate, unit : sympy.Expr
        The unit is 1, or the limit for a relative error, or the scale a(n/k).
    variance, bias : sympy.Expr
        In `gamma`, `rho` and the parameters. The mean is lambda times the bias, where sqrt(k) A(n/k) tends to lambda.
        Outside the conditions they are NaN, but a variance that diverges is infinite.
        At the rate sqrt(k) A(n/k) the bias is None.
    parameters : tuple of sympy.Symbol
        Those that the definition leaves free.
    conditions : tuple
        What must hold for the law to exist.
    numerical : bool
        Whether there is no closed form. The formulas then turn into numbers once their symbols do.
    steps, notes : tuple of str
        The derivation, and what it assumes.
    sample : {'independent', 'pairs'}
        The kind of sample.
    """

    name: str
    domain: Domain
    definition: sp.Expr
    limit: sp.Expr
    rate: sp.Expr
    unit: sp.Expr
    variance: sp.Expr
    bias: sp.Expr | None
    parameters: tuple[sp.Symbol, ...]
    conditions: tuple[Condition, ...]
    numerical: bool
    notes: tuple[str, ...]
    _derivation: Derivation = field(compare=False)
    sample: SampleKind = "independent"
    _command: str = ""

    @property
    def steps(self) -> tuple[str, ...]:
        """The derivation, as text."""
        return tuple(step.text() for step in writing.steps_of(self._derivation))

    @documented
    def at(self, gamma: float | None = None, rho: float | None = None, **parameters: float) -> dict[str, float | None]:
        """The variance and the bias, as numbers. One that depends on something that is not given is None.

        Parameters
        ----------
        gamma, rho : float, optional
            Those of the tail.
        **parameters : float
            A value for each free parameter of the definition. Pairs may also have `gamma_2`, which is gamma by
            default, and `kappa_1` and `kappa_2`.

        Returns
        -------
        dict
        """
        return numbers_at(self._derivation, point_of(self._derivation, gamma, rho, parameters))

    def _fit(
        self, x: Column | Table, m: object, tail: object, nan_policy: NanPolicy, given: Mapping[str, float]
    ) -> TheoremFit:
        parameters = self._derivation.values_of(given)
        return fit_sample(self._derivation, self.name, sample_of(self._derivation, x, tail, nan_policy), m, parameters)

    @documented
    def fit(
        self,
        x: Column | Table,
        /,
        m: int,
        *,
        tail: Side = SIDE.default,
        nan_policy: NanPolicy = NAN_POLICY.default,
        **parameters: float,
    ) -> TheoremFit[float]:
        """The estimate on data, with the interval that the theorem gives.

        Parameters
        ----------
        {COLUMN_OR_PAIRS}
        m : int
            The k of the definition.
        {SIDE}
        {NAN_POLICY}
        {PARAMETERS}

        Returns
        -------
        TheoremFit
        """
        if m is None:
            raise InputError("m must be a number; `path` shows the estimate along many")
        return self._fit(x, m, tail, nan_policy, parameters)

    @documented
    def path(
        self,
        x: Column | Table,
        /,
        m: ArrayLike | None = None,
        *,
        tail: Side = SIDE.default,
        nan_policy: NanPolicy = NAN_POLICY.default,
        **parameters: float,
    ) -> TheoremFit[Floats]:
        """The estimate along many m. Where it has no value it is NaN, with a warning.

        Parameters
        ----------
        {COLUMN_OR_PAIRS}
        m : array_like, optional
            The k of the definition; by default up to 100 values, as far as half the column.
        {SIDE}
        {NAN_POLICY}
        {PARAMETERS}

        Returns
        -------
        TheoremFit
        """
        return self._fit(x, m if m is None or checks.is_sequence(m) else [m], tail, nan_policy, parameters)

    @documented
    def simulate(
        self,
        gamma: float,
        rho: float = -1.0,
        *,
        m: int = 1000,
        n: int | None = None,
        replicates: int = 1000,
        level: float = LEVEL.default,
        rng: Seed = RNG.default,
        **parameters: float,
    ) -> TheoremTrial:
        """A Monte Carlo check: the variance, the bias and the interval's coverage, each beside the theory.

        Parameters
        ----------
        gamma, rho : float
            Those of the simulated tail.
        m, n : int
            The k of the definition, by default 1,000, and the size of a sample, by default 100 m.
        replicates : int, default 1000
            How many samples are drawn without a second order, and again with a small one.
        {LEVEL}
        {RNG}
        {PARAMETERS}

        Returns
        -------
        TheoremTrial
        """
        tail = checks.Range(-20, 20).number("gamma", gamma), checks.Range(-20, 0).number("rho", rho)
        point = point_of(self._derivation, *tail, parameters)
        require_tail_copula(self._derivation, "a simulation")
        m = checks.Range(5 * FEWEST, 1e6, "[]").integer("m", m)
        n = checks.Range(10 * m, ends="[)").integer("n", _ROWS_PER_M * m if n is None else n)
        replicates = checks.Range(20, 1e6, "[]").integer("replicates", replicates)
        return trial_of(
            self._derivation, self.name, point, (m, n, replicates), LEVEL.checked(level), checks.generator(rng)
        )

    @documented
    def variance_on_ranks(self, model: Model | None = None, **parameters: float) -> sp.Expr | float:
        """The variance of the estimate of eta from ranked pairs, which is less than `variance` where eta is 1.

        Parameters
        ----------
        model : Model, optional
            From `tailproof.models`. Without one the result is the formula for gamma = 1, in the l, c_x and c_y of
            Draisma et al. (2004). Unless the estimator is like Hill's it also holds the overlaps C_x and C_y.
        {PARAMETERS}

        Returns
        -------
        sympy.Expr or float
        """
        if model is None:
            return method.ranked_formula(self._derivation)
        variance = method.ranked_variance(self._derivation, require_pair(model), self._derivation.values_of(parameters))
        if np.isnan(variance):
            raise InputError(
                f"the theorem does not hold at this model's eta of {model.eta:g}; choose another estimator"
            )
        return variance

    def export(self, language: Language = "latex") -> str:
        """The theorem, as text to keep or to paste elsewhere.

        Parameters
        ----------
        language : {'latex', 'python', 'r'}, default 'latex'
            LaTeX is a whole document: the statement as a paper would print it, and then the steps. Python and R give
            a function for the variance and the bias.

        Returns
        -------
        str
        """
        if checked_language(language) == "latex":
            return typesetting.as_latex(self._title(), self._derivation, self._command)
        return super().export(language)

    def summary(self, steps: bool = True) -> str:
        """The definition as it was understood, the statement and the notes, as text.

        Parameters
        ----------
        steps : bool, default True
            Whether to show the steps of the derivation too.

        Returns
        -------
        str
        """
        return writing.as_text(self._title(), writing.passages_of(self._derivation, steps))

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return writing.as_html(self._title(), writing.passages_of(self._derivation))

    def _title(self) -> str:
        return f"The limit theorem of {self.name}"

    def _formulas(self) -> dict[str, sp.Basic]:
        formulas = {name: getattr(self, name) for name in ("limit", "rate", "variance", "bias")}
        return {name: formula for name, formula in formulas.items() if formula is not None}

    def _headline(self) -> dict[str, object]:
        first, *others = self._derivation.cases
        variance = self.variance if self.numerical or others else first.stated(first.law.variance)
        return {"name": self.name, "limit": self.limit, "variance": variance, "numerical": self.numerical or None}

    def _exported(self) -> tuple[tuple[sp.Symbol, ...], dict[str, sp.Expr]]:
        require_tail_copula(self._derivation, "a function")
        formulas = {name: formula for name, formula in self._formulas().items() if name in get_args(Part)}
        formulas = {name: formula for name, formula in formulas.items() if not formula.has(*SHOWN.values())}
        others = sp.ordered(sp.Tuple(*formulas.values()).free_symbols)
        return tuple(dict.fromkeys((nodes.gamma, symbols.rho, *self.parameters, *others))), formulas

    def _targets(self, part: Part) -> list[Target]:
        return targets_of(self._derivation, part)

    def _judged(self, claim: Claim) -> Verdict:
        return judged(self._derivation, claim)

    @property
    def _limits(self) -> methods.Limits:
        return method.limits_of(self._derivation)

    def _solve(self, log_excesses: Floats, alpha: float, rho: float) -> float:
        return method.estimate_eta(self._derivation, log_excesses, alpha, rho)
