"""The probability that both, or either, of two risks is extreme."""
