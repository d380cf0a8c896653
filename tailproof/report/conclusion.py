"""The joint tail's conclusion in plain words."""

from tailproof.core.text import chance_text
from tailproof.estimators.joint.result import JointTail
from tailproof.estimators.joint.verdict import MEANINGS, Verdict

_HEADLINES: dict[Verdict, str] = {
    "persists": "The dependence persists.",
    "fades": "The dependence fades.",
    "undecided": "Undecided.",
}


def headline(joint: JointTail) -> tuple[str, str]:
    """The answer, and what it means."""
    return _HEADLINES[joint.verdict], f"{MEANINGS[joint.verdict].capitalize()}."


def together(joint: JointTail, level: float) -> str:
    once_in, found = joint._one_given_the_other()
    low, high = map(chance_text, found.confidence_interval(level))
    return (
        f"When one has its 1-in-{once_in} value, the other does too in {chance_text(found.value)} of cases "
        f"({low} to {high}). Under independence it would be {chance_text(1 / once_in)}."
    )
