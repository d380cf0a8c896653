"""Estimators as papers type them."""

import pytest
import sympy as sp
from hypothesis import given, settings, strategies as st

from tailproof.derivations.text.readings import parse_definition
from tailproof.derivations.theorems.catalogue import CATALOGUE
from tailproof.derivations.theorems.nodes import Root
from tailproof.symbolic import DerivationError, theorem

HILL = "1/k * sum(log(X[n-i+1]) - log(X[n-k]), i, 1, k)"
MOMENTS = r"M_n^{(j)} = \frac1k\sum_{i=1}^k (\log X_{n-i+1,n} - \log X_{n-k,n})^j"


def read(text, **values):
    return parse_definition(text, values).expression


@pytest.mark.parametrize(
    "text",
    [
        r"$$\hat\gamma_H := \frac{1}{k}\sum_{i=1}^{k}\left(\log X_{n-i+1,n} - \log X_{n-k,n}\right).$$",
        r"H_{k,n} = k^{-1} \sum\limits_{1 \le j \le k} \{\ln X_{n-j+1:n} - \ln X_{n-k:n}\}",
        r"1/k \sum_{i=1}^k [\log X_{(i)} - \log X_{(k+1)}]",
        r"\frac1m \sum_{i=n-m+1}^n (\log X_{n,i} - \log X_{n,n-m})",
        "γ̂ = (1/k) Σ_{i=1}^{k} (log X_{n−i+1,n} − log X_{n−k,n})",
        r"M_n^{(1)}, \quad \text{where } " + MOMENTS + ", j = 1, 2.",
        "Y(i) = log(X[n-i+1]) - T\nT = log(X[n-k])\nH = 1/k *\n sum(Y(i), (i, 1, k))",
        r"\begin{align} V_i &= \log X_{n-i+1,n} \\ H(k) &= \frac1k\sum_{i=1}^k (V_i - V_{k+1}) \end{align}",
    ],
)
def test_many_spellings_are_one_estimator(text):
    assert read(text) == read(HILL)


@pytest.mark.parametrize(
    ("text", "same"),
    [
        (r"\frac1k\sum_{i=1}^k \log X_{n-i+1,n} - \log X_{n-k,n}", "sum(log(X[n-i+1]), i, 1, k)/k - log(X[n-k])"),
        (f"H(k) = {HILL}; H(k/2)", f"h = floor(k/2); {HILL.replace('k', 'h')}"),
        (r"\sum_{i=1}^n \mathbb{1}_{\{X_i > 2X_{n-k,n}\}}", "#{i : X_i > 2 X[n-k]}"),
        (r"\sum_{i=1}^k (X_i - 2X_{n-k,n})_+", "sum(max(X_i - 2 X[n-k], 0), i, 1, k)"),
        (r"X_{n-\lfloor k/4 \rfloor,n} (k/(np))^2 \cdot 3!", "6 X[n - floor(k/4)] k^2/(n p)^2"),
        (r"\sum_{j=1}^2 X_{n-jk,n}", "X[n-k] + X[n-2k]"),
        ("A_H = X[n-k]; A_M = X[n-2k]; A_H/A_M", "X[n-k]/X[n-2k]"),
        (r"\arg\min_{\gamma} (\gamma - X_{n-k,n})^2", "solve gamma: 2 gamma - 2 X[n-k] = 0"),
        (r"\gamma^3 - X_{n-k,n} = 0", "solve gamma: gamma^3 = X[n-k]"),
    ],
)
def test_what_the_grammar_reads(text, same):
    assert read(text) == read(same)


@pytest.mark.parametrize("name", [name for name in CATALOGUE if name not in ("epd", "stdf_robust")])
def test_the_definition_as_understood_reads_back_as_itself(name):
    definition = read(CATALOGUE[name].definition)
    for part in definition.equations if isinstance(definition, Root) else [definition]:
        unknowns = {symbol.name: symbol for symbol in part.free_symbols if symbol.name.endswith("hat")}
        assert sp.expand(read(str(part), **unknowns) - part) == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("k + 1", "no order statistic"),
        ("picands", "perhaps pickands"),
        (r"\sum_{i=1}^k \log X_{n-i+1,n} - \log X_{n-i,n}", "outside its sum"),
        (r"\sum_{i=1}^k K(i/k) X_{n-i,n}", "K is not defined"),
        (r"\sum_{i=1}^k a_i X_{n-i,n}", "a is not defined"),
        (r"\sum X_{n-i,n}", "lacks its range"),
        (r"\int_0^1 X_{n-kt,n}", "lacks its differential"),
        (r"\oint X_{n-k,n}", r"command \\oint"),
        (r"\gamma X_{n-k,n}", "solve gamma"),
        ("A = A + X[n-k]; A", "defined by itself"),
        ("M_1 = X[n-k]; M_2", "other indices"),
        (f"H(k) = {HILL}; H(1 - n/k)", "write \\* for a product"),
        ("X[n-k] + Y[n-k] + Z[n-k]", "one column or for pairs"),
        ("X[n-k_1]/X[n-k]", "two numbers of order statistics"),
        ("2 a_", "ends too early"),
        ("X[n - X[n-k]]", "depends on the data"),
        ("solve a, b: a = X[n-k]", "1 equations for 2 unknowns"),
        ("X[n-k]; X[n-2k]", "two statements"),
        ("X[n-k] + " * 500 + "1", "characters"),
        ("(" * 40 + "X[n-k]" + ")" * 40, "nests more than"),
        ("A0 = X[n-k]; " + "".join(f"A{j + 1} = 1 + A{j}; " for j in range(40)) + "A40", "nests more than"),
        ("a = 9^99; b = a^99; X[n-k] b^99", "beyond floating point"),
        ("a = (1 + 1/10^30)^99; b = a^99; X[n-k] b^99", "beyond floating point"),
        ("X[n-k] (10^9)!", "exponents within"),
        ("__import__('os')", "no meaning here"),
    ],
)
def test_what_it_refuses(text, cause):
    with pytest.raises(DerivationError, match=cause):
        theorem(text)


@pytest.mark.slow
def test_names_that_double_at_every_step_run_out_of_time():
    text = "A0 = X[n-k]; " + "".join(f"A{j + 1} = A{j} + log(2) A{j} + 3 A{j}; " for j in range(25)) + "A25"
    with pytest.raises(DerivationError, match="took over"):
        theorem(text)


PIECES = [*"()[]{}|^/*+-,_=;:<#!\n ", r"\sum", r"\frac", "sum", "solve", "log", "X", "X[n-k]", "_{i=1}^k", *"ikn1AI"]


@settings(max_examples=300)
@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_any_text_gives_a_definition_or_a_refusal(text):
    try:
        assert isinstance(read(text), sp.Expr)
    except DerivationError as error:
        assert ";" in str(error) and "\n" not in str(error)


def test_long_runs_of_blanks_are_harmless():
    assert read("X[n-k]," + "\n" * 1900 + " " * 1900 + "k > 1") == read("X[n-k]")
