"""tailproof verify"""

from typing import Annotated, Any

from typer import Exit, Option

import tailproof as tp
from tailproof.cli import options as o
from tailproof.cli.arguments import unchecked
from tailproof.cli.output import print_json

_LONGEST_FORM = 400


def _details(entry: Any) -> list[str]:
    lines = []
    if entry.verdict != "holds":
        lines += [entry.reason, entry.remark, entry.damage and f"Damage to our copy could be the cause. {entry.damage}"]
    if entry.verdict == "differs" and entry.quantity:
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


def verify(
    paper: Annotated[
        list[str] | None, Option(help="dutang, ghosh, threshold-choice, fougeres or escobar-bach.")
    ] = None,
    monte_carlo: Annotated[bool, Option("--monte-carlo", help="Also simulate the limit laws.")] = False,
    data: Annotated[str | None, Option(help="The Loss-ALAE file, which one table needs.", metavar="FILE")] = None,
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
            data=load(o.Reading(data)) if data else None,
            jobs=jobs,
            progress=True,
        )
    if json:
        print_json(ledger)
    else:
        for name in dict.fromkeys(entry.paper for entry in ledger.claims):
            print(CITATIONS[name])
            for entry in (entry for entry in ledger.claims if entry.paper == name):
                print(f"  {entry.verdict:<10} {entry.id}  [{entry.place}]", *_details(entry), sep="\n" + " " * 15)
            print()
        outcome = (
            "Every verdict is the recorded one." if ledger.as_recorded else "Some verdicts are NOT the recorded ones."
        )
        print("{holds} hold, {differs} differ, {undecided} are undecided.".format(**ledger.counts), outcome)
    raise Exit(0 if ledger.as_recorded else 1)
