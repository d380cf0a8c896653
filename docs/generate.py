"""Writes errata.md from the audit and formulas.md from the derivations.

Usage: python docs/generate.py [LOSS_ALAE_CSV]
"""

import sys
from itertools import groupby
from pathlib import Path

import pandas as pd
import sympy as sp

import tailproof as tp
from tailproof.derivations.papers import epd, epd_limits, eta_estimators, pareto, stdf
from tailproof.derivations.printed import CITATIONS
from tailproof.derivations.symbols import alpha, delta, eta, log_z, rho, true_rho
from tailproof.derivations.targets import displayed_formulas
from tailproof.verify.entry import Entry
from tailproof.verify.findings import Finding

NOTICE = "<!-- Written by docs/generate.py. Do not edit. -->"
_A = sp.Symbol("A")


def _math(left: str, expression: sp.Basic) -> str:
    shown = sp.latex(expression, symbol_names={log_z: r"\log(z)"})
    return f"```math\n{left} {shown}\n```"


def _simulated(entries: list[Entry]) -> str:
    """The first formula that simulation also refutes, if there is one."""
    for entry in entries:
        if entry.quantity and entry.monte_carlo:
            at = ", ".join(f"{name} = {value}" for name, value in entry.point.items())
            printed, derived = (float(value or "nan") for value in (entry.printed_value, entry.derived_value))
            simulated = "{value:.3f} ± {standard_error:.3f}".format(**entry.monte_carlo)
            return f"{entry.place}, at {at}: {simulated}, against {printed:.3f} printed and {derived:.3f} derived."
    return ""


def _confirmed(number: int, finding: Finding, entries: list[Entry]) -> list[str]:
    points = {
        "Where": f"{CITATIONS[finding.paper]}. {finding.place} (`{finding.id}`).",
        "Correction": finding.correction,
        "For a user": finding.consequence,
        "Simulation": _simulated(entries),
    }
    lines = (f"- **{name}:** {text}" for name, text in points.items() if text)
    return [f"### {number}. {finding.title}", "\n".join(lines)]


def _undecided(findings: list[Finding], claims: dict[str, Entry]) -> list[str]:
    """Findings with one title, from several papers."""
    first = findings[0]
    advice = f"{first.correction} {first.consequence}".replace("None. ", "")
    if not (damaged := [claims[name] for finding in findings for name in finding.claims if claims[name].damage]):
        places = "; ".join(f"{CITATIONS[finding.paper]}: {finding.place}" for finding in findings)
        return [f"**{first.title}.** {places}. {advice}"]
    rows = [f"| `{entry.id}` | {entry.remark} |" for entry in damaged]
    return [f"**{first.title}.** {first.correction}", "\n".join(["| Claim | In our copy |", "| --- | --- |", *rows])]


def errata(ledger: tp.Ledger) -> list[str]:
    claims = {entry.id: entry for entry in ledger.claims}
    confirmed = [finding for finding in ledger.findings if finding.verdict == "differs"]
    clean = [citation for paper, citation in CITATIONS.items() if all(f.paper != paper for f in ledger.findings)]
    blocks = [
        "# Errata",
        f"`tailproof verify --monte-carlo --data loss_alae.csv` finds {len(confirmed)} distinct errors, listed worst "
        f"first. {ledger.counts['holds']} claims hold, among them every one of {' and '.join(clean)}. The command also "
        "gives each claim's evidence, and [Checking formulas](verify.md) explains the verdicts.",
        "## Errors",
    ]
    for number, finding in enumerate(confirmed, start=1):
        blocks += _confirmed(number, finding, [claims[name] for name in finding.claims])
    blocks += ["## Undecided", "We worked from text extracted from the papers. None of these is called an error."]
    undecided = (finding for finding in ledger.findings if finding.verdict != "differs")
    for _, group in groupby(undecided, key=lambda finding: finding.title):
        blocks += _undecided(list(group), claims)
    return blocks


def _entries(name: str, matrix: sp.Matrix) -> list[str]:
    """The upper triangle or the column, with A for alpha (1 + eta)."""
    places = [(i, j) for i in range(matrix.rows) for j in range(matrix.cols) if j >= i or matrix.cols == 1]
    labels = [f"{i + 1}" if matrix.cols == 1 else f"{i + 1}{j + 1}" for i, j in places]
    return [
        _math(f"{name}_{{{k}}} =", matrix[at].subs(alpha, _A / (1 + eta))) for k, at in zip(labels, places, strict=True)
    ]


