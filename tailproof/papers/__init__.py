"""The figures and studies of the five papers, redrawn. Run it as python -m tailproof.papers."""
