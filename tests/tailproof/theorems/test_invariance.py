"""A law depends on the estimator alone, and a verdict on the value of the claim alone."""

import random
from collections import Counter

import pytest
import sympy as sp

from tailproof.symbolic import gamma, parse, rho, theorem

pytestmark = pytest.mark.slow
SEED = 20


class Style:
    """One way of writing a definition: its letters, its order of the indices, its grouping and its unit."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.column = self.random.choice("XYZT")
        self.count = self.random.choice(["k", "m", "k_n", "k(n)", "k_1", r"\kappa"])
        self.size = self.random.choice("nN") if "n" not in self.count else "n"
        self.unit = self.random.choice([1, 3, sp.Rational(1, 70)])
        self.layout = self.random.choice(["{},{}", "{}:{}", "({})"])

    def order(self, index):
        index = index.replace("K", f" {self.count} ").replace("S", self.size)
        return f"({self.unit} * {self.column}_{{{self.layout.format(index, self.size)}}})"

    def mean(self, summand):
        """`summand` takes an order statistic and its rank from the top."""
        i = self.random.choice("ijl")
        low, high, index, rank = self.random.choice(
            [
                ("1", "K", f"S-{i}+1", i),
                ("0", "K-1", f"S-{i}", f"{i}+1"),
                ("1", "K", f"S-K+{i}", f"K+1-{i}"),
                ("S-K+1", "S", i, f"S+1-{i}"),
            ]
        )
        low, high, rank = (part.replace("K", self.count).replace("S", self.size) for part in (low, high, rank))
        return rf"(\frac{{1}}{{{self.count}}}\sum_{{{i}={low}}}^{{{high}}} ({summand(self.order(index), f'({rank})')}))"

    def log_excess(self, value):
        threshold = self.order("S-K")
        forms = [rf"\log({value}/{threshold})", rf"(\log{value} - \ln{threshold})", rf"(-\log({threshold}/{value}))"]
        return self.random.choice(forms)

    def moment(self, power):
        return self.mean(lambda value, _: f"{self.log_excess(value)}^{power}")

    def quantile(self):
        threshold, k, n = self.order("S-K"), self.count, self.size
        forms = [
            f"{threshold} ({k}/({n} p))^H",
            f"{threshold} ({n} p/{k})^(-H)",
            f"{threshold} ({k}/{n})^H p^(-H)",
            rf"\exp(\log{threshold} + H * (\log({k}/{n}) - \log(p)))",
        ]
        return f"H = {self.moment(1)}; {self.random.choice(forms)}"


ESTIMATORS = {
    "hill": lambda style: style.moment(1),
    "moment_ratio": lambda style: f"{style.moment(2)}/(2 {style.moment(1)})",
    "mop": lambda style: f"1/{style.mean(lambda value, _: style.order('S-K') + '/' + value)} - 1",
    "pwm": lambda style: "P = {}; Q = {}; 1 - 2Q/(P - 2Q)".format(
        style.mean(lambda value, _: f"{value} - {style.order('S-K')}"),
        style.mean(lambda value, rank: f"({value} - {style.order('S-K')}) * {rank}/{style.count}"),
    ),
    "cte": lambda style: style.mean(lambda value, _: value),
    "weissman": Style.quantile,
}


@pytest.mark.parametrize("name", ESTIMATORS)
@pytest.mark.parametrize("turn", range(10))
def test_how_a_definition_is_written_changes_no_law(name, turn):
    text = ESTIMATORS[name](Style(f"{SEED} {name} {turn}"))
    found, plain = theorem(text), theorem(name)
    assert (found.rate, found.conditions) == (plain.rate, plain.conditions), text
    free = {"p": 0.001} if name == "weissman" else {}
    assert found.at(0.3, -0.8, **free) == pytest.approx(plain.at(0.3, -0.8, **free)), text


M = "M(j) = 1/k sum(log(X[n-i+1]/X[n-k])^j, i, 1, k); "
# Each is the definition, its domain, and a variance and a bias as they are published.
LAWS = [
    ("hill", "heavy", "gamma^2", "1/(1 - rho)"),
    ("moment", "heavy", "1 + gamma^2", "(gamma - gamma rho + rho)/(gamma (1 - rho)^2)"),
    ("moment", "all", "(1 - gamma)^2 (1 - 2gamma)(1 - gamma + 6gamma^2)/((1 - 3gamma)(1 - 4gamma))", None),
    ("pickands", "all", "gamma^2 (2^(2gamma + 1) + 1)/((2^gamma - 1) log(2))^2", None),
    ("pwm", "all", "(1 - gamma)(2 - gamma)^2 (1 - gamma + 2gamma^2)/((1 - 2gamma)(3 - 2gamma))", None),
    ("gpd_ml", "all", "(1 + gamma)^2", "(1 + gamma)/((1 - rho)(1 + gamma - rho))"),
    ("jackknife", "heavy", "5 gamma^2", "(2^(rho + 1) - 1)/(1 - rho)"),
    ("zipf", "heavy", "2 gamma^2", "1/(1 - rho)^2"),
    ("weissman", "heavy", "gamma^2", "1/(1 - rho)"),
    ("cte", "heavy", "2 gamma^2 (1 - gamma)/(1 - 2gamma)", None),
    (
        "(1 - k/sum((X[n-i+1]/X[n-k])^p, i, 1, k))/p",
        "heavy",
        "gamma^2 (1 - p gamma)^2/(1 - 2p gamma)",
        "(1 - p gamma)/(1 - p gamma - rho)",
    ),
    (
        "log((X[n-k]-X[n-c k])/(X[n-c k]-X[n-c^2 k]))/log(c)",
        "all",
        "gamma^2 (c-1)(c^(2gamma+1)+1)/(c^2 (c^gamma-1)^2 log(c)^2)",
        None,
    ),
    (M + "X[n-k] M(1)/(2(1-M(1)^2/M(2)))", "all", "gamma^2 + 2", None),
    ("1/k sum(log(X_{k+1:n}/X_{i:n}),i,1,k)", "heavy", "gamma^2", "1/(1 - rho)"),
    ("sum(log(X[n-i+1]/X[n-k+1]),i,1,k)/sum(log(log(n/i))-log(log(n/k)),i,1,k)", "heavy", "gamma^2", None),
]
FORMS = [sp.expand, sp.factor, sp.together, sp.cancel, sp.expand_power_exp, lambda formula: formula]


def written(formula, part, choose):
    """Return the formula in some form, some letters and some notation, with what must be renamed."""
    index = sp.Symbol(choose(["gamma", "xi", "eta", "alpha"]), real=True)
    formula = formula.subs(gamma, 1 / index if index.name == "alpha" else index)
    formula = choose(FORMS)(formula * (choose([1, sp.Symbol("lambda")]) if part == "bias" else 1))
    text = choose([str, sp.latex, lambda each: sp.latex(each, mul_symbol="dot")])(formula)
    return {part: text, "rename": {"alpha": "1/gamma"} if index.name == "alpha" else None}


def spoiled(formula, choose):
    size = choose([sp.Rational(1, 1000), sp.Rational(1, 10), 1, 2])
    numbers = list(sp.ordered(formula.atoms(sp.Integer) - {-1}))
    faults = [formula * (1 + size), formula + size * gamma, -formula, formula * (1 + gamma), formula / (1 - size * rho)]
    faults += [formula.xreplace({number: number + 1}) for number in numbers]
    at = {symbol: sp.Rational(2 + j, 11) for j, symbol in enumerate(sp.ordered(formula.free_symbols | {gamma, rho}))}
    return choose(
        [fault for fault in faults if abs(sp.N((fault - formula).subs(at))) > 1e-9 and not fault.has(sp.zoo, sp.nan)]
    )


def verdicts(is_spoiled):
    choose = random.Random(SEED + is_spoiled).choice
    for _ in range(500):
        text, domain, variance, bias = choose(LAWS)
        part = choose(["variance", "bias"]) if bias else "variance"
        formula = parse(bias if part == "bias" else variance, rename={"gamma": gamma})
        claim = written(spoiled(formula, choose) if is_spoiled else formula, part, choose)
        # For c < 1, minus the published variance is the true one.
        assume = "c > 1" if is_spoiled and "c k" in text else None
        yield theorem(text, domain, assume=assume).check(**claim).verdict, text, claim


def test_no_correct_claim_differs():
    found = list(verdicts(is_spoiled=False))
    assert [each for each in found if each[0] == "differs"] == []
    assert Counter(each[0] for each in found)["holds"] >= 475


def test_no_spoiled_claim_holds():
    found = list(verdicts(is_spoiled=True))
    assert [each for each in found if each[0] == "holds"] == []
    assert Counter(each[0] for each in found)["differs"] >= 400
