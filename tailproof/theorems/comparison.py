"""Which estimator has the least mean squared error, each at its own best k."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from tailproof.asymptotics.generated.laws import dutang_unit
from tailproof.asymptotics.generated.thresholds import optimal_m
from tailproof.asymptotics.methods import LIMITS, OwnMethod, limits_of, name_of
from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View, plotter
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.options import ALPHA, FIXED_RHO
from tailproof.core.types import Flags, Floats, Integers
from tailproof.derivations import symbols
from tailproof.derivations.theorems import nodes
from tailproof.derivations.theorems.restating import heavy_unit
from tailproof.theorems.stating import theorem
from tailproof.theorems.theorem import Theorem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Contender: TypeAlias = str | OwnMethod

_LARGEST_SHARE = 0.5  # of the sample that counts as a tail
_MOST_CONTENDERS = 60
_TIE = 1e-9
_MOST_POINTS = 40_000


@dataclass(frozen=True)
class _Entry:
    """An estimator of gamma with every parameter set. `law` gives its variance, bias and reach at gamma and rho."""

    name: str
    law: Callable[[Floats, Floats], tuple[Floats, Floats, Floats]]


@dataclass(frozen=True)
class _Contest:
    """The entries, for n values of a tail whose A(t) is gamma beta t^rho, or beta t^rho if gamma may have any sign."""

    entries: tuple[_Entry, ...]
    n: int
    beta: float
    is_heavy: bool

    def at(self, gamma: Floats, rho: Floats) -> dict[str, Floats]:
        """Return each entry's figures along a first axis. They are NaN where its law does not hold."""
        with np.errstate(all="ignore"):
            laws = [np.broadcast_arrays(*entry.law(gamma, rho), gamma, rho)[:3] for entry in self.entries]
            variance, bias, reach = np.moveaxis(np.array(laws), 1, 0)
            variance = np.where(np.isfinite(variance + bias), variance, np.nan)
            size = bias * self.beta * (gamma if self.is_heavy else 1)
            largest = np.maximum(np.floor(_LARGEST_SHARE * self.n / reach), 1)
            ideal = np.clip(optimal_m(variance, size, rho, float(self.n)), 1, largest)
            wholes = np.array([np.floor(ideal), np.ceil(ideal)])
            errors = variance / wholes + (size * (wholes / self.n) ** -rho) ** 2
        k = np.where(errors[0] <= errors[1], *wholes)
        return {"k": k, "mse": errors.min(axis=0), "variance": variance, "bias": bias + 0.0, "is_capped": k == largest}


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Estimators of gamma, each at its best k: the result of `compare`.

    Attributes
    ----------
    names : tuple of str
        Each estimator, with the values of its parameters.
    gamma, rho, n, beta
        The tail and the sample. gamma and rho are broadcast to one shape.
    k, mse : ndarray
        The best k, and the asymptotic mean squared error there, with the estimators along the first axis. Both are NaN
        where an estimator's law does not hold.
    variance, bias : ndarray
        Those of the limit law, in the literature's units.
    is_capped : ndarray
        Whether the bias is so small that k stops only at half the sample. The error is then too hopeful.
    notes : tuple of str
        What the comparison assumes.
    """

    names: tuple[str, ...]
    gamma: Floats
    rho: Floats
    n: int
    beta: float
    k: Floats
    mse: Floats
    variance: Floats
    bias: Floats
    is_capped: Flags
    notes: tuple[str, ...]
    _contest: _Contest

    @property
    def best(self) -> str | np.ndarray:
        """The name of the estimator with the least error, or an array of names. It is empty where no law holds."""
        return np.array([*self.names, ""], object)[winners(self.mse)]

    @documented
    def plot(self, ax: Axes | None = None) -> Axes:
        """The map of the best estimator over gamma and rho. It spans their values, or else a usual range.

        Parameters
        ----------
        {AX}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("theorems.best_map")(self, ax)

    def _map(self, gamma: Floats, rho: Floats) -> tuple[Integers, Flags]:
        """Return the winner at each point, or -1, and whether its k is capped."""
        found = self._contest.at(gamma, rho)
        best = winners(found["mse"])
        return best, np.take_along_axis(found["is_capped"], best[None], axis=0)[0]

    def _headline(self) -> dict[str, object]:
        return {"best": self.best if self.gamma.ndim == 0 else None, "estimators": len(self.names), "n": self.n}

    def _table(self) -> TableColumns:
        names = np.array(self.names, object).reshape(-1, *[1] * self.gamma.ndim)
        columns = {"gamma": self.gamma, "rho": self.rho, "estimator": names, "k": self.k, "mse": self.mse}
        columns |= {"over_best": self.mse / np.fmin.reduce(self.mse), "variance": self.variance, "bias": self.bias}
        order = np.argsort(self.mse, axis=0, kind="stable")
        return {
            name: np.moveaxis(np.take_along_axis(np.broadcast_to(values, order.shape), order, axis=0), 0, -1).ravel()
            for name, values in (columns | {"is_capped": self.is_capped}).items()
        }

    def _view(self) -> View:
        return View(f"Each estimator at its best k, for n = {self.n:,}", table=self._table(), notes=self.notes)


