"""tailproof check"""

from typing import Annotated

from typer import Argument, Exit, Option

from tailproof.cli import options as o
from tailproof.cli.arguments import assignments, unchecked
from tailproof.cli.output import print_json, print_lines
from tailproof.core.display import table_text
from tailproof.core.errors import InputError


def check(
    formula: Annotated[str | None, Argument(help="Plain text or LaTeX, in quotes.", metavar="FORMULA")] = None,
    quantity: Annotated[str | None, Option(help="The derived quantity to compare it with.")] = None,
    rename: Annotated[o.Words, Option(help="What a name of yours stands for, as in gamma=eta.")] = None,
    list_: Annotated[bool, Option("--list", help="List the quantities.")] = False,
    search: Annotated[str | None, Option(help="List those whose name or description has these words.")] = None,
    export: Annotated[str | None, Option(help="Print the quantity as latex, python or r.")] = None,
    seconds: Annotated[float, Option(help="How long to look for a proof.")] = 10.0,
    json: o.Json = False,
) -> None:
    """Check a formula against a derived quantity. Exits with 1 unless it holds."""
    from tailproof.derivations.errors import DerivationError

    is_listing = list_ or search is not None
    if (formula is not None) + is_listing + (export is not None) != 1 or is_listing == (quantity is not None):
        raise InputError("give a formula with --quantity, or --export with --quantity, or else --list or --search")
    try:
        if quantity is None:
            _list(search or "", json)
        elif export is not None:
            _export(quantity, export, json)
        elif not _holds(formula or "", quantity, rename or [], seconds, json):
            raise Exit(1)
    except DerivationError as error:
        raise InputError(str(error)) from None


def _list(search: str, json: bool) -> None:
    from tailproof import symbolic
    from tailproof.derivations.audit.quantities import QUANTITIES

    found = symbolic.quantities(search)
    if not found:
        raise InputError(f"no quantity matches {search!r:.40}; try fewer words, or --list")
    symbols = [", ".join(map(str, QUANTITIES[name].symbols)) for name in found]
    if json:
        print_json({"quantities": found})
    else:
        print(table_text({"quantity": list(found), "symbols": symbols, "description": list(found.values())}))


def _export(quantity: str, language: str, json: bool) -> None:
    from tailproof import symbolic

    text = symbolic.export(quantity, unchecked(language))
    if json:
        print_json({"quantity": quantity, "language": language, "text": text})
    else:
        print(text.rstrip())


def _holds(formula: str, quantity: str, renamings: list[str], seconds: float, json: bool) -> bool:
    from tailproof import symbolic

    rename = assignments("--rename", renamings, "yours=ours, as in gamma=eta")
    verdict = symbolic.check(formula, quantity, rename=rename, seconds=seconds)
    if json:
        print_json(verdict)
    else:
        print_lines(str(verdict))
    return verdict.verdict == "holds"
