"""The tail of one column, in its own units."""
