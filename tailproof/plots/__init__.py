"""Every plot draws on the `ax` given, or on a new figure, and returns the axes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tailproof.core.docstrings import documented
from tailproof.core.options import NAN_POLICY, RNG, TAIL, TIES, NanPolicy, Tail, Ties
from tailproof.core.types import Column, Seed
from tailproof.estimators.data import inputs
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.eta.tail import RankedPair
from tailproof.plots.data import draw_quantiles, draw_ranks, draw_values

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["pareto_quantiles", "rank_scatter", "scatter"]


@documented
def scatter(x: Column, y: Column, *, nan_policy: NanPolicy = NAN_POLICY.default, ax: Axes | None = None) -> Axes:
    """The data in their own units, on a log scale where a column is positive and very skewed.

    Parameters
    ----------
    {X_AND_Y}
    {NAN_POLICY}
    {AX}

    Returns
    -------
    matplotlib.axes.Axes
    """
    return draw_values(RankedSample.of(inputs.pair(x, y, nan_policy)), ax)


@documented
def rank_scatter(
    x: Column,
    y: Column,
    *,
    tail: Tail = TAIL.default,
    ties: Ties = TIES.default,
    nan_policy: NanPolicy = NAN_POLICY.default,
    rng: Seed = RNG.default,
    ax: Axes | None = None,
) -> Axes:
    """The data on unit Pareto margins, with the chosen tail at the top right.

    Parameters
    ----------
    {X_AND_Y}
    {TAIL}
    {TIES}
    {NAN_POLICY}
    {RNG}
    {AX}

    Returns
    -------
    matplotlib.axes.Axes
    """
    return draw_ranks(RankedSample.of(inputs.pair(x, y, nan_policy), tail, ties, rng), ax)


@documented
def pareto_quantiles(
    x: Column,
    y: Column,
    *,
    m: int | None = None,
    tail: Tail = TAIL.default,
    ties: Ties = TIES.default,
    nan_policy: NanPolicy = NAN_POLICY.default,
    rng: Seed = RNG.default,
    ax: Axes | None = None,
) -> Axes:
    """log Z against exponential quantiles. A straight upper end has the slope eta.

    Parameters
    ----------
    {X_AND_Y}
    m : int, optional
        A threshold from which to draw the slopes of independence and of dependence in the limit.
    {TAIL}
    {TIES}
    {NAN_POLICY}
    {RNG}
    {AX}

    Returns
    -------
    matplotlib.axes.Axes
    """
    return draw_quantiles(RankedPair(RankedSample.of(inputs.pair(x, y, nan_policy), tail, ties, rng).ranks), m, ax)
