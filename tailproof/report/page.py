"""Filling the page."""

from collections.abc import Sequence
from importlib.resources import files

from tailproof import __version__
from tailproof.asymptotics.methods import AnyMethod
from tailproof.core.docstrings import documented
from tailproof.core.options import (
    ALPHA,
    LEVEL,
    MARGINS,
    METHOD,
    NAN_POLICY,
    OMEGA,
    RHO,
    RNG,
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
from tailproof.core.text import printable
from tailproof.core.types import Column
from tailproof.estimators import inputs
from tailproof.estimators.eta.settings import Settings
from tailproof.estimators.sample import RankedSample
from tailproof.report.analysis import Analysis, analyse
from tailproof.report.conclusion import headline, together
from tailproof.report.panels import check_panel, data_panels, evidence_panels

_MOST_ROWS_SHOWN = 20


def _cell(value: float) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def _gross_rows(analysis: Analysis) -> list[tuple[object, list[str]]]:
    outliers = analysis.joint.outliers
    if outliers is None:
        return []
    shown = outliers._positions[:_MOST_ROWS_SHOWN]
    cells = [[_cell(column[i]) for column in analysis.sample.columns.values] for i in shown]
    return list(zip(outliers.rows, cells, strict=False))


def render(analysis: Analysis, title: str | None, command: str, row_name: str, remarks: Sequence[str] = ()) -> str:
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["printable"] = printable
    environment.filters["rough"] = lambda value: f"{value:,.0f}" if 10 <= value < 1e9 else f"{value:.2g}"
    template = files("tailproof.report").joinpath("page.html.jinja").read_text(encoding="utf-8")
    names = analysis.sample.names
    return environment.from_string(template).render(
        version=__version__,
        title=title or f"Do {names[0]} and {names[1]} blow up together?",
        names=names,
        joint=analysis.joint,
        joint_interval=analysis.joint.confidence_interval(analysis.level),
        headline=headline(analysis.joint),
        together=together(analysis.joint, analysis.level),
        fit=analysis.fit,
        interval=analysis.interval,
        fit_notes=[note for note in analysis.fit.notes if note not in analysis.cautions],
        check_panel=check_panel(analysis),
        data_panels=data_panels(analysis),
        evidence_panels=evidence_panels(analysis),
        rows=_gross_rows(analysis),
        row_name=row_name,
        probabilities=analysis.probabilities,
        cautions=[*remarks, *analysis.cautions],
        settings=analysis.fit._settings_text(),
        resamples=analysis.resamples,
        command=command,
    )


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

    Returns
    -------
    str
        The HTML.
    """
    given: dict[str, object] = {"method": method, "alpha": alpha, "rho": rho, "omega": omega, "margins": margins}
    settings = Settings.checked(**given)
    sample = RankedSample.of(inputs.pair(x, y, nan_policy), tail, ties, rng)
    given |= {"tail": tail, "ties": ties, "nan_policy": nan_policy, "rng": rng}
    given |= {"m": m, "level": level, "block_length": block_length, "title": title}
    arguments = ", ".join(f"{name}={value!r}" for name, value in given.items())
    analysis = analyse(sample, settings, m, level, block_length, rng)
    return render(analysis, title, f"tailproof.html_report(x, y, {arguments})", "Row")
