"""The tables of the paper on threshold choice."""

from tailproof.derivations.printed.claim import TableEntry, TableRow

# model, n, then estimate, k and MSE for Hill and for the moment estimator
_TABLE_1 = [
    ("FGM(0.6)", 300, (0.5008, 179, 6.2821e-7), (0.5001, 193, 1.1189e-8)),
    ("FGM(0.6)", 500, (0.4945, 257, 3.0081e-7), (0.4993, 387, 4.2669e-7)),
    ("FGM(0.6)", 1000, (0.5008, 294, 6.8282e-7), (0.4996, 957, 1.3123e-7)),
    ("Normal(-0.5)", 300, (0.2505, 143, 2.8621e-6), (0.2497, 193, 5.2328e-7)),
    ("Normal(-0.5)", 500, (0.2486, 229, 1.9785e-6), (0.2494, 390, 2.9245e-7)),
    ("Normal(-0.5)", 1000, (0.2521, 336, 4.7927e-6), (0.2521, 890, 4.6871e-7)),
    ("Frank(1)", 300, (0.4999, 185, 2.6563e-7), (0.4998, 289, 2.6915e-8)),
    ("Frank(1)", 500, (0.4976, 321, 5.6776e-7), (0.5001, 346, 3.7154e-8)),
    ("Frank(1)", 1000, (0.5080, 501, 6.4849e-7), (0.4993, 691, 3.9494e-8)),
]
_CELLS = [
    (1, model, rows, method, *cell)
    for model, rows, *cells in _TABLE_1
    for method, cell in zip(("hill", "moment"), cells, strict=True)
]
_CELLS += [
    (2, "FGM(0.6)", 500, "hill", 0.4784, 51, 6.8282e-7),
    (2, "FGM(-0.25)", 500, "hill", 0.4906, 38, 2.1494e-7),
    (2, "Normal(-0.5)", 500, "hill", 0.2442, 25, 1.7963e-7),
    (2, "Normal(0.25)", 500, "hill", 0.7049, 60, 4.7452e-7),
    (3, "FGM(0.6)", 500, "moment", 0.5532, 201, 1.1667e-4),
    (3, "FGM(-0.25)", 500, "moment", 0.2498, 260, 1.1047e-4),
    (3, "Normal(-0.5)", 500, "moment", 0.1846, 246, 1.1446e-4),
    (3, "Normal(0.5)", 500, "moment", 0.7254, 335, 1.1524e-7),
]
_RULES = {1: "", 2: "cheng-peng", 3: "reiss-thomas"}
_TABLE_4 = [("cheng-peng", 0.5092, 90), ("reiss-thomas", 0.4679, 131)]
_TABLE_5 = [
    ("hill", 0.8019, 419, 3.8823e-6),
    ("moment", 0.7990, 484, 9.0713e-7),
    ("epd-linear", 0.8052, 454, 2.7151e-5),
]
TABLE_5_TRUTH = 0.8


def _simulated(label: str, place: str, row: TableRow, mse: float | None = None) -> list[TableEntry]:
    """The ids of the estimates end in "mean", although the paper does not call them means."""
    is_out_of_reach = row.method == "hill" and not row.rule  # of any sample, on the margins that the paper states
    recorded, finding = ("differs", "margins") if is_out_of_reach else ("undecided", "single-samples")
    entries = [TableEntry(f"{label}.mean", place, row.estimate, "estimate", row, recorded, finding)]
    if row.rule:
        entries.append(TableEntry(f"{label}.k", place, row.m, "k", row, "undecided", "single-samples"))
    if mse is not None:
        entries.append(TableEntry(f"{label}.mse", place, mse, "mse", row, "differs", "mse-column"))
    return entries


def _entries() -> list[TableEntry]:
    entries = []
    for table, model, rows, method, estimate, m, mse in _CELLS:
        label = f"table-{table}.{model.lower().replace('(', '').rstrip(')')}.n{rows}.{method}"
        place = f"Table {table}: {model}, n = {rows}, {method} at k = {m}"
        entries += _simulated(label, place, TableRow(method, estimate, m, model, rows, _RULES[table]), mse)
    for rule, estimate, m in _TABLE_4:
        row = TableRow("hill", estimate, m, "FGM(0.75)", 1000, rule)
        entries += _simulated(f"table-4.{rule}", f"Table 4: {rule}", row)
    for method, estimate, m, mse in _TABLE_5:
        row = TableRow(method, estimate, m)
        place = f"Table 5: {method} at k = {m}"
        entries.append(TableEntry(f"table-5.{method}", place, estimate, "estimate", row, "differs", "margins"))
        entries.append(TableEntry(f"table-5.{method}.mse", place, mse, "mse", row, "undecided", "mse-column"))
    return entries


TABLES = _entries()
