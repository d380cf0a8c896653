"""The stable tail dependence function from data: the public functions."""

from typing import Literal, TypedDict, Unpack

import numpy as np

from tailproof.asymptotics.stdf_settings import StdfSettings
from tailproof.core import checks
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.options import (
    CLIP,
    COUNTING_TIES,
    NAN_POLICY,
    RNG,
    STDF_ALPHA,
    STDF_METHOD,
    STDF_RHO,
    TAIL,
    TAU,
    A,
    Estimable,
    NanPolicy,
    StdfMethod,
    Tail,
    Ties,
)
from tailproof.core.types import Numbers, Points, Seed, Table, Thresholds
from tailproof.estimators.data import inputs
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.stdf.fit import fit_stdf, pickands_points
from tailproof.estimators.stdf.methods import METHODS
from tailproof.estimators.stdf.results import Pickands, StableTailDependence
from tailproof.estimators.stdf.second_order import SecondOrder, estimate_second_order


class _StdfOptions(TypedDict, total=False):
    """The keywords of `stable_tail_dependence`, for the functions that pass them on."""

    method: StdfMethod
    m: Thresholds | Literal["auto"] | None
    max_m: int | None
    a: float
    rho: Estimable
    tau: Estimable
    alpha: float
    m_rho: int | None
    clip: bool
    tail: Tail
    ties: Ties | None
    nan_policy: NanPolicy
    rng: Seed


@documented
def stable_tail_dependence(
    data: Table,
    points: Points,
    *,
    method: StdfMethod = STDF_METHOD.default,
    m: Thresholds | Literal["auto"] | None = None,
    max_m: int | None = None,
    a: float = A.default,
    rho: Estimable = STDF_RHO.default,
    tau: Estimable = TAU.default,
    alpha: float = STDF_ALPHA.default,
    m_rho: int | None = None,
    clip: bool = CLIP.default,
    tail: Tail = TAIL.default,
    ties: Ties | None = None,
    nan_policy: NanPolicy = NAN_POLICY.default,
    rng: Seed = RNG.default,
) -> StableTailDependence:
    """Estimate the stable tail dependence function L at one point or several.

    Parameters
    ----------
    {DATA}
    {POINTS}
    {STDF_METHOD}
    m : int or sequence of int, optional
        The number of upper order statistics, or several for a path. By default the median over m is taken.
    {MAX_M}
    {A}
    {STDF_RHO}
    {TAU}
    {STDF_ALPHA}
    {M_RHO}
    {CLIP}
    {TAIL}
    {METHODS_TIES}
    {NAN_POLICY}
    {RNG}

    Returns
    -------
    StableTailDependence

    References
    ----------
    {FOUGERES}
    {ESCOBAR_BACH}

    Examples
    --------
    >>> import tailproof as tp
    >>> data = tp.models.Logistic(0.5).sample(2000, rng=0)
    >>> round(stable_tail_dependence(data, (0.5, 0.5)).value, 1)
    0.7
    """
    columns = inputs.table(data, nan_policy)
    if m_rho is not None:
        m_rho = checks.Range(2, columns.n, "[]").integer("m_rho", m_rho)
    settings = StdfSettings.checked(method, a, rho, tau, alpha, m_rho)
    sample = RankedSample.of(columns, tail, ties or METHODS[method].ties, rng)
    return fit_stdf(StableTailDependence, sample, points, settings, m, max_m, clip)


@documented
def pickands(data: Table, t: Numbers | None = None, **options: Unpack[_StdfOptions]) -> Pickands:
    """Estimate the Pickands function of two columns.

    Parameters
    ----------
    {DATA}
    t : sequence of float, optional
        Where, from 0 to 1; by default at 41 values.
    **options
        As in `stable_tail_dependence`, with at most one m.

    Returns
    -------
    Pickands

    References
    ----------
    {FOUGERES}

    Examples
    --------
    >>> import tailproof as tp
    >>> pickands(tp.models.Logistic(0.5).sample(2000, rng=0), [0, 0.5, 1]).convex.round(1).tolist()
    [1.0, 0.7, 1.0]
    """
    grid = np.linspace(0, 1, 41) if t is None else checks.Range(0, 1, "[]").array("t", t).ravel()
    if checks.is_sequence(options.get("m")) or len(inputs.split_table(data)[0]) != 2:
        raise InputError("the Pickands function takes two columns and at most one m")
    return Pickands(**vars(stable_tail_dependence(data, pickands_points(grid), **options)))


@documented
def extremal_coefficient(data: Table, **options: Unpack[_StdfOptions]) -> StableTailDependence:
    """Estimate L(1, ..., 1): the effective number of independent columns.

    Parameters
    ----------
    {DATA}
    **options
        As in `stable_tail_dependence`.

    Returns
    -------
    StableTailDependence

    References
    ----------
    {FOUGERES}

    Examples
    --------
    >>> import tailproof as tp
    >>> round(extremal_coefficient(tp.models.Logistic(0.5, 4).sample(5000, rng=0)).value)
    2
    """
    return stable_tail_dependence(data, np.ones(len(inputs.split_table(data)[0])), **options)


@documented
def stdf_second_order(
    data: Table,
    points: Points,
    *,
    m: int | None = None,
    a: float = A.default,
    r: float = A.default,
    tail: Tail = TAIL.default,
    ties: Ties = COUNTING_TIES.default,
    nan_policy: NanPolicy = NAN_POLICY.default,
    rng: Seed = RNG.default,
) -> SecondOrder:
    """Estimate rho, tau and the normalised M of the stdf. None of them is robust.

    Parameters
    ----------
    {DATA}
    {POINTS}
    m : int, optional
        A large number of upper order statistics; by default 0.99 n.
    a, r : float
        The contractions that give a gap, and the second gap that it is compared with.
    {TAIL}
    {COUNTING_TIES}
    {NAN_POLICY}
    {RNG}

    Returns
    -------
    SecondOrder

    References
    ----------
    {FOUGERES}

    Examples
    --------
    >>> import tailproof as tp
    >>> float(stdf_second_order(tp.models.BPII(3).sample(1000, rng=0), (0.5, 0.5)).M)
    1.0
    """
    return estimate_second_order(RankedSample.of(inputs.table(data, nan_policy), tail, ties, rng), points, m, a, r)
