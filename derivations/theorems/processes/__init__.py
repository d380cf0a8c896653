"""The limit processes: one for each kind of sample."""
