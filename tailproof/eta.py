"""The papers' estimators of the coefficient of tail dependence: the public functions."""

import numpy as np

from tailproof.asymptotics.methods import AnyMethod
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.options import (
    ALPHA,
    INTERVAL,
    LEVEL,
    MARGINS,
    METHOD,
    NAN_POLICY,
    OMEGA,
    RESAMPLES,
    RHO,
    RNG,
    TAIL,
    TIES,
    BlockLength,
    Estimable,
    Interval,
    M,
    Margins,
    NanPolicy,
    Tail,
    Threshold,
    Ties,
)
from tailproof.core.types import Column, Seed, Table, Thresholds
from tailproof.estimators import inputs
from tailproof.estimators.eta.fit import fit_eta, fit_path
from tailproof.estimators.eta.matrix import TailDependenceMatrix, fit_matrix
from tailproof.estimators.eta.problem import Problem
from tailproof.estimators.eta.results import TailDependence, TailDependencePath
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.inference.intervals import ConfidenceInterval
from tailproof.estimators.pairs import RankedPairs
from tailproof.estimators.sample import RankedSample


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
    return fit_eta(Problem.prepare(sample, settings), m)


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


@documented
def tail_dependence_matrix(
    data: Table,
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
    level: float = LEVEL.default,
    interval: Interval = INTERVAL.default,
    resamples: int = RESAMPLES.default,
    block_length: BlockLength = None,
    rng: Seed = RNG.default,
) -> TailDependenceMatrix:
    """`tail_dependence` for all pairs of columns. With nan_policy="omit" each pair keeps its own complete rows.

    Parameters
    ----------
    {DATA}
    {METHOD}
    {M}
    {ALPHA}
    {RHO}
    {OMEGA}
    {MARGINS}
    {TAIL}
    {TIES}
    {NAN_POLICY}
    {LEVEL}
    {INTERVAL}
    {RESAMPLES}
    {BLOCK_LENGTH}
    {RNG}

    Returns
    -------
    TailDependenceMatrix

    References
    ----------
    {DUTANG}

    Examples
    --------
    >>> import tailproof as tp
    >>> tail_dependence_matrix(tp.models.Logistic(0.5, 3).sample(1000, rng=0)).eta.shape
    (3, 3)
    """
    settings = Settings.checked(method, alpha, rho, omega, margins)
    if TAIL.checked(tail) not in ("upper", "lower") or settings.omega != 0.5:
        raise InputError("a matrix treats both columns of a pair alike; use tail upper or lower, and omega 0.5")
    level = LEVEL.checked(level)
    INTERVAL.checked(interval)
    # Every pair gets the same draws, whichever thread fits it.
    seed = int(rng.integers(2**63)) if isinstance(rng, np.random.Generator) else rng

    def interval_of(fit: TailDependence) -> ConfidenceInterval[float]:
        return fit.confidence_interval(level, method=interval, resamples=resamples, block_length=block_length, rng=seed)

    return fit_matrix(RankedPairs(data, nan_policy, tail, ties, seed), settings, m, level, interval_of)
