"""Counting the rows beyond every multiple of one point."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from tailproof.asymptotics.generated.stdf import kernel_power
from tailproof.core.types import Floats, Integers

_ROUNDING = 1 + 1e-12  # 100 * 0.29 must count as 29
_SPARSEST_PATH = 8  # a path with fewer of the m than one in this many is searched instead


def within_rows(multiple: Any, points: Floats, n: int) -> Any:
    """Whether n rows are enough for this multiple of every coordinate."""
    return np.floor(multiple * points.max() * _ROUNDING) <= n


class Ray:
    def __init__(self, ranks: Sequence[Floats], point: Floats) -> None:
        self.ranks = ranks
        self.point = point
        self.n = len(ranks[0])

    @cached_property
    def _row_entries(self) -> Floats:
        """For each row, the smallest multiple of the point at which it is counted."""
        from tailproof.estimators.compiled.counting import lower_entries

        entries = np.full(self.n, np.inf)
        for ranks, side in zip(self.ranks, self.point.tolist(), strict=True):
            if side > 0:
                lower_entries(ranks, 1 / (side * _ROUNDING), entries)
        return entries

    @cached_property
    def _entries(self) -> Floats:
        return np.sort(self._row_entries)

    def reaches(self, multiple: Any) -> Any:
        return within_rows(multiple, self.point, self.n)

    def empirical(self, multiple: Any) -> Any:
        """L_m(c x) / c, for the multiple m c."""
        return np.searchsorted(self._entries, multiple, side="right") / multiple

    def along(self, m: Integers, contraction: float = 1.0) -> Floats:
        """`empirical` at each m c. A long path is one running count, with no sort at all."""
        from tailproof.estimators.compiled.counting import running_counts

        if m.max() > _SPARSEST_PATH * len(m):
            return self.empirical(contraction * m)
        return running_counts(self._row_entries, float(contraction), m)

    def gap(self, multiple: Any, a: float) -> Any:
        """Delta over the contraction c, exactly 0 where only rounding would make it otherwise."""
        gap = self.empirical(a * multiple) - self.empirical(multiple)
        return np.where(np.abs(gap) < 1e-12 * self.point.sum(), 0.0, gap)

    def smoothed(self, m: Integers) -> Floats:
        """The average of L_m(a_j x) / a_j over a_j = j / (m + 1), with the power kernel's weights.

        A row with entry s is counted from j = ceil(s + s / m) on. That is ceil(s) + 1 while m is small and
        ceil(s) afterwards, so each row changes the sum twice and the whole path is two running sums.
        """
        top = int(m.max())
        power = kernel_power()
        steps = np.arange(top + 1.0)
        before = np.r_[0, np.cumsum(steps ** (power - 1))]  # the sum over j below each index
        entries = self._entries[: np.searchsorted(self._entries, top, side="right")]
        first = np.ceil(entries).astype(np.int64)
        settles = np.clip(np.ceil(entries / np.maximum(first - entries, 1e-300)), first, top + 1).astype(np.int64)
        changes = np.bincount(first, before[first + 1], top + 2) - np.bincount(
            settles, steps[first] ** (power - 1), top + 2
        )
        counted = np.searchsorted(entries, m, side="right")
        return (counted * before[m + 1] - np.cumsum(changes)[m]) * (m + 1) / (m * np.cumsum(steps**power)[m])
