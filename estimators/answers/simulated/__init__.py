"""Answers that come from simulating a fit: event sets, any region, any quantile, and closed contours."""
