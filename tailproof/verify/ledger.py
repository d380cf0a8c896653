"""Every claim of the papers, with a verdict computed now."""

from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import partial
from typing import Any, Literal, TypeAlias

import numpy as np

from tailproof.core import checks
from tailproof.core.display import Result, TableColumns, View
from tailproof.core.docstrings import documented
from tailproof.core.errors import InputError
from tailproof.core.options import JOBS
from tailproof.core.types import Table
from tailproof.derivations.audit.verdicts import check_quantity
from tailproof.derivations.printed import CITATIONS, CLAIMS, TABLES
from tailproof.derivations.printed.claim import Claim, TableEntry
from tailproof.estimators.data import inputs
from tailproof.estimators.data.sample import RankedSample
from tailproof.progress import progress_of
from tailproof.simulation.engines import run_in_order, worker_count
from tailproof.verify.entry import Entry
from tailproof.verify.findings import Finding, findings_of
from tailproof.verify.monte_carlo import simulate_quantity
from tailproof.verify.tables import recompute

Paper: TypeAlias = Literal["dutang", "ghosh", "threshold-choice", "fougeres", "escobar-bach"]

REJECTION = 4.0  # Monte Carlo standard errors
_SECONDS = 600  # for one proof, so that a slow machine reaches the same verdicts
_LOSS_ALAE_ROWS = 1500


@dataclass(frozen=True, repr=False)
class Ledger(Result):
    """The papers' claims with their verdicts, from `audit`.

    Attributes
    ----------
    findings : list
        What does not hold, grouped by cause and worst first. Each has its `title`, `place`, `correction`,
        `consequence` for a user, `verdict`, and the ids of its `claims`.
    claims : list
        Each with its `id`, `place`, `verdict`, `reason` and evidence.
    counts : dict
        How many claims got each verdict, without definitions, restatements and repeats.
    as_recorded : bool
        Whether every verdict is the one on file, known errata included.
    """

    claims: list[Entry]
    counts: dict[str, int]
    as_recorded: bool
    findings: list[Finding] = field(default_factory=list)

    def _headline(self) -> dict[str, object]:
        return {"findings": len(self.findings), **self.counts, "as_recorded": self.as_recorded}

    def _view(self) -> View:
        names = ("paper", "verdict", "title")
        table = {name: [getattr(finding, name) for finding in self.findings] for name in names}
        facts = [*self.counts.items(), ("as recorded", self.as_recorded)]
        return View("Findings on the papers, worst first", facts, table if self.findings else None)

    def _table(self) -> TableColumns:
        return {column.name: [getattr(entry, column.name) for entry in self.claims] for column in fields(Entry)}


def _judge(claim: Claim, monte_carlo: bool) -> dict[str, Any]:
    if not claim.quantity:
        return {"verdict": "undecided", "reason": "there is nothing derived to compare it with"}
    found = check_quantity(claim.printed, claim.quantity, seconds=_SECONDS)
    names = ("verdict", "reason", "quantity", "reduces_to_zero", "point", "derived_value", "definition_value")
    evidence = {name: getattr(found, name) for name in names}
    evidence |= {"derived": str(found.derived), "printed_value": found.claimed_value, "damage": claim.damage}
    if claim.damage and found.verdict == "differs":
        evidence |= {"verdict": "undecided", "reason": "it differs in our copy, but damage to the text could be why"}
    point = {name: float(Fraction(value)) for name, value in found.point.items()}
    if monte_carlo and (simulated := simulate_quantity(claim.quantity, point)):
        z_printed, z_derived = (simulated.z_score(float(value)) for value in (found.claimed_value, found.derived_value))
        evidence["monte_carlo"] = {**vars(simulated), "z_printed": z_printed, "z_derived": z_derived}
        if abs(z_derived) > REJECTION:
            evidence |= {"verdict": "undecided", "reason": "simulation rejects the derived value"}
    return evidence


def _loss_alae(data: Table) -> RankedSample:
    columns = inputs.table(data, "raise")
    if np.shape(columns.values) != (2, _LOSS_ALAE_ROWS):
        raise InputError(
            f"the data must be the {_LOSS_ALAE_ROWS:,} Loss-ALAE pairs of Frees and Valdez (1998); leave "
            "them out otherwise"
        )
    return RankedSample.of(columns)


def _entries(
    monte_carlo: bool, data: RankedSample | None, batch: tuple[str, Sequence[Claim | TableEntry]]
) -> list[Entry]:
    paper = batch[0]
    entries = []
    for claim in batch[1]:
        evidence = _judge(claim, monte_carlo) if isinstance(claim, Claim) else recompute(claim, data)
        stated: dict[str, Any] = {"place": claim.place, "recorded": claim.recorded, "remark": claim.remark}
        stated |= {"role": claim.role, "finding": f"{paper}.{claim.finding}" if claim.finding else None}
        entries.append(Entry(id=f"{paper}.{claim.name}", paper=paper, printed=str(claim.printed), **stated | evidence))
    return entries


@documented
def audit(
    paper: Paper | Sequence[Paper] | None = None,
    *,
    monte_carlo: bool = False,
    data: Table | None = None,
    jobs: int = JOBS.default,
    progress: bool | None = None,
) -> Ledger:
    """Judge every claim of one paper, several, or all five.

    Parameters
    ----------
    paper : {'dutang', 'ghosh', 'threshold-choice', 'fougeres', 'escobar-bach'} or a sequence of them, optional
        By default all.
    monte_carlo : bool, default False
        Whether to simulate the limit laws too.
    data : table, optional
        The Loss-ALAE pairs, which one of the papers' tables needs.
    {JOBS}
    {PROGRESS}

    Returns
    -------
    Ledger

    References
    ----------
    {DUTANG}
    {GHOSH}
    {FOUGERES}
    {ESCOBAR_BACH}
    """
    wanted = [paper] if isinstance(paper, str) else list(CITATIONS if paper is None else paper)
    papers = dict.fromkeys(checks.choice("paper", name, CITATIONS) for name in wanted)
    groups: list[tuple[str, Any]] = [
        (name, claims) for name in papers for claims in (CLAIMS[name], TABLES.get(name)) if claims
    ]
    workers = min(worker_count(jobs), len(groups))
    # A paper's claims share their derivations, so each paper stays in one process.
    batches = groups if workers > 1 else [(name, [claim]) for name, claims in groups for claim in claims]
    judge = partial(_entries, monte_carlo, None if data is None else _loss_alae(data))
    entries = []
    with (
        progress_of("Claims", sum(len(claims) for _, claims in groups), progress) as advance,
        closing(run_in_order(judge, batches, max(workers, 1), None)) as results,
    ):
        for judged in results:
            entries += judged
            advance(len(judged))
    counts = Counter(entry.verdict for entry in entries if entry.role == "claim")
    totals = {verdict: counts[verdict] for verdict in ("holds", "differs", "undecided")}
    as_recorded = all(entry.verdict == entry.recorded for entry in entries)
    return Ledger(entries, totals, as_recorded, findings_of(entries))
