"""The report: the public function."""

from typing import Any

from tailproof.asymptotics.methods import AnyMethod
from tailproof.core.docstrings import documented
from tailproof.core.options import (
    ALPHA,
    GARCH,
    LEVEL,
    MARGINS,
    METHOD,
    NAN_POLICY,
    OMEGA,
    RHO,
    RNG,
    ROBUST,
    TAIL,
    TIES,
    BlockLength,
    Estimable,
    M,
    Margins,
    NanPolicy,
    Tail,
    Threshold,
    Ties,
)
from tailproof.core.types import Column, Duration, Numbers, Times
from tailproof.estimators.data import inputs
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.data.timing import timed
from tailproof.estimators.eta.settings import Settings
from tailproof.report.analysis import analyse
from tailproof.report.page import render
from tailproof.report.request import Request
from tailproof.report.tables import Origin


@documented
def html_report(
    x: Column,
    y: Column,
    *,
    title: str | None = None,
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
    block_length: BlockLength = None,
    rng: int = RNG.default,
    robust: bool = ROBUST.default,
    times: Times | None = None,
    levels: Numbers | None = None,
    thresholds: Numbers | None = None,
    probability: float | None = None,
    years: float | None = None,
    gap: Duration | None = None,
    margin_m: int | None = None,
    garch: bool = False,
) -> str:
    """The whole analysis as one self-contained page, as `tailproof report` writes it.

    Parameters
    ----------
    {X_AND_Y}
    {TITLE}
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
    {BLOCK_LENGTH}
    {RNG}
    {ROBUST}
    {TIMES}
    {LEVELS}
    {THRESHOLDS}
    {PROBABILITY}
    {YEARS}
    {GAP}
    {MARGIN_M}
    {GARCH}

    Returns
    -------
    str
        The HTML.
    """
    papers: dict[str, Any] = {"method": method, "alpha": alpha, "rho": rho, "omega": omega, "margins": margins}
    asked: dict[str, Any] = {"m": m, "level": level, "block_length": block_length, "rng": rng, "robust": robust}
    asked |= {"levels": levels, "thresholds": thresholds, "probability": probability, "years": years, "gap": gap}
    asked |= {"margin_m": margin_m, "garch": GARCH.checked(garch)}
    request = Request(settings=Settings.checked(**papers), **asked)
    sample = RankedSample.of(timed(inputs.pair(x, y, nan_policy), times, nan_policy), tail, ties, rng)
    given = papers | {"tail": tail, "ties": ties, "nan_policy": nan_policy, "title": title} | asked
    arguments = [f"{name}={value!r}" for name, value in given.items() if value is not None]
    arguments += ["times=times"] * (times is not None)
    return render(analyse(sample, request), title, Origin(f"tailproof.html_report(x, y, {', '.join(arguments)})"))
