"""Which rule should choose m? Worst cases over five models, against the best fixed m up to n / 2."""

import pandas as pd
from studies import FIVE_MODELS, SAMPLES, N, pivot, print_table

import tailproof as tp
from tailproof.estimators.eta.methods import METHODS
from tailproof.estimators.eta.thresholds import RULES
from tailproof.models import ShiftedOutliers

FIXED = [10, 20, 30, 50, 75, *range(100, N // 2 + 1, 50)]


def study(models: list, method: str, alpha: list[float], rules: list[str]) -> pd.DataFrame:
    table = tp.simulate(models, N, SAMPLES, method=method, alpha=alpha, m=[*FIXED, *rules], jobs=-1).to_frame()
    best = table[table.m.isin(FIXED)].groupby(["model", "alpha"]).mse.min().rename("best")
    table = table[table.m.isin(rules)].join(best, on=["model", "alpha"])
    return table.assign(ratio=(table.mse / table.best) ** 0.5, coverage=100 * table.coverage)


def worst(table: pd.DataFrame) -> pd.Series:
    rules = table.groupby("m", sort=False)
    return rules.ratio.max().map("{:.2f}".format) + " / " + rules.coverage.min().map("{:.0f}%".format)


def at_other_sizes() -> pd.DataFrame:
    studies = [tp.simulate(FIVE_MODELS, n, SAMPLES, jobs=-1).to_frame().assign(n=n) for n in (200, 10_000, 100_000)]
    return 100 * pivot(pd.concat(studies), "coverage", "n", "model")


if __name__ == "__main__":
    contaminated = [ShiftedOutliers(model, 0.01) for model in FIVE_MODELS]
    rows = {}
    for method in METHODS:
        rows[method] = worst(study(FIVE_MODELS, method, [0, 0.5] if method == "epd" else [0.5], list(RULES)))
        if method in ("epd", "exponential", "regression"):
            rows[f"{method}, 1% outliers"] = worst(study(contaminated, method, [0.5], list(RULES)))
    print_table("Largest RMSE ratio / lowest coverage", pd.DataFrame(rows).T.rename_axis("method"))
    auto = study(FIVE_MODELS, "epd", [0, 0.25, 0.5], ["auto"])
    print_table("EPD with m = auto: coverage (%) by alpha", pivot(auto, "coverage", "model", "alpha"))
    print_table("EPD with m = auto: RMSE ratio by alpha", pivot(auto, "ratio", "model", "alpha"), 2)
    print_table("EPD with m = auto, alpha = 0.5: coverage (%)", at_other_sizes())
