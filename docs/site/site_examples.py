"""Runs each page's Python examples, and puts what they print and draw beneath them."""

import io
import re
import shutil
import tempfile
import warnings
from contextlib import chdir, redirect_stdout
from pathlib import Path

import matplotlib
from matplotlib import pyplot
from sphinx.application import Sphinx

import tailproof as tp

_EXAMPLE = re.compile(r"^```python\n(.*?)^```\n", re.MULTILINE | re.DOTALL)
_FIGURES = Path("generated", "figures")


class _Page:
    """The examples of one page, which share their names."""

    def __init__(self, name: str, docs: Path) -> None:
        self._name = name
        self._docs = docs
        self._names: dict[str, object] = {}
        self._figures = 0

    def _saved(self, number: int) -> str:
        figure = pyplot.figure(number)
        self._figures += 1
        path = _FIGURES / f"{self._name}-{self._figures}.png"
        figure.savefig(self._docs / path, dpi=130)
        ax = figure.axes[0]
        return f"\n![{ax.get_ylabel() or 'A plot'} against {ax.get_xlabel() or 'its categories'}](/{path.as_posix()})\n"

    def with_results(self, example: re.Match[str]) -> str:
        with redirect_stdout(io.StringIO()) as printed:
            exec(compile(example[1], f"{self._name}.md", "exec"), self._names)
        output = f"\n```text\n{printed.getvalue()}```\n" if printed.getvalue() else ""
        figures = "".join(map(self._saved, pyplot.get_fignums()))
        pyplot.close("all")
        return example[0] + output + figures


def _run_examples(app: Sphinx, page: str, source: list[str]) -> None:
    docs = Path(app.srcdir)
    (docs / _FIGURES).mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch), warnings.catch_warnings():
        warnings.simplefilter("ignore", tp.TailproofWarning)  # a summary shows them as notes
        shutil.copytree(docs.parent / "examples", "examples")
        source[0] = _EXAMPLE.sub(_Page(page, docs).with_results, source[0])


def setup(app: Sphinx) -> None:
    matplotlib.use("Agg")
    app.connect("source-read", _run_examples)
