"""The limit law of an estimator of eta, and the planning questions it answers."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from tailproof.asymptotics.generated.laws import dutang_unit
from tailproof.asymptotics.methods import LIMITS, AnyMethod, Formula, OwnMethod, checked_method, limits_of, name_of
from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View, plotter, show
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.options import ALPHA, FIXED_RHO, LEVEL, METHOD
from tailproof.core.types import Counts, Flags, Floats, Values

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LISTED = 8
_LARGEST_ALPHA_SEARCHED = 100.0


def _evaluate(formula: Formula, *arguments: Floats) -> Floats:
    """The formula's outputs along a last axis."""
    with np.errstate(all="ignore"):
        values = np.stack(np.broadcast_arrays(*formula(*arguments), *arguments)[: -len(arguments)], axis=-1)
    if not np.isfinite(values).all():
        raise InputError("the result overflows floating point; bring eta, alpha and rho closer to 1 in size")
    return values


@dataclass(frozen=True, eq=False, repr=False)
class AsymptoticLaw(Result):
    """The limit law of sqrt(m) (estimate - truth), which is normal.

    Attributes
    ----------
    method, eta, alpha, rho, true_rho
        The arguments, broadcast to one shape.
    covariance : ndarray
        Its last two axes run over (eta, delta) for the EPD methods, and over eta alone for the others.
    bias : ndarray
        The law's mean, per unit of lambda * xi * c**true_rho.
    efficiency : float or ndarray
        The variance of eta at alpha = 0, over its variance here.
    """

    method: str
    eta: Values
    alpha: Values
    rho: Values
    true_rho: Values
    covariance: Floats
    bias: Floats
    efficiency: Values
    _method: AnyMethod = field(repr=False)

    def _headline(self) -> dict[str, object]:
        return {"method": self.method, "eta": self.eta, "alpha": self.alpha, "variance": self.variance}

    def _view(self) -> View:
        title = f"Limit law of sqrt(m) ({self.method} estimate - truth); bias per unit of lambda xi c^true_rho"
        usual = np.ravel(self.bias[..., 0] / dutang_unit(self.eta)) + 0.0
        values = ", ".join(map(show, usual[:_MOST_LISTED])) + ", ..." * (len(usual) > _MOST_LISTED)
        note = f"per unit of sqrt(m) A(n/m), as compare and derive have it, bias_eta is {values}"
        return View(title, table=self._table(), notes=[note])

    def _table(self) -> TableColumns:
        columns = {"eta": self.eta, "alpha": self.alpha, "rho": self.rho, "true_rho": self.true_rho}
        columns["var_eta"] = self.variance
        columns["bias_eta"] = self.bias[..., 0]
        if self.bias.shape[-1] > 1:
            columns["cov"] = self.covariance[..., 0, 1]
            columns["var_delta"] = self.covariance[..., 1, 1]
            columns["bias_delta"] = self.bias[..., 1]
        if not limits_of(self._method).uses_rho:
            del columns["rho"]
        columns["efficiency"] = self.efficiency
        return {name: np.ravel(values) for name, values in columns.items()}

    @property
    def variance(self) -> Values:
        """Of sqrt(m) times the estimate of eta."""
        return self.covariance[..., 0, 0][()]

    def standard_error(self, m: ArrayLike) -> Values:
        """The standard error of the estimate of eta.

        Parameters
        ----------
        m : int or array_like
            The number of upper order statistics.

        Returns
        -------
        float or ndarray
        """
        variance, count = checks.broadcast(law=self.variance, m=checks.COUNT.integers("m", m))
        return np.sqrt(variance / count)

    @documented
    def required_m(
        self,
        standard_error: ArrayLike | None = None,
        *,
        half_width: ArrayLike | None = None,
        level: float = LEVEL.default,
    ) -> Counts:
        """The smallest m that gives a wanted precision.

        Parameters
        ----------
        standard_error, half_width : float or array_like
            Give one: the wanted standard error, or half the width of the wanted interval.
        {LEVEL}

        Returns
        -------
        int or ndarray
        """
        if (standard_error is None) == (half_width is None):
            raise InputError("give the wanted precision as either standard_error or half_width")
        if half_width is None:
            wanted = checks.POSITIVE.array("standard_error", standard_error)
        else:
            wanted = checks.POSITIVE.array("half_width", half_width) / checks.normal_quantile(level)
        deviation, wanted = checks.broadcast(law=np.sqrt(self.variance), precision=wanted)
        if (deviation * 1e-9 > wanted).any():
            raise InputError("that precision needs m above 1e18; ask for less")
        return np.maximum(np.ceil((deviation / wanted) ** 2 * (1 - 1e-14)), 1).astype(np.int64)[()]

    def influence(self, z: ArrayLike) -> Values:
        """m times the change in the estimate of eta that one observation makes.

        Parameters
        ----------
        z : float or array_like
            Its relative excess over the threshold, at least 1.

        Returns
        -------
        float or ndarray
        """
        log_z, *parameters = checks.broadcast(
            z=np.log(checks.COUNT.array("z", z)), eta=self.eta, alpha=self.alpha, rho=self.rho
        )
        return _evaluate(limits_of(self._method).influence, log_z, *parameters)[..., 0][()]

    @property
    def gross_error_sensitivity(self) -> Values:
        """The largest absolute influence; infinite where it has no bound, as at alpha = 0."""

        def largest(eta: float, alpha: float, rho: float) -> float:
            if alpha == 0 and not isinstance(self._method, OwnMethod):
                return np.inf
            grid = eta * np.r_[0, np.geomspace(1e-4 / (1 + alpha - rho), 100 / min(alpha or 1, 1), 2000)]
            far = np.abs(limits_of(self._method).influence(grid[-1] * np.array([0.5, 1]), eta, alpha, rho)[0])
            if not far[1] <= 1.1 * far[0] + 1e-9:  # still growing
                return np.inf
            for _ in range(3):
                size = np.abs(limits_of(self._method).influence(grid, eta, alpha, rho)[0])
                peak = size.argmax()
                grid = np.linspace(grid[max(peak - 1, 0)], grid[min(peak + 1, len(grid) - 1)], 201)
            return size[peak]

        return np.vectorize(largest, otypes=[float])(self.eta, self.alpha, self.rho)[()]

    def formulas(self, style: Literal["text", "latex"] = "text") -> dict[str, str]:
        """The derived formulas.

        Parameters
        ----------
        style : {'text', 'latex'}, default 'text'
            How to write them. In both, rho_0 is the true rho.

        Returns
        -------
        dict
            Each formula by its name.
        """
        from tailproof.asymptotics.generated.formulas import FORMULAS

        if isinstance(self._method, OwnMethod):
            raise InputError(
                "the formulas of your own estimator are in the theorem itself, or in its `law`; print that"
            )
        return dict(FORMULAS[checks.choice("style", style, FORMULAS)][self.method])

    @documented
    def plot_influence(self, ax: Axes | None = None) -> Axes:
        """The influence on eta against the relative excess, one curve for each point of the grid.

        Parameters
        ----------
        {AX}

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter("theory.influence_curves")(self, ax)


@documented
def asymptotic_law(
    eta: ArrayLike,
    alpha: ArrayLike = ALPHA.default,
    rho: ArrayLike = FIXED_RHO.default,
    true_rho: ArrayLike | None = None,
    *,
    method: AnyMethod = METHOD.default,
) -> AsymptoticLaw:
    """Covariance, bias and efficiency of an estimator of eta. The numbers broadcast.

    Parameters
    ----------
    eta : float
        The true coefficient of tail dependence.
    {ALPHA}
    {FIXED_RHO}
    true_rho : float, optional
        The second-order parameter of the data; by default `rho`.
    {METHOD}

    Returns
    -------
    AsymptoticLaw

    References
    ----------
    {DUTANG}
    {GHOSH}

    Examples
    --------
    >>> law = asymptotic_law(eta=0.5, alpha=0.5, rho=-1, true_rho=-0.5)
    >>> law.covariance.round(3).tolist(), law.bias.round(3).tolist()
    ([[2.539, 3.617], [3.617, 5.914]], [-0.093, 0.164])
    >>> int(law.required_m(standard_error=0.1))
    254
    """
    limits = limits_of(checked_method(method))
    etas, alphas, rhos, true_rhos = checks.broadcast(
        eta=checks.POSITIVE.array("eta", eta),
        alpha=checks.NON_NEGATIVE.array("alpha", alpha) * limits.uses_alpha,
        rho=checks.NEGATIVE.array("rho", rho),
        true_rho=checks.NEGATIVE.array("true_rho", rho if true_rho is None else true_rho),
    )
    if limits.validity and not np.isfinite(limits.variance(etas, alphas, rhos)).all():
        raise InputError(f"{name_of(method)} has no limit law there: {limits.validity}; choose another eta or method")
    bias = _evaluate(limits.bias, etas, alphas, rhos, true_rhos) + 0.0  # no negative zero
    covariance = _evaluate(limits.covariance, etas, alphas, rhos).reshape(*bias.shape, -1)
    if (covariance[..., 0, 0] == 0).any():
        raise InputError("the variance underflows floating point; give a larger eta")
    efficiency = limits.variance(etas, 0 * alphas, rhos) / covariance[..., 0, 0]
    point = (etas[()], alphas[()], rhos[()], true_rhos[()])
    return AsymptoticLaw(name_of(method), *point, covariance, bias, efficiency[()], method)


@documented
def alpha_for_efficiency(
    efficiency: ArrayLike, *, eta: ArrayLike, rho: ArrayLike = FIXED_RHO.default, method: AnyMethod = METHOD.default
) -> Values:
    """The largest alpha up to which an estimator keeps a wanted efficiency. The numbers broadcast.

    Parameters
    ----------
    efficiency : float
        The variance at alpha = 0 over the variance at alpha, in (0, 1].
    eta : float
        The true coefficient of tail dependence.
    {FIXED_RHO}
    {METHOD}

    Returns
    -------
    float or ndarray

    References
    ----------
    {DUTANG}

    Examples
    --------
    >>> round(float(alpha_for_efficiency(0.9, eta=0.5)), 3)
    0.11
    """
    if not limits_of(checked_method(method)).uses_alpha:
        robust = ", ".join(name for name, limits in LIMITS.items() if limits.uses_alpha)
        raise InputError(f"method {name_of(method)} has no alpha; choose one of {robust}")
    wanted, eta, rho = checks.broadcast(
        efficiency=checks.Range(0, 1, "(]").array("efficiency", efficiency),
        eta=checks.POSITIVE.array("eta", eta),
        rho=checks.NEGATIVE.array("rho", rho),
    )

    def kept(alpha: Floats) -> Flags:
        return np.asarray(asymptotic_law(eta, alpha, rho, method=method).efficiency >= wanted)

    low = np.zeros(wanted.shape)
    high = np.full(wanted.shape, 0.01)
    while (grow := kept(high)).any():
        if high.max() > _LARGEST_ALPHA_SEARCHED:
            raise InputError(f"every alpha up to {_LARGEST_ALPHA_SEARCHED:g} keeps that efficiency; ask for more")
        low = np.where(grow, high, low)
        high = np.where(grow, 1.5 * high, high)
    for _ in range(50):
        middle = (low + high) / 2
        inside = kept(middle)
        low = np.where(inside, middle, low)
        high = np.where(inside, high, middle)
    return np.where(wanted == 1, 0.0, low)[()]
