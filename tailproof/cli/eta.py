"""tailproof eta"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import tailproof as tp
from tailproof.cli import options as o
from tailproof.cli.arguments import number_or_word, one_or_many
from tailproof.cli.output import print_json, print_view, save_plot, save_table
from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.options import INTERVAL, LEVEL, RESAMPLES, TEST_ALPHA, TIES, M
from tailproof.core.text import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from tailproof.estimators.data.sample import RankedSample

_PLOT_KINDS = ("path", "scatter", "ranks", "quantiles")


def eta(
    reading: o.Reading,
    fitting: o.Fitting,
    ranking: o.Ranking,
    m: Annotated[o.Words, o.flag(M, also="Give first:last:step for a path.")] = None,
    level: o.Level = LEVEL.default,
    interval: Annotated[str | None, o.flag(INTERVAL, also="By default rank.")] = None,
    resamples: o.Resamples = RESAMPLES.default,
    block_length: o.BlockLength = None,
    test: Annotated[bool, Option("--test", help="Also give the verdict on eta = 1, and the EPD test of it.")] = False,
    chi: Annotated[bool, Option("--chi", help="Give chi and chi-bar against the level instead.")] = False,
    all_pairs: Annotated[
        bool, Option("--all-pairs", help="Estimate eta for every pair: by the joint tail, unless you choose a setting.")
    ] = False,
    json: o.Json = False,
    output: o.Output = None,
    plot: o.Plot = None,
    plot_kind: Annotated[str, Option(help=f"One of: {', '.join(_PLOT_KINDS)}.")] = "path",
) -> None:
    """Estimate the coefficient of tail dependence."""
    from tailproof.cli.compiling import compile_notice
    from tailproof.cli.loading import load
    from tailproof.cli.pairs import all_pairs_of
    from tailproof.estimators.eta.chi import count_chi
    from tailproof.estimators.eta.dependence import run_dependence_test
    from tailproof.estimators.eta.fit import fit_eta, fit_path
    from tailproof.estimators.eta.problem import Problem
    from tailproof.estimators.eta.settings import Settings
    from tailproof.estimators.inference.memory import warn_of_clusters
    from tailproof.files.writing import check_outputs

    check_outputs(output, plot, reading.files)
    checks.choice("--plot-kind", plot_kind, _PLOT_KINDS)
    chosen = one_or_many("--m", m or ["auto"])
    if (all_pairs or chi) and (test or plot_kind != "path" or all_pairs == chi):
        raise InputError("--all-pairs and --chi each stand alone; leave out the other, --test and --plot-kind")
    method = INTERVAL.checked(interval or INTERVAL.default)
    resampling = {"resamples": resamples, "block_length": number_or_word(block_length)}
    with compile_notice():
        if all_pairs:
            is_joint = (
                fitting.chosen() in ({}, {"method": "joint-tail"})
                and chosen == "auto"
                and not (interval or block_length)
            )
            loaded = load(reading, every=True, timed=is_joint)
            keywords = fitting.chosen() | ranking.keywords(TIES.default) | resampling | {"interval": interval}
            return all_pairs_of(loaded, keywords | {"m": chosen, "level": level}, json, output, plot)
        sample = load(reading).sample(ranking)
        names = " and ".join(sample.names)
        if chi:
            curves = count_chi(sample, None, level)
            save_plot(curves.plot, plot)
            return _print_whole(curves, f"chi and chi-bar of {names}, with {percent(level)} intervals", json, output)
        problem = Problem.prepare(sample, Settings.checked(**fitting.keywords()))
        if block_length is None:
            warn_of_clusters(sample, problem.notes)
        result: Any = fit_path(problem, chosen) if isinstance(chosen, list) else fit_eta(problem, chosen)
        band = result.confidence_interval(level, method=method, **resampling, rng=ranking.rng)
        extras = {}
        if test:
            extras["test"] = run_dependence_test(Problem.prepare(sample, Settings(alpha=TEST_ALPHA.default)), M.default)
        save_plot(lambda ax: _draw(plot_kind, sample, result, band, ax), plot)
    save_table(result._table(band), output)
    if json:
        return print_json(result, confidence_interval=band, columns=sample.names, **extras)
    print_view(result._view(band), f"Tail dependence of {names}", problem.notes.remarks)
    for extra in extras.values():
        print_view(extra._view())
    return None


def _draw(
    kind: str,
    sample: "RankedSample",
    result: "tp.TailDependence | tp.TailDependencePath",
    band: "tp.ConfidenceInterval[Any]",
    ax: "Axes",
) -> "Axes":
    from tailproof.estimators.eta.fit import paths_around
    from tailproof.plots import data, estimates

    if kind == "scatter":
        return data.draw_values(sample, ax)
    if kind == "ranks":
        return data.draw_ranks(sample, ax)
    if kind == "quantiles":
        return data.draw_quantiles(
            result._problem.pair, result.m if isinstance(result, tp.TailDependence) else None, ax
        )
    if isinstance(result, tp.TailDependencePath):
        return result.plot(ax, interval=band)
    paths = {path: path.confidence_interval(band.level) for path in paths_around(result)}
    return estimates.eta_paths(paths, result.m, ax)


def _print_whole(result: "tp.Chi", title: str, json: bool, output: Path | None) -> None:
    save_table(result._table(), output)
    if json:
        print_json(result)
    else:
        print_view(result._view(), title)