def winners(mse: Floats) -> Integers:
    """Return the first estimator whose error is the least but for rounding, or -1 where no law holds."""
    is_best = mse <= np.fmin.reduce(mse) * (1 + _TIE)
    return np.where(is_best.any(axis=0), is_best.argmax(axis=0), -1)


def _settings(names: list[str], grids: Mapping[str, Floats]) -> Iterator[tuple[str, dict[str, float]]]:
    """Yield each combination of these parameters' values, with the words for it."""
    for values in product(*(np.ravel(grids[name]).tolist() for name in names)):
        setting = dict(zip(names, values, strict=True))
        yield "".join(f", {name} = {value:g}" for name, value in setting.items()), setting


def _of_method(method: Contender, grids: Mapping[str, Floats]) -> Iterator[_Entry]:
    limits = limits_of(method)
    for words, setting in _settings(["alpha"] * limits.uses_alpha + ["assumed_rho"] * limits.uses_rho, grids):
        options = (setting.get("alpha", 0.0), setting.get("assumed_rho", FIXED_RHO.default))

        def law(gamma: Floats, rho: Floats, options: tuple[float, float] = options) -> tuple[Floats, Floats, Floats]:
            return (
                limits.variance(gamma, *options),
                limits.bias(gamma, *options, rho)[0] / dutang_unit(gamma),
                np.ones(()),
            )

        yield _Entry(name_of(method) + words, law)


def _of_theorem(found: Theorem, grids: Mapping[str, Floats], is_heavy: bool) -> Iterator[_Entry]:
    derivation = found._derivation
    if found.limit != nodes.gamma or found.rate != sp.sqrt(nodes.k):
        raise InputError(
            f"only estimators of gamma are compared, and {found.name} tends to {found.limit}; leave it out"
        )
    if found.domain == "weibull" or found.sample == "pairs":
        raise InputError(f"only theorems for one column's gamma are compared, and {found.name} is none; leave it out")
    free = [symbol for symbol in found.parameters if symbol not in derivation.known]
    if missing := [symbol.name for symbol in free if symbol.name not in grids]:
        raise InputError(f"{found.name} needs a value for {missing[0]}; give one or several, as in {missing[0]}=[...]")
    for words, setting in _settings([symbol.name for symbol in free], grids):
        values = dict(zip(free, setting.values(), strict=True))

        def law(
            gamma: Floats, rho: Floats, values: Mapping[sp.Symbol, float] = values
        ) -> tuple[Floats, Floats, Floats]:
            point = {**values, nodes.gamma: gamma, symbols.rho: rho}
            return (
                derivation.at(lambda case: case.law.variance, point),
                derivation.at(lambda case: sp.S(case.law.bias) * (heavy_unit(case) if is_heavy else 1), point),
                derivation.at(lambda case: case.law.segments[-1].high, point),
            )

        yield _Entry(found.name + words, law)


def _distinct(entries: list[_Entry]) -> tuple[_Entry, ...]:
    """Number the entries that share a name."""
    names = [entry.name for entry in entries]
    return tuple(
        _Entry(f"{entry.name} {names[: index + 1].count(entry.name)}", entry.law)
        if names.count(entry.name) > 1
        else entry
        for index, entry in enumerate(entries)
    )


