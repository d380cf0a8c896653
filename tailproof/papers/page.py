"""Running the redrawings, and setting them on one page."""

import base64
import io
from collections.abc import Callable, Mapping, Sequence
from importlib.resources import files
from pathlib import Path

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from tailproof import __version__
from tailproof.derivations.printed import CITATIONS
from tailproof.files.writing import atomically
from tailproof.papers import dutang, escobar_bach, fougeres, fougeres_second_order, ghosh, threshold_choice
from tailproof.papers.exhibit import Exhibit, Run, without_warnings
from tailproof.progress import progress_of

STEPS: dict[str, Sequence[Callable[[Run], list[Exhibit]]]] = {
    "dutang": dutang.STEPS,
    "ghosh": ghosh.STEPS,
    "threshold-choice": threshold_choice.STEPS,
    "fougeres": [*fougeres.STEPS, *fougeres_second_order.STEPS],
    "escobar-bach": escobar_bach.STEPS,
}


def redraw(papers: Sequence[str], run: Run) -> dict[str, list[Exhibit]]:
    exhibits: dict[str, list[Exhibit]] = {paper: [] for paper in papers}
    with progress_of("Studies", sum(len(STEPS[paper]) for paper in exhibits)) as advance, without_warnings():
        for paper, found in exhibits.items():
            for step in STEPS[paper]:
                found += step(run)
                advance(1)
    return exhibits


def _image(figure: Figure) -> str:
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=90)
    return base64.b64encode(content.getvalue()).decode()


def _table(table: pd.DataFrame) -> str:
    return table.to_html(float_format="{:.3g}".format, border=0)


def write_page(exhibits: Mapping[str, Sequence[Exhibit]], run: Run, path: Path) -> None:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters |= {"image": _image, "table": _table}
    template = environment.from_string(files("tailproof.papers").joinpath("page.html.jinja").read_text("utf-8"))
    page = template.render(exhibits=exhibits, citations=CITATIONS, share=run.share, version=__version__)
    with atomically(path) as temporary:
        temporary.write_text(page, encoding="utf-8")
