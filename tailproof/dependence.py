"""Is eta or the stdf the right summary? The public test and diagnostics."""

from tailproof.core.docstrings import documented
from tailproof.core.options import (
    LEVEL,
    NAN_POLICY,
    RHO,
    RNG,
    TAIL,
    TEST_ALPHA,
    TIES,
    Estimable,
    M,
    NanPolicy,
    Tail,
    Threshold,
    Ties,
)
from tailproof.core.types import Column, Numbers, Seed
from tailproof.estimators.data import inputs
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.eta.chi import Chi, count_chi
from tailproof.estimators.eta.dependence import DependenceTest, run_dependence_test
from tailproof.estimators.eta.problem import Problem
from tailproof.estimators.eta.settings import Settings


@documented
def dependence_test(
    x: Column,
    y: Column,
    *,
    m: Threshold = M.default,
    alpha: float = TEST_ALPHA.default,
    rho: Estimable = RHO.default,
    tail: Tail = TAIL.default,
    ties: Ties = TIES.default,
    nan_policy: NanPolicy = NAN_POLICY.default,
    rng: Seed = RNG.default,
) -> DependenceTest:
    """Test asymptotic dependence, eta = 1, against eta < 1, from the EPD fit and its rank variance.

    The result also carries the joint tail's verdict, which is the more reliable conclusion.

    Parameters
    ----------
    {X_AND_Y}
    {M}
    {TEST_ALPHA}
    {RHO}
    {TAIL}
    {TIES}
    {NAN_POLICY}
    {RNG}

    Returns
    -------
    DependenceTest

    References
    ----------
    {LEDFORD}
    {DUTANG}

    Examples
    --------
    >>> import tailproof as tp
    >>> dependence_test(*tp.models.FGM(1).sample(2000, rng=0).T).verdict
    'fades'
    """
    settings = Settings.checked(alpha=alpha, rho=rho)
    sample = RankedSample.of(inputs.pair(x, y, nan_policy), tail, ties, rng)
    return run_dependence_test(Problem.prepare(sample, settings), m)


@documented
def chi(
    x: Column,
    y: Column,
    *,
    levels: Numbers | None = None,
    level: float = LEVEL.default,
    tail: Tail = TAIL.default,
    ties: Ties = TIES.default,
    nan_policy: NanPolicy = NAN_POLICY.default,
    rng: Seed = RNG.default,
) -> Chi:
    """chi(u) = P(V > u | U > u) and chi-bar(u) = 2 log P(U > u) / log P(U > u, V > u) - 1.

    Under dependence in the limit chi stays above 0 and chi-bar tends to 1; otherwise chi tends to 0 and
    chi-bar to 2 eta - 1.

    Parameters
    ----------
    {X_AND_Y}
    levels : sequence of float, optional
        The quantile levels u; by default 60 of them, from the median outwards.
    {LEVEL}
    {TAIL}
    {TIES}
    {NAN_POLICY}
    {RNG}

    Returns
    -------
    Chi

    References
    ----------
    {LEDFORD}

    Examples
    --------
    >>> chi(range(100), range(100), levels=[0.9]).chi.tolist()
    [1.0]
    """
    return count_chi(RankedSample.of(inputs.pair(x, y, nan_policy), tail, ties, rng), levels, level)
