"""Solving a user's estimating equation."""

from collections.abc import Callable

import numpy as np

from tailproof.core.types import Floats

# From the parameters, along the first axis, to psi: an entry along the first axis, and an excess along the last.
Terms = Callable[[Floats], Floats]

_MULTIPLES = 1.2 ** np.arange(25)  # of the first guess, in each direction
_STARTS = (1.0, 0.6, 1.6, 0.3)
_SOLVED = 1e-8  # the average of psi, over that of its size


def _is_small(terms: Floats, tolerance: float) -> bool:
    return bool((np.abs(terms.mean(axis=-1)) <= tolerance * np.abs(terms).mean(axis=-1)).all())


def _nearest_root(terms: Terms, guess: float) -> float:
    """It widens a bracket about the guess, as a psi that falls back to 0 has false roots far away."""
    from scipy.optimize import brentq

    def mean(value: float) -> float:
        return float(terms(np.array([value])).mean())

    last = dict.fromkeys((1, -1), (guess, mean(guess)))
    for multiple in _MULTIPLES[1:]:
        for side, (before, earlier) in last.items():
            value = guess * multiple**side
            now = mean(value)
            if np.isfinite(earlier + now) and earlier * now <= 0:
                root = brentq(mean, before, value, xtol=1e-15, disp=False)
                # A step function may jump over 0; a pole only seems to.
                if abs(mean(root)) <= max(abs(earlier), abs(now)):
                    return root
            last[side] = value, now
    return np.nan


def solve_equation(terms: Terms, limits: Callable[[float], Floats], log_excesses: Floats) -> Floats:
    """The parameters, or NaN. `limits` gives their values under a Pareto tail with a given eta."""
    from scipy.optimize import root

    guess = max(np.median(log_excesses) / np.log(2), log_excesses.mean() / 4)
    if len(limits(guess)) == 1:
        return np.array([_nearest_root(terms, guess)])
    for multiple in _STARTS:
        found = root(lambda parameters: terms(parameters).mean(axis=-1), limits(multiple * guess), tol=1e-12)
        # A psi with jumps cannot come nearer to 0 than one excess's share.
        if _is_small(terms(found.x), _SOLVED) or (
            multiple == _STARTS[-1] and _is_small(terms(found.x), 2 / len(log_excesses))
        ):
            return found.x
    return np.full(len(limits(guess)), np.nan)
