"""tailproof derive"""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from tailproof.cli import options as o
from tailproof.cli.arguments import assignments, one_or_many, unchecked
from tailproof.cli.one_column import only_number
from tailproof.cli.output import plain, print_json, print_lines, print_view, save_plot, save_table, with_interval
from tailproof.core import options
from tailproof.core.display import View, table_text
from tailproof.core.errors import InputError

if TYPE_CHECKING:
    from tailproof.symbolic import Theorem, TheoremFit
    from tailproof.theorems.papers import Listed

_OF_THE_TAIL = ("gamma", "rho", "gamma_2", "kappa_1", "kappa_2")


@dataclass(frozen=True)
class AnyReading(o.Reading):
    """The file is optional, and follows the definition."""

    file: Annotated[
        str, Argument(help="A file with a column or pairs to estimate from.", metavar="[FILE]", show_default=False)
    ] = ""


@dataclass(frozen=True)
class Claims:
    """The printed formulas to check."""

    variance: Annotated[str | None, Option(help="A printed variance to check.")] = None
    bias: Annotated[str | None, Option(help="A printed bias to check.")] = None
    rename: Annotated[o.Words, Option(help="What a name of yours stands for, as in alpha=1/gamma.")] = None


@dataclass(frozen=True)
class Statement:
    """What else the theorem is stated for."""

    label: Annotated[str | None, Option(help="The equation of a .tex file. Without it they are listed.")] = None
    macros: Annotated[str | None, Option(help="The author's macros: a file such as the preamble, or LaTeX.")] = None
    assume: Annotated[str | None, Option(help="Bounds on the parameters and gamma, as in 'c > 1'.")] = None
    target: Annotated[str | None, Option(help="What is estimated: expectile, quantile, or a formula in U(n/k).")] = None
    sample: Annotated[str | None, Option(help="independent or pairs; by default the definition shows it.")] = None
    tail_copula: Annotated[str | None, Option(help="For pairs: R in x and y, or a model as in logistic:0.5.")] = None


def derive(
    formula: Annotated[
        str | None,
        Argument(help="A definition in LaTeX or plain text, in quotes; a name; or a .tex file.", metavar="FORMULA"),
    ] = None,
    reading: AnyReading = AnyReading(),  # noqa: B008
    claims: Claims = Claims(),  # noqa: B008
    statement: Statement = Statement(),  # noqa: B008
    domain: Annotated[str, Option(help="heavy for gamma > 0, all for any gamma, or weibull.")] = "heavy",
    parameters: Annotated[
        o.Words, Option("--parameters", "--set", help="Values for the definition, as in p=2. p=p frees one.")
    ] = None,
    at: Annotated[o.Words, Option(help="Numbers for gamma, rho and the free parameters, as in gamma=0.3.")] = None,
    simulate: Annotated[bool, Option("--simulate", help="Add a Monte Carlo check, at the values of --at.")] = False,
    m: Annotated[o.Words, Option(help=f"The k of the definition; by default a path. {o.RANGES}")] = None,
    tail: Annotated[str, o.flag(options.SIDE)] = options.SIDE.default,
    level: o.Level = options.LEVEL.default,
    rng: o.Rng = options.RNG.default,
    list_: Annotated[bool, Option("--list", help="List the estimators that are known by name.")] = False,
    export: Annotated[str | None, Option(help="Print the theorem as latex, python or r.")] = None,
    seconds: Annotated[float, Option(help="How long to look for a closed form, and for a proof.")] = 10.0,
    json: o.Json = False,
    output: o.Output = None,
    plot: o.Plot = None,
) -> None:
    """Derive an estimator's limit theorem from its definition. With a claim, exits with 1 unless it holds."""
    from tailproof import symbolic
    from tailproof.files.writing import check_outputs
    from tailproof.theorems import papers

    if (formula is None) != list_:
        raise InputError("give a definition or a name, as in `tailproof derive pickands`, or else --list")
    if formula is None:
        return _list(json)
    if (output or plot or (m and not simulate)) and not reading.file:
        raise InputError("--m, --output and --plot are for an estimate from data; give a file after the definition")
    has_claim = claims.variance is not None or claims.bias is not None
    if export is not None and (has_claim or at or simulate or reading.file):
        raise InputError("--export prints the theorem alone; ask for the rest in another call")
    check_outputs(output, plot, reading.files if reading.file else ())
    point = {name: only_number("--at", [text]) for name, text in assignments("--at", at or [], "name=number").items()}
    values = assignments("--parameters", parameters or [], "name=value, as in p=2")
    rename = assignments("--rename", claims.rename or [], "yours=ours, as in alpha=1/gamma")
    try:
        options: dict[str, Any] = _options(statement) | {"domain": domain, "parameters": values, "seconds": seconds}
        if not papers.is_latex_file(formula):
            if statement.label is not None:
                raise InputError("--label is for a .tex file; give that in place of the definition")
            theorem = symbolic.theorem(formula, **options)
        elif statement.label is not None:
            theorem = papers.theorem_in(formula, statement.label, **options)
        elif has_claim or export or at or simulate or reading.file or values:
            raise InputError("choose an equation with --label; without any other flag, the equations are listed")
        else:
            return _print_equations(papers.equations_in(formula, **options), json)
        if export is not None:
            text = theorem.export(unchecked(export))
            return print_json({"language": export, "text": text}) if json else print(text.rstrip())
        verdict = theorem.check(claims.variance, claims.bias, rename=rename, seconds=seconds) if has_claim else None
    except symbolic.DerivationError as error:
        raise InputError(str(error)) from None
    law = _law_at(theorem, point, simulate) if "gamma" in point or simulate or (point and not reading.file) else None
    settings: dict[str, Any] = {"level": level, "rng": rng} | ({"m": only_number("--m", m)} if m and simulate else {})
    trial = theorem.simulate(**settings, **unchecked(point)) if simulate else None
    fit = _fit(theorem, reading, m, tail, point) if reading.file else None
    if fit is not None:
        save_table(fit._table(level), output)
        save_plot(lambda ax: fit.plot(ax, level=level), plot)
    if json:
        extras = {"check": plain(verdict), "at": law, "simulation": trial, "fit": fit and with_interval(fit, level)}
        print_json(theorem, steps=theorem.steps, **extras)
    else:
        views = [View("At these values", list(law.items()))] if law else []
        views += [trial._view()] if trial else []
        views += [fit._view(level)] if fit else []
        print_lines(theorem.summary(steps=not (has_claim or views)))
        for view in views:
            print()
            print_view(view, notes=view.notes)
        if verdict is not None:
            print_lines(f"\n{verdict}")
    if verdict is not None and verdict.verdict != "holds":
        raise Exit(1)
    return None


