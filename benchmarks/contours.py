"""Contours that are fitted to a buoy's first five years, against the storms of its last five.

Give the folder that holds buoy_a.txt.gz and the other two. virocon's contours are added if it is installed: those of
its OMAE 2020 model, by direct sampling. It takes every hour as an event, so hours are counted beside storms.
"""

import sys
import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
from studies import print_table

import tailproof as tp

YEARS = (1, 5, 20)
GAP = pd.Timedelta("48h")
HOURS_A_YEAR = 8766
ANGLES = np.linspace(0, 2 * np.pi, 72, endpoint=False)
DIRECTIONS = np.c_[np.cos(ANGLES), np.sin(ANGLES)]


def ours(fitted: pd.DataFrame) -> Iterator[np.ndarray]:
    fit = tp.joint_tail(fitted, times=fitted.index)
    for years in YEARS:
        contour = fit.contour(years=years, gap=GAP)
        yield np.c_[contour.x, contour.y]


def virocons(fitted: pd.DataFrame) -> Iterator[np.ndarray]:
    import virocon

    laws, fits, _ = virocon.get_OMAE2020_Hs_Tz()
    model = virocon.GlobalHierarchicalModel(laws)
    model.fit(fitted.to_numpy(), fit_descriptions=fits)
    sample = model.draw_sample(20 * max(YEARS) * HOURS_A_YEAR, random_state=0)
    for years in YEARS:
        yield virocon.DirectSamplingContour(model, 1 / (years * HOURS_A_YEAR), sample=sample).coordinates


def storms(times: pd.DatetimeIndex) -> int:
    return int(len(times) and 1 + np.count_nonzero(np.diff(times) > GAP))


def counts(points: np.ndarray, later: pd.DataFrame, scale: np.ndarray) -> dict[str, float]:
    """Count what passes the contour's tangents. The severe ones face higher waves, within 60 degrees."""
    is_beyond = later.to_numpy() / scale @ DIRECTIONS.T > (points / scale @ DIRECTIONS.T).max(axis=0)
    by_tangent = np.array([storms(later.index[marks]) for marks in is_beyond.T])
    return {
        "storms, mean tangent": by_tangent.mean(),
        "mean severe tangent": by_tangent[DIRECTIONS[:, 0] > 0.49].mean(),
        "worst tangent": by_tangent.max(),
        "hours, mean tangent": is_beyond.sum(axis=0).mean(),
        "storms outside": storms(later.index[is_beyond.any(axis=1)]),
        "greatest height": points[:, 0].max(),
        "later record's": later.iloc[:, 0].max(),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", tp.TailproofWarning)
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[2] / "shared" / "data"
    methods = {"tailproof": ours} | ({"virocon": virocons} if find_spec("virocon") else {})
    rows = {}
    for buoy in "abc":
        if not (path := folder / f"buoy_{buoy}.txt.gz").is_file():
            sys.exit(f"{path} is missing; give the folder with the buoys of Haselsteiner et al. (2021)")
        table = tp.read_table(path)
        fitted, later = table[:"2000"], table["2001":]
        for name, method in methods.items():
            for years, points in zip(YEARS, method(fitted), strict=True):
                expected = {"expected at a tangent": len(later) / HOURS_A_YEAR / years}
                rows[buoy.upper(), years, name] = expected | counts(points, later, fitted.std().to_numpy())
    print_table("The last five years", pd.DataFrame(rows).T.sort_index().rename_axis(["buoy", "years", "method"]))
