"""Running the analysis and filling the page."""

import base64
import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any

import numpy as np

import tailproof as tp
from tailproof.core.errors import InputError, TailproofWarning
from tailproof.core.text import printable
from tailproof.dependence import SIGNIFICANCE
from tailproof.estimators import inputs
from tailproof.eta import settings_text
from tailproof.files.writing import csv_safe
from tailproof.plots.estimates import alpha_paths
from tailproof.plots.style import new_figure
from tailproof.report.conclusion import headline, outlier_finding

_PROBABILITY_LEVELS = (0.95, 0.99, 0.999)
_RESAMPLES, _FEWEST_RESAMPLES, _ROWS_RESAMPLED = 200, 20, 5_000_000  # large samples get fewer resamples


@dataclass
class _Panel:
    title: str
    caption: str
    image: str = ""
    csv: str = ""
    refusal: str = ""


def _panel(title: str, caption: str, draw: Callable[[Any], Any]) -> _Panel:
    """`draw` may return a table, which the page offers as CSV. Data that one plot cannot use stop no other."""
    figure, png = new_figure(5.2, 3.8), io.BytesIO()
    try:
        table = draw(figure.add_subplot())
    except InputError as error:
        return _Panel(title, caption, refusal=str(error))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(png, format="png", dpi=160, metadata={"Software": None})
    csv = csv_safe(table).to_csv(index=False) if hasattr(table, "to_csv") else ""
    return _Panel(title, caption, base64.b64encode(png.getvalue()).decode(), base64.b64encode(csv.encode()).decode())


@dataclass
class _Analysis:
    x: Any
    y: Any
    ranking: dict[str, Any]
    fitting: dict[str, Any]
    level: float
    resampling: dict[str, Any]
    cautions: list[str] = field(default_factory=list)

    def test(self, fit: Any) -> Any:
        alpha = fit.outliers.alpha if fit.outliers and fit.outliers.disagree else 0.0
        try:
            return tp.dependence_test(self.x, self.y, alpha=alpha, **self.ranking)
        except InputError as error:
            self.cautions.append(f"dependence in the limit could not be tested: {error}")
            return None

    def _chi(self, ax: Any) -> Any:
        curves = tp.chi(self.x, self.y, level=self.level, **self.ranking)
        curves.plot(ax)
        return curves.to_frame()

    def _pickands(self, ax: Any) -> Any:
        curve = tp.pickands({"x": self.x, "y": self.y}, np.linspace(0, 1, 21), **self.ranking)
        band = curve.confidence_interval(self.level, **self.resampling)
        curve.plot(ax, interval=band)
        return curve.to_frame(band)

    def data_panels(self) -> list[_Panel]:
        x, y, ranking = self.x, self.y, self.ranking
        return [
            _panel(
                "The values",
                "Each dot is one row.",
                lambda ax: tp.plots.scatter(x, y, nan_policy=ranking["nan_policy"], ax=ax),
            ),
            _panel(
                "The ranks",
                "The same rows by rarity alone. Joint extremes are at the top right.",
                lambda ax: tp.plots.rank_scatter(x, y, **ranking, ax=ax),
            ),
        ]

    def evidence_panels(self, fit: Any, may_be_dependent: bool) -> list[_Panel]:
        x, y, ranking = self.x, self.y, self.ranking
        panels = [
            _panel(
                "Pareto quantile plot",
                "Z is the less extreme of a row's two ranks. The slope at the right-hand end is η.",
                lambda ax: tp.plots.pareto_quantiles(x, y, m=fit.m, **ranking, ax=ax),
            ),
            _panel(
                "η against the threshold",
                "Trust a flat stretch. Curves that part for different α point to outliers.",
                lambda ax: alpha_paths(x, y, ax, fit, self.level, **self.fitting, **ranking),
            ),
            _panel("χ and χ-bar", "Under dependence in the limit χ stays above 0 and χ-bar rises to 1.", self._chi),
        ]
        if may_be_dependent:
            panels.append(
                _panel(
                    "Pickands function", "The lower it dips, the stronger the dependence in the limit.", self._pickands
                )
            )
        return panels

    def probability(self, level: float) -> dict[str, Any]:
        row: dict[str, Any] = {"once_in": round(1 / (1 - level))}
        tuning = {"alpha": self.fitting["alpha"], "rho": self.fitting["rho"]}
        try:
            found = tp.joint_probability(self.x, self.y, levels=(level, level), **tuning, **self.ranking)
            band = found.confidence_interval(self.level, **self.resampling)
        except InputError as error:
            return row | {"refusal": str(error)}
        return row | {"value": found.value, "low": band.low, "high": band.high, "period": found.return_period}


