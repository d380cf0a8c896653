"""tailproof stdf"""

from typing import Annotated

from typer import Option

import tailproof as tp
from tailproof.cli import options as o
from tailproof.cli.arguments import number_or_word, numbers, one_or_many
from tailproof.cli.output import print_json, print_table, save_plot, save_table
from tailproof.core.errors import InputError


def stdf(
    file: o.File,
    columns: o.Columns = None,
    point: Annotated[
        list[str] | None,
        Option(
            "--point",
            "--points",
            help="Its coordinates; repeat for more points. By default (1, ..., 1), the extremal coefficient.",
        ),
    ] = None,
    pickands: Annotated[bool, Option("--pickands", help="Estimate the Pickands function instead.")] = False,
    q_curve: Annotated[bool, Option("--q-curve", help="The same, plotted as the level set L = 1.")] = False,
    method: Annotated[str, Option(help="empirical, corrected, ratio, kernel or robust.")] = "corrected",
    m: Annotated[list[str] | None, Option(help="A number, or first:last:step. By default the median over m.")] = None,
    max_m: Annotated[int | None, Option(help="The largest m in the median.")] = None,
    a: Annotated[float, Option("--a", help="The contraction of corrected and ratio.")] = 0.4,
    rho: o.Rho = "-1",
    tau: Annotated[str, Option(help="The second-order power of kernel and robust, or estimate.")] = "1",
    alpha: o.Alpha = 0.25,
    m_rho: Annotated[int | None, Option(help="The large m for second-order quantities.")] = None,
    clip: Annotated[bool, Option(help="Keep results between max(x) and sum(x).")] = True,
    tail: o.Tail = "upper",
    ties: o.OptionalTies = None,
    level: o.Level = 0.95,
    resamples: o.Resamples = 400,
    block_length: o.BlockLength = None,
    rng: o.Rng = 0,
    json: o.Json = False,
    output: o.Output = None,
    plot: o.Plot = None,
    log_returns: o.LogReturns = False,
    decimal: o.Decimal = None,
    delimiter: o.Delimiter = None,
    encoding: o.Encoding = None,
    sheet: o.Sheet = None,
    header: o.Header = None,
) -> None:
    """Estimate the stable tail dependence function."""
    from tailproof.cli.compiling import compile_notice
    from tailproof.cli.loading import load
    from tailproof.files.table import Source
    from tailproof.files.writing import check_outputs

    check_outputs(output, plot, file)
    is_curve, points = pickands or q_curve, [numbers("--point", [text]) for text in point or []]
    if (is_curve and points) or len({len(coordinates) for coordinates in points}) > 1:
        raise InputError("give every --point one coordinate for each column, and none with --pickands or --q-curve")
    frame = load(Source(file, columns, decimal, delimiter, encoding, sheet, header, log_returns), pair=is_curve)
    options = {"method": method, "m": one_or_many("--m", m) if m else None, "max_m": max_m, "a": a, "alpha": alpha}
    options |= {"rho": number_or_word(rho), "tau": number_or_word(tau), "m_rho": m_rho, "clip": clip}
    options |= {"tail": tail, "ties": ties, "nan_policy": "omit", "rng": rng}
    with compile_notice():
        if points:
            fit = tp.stable_tail_dependence(frame, points if len(points) > 1 else points[0], **options)
        else:
            fit = (tp.pickands if is_curve else tp.extremal_coefficient)(frame, **options)
        band = fit.confidence_interval(level, resamples=resamples, block_length=number_or_word(block_length), rng=rng)
    save_plot(lambda ax: (fit.plot_q_curve if q_curve else fit.plot)(ax, interval=band), plot)
    save_table(fit._columns(band), output)
    if json:
        curve = {"t": fit.t, "convex": fit.convex, "q_curve": fit.q_curve()} if is_curve else {}
        return print_json(fit, confidence_interval=band, columns=list(frame.columns), **curve)
    how = f"{method}{', median over m' if fit.m is None else ''}, {100 * level:.6g}% bootstrap intervals"
    return print_table(fit._columns(band), f"Stable tail dependence of {' and '.join(frame.columns)} ({how})")
