"""What simulating costs, and the memory of a hundred columns."""

import resource
import warnings

import numpy as np
import portfolios
from timing import best_time, report

import tailproof as tp

MILLION = 1_000_000

if __name__ == "__main__":
    warnings.simplefilter("ignore", tp.TailproofWarning)
    random = np.random.default_rng(0)
    tp.joint_tail(portfolios.heavy_factor(2, 5000, random)).sample(1)  # which imports pandas
    fit = tp.joint_tail(portfolios.heavy_factor(2, 5000, random))
    first = best_time(lambda: fit.sample(MILLION), 1)
    later = best_time(lambda: fit.sample(MILLION), 9)
    sorting = best_time(lambda: np.sort(random.standard_normal((2, MILLION))), 9)
    report(
        "a million pairs, over drawing and sorting two normal columns", later / sorting, "at most 10", later, sorting
    )
    report("the same on a fit's first call, which makes its tables", first / sorting, "at most 10", first, sorting)
    rare, common = (fit.quantile_of(np.add, 1 - chance).value for chance in (1e-6, 1e-3))
    of_rare = best_time(lambda: fit.probability_of(lambda x, y: x + y > rare), 5)
    of_common = best_time(lambda: fit.probability_of(lambda x, y: x + y > common), 5)
    report("a region with the chance 1e-6, over one with 1e-3", of_rare / of_common, "about 1", of_rare, of_common)
    many = tp.joint_tail(portfolios.heavy_factor(100, 10_000, random))
    many.probability(levels=0.99, at_least=20)
    many.expected_shortfall(0.995)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"peak memory with 100 columns of 10,000 rows, a chance and a shortfall: {peak:.2f} GB (target at most 2)")
