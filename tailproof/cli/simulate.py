"""tailproof simulate"""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import tailproof as tp
from tailproof.cli import options as o
from tailproof.cli.arguments import number_or_word, numbers
from tailproof.cli.output import print_json, print_table, save_table
from tailproof.core.errors import InputError

Values = list[str] | None
_SHOWN = [
    "method",
    "alpha",
    "m",
    "truth",
    "mean",
    "bias_se",
    "theory_bias",
    "mse",
    "mse_se",
    "theory_mse",
    "coverage",
    "failed",
]


def simulate(
    model: Annotated[
        list[str],
        Option("--model", "--models", help="Such as fgm:1, 'Student(2, 0.5)' or 'ShiftedOutliers(FGM(-1), 0.02)'."),
    ],
    n: Annotated[int, Option("--n", "-n", help="Rows in each sample.")],
    replicates: Annotated[int | None, Option(help="Run a study of this many samples. Otherwise write one.")] = None,
    method: Annotated[Values, Option(help="Any methods of the eta and stdf commands; epd by default.")] = None,
    alpha: Annotated[Values, Option(help=f"0.5 by default. {o.RANGES}")] = None,
    m: Annotated[Values, Option(help=f"Numbers or rules; auto by default. {o.RANGES}")] = None,
    rho: Annotated[float, Option(help="The rho that the fits assume.")] = -1.0,
    omega: o.Omega = 0.5,
    margins: Annotated[
        str | None, Option(help="Of a written sample: uniform, pareto, frechet or normal. In a study: as in eta.")
    ] = None,
    point: Annotated[Values, Option(help="Where to estimate the stdf; the centre by default.")] = None,
    level: o.Level = 0.95,
    interval: Annotated[str, Option(help="default, rank, asymptotic, bootstrap or none.")] = "default",
    resamples: o.Resamples = 200,
    block_length: o.BlockLength = None,
    rng: o.Rng = 0,
    jobs: o.Jobs = 1,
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
        return _write_sample(models[0].sample(n, rng, margins=margins or "uniform"), json, output)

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
            method=method or "epd",
            alpha=numbers("--alpha", alpha or ["0.5"]),
            m=[k for word in m or ["auto"] for k in ([word] if word[:1].isalpha() else numbers("--m", [word]))],
            rho=rho,
            omega=omega,
            margins=margins or "pareto",
            point=numbers("--point", point) if point else None,
            level=level,
            interval=None if interval == "none" else interval,
            resamples=resamples,
            block_length=number_or_word(block_length),
            rng=rng,
            jobs=jobs,
            scheduler=scheduler,
            progress=True,
        )
    save_table(study.to_frame(), output)
    if plot:
        write_figure(study.plot(new_figure()), plot)
    if json:
        return print_json(study)
    for name, rows in study.to_frame().groupby("model", sort=False):
        print_table(rows[_SHOWN], f"{name}: {replicates:,} samples of {n:,} rows")
    return None


def _write_sample(sample: Any, json: bool, output: Path | None) -> None:
    import pandas as pd

    names = ["x", "y"] if sample.shape[1] == 2 else [f"x{j + 1}" for j in range(sample.shape[1])]
    frame = pd.DataFrame(sample, columns=names)
    save_table(frame, output)
    if json:
        print_json({"columns": names, "sample": sample})
    elif output is None:
        frame.to_csv(sys.stdout, index=False, lineterminator="\n")
