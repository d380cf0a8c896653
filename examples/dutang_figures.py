"""Redraws Figures 1 to 3 of Dutang et al. (2014) into output/, as `make papers` does on its page."""

from tailproof.papers import dutang
from tailproof.papers.exhibit import Run, save_figures

if __name__ == "__main__":
    save_figures(dutang.contamination(Run()), ["dutang-figure-1", "dutang-figure-2", "dutang-figure-3"])
