"""The verdict on a claim about a theorem. It `differs` only if it fails under every reading."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from tailproof.derivations.audit.claims import Claim, qualified
from tailproof.derivations.audit.verdicts import Verdict
from tailproof.derivations.errors import DerivationError, NoLaw
from tailproof.derivations.theorems.cases import Gap
from tailproof.derivations.theorems.nodes import gamma
from tailproof.theorems import writing
from tailproof.theorems.choosing import SUITS_WEIBULL, alternatives, in_other_domain
from tailproof.theorems.derivation import Derivation
from tailproof.theorems.targets import targets_of


def _with_reason(verdict: Verdict, more: str, is_decided: bool) -> Verdict:
    """Return a verdict of `differs` with more to its reason. Unless it `is_decided`, it is not given."""
    if verdict.verdict != "differs":
        return verdict
    parts = tuple(_with_reason(part, more, is_decided) for part in verdict.parts)
    if is_decided:
        return replace(verdict, reason=f"{verdict.reason}; {more}", parts=parts)
    return replace(verdict, verdict="undecided", reason=f"it fails where a law was derived, but {more}", parts=parts)


def _not_derived(derivation: Derivation) -> str | None:
    """Return why there may be a law that was not derived, and that a paper could mean."""
    if gap := next((gap for gap in derivation.gaps if not gap.is_certain), None):
        return gap.words
    if derivation.domain == "heavy" and derivation.cases[0].law.ratio != 1:
        try:
            in_other_domain(derivation)
        except NoLaw:
            return None
        except DerivationError as error:
            return Gap.of("gamma <= 0", error).words
    return None


def _elsewhere(derivation: Derivation, claim: Claim) -> Verdict | None:
    """Return the best verdict under another reading, unless the claim differs under each."""
    undecided = None
    for words, other, is_equal in alternatives(derivation):
        with suppress(DerivationError):  # the claim may hold a symbol that this reading lacks
            found = claim.against(partial(targets_of, other))
            if found.verdict == "holds":
                return qualified(found, words, "holds" if is_equal else "undecided")
            if found.verdict == "undecided":
                undecided = undecided or qualified(found, words)
    return undecided


def judged(derivation: Derivation, claim: Claim) -> Verdict:
    try:
        verdict = claim.against(partial(targets_of, derivation))
    except DerivationError:
        if derivation.others and (found := _elsewhere(derivation, claim)):
            return found
        raise
    if verdict.verdict == "holds" or (verdict.verdict == "undecided" and SUITS_WEIBULL not in derivation.notes):
        return verdict
    if (found := _elsewhere(derivation, claim)) and (found.verdict == "holds" or verdict.verdict == "differs"):
        return found
    if (cause := _not_derived(derivation)) is not None:
        return _with_reason(verdict, cause, is_decided=False)
    case = derivation.cases[0]
    if verdict.quantity == "bias" and case.law.limit != gamma and derivation.problem.target is None:
        centre = writing.shown_briefly(case, case.law.limit)
        more = f"the estimate was centred at {centre}, and another centre has another bias; give it as target"
        return _with_reason(verdict, more, is_decided=True)
    return verdict
