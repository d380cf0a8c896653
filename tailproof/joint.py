"""The joint tail: the public function."""

from tailproof.core.docstrings import documented
from tailproof.core.options import NAN_POLICY, ROBUST, TAIL, NanPolicy, Tails
from tailproof.core.types import Column, Table, Times
from tailproof.estimators.answers.fit import fit_joint_tail
from tailproof.estimators.answers.joint_tail import JointTail
from tailproof.estimators.data import inputs
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.data.timing import timed


@documented
def joint_tail(
    x: Column | Table,
    y: Column | None = None,
    *more: Column,
    tail: Tails = TAIL.default,
    robust: bool = ROBUST.default,
    times: Times | None = None,
    nan_policy: NanPolicy = NAN_POLICY.default,
) -> JointTail:
    """Do two risks blow up together? One fit gives eta, a verdict and joint probabilities, with nothing to tune.

    It counts the rows that are extreme at many depths, and averages over thousands of copulas by how well each
    explains those counts. Mixtures of two populations are among them, so dependence may grow with rarity.

    Parameters
    ----------
    x, y, *more : array_like
        Two or more columns of equal length; or, as `x` alone, a table of them. Ties, caps and zeros are allowed.
    {TAILS}
    {ROBUST}
    {TIMES}
    {NAN_POLICY}

    Returns
    -------
    JointTail

    References
    ----------
    {LEDFORD}

    Examples
    --------
    >>> import tailproof as tp
    >>> fit = tp.joint_tail(tp.models.Logistic(0.6).sample(5000, rng=0))
    >>> fit.verdict, round(fit.eta, 1)
    ('persists', 1.0)
    >>> round(fit.conditional_probability(levels=(0.999, 0.999)).value, 1)
    0.5
    """
    columns = timed(inputs.table_or_several(x, y, more, nan_policy), times, nan_policy)
    return fit_joint_tail(RankedSample.of(columns, tail).detached(), ROBUST.checked(robust))