def _options(statement: Statement) -> dict[str, Any]:
    from tailproof.model_names import parse_model
    from tailproof.theorems import papers

    options = {name: value for name, value in vars(statement).items() if name != "label"}
    if statement.macros is not None and "{" not in statement.macros:
        options["macros"] = papers.latex_in(statement.macros)
    if re.fullmatch(r"[A-Za-z_-]{3,}(:.*)?|[A-Z][A-Za-z]{2,}\([^xy]*\)", statement.tail_copula or ""):
        options["tail_copula"] = parse_model(statement.tail_copula or "")
    return options


def _print_equations(equations: list["Listed"], json: bool) -> None:
    derived = [each for each in equations if not each.refusal]
    refused = [each for each in equations if each.refusal]
    if json:
        return print_json({"equations": list(map(vars, derived)), "refused": list(map(vars, refused))})
    if derived:
        print(table_text({name: [getattr(each, name) for each in derived] for name in ("label", "limit", "variance")}))
        print_lines("\nChoose one with --label.")
    else:
        print_lines("No displayed equation of this file is an estimator that can be derived.")
    for each in refused:
        print_lines(f"Not derived, {each.label}: {each.refusal}")
    return None


def _list(json: bool) -> None:
    from tailproof import symbolic

    found = symbolic.catalogue()
    if json:
        print_json({"catalogue": found})
    else:
        print(table_text({"name": list(found), "description": list(found.values())}))


def _law_at(theorem: "Theorem", point: dict[str, Any], needs_gamma: bool) -> dict[str, Any]:
    """Return the values that were given, with the variance there, and the bias if rho is among them."""
    if "gamma" not in point and (needs_gamma or theorem.sample != "pairs"):
        raise InputError("--at lacks gamma; give it, as in --at gamma=0.3 rho=-1")
    return point | theorem.at(**point)


def _fit(theorem: "Theorem", reading: AnyReading, m: o.Words, tail: str, point: dict[str, Any]) -> "TheoremFit[Any]":
    from tailproof.cli.loading import load

    loaded = load(reading, or_one=True)
    if not loaded.is_one_column and not theorem._derivation.definition.takes_pairs:
        raise InputError(f"a theorem is for one column; choose it, as in --columns {loaded.frame.columns[0]}")
    own = {symbol.name for symbol in theorem.parameters}
    parameters = {name: value for name, value in point.items() if name in own or name not in _OF_THE_TAIL}
    ms = one_or_many("--m", m) if m else None
    estimate: Any = theorem.fit if isinstance(ms, float | str) else theorem.path
    return estimate(loaded.frame.dropna(), ms, tail=tail, **parameters)
