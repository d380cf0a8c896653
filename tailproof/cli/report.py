"""tailproof report"""

import shlex
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from tailproof.cli import options as o
from tailproof.cli.arguments import number_or_word, numbers
from tailproof.cli.output import print_json
from tailproof.core.options import GARCH, LEVEL, ROBUST, TITLE, M


def _command(files: list[str], names: list[str], output: Path, flags: dict[str, Any]) -> str:
    """Every setting is spelled out, so that a later default cannot change the result. Folders are left out."""
    words = ["tailproof", "report", *(Path(file).name for file in files), *(f"--columns={name}" for name in names)]
    for name, value in flags.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words += [f"--{flag}"] if value else [f"--no-{flag}"] * (name == "header")
        elif isinstance(value, list | tuple):
            words += [f"--{flag}={each}" for each in value]
        elif value is not None:
            words.append(f"--{flag}={value}")
    return shlex.join([*words, f"--output={output.name}"])


def report(
    reading: o.Reading,
    fitting: o.Fitting,
    ranking: o.Ranking,
    output: Annotated[Path, Option("--output", "-o", help="The HTML file to write.")] = Path("report.html"),
    title: Annotated[str | None, o.flag(TITLE)] = None,
    robust: o.Robust = ROBUST.default,
    series: o.Series = False,
    levels: o.Levels = None,
    thresholds: o.Thresholds = None,
    probability: o.Probability = None,
    years: o.Years = None,
    gap: o.Gap = None,
    margin_m: o.MarginM = None,
    garch: o.Garch = GARCH.default,
    m: o.M = str(M.default),
    level: o.Level = LEVEL.default,
    block_length: o.BlockLength = None,
    json: o.Json = False,
) -> None:
    """Write the whole analysis as one HTML page."""
    from tailproof.cli.compiling import compile_notice
    from tailproof.cli.loading import load
    from tailproof.estimators.eta.settings import Settings
    from tailproof.files.writing import atomically, check_target
    from tailproof.report.analysis import analyse
    from tailproof.report.page import render
    from tailproof.report.request import Request
    from tailproof.report.tables import Origin

    check_target(output, reading.files)
    plain: dict[str, Any] = {"robust": robust, "probability": probability, "years": years, "margin_m": margin_m}
    plain |= {"garch": garch, "level": level}
    words = {"m": m, "gap": gap, "block_length": block_length}
    request = Request(
        settings=Settings.checked(**fitting.keywords()),
        levels=numbers("--levels", levels) if levels else None,
        thresholds=numbers("--thresholds", thresholds) if thresholds else None,
        rng=ranking.rng,
        **plain,
        **{name: number_or_word(word) for name, word in words.items()},
    )
    loaded = load(reading, timed=True, series=series)
    sample = loaded.sample(ranking)
    flags = fitting.keywords() | words | vars(ranking) | {"ties": sample.ties} | plain
    flags |= {"levels": levels, "thresholds": thresholds, "series": series, "title": title}
    flags |= {name: value for name, value in vars(reading).items() if name not in ("file", "other", "columns")}
    names = reading.columns or ([] if reading.other else list(sample.names))
    origin = Origin(
        command=_command(reading.files, names, output, flags),
        row_name="Line",
        facts={"file": " and ".join(Path(file).name for file in reading.files), **loaded.layout},
        remarks=[*loaded.notes.remarks, *["the values shown are log returns"] * reading.log_returns],
        cautions=loaded.notes.warned,
    )
    with compile_notice():
        analysis = analyse(sample, request)
    page = render(analysis, title, origin)
    with atomically(output) as scratch:
        scratch.write_text(page, encoding="utf-8")
    return print_json({"output": str(output)}) if json else print(f"Wrote {output}")
