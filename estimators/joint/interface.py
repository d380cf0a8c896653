"""All that an answer knows of a fitted model, so that another model can take its place.

Tail probabilities come as an array with a first axis for the columns. A corner holds the rows in which every column
is beyond its own tail probability. A column's score is the standard normal value that has its tail probability.
"""

from typing import NamedTuple, Protocol

from tailproof.core.types import Floats
from tailproof.estimators.data.record import Span


class Surface(Protocol):
    """A chance for every set of tail probabilities, which never rises as one of them falls."""

    def estimate(self, tails: Floats) -> Floats:
        """Return the estimated chances, with the shape of one column of `tails`."""

    def draws(self, tails: Floats) -> Floats:
        """Return `DRAWS` equally likely chances along the last axis, on which `tails` has one entry or as many."""


class Given(NamedTuple):
    """The condition that one column is beyond a tail probability."""

    column: int
    tail: float


class Simulator(Protocol):
    """Turns independent standard normals (first axis) into the scores of a row's columns (first axis).

    The caller draws the normals, so it can aim them at a rare region and weigh them back.
    """

    @property
    def dimension(self) -> int:
        """The number of normals that make one row."""

    def estimate(self, normals: Floats, given: Given | None = None) -> Floats:
        """Return rows (last axis) of the estimated dependence."""

    def draws(self, normals: Floats) -> Floats:
        """Return rows (middle axis) of each of the `DRAWS` equally likely ones (last axis)."""


class Dependence(Protocol):
    """How the columns of a sample depend on each other."""

    def chances(self, at_least: int | None = None) -> Surface:
        """Return the chance that one row is extreme: in at least so many columns, and by default in all."""

    def event_starts(self, gap: Span, at_least: int | None = None) -> Surface:
        """Return the chance that one row is extreme, and that no such row came within the gap before it."""

    @property
    def simulator(self) -> Simulator:
        """The rows that have those chances."""
