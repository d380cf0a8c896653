"""tailproof simulate"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import tailproof as tp
from tailproof.cli import options as o
from tailproof.cli.arguments import number_or_word, numbers, unchecked
from tailproof.cli.output import print_json, print_view, save_table
from tailproof.core.errors import InputError
from tailproof.core.options import ALPHA, FEWER_RESAMPLES, FIXED_RHO, JOBS, LEVEL, MARGINS, METHOD, OMEGA, RNG, M
from tailproof.core.types import Floats


def simulate(
    model: Annotated[
        list[str],
        Option("--model", "--models", help="Such as fgm:1, 'Student(2, 0.5)' or 'ShiftedOutliers(FGM(-1), 0.02)'."),
    ],
    n: Annotated[int, Option("--n", "-n", help="Rows in each sample.")],
    replicates: Annotated[int | None, Option(help="Run a study of this many samples. Otherwise write one.")] = None,
    method: Annotated[
        o.Words, Option(help="joint-tail, joint-tail-robust, or methods of eta and stdf; epd by default.")
    ] = None,
    alpha: Annotated[o.Words, o.flag(ALPHA, also=f"{ALPHA.default} by default. {o.RANGES}")] = None,
    m: Annotated[o.Words, o.flag(M, also=o.RANGES)] = None,
    rho: Annotated[float, o.flag(FIXED_RHO)] = FIXED_RHO.default,
    omega: o.Omega = OMEGA.default,
    margins: Annotated[
        str | None, Option(help="Of a written sample: uniform, pareto, frechet or normal. In a study: as in eta.")
    ] = None,
    point: Annotated[o.Words, Option(help="Where to estimate the stdf; the centre by default.")] = None,
    level: o.Level = LEVEL.default,
    interval: Annotated[str, Option(help="default, rank, asymptotic, bootstrap or none.")] = "default",
    resamples: o.Resamples = FEWER_RESAMPLES.default,
    block_length: o.BlockLength = None,
    rng: o.Rng = RNG.default,
    jobs: o.Jobs = JOBS.default,
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler.", metavar="ADDRESS")] = None,
    json: o.Json = False,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write the sample, or the full table, as CSV.")
    ] = None,
    plot: o.Plot = None,
) -> None:
    """Write a sample from a model, or run a Monte Carlo study."""
    from tailproof.files.writing import check_outputs
    from tailproof.model_names import parse_model

    check_outputs(output, plot)
    models = [parse_model(text) for text in model]
    if replicates is None:
        if len(models) > 1 or method or alpha or m or point or plot or scheduler:
            raise InputError("several models, --method, --alpha, --m and --plot are for a study; add --replicates")
        return _write_sample(models[0].sample(n, rng, margins=unchecked(margins or "uniform")), json, output)

    from tailproof.cli.compiling import compile_notice
    from tailproof.files.writing import write_figure
    from tailproof.plots.studies import require_plottable
    from tailproof.plots.style import new_figure

    require_plottable(len(models) if plot else 0)
    with compile_notice():
        study = tp.simulate(
            models,
            n,
            replicates,
            method=unchecked(method or METHOD.default),
            alpha=numbers("--alpha", alpha) if alpha else ALPHA.default,
            m=unchecked([k for word in m or ["auto"] for k in _thresholds(word)]),
            rho=rho,
            omega=omega,
            margins=unchecked(margins or MARGINS.default),
            point=numbers("--point", point) if point else None,
            level=level,
            interval=None if interval == "none" else unchecked(interval),
            resamples=resamples,
            block_length=number_or_word(block_length),
            rng=rng,
            jobs=jobs,
            scheduler=scheduler,
            progress=True,
        )
    save_table(study._table(), output)
    if plot:
        write_figure(study.plot(new_figure()), plot)
    if json:
        return print_json(study)
    return print_view(study._view())


def _thresholds(word: str) -> list[str] | list[float]:
    return [word] if word[:1].isalpha() else numbers("--m", [word])


def _write_sample(sample: Floats, json: bool, output: Path | None) -> None:
    import pandas as pd

    names = ["x", "y"] if sample.shape[1] == 2 else [f"x{j + 1}" for j in range(sample.shape[1])]
    frame = pd.DataFrame(sample, columns=names)
    save_table(frame, output)
    if json:
        print_json({"columns": names, "sample": sample})
    elif output is None:
        frame.to_csv(sys.stdout, index=False, lineterminator="\n")
