"""What every question to a joint tail starts from: a sample, its fitted dependence, and its margins."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.core.errors import InputError
from tailproof.core.types import Flags, Floats, Values
from tailproof.estimators.answers.column import OneColumn
from tailproof.estimators.answers.record_check import RecordCheck
from tailproof.estimators.answers.watch import Watch
from tailproof.estimators.data.sample import RankedSample
from tailproof.estimators.joint.counting import Counts
from tailproof.estimators.joint.interface import Dependence
from tailproof.estimators.joint.serial import Serial
from tailproof.estimators.margins.margin import Margin, margin_normals

_FURTHER_OUT = 100  # times rarer: the stretch over which a draw's dependence is seen to persist or fade


@dataclass(frozen=True, eq=False)
class Fitted:
    """A ranked sample with the model of its dependence, and the `counts` and allowance for time behind that."""

    sample: RankedSample
    serial: Serial
    counts: Counts
    dependence: Dependence
    with_serial: Callable[[Serial], "Fitted"]  # the same sample, fitted with another allowance for time

    @property
    def settings(self) -> JointSettings:
        return self.serial.settings

    @property
    def has_clusters(self) -> bool:
        """Whether the rows have times, in whose order extremes cluster."""
        return self.serial.part is not None

    @cached_property
    def places(self) -> list[int]:
        """The place of each column in an order that its values decide, so that the order given changes no draw."""
        upwards = (sign * values for sign, values in zip(self.sample.signs, self.sample.columns.values, strict=True))
        keys = [(column.max(), column.min()) for column in upwards]
        return np.argsort(sorted(range(len(keys)), key=keys.__getitem__)).tolist()

    def require_pair(self, purpose: str) -> None:
        if (count := len(self.sample.names)) > 2:
            raise InputError(f"{purpose} takes two columns, and this fit has {count}; fit the two that you want")

    @cached_property
    def _conditional_chances(self) -> Floats:
        """Each draw's chance of half the columns or more, and at least two, over that of one.

        The rows are where the margins' laws take over, and further out.
        """
        columns = len(self.sample.names)
        typical = min(self.settings.counted_rows / self.sample.n, 0.5)
        tails = np.array([[typical], [typical / _FURTHER_OUT]])
        return self.dependence.chances(max((columns + 1) // 2, 2)).draws(np.array([tails] * columns)) / tails

    def shared_error(self, is_conditional: bool = False) -> Values:
        """Return the correlation of the margins' errors. Columns that share their extremes share their errors too.

        Where dependence persists the joint chance follows the rarer margin, and the smaller of two estimates is
        already too small. Drawing them apart would count that twice, so there they are drawn together.
        """
        typical, further = np.maximum(self._conditional_chances, np.finfo(float).tiny)
        shared = min(float(np.median(typical)), 1.0)
        local_eta = 1 / (1 + np.maximum(np.log(typical / further), 0) / np.log(_FURTHER_OUT))
        return shared if is_conditional else np.maximum(2 * local_eta - 1, shared)

    def _tied_to_dependence(self, normals: Floats, share: float) -> Floats:
        """Make this share of a count's variance follow each draw's place among the draws of the dependence.

        A record that lacks the wild spells understates its margins and its dependence at once.
        """
        places = np.argsort(np.argsort(self._conditional_chances[0], kind="stable"))
        by_dependence = np.sort(normals[0])[places]
        by_count = np.sqrt(share) * by_dependence + np.sqrt(1 - share) * normals[0]
        return np.array([by_count, *normals[1:]])

    @cached_property
    def columns(self) -> list[OneColumn]:
        """Each column with its own allowance for time, so that its tail is the same as when it is fitted alone."""
        alone = (self.sample.select([column]) for column in range(len(self.sample.names)))
        return [
            OneColumn(each, self.serial if self.serial.is_chosen else Serial.of(each, self.settings)) for each in alone
        ]

    def margin(self, column: int, m: int | None, correlation: Values = 0.0) -> Margin:
        """Return one column's tail, whose errors have this correlation with those of the other columns."""
        own = self.columns[column]
        normals = margin_normals(correlation, self.places[column])
        if self.serial.shares_volatility:
            normals = self._tied_to_dependence(normals, 1 - 1 / own.volatility)
        return own.margin(m, normals)

    def watch(self, gap: object, purpose: str) -> Watch:
        return Watch.of(self.sample, self.counts, self.serial, gap, purpose)

    def check_rows(self, marks: tuple[Flags, Flags, Flags], chance: float) -> RecordCheck:
        """Hold the rows that are surely, as ranked, and possibly in a corner against this chance for each."""
        inflation = float(self.counts.inflation_at(chance * self.sample.n))
        return RecordCheck.of_rows(marks, chance, inflation, self.serial.block_length)