@documented
def compare(
    *estimators: Contender,
    gamma: ArrayLike = 0.5,
    rho: ArrayLike = -0.75,
    n: int = 1000,
    beta: float = 1.0,
    alpha: ArrayLike = ALPHA.default,
    assumed_rho: ArrayLike = FIXED_RHO.default,
    **parameters: ArrayLike,
) -> Comparison:
    """Which estimator, and which alpha, for this gamma and rho? Each is taken at its own best k.

    Parameters
    ----------
    *estimators : Theorem, Estimator or str
        Text is a method of `tail_dependence`, or else whatever `theorem` takes. By default all those methods.
    gamma, rho : float or array_like
        Those of the tail, by default 0.5 and -0.75. They broadcast. A gamma of 0 or less needs the domain "all".
    n : int, default 1000
        The size of the sample.
    beta : float, default 1
        The size of the second order: A(t) is gamma beta t^rho, or beta t^rho if every domain is "all".
    alpha, assumed_rho : float or array_like
        The values to try for each estimator that has an alpha, and for each method that assumes a rho.
    **parameters : float or array_like
        The values to try for any other free parameter.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> compare("hill", "moment_ratio", "pickands", gamma=0.5, rho=-1).best
    'hill'
    """
    gammas, rhos = checks.broadcast(gamma=checks.Range().array("gamma", gamma), rho=checks.NEGATIVE.array("rho", rho))
    domain = "heavy" if gammas.min() > 0 else "all"
    if gammas.size > _MOST_POINTS:
        raise InputError(f"the grid has {gammas.size:,} points; give at most {_MOST_POINTS:,}")

    def contender(given: object) -> Contender:
        is_method = isinstance(given, OwnMethod) or (isinstance(given, str) and given in LIMITS and domain == "heavy")
        return given if is_method else theorem(given, domain)  # type: ignore[arg-type, return-value]

    contenders = list(map(contender, estimators)) or list(LIMITS)
    is_heavy = not all(isinstance(each, Theorem) and each.domain == "all" for each in contenders)
    if is_heavy and domain == "all":
        raise InputError('gamma must be above 0 unless every estimator is a theorem of the domain "all"; raise it')
    free = {symbol.name for each in contenders if isinstance(each, Theorem) for symbol in each.parameters}
    if unused := sorted(parameters.keys() - free):
        raise InputError(f"no estimator has a free parameter {unused[0][:30]}; leave it out")
    grids = {name: checks.Range().array(name, values) for name, values in parameters.items()}
    grids |= {
        "alpha": checks.NON_NEGATIVE.array("alpha", alpha),
        "assumed_rho": checks.NEGATIVE.array("assumed_rho", assumed_rho),
    }
    if max(np.size(values) for values in grids.values()) > _MOST_CONTENDERS:
        raise InputError(f"a parameter has over {_MOST_CONTENDERS} values; give fewer")
    entries = [
        entry
        for each in contenders
        for entry in (_of_theorem(each, grids, is_heavy) if isinstance(each, Theorem) else _of_method(each, grids))
    ]
    n = checks.Range(10, ends="[)").integer("n", n)
    contest = _Contest(_distinct(entries), n, checks.Range().number("beta", beta), is_heavy)
    found = contest.at(gammas, rhos)
    notes = [f"A(t) is {'gamma ' * is_heavy}beta t^rho with beta = {contest.beta:g}, and the data have no outliers"]
    notes.append(
        "the bias is per unit of sqrt(k) A(n/k)"
        + "; asymptotics shows -gamma^2 times it, after Dutang et al." * is_heavy
    )
    if found["is_capped"].any():
        notes.append("where k is capped at half the sample, a third order would set it, and the true error is larger")
    if np.isnan(found["mse"]).any():
        notes.append("an estimator has no figures where its law does not hold")
    names = tuple(entry.name for entry in contest.entries)
    return Comparison(names, gammas, rhos, n, contest.beta, **found, notes=tuple(notes), _contest=contest)  # type: ignore[arg-type]
