"""Independent definitions of what is derived, and verdicts on printed formulas."""
