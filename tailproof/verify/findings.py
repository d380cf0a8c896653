"""Grouping the claims that do not hold by their cause."""

from collections.abc import Sequence
from dataclasses import dataclass

from tailproof.derivations.printed.findings import CAUSES
from tailproof.verify.entry import Entry


@dataclass(frozen=True)
class Finding:
    """`verdict` is "differs" if any of its `claims` does, and otherwise "undecided"."""

    id: str
    paper: str
    verdict: str
    title: str
    place: str
    correction: str
    consequence: str
    claims: list[str]


def _finding(name: str, paper: str, entries: Sequence[Entry]) -> Finding:
    cause = CAUSES[name]
    return Finding(
        id=f"{paper}.{name}",
        paper=paper,
        verdict="differs" if any(entry.verdict == "differs" for entry in entries) else "undecided",
        title=cause.title,
        place=cause.place or "; ".join(entry.place for entry in entries),
        correction=cause.correction,
        consequence=cause.consequence,
        claims=[entry.id for entry in entries],
    )


def findings_of(entries: Sequence[Entry]) -> list[Finding]:
    """Worst first."""
    groups: dict[tuple[str, str], list[Entry]] = {}
    for name in CAUSES:
        for entry in entries:
            if entry.verdict != "holds" and entry.finding == f"{entry.paper}.{name}":
                groups.setdefault((name, entry.paper), []).append(entry)
    found = [_finding(name, paper, group) for (name, paper), group in groups.items()]
    return sorted(found, key=lambda finding: finding.verdict != "differs")
