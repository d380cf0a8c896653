"""Redraws the main comparisons of the two stdf papers into output/, as `make papers` does on its page."""

from tailproof.papers import escobar_bach, fougeres
from tailproof.papers.exhibit import Run, save_figures

if __name__ == "__main__":
    save_figures(fougeres.at_the_centre(Run()), ["fougeres-mse"])
    save_figures(fougeres.whole_function(Run()), ["fougeres-l1"])
    save_figures(escobar_bach.clean_data(Run()), ["escobar-bach-clean"])
    save_figures(escobar_bach.contaminated_data(Run()), ["escobar-bach-outliers", "escobar-bach-contaminated"])
