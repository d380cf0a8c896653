"""Our generalised Pareto fit against SciPy's: the time, and how often each stops short of the other's likelihood."""

import numpy as np
from scipy import stats
from timing import best_time, report

from tailproof.estimators.margins.pareto import fit_generalised_pareto

SAMPLES = 200
EXCESSES = 400
NOTABLE = 0.01  # in the log likelihood


def by_scipy(excesses: np.ndarray) -> tuple[float, float]:
    shape, _, scale = stats.genpareto.fit(excesses, floc=0)
    return shape, scale


def by_profile(excesses: np.ndarray) -> tuple[float, float]:
    slope, shape = fit_generalised_pareto(excesses)
    return shape, shape / slope


def log_likelihood(excesses: np.ndarray, shape: float, scale: float) -> float:
    return stats.genpareto.logpdf(excesses, shape, scale=scale).sum()


if __name__ == "__main__":
    random = np.random.default_rng(0)
    for shape in (-0.5, 0, 0.5, 1.5):
        for scale in (1e-3, 1, 1e6):
            samples = stats.genpareto(shape, scale=scale).rvs((SAMPLES, EXCESSES), random)
            lead = np.array([log_likelihood(x, *by_profile(x)) - log_likelihood(x, *by_scipy(x)) for x in samples])
            short = f"SciPy's {np.mean(lead > NOTABLE):.1%}, ours {np.mean(lead < -NOTABLE):.1%}"
            print(f"shape {shape}, scale {scale:g}: short of the other's likelihood: {short}", flush=True)
    excesses = stats.genpareto(0.2).rvs(EXCESSES, random)
    theirs = best_time(lambda: by_scipy(excesses), 20)
    ours = best_time(lambda: by_profile(excesses), 20)
    report("SciPy's time over ours", theirs / ours, "none", theirs, ours)
