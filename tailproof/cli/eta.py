"""tailproof eta"""

import warnings
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import tailproof as tp
from tailproof.cli import options as o
from tailproof.cli.arguments import number_or_word, one_or_many
from tailproof.cli.output import print_json, print_table, save_plot, save_table
from tailproof.core.errors import InputError
from tailproof.core.text import labelled_lines


def eta(
    file: o.File,
    columns: o.Columns = None,
    method: Annotated[str, Option(help=f"{o.METHOD_NAMES}.")] = "epd",
    m: Annotated[
        list[str] | None,
        Option(help="Upper order statistics: a number, auto (the default), a rule, or first:last:step for a path."),
    ] = None,
    alpha: o.Alpha = 0.5,
    rho: o.Rho = "-1",
    omega: o.Omega = 0.5,
    margins: o.Margins = "pareto",
    tail: o.Tail = "upper",
    ties: o.Ties = "average",
    level: o.Level = 0.95,
    interval: Annotated[str, Option(help="rank, asymptotic or bootstrap.")] = "rank",
    resamples: o.Resamples = 400,
    block_length: o.BlockLength = None,
    rng: o.Rng = 0,
    test: Annotated[bool, Option("--test", help="Also test eta = 1, dependence in the limit.")] = False,
    chi: Annotated[bool, Option("--chi", help="Give chi and chi-bar against the level instead.")] = False,
    all_pairs: Annotated[bool, Option("--all-pairs", help="Estimate eta for every pair of columns.")] = False,
    json: o.Json = False,
    output: o.Output = None,
    plot: o.Plot = None,
    plot_kind: Annotated[str, Option(help="path, scatter, ranks or quantiles.")] = "path",
    log_returns: o.LogReturns = False,
    decimal: o.Decimal = None,
    delimiter: o.Delimiter = None,
    encoding: o.Encoding = None,
    sheet: o.Sheet = None,
    header: o.Header = None,
) -> None:
    """Estimate the coefficient of tail dependence."""
    from tailproof.cli.compiling import compile_notice
    from tailproof.cli.loading import load, load_pair
    from tailproof.core.checks import choice
    from tailproof.estimators.eta.fit import ABOVE_ONE
    from tailproof.eta import table_columns
    from tailproof.files.table import Source
    from tailproof.files.writing import check_outputs

    check_outputs(output, plot, file)
    choice("--plot-kind", plot_kind, ("path", "scatter", "ranks", "quantiles"))
    source = Source(file, columns, decimal, delimiter, encoding, sheet, header, log_returns)
    ranking: dict[str, Any] = {"tail": tail, "ties": ties, "nan_policy": "omit", "rng": rng}
    settings = {"method": method, "alpha": alpha, "rho": number_or_word(rho), "omega": omega, "margins": margins}
    settings |= ranking
    resampling = {"resamples": resamples, "block_length": number_or_word(block_length), "rng": rng}
    chosen = one_or_many("--m", m or ["auto"])
    if (all_pairs or chi) and (test or plot_kind != "path" or all_pairs == chi):
        raise InputError("--all-pairs and --chi each stand alone; leave out the other, --test and --plot-kind")
    bands = f"with {100 * level:.6g}% intervals"
    with compile_notice():
        if all_pairs:
            options = {**settings, **resampling, "m": chosen, "level": level, "interval": interval}
            matrix = tp.tail_dependence_matrix(load(source, pair=False, every=True), **options)
            return _print_whole(matrix, f"Tail dependence of every pair, {bands}", json, output, plot, (8, 6.5))
        x, y = load_pair(source)
        if chi:
            curves, title = (tp.chi(x, y, level=level, **ranking), f"chi and chi-bar of {x.name} and {y.name}, {bands}")
            return _print_whole(curves, title, json, output, plot, (6.4, 4.2))
        estimate = tp.tail_dependence_path if isinstance(chosen, list) else tp.tail_dependence
        result = estimate(x, y, m=chosen, **settings)
        band = result.confidence_interval(level, method=interval, **resampling)
        tested = {"test": tp.dependence_test(x, y, **ranking)} if test else {}
        save_plot(lambda ax: _draw(plot_kind, x, y, result, band, settings, ranking, ax), plot)
    table = table_columns(result, band)
    save_table(table, output)
    if json:
        return print_json(result, confidence_interval=band, columns=[x.name, y.name], **tested)
    title = f"Tail dependence of {x.name} and {y.name}"
    if isinstance(chosen, list):
        print_table(table, f"{title}, with {100 * level:.6g}% {interval} intervals")
    else:
        remarks = [note for note in result.notes if note == ABOVE_ONE]
        print(labelled_lines(title, result._rows(band), remarks))
    return print(tested["test"].summary()) if test else None


def _draw(kind: str, x: Any, y: Any, result: Any, band: Any, settings: dict, ranking: dict, ax: Any) -> Any:
    from tailproof.plots.estimates import alpha_paths

    is_single = isinstance(result.m, int)
    if kind == "scatter":
        return tp.plots.scatter(x, y, nan_policy="omit", ax=ax)
    if kind == "ranks":
        return tp.plots.rank_scatter(x, y, **ranking, ax=ax)
    if kind == "quantiles":
        return tp.plots.pareto_quantiles(x, y, m=result.m if is_single else None, **ranking, ax=ax)
    if not is_single:
        return result.plot(ax, interval=band)
    with warnings.catch_warnings(action="ignore", category=tp.TailproofWarning):  # the fit has given them
        return alpha_paths(x, y, ax, result, band.level, **settings)


def _print_whole(result: Any, title: str, json: bool, output: Path | None, plot: Path | None, size: Any) -> None:
    save_plot(result.plot, plot, size)
    save_table(result.to_frame(), output)
    if json:
        print_json(result)
    else:
        print_table(result.to_frame(), title)
