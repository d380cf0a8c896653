"""The manual's examples run. Blocks marked `console` are only shown: they install things or start servers."""

import doctest
import importlib
import re
import shlex
import shutil
from inspect import isfunction
from pathlib import Path

import pytest
from matplotlib import pyplot

import tailproof as tp
from tailproof.derivations.printed.findings import CAUSES

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)

SLOW_PAGES = ("regions.md", "waves.md", "rising-sea.md")
WITH_EXAMPLES = [
    pytest.param(page, marks=[pytest.mark.slow] * (page.name in SLOW_PAGES), id=page.name)
    for page in PAGES
    if EXAMPLE.search(page.read_text())
]


@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_examples_run(page, cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in EXAMPLE.findall(page.read_text()):
        if language == "python":
            exec(code, names)
            continue
        for program, *arguments in (shlex.split(line, comments=True) for line in code.splitlines()):
            run = cli(*arguments)
            assert (program, run.code) == ("tailproof", 0), run.err
    pyplot.close("all")


def test_the_readme_shows_what_the_demo_prints(cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    shown = re.findall(r"^\$ (tailproof .*?)\n(.*?)^```", PAGES[0].read_text(), re.MULTILINE | re.DOTALL)
    demo = (ROOT / "Makefile").read_text().partition("\ndemo:")[2].partition("\n\n")[0]
    assert [command for command, _ in shown] == re.findall(r"\$\(BIN\)/(.*)", demo) != []
    for command, output in shown:
        pattern = re.escape(output).replace(re.escape("...\n"), ".*")
        assert re.fullmatch(pattern, cli(*shlex.split(command)[1:]).out, re.DOTALL), command


def test_the_front_page_lists_every_page():
    index = (ROOT / "docs" / "index.md").read_text()
    assert [page.name for page in PAGES[1:] if f"]({page.name})" not in index] == ["index.md"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_formulas_survive_a_repositorys_viewer(page):
    """It reads plain inline mathematics as Markdown first, and refuses some commands."""
    text = page.read_text()
    prose = re.sub(r"```.*?```|\$`.*?`\$|`.*?`", "", text, flags=re.DOTALL)
    assert [formula for formula in re.findall(r"\$(.+?)\$", prose) if re.search(r"\\[,;!{}]|[*<>]", formula)] == []
    assert "\\operatorname" not in text and "$$" not in text


def test_the_citation_has_the_version():
    assert f"\nversion: {tp.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_docstring_examples():
    modules = {getattr(tp, name).__module__ for name in tp.__all__ if callable(getattr(tp, name))}
    for module in (tp.symbolic, tp.models):
        modules |= {getattr(module, name).__module__ for name in module.__all__ if isfunction(getattr(module, name))}
    results = [doctest.testmod(importlib.import_module(name)) for name in sorted(modules)]
    assert sum(result.failed for result in results) == 0 < sum(result.attempted for result in results)


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([\w./-]+\.(?:md|png))", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)


def test_the_reference_names_everything_public():
    reference = (ROOT / "docs" / "reference.md").read_text()
    assert [name for name in tp.__all__ if not re.search(rf"\b{name}\b", reference)] == []


def test_the_errata_page_is_short_and_has_every_finding():
    page = (ROOT / "docs" / "errata.md").read_text()
    for cause in CAUSES.values():
        assert cause.title in page and cause.correction.removeprefix("None.") in page
    assert len(page.split()) < 1400
