"""Every pair of a table's columns: the public function."""

from typing import Any, Literal

import numpy as np

from tailproof.asymptotics.methods import AnyMethod
from tailproof.core import checks
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.options import (
    INTERVAL,
    LEVEL,
    NAN_POLICY,
    RESAMPLES,
    RNG,
    ROBUST,
    TAIL,
    TAILS,
    TIES,
    BlockLength,
    Estimable,
    Interval,
    M,
    Margins,
    NanPolicy,
    Tails,
    Threshold,
    Ties,
)
from tailproof.core.types import Seed, Table, Times
from tailproof.estimators.answers.all_pairs import fit_all_pairs
from tailproof.estimators.answers.matrix import TailDependenceMatrix
from tailproof.estimators.data.pairs import RankedPairs
from tailproof.progress import progress_of


@documented
def tail_dependence_matrix(
    data: Table,
    *,
    method: AnyMethod | Literal["joint-tail"] | None = None,
    m: Threshold = M.default,
    alpha: float | None = None,
    rho: Estimable | None = None,
    omega: float | None = None,
    margins: Margins | None = None,
    tail: Tails = TAIL.default,
    ties: Ties = TIES.default,
    nan_policy: NanPolicy = NAN_POLICY.default,
    level: float = LEVEL.default,
    interval: Interval | None = None,
    resamples: int = RESAMPLES.default,
    block_length: BlockLength = None,
    rng: Seed = RNG.default,
    robust: bool = ROBUST.default,
    times: Times | None = None,
    progress: bool | None = None,
) -> TailDependenceMatrix:
    """eta for all pairs of columns. With nan_policy="omit" each pair keeps its own complete rows.

    Parameters
    ----------
    {DATA}
    method : str, optional
        joint-tail, or one of `tail_dependence`. The default is joint-tail, or epd if any of its settings is chosen.
    {M}
    alpha, rho, omega, margins : optional
        As for `tail_dependence`.
    {TAILS}
    {TIES}
    {NAN_POLICY}
    {LEVEL}
    interval : {'rank', 'asymptotic', 'bootstrap'}, optional
        For the papers' estimators; by default rank.
    {RESAMPLES}
    {BLOCK_LENGTH}
    {RNG}
    {ROBUST}
    {TIMES}
    {PROGRESS}

    Returns
    -------
    TailDependenceMatrix

    References
    ----------
    {LEDFORD}
    {DUTANG}

    Examples
    --------
    >>> import tailproof as tp
    >>> tail_dependence_matrix(tp.models.Logistic(0.5, 3).sample(3000, rng=0)).verdict[0].tolist()
    ['', 'persists', 'persists']
    """
    level = LEVEL.checked(level)
    settings = {"alpha": alpha, "rho": rho, "omega": omega, "margins": margins}
    chosen = {name: value for name, value in settings.items() if value is not None}
    is_tuned = bool(chosen) or not checks.is_word(m, "auto") or interval is not None or block_length is not None
    if checks.is_word(method, "joint-tail") or (method is None and not is_tuned):
        if is_tuned:
            raise InputError("the joint tail has no m, alpha, rho, margins or bootstrap; leave them out, or choose epd")
        pairs = RankedPairs(data, nan_policy, TAILS.checked(tail), ties, rng, times)
        with progress_of("pairs", len(pairs.places), progress) as advance:
            return fit_all_pairs(pairs, ROBUST.checked(robust), level, advance)
    if robust or times is not None:
        raise InputError(
            "robust and times belong to the joint tail; for the papers' estimators use alpha and block_length"
        )
    if TAILS.checked(tail) not in ("upper", "lower") or chosen.get("omega", 0.5) != 0.5:
        raise InputError("a matrix treats both columns of a pair alike; use tail upper or lower, and omega 0.5")
    # Every pair gets the same draws, whichever thread fits it.
    seed = int(rng.integers(2**63)) if isinstance(rng, np.random.Generator) else rng
    drawing = {
        "method": INTERVAL.checked(interval or INTERVAL.default),
        "resamples": resamples,
        "block_length": block_length,
        "rng": seed,
    }
    pairs = RankedPairs(data, nan_policy, tail, ties, seed)
    return _by_papers(pairs, chosen | ({} if method is None else {"method": method}), m, level, drawing, progress)


def _by_papers(
    pairs: RankedPairs,
    chosen: dict[str, Any],
    m: Threshold,
    level: float,
    drawing: dict[str, Any],
    progress: bool | None,
) -> TailDependenceMatrix:
    """Their modules load a compiler, which the joint tail does not need."""
    from tailproof.estimators.eta.matrix import fit_matrix
    from tailproof.estimators.eta.settings import Settings

    settings = Settings.checked(**chosen)
    with progress_of("pairs", len(pairs.places), progress) as advance:
        return fit_matrix(pairs, settings, m, level, lambda fit: fit.confidence_interval(level, **drawing), advance)
