"""Storms above both 99% quantiles: predicted from the first half of each record, and counted in the second.

Give files of dates and two columns, such as the buoys of Haselsteiner et al. (2021).
"""

import sys
from pathlib import Path

import pandas as pd
from studies import print_table

import tailproof as tp

GAP = "48h"


def predicted(first: pd.DataFrame, second: pd.DataFrame) -> dict[str, object]:
    thresholds = first.quantile(0.99).to_numpy()
    fitted, later = (
        tp.joint_tail(half, times=half.index).events(thresholds=thresholds, gap=GAP) for half in (first, second)
    )
    low, high = fitted.prediction_interval(later.years)
    return {
        "storms fitted": fitted.observed,
        "expected": fitted.per_year * later.years,
        "95% prediction": f"{low:.0f} to {high:.0f}",
        "came": later.observed,
        "rows a storm": fitted.rows_per_event,
    }


if __name__ == "__main__":
    rows = {}
    for file in sys.argv[1:]:
        table = tp.read_table(file).dropna()
        is_early = table.index.year <= (table.index.year.min() + table.index.year.max()) / 2
        rows[Path(file).name, "forwards"] = predicted(table[is_early], table[~is_early])
        rows[Path(file).name, "backwards"] = predicted(table[~is_early], table[is_early])
    print_table("Storms", pd.DataFrame(rows).T.rename_axis(["file", "direction"]))
