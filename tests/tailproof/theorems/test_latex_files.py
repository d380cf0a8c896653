"""A paper as it is written: its macros, its notation and its labelled equations."""

import json
import shlex

import pytest

import tailproof as tp
from tailproof.cli import main
from tailproof.symbolic import DerivationError, gamma, theorem

PREAMBLE = r"""
\documentclass{article}
\newcommand{\os}[2][n]{X_{#2,#1}} % an order statistic
\def\mean#1{\frac{1}{k_n}\sum_{#1=1}^{k_n}}
\DeclareMathOperator{\Log}{log}
\newcommand*\hill{\widehat{\xi}^{\,\mathrm{H}}_n}
\newcommand{\be}{\begin{equation}}\newcommand{\ee}{\end{equation}}
"""
PAPER = (
    PREAMBLE
    + r"""\begin{document}
\input{secret} \immediate\write18{touch ran}
Let $X_t = 0.5 X_{t-1} + Z_t$ be a model that costs 5\% and \$3. The tail is
\begin{equation} 1 - F(x) = x^{-1/\xi} \ell(x). \label{eq:tail} \end{equation}
With $E_i = \Log \os{n-i+1} - \Log \os{n-k_n}$, put
\be \hill := \mean{i} E_i, \label{eq:hill} \ee
% \begin{equation} \hill = 0 \label{eq:old} \end{equation}
\begin{align}
  M_n^{(j)} &= \mean{i} E_i^j, \quad j = 1, 2, \label{eq:moments} \\
  \widehat{\xi}^{\,\mathrm{M}}_n &= \hill + 1 \nonumber \\
     &\quad - \frac12 \left(1 - \frac{(M_n^{(1)})^2}{M_n^{(2)}}\right)^{-1}. \label{eq:moment}
\end{align}
\[ \hat{q}_n = \os{n-k_n} \left(k_n/np_n\right)^{\hill} \]
\begin{equation} \tilde\xi = \frac{\Log \os{n} - \Log \os{n-k_n}}{\Log k_n} \label{eq:largest} \end{equation}
In the study, $k_n = \lfloor n^{1/2} \rfloor$ and $p_n = 1/n$.
\end{document}
"""
)


@pytest.fixture
def derive(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "paper.tex").write_text(PAPER)
    (tmp_path / "secret.tex").write_text(r"\renewcommand{\os}{nothing}")

    def run(*words):
        status = main(["derive", *words])
        output = capsys.readouterr()
        return status, output.out + output.err

    return run


def test_a_labelled_equation_comes_with_the_definitions_that_it_uses(derive, tmp_path):
    assert derive("paper.tex", "--label", "eq:hill", "--variance", r"\xi^2", "--bias", r"1/(1-\rho)")[0] == 0
    assert derive("paper.tex", "--label", "eq:moment", "--variance", r"1 + \xi^2")[0] == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["paper.tex", "secret.tex"]


def test_without_a_label_the_equations_are_listed(derive):
    status, output = derive("paper.tex", "--json")
    listed = json.loads(output)
    variances = {each["label"]: each["variance"] for each in listed["equations"]}
    assert status == 0 and variances == {"eq:hill": "gamma**2", "eq:moment": "gamma**2 + 1", "line:20": "gamma**2"}
    assert "no multiple of k" in {each["label"]: each["refusal"] for each in listed["refused"]}["eq:largest"]


def test_the_export_opens_with_the_statement_in_the_papers_letters(derive):
    _, text = derive("paper.tex", "--label", "eq:hill", "--export", "latex")
    statement = "".join(text[: text.index("The derivation")].split())
    assert r"\sqrt{k_n}\left(\hat{\xi}^{H}_n-\xi\right)\xrightarrow{d}" in statement
    assert r"\mathcal{N}\left(\frac{\lambda}{1-\rho},\\xi^{2}\right)" in statement
    assert f"tailproof {tp.__version__}" in text and "paper.tex" in text and "eq:hill" in text


def test_the_command_in_an_export_gives_that_export(derive):
    found = theorem(r"\mean{i} \Log(\os{n-i+1}/\os{n-k_n})^p", macros=PREAMBLE, assume="gamma < 1", parameters={"p": 2})
    assert derive(*shlex.split(found._command)[2:]) == (0, found.export())


