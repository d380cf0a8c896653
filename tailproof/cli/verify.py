"""tailproof verify"""

import textwrap
from typing import Annotated, Any

from typer import Exit, Option

import tailproof as tp
from tailproof.cli import options as o
from tailproof.cli.arguments import unchecked
from tailproof.cli.output import print_json

_LONGEST_FORM = 400
_WIDTH = 100


def _details(entry: Any) -> list[str]:
    lines = []
    if entry.verdict != "holds":
        lines += [entry.reason, entry.remark, entry.damage and f"Damage to our copy could be the cause. {entry.damage}"]
    if entry.verdict != "holds" and entry.quantity:
        at = ", ".join(f"{name} = {value}" for name, value in entry.point.items())
        values = f"printed {entry.printed_value}, derived {entry.derived_value}, by definition {entry.definition_value}"
        form = (
            entry.derived
            if len(entry.derived) < _LONGEST_FORM
            else f"{entry.derived[:_LONGEST_FORM]}... (--json has it all)"
        )
        lines += [f"derived form: {form}", f"at {at}: {values}" if at else values]
    if entry.monte_carlo and entry.quantity:
        lines.append(
            "Monte Carlo: {value:.5g}; z = {z_printed:.1f} for printed, {z_derived:.1f} for derived".format(
                **entry.monte_carlo
            )
        )
    if entry.verdict != entry.recorded:
        lines.append(f"NOT AS RECORDED: expected {entry.recorded}")
    return [line for line in lines if line]


def _print_findings(ledger: "tp.Ledger", citations: dict[str, str]) -> None:
    for number, finding in enumerate(ledger.findings, start=1):
        print(f"{number}. {finding.title}" + " (undecided)" * (finding.verdict != "differs"))
        parts = {
            "Where": f"{citations[finding.paper]}: {finding.place}",
            "Correction": finding.correction,
            "For a user": finding.consequence,
        }
        for label, text in parts.items():
            print(textwrap.fill(text, _WIDTH, initial_indent=f"   {label:<12}", subsequent_indent=" " * 15))
        print()


def _print_claims(ledger: "tp.Ledger", citations: dict[str, str]) -> None:
    for name in dict.fromkeys(entry.paper for entry in ledger.claims):
        print(citations[name])
        for entry in (entry for entry in ledger.claims if entry.paper == name):
            role = "" if entry.role == "claim" else f" ({entry.role}, not counted)"
            print(f"  {entry.verdict:<10} {entry.id}  [{entry.place}]{role}", *_details(entry), sep="\n" + " " * 15)
        print()


def verify(
    paper: Annotated[
        list[str] | None, Option(help="dutang, ghosh, threshold-choice, fougeres or escobar-bach.")
    ] = None,
    monte_carlo: Annotated[bool, Option("--monte-carlo", help="Also simulate the limit laws.")] = False,
    data: Annotated[str | None, Option(help="The Loss-ALAE file, which one table needs.", metavar="FILE")] = None,
    brief: Annotated[bool, Option("--brief", help="Print the findings, without each claim.")] = False,
    jobs: o.Jobs = -1,
    json: o.Json = False,
) -> None:
    """Check every formula of the five papers. Exits with 1 if a verdict is not the recorded one."""
    from tailproof.cli.compiling import compile_notice
    from tailproof.cli.loading import load
    from tailproof.verify.ledger import CITATIONS

    with compile_notice():
        ledger = tp.audit(
            unchecked(paper or None),
            monte_carlo=monte_carlo,
            data=load(o.Reading(data)).frame if data else None,
            jobs=jobs,
            progress=True,
        )
    if json:
        print_json({"findings": ledger.findings} | vars(ledger))
    else:
        _print_findings(ledger, CITATIONS)
        if not brief:
            _print_claims(ledger, CITATIONS)
        errors = sum(finding.verdict == "differs" for finding in ledger.findings)
        print(f"Findings: {errors} confirmed and {len(ledger.findings) - errors} undecided.")
        outcome = (
            "Every verdict is the recorded one." if ledger.as_recorded else "Some verdicts are NOT the recorded ones."
        )
        print("Claims: {holds} hold, {differs} differ, {undecided} are undecided.".format(**ledger.counts), outcome)
    raise Exit(0 if ledger.as_recorded else 1)
