"""How long each theorem of the catalogue takes, and how often its interval covers on tails that it was not built on."""

import time
import warnings

import numpy as np
import pandas as pd
from scipy import optimize, special

from tailproof import TailproofWarning, models, symbolic

ROWS = 5000
SAMPLES = 400
MS = (100, 400)
ESTIMATORS = {"hill": "heavy", "kernel_cdm": "heavy", "moment": "all", "pickands": "all"}
ARCH_WEIGHT = 0.7


def killed_growth(random):
    """Sizes that grow at random, and are seen at a random age. Reed (2001) gives their power law."""
    ages = random.exponential(size=ROWS)
    return np.exp(0.1 * ages + 0.5 * np.sqrt(ages) * random.normal(size=ROWS))


def compound_claims(random):
    """Each row is the sum of a few Pareto claims."""
    claims = random.random((ROWS, 6)) ** -0.5
    return (claims * (np.arange(6) <= random.binomial(5, 0.3, (ROWS, 1)))).sum(axis=1)


def arch_sizes(random):
    """The sizes of an ARCH(1) series, whose extremes come in clusters."""
    values = random.normal(size=ROWS + 100)
    for day in range(1, len(values)):
        values[day] *= np.sqrt(1 + ARCH_WEIGHT * values[day - 1] ** 2)
    return np.abs(values[100:])


def arch_gamma():
    """Return the index of de Haan et al. (1989)."""
    power = optimize.brentq(lambda s: (2 * ARCH_WEIGHT) ** s * special.gamma(s + 0.5) - np.sqrt(np.pi), 0.1, 10)
    return 1 / (2 * power)


TAILS = {
    "Pareto": (lambda random: random.random(ROWS) ** -0.5, 0.5),
    "Frechet": (lambda random: random.exponential(size=ROWS) ** -0.5, 0.5),
    "Student(4)": (lambda random: np.abs(random.standard_t(4, ROWS)), 0.25),
    "killed growth": (killed_growth, 1 / max(np.roots([0.125, 0.1, -1]))),
    "compound claims": (compound_claims, 0.5),
    "ARCH": (arch_sizes, arch_gamma()),
}


def common_cause(rows, rng):
    """Each column is a shared Pareto loss plus one of its own."""
    shared, *own = np.random.default_rng(rng).random((3, rows)) ** -0.25
    return np.column_stack([shared + each for each in own])


def with_pareto_margins(model):
    return lambda rows, rng: (1 - model.sample(rows, rng=rng)) ** -0.25


PAIRS = {
    "logistic(0.5)": with_pareto_margins(models.Logistic(0.5)),
    "asymmetric logistic": with_pareto_margins(models.AsymmetricLogistic(0.4, 0.9, 0.6)),
    "Student(3, 0.5)": with_pareto_margins(models.Student(3, 0.5)),
    "a common cause": common_cause,
}
OF_PAIRS = {"chi": {}, "tail_copula": {"x": 2, "y": 1}, "mes": {}, "hill_difference": {}}
MANY = 400  # times the rows and m, for the value in the population


def pair_coverages():
    """The truth is each estimator's value in the population at the same level, so that only the noise is judged."""
    rows = {}
    for title, draw in PAIRS.items():
        population = draw(MANY * ROWS, SAMPLES)
        samples = [draw(ROWS, seed) for seed in range(SAMPLES)]
        rows[title] = {}
        for name, values in OF_PAIRS.items():
            theorem = symbolic.theorem(name)
            truth = theorem.fit(population, MANY * MS[0], **values).value
            fits = [theorem.fit(sample, MS[0], **values) for sample in samples]
            low, high = np.transpose([tuple(fit.confidence_interval()) for fit in fits])
            spread = np.median([fit.standard_error for fit in fits]) / np.std([fit.value for fit in fits])
            rows[title][name] = f"{100 * np.mean((low <= truth) & (truth <= high)):.0f}% ({spread:.2f})"
    return pd.DataFrame(rows).T


def seconds_of(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def timings():
    reference = seconds_of(lambda: symbolic.estimating_law(*symbolic.weighted_moments()))
    seconds = pd.Series({name: seconds_of(lambda name=name: symbolic.theorem(name)) for name in symbolic.catalogue()})
    errors = [symbolic.theorem(name)._derivation.finding.error for name in seconds.index]
    return pd.DataFrame({"seconds": seconds, "over_estimating_law": seconds / reference, "error": errors})


def coverages():
    rows = {}
    for tail, (draw, gamma) in TAILS.items():
        samples = [draw(np.random.default_rng(seed)) for seed in range(SAMPLES)]
        rows[tail] = {}
        for name, domain in ESTIMATORS.items():
            theorem = symbolic.theorem(name, domain)
            low, high = np.stack([tuple(theorem.path(sample, MS).confidence_interval()) for sample in samples], axis=1)
            shares = 100 * ((low <= gamma) & (gamma <= high)).mean(axis=0)
            rows[tail][name] = " / ".join(f"{share:.0f}" for share in shares)
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    warnings.simplefilter("ignore", TailproofWarning)
    table = timings()
    print(table.to_string(float_format="{:.2g}".format), table.median().to_string(), sep="\n")
    print(f"Coverage in %, at m = {MS[0]} / {MS[1]}\n{coverages().to_string()}")
    print(f"Pairs: coverage, and the standard error over the true spread\n{pair_coverages().to_string()}")
