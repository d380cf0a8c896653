"""The papers' estimators of the coefficient of tail dependence: the public functions."""

from tailproof.asymptotics.methods import AnyMethod
from tailproof.core.docstrings import documented
from tailproof.core.options import (
    ALPHA,
    MARGINS,
    METHOD,
    NAN_POLICY,
    OMEGA,
    RHO,
    RNG,
    TAIL,
    TIES,
    Estimable,
    M,
    Margins,
    NanPolicy,
    Tail,
    Threshold,
    Ties,
)
from tailproof.core.types import Column, Seed, Thresholds
from tailproof.estimators.data import inputs
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.eta.fit import fit_eta, fit_path
from tailproof.estimators.eta.problem import Problem
from tailproof.estimators.eta.results import TailDependence, TailDependencePath
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.inference.memory import warn_of_clusters


@documented
def tail_dependence(
    x: Column,
    y: Column,
    *,
    method: AnyMethod = METHOD.default,
    m: Threshold = M.default,
    alpha: float = ALPHA.default,
    rho: Estimable = RHO.default,
    omega: float = OMEGA.default,
    margins: Margins = MARGINS.default,
    tail: Tail = TAIL.default,
    ties: Ties = TIES.default,
    nan_policy: NanPolicy = NAN_POLICY.default,
    rng: Seed = RNG.default,
) -> TailDependence:
    """Estimate eta: 1 if x and y stay dependent in the limit, 1/2 if their extremes are independent.

    Parameters
    ----------
    {X_AND_Y}
    {METHOD}
    {M}
    {ALPHA}
    {RHO}
    {OMEGA}
    {MARGINS}
    {TAIL}
    {TIES}
    {NAN_POLICY}
    {RNG}

    Returns
    -------
    TailDependence

    References
    ----------
    {LEDFORD}
    {DUTANG}
    {GHOSH}

    Examples
    --------
    >>> import tailproof as tp
    >>> x, y = tp.models.FGM(0.5).sample(5000, rng=1).T
    >>> low, high = tp.tail_dependence(x, y, m=500).confidence_interval()
    >>> low < 0.5 < high < 1
    True
    """
    settings = Settings.checked(method, alpha, rho, omega, margins)
    sample = RankedSample.of(inputs.pair(x, y, nan_policy), tail, ties, rng)
    problem = Problem.prepare(sample, settings)
    warn_of_clusters(sample, problem.notes)
    return fit_eta(problem, m)


@documented
def tail_dependence_path(
    x: Column,
    y: Column,
    *,
    method: AnyMethod = METHOD.default,
    m: Thresholds | None = None,
    alpha: float = ALPHA.default,
    rho: Estimable = RHO.default,
    omega: float = OMEGA.default,
    margins: Margins = MARGINS.default,
    tail: Tail = TAIL.default,
    ties: Ties = TIES.default,
    nan_policy: NanPolicy = NAN_POLICY.default,
    rng: Seed = RNG.default,
) -> TailDependencePath:
    """`tail_dependence` at each m of a sequence. Each entry equals the separate fit.

    Parameters
    ----------
    {X_AND_Y}
    {METHOD}
    m : sequence of int, optional
        The numbers of upper order statistics; by default 100 values up to half the rows.
    {ALPHA}
    {RHO}
    {OMEGA}
    {MARGINS}
    {TAIL}
    {TIES}
    {NAN_POLICY}
    {RNG}

    Returns
    -------
    TailDependencePath
        A threshold that cannot be fitted has the status "failed" and NaN.

    References
    ----------
    {DUTANG}
    {GHOSH}

    Examples
    --------
    >>> import tailproof as tp
    >>> x, y = tp.models.Frank(2).sample(1000, rng=1).T
    >>> tp.tail_dependence_path(x, y, m=range(100, 401, 100)).eta.shape
    (4,)
    """
    settings = Settings.checked(method, alpha, rho, omega, margins)
    sample = RankedSample.of(inputs.pair(x, y, nan_policy), tail, ties, rng)
    return fit_path(Problem.prepare(sample, settings), m)
