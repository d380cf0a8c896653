"""Exact arithmetic, series, quadrature and the deadline. Nothing here knows any statistics."""
