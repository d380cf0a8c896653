"""What every command that reads a file does first."""

import pandas as pd

from tailproof.cli.options import Ranking, Reading
from tailproof.cli.output import say
from tailproof.core.options import TAIL, TIES
from tailproof.estimators import inputs
from tailproof.estimators.sample import RankedSample
from tailproof.files.reading import read_columns
from tailproof.files.source import Source


def load(reading: Reading, pair: bool = True, every: bool = False, remarks: list[str] | None = None) -> pd.DataFrame:
    """The chosen columns, with incomplete rows still in them and counted aloud. `remarks` collects the rest."""
    frame, notes = read_columns(Source(**vars(reading)), pair, every)
    if remarks is not None:
        remarks += notes
    for note in notes.remarks:
        say(f"note: {note}")
    if incomplete := int(frame.isna().any(axis=1).sum()):
        scope = " from the pairs they affect" if every else ""
        say(f"note: dropped {incomplete:,} incomplete row{'s' * (incomplete > 1)} of {len(frame):,}{scope}")
    return frame


def load_sample(reading: Reading, ranking: Ranking, remarks: list[str] | None = None) -> RankedSample:
    """The complete rows of a pair, ranked once for everything that the command shows."""
    tail = TAIL.checked(ranking.tail)
    ties = TIES.checked(ranking.ties or TIES.default)
    return RankedSample.of(inputs.table(load(reading, remarks=remarks), "omit"), tail, ties, ranking.rng)
