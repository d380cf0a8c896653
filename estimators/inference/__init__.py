"""Intervals and resampling that any estimator can use."""
