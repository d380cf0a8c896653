"""The probability of a joint extreme: the public function."""

from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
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
from tailproof.core.types import Column, Numbers, Seed, Times
from tailproof.estimators.answers.fit import fit_joint_tail
from tailproof.estimators.answers.joint_probability import JointProbability
from tailproof.estimators.answers.target import Target
from tailproof.estimators.data import inputs
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.data.timing import timed
from tailproof.estimators.probability.fit import checked_method, fit_probability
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
    rho: Estimable | None = None,
    margin_m: int | None = None,
    tail: Tail = TAIL.default,
    ties: Ties | None = None,
    nan_policy: NanPolicy = NAN_POLICY.default,
    rng: Seed = RNG.default,
    times: Times | None = None,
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
    {METHODS_RHO}
    {MARGIN_M}
    {TAIL}
    {METHODS_TIES}
    {NAN_POLICY}
    {RNG}
    {TIMES}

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
    method = checked_method(event, method, m, alpha, rho)
    if times is not None and method != "joint-tail":
        raise InputError(f"times belong to the joint tail; for {method}, give its interval a block_length")
    ties = ties or (STDF_METHODS[method].ties if method in STDF_METHODS else TIES.default)
    sample = RankedSample.of(timed(inputs.pair(x, y, nan_policy), times, nan_policy), tail, ties, rng).detached()
    target = Target.checked(sample, event, levels, thresholds, margin_m)
    if method != "joint-tail" and not target.is_named.all():
        raise InputError(f"{method} needs a level or a threshold for both columns; for one column use marginal_tail")
    if method == "joint-tail":
        return fit_joint_tail(sample)._probability(target)
    return fit_probability(sample, target, method, m, alpha, RHO.default if rho is None else rho)
