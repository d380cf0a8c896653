"""The empirical stdf over every m, against counting anew at each m."""

import numpy as np
from timing import best_time, report

import tailproof as tp

N = 10_000


def direct(data: np.ndarray) -> np.ndarray:
    """With the columns sorted once, which is the quickest direct form."""
    (x, y) = data.T.copy()
    (sorted_x, sorted_y) = np.sort(data.T)
    return np.array([np.count_nonzero((x >= sorted_x[-m]) | (y >= sorted_y[-m])) / m for m in range(1, N)])


if __name__ == "__main__":
    data = tp.models.Logistic(0.5).sample(N, 0)
    every_m = np.arange(1, N)

    def ours() -> np.ndarray:
        return tp.stable_tail_dependence(data, (1, 1), method="empirical", m=every_m, clip=False).value

    print(f"largest difference: {np.abs(ours() - direct(data)).max():.1e}")
    slow = best_time(lambda: direct(data), 10)
    fast = best_time(ours, 300)
    report("direct counting over tailproof", slow / fast, "at least 100", slow, fast)
