"""The copulas that a joint tail is averaged over: which they are, and their tables."""
