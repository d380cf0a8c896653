"""The theorems of the estimators that a LaTeX file defines. That one file is read, and nothing in it is run."""

import codecs
import re
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from tailproof.derivations.algebra.deadline import finish_within
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.text.macros import LONGEST_DOCUMENT
from tailproof.derivations.text.paper import Paper
from tailproof.derivations.text.reading import PARSING_SECONDS
from tailproof.theorems import writing
from tailproof.theorems.stating import command_of, theorem
from tailproof.theorems.theorem import Theorem

_SECONDS_FOR_A_PAPER = 5 * PARSING_SECONDS
_WIDE_ENCODINGS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_HOLDS_DATA = re.compile(r"(_|\[)[\s{(]*[nN]\s*-|\\sum|sum ?_")


@dataclass(frozen=True)
class Listed:
    """An equation of a paper, with its limit and variance, or the `refusal` that says why it has none."""

    label: str
    limit: str = ""
    variance: str = ""
    refusal: str = ""


def is_latex_file(name: str) -> bool:
    return name.lower().endswith((".tex", ".ltx"))


def latex_in(name: str) -> str:
    """Return a file's text. Formulas are in ASCII or UTF-8, so any other byte belongs to the prose."""
    path = Path(name)
    try:
        if path.exists() and not path.is_file():
            raise OSError(0, "it is no plain file")
        with path.open("rb") as file:
            content = file.read(4 * LONGEST_DOCUMENT + 1)
    except (OSError, ValueError) as error:
        raise DerivationError(f"cannot read {name:.200}: {getattr(error, 'strerror', error)}; check its name") from None
    encoding = next((name for mark, name in _WIDE_ENCODINGS.items() if content.startswith(mark)), "utf-8-sig")
    text = content.decode(encoding, errors="replace")
    if not text.strip() or "\0" in text:
        raise DerivationError(f"{name} is {'not text' if text.strip() else 'empty'}; give the paper's LaTeX source")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _paper(name: str, macros: str | None) -> Paper:
    return finish_within(_SECONDS_FOR_A_PAPER, partial(Paper, latex_in(name), macros or ""), "reading the file")


def _definition(paper: Paper, label: str) -> str:
    return finish_within(_SECONDS_FOR_A_PAPER, partial(paper.definition, label), "reading the file")


def theorem_in(name: str, label: str, macros: str | None, **options: Any) -> Theorem:
    """Return the theorem of the equation with this label. The options are those of `theorem`."""
    found = theorem(_definition(_paper(name, macros), label), name=label, **options)
    copula = getattr(found._derivation.problem.process, "copula", None)
    flags = {flag: options[flag] for flag in ("domain", "assume", "target", "sample")}
    command = command_of(
        Path(name).name, options["parameters"], label=label, tail_copula=copula and copula.formula, **flags
    )
    return replace(found, _command=command)


def equations_in(name: str, macros: str | None, **options: Any) -> list[Listed]:
    """Return the displayed equations that can be derived, and the labelled estimators that cannot."""
    paper = _paper(name, macros)
    if not paper.labelled:
        raise DerivationError(
            f"{name} has no displayed equation; give the file that holds them, since \\input is not followed"
        )
    listed = []
    for label in paper.labelled:
        definition = paper.labelled[label].text
        try:
            definition = _definition(paper, label)
            case = theorem(definition, **options)._derivation.cases[0]
            listed.append(
                Listed(label, *(writing.shown_briefly(case, part) for part in (case.law.limit, case.law.variance)))
            )
        except DerivationError as error:
            if not label.startswith("line:") and _HOLDS_DATA.search(definition):
                listed.append(Listed(label, refusal=str(error)))
    return listed
