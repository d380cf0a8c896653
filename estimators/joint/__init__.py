"""The fitted model of the dependence: an average over a library of copulas, drawn towards the counts.

docs/joint-tail.md gives its equations. Answers use it through the two protocols of `interface.py`.
"""
