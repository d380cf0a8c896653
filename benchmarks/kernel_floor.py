"""One pass of the divergence over its nodes, against the two exp and two log calls that it needs for each."""

import math

import numba
import numpy as np
from timing import best_time, report

from tailproof.estimators.compiled import simd
from tailproof.estimators.compiled.epd_divergence import _data_share

NODES = 160
PASSES = 2000


def calls_alone(exp: object, log: object) -> object:
    @numba.njit(fastmath={"reassoc", "contract"}, error_model="numpy")
    def run(nodes: np.ndarray) -> float:
        total = 0.0
        for k in range(PASSES):
            for i in range(len(nodes)):
                value = nodes[i] + 1e-9 * k
                total += exp(-value) + exp(-0.7 * value) + log(1 + value) + log(2 + value)
        return total

    return run


@numba.njit
def kernel(nodes: np.ndarray) -> float:
    total = 0.0
    for k in range(PASSES):
        total += sum(_data_share(nodes, nodes, len(nodes), 0.7 + 1e-9 * k, 0.1, -1.0, 0.5))
    return total


if __name__ == "__main__":
    nodes = np.random.default_rng(0).exponential(0.7, NODES)
    ours = best_time(lambda: kernel(nodes), 30)
    print(f"kernel: {1e9 * ours / NODES / PASSES:.1f} ns a node")
    for name, alone in (
        ("vectorised", calls_alone(simd.exp, simd.log)),
        ("C library", calls_alone(math.exp, math.log)),
    ):
        floor = best_time(lambda alone=alone: alone(nodes), 30)
        report(f"kernel over its {name} calls alone", ours / floor, "none", ours, floor)
