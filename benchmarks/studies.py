"""Studies print Markdown tables, ready for docs/accuracy.md."""

import numpy as np
import pandas as pd

from tailproof.models import FGM, Frank, Independence, Normal

N = 1000
SAMPLES = 1000
FIVE_MODELS = [Independence(), FGM(1), FGM(-1), Frank(2), Normal(0.5)]


def interval_score(low: np.ndarray, high: np.ndarray, truth: np.ndarray | float) -> np.ndarray:
    """Return the width of a 95% interval plus 40 times any miss (Gneiting and Raftery 2007), so less is better."""
    return high - low + 40 * (np.maximum(low - truth, 0) + np.maximum(truth - high, 0))


def print_table(title: str, table: pd.DataFrame, digits: int = 1) -> None:
    def cell(value: object) -> str:
        if isinstance(value, tuple):
            return ", ".join(map(cell, value))
        return f"{value:g}" if isinstance(value, float) else str(value)

    print(f"\n{title}\n")
    print("| " + " | ".join([", ".join(map(str, table.index.names)), *map(cell, table.columns)]) + " |")
    print("| --- " * (len(table.columns) + 1) + "|")
    for label, row in table.iterrows():
        values = ("" if pd.isna(v) else f"{v:.{digits}f}" if isinstance(v, float) else str(v) for v in row)
        print("| " + " | ".join([cell(label), *values]) + " |", flush=True)


def pivot(study: pd.DataFrame, value: str, index: str | list[str], columns: str | list[str]) -> pd.DataFrame:
    return study.pivot_table(value, index, columns, sort=False)
