"""The limit law of any estimator that solves average(psi) = 0 over the relative excesses, confirmed."""

from dataclasses import dataclass, field
from functools import partial

import sympy as sp

from tailproof.core.docstrings import documented
from tailproof.core.precision import digits, mp
from tailproof.derivations.algebra.conditions import Condition, as_text, guarded, hold_at, unguarded
from tailproof.derivations.algebra.deadline import SECONDS, attempt, checked_seconds, finish_within
from tailproof.derivations.algebra.expressions import namesakes
from tailproof.derivations.algebra.points import (
    AGREEMENT,
    DIGITS,
    ENOUGH_POINTS,
    ROUNDING,
    Number,
    Point,
    agrees,
    as_numbers,
    numerical,
    trial_points,
)
from tailproof.derivations.algebra.removable import continuous, plain
from tailproof.derivations.audit.claims import LAMBDA_VALUES, Checkable, Part, Target
from tailproof.derivations.audit.quadrature import Diverges, PointLaw, Unreliable, law_at
from tailproof.derivations.audit.quantities.conventions import OF_A_RELEASED_BIAS, OF_A_VARIANCE
from tailproof.derivations.audit.quantities.quantity import Quantity
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import eta, log_z, true_rho
from tailproof.derivations.text.display import FormulaResult
from tailproof.derivations.theorems.closed_form import ClosedForm, closed_form
from tailproof.derivations.theorems.equation import Equation, Limits, Psi

_INCONSISTENT = 1e-9  # the mean of psi, over its standard deviation
_TRIAL_RHO = sp.Rational(-7, 10)
_TRIAL_LOG_Z = (sp.Rational(3, 17), sp.Rational(19, 7))


@dataclass(frozen=True, repr=False)
class LimitLaw(FormulaResult, Checkable):
    """sqrt(m) (estimate - limit) is normal: the result of `estimating_law`.

    Attributes
    ----------
    influence, covariance, bias : sympy.Matrix
        With a row for each parameter. The mean is `bias` times lambda xi c^rho_0.
    conditions : tuple
        What must hold for the law to exist. Elsewhere a variance is infinite, and the other entries are NaN.
    numerical : bool
        Whether there is no closed form. Each entry then turns into a number, by quadrature, once its symbols do,
        and raises DerivationError where the law does not exist.
    notes : tuple of str
        The conditions, and why a law is numerical, in words.
    """

    influence: sp.Matrix
    covariance: sp.Matrix
    bias: sp.Matrix
    conditions: tuple[Condition, ...] = ()
    numerical: bool = False
    notes: tuple[str, ...] = field(default=(), compare=False)
    _row: int = 0
    _equation: Equation | None = field(default=None, compare=False)

    @property
    def variance(self) -> sp.Expr:
        """Of the first parameter, or in the law of an `Estimator` that of eta."""
        return self.covariance[self._row, self._row]

    def _exported(self) -> tuple[tuple[sp.Symbol, ...], dict[str, sp.Expr]]:
        formulas = {"variance": self.variance, "bias": self.bias[self._row]}
        return tuple(sp.ordered(sp.Tuple(*formulas.values()).free_symbols)), formulas

    def _targets(self, part: Part) -> list[Target]:
        equation = self._equation
        if equation is None:
            raise DerivationError("this law was not derived, so nothing can confirm it; use one from estimating_law")
        symbols = (*equation.constants, true_rho)
        formula = plain(unguarded(self._exported()[1][part]))
        conditions = sp.Tuple(*self.conditions)
        ours = namesakes(sp.Tuple(formula, conditions).free_symbols, symbols)
        points = [point for point, _ in _trial_laws(equation, SECONDS)] * ENOUGH_POINTS

        def define(*values: Number) -> Number:
            with digits(DIGITS):
                law = law_at(equation, values[:-1])
                return law.bias(values[-1])[self._row] if part == "bias" else law.covariance[self._row, self._row]

        quantity = Quantity(
            part,
            symbols,
            lambda: formula.xreplace(ours),
            define,
            values={symbol: tuple(point[symbol] for point in points) for symbol in equation.constants} | LAMBDA_VALUES,
            conventions=OF_A_RELEASED_BIAS if part == "bias" else OF_A_VARIANCE,
            accuracy=AGREEMENT,
            precision=AGREEMENT * self.numerical,
        )
        return [Target(quantity, tuple(map(str, conditions)), {sp.Symbol(name): eta for name in ("gamma", "xi")})]

    def _title(self) -> str:
        return "Limit law of sqrt(m) (estimate - limit)"

    def _formulas(self) -> dict[str, sp.Basic]:
        return {"influence": self.influence, "covariance": self.covariance, "bias": self.bias}

    def _remarks(self) -> tuple[str, ...]:
        return self.notes

    def _headline(self) -> dict[str, object]:
        variance = self.variance.args[0].expr if self.conditions and self.variance.is_Piecewise else self.variance
        return {"variance": variance, "valid": as_text(self.conditions) or None, "numerical": self.numerical or None}


def _require_consistent(law: PointLaw, point: Point) -> None:
    if any(abs(mean) > _INCONSISTENT * mp.sqrt(law.spread[i, i]) + ROUNDING for i, mean in enumerate(law.mean)):
        means = ", ".join(mp.nstr(mp.chop(mean, 1e-15), 6) for mean in law.mean)
        at = ", ".join(f"{symbol} = {value}" for symbol, value in point.items())
        raise DerivationError(
            f"psi has mean {means} under a Pareto tail at {at}, so the estimator is inconsistent; subtract its "
            "expectation"
        )


