"""The probability of a joint extreme: the public function."""

from tailproof.core.docstrings import documented
from tailproof.core.options import (
    EVENT,
    NAN_POLICY,
    RHO,
    RNG,
    TAIL,
    TIES,
    Estimable,
    Event,
    M,
    NanPolicy,
    ProbabilityMethod,
    Tail,
    Threshold,
    Ties,
)
from tailproof.core.types import Column, Numbers, Seed
from tailproof.estimators import inputs
from tailproof.estimators.probability.fit import checked_method, fit_probability
from tailproof.estimators.probability.result import JointProbability
from tailproof.estimators.probability.target import Target
from tailproof.estimators.sample import RankedSample
from tailproof.estimators.stdf.methods import METHODS as STDF_METHODS


@documented
def joint_probability(
    x: Column,
    y: Column,
    *,
    levels: Numbers | None = None,
    thresholds: Numbers | None = None,
    event: Event = EVENT.default,
    method: ProbabilityMethod | None = None,
    m: Threshold = M.default,
    alpha: float | None = None,
    rho: Estimable = RHO.default,
    margin_m: int | None = None,
    tail: Tail = TAIL.default,
    ties: Ties | None = None,
    nan_policy: NanPolicy = NAN_POLICY.default,
    rng: Seed = RNG.default,
) -> JointProbability:
    """P(X > x and Y > y), or with event="either" P(X > x or Y > y), also far beyond the data.

    Parameters
    ----------
    {X_AND_Y}
    {LEVELS}
    {THRESHOLDS}
    {EVENT}
    {PROBABILITY_METHOD}
    {M}
    {METHODS_ALPHA}
    {RHO}
    {MARGIN_M}
    {TAIL}
    {METHODS_TIES}
    {NAN_POLICY}
    {RNG}

    Returns
    -------
    JointProbability

    References
    ----------
    {DUTANG}
    {FOUGERES}

    Examples
    --------
    >>> import tailproof as tp
    >>> x, y = tp.models.Independence().sample(5000, rng=0).T
    >>> low, high = joint_probability(x, y, levels=(0.999, 0.999)).confidence_interval()
    >>> low < 1e-6 < high
    True
    """
    method = checked_method(event, method)
    ties = ties or (TIES.default if event == "both" else STDF_METHODS[method].ties)
    sample = RankedSample.of(inputs.pair(x, y, nan_policy), tail, ties, rng).detached()
    return fit_probability(sample, Target.checked(sample, event, levels, thresholds, margin_m), method, m, alpha, rho)
