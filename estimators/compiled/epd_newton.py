"""Minimising the EPD divergence by safeguarded Newton steps, at each of many thresholds."""

import math
from typing import Any

import numpy as np

from tailproof.asymptotics.generated import epd
from tailproof.estimators.compiled.blocks import summarise, summary_buffer
from tailproof.estimators.compiled.epd_divergence import Summary, divergence
from tailproof.estimators.compiled.jit import helper, kernel
from tailproof.estimators.compiled.simd import generated
from tailproof.estimators.compiled.sketch import MOST_BINS, power_sums, sketch
from tailproof.estimators.compiled.status import BOUNDARY, CONVERGED, FAILED, RIDGE

_density_chart = generated(epd.density_chart)
_delta_chart = generated(epd.delta_chart)
_delta_from_density = generated(epd.delta_from_density)

_MARGIN = 1e-9  # how far inside its open bound delta is kept, relatively
_SMALLEST_ETA = 1e-4
_LARGEST_ETA = 50.0
_STEEPEST_DENSITY = 1e4
_STEP_TOLERANCE, _ROUGH_TOLERANCE = 1e-5, 1e-2  # the step is still taken, leaving an error near its square
_SAME_MINIMUM = 0.1
_SKETCH_ERROR = 0.02
_MOST_STEPS = 200
_MOST_HALVINGS = 30
_DUPLICATE = -1


@helper
def _lowest_delta(eta: float, rho: float) -> float:
    return max(-1.0, eta / rho) * (1 - _MARGIN)


@helper
def _descent_step(g1: float, g2: float, h11: float, h12: float, h22: float) -> tuple[float, float, bool]:
    """Newton's step with the Hessian's eigenvalues made positive, and whether they already were."""
    determinant = h11 * h22 - h12 * h12
    if h11 > 0 and determinant > 0:
        return (h12 * g2 - h22 * g1) / determinant, (h12 * g1 - h11 * g2) / determinant, True
    # For a 2 x 2 matrix, |H| is proportional to H^2 + |det H| I.
    size = abs(determinant) + 1e-12 * (h11 * h11 + h22 * h22)
    a11 = h11 * h11 + h12 * h12 + size
    a12 = h12 * (h11 + h22)
    a22 = h22 * h22 + h12 * h12 + size
    scale = size * math.sqrt(a11 + a22)
    return (a12 * g2 - a22 * g1) / scale, (a12 * g1 - a11 * g2) / scale, False


