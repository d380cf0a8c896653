"""Columns, ranks, ties and times, checked once."""
