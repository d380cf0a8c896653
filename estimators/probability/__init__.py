"""The papers' estimators of the probability that both, or either, of two risks is extreme."""
