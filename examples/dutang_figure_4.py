"""Redraws Figure 4 of Dutang et al. (2014) into output/, from the workers' compensation data of Klugman (1992).

Usage: python examples/dutang_figure_4.py workers_comp.csv
"""

import sys

import pandas as pd

from tailproof.papers import dutang
from tailproof.papers.exhibit import save_figures, without_warnings

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with without_warnings():  # the plots mark those thresholds with crosses
        save_figures([dutang.compensation_figure(pd.read_csv(sys.argv[1]))], ["dutang-figure-4"])
