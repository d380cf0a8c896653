import dataclasses
import re
from collections import Counter

import pytest
import sympy as sp

import tailproof as tp
from tailproof.derivations import symbols
from tailproof.derivations.audit.quantities import QUANTITIES
from tailproof.derivations.printed import CLAIMS, TABLES
from tailproof.derivations.printed.findings import CAUSES
from tailproof.derivations.symbols import tau
from tailproof.symbolic import DerivationError, alpha, check, derived, eta, rho
from tailproof.verify import simulations
from tailproof.verify.tables import is_squared_error

HOLDING = [(f"{paper}.{c.name}", c) for paper, claims in CLAIMS.items() for c in claims if c.recorded == "holds"]


@pytest.fixture(scope="module")
def audit():
    return tp.audit(monte_carlo=True)


@pytest.fixture(scope="module")
def ledger(audit):
    return {entry.id: entry for entry in audit.claims}


@pytest.mark.slow
def test_each_claim_that_does_not_hold_is_in_one_finding(audit):
    listed = [name for finding in audit.findings for name in finding.claims]
    assert sorted(listed) == sorted(entry.id for entry in audit.claims if entry.verdict != "holds")
    verdicts = [finding.verdict for finding in audit.findings]
    assert verdicts == ["differs"] * 11 + ["undecided"] * (len(verdicts) - 11)
    assert audit.findings[0].id == "fougeres.stdf-variances"
    assert sum(audit.counts.values()) == sum(entry.role == "claim" for entry in audit.claims) < len(audit.claims)


@pytest.mark.slow
def test_no_paper_is_blamed_for_our_copy_or_for_its_notation(ledger):
    assert {entry.verdict for entry in ledger.values() if entry.damage} == {"undecided"}
    assert ledger["ghosh.equation-8.position"].verdict == "holds"
    assert ledger["escobar-bach.bpii.L"].verdict == "undecided"
    assert ledger["fougeres.lemma-7"].verdict == ledger["escobar-bach.equation-3"].verdict == "differs"


@pytest.mark.parametrize("name", ["dutang.theorem-1.covariance.independence", "escobar-bach.theorem-3.estimated-tau"])
@pytest.mark.slow
def test_simulation_confirms_the_limit_processes(ledger, name):
    assert ledger[name].verdict == "holds" and abs(ledger[name].monte_carlo["z_printed"]) < 4


def test_an_estimated_tau_leaves_the_variance_as_it_is():
    variance = derived("delta_variance").subs({alpha: 0.4, tau: 0.75})
    assert abs(simulations.delta_fits_with_estimated_tau(0.4, 0.75).covariance(0, 0).z_score(variance)) < 4


def test_the_figures_that_the_findings_quote():
    def printed_over_true(name, a):
        (claim,) = (claim for claim in CLAIMS["fougeres"] if claim.name == name)
        return f"{float((claim.printed / derived(claim.quantity)).subs(symbols.a, a)):.2f}"

    ratios = [("theorem-3.variance", 0.4), ("remark-8", 1), ("theorem-4.variance", 0.4), ("theorem-4.variance", 0.9)]
    found = [printed_over_true(*at) for at in ratios]
    model, a = tp.models.BPII(6), 0.1
    factor = (1 - (a**0.25 + 1) ** -2 + a**-0.5) ** 2
    plain, true = (tp.stdf_variance(model, (0.5, 0.5), method=k, a=a, rho=-0.25) for k in ("empirical", "corrected"))
    found.append(f"{plain * factor / true:.2f}")
    assert found == re.findall(r"(\d\.\d\d) (?:of|at)", CAUSES["stdf-variances"].consequence)
    squares = Counter(e.name[:7] for e in TABLES["threshold-choice"] if e.statistic == "mse" and is_squared_error(e))
    assert squares == {"table-1": 10, "table-5": 3}


@pytest.mark.slow
def test_every_verdict_is_the_recorded_one(ledger):
    assert {name: entry.verdict for name, entry in ledger.items()} == {
        name: entry.recorded for name, entry in ledger.items()
    }
    assert all(entry.reduces_to_zero for entry in ledger.values() if entry.verdict == "holds")


@pytest.mark.slow
def test_theorems_2_to_4_of_dutang_hold_exactly_and_in_simulation(ledger):
    entries = [
        entry
        for entry in ledger.values()
        if entry.paper == "dutang" and entry.place in ("Theorem 2", "Theorem 3", "Theorem 4")
    ]
    simulated = [entry.monte_carlo["z_printed"] for entry in entries if entry.monte_carlo]
    assert (len(entries), len(simulated)) == (35, 26)
    assert {entry.verdict for entry in entries} == {"holds"} and max(map(abs, simulated)) < 4


