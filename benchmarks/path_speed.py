"""The 74-threshold EPD path against SciPy's Nelder-Mead with quad."""

import math

import numpy as np
from scipy import integrate, optimize, stats
from timing import best_time, loss_alae, report

import tailproof as tp

THRESHOLDS = range(20, 751, 10)
ALPHA = 0.5


def _density(z: float | np.ndarray, eta: float, delta: float) -> float | np.ndarray:
    w = z ** (-1 / eta)  # rho = -1
    return (z * (1 + delta * (1 - w))) ** (-1 / eta - 1) * (1 + delta * (1 - (1 - 1 / eta) * w)) / eta


def _divergence(point: np.ndarray, excesses: np.ndarray) -> float:
    eta, delta = point.tolist()  # plain floats: NumPy scalars would slow the baseline down
    if eta <= 0 or delta <= max(-1, -eta):
        return math.inf
    integral, _ = integrate.quad(lambda z: _density(z, eta, delta) ** (1 + ALPHA), 1, math.inf)
    return integral - (1 + 1 / ALPHA) * np.mean(_density(excesses, eta, delta) ** ALPHA)


def baseline(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    z = np.sort(np.minimum(*((len(x) + 1) / (len(x) + 1 - stats.rankdata(column)) for column in (x, y))))[::-1]
    fits = (optimize.minimize(_divergence, (0.75, 0.5), (z[z > z[m]] / z[m],), "Nelder-Mead") for m in THRESHOLDS)
    return np.array([fit.x[0] for fit in fits])


if __name__ == "__main__":
    x, y = loss_alae()

    def ours() -> np.ndarray:
        return tp.tail_dependence_path(x, y, m=THRESHOLDS, alpha=ALPHA).eta

    print(f"largest difference in eta: {np.abs(ours() - baseline(x, y)).max():.1e}")
    slow = best_time(lambda: baseline(x, y), 3)
    fast = best_time(ours, 200)
    report("SciPy baseline over tailproof", slow / fast, "at least 500", slow, fast)
