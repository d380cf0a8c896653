"""Printed formulas against a theorem, and a theorem written out."""

import re
import shutil
import subprocess

import pytest

from tailproof.symbolic import DerivationError, check, export, theorem

PICKANDS = r"\gamma^2 (2^{2\gamma+1} + 1) / (2(2^\gamma - 1)\log 2)^2"


@pytest.mark.parametrize(
    ("name", "claim", "verdict", "convention"),
    [
        ("hill", {"variance": r"\xi^2", "bias": r"\frac{\lambda}{1-\rho}"}, "holds", ""),
        ("hill", {"variance": "1/alpha^2", "rename": {"alpha": "1/gamma"}}, "holds", ""),
        ("hill", {"variance": "2 gamma^2"}, "differs", ""),
        ("hill", {"variance": "gamma^2/4"}, "differs", ""),
        ("hill", {"variance": "gamma^2", "bias": "1/(1 - rho)^2"}, "differs", ""),
        ("hill", {"bias": "lambda^2/(1 - rho)"}, "differs", ""),
        ("hill", {"variance": "gamma"}, "undecided", "standard deviation"),
        ("hill", {"bias": "1/(1 + rho)"}, "undecided", "sign of rho"),
        ("hill", {"bias": "-gamma^2/(1 - rho)"}, "undecided", "Dutang"),
        ("hill", {"bias": "gamma/(1 + rho)"}, "undecided", "unit beta.*sign of rho"),
        ("pickands", {"variance": PICKANDS}, "undecided", "k is 1/4 times"),
        ("pickands", {"variance": f"4 * {PICKANDS}"}, "holds", ""),
        ("pwm", {"bias": "(1 - gamma)(2 - gamma)/((1 - gamma - rho)(2 - gamma - rho))"}, "undecided", 'domain "all"'),
        ("mop", {"variance": r"\gamma^2 (1 - p\gamma)^2/(1 - 2p\gamma)"}, "holds", ""),
        ("cte", {"bias": "0"}, "undecided", "centred"),
        ("weissman", {"variance": "gamma^2", "bias": "1/(1 - rho)"}, "holds", ""),
        ("weissman", {"variance": "1 + gamma^2"}, "differs", ""),
    ],
)
def test_verdicts(name, claim, verdict, convention):
    found = theorem(name).check(**claim)
    assert found.verdict == verdict and re.search(convention, found.convention) and found.convention in found.reason
    assert bool(found.convention) == bool(convention)


def test_a_formula_for_one_sign_of_gamma_holds_there_only():
    moment = theorem("moment", "all")
    negative = "(1 - gamma)(1 - 2gamma)/((1 - gamma - rho)(1 - 2gamma - rho))"
    assert moment.check("1 + gamma^2").reason.startswith("for gamma > 0 only")
    assert check(negative, moment, part="bias").conditions[0] == "gamma <= 0"
    assert moment.check("1 + gamma^2", negative).verdict == "differs"
    assert "shift" in moment.check(bias="gamma (1 + gamma)/((1 - gamma)(1 - 3gamma))").convention


def test_both_parts_are_shown():
    verdict = theorem("hill").check("gamma^2", "2/(1 - rho)")
    assert [part.verdict for part in verdict.parts] == ["holds", "differs"] and verdict.quantity == "bias"
    assert "The variance holds" in str(verdict) and "The bias differs" in str(verdict)


@pytest.mark.parametrize(
    ("name", "claim", "cause"),
    [
        ("hill", {}, "nothing to check"),
        ("hill", {"variance": "alpha^2"}, "uses alpha"),
        ("fagh_rho", {"bias": "0"}, "third"),
    ],
)
def test_what_cannot_be_judged(name, claim, cause):
    with pytest.raises(DerivationError, match=cause):
        theorem(name).check(**claim)


@pytest.mark.parametrize("name", ["pickands", "pwm", "moment"])
def test_exported_functions_give_the_values(name):
    found = theorem(name, "all")
    names = {}
    exec(export(found, "python"), names)
    for gamma in (-0.3, 0, 0.2):
        assert {part: names[part](gamma, -0.7) for part in ("variance", "bias")} == pytest.approx(found.at(gamma, -0.7))
    assert "bias <- function(gamma, rho) {" in export(found, "r") and not re.search(r"\*\*|NaN_", export(found, "r"))


def test_every_view_has_the_definition_and_the_steps():
    hill = theorem("hill", name="<Hill> & co")
    assert "estimate = sum(log(X[n + 1 - i]) - log(X[n - k]), i, 1, k)/k" in str(hill) and len(hill.steps) == 5
    assert "G(t) = -gamma*log(t) - gamma" in hill.steps[3] and "Step" not in hill.summary(steps=False)
    for text in (hill._repr_html_(), hill.export()):
        assert r"\sum_{i=1}^{k}" in text and "Step 5" in text and "<Hill>" not in text
    assert list(hill.to_frame().name) == ["limit", "rate", "variance", "bias"]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="there is no LaTeX here")
@pytest.mark.parametrize("name", ["moment", "gpd_ml", "peng99", "weissman", "trimmed", "fagh_rho", "corrected_hill"])
def test_the_latex_compiles(name, tmp_path):
    (tmp_path / "theorem.tex").write_text(
        theorem(name, "all" if name == "moment" else "heavy", name="a_b & 5% γ").export()
    )
    run = subprocess.run(["pdflatex", "-halt-on-error", "theorem.tex"], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-800:]
