"""tailproof stdf"""

from typing import Annotated

from typer import Option

import tailproof as tp
from tailproof.cli import options as o
from tailproof.cli.arguments import number_or_word, numbers, one_or_many
from tailproof.cli.output import print_json, print_view, save_plot, save_table
from tailproof.core.errors import InputError
from tailproof.core.options import CLIP, LEVEL, M_RHO, MAX_M, RESAMPLES, STDF_ALPHA, STDF_METHOD, STDF_RHO, TAU, A


def stdf(
    reading: o.Reading,
    ranking: o.Ranking,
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
    method: Annotated[str, o.flag(STDF_METHOD)] = STDF_METHOD.default,
    m: Annotated[o.Words, Option(help="A number, or first:last:step. By default the median over m.")] = None,
    max_m: Annotated[int | None, o.flag(MAX_M)] = None,
    a: Annotated[float, o.flag(A, "--a")] = A.default,
    rho: o.Rho = f"{STDF_RHO.default:g}",
    tau: Annotated[str, o.flag(TAU)] = f"{TAU.default:g}",
    alpha: o.Alpha = STDF_ALPHA.default,
    m_rho: Annotated[int | None, o.flag(M_RHO)] = None,
    clip: Annotated[bool, o.flag(CLIP)] = CLIP.default,
    level: o.Level = LEVEL.default,
    resamples: o.Resamples = RESAMPLES.default,
    block_length: o.BlockLength = None,
    json: o.Json = False,
    output: o.Output = None,
    plot: o.Plot = None,
) -> None:
    """Estimate the stable tail dependence function."""
    from tailproof.cli.compiling import compile_notice
    from tailproof.cli.loading import load
    from tailproof.files.writing import check_outputs

    check_outputs(output, plot, reading.files)
    is_curve = pickands or q_curve
    points = [numbers("--point", [text]) for text in point or []]
    if (is_curve and points) or len({len(coordinates) for coordinates in points}) > 1:
        raise InputError("give every --point one coordinate for each column, and none with --pickands or --q-curve")
    frame = load(reading, pair=is_curve).frame
    options = ranking.keywords()
    options |= {"method": method, "m": one_or_many("--m", m) if m else None, "max_m": max_m, "a": a, "alpha": alpha}
    options |= {"rho": number_or_word(rho), "tau": number_or_word(tau), "m_rho": m_rho, "clip": clip}
    with compile_notice():
        if points:
            fit = tp.stable_tail_dependence(frame, points if len(points) > 1 else points[0], **options)
        else:
            fit = tp.pickands(frame, **options) if is_curve else tp.extremal_coefficient(frame, **options)
        blocks = number_or_word(block_length)
        band = fit.confidence_interval(level, resamples=resamples, block_length=blocks, rng=ranking.rng)
    draw = fit.plot_q_curve if q_curve and isinstance(fit, tp.Pickands) else fit.plot
    save_plot(lambda ax: draw(ax, interval=band), plot)
    save_table(fit._table(band), output)
    if json:
        curve = {"t": fit.t, "convex": fit.convex, "q_curve": fit.q_curve()} if isinstance(fit, tp.Pickands) else {}
        return print_json(fit, confidence_interval=band, columns=list(frame.columns), **curve)
    return print_view(fit._view(band, f"of {' and '.join(frame.columns)}"))