def _by_quadrature(equation: Equation) -> list[tuple[Point, PointLaw]]:
    """The law at several points where it exists."""
    found = []
    failures: list[DerivationError] = []
    for point in trial_points(equation.constants):
        try:
            law = law_at(equation, as_numbers(list(point.values())))
            _require_consistent(law, point)
            _ = law.covariance
        except (Diverges, Unreliable) as error:
            failures.append(error)
            continue
        found.append((point, law))
        if len(found) == ENOUGH_POINTS:
            break
    if found:
        return found
    if any(isinstance(failure, Diverges) for failure in failures):
        raise DerivationError("psi has no finite variance under a Pareto tail; let it grow more slowly in z")
    raise DerivationError(f"the law of psi cannot be found: {failures[0]}")


def _trial_laws(equation: Equation, seconds: float) -> list[tuple[Point, PointLaw]]:
    with digits(DIGITS):
        return finish_within(3 * max(seconds, SECONDS), partial(_by_quadrature, equation), "quadrature")


def _matches(form: ClosedForm, point: Point, law: PointLaw) -> bool:
    point = {true_rho: _TRIAL_RHO} | point
    covariance = law.covariance
    bias = law.bias(*as_numbers([point[true_rho]]))
    sizes = [mp.sqrt(covariance[i, i]) for i in range(covariance.rows)]
    pairs = [(form.covariance[i, j], covariance[i, j], a * b) for i, a in enumerate(sizes) for j, b in enumerate(sizes)]
    pairs += zip(form.bias, bias, sizes, strict=True)
    for log_excess in _TRIAL_LOG_Z:
        pairs += zip(
            form.influence.subs(log_z, log_excess), law.influence(*as_numbers([log_excess])), sizes, strict=True
        )
    return hold_at(form.conditions, point) and all(agrees(formula, point, *value) for formula, *value in pairs)


def _confirmed(equation: Equation, laws: list[tuple[Point, PointLaw]]) -> ClosedForm | None:
    form = closed_form(equation)
    return form if all(_matches(form, point, law) for point, law in laws) else None


def solve_law(equation: Equation, seconds: float) -> tuple[ClosedForm | None, str]:
    """A confirmed closed form, or None and the reason. An equation that has no law is refused."""
    seconds = checked_seconds(seconds)
    laws = _trial_laws(equation, seconds)
    with digits(DIGITS):
        return attempt(seconds, partial(_confirmed, equation, laws))


def _numerical_form(equation: Equation) -> ClosedForm:
    constants = equation.constants
    size = len(equation.psi)

    def law(values: tuple[Number, ...]) -> PointLaw:
        return law_at(equation, values)

    def covariance(i: int, j: int) -> sp.Expr:
        return numerical(f"covariance_{i + 1}{j + 1}", constants, lambda *at: law(at).covariance[int(i), int(j)])

    def bias(i: int, _: int) -> sp.Expr:
        return numerical(f"bias_{i + 1}", (*constants, true_rho), lambda *at: law(at[:-1]).bias(at[-1])[int(i)])

    def influence(i: int, _: int) -> sp.Expr:
        return numerical(f"influence_{i + 1}", (log_z, *constants), lambda w, *at: law(at).influence(w)[int(i)])

    matrix = sp.ImmutableMatrix
    return ClosedForm(matrix(size, 1, influence), matrix(size, size, covariance), matrix(size, 1, bias))


def shown_law(equation: Equation, form: ClosedForm | None, reason: str, back: dict[sp.Symbol, sp.Symbol]) -> LimitLaw:
    """In the caller's own symbols, with its conditions built in."""
    parts = form or _numerical_form(equation)

    def guard(formula: sp.Expr, otherwise: sp.Expr = sp.nan) -> sp.Expr:
        return guarded(formula if form is None else continuous(formula), parts.conditions, otherwise)

    size = len(equation.psi)
    covariance = sp.ImmutableMatrix(
        size, size, lambda i, j: guard(parts.covariance[i, j], otherwise=sp.oo if i == j else sp.nan)
    )
    matrices = (parts.influence.applyfunc(guard), covariance, parts.bias.applyfunc(guard))
    conditions = tuple(condition.xreplace(back) for condition in parts.conditions)
    notes = [f"valid only for {as_text(conditions)}"] if conditions else []
    if form is None:
        notes.append(f"this law is numerical, as {reason}")
    influence, covariance, bias = (matrix.xreplace(back) for matrix in matrices)
    return LimitLaw(influence, covariance, bias, conditions, form is None, tuple(notes), _equation=equation)


@documented
def estimating_law(psi: Psi, limits: Limits | None = None, *, seconds: float = SECONDS) -> LimitLaw:
    """Influence function, covariance and bias of the estimator that solves average(psi) = 0.

    A closed form is returned only once quadrature has confirmed it. Otherwise the law is numerical, and says so.

    Parameters
    ----------
    {PSI}
    {LIMITS}
    {SECONDS}

    Returns
    -------
    LimitLaw

    References
    ----------
    {DUTANG}

    Examples
    --------
    >>> from tailproof.symbolic import eta, z
    >>> estimating_law(sp.log(z) - eta).variance
    eta**2
    >>> estimating_law(z - 1 / (1 - eta)).conditions
    (eta < 1/2,)
    """
    equation, back = Equation.checked(psi, limits)
    return shown_law(equation, *solve_law(equation, seconds), back)
