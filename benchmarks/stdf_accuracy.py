"""Coverage of the stdf intervals, and the recovery of two small probabilities."""

import numpy as np
from studies import SAMPLES, N, pivot, print_table

import tailproof as tp
from tailproof.models import BPII, Independence, Logistic

if __name__ == "__main__":
    methods = ["empirical", "corrected", "ratio", "kernel", "robust"]
    study = tp.simulate([Logistic(0.5), BPII(3)], N, SAMPLES, method=methods, alpha=0.25, m=100, jobs=-1).to_frame()
    print_table("Coverage (%) at (0.5, 0.5), m = 100", 100 * pivot(study, "coverage", "model", "method"))
    for model, n, options in (
        (Independence(), 5000, {"levels": (0.999, 0.999), "method": "epd"}),
        (BPII(3), N, {"levels": (1 - 1 / 10_001, 1 - 1 / 20_001), "event": "either"}),
    ):
        values = [tp.joint_probability(*model.sample(n, seed).T, **options).value for seed in range(SAMPLES)]
        print(f"\n{model}, {options}: median {np.median(values):.4g}")
