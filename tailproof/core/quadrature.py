"""The double exponential rule of Takahasi and Mori (1974), in floating point or in mpmath.

Each function takes evenly spaced steps, and returns a node and a weight for each. The nodes crowd towards the ends, so
a power or a logarithm there does no harm.
"""

import math
from collections.abc import Iterable
from typing import Any, TypeAlias

Rule: TypeAlias = list[tuple[Any, Any]]


def on_unit_interval(steps: Iterable[Any], spacing: Any, arithmetic: Any = math) -> Rule:
    """Return the rule for (0, 1). Steps from -4 to 4 are enough for 30 digits."""
    rule = []
    for step in steps:
        odds = arithmetic.exp(arithmetic.pi * arithmetic.sinh(step))
        node = odds / (1 + odds)
        rule.append((node, spacing * arithmetic.pi * arithmetic.cosh(step) * node / (1 + odds)))
    return rule


def on_half_line(steps: Iterable[Any], spacing: Any, arithmetic: Any = math) -> Rule:
    """Return the rule for (0, infinity), for an integrand that falls exponentially. The last node is near e^step."""
    rule = []
    for step in steps:
        node = arithmetic.exp(step - arithmetic.exp(-step))
        rule.append((node, spacing * (1 + arithmetic.exp(-step)) * node))
    return rule
