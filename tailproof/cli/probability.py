"""tailproof probability"""

from typing import Annotated

from typer import Option

import tailproof as tp
from tailproof.cli import options as o
from tailproof.cli.arguments import number_or_word, numbers
from tailproof.cli.output import print_json
from tailproof.core.text import labelled_lines


def probability(
    file: o.File,
    columns: o.Columns = None,
    levels: Annotated[list[str] | None, Option(help="Two quantile levels, such as 0.999 0.999.")] = None,
    thresholds: Annotated[list[str] | None, Option(help="Or two values in the data's units.")] = None,
    event: Annotated[str, Option(help="both or either.")] = "both",
    method: Annotated[str | None, Option(help="epd or weissman for both; a stdf method for either.")] = None,
    m: Annotated[str, Option(help="Upper order statistics: a number, auto or a rule.")] = "auto",
    alpha: Annotated[float | None, Option(help="Robustness: 0.5 for epd and 0.25 for robust by default.")] = None,
    rho: o.Rho = "-1",
    margin_m: Annotated[int | None, Option(help="How many large values each margin's tail is fitted to.")] = None,
    tail: o.Tail = "upper",
    ties: o.OptionalTies = None,
    level: o.Level = 0.95,
    resamples: o.Resamples = 200,
    block_length: o.BlockLength = None,
    rng: o.Rng = 0,
    json: o.Json = False,
    log_returns: o.LogReturns = False,
    decimal: o.Decimal = None,
    delimiter: o.Delimiter = None,
    encoding: o.Encoding = None,
    sheet: o.Sheet = None,
    header: o.Header = None,
) -> None:
    """Estimate the chance that both risks, or either, are extreme."""
    from tailproof.cli.compiling import compile_notice
    from tailproof.cli.loading import load_pair
    from tailproof.files.table import Source

    x, y = load_pair(Source(file, columns, decimal, delimiter, encoding, sheet, header, log_returns))
    with compile_notice():
        fit = tp.joint_probability(
            x,
            y,
            levels=numbers("--levels", levels) if levels else None,
            thresholds=numbers("--thresholds", thresholds) if thresholds else None,
            event=event,
            method=method,
            m=number_or_word(m),
            alpha=alpha,
            rho=number_or_word(rho),
            margin_m=margin_m,
            tail=tail,
            ties=ties,
            nan_policy="omit",
            rng=rng,
        )
        interval = fit.confidence_interval(
            level, resamples=resamples, block_length=number_or_word(block_length), rng=rng
        )
    if json:
        return print_json(fit, confidence_interval=interval, columns=[x.name, y.name])
    title = f"both {x.name} and {y.name} are" if event == "both" else f"{x.name} or {y.name} is"
    return print(labelled_lines(f"Probability that {title} extreme", fit._rows(interval)))
