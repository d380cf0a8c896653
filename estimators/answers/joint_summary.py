"""The words in which a joint tail sums itself up."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tailproof.core.display import Facts, View
from tailproof.core.text import chance_text, listing
from tailproof.estimators.answers.effects import effect_facts
from tailproof.estimators.data.conditions import conditions_text
from tailproof.estimators.joint.verdict import verdict_text

if TYPE_CHECKING:
    from tailproof.estimators.answers.joint_tail import JointTail

_MOST_NAMED = 10  # columns in a title


def memory_text(fit: JointTail) -> str:
    """Say how the intervals allow for dependence between rows."""
    if fit._fitted.has_clusters or fit.inflation > 1:
        return f"extremes come in clusters, so the intervals count {fit.inflation:.2g} joint extremes as one"
    if fit._whole.columns.record is None:
        return "rows are taken as independent"
    return "extremes show no clusters, so rows count as independent"


def _group_facts(groups: tuple[tuple[str, ...], ...]) -> Facts:
    """Return a line for each group of columns, and one for all that stand alone."""
    if len(groups) == 1:
        return [("groups", "none is independent of the rest" if len(groups[0]) > 2 else None)]
    linked = (group for group in groups if len(group) > 1)
    lines = [(f"group {place}", ", ".join(group)) for place, group in enumerate(linked, start=1)]
    alone = ", ".join(group[0] for group in groups if len(group) == 1)
    return [("groups", f"{len(groups)}, nearly independent of each other"), *lines, ("alone", alone or None)]


def summary_of(fit: JointTail, level: float) -> View:
    once_in, together = fit._one_given_the_other()
    low, high = map(chance_text, together.interval(level))
    others = "the other does" if len(fit.columns) == 2 else "all the others do"
    chance = f"when one has its 1-in-{once_in} value, {others} too in {chance_text(together.value)} of cases"
    record = fit._whole.columns.record
    facts = [
        ("verdict", verdict_text(fit.verdict)),
        ("eta", fit.eta),
        ("interval", fit.confidence_interval(level)._text()),
        ("together", f"{chance} ({low} to {high})"),
        *_group_facts(fit.groups),
        ("rows", f"{fit.n:,}, {fit.tail} tail" + ", robust" * fit.robust),
        ("times", record and record.description()),
        ("memory", record and memory_text(fit)),
        ("check", fit.check._finding()),
        ("conditions", conditions_text(fit.conditions)),
        *effect_facts(fit.effects),
    ]
    named = listing(fit.columns) if len(fit.columns) <= _MOST_NAMED else f"{len(fit.columns)} columns"
    return View(f"Joint tail of {named}", facts, fit._check_at(level)._short_table(), fit.notes)