@pytest.mark.parametrize(
    ("content", "words", "cause"),
    [
        (PAPER, ["--label", "eq:hil"], "perhaps eq:hill"),
        (PAPER, ["--label", "eq:old"], "no equation has the label"),
        (PAPER, ["--variance", "1"], "choose an equation with --label"),
        ("", [], "is empty"),
        ("%PDF\0\0", [], "not text"),
        (r"\input{chapters}", [], "is not followed"),
        (None, [], "cannot read"),
    ],
    ids=range(7),
)
def test_bad_files(derive, tmp_path, content, words, cause):
    if content is not None:
        (tmp_path / "other.tex").write_text(content)
    status, output = derive("other.tex", *words)
    assert status == 2 and cause in " ".join(output.split()) and "Traceback" not in output


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_any_usual_encoding_and_line_end(derive, tmp_path, encoding):
    (tmp_path / "other.tex").write_bytes(f"% Fréchet\n{PAPER}".replace("\n", "\r\n").encode(encoding))
    assert derive("other.tex", "--label", "eq:hill", "--variance", "gamma^2")[0] == 0


@pytest.mark.parametrize(
    ("macros", "cause"),
    [
        (r"\def\a{\a}", "defined by itself"),
        (r"\def\a{1 + \b}\def\b{(\a)}", "nests more than 30"),
        (
            "".join(rf"\def\{a}{{\{b}\{b}\{b}\{b}}}" for a, b in zip("abcdefghijkl", "bcdefghijklm", strict=True))
            + r"\def\m{x}",
            "4,000|without end",
        ),
        (
            "".join(rf"\def\{a}{{\{b}\{b}\{b}\{b}}}" for a, b in zip("abcdefghijkl", "bcdefghijklm", strict=True))
            + r"\def\m{}",
            "without end",
        ),
        (r"\newcommand{\a}[2]{#1}", "lacks an argument"),
        (r"\def\a{\input{secret}}", r"command \\input is not known"),
        ("x" * 2_000_001, "characters"),
    ],
    ids=range(7),
)
def test_the_limits_hold_for_macros(macros, cause):
    with pytest.raises(DerivationError, match=cause):
        theorem(r"X_{n-k,n} \a", macros=macros)


@pytest.mark.parametrize(
    "text",
    [
        r"\frac{1}{k(n)}\sum_{i=1}^{k(n)} \log \boldsymbol{X}_{n-i+1,n} - \log \boldsymbol{X}_{n-k(n),n}",
        r"\frac{1}{k_1}\sum_{i=1}^{k_1} \ln x_{(N-i+1)} - \ln x_{(N-k_1)}",
        r"U_{ik} = X_{n-i+1:n}/X_{n-k:n}; A(k) = (\frac1k\sum_{i=1}^k U^2_{ik})^{1/2}; (1 - A^{-2}(k))/2",
        r"\frac1m\sum_{k=1}^m \log T^{(n)}_{n-k+1,n}/T^{(n)}_{n-m,n}",
        r"\frac{1}{n\alpha_n}\sum_{i=1}^{\lfloor n\alpha_n \rfloor}"
        r"\log\frac{Y_{n-i+1,n}}{Y_{n-\lfloor n\alpha_n\rfloor,n}}",
        r"\int_0^1 \log(X_{n-[kt],n}/X_{n-k,n})\,\mathrm{d}t",
        r"\frac1k\sum_{i=1}^k \log(|r|_{(i)}/|r|_{(k+1)}), \qquad k \in \{1, \dots, n - 1\}\mbox{.}",
        r"M_j = \frac1k\sum_{i=1}^k \log^j(X_{n-i+1,n}/X_{n-k,n}); M_1 + 1 - 1/2\left(1 - M_1^2/M_2\right)^{-1}",
        r"V_i = X_{n-i+1,n}/X_{n-k,n}; \begin{cases} (1 - k/\sum_{i=1}^k V_i^p)/p, & \text{if } p \neq 0, \\ "
        r"\frac1k\sum_{i=1}^k \log V_i, & \text{if } p = 0. \end{cases}",
    ],
)
def test_a_papers_notation(text):
    assert theorem(text).limit == gamma


def test_an_ambiguous_quotient_is_read_in_the_one_way_that_has_a_limit():
    hill = "sum(log(X[n-i+1]/X[n-k]), i, 1, k)"
    found = theorem(f"(1/2k) {hill}")
    assert found.limit == gamma / 2 and "ambiguous" in found.notes[0]
    with pytest.raises(DerivationError, match="ambiguous"):
        theorem(f"H = {hill}/k; 1/2H")