@pytest.mark.parametrize("name", ["theorem-3.variance", "remark-8", "theorem-4.variance"])
@pytest.mark.slow
def test_simulation_rejects_the_printed_variances_of_fougeres_and_accepts_ours(ledger, name):
    entry = ledger[f"fougeres.{name}"]
    assert entry.verdict == "differs" and entry.derived
    assert abs(entry.monte_carlo["z_derived"]) < 4 < abs(entry.monte_carlo["z_printed"])


def mutants(form):
    """The whole negated; and its first sum's first term negated, and doubled."""
    yield -form if form != 0 else sp.S.One
    inner = next((part for part in sp.preorder_traversal(form) if part.is_Add), None)
    for factor in (-1, 2) if inner is not None else ():
        mutant = form.xreplace({inner: inner + (factor - 1) * inner.args[0]})
        if mutant != form:
            yield mutant


@pytest.mark.slow
@pytest.mark.parametrize(("name", "claim"), HOLDING, ids=[name for name, _ in HOLDING])
def test_a_changed_sign_or_coefficient_turns_holds_into_differs(name, claim):
    assert {check(mutant, claim.quantity).verdict for mutant in mutants(claim.printed)} == {"differs"}


def test_a_derived_formula_with_a_removable_point_holds_against_itself():
    assert check(derived("w_bar_covariance"), "w_bar_covariance").verdict == "holds"


@pytest.mark.slow
def test_every_public_quantity_agrees_with_its_definition():
    """With time to spare, so that a slow machine reaches the same verdicts."""
    assert {name for name in QUANTITIES if check(derived(name), name, seconds=600).verdict != "holds"} == set()


@pytest.mark.slow
def test_table_5_differs_on_the_margins_it_states(datasets):
    entries = [
        entry for entry in tp.audit("threshold-choice", data=datasets["loss_alae"]).claims if "table-5" in entry.id
    ][::2]
    assert [entry.verdict for entry in entries] == ["differs"] * 3
    assert "0.9209 on Frechet margins, and 0.7864 on Pareto" in entries[0].reason


def test_a_users_formula_gets_a_verdict_with_evidence():
    own_eta, own_rho = sp.symbols("eta rho")
    assert check(own_eta**2, "hill_variance").verdict == "holds"
    wrong = check(own_eta**2 * (1 - own_rho) ** 2 / own_rho**2, "epd_covariance_11")
    assert wrong.verdict == "differs" and "alpha" in wrong.point and wrong.derived.has(alpha)
    assert wrong.derived_value == wrong.definition_value != wrong.claimed_value
    assert "$$" in wrong._repr_markdown_()


def test_numerical_agreement_is_not_proof():
    assert check(eta**2 + rho / sp.Integer(10) ** 45, "hill_variance").verdict == "undecided"


def test_a_wrong_derivation_is_caught_by_the_definition(monkeypatch):
    monkeypatch.setitem(
        QUANTITIES, "hill_variance", dataclasses.replace(QUANTITIES["hill_variance"], derive=lambda: eta**3)
    )
    assert "fault of tailproof" in check(eta**3, "hill_variance").reason


@pytest.mark.parametrize(
    ("formula", "name", "cause"),
    [
        ([eta], "hill_variance", "SymPy expression"),
        (sp.Symbol("q"), "hill_variance", "uses q"),
        (eta, "nothing", "no derived quantity"),
    ],
)
def test_unusable_formulas_are_refused(formula, name, cause):
    with pytest.raises(DerivationError, match=cause):
        check(formula, name)


@pytest.mark.slow
def test_the_command_exits_with_1_on_an_unrecorded_verdict(cli, monkeypatch):
    claims = cli("verify", "--paper", "ghosh", "--json").json["claims"]
    assert {"id", "paper", "verdict"} <= set(claims[0]) and {claim["paper"] for claim in claims} == {"ghosh"}
    brief = cli("verify", "--paper", "ghosh", "--brief").out
    assert brief.startswith("1. The regression") and "ghosh.equation-7" not in brief
    assert next(iter(cli("verify", "--paper", "ghosh", "--json").json)) == "findings"
    assert "Damage to our copy" in cli("verify", "--paper", "ghosh").out
    monkeypatch.setitem(
        CLAIMS, "ghosh", [dataclasses.replace(claim, printed=2 * claim.printed) for claim in CLAIMS["ghosh"]]
    )
    run = cli("verify", "--paper", "ghosh")
    assert run.code == 1 and "NOT AS RECORDED" in run.out
    assert "paper must be one of" in cli("verify", "--paper", "other").error