def _cell(value: float) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def _render(**values: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["printable"] = printable
    environment.filters["rough"] = lambda value: f"{value:,.0f}" if 10 <= value < 1e9 else f"{value:.2g}"
    template = files("tailproof.report").joinpath("page.html.jinja").read_text(encoding="utf-8")
    return environment.from_string(template).render(version=tp.__version__, **values)


def build_page(
    x: Any,
    y: Any,
    *,
    m: Any,
    level: float,
    block_length: Any,
    title: str | None,
    command: str,
    remarks: list[str],
    row_name: str,
    ranking: dict[str, Any],
    fitting: dict[str, Any],
) -> str:
    columns = inputs.pair(x, y, ranking["nan_policy"])
    fit = tp.tail_dependence(x, y, m=m, **fitting, **ranking)
    if fit.status == "failed":
        raise InputError(f"no fit was found at m = {fit.m}, so there is nothing to report; choose another m or method")
    resamples = int(np.clip(_ROWS_RESAMPLED // fit.n, _FEWEST_RESAMPLES, _RESAMPLES))
    resampling = {"resamples": resamples, "block_length": block_length, "rng": ranking["rng"]}
    interval = fit.confidence_interval(level, method="rank" if block_length is None else "bootstrap", **resampling)
    analysis = _Analysis(x, y, ranking, fitting, level, resampling, [*remarks, *fit.notes])
    if block_length is not None:
        analysis.cautions.append("the test and the bands of η and χ treat the rows as independent")
    least = zip(fit.outliers.rows, fit.outliers._positions, fit.outliers.weights, strict=True) if fit.outliers else ()
    with warnings.catch_warnings(action="ignore", category=TailproofWarning):  # the fit has given them once
        test = analysis.test(fit)
        return _render(
            title=title or f"Do {columns.names[0]} and {columns.names[1]} blow up together?",
            names=columns.names,
            fit=fit,
            interval=interval,
            headline=headline(fit, interval, test),
            outliers=outlier_finding(fit.outliers),
            data_panels=analysis.data_panels(),
            evidence_panels=analysis.evidence_panels(fit, test is None or test.p_value >= SIGNIFICANCE),
            rows=[(label, [_cell(column[i]) for column in columns.values], weight) for label, i, weight in least],
            row_name=row_name,
            probabilities=[analysis.probability(rarity) for rarity in _PROBABILITY_LEVELS],
            cautions=analysis.cautions,
            settings=f"{fit.method}: {settings_text(fit)}",
            resamples=resamples,
            command=command,
        )


def html_report(
    x: Any,
    y: Any,
    *,
    title: str | None = None,
    method: str = "epd",
    m: int | str = "auto",
    alpha: float = 0.5,
    rho: float | str = -1.0,
    omega: float = 0.5,
    margins: str = "pareto",
    tail: str = "upper",
    ties: str = "average",
    nan_policy: str = "raise",
    level: float = 0.95,
    block_length: int | str | None = None,
    rng: int = 0,
) -> str:
    """The page that `tailproof report` writes, as text. The arguments are those of `tail_dependence`."""
    fitting = {"method": method, "alpha": alpha, "rho": rho, "omega": omega, "margins": margins}
    ranking = {"tail": tail, "ties": ties, "nan_policy": nan_policy, "rng": rng}
    others: dict[str, Any] = {"m": m, "level": level, "block_length": block_length, "title": title}
    arguments = ", ".join(f"{name}={value!r}" for name, value in (fitting | ranking | others).items())
    command = f"tailproof.html_report(x, y, {arguments})"
    return build_page(x, y, **others, command=command, remarks=[], row_name="Row", ranking=ranking, fitting=fitting)
