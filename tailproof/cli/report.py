"""tailproof report"""

import shlex
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from tailproof.cli import options as o
from tailproof.cli.arguments import number_or_word
from tailproof.cli.output import print_json
from tailproof.core.options import LEVEL, TITLE, M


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
    m: o.M = str(M.default),
    level: o.Level = LEVEL.default,
    block_length: o.BlockLength = None,
    json: o.Json = False,
) -> None:
    """Write the whole analysis as one HTML page."""
    from tailproof.cli.compiling import compile_notice
    from tailproof.cli.loading import load_sample
    from tailproof.estimators.eta.settings import Settings
    from tailproof.files.writing import atomically, check_target
    from tailproof.report.analysis import analyse
    from tailproof.report.page import render

    check_target(output, reading.files)
    settings = Settings.checked(**fitting.keywords())
    remarks: list[str] = []
    sample = load_sample(reading, ranking, remarks)
    if reading.log_returns:
        remarks.append("the values shown are log returns")
    flags = {
        **vars(fitting),
        "m": m,
        **vars(ranking),
        "ties": sample.ties,
        "level": level,
        "block_length": block_length,
    }
    flags |= {name: value for name, value in vars(reading).items() if name not in ("file", "other", "columns")}
    names = reading.columns or ([] if reading.other else list(sample.names))
    command = _command(reading.files, names, output, flags | {"title": title})
    with compile_notice():
        analysis = analyse(sample, settings, number_or_word(m), level, number_or_word(block_length), ranking.rng)
    page = render(analysis, title, command, "Line", remarks)
    with atomically(output) as scratch:
        scratch.write_text(page, encoding="utf-8")
    return print_json({"output": str(output)}) if json else print(f"Wrote {output}")
