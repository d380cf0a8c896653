"""tailproof inspect"""

from dataclasses import replace

from tailproof.cli import options as o
from tailproof.cli.output import print_json


def inspect(reading: o.Reading, json: o.Json = False) -> None:
    """Show how a file is understood: its layout, dates and columns, and what looks suspect."""
    from tailproof.files.inspection import inspect_file
    from tailproof.files.source import Source

    source = Source(**vars(reading))
    for file in reading.files:
        found = inspect_file(replace(source, file=file))
        if json:
            print_json(found)
        else:
            print(found.view().text())
