"""--all-pairs, which two commands have."""

from pathlib import Path
from typing import Any

import tailproof as tp
from tailproof.cli.loading import Loaded
from tailproof.cli.output import print_json, print_view, save_plot, save_table

_COLUMNS_WORTH_PROGRESS = 30  # also in a log


def all_pairs_of(loaded: Loaded, keywords: dict[str, Any], json: bool, output: Path | None, plot: Path | None) -> None:
    count = loaded.frame.shape[1]
    progress = count >= _COLUMNS_WORTH_PROGRESS or None
    matrix = tp.tail_dependence_matrix(loaded.frame, times=loaded.times, progress=progress, **keywords)
    save_plot(matrix.plot, plot, (8, 6.5) if count <= 40 else (13, 11))
    save_table(matrix._table(), output)
    if json:
        print_json(matrix)
    else:
        print_view(matrix._view())
