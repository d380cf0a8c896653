"""The papers' formulas as printed. They are claims to check: no result is computed from them."""

from tailproof.derivations.printed import dutang, escobar_bach, fougeres, ghosh, threshold_choice, threshold_tables

CLAIMS = {
    "dutang": dutang.CLAIMS,
    "ghosh": ghosh.CLAIMS,
    "threshold-choice": threshold_choice.CLAIMS,
    "fougeres": fougeres.CLAIMS,
    "escobar-bach": escobar_bach.CLAIMS,
}
TABLES = {"threshold-choice": threshold_tables.TABLES}
CITATIONS = {
    "dutang": "Dutang, Goegebeur and Guillou (2014)",
    "ghosh": "Ghosh, Robust estimation of bivariate tail dependence coefficient",
    "threshold-choice": "The paper on threshold choice in Afrika Statistika",
    "fougeres": "Fougères, de Haan and Mercadier (2015)",
    "escobar-bach": "Escobar-Bach, Goegebeur, Guillou and You",
}
