"""More than two columns: groups that are nearly independent, and a normal mixture within each."""
