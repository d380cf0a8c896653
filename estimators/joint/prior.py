"""How much each member of the library counts before the data are seen, and how much for eta."""

from functools import cache, lru_cache

import numpy as np

from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.asymptotics.library import grid, tables
from tailproof.core.types import Flags, Floats
from tailproof.estimators.joint.posterior import EtaValues

_CLEAR_GROWTH = 1.25  # times


@lru_cache(maxsize=128)
def prior_weights(settings: JointSettings, shares_volatility: bool) -> Floats:
    """Return each member's share of the weight of its kind, times that of its first population's family.

    One volatility with a heavy tail makes a copula like Student's, so series that share theirs raise that family.
    """
    facts = tables.facts()
    of_kinds = np.array([1.0 if kind == "single" else getattr(settings, kind) for kind in tables.KINDS])
    of_families = np.array([1.0 if family == "normal" else getattr(settings, family) for family in tables.FAMILIES])
    if shares_volatility:
        of_families[tables.FAMILIES.index("student")] *= settings.student_with_volatility
    group = facts["kind"] * len(tables.FAMILIES) + facts["family"]
    return of_kinds[facts["kind"]] * of_families[facts["family"]] / np.bincount(group)[group]


@cache
def member_etas() -> EtaValues:
    return EtaValues(tables.facts()["eta"].copy())


@lru_cache(maxsize=128)
def eta_factors(settings: JointSettings, bands: int, shares_volatility: bool) -> Floats:
    """Return the factor on each member's weight for eta and the verdict, in a sample that reaches so many bands.

    No sample can rule out a limit that sets in only beyond it. So a member counts for less if the slope of its
    diagonal, where the sample ends, is still far from its eta. Shared volatility is evidence of just such a limit.
    """
    middles = (grid.DEPTHS[1:] + grid.DEPTHS[:-1]) / 2
    local_etas = -np.diff(grid.DEPTHS)[:, None] / np.diff(tables.log_diagonals(), axis=0)
    place = np.interp(grid.DEPTHS[bands - 1] - np.log(settings.limit_rank), middles, np.arange(len(middles)))
    wider = min(int(place), len(middles) - 2)
    local = local_etas[wider] + (place - wider) * (local_etas[wider + 1] - local_etas[wider])
    is_hidden = np.abs(local - tables.facts()["eta"]) > settings.limit_gap
    if shares_volatility:
        is_hidden &= tables.facts()["eta"] < 1
    return np.where(is_hidden, settings.hidden_limit, 1.0)


@cache
def grows_with_rarity(bands: int) -> Flags:
    """Mark the members under which one extreme, given the other, grows clearly likelier within so many bands."""
    conditional = (tables.log_diagonals() + grid.DEPTHS[:, None])[:bands]
    return (conditional - np.minimum.accumulate(conditional)).max(axis=0) > np.log(_CLEAR_GROWTH)
