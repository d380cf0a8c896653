"""Numba kernels, and how a fit ends. Importing a kernel loads Numba, so callers import them late."""
