"""Intervals, resampling, and the memory of a series: what any estimator can use."""
