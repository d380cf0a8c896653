"""The pages are written to be read in the repository too. This adds what only Sphinx needs."""

import re

from sphinx.application import Sphinx

_QUOTED_MATH = re.compile(r"\$`([^`\n]+)`\$")  # which keeps a repository's viewer from reading it as Markdown
_LISTED_PAGE = re.compile(r"^- \[[^]]+\]\(([\w-]+)\.md\)", re.MULTILINE)


def _contents(index: str) -> str:
    """Make a table of contents of each section of the front page that lists other pages."""
    trees = []
    for section in index.split("\n## ")[1:]:
        if pages := _LISTED_PAGE.findall(section):
            options = [":hidden:", f":caption: {section.splitlines()[0]}"]
            trees.append("\n".join(["```{toctree}", *options, *pages, "```"]))
    return "\n\n".join(trees)


def _adapt(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = _QUOTED_MATH.sub(r"$\1$", source[0])
    if page == app.config.root_doc:
        # Before the first section, so that the contents belong to the page and not to its last heading.
        opening, mark, sections = source[0].partition("\n## ")
        source[0] = f"{opening}\n{_contents(source[0])}\n{mark}{sections}"


def setup(app: Sphinx) -> None:
    app.connect("source-read", _adapt)