def formulas() -> list[str]:
    law = epd_limits.law()
    scale = epd_limits.SCALE
    others = displayed_formulas()
    blocks = [
        "# The formulas, step by step",
        "Each formula below is computed by the code in `derivations/` from the one before it.",
        "## 1. The model",
        "A relative excess z of Z = min(X, Y ω / (1 − ω)) over its threshold has about the extended Pareto law.",
        _math("P(Z > z) =", epd.SURVIVAL),
        "Its density is minus the derivative. It is positive for η > 0 and δ > max(−1, η/ρ).",
        _math("h(z) =", epd.density()),
        "## 2. The divergence and its estimating equations",
        "The fit minimises the density power divergence of Basu et al. (1998), here with a constant added so that it "
        "tends to minus the log likelihood, plus 1, as α tends to 0:",
        "```math\n\\int_1^\\infty h^{1+\\alpha} dz - \\frac{1+\\alpha}{m} \\sum_j "
        "\\frac{h^\\alpha(z_j) - 1}{\\alpha}\n```",
        r"Its gradient vanishes where the average of $h^\alpha$ times each score equals its mean under h. "
        "In the limit δ is 0, and the scores are:",
        *(
            _math(rf"\partial_{sp.latex(name)} \log h =", score)
            for name, score in zip((eta, delta), epd_limits.pareto_scores(), strict=True)
        ),
        "## 3. Moments under the Pareto limit",
        _math("E[Z^s] =", pareto.POWER_MOMENT),
        "Each derivative in s brings down one log Z. The second-order term shifts a log excess, per unit "
        r"of $\lambda \xi c^{\rho_0} / \sqrt m$, by",
        _math(r"\Delta(z) =", pareto.log_excess_shift()),
        "so the average of f(Z) drifts by the mean of Δ times the slope of f in log z. For $z^{s_1}$, "
        r"$z^{s_2} \log z$ and $z^{s_3} (\log z)^2$, "
        "the limits ℓ, drifts μ and covariances Σ are Theorem 2 of Dutang et al. (2014).",
        *_entries(r"\ell", pareto.statistic_limits()),
        *_entries(r"\mu", pareto.statistic_drift()),
        *_entries(r"\Sigma", pareto.statistic_covariance().applyfunc(sp.factor)),
        "## 4. The sandwich",
        "Write A = α (1 + η). The weighted scores are linear in three statistics",
        _math("S =", epd_limits.statistics().T.subs(alpha, _A / (1 + eta))),
        r"with the coefficients −B. B and the expected Hessian C share the factor $\eta^{-\alpha}$, "
        "which cancels and is left out.",
        _math("B =", epd_limits.matrix_b() / scale),
        *_entries("C", epd_limits.matrix_c() / scale),
        "The statistics have the covariance D and the drift μ̃.",
        *_entries("D", epd_limits.matrix_d()),
        *_entries(r"\tilde\mu", epd_limits.statistics_drift()),
        "One Newton step from the truth gives the covariance C⁻¹ B D Bᵀ C⁻¹ (Theorem 3) and the bias −C⁻¹ "
        "B μ̃ (Theorem 4). "
        "`tailproof asymptotics --formulas latex` prints them in full. At α = 0 they are",
        _math("V =", law.covariance.subs(alpha, 0).applyfunc(sp.factor)),
        _math(r"\text{bias} =", law.bias.subs(alpha, 0).applyfunc(sp.factor)),
        "For every α the bias of η has the factor ρ − ρ₀, so it vanishes when the assumed ρ is the true one.",
        "## 5. The other estimators of η",
        "The same steps, from each estimating function. The linearised EPD has the law above at α = 0.",
    ]
    for method, derive in (
        ("hill", eta_estimators.hill_law),
        ("moment", eta_estimators.moment_law),
        ("exponential", eta_estimators.exponential_law),
    ):
        named = {
            "variance": others[method]["var_eta"],
            "bias": others[method]["bias_eta"],
            "influence": derive().influence[0],
        }
        blocks += [f"### {method}", *(_math(rf"\text{{{name}}} =", form) for name, form in named.items())]
    assert sp.factor(law.bias[0]).subs(true_rho, rho) == 0, "the text above says so"
    return [
        *blocks,
        "### regression",
        "Each response's mean depends on the spacings below it, so the responses are not independent to "
        "first order. The "
        "variance and bias include that feedback. They are integrals: `tailproof asymptotics --method "
        "regression --formulas latex`.",
        "## 6. The stdf estimators",
        "The empirical estimator's limit is Z(x) = W(x) − Σ ∂ⱼL(x) W(xⱼ eⱼ), with Cov(W(x), W(y)) = L(x) + "
        "L(y) − L(x ∨ y). "
        "Every other estimator is a sum of weight × Z(c x) / c, so its variance follows by bilinearity. "
        "The pairs (c, weight) are",
        _math(r"\text{corrected: }", sp.Tuple(*((sp.simplify(c), w) for c, w in stdf.corrected_weights()))),
        _math(r"\text{ratio: }", sp.Tuple(*((c, sp.simplify(w)) for c, w in stdf.ratio_weights()))),
        "The kernel and robust estimators have a density of weights on 0 < t < 1, and the robust one also "
        "a weight at 1.",
        _math(r"\text{kernel: }", stdf.kernel_weight()),
        _math(r"\text{robust: }", stdf.robust_weight()),
        _math(r"\text{robust, at 1: }", stdf.robust_end_weight()),
    ]


if __name__ == "__main__":
    ledger = tp.audit(monte_carlo=True, data=pd.read_csv(sys.argv[1]) if sys.argv[1:] else None)
    for name, blocks in (("errata", errata(ledger)), ("formulas", formulas())):
        Path(__file__).with_name(f"{name}.md").write_text("\n\n".join([NOTICE, *blocks]) + "\n", encoding="utf-8")