@helper
def _descend(
    summary: Summary,
    eta: float,
    delta: float,
    rho: float,
    alpha: float,
    unit: float,
    fix_eta: bool,
    known_eta: float,
    known_delta: float,
) -> tuple[float, float, float, int]:
    """The local minimum below a start, as (eta, delta, divergence, status). `unit` is a typical log excess."""
    jet = divergence(summary, eta, delta, rho, alpha)
    tolerance, noise = (_ROUGH_TOLERANCE, 1e-7) if summary[3] else (_STEP_TOLERANCE, 1e-13)
    for _ in range(_MOST_STEPS):
        in_delta = delta < -0.5 and eta > -rho
        if in_delta:
            b, g1, g2, h11, h12, h22 = _delta_chart(eta, delta, rho, *jet[1:])
            scale = 1.0
            room = 1 + delta
        else:
            b, g1, g2, h11, h12, h22 = _density_chart(eta, delta, rho, *jet[1:])
            scale = max(b, 1 / unit)
            room = b
        g2 = g2 * scale
        h12 = h12 * scale
        h22 = h22 * scale * scale
        if fix_eta:
            g1 = 0.0
            h11 = 1.0
            h12 = 0.0
        if not math.isfinite(jet[0] + g1 + g2 + h11 + h12 + h22):
            break
        step1, step2, convex = _descent_step(g1, g2, h11, h12, h22)
        on_bound = delta <= _lowest_delta(eta, rho) * (1 - _MARGIN)
        held = on_bound and g2 > 0
        if held or (on_bound and step2 < 0):
            step1, step2, convex = _descent_step(g1, 0.0 if held else g2, h11, 0.0, 1.0 if held else h22)
        longest = max(abs(step1), abs(step2))
        length = min(1.0, 1 / longest)
        reaches_bound = step2 * length * scale < -room
        if reaches_bound:
            length = -room / (step2 * scale)
        # Near the bound the curvature is huge, and a small step is no sign of a minimum.
        done = convex and longest < tolerance and (held or abs(step2) * scale < min(100 * tolerance, 0.05) * room)
        for halving in range(_MOST_HALVINGS):
            new_eta = eta * math.exp(length * step1)
            new_b = b + length * step2 * scale
            new_delta = new_b if in_delta else _delta_from_density(new_eta, new_b, rho)
            new_delta = max(-1.0 if held else new_delta, _lowest_delta(new_eta, rho))
            if done:
                return new_eta, new_delta, jet[0], BOUNDARY if held else CONVERGED
            if convex and halving == 0 and abs(new_eta / known_eta - 1) + abs(new_delta - known_delta) < _SAME_MINIMUM:
                return eta, delta, jet[0], _DUPLICATE
            trial = divergence(summary, new_eta, new_delta, rho, alpha)
            if trial[0] <= jet[0] + 1e-4 * length * (g1 * step1 + g2 * step2) + noise * (1 + abs(jet[0])):
                break
            length *= 0.3
        else:
            break
        eta = new_eta
        delta = new_delta
        jet = trial
        if eta > _LARGEST_ETA or delta * -rho / eta > _STEEPEST_DENSITY:
            return eta, delta, jet[0], RIDGE
        if eta < _SMALLEST_ETA:
            return eta, delta, jet[0], BOUNDARY
    return eta, delta, jet[0], FAILED


@kernel
def fit_thresholds(
    values: Any, weights: Any, counts: Any, thresholds: Any, rho: float, alpha: float, starts: Any, fix_eta: bool
) -> Any:
    """Rows of (eta, delta, divergence, status): the lowest minimum from the starts at each threshold.

    Each start descends on a sketch of the data, and only a new, promising valley is followed on the data
    themselves. A start (a, b, c) has eta = a unit - c rho and h(1) = b / unit, where the unit is set by
    the median log excess, or is 1 with fix_eta.
    """
    fits = np.empty((len(counts), 4))
    nodes = summary_buffer(len(values))
    masses = summary_buffer(len(values))
    sums = power_sums(values)
    rough_nodes = np.empty(2 * MOST_BINS)
    rough_masses = np.empty(2 * MOST_BINS)
    for row in range(len(counts)):
        count = counts[row]
        threshold = thresholds[row]
        exact = (nodes, masses, summarise(values, weights, count, threshold, nodes, masses), np.bool_(False))
        rough = (
            rough_nodes,
            rough_masses,
            sketch(values, sums, count, threshold, rough_nodes, rough_masses),
            np.bool_(True),
        )
        unit = 1.0 if fix_eta else (values[count // 2] - threshold) / math.log(2)
        best = (math.nan, math.nan, math.inf, FAILED)
        for k in range(len(starts)):
            eta = starts[k, 0] * unit - starts[k, 2] * rho
            delta = max(_delta_from_density(eta, starts[k, 1] / unit, rho), -0.99)
            near = _descend(rough, eta, delta, rho, alpha, unit, fix_eta, best[0], best[1])
            if near[3] == _DUPLICATE or near[2] > best[2] + _SKETCH_ERROR * (1 + abs(best[2])):
                continue
            found = _descend(exact, near[0], near[1], rho, alpha, unit, fix_eta, math.nan, math.nan)
            if found[3] != FAILED and found[2] < best[2]:
                best = found
        fits[row, 0], fits[row, 1], fits[row, 2], fits[row, 3] = best
    return fits
