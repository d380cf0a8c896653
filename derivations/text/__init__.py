"""Formulas as people write them, in plain text and LaTeX: reading them by a grammar, and writing them out."""
